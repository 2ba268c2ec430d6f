package model

import (
	"fmt"
	"math"
	"slices"

	"github.com/riskset/riskset/model/internal/formula"
	"github.com/riskset/riskset/stats"
	"github.com/riskset/riskset/stats/cox"
)

// proportionality has a test for each term, and then the global one.
func (c *coxAnalysis) proportionality() ([]labelledTest, error) {
	return remember(&c.d.memo, c.fitKey(c.regression), func() ([]labelledTest, error) {
		each, global, err := c.model.Proportionality(c.ctx, c.design.Groups())
		tests := make([]labelledTest, len(each))
		for i, test := range each {
			tests[i] = labelledTest{c.design.Blocks[i].Name, test}
		}
		return append(tests, labelledTest{"GLOBAL", global}), err
	})
}

func (c *coxAnalysis) proportionalityTable() (*Table, error) {
	tests, err := c.proportionality()
	return testTable("Score test of proportional hazards, on the Kaplan-Meier time scale", "term", tests), err
}

func (c *coxAnalysis) proportionalityWalk() (walk, error) {
	table, err := c.proportionalityTable()
	if err != nil {
		return walk{}, err
	}
	tests, _ := c.proportionality()
	worst := 0
	for term, test := range tests[:len(tests)-1] {
		if test.P < tests[worst].P || math.IsNaN(tests[worst].P) {
			worst = term
		}
	}
	termOf := func(row int) int { return when(row == len(tests)-1, worst, row) }
	logLog := chartSource{"loglog", func() (drawing, error) {
		curves := c.observed(c.checkGroups())
		view := curveViews[slices.IndexFunc(curveViews, func(v curveView) bool { return v.name == "loglog" })]
		return func(int) Chart {
			return c.drawCurves(view, curveScene{subject: "Kaplan-Meier, parallel if proportional", curves: curves, time: math.NaN()})
		}, nil
	}}
	return walk{
		table: table, charts: []chartSource{c.driftChart(true, termOf), c.driftChart(false, termOf), logLog},
		remedies: func(row int) []Item {
			if !c.drifts(tests[row]) {
				return nil
			}
			return c.driftRemedies(termOf(row))
		},
		explain: func(row int) Step {
			return Step{Title: tests[row].label, Lines: c.proportionalityLines(tests[row], row == len(tests)-1)}
		},
	}, nil
}

func (c *coxAnalysis) drifts(test labelledTest) bool { return test.P < 1-c.confidenceLevel() }

func (c *coxAnalysis) proportionalityLines(test labelledTest, global bool) []Line {
	lines := []Line{say("Does %s drift with time?", when(global, "any hazard ratio", "the hazard ratio for "+test.label))}
	if math.IsNaN(test.P) {
		return append(lines, say("There is no test: the term is left out or unbounded, or its events fall at too few times."))
	}
	lines = append(lines, result("%s", testPhrase(test.Test)))
	if !c.drifts(test) {
		return append(lines, say("No clear sign of it, though few events can hide a drift."), aside("A level smooth is a constant ratio."))
	}
	return append(lines,
		say("It seems to, so one HR is only an average. Enter offers strata, or early and late effects apart."),
		aside("v shows the smooth alone, to judge the drift's size."))
}

// driftRemedies split follow-up at about its middle event, or turn the term's first column into strata.
func (c *coxAnalysis) driftRemedies(term int) []Item {
	refit := func(action Action) Action { return together(action, change(func(s *State) { s.showTab("") })) }
	var items []Item
	times := c.model.schoenfeld().Time
	for digits := 2; digits <= 4 && items == nil; digits++ {
		if middle := toDigits(times[len(times)/2], digits); middle > times[0] && middle < times[len(times)-1] {
			split := c.d.words.time(middle)
			items = []Item{
				{Label: "The early effect", Value: "up to " + split, Help: "Censors everyone at " + split + ". u comes back, for the late one.", Do: refit(untilSetting.to(literal(middle)))},
				{Label: "The late effect", Value: "after " + split, Help: "Starts follow-up at " + split + ", for those still in it. u comes back.", Do: refit(afterSetting.to(literal(middle)))},
			}
		}
	}
	whole := c.design.Formula
	column := whole.Terms[term][0].Columns()[0]
	rest := formula.Formula{Terms: slices.DeleteFunc(slices.Clone(whole.Terms), func(t formula.Term) bool {
		return slices.Equal(formula.Formula{Terms: []formula.Term{t}}.Columns(), []string{column})
	})}
	if len(rest.Terms) == 0 || containsName(c.d.cohort.Roles.Strata, column) {
		return items
	}
	strata := Item{Label: "Strata of " + column, Help: "Each gets a baseline of its own, so " + column + " has no hazard ratio."}
	stratify := change(func(s *State) { s.roles.Strata = slices.Concat(c.d.cohort.Roles.Strata, []string{column}) })
	// Likelihoods with and without strata cannot be compared, so no test against the old terms is kept.
	strata.Do = refit(together(stratify, setTerms(whole, rest), versusSetting.to("")))
	if in := c.design.Input(column); in.Levels == nil && !c.isBinary(in) {
		strata.Value, strata.Help = "by its quartiles", "Each quarter gets a baseline of its own, and "+column+" is compared only within it."
		strata.Do = refit(change(func(s *State) {
			s.roles.Strata = slices.Concat(c.d.cohort.Roles.Strata, []string{column + "@quartiles"})
		}))
	}
	return append(items, strata)
}

// driftChart shows a term's coefficients as smooth functions of time, over their residuals or alone.
func (c *coxAnalysis) driftChart(withResiduals bool, termOf func(row int) int) chartSource {
	return chartSource{when(withResiduals, "schoenfeld", "smooth"), func() (drawing, error) {
		residuals, smooths := c.model.schoenfeld(), c.smooths()
		first, last := residuals.Time[0], residuals.Time[len(residuals.Time)-1]
		axis := c.d.words.timeAxis(last)
		// Where most events come early, a log axis spreads them out.
		if first > 0 && residuals.Time[len(residuals.Time)/2] < last/5 {
			axis.Log, axis.Min = true, first
		}
		return func(row int) Chart {
			block := c.design.Blocks[termOf(row)]
			chart := Chart{Title: when(withResiduals, "Scaled Schoenfeld residuals", "β over time") + " for " + block.Name, X: axis, Y: Axis{Label: "β"}}
			var lines []Series
			for colour, column := range block.Columns[:min(len(block.Columns), mostCurves)] {
				j, kept := slices.BinarySearch(c.model.Kept, column)
				if !kept || c.model.Unbounded[j] {
					continue
				}
				alone, s := len(block.Columns) == 1, smooths[j]
				if alone {
					estimate := guide(c.model.Last().Estimate[j])
					estimate.Label = "constant β"
					chart.Series = append(chart.Series, estimate)
				}
				if withResiduals {
					chart.Series = append(chart.Series, Series{Shape: Dots, Colour: when(alone, Neutral, colour), Faint: true,
						Points: scatter(len(residuals.Time), func(e int) Point { return Point{residuals.Time[e], residuals.Scaled[j][e]} })})
				}
				lines = append(lines,
					Series{Shape: Band, Colour: colour, At: s.line(func(e stats.Estimate) float64 { return e.Lower }), Upper: s.line(func(e stats.Estimate) float64 { return e.Upper })},
					Series{Label: when(alone, "smooth", c.name(j)), Shape: Smooth, Colour: colour, At: s.line(func(e stats.Estimate) float64 { return e.Value })})
			}
			chart.Series = append(chart.Series, lines...)
			return chart
		}, nil
	}}
}

// smooths has one for each kept coefficient.
func (c *coxAnalysis) smooths() []coefficientSmooth {
	type key struct {
		fit  coxKey
		conf stats.Confidence
	}
	return recall(&c.d.memo, key{c.fitKey(c.regression), c.conf}, func() []coefficientSmooth {
		return inParallel(c.model.Kept, func(column int) (s coefficientSmooth) {
			s.times, s.beta = c.model.schoenfeld().Smooth(slices.Index(c.model.Kept, column), c.conf)
			return s
		})
	})
}

type coefficientSmooth struct {
	times []float64
	beta  []stats.Estimate
}

// line joins one field of the estimates by straight lines.
func (s coefficientSmooth) line(field func(stats.Estimate) float64) func(float64) float64 {
	return func(t float64) float64 {
		i, found := slices.BinarySearch(s.times, t)
		switch {
		case found:
			return field(s.beta[i])
		case i == 0 || i == len(s.times):
			return math.NaN()
		}
		before, after := field(s.beta[i-1]), field(s.beta[i])
		return before + (after-before)*(t-s.times[i-1])/(s.times[i]-s.times[i-1])
	}
}

func (c *coxAnalysis) schoenfeldTable() *Table {
	r, p := c.model.schoenfeld(), len(c.model.Kept)
	columns := []Column{
		numberCol("time", "time", timeColumn, func(row int) float64 { return r.Time[row/p] }),
		textCol("term", "term", func(row int) string { return c.name(row % p) }),
		numberCol("residual", "residual", coefColumn, func(row int) float64 { return r.Residual[row%p][row/p] }),
		numberCol("scaled", "scaled", coefColumn, func(row int) float64 { return when(c.model.Unbounded[row%p], math.NaN(), r.Scaled[row%p][row/p]) }),
		numberCol("row", "row", timeColumn, func(row int) float64 { return float64(c.d.subject(r.Row[row/p])) }),
	}
	if c.d.cohort.Weight != nil {
		columns = append(columns, numberCol("count", "count", countColumn, func(row int) float64 { return r.Count[row/p] }))
	}
	return &Table{Title: "Schoenfeld residuals of each event; the scaled ones scatter about β", Rows: len(r.Time) * p, Columns: columns}
}

func (c *coxAnalysis) residualTable() *Table {
	r := c.model.residuals()
	return &Table{Title: "Residuals of each row, " + c.method(), Rows: len(r), Columns: []Column{
		numberCol("row", "row", timeColumn, func(row int) float64 { return float64(c.d.subject(r[row].Row)) }),
		numberCol("martingale", "martingale", probColumn, func(row int) float64 { return r[row].Martingale() }),
		numberCol("deviance", "deviance", probColumn, func(row int) float64 { return r[row].Deviance() }),
		numberCol("cox_snell", "Cox-Snell", probColumn, func(row int) float64 { return r[row].CoxSnell }),
	}}
}

func (c *coxAnalysis) residualWalk() (walk, error) {
	residuals := c.model.residuals()
	return walk{
		table: c.residualTable(),
		charts: []chartSource{
			c.residualChart("martingale", "a bend suggests a transform", cox.Residual.Martingale),
			c.residualChart("deviance", "beyond ±2.5 is an outlier", cox.Residual.Deviance),
			{"cox-snell", c.coxSnellChart},
		},
		subjects: func(row int) []int32 { return []int32{residuals[row].Row} },
		explain: func(row int) Step {
			r, words := residuals[row], c.d.words
			step := Step{Title: fmt.Sprintf("row %d", c.d.subject(r.Row))}
			step.add(say("This row %s at %s. The model expects %s %s by then: the Cox-Snell residual.", when(r.Event, words.verbs, "is censored"), words.time(c.d.cohort.Time[r.Row]), num(r.CoxSnell), words.nouns),
				result("martingale = %d − %s = %s", when(r.Event, 1, 0), prob(r.CoxSnell), prob(r.Martingale())),
				working("deviance = %s", prob(r.Deviance())).optional())
			if math.Abs(r.Deviance()) > 2.5 {
				step.add(say("That is far %s than predicted.", when(r.Deviance() > 0, "sooner", "later")))
			}
			step.add(aside("The deviance is the martingale made symmetric."))
			return step
		},
	}, nil
}

func (c *coxAnalysis) residualChart(name, hint string, value func(cox.Residual) float64) chartSource {
	return chartSource{name, func() (drawing, error) {
		residuals := c.model.residuals()
		place := func(r cox.Residual) Point { return Point{r.LogRatio, value(r)} }
		series := []Series{guide(0)}
		for colour, label := range []string{c.d.words.nouns, "censored"} {
			some := slices.DeleteFunc(slices.Clone(residuals), func(r cox.Residual) bool { return r.Event != (colour == 0) })
			if len(some) > 0 {
				series = append(series, Series{Label: label, Shape: Dots, Colour: colour, Points: scatter(len(some), func(i int) Point { return place(some[i]) })})
			}
		}
		return func(row int) Chart {
			cursor := place(residuals[row])
			return Chart{Title: facts(capitalised(name)+" residuals", hint), X: Axis{Label: "log HR"}, Y: Axis{Label: name}, Series: series, Cursor: &cursor}
		}, nil
	}}
}

// coxSnellChart plots the residuals' own cumulative hazard, which is the diagonal under a true model.
func (c *coxAnalysis) coxSnellChart() (drawing, error) {
	residuals := c.model.residuals()
	data := stats.Data{
		Time:  mapped(residuals, func(r cox.Residual) float64 { return max(0, r.CoxSnell) }),
		Event: mapped(residuals, func(r cox.Residual) bool { return r.Event }),
	}
	if weights := c.d.cohort.Weight; weights != nil {
		data.Weight = mapped(residuals, func(r cox.Residual) float64 { return weights[r.Row] })
	}
	sample, err := stats.NewSample(data)
	if err != nil {
		return nil, fmt.Errorf("the Cox-Snell residuals cannot be drawn: %w", err)
	}
	curve := stats.KaplanMeier(sample)
	cumHaz := staircase(curve.Time, 0, curve.CumHaz)
	return func(row int) Chart {
		x := min(residuals[row].CoxSnell, curve.Last())
		return Chart{
			Title: "Cumulative hazard of the Cox-Snell residuals", X: amountAxis("residual"), Y: amountAxis("cumulative hazard"), Cursor: &Point{x, cumHaz(x)},
			Series: []Series{
				{Label: "a true model", Shape: Smooth, Colour: Neutral, Faint: true, Dash: 2, At: func(x float64) float64 { return x }},
				{Label: "residuals", Shape: Steps, At: cumHaz, X: curve.Time},
			},
		}
	}, nil
}
