package model

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/riskset/riskset/model/internal/formula"
	"github.com/riskset/riskset/stats"
)

// A forestRow is a coefficient, or a factor's reference level.
type forestRow struct {
	name string
	term int
	// column indexes the design, and is −1 for a reference level.
	column int
	// beta is NaN for a column that was left out.
	beta stats.Estimate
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
			rows = append(rows, forestRow{reference.String(), term, -1, stats.Estimate{StdErr: nan, Lower: nan, Upper: nan}})
		}
		for _, column := range block.Columns {
			row := forestRow{c.design.Names[column], term, column, stats.Estimate{Value: nan, StdErr: nan, Lower: nan, Upper: nan}}
			if j, kept := slices.BinarySearch(c.model.Kept, column); kept {
				row.beta = c.estimate(j)
			}
			rows = append(rows, row)
		}
	}
	return rows
}

func (c *coxAnalysis) keptRows() []forestRow {
	return slices.DeleteFunc(c.forestRows(), func(r forestRow) bool { return r.isReference() || math.IsNaN(r.beta.Value) })
}

func (c *coxAnalysis) forestWalk() (walk, error) {
	rows := c.forestRows()
	return walk{
		table: c.coefficientTable(rows).only("term", "hr", "lower", "upper", "p", "estimate", "std_err", "z"), wide: true,
		charts: []chartSource{quickChart("forest", func(row int) Chart {
			chart := c.forest(rows, func(forestRow) bool { return true })
			chart.Cursor = &Point{math.Exp(rows[row].beta.Value), float64(row)}
			if x := chart.Cursor.X; !(x >= chart.X.Min && x <= chart.X.Max) {
				chart.Cursor.X = when(x > 1, chart.X.Max, when(x < 1, chart.X.Min, 1))
			}
			return chart
		})},
		explain: func(row int) Step { return Step{Title: rows[row].name, Lines: c.readRow(rows[row])} },
	}, nil
}

// forest plots ratios and their limits on a log axis, with the rows that are not of interest faint.
func (c *coxAnalysis) forest(rows []forestRow, ofInterest func(forestRow) bool) Chart {
	const furthest = 9.0 // in log ratio; one wild interval should not squeeze all the others
	var low, high float64
	for _, r := range rows {
		for _, beta := range []float64{r.beta.Lower, r.beta.Upper} {
			if !math.IsNaN(beta) {
				low, high = max(-furthest, min(low, beta)), min(furthest, max(high, beta))
			}
		}
	}
	margin := when(high-low > 1e-6, (high-low)/20, 2)
	low, high = low-margin, high+margin
	at := func(beta float64, row int) Point { return Point{math.Exp(max(low, min(beta, high))), float64(row)} }
	chart := Chart{
		Title: facts(capitalised(c.ratioName())+"s", percent(c.confidenceLevel())+" limits", c.method()),
		X:     Axis{Label: c.ratioName(), Log: true, Min: math.Exp(low), Max: math.Exp(high)},
		Series: []Series{{Shape: Segments, Colour: Neutral, Faint: true, Segments: []Segment{
			{From: Point{1, -0.5}, To: Point{1, float64(len(rows)) - 0.5}},
		}}},
	}
	for i, r := range rows {
		chart.Y.Names = append(chart.Y.Names, r.name+when(r.isReference(), " (ref)", ""))
		series := Series{Shape: Segments, Colour: r.term % 2, Faint: !ofInterest(r)}
		if !math.IsNaN(r.beta.Lower) {
			series.Segments = []Segment{{From: at(r.beta.Lower, i), To: at(r.beta.Upper, i)}}
		}
		if r.beta.Value > low && r.beta.Value < high {
			series.Segments = append(series.Segments, Segment{at(r.beta.Value, i), at(r.beta.Value, i), EstimateMark})
		}
		if math.IsInf(r.beta.Value, 0) {
			chart.Y.Names[i] += when(r.beta.Value > 0, " (→ ∞)", " (→ 0)")
		}
		chart.Series = append(chart.Series, series)
	}
	return chart
}

func (c *coxAnalysis) readRow(r forestRow) []Line {
	e := r.beta
	switch {
	case r.isReference():
		block := c.design.Blocks[r.term]
		lines := []Line{say("The reference: other levels are compared with it, so its ratio is 1.")}
		if test := c.model.Wald(block.Columns); !math.IsNaN(test.P) {
			lines = append(lines, result("%s as a whole%s: χ² = %s on %d df, %s", block.Name, c.proviso(r.term), num(test.Statistic), test.DF, pEquals(test.P)))
		}
		return append(lines, aside("j reads the next row; m changes the terms and the reference levels."))
	case math.IsNaN(e.Value):
		return []Line{say("This column is left out. Wherever subjects are compared it is constant, or follows from the columns above it, so its effect cannot be told apart.")}
	case math.IsInf(e.Value, 0):
		return []Line{
			say("The likelihood keeps rising as this ratio %s, so there is no estimate, error or Wald test.", when(e.Value > 0, "grows", "falls towards 0")),
			aside("The column sorts the %s perfectly, as when a level has none. The likelihood-ratio test still holds.", c.d.words.nouns),
		}
	}
	sentence, per := c.readRatio(r)
	ratio := func(beta float64) string { return ratioText(per * beta) }
	lines := []Line{sentence, result("%s = exp(%s%s) = %s, %s limits %s to %s, %s", c.ratioHead(), when(per == 1, "", plain(toDigits(per, 3))+" × "), significant(e.Value, 4),
		ratio(e.Value), percent(c.confidenceLevel()), ratio(e.Lower), ratio(e.Upper), pEquals(waldP(e)))}
	if e.Lower < 0 && e.Upper > 0 {
		lines = append(lines, aside("The limits hold 1: the data allow no effect, but also any within them."))
	}
	return lines
}

// readRatio says what a coefficient means, for a change of per in its column.
func (c *coxAnalysis) readRatio(r forestRow) (sentence Line, per float64) {
	parts, measure := c.design.Parts[r.column], when(c.matched, "odds of being a case", "hazard")
	if len(parts) > 1 {
		return say("An interaction: %s multiplies the %s for %s by a further %s.",
			c.contrast(parts[1:]), c.ratioName(), c.contrast(parts[:1]), ratioText(r.beta.Value)), 1
	}
	part, proviso := parts[0], c.proviso(r.term)
	column := part.Variable.Columns()[0]
	switch name := part.String(); {
	case part.Factor != nil:
		part.Level = 0
		return say("%s has %s times the %s of %s%s.", name, ratioText(r.beta.Value), measure, part, proviso), 1
	case c.design.Input(column).Levels == nil && name == formula.Plain(column).String() && c.rangeOf(column).Binary:
		return say("%s=1 has %s times the %s of %[1]s=0%[4]s.", name, ratioText(r.beta.Value), measure, proviso), 1
	case name == formula.Log(column).String():
		return say("Doubling %s multiplies the %s by %s%s.", column, measure, ratioText(math.Ln2*r.beta.Value), proviso), math.Ln2
	}
	per = readableStep(r.beta)
	return say("Each rise of %s in %s multiplies the %s by %s%s.", plain(per), part, measure, ratioText(per*r.beta.Value), proviso), per
}

func (c *coxAnalysis) rangeOf(column string) formula.Range {
	type key struct{ column string }
	return recall(&c.d.memo, key{column}, c.design.Input(column).Range)
}

// contrast is "cell=large", or "each unit of age".
func (c *coxAnalysis) contrast(parts []formula.Part) string {
	return strings.Join(mapped(parts, func(p formula.Part) string { return when(p.Factor != nil, "", "each unit of ") + p.String() }), " with ")
}

// proviso says what is held fixed when a main effect is read.
func (c *coxAnalysis) proviso(term int) string {
	terms := c.design.Formula.Terms
	own := terms[term][0]
	var partners []string
	for t, other := range terms {
		if t != term && len(other) == 1 && slices.Equal(other[0].Columns(), own.Columns()) {
			return ", but read it together with " + other.String() + ", which moves too"
		}
		if len(other) == 1 || !slices.ContainsFunc(other, func(v formula.Variable) bool { return v.String() == own.String() }) {
			continue
		}
		for _, part := range c.design.Parts[c.design.Blocks[t].Columns[0]] {
			part.Level = 0
			if held := part.String() + when(part.Factor == nil, "=0", ""); part.Variable.String() != own.String() && !slices.Contains(partners, held) {
				partners = append(partners, held)
			}
		}
	}
	if len(partners) > 0 {
		return ", where " + wordList(partners, "and")
	}
	return when(len(terms) > 1, ", other terms being equal", "")
}

// readableStep is 1, or for a column in awkward units the power of ten whose ratio can be read.
func readableStep(beta stats.Estimate) float64 {
	size := math.Abs(beta.Value) + 2*beta.StdErr
	if !(size < 0.002 || size > 30) {
		return 1
	}
	return math.Pow10(int(math.Floor(-math.Log10(size))))
}

// ratioText writes exp(log), with enough digits to tell it from 1 and no limit on its size.
func ratioText(log float64) string {
	if size := math.Abs(log); size > 600 && !math.IsInf(log, 0) {
		power := math.Floor(log / math.Ln10)
		return fmt.Sprintf("%.2fe%.0f", math.Exp(log-power*math.Ln10), power)
	} else if size > 1e-9 && size < 0.05 {
		return fixed(math.Exp(log), when(size < 0.005, 4, 3))
	}
	return num(math.Exp(log))
}
