package model

import (
	"fmt"
	"math"

	"github.com/riskset/riskset/stats"
)

// backwardCurves is the Curves screen for left-censored data.
type backwardCurves struct {
	survey
	curves   []*stats.BackwardCurve // by group code
	limits   [][]float64            // the times of each group's censorings
	overlays []fitted
}

func (v survey) buildLeftCensored(r *Report) error {
	b, err := remember(&v.d.memo, "backward", func() (b backwardCurves, err error) {
		for _, part := range v.d.parts() {
			c, err := stats.LeftCensored(part)
			if err != nil {
				return b, err
			}
			b.curves, b.limits = append(b.curves, c), append(b.limits, timesWith(c.Time, c.Censored))
		}
		return b, nil
	})
	if err != nil {
		return err
	}
	b.survey = v
	r.headline = func() []string {
		subjects, exact := v.d.totalsOf(v.groups).Subjects, 0.0
		for _, g := range v.groups {
			exact += total(b.curves[g].Events)
		}
		parts := []string{fmt.Sprintf("%s, %s seen, %s left-censored", counted(subjects, "subject"), count(exact), count(subjects-exact))}
		if len(v.groups) == 1 {
			parts = append(parts, "median "+v.d.words.time(b.quantile(v.groups[0], 0.5).Time))
		}
		return parts
	}
	r.rCode = b.rCode
	r.mainTable = "curve"
	r.table("summary", sure(b.summaryTable))
	r.table("curve", sure(func() *Table { return v.d.byGroup(v.groups, b.curveTable) }))
	r.table("quantiles", sure(func() *Table { return b.belowAll(v.quantileTable(b.quantile)) }))
	r.timedTable(b.atTable)
	v.groupTab(r, "km", "Backward product", b.productWalk)
	r.tab("quantiles", "Quantiles", func() (walk, error) {
		w := v.quantileWalk(b.quantile, b.picture(), "lies below every value that was recorded")
		w.table = b.belowAll(w.table)
		return w, nil
	})
	r.tab("at", "At times", b.atWalk)
	b.overlays, err = v.addOverlays(r, b.picture)
	return err
}

func total(values []float64) (sum float64) {
	for _, value := range values {
		sum += value
	}
	return sum
}

func (b *backwardCurves) quantile(g int, p float64) stats.Quantile {
	return b.curves[g].Quantile(p, b.rule(), b.conf)
}

// belowAll rewords a missing quantile, which here lies before the data and not after them.
func (b *backwardCurves) belowAll(table *Table) *Table {
	for i, c := range table.Columns {
		if c.undefined == notReached {
			table.Columns[i] = c.or("below all")
		}
	}
	return table
}

func (b *backwardCurves) summaryTable() *Table {
	medians := mapped(b.groups, func(g int) stats.Quantile { return b.quantile(g, 0.5) })
	columns := b.censusCols()
	columns[2].Number = func(row int) float64 { return total(b.curves[b.groups[row]].Events) }
	return b.belowAll(&Table{
		Name: "summary", Title: "Median with " + b.intervalTitle() + "; events counts the exact values", Rows: len(b.groups),
		Columns: append(columns, quantileCols("median", func(row int) stats.Quantile { return medians[row] })...),
	})
}

func (b *backwardCurves) curveTable(g int) *Table {
	c := b.curves[g]
	return &Table{Name: "curve", Title: "Kaplan-Meier for left-censored data, " + b.intervalTitle() + " on 1 − S", Rows: len(c.Time), Columns: append([]Column{
		sliceCol("time", "time", timeColumn, c.Time),
		sliceCol("n_risk", "n ≤ t", countColumn, c.AtOrBelow),
		sliceCol("n_event", "seen", countColumn, c.Events),
		sliceCol("n_censor", "cens", countColumn, c.Censored),
	}, estimateCols("surv", "S(t)", func(row int) stats.Estimate { return c.At(c.Time[row], b.conf) })...)}
}

func (b *backwardCurves) picture() *curvePicture {
	return &curvePicture{survey: b.survey, method: "Kaplan-Meier backwards", last: b.lastTime(), banded: true, overlays: b.overlays, estimate: func(g int) plotted {
		c := b.curves[g]
		return plotted{group: g, times: c.Time, censored: b.limits[g], surv: func(x float64) stats.Estimate { return c.At(x, b.conf) }}
	}}
}

func (b *backwardCurves) productWalk(g int) (walk, error) {
	c, median := b.curves[g], b.quantile(g, 0.5)
	last := len(c.Time) - 1
	below := func(row int) stats.Estimate { return c.Below(last-row, b.conf) }
	table := b.curveTable(g).only("time", "n_risk", "n_event", "n_censor")
	for i, column := range table.Columns {
		table.Columns[i].Number = func(row int) float64 { return column.Number(last - row) }
	}
	table.Name, table.Title = "backward", "The product run backwards: the share that lies below each time"
	table.Columns = append(table.Columns, estimateCols("below", "F(t−)", below)...)
	return walk{
		table: table, predicts: "below", given: []string{"n_risk", "n_event", "n_censor"},
		mistakes: func(row int) []mistake {
			n, d, above := c.AtOrBelow[last-row], c.Events[last-row], below(row-1).Value
			return []mistake{
				{(n - d) / n, "That is this step's factor alone: multiply it by the previous F."},
				{above * (n - d - c.Censored[last-row]) / n, "You counted a censored value as seen: it only leaves the count."},
			}
		},
		charts: b.picture().charts(func(row int) place { return place{group: g, time: c.Time[last-row]} }),
		explain: func(row int) Step {
			i, f := last-row, below(row)
			n, d, t := c.AtOrBelow[i], c.Events[i], plain(c.Time[i])
			step := Step{Title: "t = " + b.d.words.time(c.Time[i])}
			if row == 0 {
				step.add(say("Left-censored values hide at the low end, so the product starts at the top."))
			}
			step.add(when(d > 0, say("Of the %s at or below %s, %s exactly on it.", count(n), t, count(d)+when(d == 1, " is", " are")),
				say("%s known only to lie at or below %s: F stays, and the count falls.", count(c.Censored[i])+when(c.Censored[i] == 1, " is", " are"), t)),
				result("F(%s−) = %s × %s = %s", t, prob(below(row-1).Value), ratio(n-d, n), prob(f.Value)))
			if f.Value > 0 {
				step.add(working("SE = %s × √%s = %s", prob(f.Value), num(c.Greenwood(i)), prob(f.StdErr)).optional())
			}
			if row == last && !math.IsNaN(median.Time) {
				step.add(b.readMedian(g, median))
			}
			step.add(aside("The chart shows S = 1 − F."))
			return step
		},
	}, nil
}

func (b *backwardCurves) atTable() *Table {
	times := b.readingTimes(b.lastTime())
	return b.d.byGroup(b.groups, func(g int) *Table {
		c := b.curves[g]
		counts := staircase(c.Time, 0, func(i int) float64 { return c.AtOrBelow[i] })
		return &Table{Name: "at", Title: "Survival at chosen times, " + b.intervalTitle() + " on 1 − S", Rows: len(times), Columns: append([]Column{
			sliceCol("time", "time", timeColumn, times),
			numberCol("n_risk", "n ≤ t", countColumn, func(row int) float64 { return counts(min(times[row], c.Time[len(c.Time)-1])) }),
		}, estimateCols("surv", "S(t)", func(row int) stats.Estimate { return c.At(times[row], b.conf) })...)}
	})
}

func (b *backwardCurves) atWalk() (walk, error) {
	times := b.readingTimes(b.lastTime())
	at := func(row int) place { return place{group: b.groups[row/len(times)], time: times[row%len(times)]} }
	return walk{table: b.atTable(), charts: b.picture().charts(at), explain: func(row int) Step {
		p := at(row)
		step, s := Step{Title: "t = " + b.d.words.time(p.time) + b.d.inGroup(p.group)}, b.curves[p.group].At(p.time, b.conf)
		if math.IsNaN(s.Value) {
			step.add(say("This is below the smallest value, and the data say nothing of how the mass lies there."))
		} else {
			step.add(say("An estimated %s%% lie above this time.", fixed(100*s.Value, 1)), result("S(%s) = 1 − %s = %s", plain(p.time), prob(1-s.Value), prob(s.Value)), b.intervalLine(s))
		}
		return step
	}}, nil
}
