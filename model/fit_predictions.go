package model

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/riskset/riskset/model/internal/formula"
	"github.com/riskset/riskset/stats"
	"github.com/riskset/riskset/stats/dist"
	"github.com/riskset/riskset/stats/parametric"
)

// A forecast is one fit's distribution for each pattern.
type forecast struct {
	*fitting
	fit         fitted
	patterns    []pattern
	predictions []*parametric.Prediction
}

func (f *fitting) addPredictions(r *Report) error {
	asked := len(f.State.terms.patterns) > 0
	if asked { // so that a mistake in a pattern is met at once
		if _, err := f.patterns(f.terms); err != nil {
			return err
		}
	}
	forecaster := func() (func(fitted) forecast, error) {
		patterns, err := f.patterns(f.terms)
		r.noteDefaults(patterns)
		return func(fit fitted) forecast {
			return forecast{f, fit, patterns, mapped(patterns, func(p pattern) *parametric.Prediction { return fit.model.Predict(f.confidenceLevel(), p.Row...) })}
		}, err
	}
	table := func(name string, usual bool, build func(forecast) *Table) {
		when(usual, r.table, r.tableOnRequest)(name, func() (*Table, error) {
			forecastOf, err := forecaster()
			return unless(err, func() *Table { return f.eachFit(func(fit fitted) *Table { return build(forecastOf(fit)) }) })()
		})
	}
	tab := func(name, title string, open func(forecast) walk) {
		f.fitTab(r, name, title, func(fit fitted) (walk, error) {
			forecastOf, err := forecaster()
			if err != nil {
				return walk{}, err
			}
			return open(forecastOf(fit)), nil
		})
	}
	table("predictions", asked || !f.hasTerms(), forecast.summaryTable)
	table("quantiles", false, forecast.quantileTable)
	table("at", len(f.times) > 0, forecast.atTable)
	tab("predictions", "Predictions", forecast.summaryWalk)
	tab("at", "At times", forecast.atWalk)
	return nil
}

func (c forecast) eachPattern(table func(p *parametric.Prediction) *Table) *Table {
	return stacked("pattern", mapped(c.patterns, func(p pattern) string { return p.label }), mapped(c.predictions, table))
}

func (c forecast) method() string { return "delta method, " + percent(c.confidenceLevel()) + " limits" }

func (c forecast) summaryTable() *Table {
	return c.eachPattern(func(p *parametric.Prediction) *Table {
		median, mean := p.Quantile(0.5), p.Mean()
		return &Table{Title: "Median and mean, " + c.method(), Rows: 1, Columns: slices.Concat(
			spreadCols("median", "median", "median_", numberColumn, func(int) stats.Estimate { return median }),
			spreadCols("mean", "mean", "mean_", numberColumn, func(int) stats.Estimate { return mean }),
		)}
	})
}

func (c forecast) quantileTable() *Table {
	return c.eachPattern(func(p *parametric.Prediction) *Table {
		found := mapped(quartiles, p.Quantile)
		return &Table{Title: "Quartiles, " + c.method(), Rows: len(found), Columns: append([]Column{sliceCol("prob", "share", timeColumn, quartiles)},
			spreadCols("time", "time", "", numberColumn, func(row int) stats.Estimate { return found[row] })...)}
	})
}

func (c forecast) atTable() *Table {
	times := c.readingTimes(c.lastTime())
	return c.eachPattern(func(p *parametric.Prediction) *Table {
		found := mapped(times, p.Survival)
		return &Table{Title: "Fitted survival, " + c.method() + " on the log-log scale", Rows: len(times), Columns: slices.Concat(
			[]Column{sliceCol("time", "time", timeColumn, times)},
			estimateCols("surv", "S(t)", func(row int) stats.Estimate { return found[row] }),
			[]Column{sliceCol("hazard", "h(t)", coefColumn, mapped(times, p.Distribution.Hazard))},
		)}
	})
}

// shown leaves out a column of patterns that says only "all".
func (c forecast) shown(table *Table) *Table {
	if !c.hasTerms() {
		table.Columns = table.Columns[1:]
	}
	return table
}

// charts draw every pattern's curve, with the cursor on one of them.
func (c forecast) charts(at func(row int) (pattern int, time float64)) []chartSource {
	last := c.lastTime()
	return mapped(curveViews[:4], func(view curveView) chartSource {
		return quickChart(view.name, func(row int) Chart {
			focus, t := at(row)
			chart := Chart{Title: facts(view.title, c.title(c.fit), when(c.band && view.from != nil, percent(c.confidenceLevel())+" band", "")), X: c.d.words.timeAxis(last), Y: view.y}
			if p := c.predictions[focus]; view.from != nil {
				chart.Series = []Series{{
					Shape: Band, Colour: focus,
					At:    func(t float64) float64 { return view.from(p.Survival(t).Lower) },
					Upper: func(t float64) float64 { return view.from(p.Survival(t).Upper) },
				}}
			}
			for i, p := range c.predictions {
				chart.Series = append(chart.Series, Series{Label: when(c.hasTerms(), c.patterns[i].label, ""), Shape: Smooth, Colour: i, At: viewOf(p.Distribution, view)})
			}
			if t >= 0 && t <= last {
				chart.Cursor = &Point{t, viewOf(c.predictions[focus].Distribution, view)(t)}
			}
			return chart
		})
	})
}

func viewOf(d dist.Distribution, view curveView) func(float64) float64 {
	if view.from == nil {
		return d.Hazard
	}
	return func(t float64) float64 { return view.from(d.Survival(t)) }
}

// beyond warns of a time that the data do not reach.
func (c forecast) beyond(step *Step, what string, t, last float64) {
	if t > last {
		step.add(say("%s lies past follow-up, so it rests on the shape of the %s alone.", what, familyTitle(c.fit.family)).optional())
	}
}

func (c forecast) stepFor(i int) Step {
	return Step{Title: when(c.hasTerms(), c.patterns[i].label, c.title(c.fit))}
}

func (c forecast) summaryWalk() walk {
	level, last := c.confidenceLevel(), c.lastTime()
	medians := mapped(c.predictions, func(p *parametric.Prediction) stats.Estimate { return p.Quantile(0.5) })
	charts := c.charts(func(row int) (int, float64) { return row, medians[row].Value })
	return walk{
		table: c.shown(c.summaryTable()), wide: true, knob: c.patternKnob(c.terms, c.patterns, func(row int) int { return row }),
		charts: slices.Concat(charts[:2], c.covariateCharts(c.fit, c.patterns), charts[2:]),
		explain: func(row int) Step {
			p, step := c.predictions[row], c.stepFor(row)
			if math.IsInf(medians[row].Value, 1) {
				step.add(say("More than half never fail under this model, so there is no median."))
			} else {
				step.add(say("Half get past %s (%s).", c.lasting(medians[row].Value), within(medians[row], level)))
			}
			step.add(say("A quarter fail by %s and three quarters by %s; the mean is %s.", lasting(p.Distribution.Quantile(0.25)), lasting(p.Distribution.Quantile(0.75)), c.lasting(p.Distribution.Mean())))
			c.beyond(&step, "The median", medians[row].Value, last)
			if held := c.patterns[row].held(); held != "" {
				step.add(aside("Held at %s.", held))
			}
			return step
		},
	}
}

func (c forecast) atWalk() walk {
	last := c.lastTime()
	times := c.readingTimes(last)
	at := func(row int) (int, float64) { return row / len(times), times[row%len(times)] }
	return walk{
		table: c.shown(c.atTable()), charts: c.charts(at), knob: c.patternKnob(c.terms, c.patterns, func(row int) int { return row / len(times) }),
		explain: func(row int) Step {
			i, t := at(row)
			p, step := c.predictions[i], c.stepFor(i)
			s := p.Survival(t)
			step.add(say("By the model, %s%% get past %s.", fixed(100*s.Value, 1), c.d.words.time(t)),
				result("S(%s) = exp(−%s) = %s", plain(t), num(p.Distribution.CumHazard(t)), prob(s.Value)),
				working("%s limits %s to %s", percent(c.confidenceLevel()), prob(s.Lower), prob(s.Upper)))
			c.beyond(&step, "This", t, last)
			step.add(aside("Choose other times under s."))
			return step
		},
	}
}

// plottedInput is the numeric column to draw time against, or nil.
func (f *fitting) plottedInput() *formula.Input {
	for _, in := range append([]*formula.Input{f.terms.design.Input(f.State.terms.varied)}, f.terms.design.Inputs...) {
		if in != nil && in.Levels == nil && !f.terms.isBinary(in) {
			return in
		}
	}
	return nil
}

// covariateCharts draws each row's time against a numeric column, if the terms have one, with the
// fitted median through them. The median is for the pattern of the cursor's row, or for the default.
func (f *fitting) covariateCharts(fit fitted, patterns []pattern) []chartSource {
	in := f.plottedInput()
	if in == nil {
		return nil
	}
	return []chartSource{{"covariate", func() (drawing, error) {
		s, values, span := f.d.parts()[fit.group], in.Values(), in.Range()
		usual, err := f.terms.design.Pattern("")
		seen := Series{Label: f.d.words.noun, Shape: Dots, Colour: fit.group}
		censored := Series{Label: "censored", Shape: Segments, Colour: fit.group}
		for i := 0; i < s.Len(); i += 1 + s.Len()/mostDots {
			left, right := s.Interval(i)
			if at := (Point{values[s.Row[i]], left}); s.Event[i] {
				seen.Points = append(seen.Points, Point{at.X, left + (right-left)/2})
			} else {
				censored.Segments = append(censored.Segments, Segment{at, at, CensorMark})
			}
		}
		logged := containsName(mapped(f.terms.design.Formula.Variables(), formula.Variable.String), formula.Log(in.Column).String())
		last := f.lastTime()
		lowest := last
		for _, p := range seen.Points {
			lowest = min(lowest, p.Y)
		}
		return func(row int) Chart {
			base := usual
			if patterns != nil {
				base = patterns[row].Pattern
			}
			// With every column named, no point of the line has to find a mean again.
			base.Given, base.Defaults = slices.Concat(base.Given, base.Defaults), nil
			median := func(x float64) float64 {
				p, err := f.terms.design.Pattern(base.With(in.Column, literal(x)))
				return when(err == nil, fit.model.Distribution(p.Row...).Quantile(0.5), math.NaN())
			}
			chart := Chart{
				Title: facts(fmt.Sprintf("Time against %s", in.Column), f.title(fit), when(len(f.terms.design.Inputs) > 1, "other terms held", "")),
				X:     Axis{Label: in.Column, Min: span.Min, Max: span.Max, Log: logged}, Y: Axis{Label: f.d.words.timeAxis(last).Label, Max: last},
				Series: []Series{seen, {Label: "fitted median", Shape: Smooth, Colour: fit.group + 1, At: median}},
			}
			if fit.family.LogTime() { // on which the model is a straight line
				chart.Title, chart.Y.Min, chart.Y.Log = chart.Title+" · log scale", lowest/1.2, true
			}
			if len(censored.Segments) > 0 {
				chart.Series = slices.Insert(chart.Series, 0, censored)
			}
			if x, err := strconv.ParseFloat(base.Value(in.Column), 64); err == nil && patterns != nil {
				chart.Cursor = &Point{x, median(x)}
			}
			return chart
		}, err
	}}}
}
