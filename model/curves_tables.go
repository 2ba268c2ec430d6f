package model

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/riskset/riskset/stats"
)

// estimateCols are the four columns of a probability: itself, its error and its limits.
func estimateCols(name, head string, estimate func(row int) stats.Estimate) []Column {
	return []Column{
		numberCol(name, head, probColumn, func(row int) float64 { return estimate(row).Value }),
		numberCol("std_err", "SE", probColumn, func(row int) float64 { return estimate(row).StdErr }),
		numberCol("lower", "lower", probColumn, func(row int) float64 { return estimate(row).Lower }),
		numberCol("upper", "upper", probColumn, func(row int) float64 { return estimate(row).Upper }),
	}
}

func riskCols(table *stats.RiskTable) []Column {
	return []Column{
		sliceCol("time", "time", timeColumn, table.Time),
		sliceCol("n_risk", "risk", countColumn, table.AtRisk),
		sliceCol("n_event", "event", countColumn, table.Events),
		sliceCol("n_censor", "cens", countColumn, table.Censored),
	}
}

func (k *kaplanMeier) curveTable(g int) *Table {
	c := k.curves[g]
	columns := append(riskCols(c.RiskTable), estimateCols("surv", "S(t)", func(row int) stats.Estimate { return c.Estimate(row, k.conf) })...)
	return &Table{
		Name: "curve", Title: "Kaplan-Meier estimate, Greenwood errors, " + k.intervalTitle(), Rows: len(c.Time),
		Columns: append(columns,
			numberCol("cumhaz", "H(t)", probColumn, c.CumHaz),
			numberCol("cumhaz_se", "SE(H)", probColumn, c.CumHazStdErr),
		),
	}
}

func (v survey) groupCol(groupOf func(row int) int) Column {
	return textCol("group", "group", func(row int) string { return v.d.groups[groupOf(row)] })
}

func quantileCols(name string, quantile func(row int) stats.Quantile) []Column {
	return []Column{
		numberCol(name, name, timeColumn, func(row int) float64 { return quantile(row).Time }).or(notReached),
		numberCol("lower", "lower", timeColumn, func(row int) float64 { return quantile(row).Lower }),
		numberCol("upper", "upper", timeColumn, func(row int) float64 { return quantile(row).Upper }),
	}
}

// censusCols start a summary with a row for each group on show.
func (v survey) censusCols() []Column {
	totals := mapped(v.groups, func(g int) stats.Totals { return v.d.totalsOf([]int{g}) })
	return []Column{
		v.groupCol(func(row int) int { return v.groups[row] }),
		numberCol("n", "n", countColumn, func(row int) float64 { return totals[row].Subjects }),
		numberCol("events", "events", countColumn, func(row int) float64 { return totals[row].Events }),
	}
}

type groupSummary struct {
	median                 stats.Quantile
	mean, meanSE, followUp float64
}

func (k *kaplanMeier) summaries() []groupSummary {
	// With late entry an exit time is no length of follow-up, and a row's end may be no end of it.
	tau, late := k.restriction(), k.d.entersLate()
	summaries := inParallel(k.groups, func(g int) groupSummary {
		mean, stdErr := k.curves[g].RestrictedMean(tau)
		return groupSummary{mean: mean, meanSE: stdErr, followUp: when(late, math.NaN(), k.curves[g].MedianFollowUp())}
	})
	for i, g := range k.groups {
		summaries[i].median = k.quantile(g, 0.5)
	}
	return summaries
}

func (k *kaplanMeier) summaryTable() *Table { return k.tableOf(k.summaries()) }

func (k *kaplanMeier) tableOf(summaries []groupSummary) *Table {
	tau := k.restriction()
	columns := append(k.censusCols(), quantileCols("median", func(row int) stats.Quantile { return summaries[row].median })...)
	return &Table{
		Name: "summary", Title: fmt.Sprintf("Median with %s; mean restricted to τ", k.intervalTitle()), Rows: len(k.groups),
		Columns: append(columns,
			numberCol("tau", "τ", timeColumn, func(int) float64 { return tau }),
			numberCol("rmst", "mean", numberColumn, func(row int) float64 { return summaries[row].mean }),
			numberCol("rmst_se", "SE", numberColumn, func(row int) float64 { return summaries[row].meanSE }),
			numberCol("median_followup", "follow-up", timeColumn, func(row int) float64 { return summaries[row].followUp }),
		),
	}
}

func (k *kaplanMeier) summaryWalk() (walk, error) {
	summaries, picture, tau := k.summaries(), k.picture(), k.restriction()
	return walk{
		table: k.tableOf(summaries), wide: true,
		charts: picture.charts(func(row int) place { return place{group: k.groups[row], time: summaries[row].median.Time} }),
		explain: func(row int) Step {
			s, g := summaries[row], k.groups[row]
			step := Step{Title: cmp.Or(k.d.legend(g), "all subjects"), Lines: []Line{k.readMedian(g, s.median)}}
			who := "a subject"
			if k.curves[g].FirstEntry() > 0 {
				who = "one who reaches " + plain(k.curves[g].FirstEntry())
			}
			step.add(say("Of the first %s, %s spends %s event-free on average (SE %s): the area under the curve.", k.d.words.time(tau), who, num(s.mean), num(s.meanSE)))
			if !k.d.entersLate() {
				step.add(aside("Median follow-up is %s, by Kaplan-Meier with censoring as the event.", when(math.IsNaN(s.followUp), notReached, k.d.words.time(s.followUp))))
			}
			return step
		},
	}, nil
}

// readMedian is the answer in a sentence.
func (v survey) readMedian(g int, median stats.Quantile) Line {
	if math.IsNaN(median.Time) {
		return say("The curve%s never falls to 0.5, so the median is not reached.", v.d.inGroup(g))
	}
	return say("The median%s is %s (%s: %s).", v.d.inGroup(g), v.d.words.time(median.Time), percent(v.confidenceLevel()), limits(median))
}

func limits(q stats.Quantile) string {
	switch {
	case math.IsNaN(q.Lower):
		return "no limits"
	case math.IsNaN(q.Upper):
		return plain(q.Lower) + " or more"
	}
	return plain(q.Lower) + " to " + plain(q.Upper)
}

var quartiles = []float64{0.25, 0.5, 0.75}

func quantileName(p float64) string {
	return when(p == 0.5, "median", when(p < 0.5, "lower quartile", "upper quartile"))
}

// A quantileFinder gives a group's time by which a share p have had the event.
type quantileFinder func(g int, p float64) stats.Quantile

func (v survey) quantileTable(find quantileFinder) *Table {
	return v.d.byGroup(v.groups, func(g int) *Table {
		found := mapped(quartiles, func(p float64) stats.Quantile { return find(g, p) })
		return &Table{
			Name: "quantiles", Title: "Quartiles, " + v.intervalTitle(), Rows: len(quartiles),
			Columns: append([]Column{sliceCol("prob", "share", timeColumn, quartiles)}, quantileCols("time", func(row int) stats.Quantile { return found[row] })...),
		}
	})
}

func (v survey) quantileWalk(find quantileFinder, picture *curvePicture, missing string) walk {
	at := func(row int) (g int, p float64) { return v.groups[row/len(quartiles)], quartiles[row%len(quartiles)] }
	return walk{
		table: v.quantileTable(find),
		charts: picture.charts(func(row int) place {
			g, p := at(row)
			return place{group: g, time: find(g, p).Time, level: 1 - p}
		}),
		explain: func(row int) Step {
			g, p := at(row)
			q, step := find(g, p), Step{Title: quantileName(p) + v.d.inGroup(g)}
			if math.IsNaN(q.Time) {
				step.add(say("The curve does not cross %s, so the %s %s.", plain(1-p), quantileName(p), missing))
			} else {
				step.add(say("Read across from %s to the curve, then down to the time axis.", plain(1-p)),
					result("%s = %s", quantileName(p), v.d.words.time(q.Time)))
			}
			step.add(say("The edges of the %s band cross the same level: %s.", percent(v.confidenceLevel()), limits(q)))
			return step
		},
	}
}

func (v survey) readingTimes(last float64) []float64 { return v.timesToRead(v.d.words, last) }

// timesToRead are the times asked for, or else round times across follow-up.
func (s State) timesToRead(words vocabulary, last float64) []float64 {
	if len(s.times) > 0 {
		return s.times
	}
	if last == 0 {
		return []float64{0}
	}
	var times []float64
	start := when(words.start < last, words.start, 0)
	step := roundUp((last - start) / 8)
	for i := math.Floor(start/step) + 1; i*step <= last && len(times) < 10; i++ {
		times = append(times, tidy(i*step))
	}
	return times
}

func (k *kaplanMeier) atTable() *Table {
	times, tau := k.readingTimes(k.lastTime()), k.restriction()
	return k.d.byGroup(k.groups, func(g int) *Table {
		c := k.curves[g]
		left := mapped(times, func(t float64) float64 { return c.MeanResidualLife(t, tau) })
		columns := []Column{
			sliceCol("time", "time", timeColumn, times),
			numberCol("n_risk", "risk", countColumn, func(row int) float64 { return c.AtRiskAt(times[row]) }),
		}
		columns = append(columns, estimateCols("surv", "S(t)", func(row int) stats.Estimate { return c.At(times[row], k.conf) })...)
		return &Table{
			Name: "at", Title: fmt.Sprintf("Survival at chosen times, %s; mean residual life to %s", k.intervalTitle(), plain(tau)), Rows: len(times),
			Columns: append(columns, sliceCol("mean_residual", "life left", numberColumn, left)),
		}
	})
}

func (k *kaplanMeier) atWalk() (walk, error) {
	times, table, tau := k.readingTimes(k.lastTime()), k.atTable(), k.restriction()
	at := func(row int) (g int, t float64) { return k.groups[row/len(times)], times[row%len(times)] }
	residual := table.Columns[table.index("mean_residual")].Number
	return walk{
		table:  table,
		charts: k.picture().charts(func(row int) place { g, t := at(row); return place{group: g, time: t} }),
		explain: func(row int) Step {
			g, t := at(row)
			step, s := Step{Title: "t = " + k.d.words.time(t) + k.d.inGroup(g)}, k.curves[g].At(t, k.conf)
			if math.IsNaN(s.Value) {
				step.add(say("Follow-up ends at %s, and the data say nothing past it.", k.d.words.time(k.curves[g].Last())))
				return step
			}
			step.add(say("An estimated %s%% get past this time.", fixed(100*s.Value, 1)), result("S(%s) = %s", plain(t), prob(s.Value)), k.intervalLine(s))
			if left := residual(row); !math.IsNaN(left) {
				step.add(aside("Up to %s, they have %s left on average.", plain(tau), k.d.words.withUnit(num(left))))
			}
			step.add(aside("Choose other times under s."))
			return step
		},
	}, nil
}

func (s State) intervalLine(e stats.Estimate) Line {
	if math.IsNaN(e.Lower) {
		return say("At 0 there is no error or interval.").optional()
	}
	return working("%s: %s to %s", s.intervalTitle(), prob(e.Lower), prob(e.Upper)).optional()
}

func (v survey) lastTime() float64 { return slices.Max(picked(v.d.ends(), v.groups)) }
