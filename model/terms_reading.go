package model

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/riskset/riskset/model/internal/formula"
	"github.com/riskset/riskset/stats"
)

func (g *regression) rangeOf(column string) formula.Range {
	type key struct{ column string }
	return recall(&g.d.memo, key{column}, g.design.Input(column).Range)
}

// contrast is "cell=large", or "each unit of age".
func (g *regression) contrast(parts []formula.Part) string {
	return strings.Join(mapped(parts, func(p formula.Part) string { return when(p.Factor != nil, "", "each unit of ") + p.String() }), " with ")
}

// proviso says what is held fixed when a main effect is read.
func (g *regression) proviso(term int) string {
	terms := g.design.Formula.Terms
	own := terms[term][0]
	var partners []string
	for t, other := range terms {
		if t != term && len(other) == 1 && slices.Equal(other[0].Columns(), own.Columns()) {
			return ", but read it together with " + other.String() + ", which moves too"
		}
		if len(other) == 1 || !slices.ContainsFunc(other, func(v formula.Variable) bool { return v.String() == own.String() }) {
			continue
		}
		for _, part := range g.design.Parts[g.design.Blocks[t].Columns[0]] {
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

func waldP(e stats.Estimate) float64 { return math.Erfc(math.Abs(e.Value/e.StdErr) / math.Sqrt2) }
