package model

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/riskset/riskset/stats"
	"github.com/riskset/riskset/stats/cox"
)

// patternStrata lists the strata that have the values that a pattern gives to the columns of strata.
func (c *coxAnalysis) patternStrata(p pattern) ([]int, error) {
	cohort := c.d.cohort
	suits := slices.Repeat([]bool{true}, len(c.strata()))
	for _, pair := range p.strata {
		columns, err := c.d.frame.Columns(c.ctx, pair.Column)
		if err != nil {
			return nil, err
		}
		factor := columns[0].AsFactor()
		level := int32(slices.IndexFunc(factor.Levels, func(level string) bool { return strings.EqualFold(level, pair.Value) }))
		for i, h := range cohort.Stratum.Codes {
			if int(h) < len(suits) && factor.Codes[cohort.Row[i]] != level {
				suits[h] = false
			}
		}
	}
	var strata []int
	for h := range suits {
		if suits[h] {
			strata = append(strata, h)
		}
	}
	if strata == nil {
		return nil, usageError(fmt.Sprintf("--at %s: no stratum has %s; the strata are %s", p.label, joinPairs(p.strata), wordList(c.strata()[:min(len(suits), 12)], "and")))
	}
	return strata, nil
}

// A prediction is a pattern's curve in one stratum.
type prediction struct {
	pattern
	stratum int
	curve   *cox.Curve
}

// predictions has one for each pattern in each stratum that pick keeps of those that suit it.
func (c *coxAnalysis) predictions(patterns []pattern, pick func(strata []int) []int) ([]prediction, error) {
	var all []prediction
	for _, p := range patterns {
		strata, err := c.patternStrata(p)
		if err != nil {
			return nil, err
		}
		for _, h := range pick(strata) {
			curve, err := c.model.Predict(p.Row, h, c.baseline())
			if err != nil {
				return nil, err
			}
			all = append(all, prediction{p, h, curve})
		}
	}
	return all, nil
}

// readingTimes are those asked for, or else round times that stop short of the thin tail.
func (c *coxAnalysis) readingTimes() []float64 {
	times := c.d.sample.Time
	return c.timesToRead(c.d.words, times[len(times)*9/10])
}

func (c *coxAnalysis) predictionTable(all []prediction) *Table {
	times := c.readingTimes()
	n := len(times)
	columns := slices.Concat(
		[]Column{
			textCol("pattern", "pattern", func(row int) string { return all[row/n].label }),
			numberCol("time", "time", timeColumn, func(row int) float64 { return times[row%n] }),
		},
		estimateCols("surv", "S(t)", func(row int) stats.Estimate { return c.survivalAt(all[row/n].curve, times[row%n]) }))
	if c.stratified() {
		columns = append(columns, textCol("stratum", "stratum", func(row int) string { return c.strata()[all[row/n].stratum] }))
	}
	return &Table{Title: "Predicted survival, " + c.baselineName() + ", " + c.intervalTitle(), Rows: n * len(all), Columns: columns}
}

func (c *coxAnalysis) wholePredictionTable(patterns []pattern) (*Table, error) {
	all, err := c.predictions(patterns, func(strata []int) []int { return strata })
	return c.predictionTable(all), err
}

func (c *coxAnalysis) predictionWalk(stratum int) (walk, error) {
	patterns, err := c.patterns(c.regression)
	if err != nil {
		return walk{}, err
	}
	all, err := c.predictions(patterns, func(strata []int) []int { return []int{when(slices.Contains(strata, stratum), stratum, strata[0])} })
	if err != nil {
		return walk{}, err
	}
	base, err := c.baselineCurve(stratum)
	if err != nil {
		return walk{}, err
	}
	times, curves := c.readingTimes(), make([]namedCurve, len(all))
	for i, p := range all {
		curves[i] = c.predicted(p.label, i, p.curve)
	}
	n := len(times)
	return walk{
		table: c.predictionTable(all), wide: len(c.design.Inputs) > 1,
		charts: c.curveCharts(func(row int) curveScene {
			return curveScene{subject: "predicted" + c.inStratum(stratum), curves: curves, focus: row / n, time: times[row%n]}
		}),
		knob: c.patternKnob(c.regression, patterns, func(row int) int { return row / n }),
		explain: func(row int) Step {
			return c.predictionStep(all[row/n], when(all[row/n].stratum == stratum, base, nil), times[row%n])
		},
	}, nil
}

func (c *coxAnalysis) predictionStep(p prediction, base *cox.Curve, t float64) Step {
	step, s := Step{Title: "t = " + c.d.words.time(t) + c.inStratum(p.stratum)}, c.survivalAt(p.curve, t)
	step.add(say("A subject with %s%s.", p.label, when(len(p.Defaults) > 0, " (and "+p.held()+")", "")))
	if math.IsNaN(s.Value) {
		step.add(when(t <= p.curve.End, withheldLine(), say("Follow-up ends at %s, and the model says nothing past it.", c.d.words.time(p.curve.End))))
		return step
	}
	var logRatio float64
	for j, column := range c.model.Kept {
		if c.model.Unbounded[j] && p.Row[column] != 0 {
			step.add(say("Its HR against the reference has no finite estimate, but this figure does not rest on that."), result("S = %s", prob(s.Value)))
			return step
		}
		logRatio += c.model.Last().Estimate[j] * p.Row[column]
	}
	power := ""
	if base != nil {
		if s0 := base.At(t, c.conf).Value; s0 > 0 && s0 < 0.999 {
			power = fmt.Sprintf(" = %s^%s", num(s0), ratioText(logRatio))
		}
	}
	step.add(result("HR = exp(β′x) = %s, so S = S₀^HR%s = %s", ratioText(logRatio), power, prob(s.Value)),
		c.intervalLine(s), aside("< and > move this pattern; s sets others, and the column that moves."))
	return step
}
