package model

import (
	"math"
	"slices"

	"github.com/riskset/riskset/stats"
	"github.com/riskset/riskset/stats/dist"
	"github.com/riskset/riskset/stats/parametric"
)

// observed draws the groups' curves as the data alone give them.
func (f *fitting) observed() *curvePicture {
	if f.d.shape == rightCensored {
		return (&kaplanMeier{survey: f.survey, curves: f.d.curves()}).picture()
	}
	if t, err := f.turnbull(); err == nil {
		return t.picture()
	}
	// Intervals with late entry have no curve of their own, so the fitted ones are drawn alone.
	return &curvePicture{survey: f.survey, method: "fitted", last: f.lastTime(), estimate: func(g int) plotted {
		return plotted{group: g, surv: func(float64) stats.Estimate { return unknown }}
	}}
}

// averageCumHazard is −log of the mean of a regression's curves over its sample, between
// points at which it was computed.
func (f *fitting) averageCumHazard(fit fitted) func(float64) float64 {
	type averagesOf designKey
	averages := recall(&f.d.memo, averagesOf(f.terms.key), func() *memo { return &memo{limit: mostCurves * len(familyFacts)} })
	last := f.lastTime()
	type key struct {
		label string
		last  float64
	}
	heights := recall(averages, key{f.label(fit), last}, func() []float64 {
		survival, heights := fit.model.AverageSurvival(f.d.parts()[fit.group]), make([]float64, 121)
		for i := range heights {
			// The points crowd towards 0, where curves bend most.
			heights[i] = -math.Log(survival(last * math.Pow(float64(i)/120, 2)))
		}
		return heights
	})
	return func(t float64) float64 {
		if !(t >= 0) {
			return math.NaN()
		}
		i := min(int(120*math.Sqrt(min(1, t/last))), 119)
		before, after := last*math.Pow(float64(i)/120, 2), last*math.Pow(float64(i+1)/120, 2)
		return heights[i] + (heights[i+1]-heights[i])*(t-before)/(after-before)
	}
}

// fitSeries is a fit's curve, or for a regression the average of its subjects' curves.
func (f *fitting) fitSeries(fit fitted, view curveView) Series {
	series := fit.series(view, when(len(f.groups) > 1, f.d.legend(fit.group), ""), false)
	if f.hasTerms() {
		h, step := f.averageCumHazard(fit), f.lastTime()/60
		series.Label += ", averaged"
		series.At = func(t float64) float64 {
			if view.from == nil {
				return (h(t+step) - h(max(0, t-step))) / (t + step - max(0, t-step))
			}
			return view.from(math.Exp(-h(t)))
		}
	}
	return series
}

// curveCharts draw the family of the cursor's row over the data's own curves, for each group.
func (f *fitting) curveCharts(at func(row int) fitted) []chartSource {
	return mapped(curveViews, func(view curveView) chartSource {
		return chartSource{view.name, func() (drawing, error) {
			groups, _ := drawn(f.groups, f.groups[0])
			if f.hasTerms() { // so that no step waits for an average
				inParallel(slices.DeleteFunc(slices.Clone(f.fits), func(fit fitted) bool { return !slices.Contains(groups, fit.group) }), f.averageCumHazard)
			}
			base := f.observed().chart(view, func(row int) place { return place{group: at(row).group, time: math.NaN()} })
			return withSeries(base, func(row int) []Series {
				groups, _ := drawn(f.groups, at(row).group)
				var series []Series
				for _, fit := range f.fits {
					if fit.family == at(row).family && slices.Contains(groups, fit.group) {
						series = append(series, f.fitSeries(fit, view))
					}
				}
				return series
			}).load()
		}}
	})
}

// An examination is the checks of one fit.
type examination struct {
	*parametric.Check
	// naive ignores censoring. It is nil if it has no maximum.
	naive *parametric.Model
}

func (f *fitting) examine() ([]examination, error) {
	type key struct {
		designKey
		fits []string
	}
	return remember(&f.d.memo, key{f.terms.key, mapped(f.fits, f.label)}, func() ([]examination, error) {
		all := make([]examination, len(f.fits))
		for i, fit := range f.fits {
			check, err := fit.model.Check(f.ctx)
			if err != nil {
				return nil, err
			}
			all[i].Check = check
			all[i].naive, _ = parametric.Fit(f.ctx, f.d.parts()[fit.group], f.terms.design.Covariates, parametric.Options{Family: fit.family, IgnoreCensoring: true})
		}
		return all, f.ctx.Err()
	})
}

// typicalMedian is a model's median with every column at its mean, given survival to --after.
func (v survey) typicalMedian(m *parametric.Model) float64 {
	if m == nil || slices.Contains(m.Search.Unbounded[:1+len(m.Kept)], true) {
		return math.NaN()
	}
	d := m.Central()
	return d.InverseCumHazard(when(v.after() > 0, d.CumHazard(v.after()), 0) + math.Ln2)
}

func (f *fitting) addChecks(r *Report) {
	r.tableOnRequest("checks", func() (*Table, error) {
		all, err := f.examine()
		return unless(err, func() *Table { return f.checkTable(all) })()
	})
	r.tableOnRequest("residuals", f.residualTable)
	r.tab("checks", "Checks", f.checkWalk)
}

func (f *fitting) checkTable(all []examination) *Table {
	return &Table{Title: "KS distance of the Cox-Snell residuals; the median with and without regard to censoring", Rows: len(all), Columns: append(
		fitCols(f.d, func(row int) fitted { return f.fits[row] }),
		numberCol("ks", "KS", probColumn, func(row int) float64 { return all[row].Distance }),
		sliceCol("median", "median", numberColumn, mapped(f.fits, func(fit fitted) float64 { return f.typicalMedian(fit.model) })),
		sliceCol("naive_median", "naive", numberColumn, mapped(all, func(e examination) float64 { return f.typicalMedian(e.naive) })),
	)}
}

func (f *fitting) residualTable() (*Table, error) {
	var failure error
	table := f.eachFit(func(fit fitted) *Table {
		s := f.d.parts()[fit.group]
		residuals, err := fit.model.CoxSnell(f.ctx)
		if err != nil {
			failure = err
		}
		order := inFileOrder(s)
		col := func(name, head string, values []float64) Column {
			return numberCol(name, head, probColumn, func(row int) float64 { return values[order[row]] })
		}
		table := &Table{Title: "Cox-Snell residuals: the fitted cumulative hazard at each time", Rows: s.Len(), Columns: []Column{
			numberCol("row", "row", countColumn, func(row int) float64 { return float64(f.d.subject(s.Row[order[row]])) }),
			numberCol("event", "event", countColumn, func(row int) float64 { return when(s.Event[order[row]], 1.0, 0) }),
			col("cox_snell", "Cox-Snell", residuals.Time),
		}}
		if s.Right != nil {
			table.Columns = append(table.Columns, col("cox_snell_right", "at the right end", residuals.Right))
		}
		if s.Entry != nil {
			table.Columns = append(table.Columns, col("cox_snell_entry", "at entry", residuals.Entry))
		}
		return table
	})
	return table, failure
}

func (f *fitting) checkWalk() (walk, error) {
	all, err := f.examine()
	if err != nil {
		return walk{}, err
	}
	at := func(row int) fitted { return f.fits[row] }
	curves := f.curveCharts(at)[0]
	naive := withSeries(curves, func(row int) []Series {
		if all[row].naive == nil {
			return nil
		}
		survival := all[row].naive.AverageSurvival(f.d.parts()[f.fits[row].group])
		return []Series{{Label: "ignoring censoring", Shape: Smooth, Colour: Neutral, Dash: 2, At: survival}}
	})
	naive.name = "naive"
	return walk{
		table: f.checkTable(all),
		charts: []chartSource{
			quickChart("probability", func(row int) Chart { return f.probabilityPlot(at(row), all[row].Check) }),
			quickChart("cox-snell", func(row int) Chart { return f.residualPlot(at(row), all[row].Check) }),
			curves, naive,
		},
		explain: func(row int) Step { return Step{Title: f.title(at(row)), Lines: f.checkLines(at(row), all[row])} },
	}, nil
}

// checkLines explain the chart that is on show.
func (f *fitting) checkLines(fit fitted, e examination) []Line {
	distance := result("KS distance = %s", prob(e.Distance))
	if math.IsNaN(e.Distance) {
		distance = say("Here the data give no curve of their own to compare with.")
	}
	switch f.chart {
	case "cox-snell":
		return []Line{
			say("Each time becomes its fitted H(t). If the model is right these are unit exponential, so their own H follows the diagonal."), distance,
			aside("That is the widest gap between their survival curve and exp(−r). It has no p-value, since the model was fitted to them."),
		}
	case "survival":
		return []Line{say("The model's curve%s should run through the steps that the data alone give.", when(f.hasTerms(), ", averaged over the sample,", "")), aside("Gaps matter less on the right, where few are at risk.")}
	case "naive":
		totals := f.d.totalsOf([]int{fit.group})
		if f.d.shape == rightCensored && totals.Events == totals.Subjects {
			return []Line{say("No time is censored here, so ignoring censoring changes nothing.")}
		}
		return []Line{
			say("The naive fit takes every recorded time as %s.", when(f.d.shape == rightCensored, "an event, and so is too gloomy", "exact, and an interval at its middle")),
			result("median %s, against %s", f.lasting(f.typicalMedian(e.naive)), lasting(f.typicalMedian(fit.model))),
		}
	}
	return []Line{
		say("On these axes every %s is a straight line. Scatter is chance; a steady bend speaks against it.", familyTitle(fit.family)), distance,
		aside("%s", when(f.hasTerms(), "Each time is first moved to that of a subject with average covariates.", "v shows the other checks.")),
	}
}

// residualPoints are the residuals with their own cumulative hazard, half-way up each step.
func residualPoints(c *parametric.Check) []Point {
	return scatter(len(c.Residual), func(i int) Point {
		return Point{c.Residual[i], -math.Log((c.Before[i] + c.After[i]) / 2)}
	})
}

func (f *fitting) residualPlot(fit fitted, c *parametric.Check) Chart {
	return Chart{
		Title: facts("Cox-Snell residuals and their cumulative hazard", f.title(fit)), X: amountAxis("residual"), Y: amountAxis("cumulative hazard"),
		Series: []Series{
			{Label: "if the model is right", Shape: Smooth, Colour: Neutral, At: func(r float64) float64 { return r }},
			{Shape: Dots, Colour: fit.group, Points: residualPoints(c)},
		},
	}
}

// paper is the scale of the cumulative hazard on which a family is a straight line.
func paper(d dist.Distribution) (label string, scale func(cumHazard float64) float64) {
	standard := func(family dist.Family) func(float64) float64 {
		unit, _ := dist.New(family, 0, 1) // a location and a scale that are in range
		return unit.InverseCumHazard
	}
	switch d.Family() {
	case dist.Exponential:
		return "−log S", func(h float64) float64 { return h }
	case dist.Weibull, dist.Extreme:
		return "log(−log S)", standard(dist.Extreme)
	case dist.Lognormal, dist.Gaussian:
		return "the normal score of 1 − S", standard(dist.Gaussian)
	case dist.Loglogistic, dist.Logistic:
		return "the log odds of 1 − S", standard(dist.Logistic)
	}
	return "the fitted quantile of 1 − S", d.InverseCumHazard
}

func (f *fitting) probabilityPlot(fit fitted, c *parametric.Check) Chart {
	d := fit.model.Central()
	label, scale := paper(d)
	x := Axis{Label: f.d.words.timeAxis(1).Label, Log: slices.Contains([]dist.Family{dist.Weibull, dist.Lognormal, dist.Loglogistic}, fit.family)}
	return Chart{
		Title: facts(capitalised(f.title(fit))+" probability plot", label), X: x, Y: Axis{Label: label},
		Series: []Series{
			{Label: "fitted", Shape: Smooth, Colour: Neutral, At: func(t float64) float64 { return scale(d.CumHazard(t)) }},
			{Shape: Dots, Colour: fit.group, Points: mapped(residualPoints(c), func(p Point) Point { return Point{d.InverseCumHazard(p.X), scale(p.Y)} })},
		},
	}
}
