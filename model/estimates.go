package model

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/riskset/riskset/model/internal/formula"
	"github.com/riskset/riskset/stats"
)

// unknown is an estimate that does not exist.
var unknown = stats.Estimate{Value: math.NaN(), StdErr: math.NaN(), Lower: math.NaN(), Upper: math.NaN()}

func exponentiated(e stats.Estimate) stats.Estimate {
	return stats.Estimate{Value: math.Exp(e.Value), StdErr: math.Exp(e.Value) * e.StdErr, Lower: math.Exp(e.Lower), Upper: math.Exp(e.Upper)}
}

// coefficient shows an estimate that grows without limit as infinite, since the value at which
// the search stopped means nothing. An undetermined one has no value.
func coefficient(search *stats.Search, j int, level float64) stats.Estimate {
	b := search.Coefficient(j, level)
	if b.Unbounded && !search.Undetermined[j] {
		b.Value = math.Copysign(math.Inf(1), search.Last().Step[j])
	}
	return b.Estimate
}

// single is the column of a table with one row.
func single(name, head string, kind columnKind, value float64) Column {
	return sliceCol(name, head, kind, []float64{value})
}

// spreadCols are an estimate, its error and its limits, the last three named after the prefix.
func spreadCols(name, head, prefix string, kind columnKind, estimate func(row int) stats.Estimate) []Column {
	return []Column{
		numberCol(name, head, kind, func(row int) float64 { return estimate(row).Value }),
		numberCol(when(prefix == "", "std_err", prefix+"se"), "SE", kind, func(row int) float64 { return estimate(row).StdErr }),
		numberCol(prefix+"lower", "lower", kind, func(row int) float64 { return estimate(row).Lower }),
		numberCol(prefix+"upper", "upper", kind, func(row int) float64 { return estimate(row).Upper }),
	}
}

// waldCols are the columns of a table of coefficients.
func waldCols(name func(row int) string, estimate func(row int) stats.Estimate) []Column {
	spread := spreadCols("estimate", "estimate", "", coefColumn, estimate)
	return []Column{
		textCol("term", "term", name), spread[0], spread[1],
		numberCol("z", "z", numberColumn, func(row int) float64 { return estimate(row).Value / estimate(row).StdErr }),
		numberCol("p", "p", pColumn, func(row int) float64 { return waldP(estimate(row)) }),
		spread[2], spread[3],
	}
}

// ratioCols are a ratio and its limits.
func ratioCols(name, head string, ratio func(row int) stats.Estimate) []Column {
	spread := spreadCols(name, head, name+"_", probColumn, ratio)
	return []Column{spread[0], spread[2], spread[3]}
}

// within is "95% limits 0.87 to 0.95".
func within(e stats.Estimate, level float64) string {
	if math.IsNaN(e.Lower) {
		return "no limits"
	}
	return fmt.Sprintf("%s limits %s to %s", percent(level), num(e.Lower), num(e.Upper))
}

// signed brackets a negative number, to stand after an operator.
func signed(number string) string {
	return when(strings.HasPrefix(number, "−"), "("+number+")", number)
}

func (r *Report) noteAliased(names string, howMany int, where string) {
	r.note("aliased_term", fmt.Sprintf("%s %s left out%s: constant, or a combination of earlier columns.", names, when(howMany == 1, "is", "are"), where))
}

// noteUnbounded names the estimates that grow without limit. The first is the intercept, which only follows the others.
func (r *Report) noteUnbounded(names []string, unbounded []bool, where string, words vocabulary) {
	var lost []string
	for j := 1; j < len(names); j++ {
		if unbounded[j] {
			lost = append(lost, names[j])
		}
	}
	if n := len(lost); n > 0 {
		r.note("infinite_estimate", fmt.Sprintf("%s %s no finite estimate%s: the likelihood rises without end, as when a level has no %s. Figures that rest on %s are withheld. Use the likelihood-ratio test, or merge levels.",
			wordList(when(n > 6, append(lost[:min(n, 6):min(n, 6)], fmt.Sprintf("%d more", n-6)), lost), "and"), when(n == 1, "has", "have"), where, words.nouns, when(n == 1, "it", "them")))
	}
}

// An effect is the way in which a model's coefficients act on some measure.
type effect struct {
	// measure is what they act on, as in "rate", and name what one is called, as in "rate ratio".
	measure, name string
	// additive effects are differences, in the unit. The others are logs of ratios.
	additive bool
	unit     string
}

func (g *regression) isBinary(in *formula.Input) bool {
	return in.Levels == nil && g.rangeOf(in.Column).Binary
}

// comparison says whom a column's coefficient compares, for a change of per in the column.
func (g *regression) comparison(column int, beta stats.Estimate, e effect) (who, proviso string, per float64) {
	parts := g.design.Parts[column]
	if len(parts) > 1 {
		return capitalised(g.contrast(parts)), ", beyond the separate effects", 1
	}
	part, name := parts[0], parts[0].Variable.Columns()[0]
	proviso = g.proviso(slices.IndexFunc(g.design.Blocks, func(b formula.Block) bool { return slices.Contains(b.Columns, column) }))
	switch reference := part; {
	case part.Factor != nil:
		reference.Level = 0
		return fmt.Sprintf("Against %s, %s", reference, part), proviso, 1
	case part.String() == formula.Plain(name).String() && g.isBinary(g.design.Input(name)):
		return fmt.Sprintf("Against %s=0, %[1]s=1", part), proviso, 1
	case part.String() == formula.Log(name).String():
		return "Doubling " + name, proviso, math.Ln2
	}
	per = when(e.additive, 1, readableStep(beta))
	return fmt.Sprintf("Each rise of %s in %s", plain(per), part), proviso, per
}

// read says what a coefficient means in a sentence, and then in figures.
func (e effect) read(who, proviso string, per float64, beta stats.Estimate, level float64) []Line {
	size, product := func(x float64) string { return ratioText(per * x) }, when(per == 1, "", plain(toDigits(per, 3))+" × ")+significant(beta.Value, 4)
	sentence, figure := say("%s multiplies the %s by %s%s.", who, e.measure, size(beta.Value), proviso), "exp("+product+") = "+size(beta.Value)
	if e.additive {
		size = func(x float64) string { return num(per * x) }
		sentence = say("%s %s the %s by %s%s.", who, when(beta.Value < 0, "lowers", "raises"), e.measure, strings.TrimSpace(size(math.Abs(beta.Value))+" "+e.unit), proviso)
		figure = size(beta.Value)
	}
	lines := []Line{sentence, result("%s = %s, %s limits %s to %s, %s", e.name, figure, percent(level), size(beta.Lower), size(beta.Upper), pEquals(waldP(beta)))}
	if beta.Lower < 0 && beta.Upper > 0 {
		lines = append(lines, aside("The data allow no effect at all, but also any within these limits."))
	}
	return lines
}

func withheldLine() Line {
	return say("This rests on a coefficient with no finite estimate, so it is withheld. Merge levels, or drop the term.")
}

func unboundedLine(beta stats.Estimate) Line {
	if math.IsNaN(beta.Value) {
		return say("As other coefficients grow without limit, any value of this one fits as well, so there is no estimate.")
	}
	return say("The likelihood keeps rising as this %s, so there is no estimate, error or Wald test.", when(beta.Value > 0, "grows", "falls"))
}
