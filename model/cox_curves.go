package model

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/riskset/riskset/stats"
	"github.com/riskset/riskset/stats/cox"
)

func (c *coxAnalysis) addPredictionsAndChecks(r *Report) error {
	if len(c.model.Kept) > 0 {
		r.table("ph_test", c.proportionalityTable)
	}
	r.table("baseline", c.wholeBaselineTable)
	if len(c.terms.patterns)+len(c.times) > 0 {
		patterns, err := c.patterns(c.regression)
		if err != nil {
			return err
		}
		r.noteDefaults(patterns)
		r.table("at", func() (*Table, error) { return c.wholePredictionTable(patterns) })
	}
	r.tableOnRequest("residuals", sure(c.residualTable))
	r.tableOnRequest("schoenfeld", sure(c.schoenfeldTable))

	r.tabInParts("baseline", "Baseline", c.strata(), c.baselineWalk)
	if len(c.model.Kept) == 0 {
		return nil
	}
	r.tabInParts("at", "Predictions", c.strata(), c.predictionWalk)
	r.tabWithTable("average", "Average curves", c.averageWalk)
	r.tab("ph", "Proportionality", c.proportionalityWalk)
	r.tabWithTable("observed", "Against Kaplan-Meier", c.observedWalk)
	r.tab("residuals", "Residuals", c.residualWalk)
	return nil
}

// tabWithTable adds a tab whose table --table prints under the same name.
func (r *Report) tabWithTable(name, title string, open func() (walk, error)) {
	r.tab(name, title, open)
	r.tableOnRequest(name, func() (*Table, error) {
		w, err := open()
		return w.table, err
	})
}

func (c *coxAnalysis) baseline() cox.Baseline {
	return when(c.cox.baseline == "product", cox.Product, cox.Exponential)
}

func (c *coxAnalysis) baselineName() string {
	return when(c.baseline() == cox.Product, "Kalbfleisch-Prentice", "Breslow") + " baseline"
}

func (c *coxAnalysis) lastTime() float64 { return c.d.sample.Time[c.d.sample.Len()-1] }

// A namedCurve is one survival curve on a chart of the Cox screen.
type namedCurve struct {
	label  string
	colour int
	banded bool
	plotted
}

// A curveScene is the curves to draw for one row, and where its cursor stands among them.
type curveScene struct {
	subject string
	curves  []namedCurve
	focus   int
	time    float64
	// last ends the time axis; 0 is the end of all follow-up.
	last float64
	// walking dims the curve in focus past the cursor.
	walking bool
}

// curveCharts draws a scene in each view that is a function of survival.
func (c *coxAnalysis) curveCharts(scene func(row int) curveScene) []chartSource {
	var sources []chartSource
	for _, view := range curveViews {
		if view.from != nil {
			sources = append(sources, quickChart(view.name, func(row int) Chart { return c.drawCurves(view, scene(row)) }))
		}
	}
	return sources
}

func (c *coxAnalysis) drawCurves(view curveView, at curveScene) Chart {
	last := cmp.Or(at.last, c.lastTime())
	chart := Chart{X: c.d.words.timeAxis(last), Y: view.y}
	first := math.Inf(1)
	for i, curve := range at.curves {
		if i >= mostCurves && i != at.focus {
			continue
		}
		if curve.banded {
			chart.Title = when(c.band, percent(c.confidenceLevel())+" "+c.intervalName()+" band", "")
			chart.Series = append(chart.Series, Series{Shape: Band, Colour: curve.colour, X: curve.times,
				At:    func(x float64) float64 { return curve.in(view, x).Lower },
				Upper: func(x float64) float64 { return curve.in(view, x).Upper }})
		}
		chart.Series = append(chart.Series, Series{Label: curve.label, Shape: Steps, Colour: curve.colour, Followed: at.walking && i == at.focus, At: curve.height(view), X: curve.times})
		if i := slices.IndexFunc(curve.times, func(t float64) bool { return t > 0 }); i >= 0 {
			first = min(first, curve.times[i])
		}
	}
	chart.Title = facts(view.title, at.subject, chart.Title)
	if !math.IsNaN(at.time) {
		chart.Cursor = &Point{at.time, at.curves[at.focus].height(view)(at.time)}
	}
	if view.name == "loglog" && first < last {
		chart.X.Log, chart.X.Min = true, first
	}
	return chart
}

func (c *coxAnalysis) predicted(label string, colour int, curve *cox.Curve) namedCurve {
	return namedCurve{label: label, colour: colour, banded: c.model.Stop == stats.Converged, plotted: plotted{times: curve.Time, surv: func(x float64) stats.Estimate {
		return c.survivalAt(curve, when(x > curve.End, math.NaN(), x))
	}}}
}

// survivalAt withholds errors that rest on an unbounded coefficient.
func (c *coxAnalysis) survivalAt(curve *cox.Curve, t float64) stats.Estimate {
	s := curve.At(t, c.conf)
	if math.IsNaN(t) || c.model.Stop != stats.Converged {
		return stats.Estimate{Value: when(math.IsNaN(t), t, s.Value), StdErr: math.NaN(), Lower: math.NaN(), Upper: math.NaN()}
	}
	return s
}

func (c *coxAnalysis) baselineCurve(stratum int) (*cox.Curve, error) {
	return c.model.Predict(make([]float64, len(c.design.Names)), stratum, c.baseline())
}

func (c *coxAnalysis) baselineTable(curve *cox.Curve) *Table {
	return &Table{Title: c.baselineName() + ", for a subject whose every column is 0", Rows: len(curve.Time), Columns: []Column{
		sliceCol("time", "time", timeColumn, curve.Time),
		sliceCol("cumhaz", "H₀", probColumn, curve.CumHaz),
		sliceCol("surv", "S₀", probColumn, curve.Surv),
	}}
}

func (c *coxAnalysis) wholeBaselineTable() (*Table, error) {
	tables := make([]*Table, len(c.strata()))
	for h := range tables {
		curve, err := c.baselineCurve(h)
		if err != nil {
			return nil, err
		}
		tables[h] = c.baselineTable(curve)
	}
	return stacked("stratum", c.strata(), tables), nil
}

func (c *coxAnalysis) baselineWalk(stratum int) (walk, error) {
	curve, err := c.baselineCurve(stratum)
	if err != nil {
		return walk{}, err
	}
	likelihood, err := c.model.Likelihood(c.ctx, c.model.Last().Estimate, make([]float64, len(c.design.Names)))
	if err != nil {
		return walk{}, err
	}
	set := func(row int) cox.RiskSet { return likelihood.RiskSet(curve.FirstSet + row) }
	table := c.baselineTable(curve)
	table.Columns = append(table.Columns,
		numberCol("n_risk", "risk", countColumn, func(row int) float64 { return set(row).AtRisk }),
		numberCol("n_event", "event", countColumn, func(row int) float64 { return set(row).Events }),
		numberCol("sum_ratio", "ΣHR", numberColumn, func(row int) float64 { return when(math.IsNaN(curve.Surv[row]), math.NaN(), set(row).Sum) }),
		numberCol("alpha", "α", probColumn, func(row int) float64 { return math.Exp(-curve.Jump[row]) }))
	subject, curves := c.baselineName()+c.inStratum(stratum), []namedCurve{c.predicted("", stratum, curve)}
	remote, usual, err := c.remoteReference(stratum)
	if err != nil {
		return walk{}, err
	}
	if usual != nil {
		subject = facts(subject, "far outside the data")
		curves = []namedCurve{c.predicted("S₀, at "+remote, 0, curve), c.predicted("at the means", 1, usual)}
		curves[1].banded = false
	}
	return walk{
		table: table.only("time", "n_risk", "sum_ratio", when(c.baseline() == cox.Product, "alpha", "cumhaz"), "surv", "n_event"),
		charts: c.curveCharts(func(row int) curveScene {
			return curveScene{subject: subject, curves: curves, time: curve.Time[row], walking: true}
		}),
		predicts: "surv", given: []string{"n_risk", "sum_ratio", "n_event"},
		explain: func(row int) Step {
			return c.baselineStep(curve, row, set(row), sketchSet(likelihood, curve.FirstSet+row), remote)
		},
	}, nil
}

// remoteReference finds whether the baseline's subject is unlike anybody in the data. If so it
// gives the column most to blame, as "karnofsky = 0", and the curve of the usual subject.
func (c *coxAnalysis) remoteReference(stratum int) (setting string, usual *cox.Curve, err error) {
	means, _ := c.design.Pattern("") // a term may be undefined at the means, and then there is no row
	if means.Row == nil || c.model.Stop != stats.Converged {
		return "", nil, nil //nolint:nilerr // the baseline stands without this remark
	}
	furthest := math.Log(3)
	for j, column := range c.model.Kept {
		values := c.design.Columns[column]
		if gap := math.Abs(c.model.Last().Estimate[j] * means.Row[column]); gap > furthest && (slices.Min(values) > 0 || slices.Max(values) < 0) {
			furthest, setting = gap, c.name(j)+" = 0"
		}
	}
	if setting == "" {
		return "", nil, nil
	}
	usual, err = c.model.Predict(means.Row, stratum, c.baseline())
	return setting, usual, err
}

func (c *coxAnalysis) baselineStep(curve *cox.Curve, row int, set cox.RiskSet, sketch setSketch, remote string) Step {
	step := Step{Title: "t = " + c.d.words.time(set.Time)}
	if math.IsNaN(curve.Surv[row]) {
		step.add(withheldLine())
		return step
	}
	cumHaz, surv := 0.0, 1.0
	if row > 0 {
		cumHaz, surv = curve.CumHaz[row-1], curve.Surv[row-1]
	} else {
		step.add(when(remote == "", say("S₀ is the curve of a reference subject, whose every column is 0."), say("S₀ is for %s, far outside the data.", remote)))
	}
	step.add(say("%s at risk %s as %s %s; %s.", count(set.AtRisk), when(set.AtRisk == 1, "counts", "count"), short(set.Sum),
		when(row == 0, "of them", "reference subjects"), c.d.words.happen(set.Events)))
	step.add(sketch.sumLine("HR", set).optional())
	if alpha := prob(math.Exp(-curve.Jump[row])); c.baseline() == cox.Product {
		step.add(when(set.Events == 1,
			working("α = (1 − %s/%s)^(1/%[1]s) = %[3]s", short(set.EventSum), short(set.Sum), alpha),
			working("α solves Σ HR/(1 − α^HR) = %s: %s", short(set.Sum), alpha)),
			result("S₀ = %s × %s = %s", when(row == 0, "1", prob(surv)), alpha, prob(curve.Surv[row])))
	} else {
		jump := count(set.Events) + "/" + short(set.Sum)
		if set.Events > 1 && c.model.Ties == cox.Efron {
			jump = fmt.Sprintf("1/%s + %s1/%s", short(set.Sum), when(set.Events > 2, "… + ", ""), short(set.Sum-(1-1/set.Events)*set.EventSum))
		}
		step.add(working("H₀ = %s + %s = %s", when(row == 0, "0", num(cumHaz)), jump, num(curve.CumHaz[row])),
			result("S₀ = exp(−%s) = %s", num(curve.CumHaz[row]), prob(curve.Surv[row])))
	}
	if row == len(curve.Time)-1 {
		step.add(say("Anyone else's curve is S₀ to the power of their HR."))
	}
	if remote != "" {
		step.add(aside("Nobody has %s. Centring that term, under m, moves S₀ and no HR.", remote))
	}
	return step
}
