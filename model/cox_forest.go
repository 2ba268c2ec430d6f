package model

import (
	"math"
	"slices"

	"github.com/riskset/riskset/stats"
)

// A forestRow is a coefficient, or a factor's reference level.
type forestRow struct {
	name string
	term int
	// column indexes the design, and is −1 for a reference level.
	column int
	// beta is NaN for a column that was left out, or that is undetermined.
	beta stats.Estimate
	kept bool
}

func (r forestRow) isReference() bool { return r.column < 0 }

// forestRows lists every column of the design, each factor's after its reference.
func (c *coxAnalysis) forestRows() []forestRow {
	nan := math.NaN()
	var rows []forestRow
	for term, block := range c.design.Blocks {
		if parts := c.design.Parts[block.Columns[0]]; len(parts) == 1 && parts[0].Level == 1 {
			reference := parts[0]
			reference.Level = 0
			rows = append(rows, forestRow{reference.String(), term, -1, stats.Estimate{StdErr: nan, Lower: nan, Upper: nan}, false})
		}
		for _, column := range block.Columns {
			row := forestRow{c.design.Names[column], term, column, unknown, false}
			if j, kept := slices.BinarySearch(c.model.Kept, column); kept {
				row.beta, row.kept = c.estimate(j), true
			}
			rows = append(rows, row)
		}
	}
	return rows
}

func (c *coxAnalysis) keptRows() []forestRow {
	return slices.DeleteFunc(c.forestRows(), func(r forestRow) bool { return !r.kept })
}

func (c *coxAnalysis) forestWalk() (walk, error) {
	rows := c.forestRows()
	return walk{
		table: c.coefficientTable(rows).only("term", "hr", "lower", "upper", "p", "estimate", "std_err", "z"), wide: true,
		charts: []chartSource{quickChart("forest", func(row int) Chart {
			return c.forest(rows, func(forestRow) bool { return true }, row)
		})},
		explain: func(row int) Step { return Step{Title: rows[row].name, Lines: c.readRow(rows[row])} },
	}, nil
}

// forest plots the ratios, with the rows that are not of interest faint. A cursor of −1 is none.
func (c *coxAnalysis) forest(rows []forestRow, ofInterest func(forestRow) bool, cursor int) Chart {
	bars := mapped(rows, func(r forestRow) forestBar {
		return forestBar{r.name + when(r.isReference(), " (ref)", ""), r.beta, r.term % 2, !ofInterest(r)}
	})
	return effect{name: c.ratioName()}.forest(bars, c.method(), c.confidenceLevel(), cursor)
}

func (c *coxAnalysis) readRow(r forestRow) []Line {
	e := r.beta
	switch {
	case r.isReference():
		block := c.design.Blocks[r.term]
		lines := []Line{say("The reference: other levels are compared with it, so its ratio is 1.")}
		if test := c.model.Wald(block.Columns); !math.IsNaN(test.P) {
			lines = append(lines, result("%s as a whole%s: %s", block.Name, c.proviso(r.term), testPhrase(test)))
		}
		return append(lines, aside("j reads the next row; m changes the terms and the reference levels."))
	case !r.kept:
		return []Line{say("This column is left out. Wherever subjects are compared it is constant, or follows from the columns above it, so its effect cannot be told apart.")}
	case math.IsNaN(e.Value):
		return []Line{unboundedLine(e)}
	case math.IsInf(e.Value, 0):
		return []Line{
			unboundedLine(e),
			aside("The column sorts the %s perfectly, as when a level has none. The likelihood-ratio test still holds.", c.d.words.nouns),
		}
	}
	ratio := effect{measure: when(c.matched, "odds of being a case", "hazard"), name: c.ratioHead()}
	who, proviso, per := c.comparison(r.column, e, ratio)
	lines := ratio.read(who, proviso, per, e, c.confidenceLevel())
	if parts := c.design.Parts[r.column]; len(parts) > 1 {
		lines[0] = say("An interaction: %s multiplies the %s for %s by a further %s.", c.contrast(parts[1:]), c.ratioName(), c.contrast(parts[:1]), ratioText(e.Value))
	}
	return lines
}
