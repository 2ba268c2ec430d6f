// Package formula turns the right side of an R formula into the columns of a regression.
//
// Terms are expanded, ordered and coded as R's model.matrix does it for a model with an
// intercept. The intercept itself is left to the fitter.
package formula

import (
	"slices"
	"strings"
)

// A Formula is a list of distinct terms, main effects first. The zero value has none.
type Formula struct{ Terms []Term }

// A Term is one variable, or the interaction of several.
type Term []Variable

// A Variable is a column, arithmetic on columns, or a column read as a factor.
type Variable struct {
	value    *expr
	isFactor bool // written factor(x)
	text     string
}

func numeric(value *expr) Variable { return Variable{value: value, text: value.String()} }

// Plain is the variable that stands for a column as it is.
func Plain(column string) Variable { return numeric(columnExpr(column)) }

// Factor is factor(column).
func Factor(column string) Variable {
	return Variable{value: columnExpr(column), isFactor: true, text: "factor(" + quote(column) + ")"}
}

// Log is log(column).
func Log(column string) Variable { return numeric(callExpr("log", columnExpr(column))) }

// Sqrt is sqrt(column).
func Sqrt(column string) Variable { return numeric(callExpr("sqrt", columnExpr(column))) }

// Square is I(column^2).
func Square(column string) Variable { return withNumber(column, "^", 2) }

// Centred is I(column - centre).
func Centred(column string, centre float64) Variable {
	if centre < 0 {
		return withNumber(column, "+", -centre)
	}
	return withNumber(column, "-", centre)
}

// Above is I(column > limit).
func Above(column string, limit float64) Variable { return withNumber(column, ">", limit) }

func withNumber(column, operator string, x float64) Variable {
	return numeric(callExpr("I", &expr{kind: binary, name: operator, left: columnExpr(column), right: &expr{kind: number, number: x}}))
}

func (v Variable) String() string { return v.text }

// Columns lists the columns that the variable reads.
func (v Variable) Columns() []string { return v.value.columns(nil) }

func (t Term) String() string { return join(t, ":") }

func (t Term) has(v Variable) bool {
	return slices.ContainsFunc(t, func(own Variable) bool { return own.text == v.text })
}

// contains reports whether every variable of part is in t.
func (t Term) contains(part Term) bool {
	return !slices.ContainsFunc(part, func(v Variable) bool { return !t.has(v) })
}

func (t Term) equal(other Term) bool { return len(t) == len(other) && t.contains(other) }

func (t Term) times(other Term) Term {
	product := slices.Clone(t)
	for _, v := range other {
		if !product.has(v) {
			product = append(product, v)
		}
	}
	return product
}

// String prints the formula with every term spelt out. It is empty when there are none.
func (f Formula) String() string { return join(f.Terms, " + ") }

// Spelt is String, with each column written by name.
func (f Formula) Spelt(name func(column string) string) string {
	var spelt Formula
	for _, term := range f.Terms {
		term = slices.Clone(term)
		for i, v := range term {
			if term[i].text = v.value.spelt(name); v.isFactor {
				term[i].text = "factor(" + term[i].text + ")"
			}
		}
		spelt.Terms = append(spelt.Terms, term)
	}
	return spelt.String()
}

func join[T interface{ String() string }](parts []T, separator string) string {
	texts := make([]string, len(parts))
	for i, part := range parts {
		texts[i] = part.String()
	}
	return strings.Join(texts, separator)
}

// Variables lists the distinct variables in order of first use.
func (f Formula) Variables() []Variable {
	var all Term
	for _, term := range f.Terms {
		all = all.times(term)
	}
	return all
}

// Columns lists the distinct columns in order of first use.
func (f Formula) Columns() []string {
	var names []string
	for _, v := range f.Variables() {
		names = v.value.columns(names)
	}
	return names
}

// Has reports whether the formula holds a term, with its variables in any order.
func (f Formula) Has(term Term) bool { return slices.ContainsFunc(f.Terms, term.equal) }

// With adds a term.
func (f Formula) With(term Term) Formula {
	terms := union(f.Terms, []Term{term})
	return arrange(terms, Formula{terms}.Variables())
}

// Without removes a term, and the interactions that build on it.
func (f Formula) Without(term Term) Formula {
	return Formula{slices.DeleteFunc(slices.Clone(f.Terms), func(t Term) bool { return t.contains(term) })}
}

// Within reports whether every term of f is also in other.
func (f Formula) Within(other Formula) bool {
	return !slices.ContainsFunc(f.Terms, func(t Term) bool { return !other.Has(t) })
}

// NestedIn reports whether other can fit whatever f can. A factor can fit any function of its column.
func (f Formula) NestedIn(other Formula) bool {
	return !slices.ContainsFunc(f.Terms, func(t Term) bool { return !slices.ContainsFunc(other.Terms, t.nestedIn) })
}

// nestedIn asks that the terms differ only in variables of t that are functions of the other's factors.
func (t Term) nestedIn(other Term) bool {
	var read Term // the factors that stand in for them
	for _, v := range t {
		if other.has(v) {
			read = append(read, v)
			continue
		}
		for _, name := range v.Columns() {
			read = read.times(Term{Factor(name)})
		}
	}
	return read.contains(other) && other.contains(read)
}

// arrange sorts terms by degree, and the variables inside each as they stand in order.
func arrange(terms []Term, order []Variable) Formula {
	var f Formula
	for _, term := range terms {
		f.Terms = append(f.Terms, slices.DeleteFunc(slices.Clone(order), func(v Variable) bool { return !term.has(v) }))
	}
	slices.SortStableFunc(f.Terms, func(a, b Term) int { return len(a) - len(b) })
	return f
}

func union(a, b []Term) []Term {
	all := slices.Clone(a)
	for _, term := range b {
		if !slices.ContainsFunc(all, term.equal) {
			all = append(all, term)
		}
	}
	return all
}
