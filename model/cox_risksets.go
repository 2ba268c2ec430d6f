package model

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/riskset/riskset/stats/cox"
)

// riskSetTour is the partial likelihood at a trial ratio, one factor at a time.
type riskSetTour struct {
	*coxAnalysis
	scale      ratioScale
	logRatio   float64
	likelihood *cox.Likelihood
	// againstMeans says that ratios are against the usual pattern, not against zeros.
	againstMeans bool
	// logSoFar is the running log-likelihood after each set.
	logSoFar []float64
}

func (c *coxAnalysis) riskSetWalk(j int) (walk, error) {
	t := &riskSetTour{coxAnalysis: c, scale: c.ratioScale(j)}
	t.logRatio = c.trial(c.State, t.scale)
	if err := t.evaluate(); err != nil {
		return walk{}, err
	}
	low, high := t.scale.window(t.logRatio)
	var charts []chartSource
	for _, view := range c.likelihoodViews() {
		charts = append(charts, c.likelihoodChart(t.scale, view, low, high, func(chart *Chart, _ likelihoodCurve, _ int) {
			y := view.of(t.likelihood.Point(j))
			chart.Cursor = &Point{math.Exp(t.logRatio), y}
			chart.Title = facts(chart.Title, fmt.Sprintf("%s at %s %s", when(view.name == "loglik", fixed(y, 3), t.shown(y, view.name == "slope")), c.ratioHead(), t.ratioShown()))
		}))
	}
	return walk{
		table: t.table(), charts: charts, explain: t.explain, knob: c.trialKnob(t.scale),
		predicts: "factor", given: []string{"n_risk", "n_event", "sum_ratio"}, mistakes: t.mistakes,
		subjects: func(k int) []int32 { return mapped(t.sketch(k).failing, func(m cox.Member) int32 { return m.Row }) },
	}, nil
}

func (t *riskSetTour) evaluate() error {
	beta := slices.Clone(t.model.Last().Estimate)
	if !t.atTop() {
		beta[t.scale.j] = t.logRatio / t.scale.per
	}
	reference, err := t.referenceSubject(beta)
	if err != nil {
		return err
	}
	if t.likelihood, err = t.model.Likelihood(t.ctx, beta, reference); err != nil {
		return err
	}
	if math.IsNaN(t.likelihood.LogLik) || math.IsInf(t.likelihood.LogLik, 0) {
		return fmt.Errorf("the likelihood is too small to compute at %s %s; try one nearer %s", t.ratioHead(), t.ratioShown(), ratioText(t.scale.top))
	}
	var sum float64
	for k := range t.likelihood.Len() {
		sum += t.likelihood.RiskSet(k).LogFactor
		t.logSoFar = append(t.logSoFar, sum)
	}
	return nil
}

// referenceSubject is the one whose ratio is 1. Any would give the same factors: zeros are the
// easiest to check by hand, but give way to the means where they are far from everybody.
func (t *riskSetTour) referenceSubject(beta []float64) ([]float64, error) {
	usual, err := t.design.Pattern("")
	if err != nil {
		return nil, err
	}
	var logRatio float64
	for j, column := range t.model.Kept {
		logRatio += beta[j] * usual.Row[column]
	}
	t.againstMeans = math.Abs(logRatio) > 7
	return when(t.againstMeans, usual.Row, make([]float64, len(usual.Row))), nil
}

func (t *riskSetTour) atTop() bool { return t.logRatio == t.scale.top && !t.model.Unbounded[t.scale.j] }

func (t *riskSetTour) ratioShown() string {
	return when(t.logRatio == t.scale.top, ratioText(t.logRatio), plain(math.Exp(t.logRatio)))
}

// shown writes a value, and the slope at the top as the 0 that it is but for rounding.
func (t *riskSetTour) shown(x float64, isSlope bool) string {
	return when(isSlope && t.atTop(), "0", num(x))
}

func (t *riskSetTour) table() *Table {
	set := t.likelihood.RiskSet
	stratum := textCol(when(t.matched, "set", "stratum"), when(t.matched, "set", "stratum"), func(k int) string { return t.strata()[set(k).Stratum] })
	columns := []Column{
		when(t.matched, stratum, numberCol("time", "time", timeColumn, func(k int) float64 { return set(k).Time })),
		numberCol("n_risk", when(t.matched, "size", "risk"), countColumn, func(k int) float64 { return set(k).AtRisk }),
		numberCol("sum_ratio", "Σ"+t.ratioHead(), numberColumn, func(k int) float64 { return set(k).Sum }),
		numberCol("factor", "factor", probColumn, func(k int) float64 { return math.Exp(set(k).LogFactor) }),
		sliceCol("loglik", "log L", probColumn, t.logSoFar),
		numberCol("n_event", when(t.matched, "cases", "event"), countColumn, func(k int) float64 { return set(k).Events }),
		numberCol("score", "O − E", numberColumn, func(k int) float64 {
			observed, expected := t.likelihood.Balance(k, t.scale.j)
			return when(math.Abs(observed-expected) < 1e-12*max(math.Abs(observed), t.scale.per/t.scale.width), 0, observed-expected)
		}),
	}
	if t.stratified() && !t.matched {
		columns = append(columns, stratum)
	}
	return &Table{Title: fmt.Sprintf("Factors of the likelihood where the %s is %s, %s", t.ratioLabel(t.scale), t.ratioShown(), t.method()), Rows: t.likelihood.Len(), Columns: columns}
}

// A setSketch is as much of a risk set as a step can spell out.
type setSketch struct {
	failing []cox.Member
	// kinds counts the members by ratio, the highest first. It is nil where there are too many.
	kinds []cox.Member
}

const mostSpelt = 4

func sketchSet(likelihood *cox.Likelihood, k int) setSketch {
	const mostRead = 5000
	var s setSketch
	set, read, failed := likelihood.RiskSet(k), 0, 0.0
	for m := range likelihood.Members(k) {
		if m.Fails {
			s.failing, failed = append(s.failing, m), failed+m.Count
		}
		if i := slices.IndexFunc(s.kinds, func(kind cox.Member) bool { return kind.Ratio == m.Ratio }); i >= 0 {
			s.kinds[i].Count += m.Count
		} else if len(s.kinds) <= mostSpelt {
			s.kinds = append(s.kinds, m)
		}
		if read++; (len(s.kinds) > mostSpelt || read > mostRead) && (failed == set.Events || len(s.failing) > mostSpelt) {
			s.kinds = nil
			break
		}
	}
	slices.SortFunc(s.kinds, func(a, b cox.Member) int { return cmp.Compare(b.Ratio, a.Ratio) })
	return s
}

func (t *riskSetTour) sketch(k int) setSketch { return sketchSet(t.likelihood, k) }

// short writes a ratio or a sum of them without trailing zeros: 2, 0.5, 15.5.
func short(x float64) string { return plain(toDigits(x, when(x >= 100, 4, 3))) }

// sumLine is "ΣHR = 4×2 + 3×1 = 11".
func (s setSketch) sumLine(head string, set cox.RiskSet) Line {
	if len(s.kinds) == 0 || set.AtRisk == 1 {
		return working("Σ%s over %s = %s", head, when(set.AtRisk == 1, "the one", "all "+count(set.AtRisk)), short(set.Sum))
	}
	terms := mapped(s.kinds, func(kind cox.Member) string {
		return when(kind.Count == 1, "", count(kind.Count)+"×") + short(kind.Ratio)
	})
	return working("Σ%s = %s = %s", head, strings.Join(terms, " + "), short(set.Sum))
}

func (t *riskSetTour) explain(k int) Step {
	set, sketch := t.likelihood.RiskSet(k), t.sketch(k)
	step := Step{Title: when(t.matched, "set "+t.strata()[set.Stratum], "t = "+t.d.words.time(set.Time)+t.inStratum(set.Stratum))}
	last := k == t.likelihood.Len()-1
	if k == 0 && !last {
		step.add(say("Each factor of L is the chance that, of %s.", when(t.matched, "a whole set, this one is the case", "all at risk, this one "+t.d.words.verbs)))
	}
	who, sum := t.whoFails(set, sketch), sketch.sumLine(t.ratioHead(), set)
	step.add(when(last, who.optional(), who))
	if set.AtRisk > 1 {
		step.add(when(last || set.Events > 1, sum.optional(), sum))
	}
	if set.Events == 1 {
		step.add(result("factor = %s/%s = %s", short(set.EventSum), short(set.Sum), ratioText(set.LogFactor)))
	} else {
		step.add(t.tieLines(k, set, sketch)...)
	}
	if last {
		step.add(t.conclusion()...)
	} else if k > 0 {
		step.add(working("L = %s × %s = %s", ratioText(t.logSoFar[k-1]), ratioText(set.LogFactor), ratioText(t.logSoFar[k])).optional())
	}
	observed, expected := t.likelihood.Balance(k, t.scale.j)
	width := t.scale.per / t.scale.width
	step.add(aside("%s: %s seen, %s expected. The slope of log L sums these gaps.", t.name(t.scale.j),
		short(when(math.Abs(observed) < 1e-12*width, 0, observed)), short(when(math.Abs(expected) < 1e-12*width, 0, expected))))
	if t.againstMeans {
		step.add(aside("Ratios here are against a subject at the means."))
	}
	return step
}

func (c *coxAnalysis) inStratum(h int) string { return when(c.stratified(), " in "+c.strata()[h], "") }

func (t *riskSetTour) whoFails(set cox.RiskSet, sketch setSketch) Line {
	switch {
	case t.matched && set.Events == 1:
		return say("One case, with OR %s, and %s.", short(set.EventSum), counted(set.AtRisk-1, "control"))
	case t.matched:
		return say("%s and %s.", counted(set.Events, "case"), counted(set.AtRisk-set.Events, "control"))
	case set.AtRisk == 1:
		return say("Only row %d is at risk.", t.d.subject(sketch.failing[0].Row))
	case set.Events > 1:
		return say("%s and %s at once.", atRisk(set.AtRisk), t.d.words.happen(set.Events))
	}
	return say("Of %s at risk, row %d %s: HR %s.", count(set.AtRisk), t.d.subject(sketch.failing[0].Row), t.d.words.verbs, short(set.EventSum))
}

// tieLines work out a tied set under the model's rule, and give the other two beside it.
func (t *riskSetTour) tieLines(k int, set cox.RiskSet, sketch setSketch) []Line {
	d, sum := set.Events, short(set.Sum)
	numerator := "Π" + t.ratioHead()
	if d <= 3 {
		var ratios []string
		for _, m := range sketch.failing {
			ratios = append(ratios, slices.Repeat([]string{short(m.Ratio)}, int(m.Count))...)
		}
		numerator = strings.Join(ratios, "×")
	}
	shrunk := func(gone float64) string { return short(set.Sum - gone/d*set.EventSum) }
	var denominator string
	switch ties := t.model.Ties; {
	case ties == cox.Exact:
		denominator = fmt.Sprintf("Σ over every %s of %s", count(d), count(set.AtRisk))
	case ties == cox.Breslow:
		denominator = sum + "^" + count(d)
	case d == 2:
		denominator = sum + "×" + shrunk(1)
	default:
		denominator = sum + "×" + when(d == 3, shrunk(1), "…") + "×" + shrunk(d-1)
	}
	lines := []Line{result("factor = %s/(%s) = %s", numerator, denominator, ratioText(set.LogFactor))}
	var others []string
	for ties, name := range []string{"Efron", "Breslow", "exact"} {
		if factor := t.likelihood.LogFactor(k, cox.Ties(ties)); cox.Ties(ties) != t.model.Ties && !math.IsNaN(factor) {
			others = append(others, name+" "+ratioText(factor))
		}
	}
	return append(lines, say("Other rules: %s.", strings.Join(others, ", ")),
		aside("Breslow keeps the whole sum for each; Efron shrinks it by equal shares; exact counts every choice of %s, in any order.", count(d)))
}

func (t *riskSetTour) conclusion() []Line {
	point := t.likelihood.Point(t.scale.j)
	lines := []Line{result("L = %s, log L = %s", ratioText(point.LogLik), fixed(point.LogLik, 3))}
	if t.atTop() {
		return append(lines, say("No %s gives a higher L than %s: it is the estimate.", t.ratioHead(), t.ratioShown()), aside("Try others with < and >."))
	}
	return append(lines, say("The slope is %s, so a %s %s than %s fits better.", num(point.Score), when(point.Score > 0, "higher", "lower"), t.ratioHead(), t.ratioShown()))
}

func (t *riskSetTour) mistakes(k int) []mistake {
	set := t.likelihood.RiskSet(k)
	if set.Events > 1 {
		return nil
	}
	return []mistake{
		{1 / set.AtRisk, "That gives everyone the same chance: weigh each by its ratio."},
		{set.EventSum / set.AtRisk, "Divide by the sum of the ratios, not by the number at risk."},
		{set.EventSum / (set.Sum - set.EventSum), "The one who fails is at risk too, so belongs in the sum."},
		{math.Exp(t.logSoFar[k]), "That is the running product; this step asks for its own factor."},
	}
}
