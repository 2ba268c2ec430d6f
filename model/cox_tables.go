package model

import (
	"fmt"
	"math"
	"slices"

	"github.com/riskset/riskset/stats"
)

func (c *coxAnalysis) addTables(r *Report) {
	r.table("coefficients", sure(func() *Table { return c.coefficientTable(c.keptRows()) }))
	r.table("model", sure(c.modelTable))
	r.table("tests", sure(func() *Table {
		return testTable("Tests that every coefficient is 0", "test", c.modelTests()).titled("test")
	}))
	r.table("terms", sure(func() *Table { return testTable("Joint Wald test of each term", "term", c.termTests()) }))
	if c.change != nil {
		r.table("versus", sure(c.change.table))
	}
	r.tableOnRequest("covariance", sure(c.covarianceTable))
}

// estimate is the j-th kept coefficient. One that grows without limit is infinite, since the
// value at which the search stopped means nothing.
func (c *coxAnalysis) estimate(j int) stats.Estimate {
	e := c.model.Coefficient(j, c.confidenceLevel()).Estimate
	if c.model.Unbounded[j] && !c.model.Undetermined[j] {
		e.Value = math.Copysign(math.Inf(1), e.Value)
	}
	return e
}

func (c *coxAnalysis) coefficientTable(rows []forestRow) *Table {
	col := func(name, head string, kind columnKind, value func(e stats.Estimate) float64) Column {
		return numberCol(name, head, kind, func(row int) float64 { return value(rows[row].beta) })
	}
	return &Table{
		Title: fmt.Sprintf("%ss with %s limits, %s", capitalised(c.ratioName()), percent(c.confidenceLevel()), c.method()), Rows: len(rows),
		Columns: []Column{
			textCol("term", "term", func(row int) string { return rows[row].name }),
			col("estimate", "β", coefColumn, func(e stats.Estimate) float64 { return e.Value }),
			col("std_err", "SE", coefColumn, func(e stats.Estimate) float64 { return e.StdErr }),
			col("z", "z", numberColumn, func(e stats.Estimate) float64 { return e.Value / e.StdErr }),
			col("p", "p", pColumn, waldP),
			col("hr", c.ratioHead(), probColumn, func(e stats.Estimate) float64 { return math.Exp(e.Value) }),
			col("lower", "lower", probColumn, func(e stats.Estimate) float64 { return math.Exp(e.Lower) }),
			col("upper", "upper", probColumn, func(e stats.Estimate) float64 { return math.Exp(e.Upper) }),
		},
	}
}

func (c *coxAnalysis) modelTable() *Table {
	m := c.model
	return &Table{Title: "The fit (" + c.method() + "), with Harrell's concordance", Rows: 1, Columns: []Column{
		single("n", "n", countColumn, c.d.totals.Subjects),
		single("events", when(c.matched, "cases", "events"), countColumn, c.d.totals.Events),
		single("loglik_null", "log L at 0", coefColumn, m.Iterations[0].LogLik),
		single("loglik", "log L", coefColumn, m.Last().LogLik),
		single("concordance", "concordance", probColumn, m.pairs().Concordance()),
		single("df", "df", countColumn, float64(len(m.Kept))),
		single("aic", "AIC", coefColumn, maximum{m.Last().LogLik, len(m.Kept)}.aic()),
	}}
}

func (c *coxAnalysis) modelTests() []labelledTest {
	m := c.model
	return []labelledTest{{"lr", m.LikelihoodRatio()}, {"wald", m.Wald(m.Kept)}, {"score", m.Score()}}
}

// termTests has one for each term of the formula.
func (c *coxAnalysis) termTests() []labelledTest {
	tests := make([]labelledTest, len(c.design.Blocks))
	for i, block := range c.design.Blocks {
		tests[i] = labelledTest{block.Name, c.model.Wald(block.Columns)}
	}
	return tests
}

func (c *coxAnalysis) covarianceTable() *Table {
	m := c.model
	covariance := when(m.Robust != nil, m.Robust, m.Covariance)
	table := &Table{Title: "Covariance of the estimates, " + c.method(), Rows: len(m.Kept), Columns: []Column{textCol("coefficient", "", c.name)}}
	for j := range m.Kept {
		table.Columns = append(table.Columns, numberCol(c.name(j), c.name(j), coefColumn, func(row int) float64 {
			return when(m.Unbounded[row] || m.Unbounded[j], math.NaN(), covariance.At(row, j))
		}))
	}
	return table
}

func (c *coxAnalysis) testsWalk() (walk, error) {
	tests := slices.Concat(c.modelTests(), c.termTests())
	tests[0].label, tests[1].label = "LR", "Wald"
	firstTerm, endTerm := len(c.modelTests()), len(tests)
	if c.change != nil {
		tests = append(tests, labelledTest{c.change.what(), c.change.test})
	}
	rows := c.forestRows()
	charts := []chartSource{quickChart("forest", func(row int) Chart {
		return c.forest(rows, func(r forestRow) bool { return row < firstTerm || row >= endTerm || r.term == row-firstTerm }, -1)
	})}
	if len(c.model.Kept) == 1 && !c.model.Unbounded[0] {
		charts = append([]chartSource{c.testGeometry()}, charts...)
	}
	return walk{
		table: testTable("Tests of the model, then of each term", "test", tests), charts: charts,
		explain: func(row int) Step {
			step := Step{Title: when(row == 0, "likelihood ratio", tests[row].label)}
			switch {
			case row >= endTerm:
				step.Lines = c.change.lines()
			case row >= firstTerm:
				step.Lines = c.termTestLines(row-firstTerm, tests[row].Test)
			default:
				step.Lines = []func(stats.Test) []Line{c.ratioTestLines, c.waldTestLines, c.scoreTestLines}[row](tests[row].Test)
			}
			return step
		},
	}, nil
}

func onDegrees(test stats.Test) Line { return result("%s on %d df", pEquals(test.P), test.DF) }

func (c *coxAnalysis) ratioTestLines(test stats.Test) []Line {
	pairs := c.model.pairs()
	lines := []Line{
		say("How far does log L rise from β = 0 to its top?"),
		result("χ² = 2 × (%s − %s) = %s", fixed(c.model.Last().LogLik, 2), signed(fixed(c.model.Iterations[0].LogLik, 2)), num(test.Statistic)),
		onDegrees(test),
		when(c.model.Robust == nil, aside("Of the three, trust this one in small samples."), say("It ignores the clusters; trust the robust Wald test.")),
	}
	if all := pairs.Concordant + pairs.Discordant + pairs.Tied; all > 0 {
		lines = append(lines, aside("Concordance: of %s pairs, %s are in the predicted order and %s tie, so C = %s.", count(all), count(pairs.Concordant), count(pairs.Tied), prob(pairs.Concordance())))
	}
	return lines
}

func (c *coxAnalysis) waldTestLines(test stats.Test) []Line {
	return append([]Line{say("How many standard errors is the estimate from β = 0?")}, c.waldLines(c.model.Kept, test)...)
}

func (c *coxAnalysis) waldLines(columns []int, test stats.Test) []Line {
	switch {
	case test.DF == 0:
		return []Line{say("No column of it is left to test.")}
	case math.IsNaN(test.Statistic):
		return []Line{when(c.model.Stop == stats.Converged && c.model.Robust != nil,
			say("The test is withheld: the clusters are too few."), say("The test is withheld: an estimate is unbounded. Use the likelihood ratio."))}
	case len(columns) == 1:
		e := c.estimate(slices.Index(c.model.Kept, columns[0]))
		return []Line{result("χ² = (%s/%s)² = %s", num(e.Value), num(e.StdErr), num(test.Statistic)), onDegrees(test)}
	}
	return []Line{result("χ² = β′V⁻¹β = %s", num(test.Statistic)), onDegrees(test)}
}

func (c *coxAnalysis) scoreTestLines(test stats.Test) []Line {
	start := c.model.Iterations[0]
	sum := "U′I⁻¹U"
	if len(start.Score) == 1 {
		sum = fmt.Sprintf("U²/I = %s²/%s", num(math.Abs(start.Score[0])), num(start.Information.At(0, 0)))
	}
	return []Line{
		say("How steep is log L at β = 0, for its curvature there?%s", when(c.model.Robust == nil, "", " This ignores the clusters.")),
		result("χ² = %s = %s", sum, num(test.Statistic)),
		onDegrees(test),
		aside("%s", when(c.matched, "For pairs and one 0/1 term, this is McNemar's test.", "For groups alone and no ties, this is the log-rank test.")),
	}
}

func (c *coxAnalysis) termTestLines(term int, test stats.Test) []Line {
	block := c.design.Blocks[term]
	lines := append([]Line{say("Does %s matter%s?", block.Name, when(len(c.design.Blocks) > 1, ", given the other terms", ""))}, c.waldLines(block.Columns, test)...)
	if test.DF > 1 && !math.IsNaN(test.Statistic) {
		var sum float64
		for j, column := range c.model.Kept {
			if e := c.estimate(j); slices.Contains(block.Columns, column) {
				sum += e.Value * e.Value / (e.StdErr * e.StdErr)
			}
		}
		lines = append(lines, aside("Adding its %d columns' z² would give %s, which is wrong: they are correlated.", test.DF, num(sum)))
	}
	return lines
}
