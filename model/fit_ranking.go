package model

import (
	"math"
	"slices"

	"github.com/riskset/riskset/stats"
	"github.com/riskset/riskset/stats/dist"
	"github.com/riskset/riskset/stats/parametric"
)

// best is the fit with the lowest AIC in the same group.
func (f *fitting) best(fit fitted) fitted {
	first, _ := slices.BinarySearchFunc(f.fits, fit.group, func(other fitted, g int) int { return other.group - g })
	return f.fits[first]
}

func (f *fitting) rankingTable() *Table {
	table := modelTable(f.d, f.fits)
	table.Columns[table.index("loglik")].kind = probColumn // so that a large one keeps its decimals
	table.Title = "Fits by maximum likelihood, ranked by AIC"
	table.Columns = append(table.Columns, numberCol("delta_aic", "ΔAIC", numberColumn, func(row int) float64 {
		return math.Round(1e9*(f.fits[row].model.AIC()-f.best(f.fits[row]).model.AIC())) / 1e9
	}))
	return table
}

func (f *fitting) rankingWalk() (walk, error) {
	charts := f.curveCharts(func(row int) fitted { return f.fits[row] })
	tests := f.nestedTests()
	return walk{
		table: f.rankingTable().only("group", "dist", "aic", "delta_aic", "loglik", "df", "bic", "n", "events"), charts: charts,
		choose: func(row int) Action {
			return change(func(s *State) { s.showTab("coefficients"); s.part = f.label(f.fits[row]) })
		},
		explain: func(row int) Step {
			fit, best := f.fits[row], f.best(f.fits[row])
			step := Step{Title: f.title(fit)}
			step.add(fit.aicLine())
			switch gap := fit.model.AIC() - best.model.AIC(); {
			case len(f.fitFamilies()) == 1:
				step.add(say("d adds other distributions to compare."))
			case fit.family == best.family:
				step.add(say("The lowest: the best fit for its number of parameters."))
			default:
				step.add(say("That is %s above the %s: %s.", fixed(gap, 1), familyTitle(best.family), when(gap < 2, "hardly a difference", when(gap < 10, "somewhat worse", "clearly worse"))))
			}
			if !f.hasTerms() {
				step.add(say("%s; median %s%s.", capitalised(fit.parameters()), f.lasting(f.typicalMedian(fit.model)), f.condition()).optional())
			}
			for _, t := range tests {
				if t.general.model == fit.model {
					step.add(aside("Against the %s within it, %s.", familyTitle(t.simple.family), pEquals(t.P)))
				}
			}
			step.add(aside("Enter opens its coefficients."))
			return step
		},
	}, nil
}

// lasting is a fitted time with its unit.
func (f *fitting) lasting(t float64) string {
	return when(math.IsInf(t, 1), "infinite", f.d.words.withUnit(num(t)))
}

// A nestedTest compares two families, of which one is a special case of the other.
type nestedTest struct {
	simple, general fitted
	stats.Test
}

func (f *fitting) nestedTests() []nestedTest {
	var tests []nestedTest
	for i, general := range f.fits {
		for _, simple := range f.fits[max(0, i-len(familyFacts)):min(len(f.fits), i+len(familyFacts))] {
			if test, nested := parametric.CompareFamilies(simple.model, general.model); nested && simple.group == general.group {
				tests = append(tests, nestedTest{simple, general, test})
			}
		}
	}
	return tests
}

func (f *fitting) addTests(r *Report) {
	tests := f.nestedTests()
	if len(tests) > 0 {
		r.table("tests", sure(func() *Table {
			return &Table{Title: "Likelihood-ratio tests of a family against one within it", Rows: len(tests), Columns: slices.Concat(
				fitCols(f.d, func(row int) fitted { return tests[row].general }),
				[]Column{textCol("against", "against", func(row int) string { return tests[row].simple.family.String() }).titled()},
				chiSquareCols(func(row int) stats.Test { return tests[row].Test }),
			)}
		}))
	}
	rows := mapped(tests, func(t nestedTest) labelledTest {
		return labelledTest{familyTitle(t.general.family) + " v " + f.title(t.simple), t.Test}
	})
	if f.change != nil {
		r.table("versus", sure(f.change.table))
		rows = append(rows, labelledTest{f.change.what() + " (" + familyTitle(f.focus().family) + ")", f.change.test})
	}
	if len(rows) == 0 {
		return
	}
	r.tab("tests", "Tests", func() (walk, error) {
		charts := f.curveCharts(func(row int) fitted {
			if row < len(tests) {
				return tests[row].general
			}
			return f.focus()
		})
		return walk{table: testTable("Likelihood-ratio tests", "test", rows), wide: true, charts: charts, explain: func(row int) Step {
			if row == len(tests) {
				return Step{Title: rows[row].label, Lines: f.change.lines()}
			}
			return Step{Title: rows[row].label, Lines: tests[row].lines()}
		}}, nil
	})
}

func (t nestedTest) lines() []Line {
	lines := []Line{
		say("The %s is a special case of the %s. Is the freedom worth having?", familyTitle(t.simple.family), familyTitle(t.general.family)),
		result("χ² = 2 × (%s − %s) = %s on %d df, %s", fixed(t.general.model.LogLik, 2), signed(fixed(t.simple.model.LogLik, 2)), num(t.Statistic), t.DF, pEquals(t.P)),
	}
	if t.general.family == dist.Cure {
		lines = append(lines, aside("The p-value is halved, because π = 0 lies on the edge of its range."))
	}
	return append(lines, aside("A small p speaks against the %s; a large one does not prove it right.", familyTitle(t.simple.family)))
}
