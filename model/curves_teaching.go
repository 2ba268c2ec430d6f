package model

import (
	"fmt"
	"math"

	"github.com/riskset/riskset/stats"
)

func (k *kaplanMeier) redistributionWalk(g int) (walk, error) {
	c, w := k.curves[g], k.byTime(g)
	shares := stats.Redistribute(c.RiskTable)
	w.table = &Table{Name: "redistribution", Title: "Efron's redistribution to the right", Rows: len(c.Time), Columns: []Column{
		sliceCol("time", "time", timeColumn, c.Time),
		sliceCol("n_event", "event", countColumn, c.Events),
		sliceCol("n_censor", "cens", countColumn, c.Censored),
		sliceCol("mass", "each", probColumn, shares.Held),
		sliceCol("mass_after", "after", probColumn, shares.After),
		sliceCol("jump", "jump", probColumn, shares.Jump),
		sliceCol("surv", "S(t)", probColumn, c.Surv),
	}}
	w.predicts = "mass_after"
	w.charts = []chartSource{quickChart("masses", func(row int) Chart { return k.massChart(g, shares, row) }), w.charts[0]}
	w.explain = func(row int) Step {
		d, censored := c.Events[row], c.Censored[row]
		later := c.AtRisk[row] - d - censored
		step := Step{Title: "t = " + k.d.words.time(c.Time[row])}
		if row == 0 {
			step.add(say("Each subject starts with mass %s.", ratio(1, c.AtRisk[0])))
		}
		if d > 0 {
			step.add(say("%s, and that mass stays here as the curve's drop.", k.d.words.happen(d)),
				result("jump = %s × %s = %s", count(d), prob(shares.Held[row]), prob(shares.Jump[row])))
		}
		switch {
		case censored > 0 && later > 0:
			step.add(say("%s censored: the %s still to come share that mass.", count(censored)+when(censored == 1, " is", " are"), count(later)),
				result("each = %s + %s/%s = %s", prob(shares.Held[row]), prob(censored*shares.Held[row]), count(later), prob(shares.After[row])))
		case censored > 0:
			step.add(say("Nobody comes later, so the censored keep their mass of %s: the curve ends above 0.", prob(censored*shares.Held[row])))
		}
		if row == len(c.Time)-1 {
			step.add(say("The masses are exactly Kaplan-Meier's jumps."))
		} else if c.AtRisk[0] <= mostPictured {
			step.add(aside("Later masses: %s each, from %s.", prob(shares.After[row]), prob(shares.Held[row])))
		}
		return step
	}
	return w, nil
}

// massChart shows where the mass lies once a row has been dealt with.
func (k *kaplanMeier) massChart(g int, shares *stats.Redistribution, row int) Chart {
	c := k.curves[g]
	var settled, waiting []Point
	for i := 0; i < len(c.Time); i += 1 + len(c.Time)/mostDots {
		switch {
		case i > row:
			waiting = append(waiting, Point{c.Time[i], shares.After[row] * (c.Events[i] + c.Censored[i])})
		case i == len(c.Time)-1:
			settled = append(settled, Point{c.Time[i], shares.Held[i] * c.AtRisk[i]})
		default:
			settled = append(settled, Point{c.Time[i], shares.Jump[i]})
		}
	}
	last := len(c.Time) - 1
	return Chart{
		Title: facts("Mass at each time", k.d.legend(g)),
		X:     k.d.words.timeAxis(c.Last()), Y: Axis{Label: "mass", Max: max(shares.Largest, shares.Held[last]*c.AtRisk[last])},
		Series: []Series{
			{Label: "settled", Shape: Bars, Colour: g, Points: settled},
			{Label: "still to come", Shape: Bars, Colour: g + 1, Points: waiting},
		},
		Cursor: &Point{c.Time[row], when(row == last, shares.Held[last]*c.AtRisk[last], shares.Jump[row])},
	}
}

func (k *kaplanMeier) naiveWalk(g int) (walk, error) {
	c, w := k.curves[g], k.byTime(g)
	type naiveOf int
	naive := recall(&k.d.memo, naiveOf(g), func() *stats.Curve { return stats.Naive(k.d.parts()[g]) })
	if len(naive.Time) == 0 {
		return walk{}, fmt.Errorf("there are no %s%s, so dropping the censored rows leaves nothing", k.d.words.nouns, k.d.inGroup(g))
	}
	height := func(x float64) float64 { return naive.At(when(x > c.Last(), math.NaN(), x), k.conf).Value }
	totals := k.d.totalsOf([]int{g})
	w.table = &Table{Name: "naive", Title: "Survival with the censored rows dropped, beside Kaplan-Meier", Rows: len(c.Time), Columns: []Column{
		sliceCol("time", "time", timeColumn, c.Time),
		sliceCol("n_event", "event", countColumn, c.Events),
		numberCol("naive", "naive", probColumn, func(row int) float64 { return height(c.Time[row]) }),
		sliceCol("surv", "S(t)", probColumn, c.Surv),
		numberCol("bias", "bias", probColumn, func(row int) float64 { return height(c.Time[row]) - c.Surv[row] }),
		sliceCol("n_censor", "cens", countColumn, c.Censored),
	}}
	w.predicts, w.knob = "naive", nil
	w.charts = []chartSource{withSeries(w.charts[0], func(int) []Series {
		return []Series{{Label: "censored rows dropped", Shape: Steps, Colour: len(k.d.groups), At: height, X: c.Time}}
	})}
	medians := [2]float64{naive.Quantile(0.5, k.rule(), k.conf).Time, k.quantile(g, 0.5).Time}
	w.explain = func(row int) Step {
		t := c.Time[row]
		step := Step{Title: "t = " + k.d.words.time(t)}
		step.add(say("Drop the %s censored, and only the %s are left.", count(totals.Subjects-totals.Events), k.d.words.events(totals.Events)).optional())
		if k.d.sample.Entry == nil {
			step.add(result("naive S(%s) = %s = %s", plain(t), ratio(math.Round(height(t)*totals.Events), totals.Events), prob(height(t))))
		} else {
			step.add(result("naive S(%s) = %s", plain(t), prob(height(t))))
		}
		step.add(working("Kaplan-Meier says %s", prob(c.Surv[row])))
		if row == len(c.Time)-1 {
			step.add(say("The naive median is %s; Kaplan-Meier's is %s.", reached(medians[0]), reached(medians[1])))
		}
		if height(t) < c.Surv[row]-1e-12 {
			step.add(aside("The time that the censored survived is thrown away, so it falls too fast."))
		} else {
			step.add(aside("Up to here, dropping them has not pulled the curve down."))
		}
		return step
	}
	return w, nil
}
