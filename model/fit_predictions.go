package model

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/riskset/riskset/model/internal/formula"
	"github.com/riskset/riskset/stats"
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
			return forecast{f, fit, patterns, mapped(patterns, func(p pattern) *parametric.Prediction { return f.predict(fit, p.Row...) })}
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

// predict is conditional on survival to --after. Late entry alone sets no condition.
func (f *fitting) predict(fit fitted, row ...float64) *parametric.Prediction {
	return fit.model.Predict(f.confidenceLevel(), row...).Given(f.after())
}

func (v survey) after() float64 { return v.d.cohort.Roles.After }

// condition is ", given survival to 200", or empty.
func (v survey) condition() string {
	return when(v.after() > 0, ", given survival to "+plain(v.after()), "")
}

func (c forecast) eachPattern(table func(p *parametric.Prediction) *Table) *Table {
	return stacked("pattern", mapped(c.patterns, func(p pattern) string { return p.label }), mapped(c.predictions, table))
}

func (c forecast) method() string { return "delta method, " + percent(c.confidenceLevel()) + " limits" }

func (c forecast) summaryTable() *Table {
	return c.eachPattern(func(p *parametric.Prediction) *Table {
		median, mean := p.Quantile(0.5), p.Mean()
		return &Table{Title: "Median and mean" + c.condition() + ", " + c.method(), Rows: 1, Columns: slices.Concat(
			spreadCols("median", "median", "median_", numberColumn, func(int) stats.Estimate { return median }),
			spreadCols("mean", "mean", "mean_", numberColumn, func(int) stats.Estimate { return mean }),
		)}
	})
}

func (c forecast) quantileTable() *Table {
	return c.eachPattern(func(p *parametric.Prediction) *Table {
		found := mapped(quartiles, p.Quantile)
		return &Table{Title: "Quartiles" + c.condition() + ", " + c.method(), Rows: len(found), Columns: append([]Column{sliceCol("prob", "share", timeColumn, quartiles)},
			spreadCols("time", "time", "", numberColumn, func(row int) stats.Estimate { return found[row] })...)}
	})
}

// timesAhead are the times asked for, or else round ones that the condition has not already passed.
func (c forecast) timesAhead() []float64 {
	words := c.d.words
	words.start = max(words.start, c.after())
	return c.timesToRead(words, c.lastTime())
}

func (c forecast) atTable() *Table {
	times := c.timesAhead()
	return c.eachPattern(func(p *parametric.Prediction) *Table {
		found := mapped(times, p.Survival)
		return &Table{Title: "Fitted survival" + c.condition() + ", " + c.method() + " on the log-log scale", Rows: len(times), Columns: slices.Concat(
			[]Column{sliceCol("time", "time", timeColumn, times)},
			estimateCols("surv", "S(t)", func(row int) stats.Estimate { return found[row] }),
			[]Column{sliceCol("hazard", "h(t)", coefColumn, mapped(times, c.viewOf(p, curveView{})))},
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
				chart.Series = append(chart.Series, Series{Label: when(c.hasTerms(), c.patterns[i].label, ""), Shape: Smooth, Colour: i, At: c.viewOf(p, view)})
			}
			if y := c.viewOf(c.predictions[focus], view)(t); t >= 0 && t <= last && !math.IsNaN(y) {
				chart.Cursor = &Point{t, y}
			}
			return chart
		})
	})
}

func (c forecast) viewOf(p *parametric.Prediction, view curveView) func(float64) float64 {
	if view.from == nil {
		return func(t float64) float64 { return when(t < c.after(), math.NaN(), p.Distribution.Hazard(t)) }
	}
	return func(t float64) float64 { return view.from(math.Exp(-p.CumHazard(t))) }
}

// withheld explains a prediction that has no value.
func (c forecast) withheld() Line {
	if c.fit.model.Search.Stop == stats.Unbounded {
		return withheldLine()
	}
	return say("This pattern lies too far beyond the data for a figure.")
}

// spreadLine gives the outer quartiles, as far as they are ever reached, and the mean.
func (c forecast) spreadLine(p *parametric.Prediction) Line {
	first, third, mean := p.Quantile(0.25).Value, p.Quantile(0.75).Value, c.lasting(p.Mean().Value)
	switch {
	case math.IsInf(first, 1):
		return say("Fewer than a quarter ever fail, so the mean is infinite.")
	case math.IsInf(third, 1):
		return say("A quarter fail by %s. More than a quarter never do, so the mean is infinite.", c.lasting(first))
	}
	return say("A quarter fail by %s and three quarters by %s; the mean is %s.", num(first), num(third), mean)
}

// amongWhom starts a sentence on a share, as in "Of those who reach 200 days, half".
func (c forecast) amongWhom(share string) string {
	return when(c.after() > 0, "Of those who reach "+c.d.words.time(c.after())+", "+share, capitalised(share))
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
			switch median := medians[row]; {
			case math.IsNaN(median.Value):
				step.add(c.withheld())
			case math.IsInf(median.Value, 1):
				step.add(say("%s never fail under this model, so there is no median.", c.amongWhom("more than half")), c.spreadLine(p))
			default:
				step.add(say("%s get past %s (%s).", c.amongWhom("half"), c.lasting(median.Value), within(median, level)), c.spreadLine(p))
				c.beyond(&step, "The median", median.Value, last)
			}
			if held := c.patterns[row].held(); held != "" {
				step.add(aside("Held at %s.", held))
			}
			return step
		},
	}
}

func (c forecast) atWalk() walk {
	last := c.lastTime()
	times := c.timesAhead()
	at := func(row int) (int, float64) { return row / len(times), times[row%len(times)] }
	return walk{
		table: c.shown(c.atTable()), charts: c.charts(at), knob: c.patternKnob(c.terms, c.patterns, func(row int) int { return row / len(times) }),
		explain: func(row int) Step {
			i, t := at(row)
			p, step := c.predictions[i], c.stepFor(i)
			s := p.Survival(t)
			if math.IsNaN(s.Value) {
				step.add(c.withheld())
				return step
			}
			sum := fmt.Sprintf("S(%s) = exp(−%s)", plain(t), num(p.CumHazard(t)))
			if from := c.after(); from > 0 && t > from {
				sum = fmt.Sprintf("S(%s)/S(%s) = %s/%s", plain(t), plain(from), num(p.Distribution.Survival(t)), num(p.Distribution.Survival(from)))
			}
			step.add(say("%s get past %s, by the model.", c.amongWhom(fixed(100*s.Value, 1)+"%"), c.d.words.time(t)),
				result("%s = %s", sum, prob(s.Value)),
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
				return when(err == nil, f.predict(fit, p.Row...).Quantile(0.5).Value, math.NaN())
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
