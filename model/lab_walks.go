package model

import (
	"cmp"
	"math"
	"slices"

	"github.com/riskset/riskset/stats/dist"
)

// A labCurve is a distribution whose time is stretched and whose hazard is multiplied.
type labCurve struct {
	base                   dist.Distribution
	timeRatio, hazardRatio float64
	style                  Series
}

func (c labCurve) cumHazard(t float64) float64 {
	return c.hazardRatio * c.base.CumHazard(t/c.timeRatio)
}
func (c labCurve) survival(t float64) float64 { return math.Exp(-c.cumHazard(t)) }
func (c labCurve) density(t float64) float64  { return c.hazard(t) * c.survival(t) }

func (c labCurve) hazard(t float64) float64 {
	return c.hazardRatio * c.base.Hazard(t/c.timeRatio) / c.timeRatio
}

func (c labCurve) quantile(p float64) float64 {
	return c.timeRatio * c.base.InverseCumHazard(-math.Log1p(-p)/c.hazardRatio)
}

// A labView is one function of a distribution, as a chart.
type labView struct {
	name, title, label string
	at                 func(c labCurve, t float64) float64
}

var (
	hazardView   = labView{"hazard", "Hazard h(t)", "hazard", labCurve.hazard}
	survivalView = labView{"survival", "Survival S(t)", "survival", labCurve.survival}
	densityView  = labView{"density", "Density f(t)", "density", labCurve.density}
	cumHazView   = labView{"cumhaz", "Cumulative hazard H(t)", "cumulative hazard", labCurve.cumHazard}
	// lifeLeftView suits only curves whose ratios are 1.
	lifeLeftView = labView{"residual-life", "Mean residual life", "time left", func(c labCurve, t float64) float64 { return c.base.MeanResidualLife(t) }}
)

// draw puts the curves on an axis whose top is round, so that it seldom moves when they do.
func (v labView) draw(span float64, curves []labCurve, cursor float64) Chart {
	chart := Chart{Title: v.title, X: vocabulary{}.timeAxis(span), Y: unitAxis(v.label)}
	var top float64
	for _, c := range curves {
		series := c.style
		series.Shape, series.At = Smooth, func(t float64) float64 { return v.at(c, t) }
		chart.Series = append(chart.Series, series)
		// A hazard may soar where nobody is left, which must not flatten the rest.
		last := min(span, c.timeRatio*horizon(c.base, 0.99))
		for i := 1.0; i <= 40; i++ {
			if y := series.At(last * i / 40); y < math.MaxFloat64 {
				top = max(top, y)
			}
		}
	}
	if v.name != survivalView.name && top > 0 {
		chart.Y.Max = math.Ceil(top/roundUp(top/4)) * roundUp(top/4)
	}
	if top == 0 && v.name == lifeLeftView.name {
		chart.Title = facts(chart.Title, "infinite")
	}
	if cursor >= 0 && cursor <= span {
		chart.Cursor = &Point{cursor, v.at(curves[len(curves)-1], cursor)}
	}
	return chart
}

// charts draws fixed curves, with the cursor on the last at a time that depends on the row.
func (l *lab) charts(curves []labCurve, cursor func(row int) float64, views ...labView) []chartSource {
	span := l.span()
	return mapped(views, func(v labView) chartSource {
		return quickChart(v.name, func(row int) Chart { return v.draw(span, curves, cursor(row)) })
	})
}

func noCursor(int) float64 { return math.NaN() }

func (l *lab) curve() labCurve {
	return labCurve{l.Distribution, 1, 1, Series{Label: familyTitle(l.Family())}}
}

func (l *lab) parameterWalk() (walk, error) {
	about := familyFacts[l.Family()]
	var dials []dial
	for i, p := range l.Family().Parameters() {
		next := geometric
		switch p.Range {
		case dist.Share:
			next = evenly(0.05, 0.01, 0.95)
		case dist.Real:
			next = evenly(l.stepOf(i), math.Inf(-1), math.Inf(1))
		}
		dials = append(dials, dial{
			name: symbolled(p.Name, p.Symbol), value: plain(l.Values()[i]),
			turn: func(s *State, by int) error {
				return s.lab.setParameter(i, func(x float64) float64 { return next(x, by) })
			},
			lines: []Line{
				result("%s", about.formula), say("%s", about.parameters[i]),
				say("Now the hazard is %s.", withArticle(hazardShape(l.Distribution))).optional(),
				aside("v shows S, f, H and the life left; d changes the family."),
			},
		})
	}
	curves := []labCurve{l.curve()}
	if !slices.Equal(l.start.Values(), l.Values()) && l.span() == (&lab{Distribution: l.start, start: l.start}).span() {
		curves = []labCurve{{l.start, 1, 1, Series{Label: "at the start", Colour: Neutral, Faint: true, Dash: 2}}, l.curve()}
	}
	return dialWalk("Parameters", dials, l.charts(curves, noCursor, hazardView, survivalView, densityView, cumHazView, lifeLeftView)), nil
}

func withArticle(shape string) string { return when(shape == "bathtub", "a bathtub", shape) }

// stepOf is how far a key moves a parameter that may have either sign.
func (l *lab) stepOf(parameter int) float64 {
	switch {
	case l.Family().WholeLine():
		return roundUp(l.Values()[1] / 4)
	case l.Family() == dist.Gompertz:
		return roundUp(l.Values()[0] / 4)
	}
	return when(parameter == 0, 0.1, 0.25)
}

func (l *lab) functionWalk() (walk, error) {
	times := l.readingTimes()
	return walk{
		table:    l.functionTable(),
		charts:   l.charts([]labCurve{l.curve()}, func(row int) float64 { return times[row] }, survivalView, hazardView, densityView, cumHazView, lifeLeftView),
		predicts: "hazard", given: []string{"density", "surv"},
		mistakes: func(row int) []mistake {
			f, s := l.Density(times[row]), l.Survival(times[row])
			return []mistake{{f * s, "Divide f by S: the hazard is a rate among those left."}, {f / (1 - s), "Divide by S, the share still at risk, not by 1 − S."}}
		},
		explain: func(row int) Step {
			t := times[row]
			return Step{Title: "t = " + plain(t), Lines: []Line{
				say("%s%% are left. f is the rate of failure among all, h among those left.", fixed(100*l.Survival(t), 1)),
				result("h = f/S = %s/%s = %s", num(l.Density(t)), num(l.Survival(t)), num(l.Hazard(t))),
				working("H = −log %s = %s", num(l.Survival(t)), num(l.CumHazard(t))),
				say("Their mean time left is %s.", lasting(l.MeanResidualLife(t))).optional(),
				aside("H is the area under h so far, and S the area under f still to come."),
			}}
		},
	}, nil
}

func (l *lab) shapeWalk() (walk, error) {
	shown := make([]*lab, len(presets))
	for i, p := range presets {
		d, err := dist.New(p.family, p.values...)
		if err != nil {
			return walk{}, err
		}
		shown[i] = &lab{l.job, d, d}
	}
	return walk{
		table: &Table{Title: "Shapes of hazard", Rows: len(presets), Columns: []Column{
			textCol("shape", "hazard", func(row int) string { return presets[row].name }),
			textCol("dist", "an example", func(row int) string { return familyTitle(presets[row].family) }),
		}},
		charts: mapped([]labView{hazardView, survivalView, densityView, cumHazView, lifeLeftView}, func(v labView) chartSource {
			return quickChart(v.name, func(row int) Chart { return v.draw(20, []labCurve{shown[row].curve()}, math.NaN()) })
		}),
		explain: func(row int) Step {
			return Step{Title: presets[row].name + " hazard", Lines: []Line{
				say("%s", presets[row].example),
				say("The survival curves (v) differ far less than the hazards do.").optional(),
				aside("Enter opens it, so that you can move its parameters."),
			}}
		},
		choose: func(row int) Action {
			return change(func(s *State) {
				s.lab.family, s.lab.preset, s.lab.parameters = "", presets[row].name, ""
				s.showTab("parameters")
			})
		},
	}, nil
}

// The ratios that are shown until others are chosen.
const usualTimeRatio, usualHazardRatio = 2, 0.5

// ratioCurves are the distribution under its time ratio, and under its hazard ratio.
func (l *lab) ratioCurves() (stretched, multiplied labCurve) {
	timeRatio, hazardRatio := cmp.Or(timeRatioSetting.amountIn(l.State), usualTimeRatio), cmp.Or(hazardRatioSetting.amountIn(l.State), usualHazardRatio)
	return labCurve{l.Distribution, timeRatio, 1, Series{Label: "time × " + plain(timeRatio), Colour: 1, Dash: 1}},
		labCurve{l.Distribution, 1, hazardRatio, Series{Label: "hazard × " + plain(hazardRatio), Colour: 2, Dash: 2}}
}

// implied gives, at a quantile of the base, how a curve's own quantile and hazard compare with the base's.
func (c labCurve) implied(p float64) (timeRatio, hazardRatio float64) {
	t := c.base.Quantile(p)
	return c.quantile(p) / t, c.hazard(t) / c.base.Hazard(t)
}

func (l *lab) ratioTable() *Table {
	stretched, multiplied := l.ratioCurves()
	var labels []string
	var tables []*Table
	for i, c := range []labCurve{stretched, multiplied} {
		if []string{l.lab.timeRatio, l.lab.hazardRatio}[i] == "" {
			continue
		}
		labels, tables = append(labels, c.style.Label), append(tables, &Table{Title: "The second curve against the first, at the first's quartiles", Rows: len(quartiles), Columns: []Column{
			sliceCol("prob", "share", timeColumn, quartiles),
			sliceCol("time", "time", numberColumn, mapped(quartiles, c.quantile)),
			numberCol("time_ratio", "time ratio", numberColumn, func(row int) float64 { ratio, _ := c.implied(quartiles[row]); return ratio }),
			numberCol("hazard_ratio", "hazard ratio", numberColumn, func(row int) float64 { _, ratio := c.implied(quartiles[row]); return ratio }),
		}})
	}
	return stacked("curve", labels, tables)
}

func (l *lab) ratioWalk() (walk, error) {
	stretched, multiplied := l.ratioCurves()
	_, earlyHazard := stretched.implied(0.25)
	_, lateHazard := stretched.implied(0.75)
	earlyTime, _ := multiplied.implied(0.25)
	lateTime, _ := multiplied.implied(0.75)
	course := func(name string, early, late float64) Line {
		if math.Abs(early-late) < 1e-9*early {
			return say("Here that is also a constant %s, of %s.", name, num(early))
		}
		return say("The %s is not constant: %s at the lower quartile, %s at the upper.", name, num(early), num(late))
	}
	only := aside("Only for the Weibull and the exponential are the two ratios one model.")
	dials := []dial{
		timeRatioSetting.dial(l.State, usualTimeRatio, geometric,
			say("A time ratio stretches the curve sideways."), result("S₁(t) = S(t/%s); median %s", plain(stretched.timeRatio), lasting(stretched.quantile(0.5))),
			course("hazard ratio", earlyHazard, lateHazard), only),
		hazardRatioSetting.dial(l.State, usualHazardRatio, geometric,
			say("A hazard ratio scales the hazard at every time."), result("S₁(t) = S(t)^%s; median %s", plain(multiplied.hazardRatio), lasting(multiplied.quantile(0.5))),
			course("time ratio", earlyTime, lateTime), only),
	}
	return dialWalk("Two ways to change a distribution", dials, l.charts([]labCurve{l.curve(), stretched, multiplied}, noCursor, survivalView, hazardView, densityView, cumHazView)), nil
}
