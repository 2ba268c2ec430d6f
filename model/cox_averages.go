package model

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"sort"

	"github.com/riskset/riskset/model/internal/formula"
	"github.com/riskset/riskset/stats"
	"github.com/riskset/riskset/stats/cox"
)

// An averageCurve is the mean of many subjects' predicted curves, on a grid of times.
type averageCurve struct{ times, surv []float64 }

func (a averageCurve) at(t float64) float64 {
	return staircase(a.times, 1, func(i int) float64 { return a.surv[i] })(t)
}

func (a averageCurve) named(label string, colour int) namedCurve {
	return namedCurve{label: label, colour: colour, plotted: plotted{times: a.times, surv: func(x float64) stats.Estimate {
		return stats.Estimate{Value: a.at(x)}
	}}}
}

// averagingTimes holds the times that tables read, and as many event times as are cheap to average at.
func (c *coxAnalysis) averagingTimes() []float64 {
	s := c.d.sample
	var times []float64
	for i, t := range s.Time {
		if s.Event[i] && (len(times) == 0 || times[len(times)-1] != t) {
			times = append(times, t)
		}
	}
	if most := max(40, 5_000_000/s.Len()); len(times) > most {
		all := times
		times = make([]float64, most)
		for i := range times {
			times[i] = all[i*(len(all)-1)/(most-1)]
		}
	}
	times = slices.Concat(times, c.readingTimes(), []float64{c.lastTime()})
	slices.Sort(times)
	return slices.DeleteFunc(slices.Compact(times), func(t float64) bool { return t > c.lastTime() })
}

// average remembers a curve under a name for whom it is over.
func (c *coxAnalysis) average(name string, over func() (cox.Average, error)) (averageCurve, error) {
	type key struct {
		fit      coxKey
		baseline cox.Baseline
		times    []float64
		name     string
	}
	return remember(&c.d.memo, key{c.fitKey(c.regression), c.baseline(), c.times, name}, func() (a averageCurve, err error) {
		subjects, err := over()
		if err != nil {
			return a, err
		}
		subjects.Baseline, a.times = c.baseline(), c.averagingTimes()
		a.surv, err = c.model.Average(c.ctx, a.times, subjects)
		return a, err
	})
}

// averageWalk gives everybody each value of one column in turn, and averages their curves.
func (c *coxAnalysis) averageWalk() (walk, error) {
	labels, times := c.usualPatterns(), c.readingTimes()
	averages, curves := make([]averageCurve, len(labels)), make([]namedCurve, len(labels))
	for i, label := range labels {
		var err error
		averages[i], err = c.average("everyone "+label, func() (cox.Average, error) {
			pairs, err := formula.Split(label)
			if err != nil {
				return cox.Average{}, err
			}
			covariates, err := c.design.Everyone(pairs[0])
			return cox.Average{Covariates: covariates}, err
		})
		if err != nil {
			return walk{}, err
		}
		curves[i] = averages[i].named(label, i)
	}
	n := len(times)
	surv := func(row int) float64 { return averages[row/n].at(times[row%n]) }
	return walk{
		table: &Table{Title: "Predicted survival averaged over the sample, " + c.baselineName(), Rows: n * len(labels), Columns: []Column{
			textCol("pattern", "everyone", func(row int) string { return labels[row/n] }),
			numberCol("time", "time", timeColumn, func(row int) float64 { return times[row%n] }),
			numberCol("surv", "S(t)", probColumn, surv),
		}},
		charts: c.curveCharts(func(row int) curveScene {
			return curveScene{subject: "averaged over the sample", curves: curves, focus: row / n, time: times[row%n]}
		}),
		explain: func(row int) Step {
			step := Step{Title: "t = " + c.d.words.time(times[row%n])}
			step.add(say("Give all %s %s, keep the rest of each as it is, and average their curves.", counted(c.d.totals.Subjects, when(c.d.sample.Entry == nil, "subject", "row")), labels[row/n]),
				result("mean of S₀^HR = %s", prob(surv(row))),
				aside("So the curves differ in this column alone. b picks another among the terms."))
			return step
		},
	}, nil
}

// checkGroups are the groups on which a model is checked against Kaplan-Meier curves.
type checkGroups struct {
	labels []string
	codes  []int32 // by row of the cohort
	curves []*stats.Curve
}

// checkGroups are the data's own, or else those of low, middle and high predicted risk.
func (c *coxAnalysis) checkGroups() checkGroups {
	if c.d.grouped() {
		return checkGroups{c.d.groups, c.d.cohort.Group.Codes, c.d.curves()}
	}
	return recall(&c.d.memo, c.fitKey(c.regression), func() checkGroups {
		residuals := c.model.residuals()
		cuts := c.riskCuts(residuals)
		g := checkGroups{labels: when(len(cuts) == 2, []string{"low risk", "middle risk", "high risk"}, []string{"low risk", "high risk"}), codes: make([]int32, len(c.d.cohort.Row))}
		for _, r := range residuals {
			g.codes[r.Row] = int32(sort.Search(len(cuts), func(i int) bool { return cuts[i] > r.LogRatio }))
		}
		regrouped := *c.d.sample
		regrouped.Group, regrouped.Groups = mapped(regrouped.Row, func(row int32) int32 { return g.codes[row] }), len(g.labels)
		g.curves = inParallel(regrouped.ByGroup(), stats.KaplanMeier)
		return g
	})
}

// riskCuts are the log ratios at which the second and last thirds of the subjects start.
// Subjects of equal risk stay together, so there may be only one cut.
func (c *coxAnalysis) riskCuts(residuals []cox.Residual) []float64 {
	byRisk := slices.Clone(residuals)
	slices.SortFunc(byRisk, func(a, b cox.Residual) int { return cmp.Compare(a.LogRatio, b.LogRatio) })
	var cuts []float64
	var below float64
	for i, r := range byRisk {
		if i > 0 && r.LogRatio > byRisk[i-1].LogRatio && 3*below >= float64(len(cuts)+1)*c.d.totals.Subjects {
			cuts = append(cuts, r.LogRatio)
		}
		if below++; c.d.cohort.Weight != nil {
			below += c.d.cohort.Weight[r.Row] - 1
		}
	}
	if cuts == nil {
		return []float64{byRisk[len(byRisk)-1].LogRatio}
	}
	return cuts
}

// observed lists the Kaplan-Meier curves of the first groups that have rows. Each one's colour is its group.
func (c *coxAnalysis) observed(groups checkGroups) []namedCurve {
	var curves []namedCurve
	for g, curve := range groups.curves {
		if len(curve.Time) > 0 && len(curves) < mostCurves {
			curves = append(curves, namedCurve{label: groups.labels[g], colour: g, plotted: plotted{times: curve.Time, surv: func(x float64) stats.Estimate {
				return when(x > curve.Last(), unknown, curve.At(x, c.conf))
			}}})
		}
	}
	return curves
}

func (c *coxAnalysis) observedWalk() (walk, error) {
	groups, times := c.checkGroups(), c.readingTimes()
	observed := c.observed(groups)
	predicted := make([]namedCurve, len(observed))
	for i, curve := range observed {
		average, err := c.average(fmt.Sprint("group ", curve.colour), func() (cox.Average, error) {
			return cox.Average{Covariates: c.design.Covariates, Includes: func(row int32) bool { return int(groups.codes[row]) == curve.colour }}, nil
		})
		if err != nil {
			return walk{}, err
		}
		predicted[i] = average.named("Cox", 1)
	}
	n := len(times)
	model := func(row int) float64 { return predicted[row/n].surv(times[row%n]).Value }
	seen := func(row int) stats.Estimate { return groups.curves[observed[row/n].colour].At(times[row%n], c.conf) }
	return walk{
		table: &Table{Title: "Each group's mean predicted survival against its Kaplan-Meier curve", Rows: n * len(observed), Columns: []Column{
			textCol("group", "group", func(row int) string { return observed[row/n].label }),
			numberCol("time", "time", timeColumn, func(row int) float64 { return times[row%n] }),
			numberCol("predicted", "Cox", probColumn, model),
			numberCol("observed", "KM", probColumn, func(row int) float64 { return seen(row).Value }),
		}},
		charts: c.curveCharts(func(row int) curveScene {
			actual := observed[row/n]
			actual.label, actual.colour, actual.banded = "Kaplan-Meier", 0, true
			return curveScene{
				subject: observed[row/n].label, curves: []namedCurve{actual, predicted[row/n]}, focus: 1,
				time: times[row%n], last: max(actual.times[len(actual.times)-1], times[n-1]),
			}
		}),
		explain: func(row int) Step {
			return Step{Title: "t = " + c.d.words.time(times[row%n]), Lines: c.observedLines(observed[row/n].label, model(row), seen(row))}
		},
	}, nil
}

func (c *coxAnalysis) observedLines(group string, predicted float64, seen stats.Estimate) []Line {
	lines := []Line{say("The mean of the curves predicted for %s, against what happened there.", group), result("Cox %s, Kaplan-Meier %s", prob(predicted), prob(seen.Value))}
	switch {
	case math.IsNaN(seen.Value):
		lines = append(lines, say("This group's follow-up has ended."))
	case seen.Lower < seen.Upper && (predicted < seen.Lower || predicted > seen.Upper):
		lines = append(lines, say("That is outside KM's limits, %s to %s. If it lasts, try strata or more terms.", prob(seen.Lower), prob(seen.Upper)))
	case seen.Lower < seen.Upper:
		lines = append(lines, say("That is within KM's limits, %s to %s.", prob(seen.Lower), prob(seen.Upper)))
	}
	if c.d.sample.Entry != nil {
		lines = append(lines, aside("The prediction follows every row from time 0, so with late entry the match is rough."))
	}
	return lines
}
