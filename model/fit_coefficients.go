package model

import (
	"fmt"
	"math"
	"slices"

	"github.com/riskset/riskset/stats"
	"github.com/riskset/riskset/stats/dist"
	"github.com/riskset/riskset/stats/parametric"
)

// equation is the model that a family's coefficients belong to.
func equation(family dist.Family) string {
	switch {
	case family == dist.Gompertz:
		return "log h = β′x + at"
	case family.WholeLine():
		return "T = β′x + σW"
	case family == dist.Exponential || family == dist.Gamma:
		return "log T = β′x + W"
	}
	return "log T = β′x + σW"
}

func (f *fitting) ratio(of func(j int, level float64) (stats.Estimate, bool)) func(j int) stats.Estimate {
	return func(j int) stats.Estimate {
		e, exists := of(j, f.confidenceLevel())
		return when(exists && !math.IsNaN(e.StdErr), e, unknown)
	}
}

func (f *fitting) coefficientTable(fit fitted) *Table {
	m := fit.model
	table := &Table{Title: "Coefficients as survreg gives them, " + percent(f.confidenceLevel()) + " Wald limits", Rows: m.DF()}
	table.Columns = waldCols(func(j int) string { return m.Names[j] }, func(j int) stats.Estimate { return coefficient(&m.Search, j, f.confidenceLevel()) })
	if f.hasTerms() {
		table.Columns = slices.Concat(table.Columns, ratioCols("time_ratio", "time ratio", f.ratio(m.TimeRatio)), ratioCols("hr", "HR", f.ratio(m.HazardRatio)))
	}
	return table
}

func (f *fitting) parameterTable() *Table {
	table := parameterTable(f.d, f.fits, f.confidenceLevel())
	table.Title += when(f.hasTerms(), ", with every term at 0", "")
	return table
}

// coefficientWalk has a row for each coefficient, then one for each textbook parameter.
func (f *fitting) coefficientWalk(fit fitted) (walk, error) {
	m, level := fit.model, f.confidenceLevel()
	parameters := m.Parameters(level)
	estimate := func(row int) stats.Estimate {
		if row >= m.DF() {
			return parameters[row-m.DF()].Estimate
		}
		return coefficient(&m.Search, row, level)
	}
	names := slices.Concat(m.Names, mapped(parameters, func(p parametric.Parameter) string { return symbolled(p.Name, p.Symbol) }))
	table := &Table{Title: fmt.Sprintf("%s, then the textbook's %s", equation(fit.family), familyFacts[fit.family].formula), Rows: len(names)}
	table.Columns = waldCols(func(row int) string { return names[row] }, estimate)
	table = table.only("term", "estimate", "std_err", "lower", "upper")
	table.Columns = append(table.Columns, numberCol("p", "p", pColumn, func(row int) float64 { return when(row < m.DF(), waldP(estimate(row)), math.NaN()) }))
	if _, exists := m.TimeRatio(1, level); exists {
		table.Columns = append(table.Columns, ratioCols("time_ratio", "time ratio", f.ratio(m.TimeRatio))[0])
	}
	if _, exists := m.HazardRatio(1, level); exists {
		table.Columns = append(table.Columns, ratioCols("hr", "HR", f.ratio(m.HazardRatio))[0])
	}
	charts := f.curveCharts(func(int) fitted { return fit })
	if len(m.Kept) > 0 {
		forest := f.effect(fit.family).chart(f.title(fit), m.Names[:1+len(m.Kept)], &m.Search, level)
		charts = slices.Concat([]chartSource{forest}, f.covariateCharts(fit, nil), charts)
		if len(m.Kept) == 1 && len(f.covariateCharts(fit, nil)) > 0 {
			charts[0], charts[1] = charts[1], charts[0] // one bar is less to look at than the data
		}
	}
	return walk{table: table, wide: true, charts: charts, explain: func(row int) Step {
		step := Step{Title: names[row]}
		switch {
		case row >= m.DF():
			step.Lines = f.parameterLines(fit, parameters, row-m.DF())
		case m.Search.Unbounded[row]:
			step.add(unboundedLine(estimate(row)))
		case row == 0:
			step.Lines = f.interceptLines(fit)
		case row <= len(m.Kept):
			step.Lines = f.effectLines(fit, row)
		default:
			step.Lines = extraLines(fit, row, estimate(row))
		}
		return step
	}}, nil
}

// symbolled is "rate λ", or the symbol alone where the name only spells it.
func symbolled(name, symbol string) string {
	return when(slices.Contains([]string{"mu", "sigma", "theta", "Q"}, name), symbol, name+" "+symbol)
}

func (f *fitting) effect(family dist.Family) effect {
	if family == dist.Gompertz {
		return effect{measure: "hazard", name: "hazard ratio"}
	}
	return effect{"time to " + f.d.words.noun + when(family == dist.Cure, " among those not cured", ""), when(family.WholeLine(), "time difference", "time ratio"), family.WholeLine(), f.d.words.unit}
}

func (f *fitting) interceptLines(fit fitted) []Line {
	beta, first := fit.model.Search.Last().Estimate[0], fit.model.Parameters(defaultLevel)[0]
	who := when(f.hasTerms(), " with every term at 0 or its reference", "")
	lines := []Line{say("The intercept sets the level of %s%s.", when(fit.family == dist.Gompertz, "the log hazard", when(fit.family.WholeLine(), "time", "log time")), who)}
	switch {
	case fit.family == dist.Gompertz:
		lines = append(lines, result("b = exp(%s) = %s %s", significant(beta, 4), num(first.Value), f.d.words.per()))
	case first.Symbol == "λ":
		lines = append(lines, result("λ = exp(−%s) = %s %s", signed(significant(beta, 4)), num(first.Value), f.d.words.per()))
	default:
		lines = append(lines, result("μ = %s", significant(beta, 4)))
	}
	return append(lines, aside("Its p-value tests nothing of interest: it changes with the unit of time."))
}

func (f *fitting) effectLines(fit fitted, j int) []Line {
	m, level := fit.model, f.confidenceLevel()
	beta, acts := coefficient(&m.Search, j, level), f.effect(fit.family)
	who, proviso, per := f.terms.comparison(m.Kept[j-1], beta, acts)
	lines := acts.read(who, proviso, per, beta, level)
	if hazard, exists := m.HazardRatio(j, level); exists && fit.family != dist.Gompertz {
		ratio := func(x float64) string { return ratioText(per * math.Log(x)) }
		lines = slices.Insert(lines, 2, working("HR = exp(−%sβ%s) = %s, limits %s to %s", when(per == 1, "", plain(toDigits(per, 3))), when(fit.family == dist.Exponential, "", "/σ"),
			ratio(hazard.Value), ratio(hazard.Lower), ratio(hazard.Upper)).optional())
	}
	return lines
}

// extraLines read log σ or the shape.
func extraLines(fit fitted, j int, e stats.Estimate) []Line {
	value, test := significant(e.Value, 4), func(null string) Line { return say("Its test is of %s: %s.", null, pEquals(waldP(e))).optional() }
	switch fit.model.Names[j] {
	case "Log(shape)":
		return []Line{result("k = exp(%s) = %s", value, num(math.Exp(e.Value))), test("k = 1, the exponential")}
	case "shape":
		return []Line{result("The hazard changes by the factor exp(%s) = %s in each unit of time.", value, ratioText(e.Value)), test("a = 0, the exponential")}
	case "Q":
		return []Line{say("%s", familyFacts[dist.GenGamma].parameters[2]), test("Q = 0")}
	case "Logit(cured)":
		return []Line{result("π = 1/(1 + exp(−%s)) = %s never fail", signed(value), prob(fit.model.Distribution().Values()[2])), aside("Trust it only if the curve is seen to flatten while many are still followed.")}
	}
	lines := []Line{say("σ is the spread of %s about the model.", when(fit.family.WholeLine(), "time", "log time")), result("σ = exp(%s) = %s", value, num(math.Exp(e.Value)))}
	if fit.family.Parameters()[1].Symbol == "γ" {
		lines[1].Text += fmt.Sprintf(", so the shape γ = 1/σ = %s", num(math.Exp(-e.Value)))
	}
	if fit.family == dist.Weibull {
		lines = append(lines, test("σ = 1, the exponential"))
	}
	return lines
}

func (f *fitting) parameterLines(fit fitted, parameters []parametric.Parameter, i int) []Line {
	p, about := parameters[i], "θ = λ^γ belongs to the other textbook form, S = exp(−θt^γ)."
	if meanings := familyFacts[fit.family].parameters; i < len(meanings) {
		about = meanings[i]
	}
	if math.IsNaN(p.Value) {
		return []Line{say("%s", about), withheldLine()}
	}
	return []Line{
		say("%s", about), result("%s = %s, %s", p.Symbol, num(p.Value), within(p.Estimate, f.confidenceLevel())),
		aside("%s", when(f.hasTerms(), "This is with every term at 0 or its reference.", "The error comes from the coefficients' by the delta method.")),
	}
}

func covariance(m *parametric.Model, i, j int) float64 {
	return when(m.Search.Unbounded[i] || m.Search.Unbounded[j], math.NaN(), m.Search.Covariance.At(i, j))
}

// covarianceTable has a row for each pair, since fits differ in their estimates.
func (f *fitting) covarianceTable() *Table {
	return f.eachFit(func(fit fitted) *Table {
		m, p := fit.model, fit.model.DF()
		return &Table{Title: "Covariance of the estimates", Rows: p * p, Columns: []Column{
			textCol("term1", "term", func(row int) string { return m.Names[row/p] }),
			textCol("term2", "with", func(row int) string { return m.Names[row%p] }),
			numberCol("covariance", "covariance", coefColumn, func(row int) float64 { return covariance(m, row/p, row%p) }),
		}}
	})
}

func (f *fitting) covarianceWalk(fit fitted) (walk, error) {
	m := fit.model
	table := &Table{Title: "Covariance: the inverse of the information", Rows: m.DF(), Columns: []Column{textCol("term", "term", func(j int) string { return m.Names[j] })}}
	for j, name := range m.Names {
		table.Columns = append(table.Columns, numberCol(name, name, coefColumn, func(row int) float64 { return covariance(m, row, j) }))
	}
	return walk{table: table, wide: true, charts: []chartSource{f.profileChart(fit, watched(f.State, fit), false)}, knob: f.estimateKnob(fit), explain: func(row int) Step {
		step := Step{Title: m.Names[row]}
		if m.Search.Unbounded[row] {
			step.add(say("This estimate is unbounded, so it has no variance."))
			return step
		}
		step.add(say("The diagonal holds the variances."), result("SE = √%s = %s", num(covariance(m, row, row)), num(math.Sqrt(covariance(m, row, row)))))
		closest, strongest := -1, 0.0
		for j := range m.Names {
			if r := covariance(m, row, j) / math.Sqrt(covariance(m, row, row)) / math.Sqrt(covariance(m, j, j)); j != row && math.Abs(r) > math.Abs(strongest) {
				closest, strongest = j, r
			}
		}
		if closest >= 0 {
			step.add(say("Its error goes most with that of %s: their correlation is %s.", m.Names[closest], fixed(strongest, 2)).optional())
		}
		step.add(aside("The delta method gives any function g of the estimates the variance g′Vg, from its slopes."))
		return step
	}}, nil
}
