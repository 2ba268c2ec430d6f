package model

import (
	"fmt"
	"math"
	"slices"
	"sort"
	"strings"

	"github.com/riskset/riskset/stats"
)

// byTime is a walk along one group's curve, with a step at each exit time.
func (k *kaplanMeier) byTime(g int) walk {
	c, part := k.curves[g], k.d.parts()[g]
	return walk{
		charts:   k.picture().charts(func(row int) place { return place{group: g, time: c.Time[row], walking: true} }),
		knob:     k.bandwidthKnob(g),
		given:    []string{"n_event", "n_censor"},
		subjects: leavingAt(part, c.Time),
	}
}

// leavingAt gives the rows of the cohort that leave at each of a sample's distinct times.
func leavingAt(s *stats.Sample, times []float64) func(row int) []int32 {
	return func(row int) []int32 {
		first, _ := slices.BinarySearch(s.Time, times[row])
		end, _ := slices.BinarySearch(s.Time, math.Nextafter(times[row], math.Inf(1)))
		return s.Row[first:end]
	}
}

func (k *kaplanMeier) productWalk(g int) (walk, error) {
	c, w := k.curves[g], k.byTime(g)
	median := k.quantile(g, 0.5)
	w.table, w.predicts = k.curveTable(g), "surv"
	w.mistakes = func(row int) []mistake {
		return append(riskSetMistakes(c.RiskTable, row, func(n, d float64) float64 { return c.Before(row) * (n - d) / n }),
			mistake{1 - c.Events[row]/c.AtRisk[row], "That is this step's factor alone: multiply it by the previous S."},
			mistake{c.Before(row) * c.Events[row] / c.AtRisk[row], "That is the size of the drop: S uses the share who get past, (n − d)/n."})
	}
	w.explain = func(row int) Step {
		step := Step{Title: "t = " + k.d.words.time(c.Time[row])}
		if row == 0 {
			step.add(say("Survival is a running product of the shares who get past each time."))
		}
		if c.Events[row] > 0 {
			step.add(k.eventLines(c, row)...)
		} else {
			step.add(k.censoringLines(c, row)...)
		}
		if row == len(c.Time)-1 {
			step.add(k.readMedian(g, median))
		} else if k.d.entersLate() {
			step.Lines = slices.Insert(step.Lines, len(step.Lines)-when(c.Events[row] > 0, 1, 0), turnover(c.RiskTable, row))
		}
		if k.d.sample.Entry == nil && c.AtRisk[0] <= mostPictured {
			step.add(tally(c.RiskTable, row))
		}
		if drop := c.Before(row) - c.Surv[row]; drop > 0 {
			step.add(aside("The drop is %s × %s = %s.", prob(c.Before(row)), ratio(c.Events[row], c.AtRisk[row]), prob(drop)))
		}
		return step
	}
	return w, nil
}

func (k *kaplanMeier) eventLines(c *stats.Curve, row int) []Line {
	n, d, s := c.AtRisk[row], c.Events[row], c.Estimate(row, k.conf)
	lines := []Line{
		say("%s and %s, so %s get past this time.", atRisk(n), k.d.words.happen(d), when(n == d, "none", ratio(n-d, n))),
		result("S(%s) = %s × %s = %s", plain(c.Time[row]), when(c.Before(row) == 1, "1", prob(c.Before(row))), ratio(n-d, n), prob(s.Value)),
	}
	if s.Value > 0 {
		lines = append(lines, working("SE = %s × √(%s) = %s", prob(s.Value), greenwoodSum(c, row), prob(s.StdErr)).optional())
	}
	lines = append(lines, k.intervalLine(s))
	if censored := c.Censored[row]; censored > 0 {
		lines = append(lines, aside("The %s censored here still %s as at risk.", count(censored), when(censored == 1, "counts", "count")))
	}
	return lines
}

func atRisk(n float64) string { return count(n) + when(n == 1, " is", " are") + " at risk" }

// greenwoodSum writes Σ d/(n(n − d)) up to a row: as fractions while there are two, then as the sum so far and the new term.
func greenwoodSum(c *stats.Curve, row int) string {
	term := func(i int) string {
		if n, d := c.AtRisk[i], c.Events[i]; n*(n-d) < 1e5 {
			return plain(d) + "/" + plain(n*(n-d))
		}
		return significant(c.Greenwood(i)-c.Greenwood(i-1), 2)
	}
	before := c.Greenwood(row - 1)
	if before == 0 {
		return term(row)
	}
	if first := sort.Search(row, func(i int) bool { return c.Greenwood(i) > 0 }); c.Greenwood(first) == before {
		return term(first) + " + " + term(row)
	}
	return significant(before, when(c.AtRisk[row] < 30, 3, 2)) + " + " + term(row)
}

func (k *kaplanMeier) censoringLines(c *stats.Curve, row int) []Line {
	n, censored := c.AtRisk[row], c.Censored[row]
	lines := []Line{
		say("%s censored: with no %s, S stays, but the risk set falls from %s to %s.",
			count(censored)+when(censored == 1, " is", " are"), k.d.words.noun, count(n), count(n-censored)),
		result("S(%s) = %s × %s = %s", plain(c.Time[row]), prob(c.Before(row)), ratio(n, n), prob(c.Surv[row])),
	}
	switch {
	case k.d.entersLate():
		lines[0] = say("%s here with no %s, so S stays.", counted(censored, "row")+when(censored == 1, " ends", " end"), k.d.words.noun)
	case row < len(c.Time)-1:
		lines = append(lines, aside("Later drops, if any, will be larger."))
	}
	if row == len(c.Time)-1 && c.Surv[row] > 0 {
		lines = append(lines, aside("Past this time S is unknown."))
	}
	return lines
}

// turnover accounts for the next row's risk set where subjects enter late.
func turnover(table *stats.RiskTable, row int) Line {
	n, leaving, next := table.AtRisk[row], table.Events[row]+table.Censored[row], table.AtRisk[row+1]
	return working("next n = %s − %s out + %s in = %s", count(n), count(leaving), count(next-n+leaving), count(next)).optional()
}

// mostPictured is the largest sample whose subjects are each given a character.
const mostPictured = 16

// tally pictures every subject: x and + are gone, X is an event now, and a dot goes on.
func tally(table *stats.RiskTable, row int) Line {
	var picture strings.Builder
	for i := range row + 1 {
		picture.WriteString(strings.Repeat(when(i == row, "X", "x"), int(table.Events[i])) + strings.Repeat("+", int(table.Censored[i])))
	}
	now := table.Events[row] + table.Censored[row]
	staying := table.AtRisk[row] - now
	picture.WriteString(strings.Repeat("•", int(staying)))
	return aside("%s  %s gone, %s now, %s go on", picture.String(), count(table.AtRisk[0]-table.AtRisk[row]), count(now), count(staying))
}

// riskSetMistakes are the results of the usual miscounts of n and d, under an estimator's own formula.
func riskSetMistakes(table *stats.RiskTable, row int, formula func(n, d float64) float64) []mistake {
	n, d, censored := table.AtRisk[row], table.Events[row], table.Censored[row]
	mistakes := []mistake{
		{formula(n, d+censored), "You counted a censored subject as an event: censoring alone changes nothing but n."},
		{formula(n-censored, d), "You removed a censored subject too early: it is still at risk at its own time."},
	}
	kept := 0.0
	for i := row - 1; i >= max(0, row-50); i-- {
		kept += table.Censored[i]
		mistakes = append(mistakes, mistake{formula(n+kept, d), fmt.Sprintf("You left a censored subject in the risk set: only %s.", atRisk(n))})
	}
	return mistakes
}

func (k *kaplanMeier) nelsonAalenWalk(g int) (walk, error) {
	c, w := k.curves[g], k.byTime(g)
	before := func(row int) float64 { return c.CumHaz(row - 1) }
	w.table = k.curveTable(g)
	w.table.Title = "Nelson-Aalen cumulative hazard"
	w.table.Columns = append(w.table.Columns, numberCol("minus_log_surv", "−log S", probColumn, func(row int) float64 { return -math.Log(c.Surv[row]) }))
	w.table = w.table.only("time", "n_risk", "n_event", "cumhaz", "minus_log_surv", "cumhaz_se", "n_censor")
	w.charts = []chartSource{withSeries(w.charts[2], func(int) []Series {
		return []Series{{Label: "−log S", Shape: Smooth, Colour: Neutral, At: staircase(c.Time, 0, func(i int) float64 { return -math.Log(c.Surv[i]) })}}
	}), w.charts[0], w.charts[1]}
	w.predicts = "cumhaz"
	w.mistakes = func(row int) []mistake {
		return append(riskSetMistakes(c.RiskTable, row, func(n, d float64) float64 { return before(row) + d/n }),
			mistake{c.Events[row] / c.AtRisk[row], "That is this step's d/n alone: add it to the previous H."})
	}
	w.explain = func(row int) Step {
		n, d, t := c.AtRisk[row], c.Events[row], plain(c.Time[row])
		step := Step{Title: "t = " + k.d.words.time(c.Time[row])}
		if row == 0 {
			step.add(say("The cumulative hazard H is a running sum of the shares who fail."))
		}
		step.add(when(d > 0, say("%s and %s.", atRisk(n), k.d.words.happen(d)), say("There is no %s here, so H stays.", k.d.words.noun)),
			result("H(%s) = %s + %s = %s", t, prob(before(row)), ratio(d, n), prob(c.CumHaz(row))),
			working("−log S(%s) = −log %s = %s", t, prob(c.Surv[row]), prob(-math.Log(c.Surv[row]))).optional(),
			working("SE = √Σ d/n² = %s", prob(c.CumHazStdErr(row))).optional())
		if row == len(c.Time)-1 {
			step.add(say("H ends at %s, so exp(−H) puts survival at %s; Kaplan-Meier says %s.", prob(c.CumHaz(row)), prob(math.Exp(-c.CumHaz(row))), prob(c.Surv[row])))
		}
		step.add(aside("H and −log S agree while many are at risk."))
		return step
	}
	return w, nil
}

// withSeries adds series beneath those of a chart.
func withSeries(source chartSource, more func(row int) []Series) chartSource {
	return chartSource{source.name, func() (drawing, error) {
		draw, err := source.load()
		return func(row int) Chart {
			chart := draw(row)
			chart.Series = slices.Concat(more(row), chart.Series)
			return chart
		}, err
	}}
}
