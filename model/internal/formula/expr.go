package formula

import (
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"
)

type exprKind uint8

const (
	number exprKind = iota
	column
	call // of a function, a sign ("-") or plain parentheses ("")
	binary
)

// An expr is arithmetic on columns.
type expr struct {
	kind        exprKind
	name        string // of the column, function or operator
	number      float64
	left, right *expr
}

func columnExpr(name string) *expr          { return &expr{kind: column, name: name} }
func callExpr(name string, arg *expr) *expr { return &expr{kind: call, name: name, left: arg} }

func identity(x float64) float64 { return x }

var functions = map[string]func(float64) float64{
	"": identity, "-": func(x float64) float64 { return -x }, "I": identity,
	"log": math.Log, "log2": math.Log2, "log10": math.Log10, "log1p": math.Log1p,
	"sqrt": math.Sqrt, "exp": math.Exp, "abs": math.Abs,
}

var operators = map[string]func(a, b float64) float64{
	"+": func(a, b float64) float64 { return a + b },
	"-": func(a, b float64) float64 { return a - b },
	"*": func(a, b float64) float64 { return a * b },
	"/": func(a, b float64) float64 { return a / b },
	"^": math.Pow,

	">":  condition(func(a, b float64) bool { return a > b }),
	">=": condition(func(a, b float64) bool { return a >= b }),
	"<":  condition(func(a, b float64) bool { return a < b }),
	"<=": condition(func(a, b float64) bool { return a <= b }),
	"==": condition(func(a, b float64) bool { return a == b }),
	"!=": condition(func(a, b float64) bool { return a != b }),
	"&":  condition(func(a, b float64) bool { return a != 0 && b != 0 }),
	"|":  condition(func(a, b float64) bool { return a != 0 || b != 0 }),
}

var (
	comparisons  = []string{">=", "<=", "==", "!=", ">", "<"}
	logicalSigns = append([]string{"&", "|"}, comparisons...)
)

// condition gives 1 where a test holds and 0 where it does not. What is undefined stays so.
func condition(holds func(a, b float64) bool) func(a, b float64) float64 {
	return func(a, b float64) float64 {
		switch {
		case math.IsNaN(a) || math.IsNaN(b):
			return math.NaN()
		case holds(a, b):
			return 1
		}
		return 0
	}
}

// isLogical reports whether R would hold e as TRUE or FALSE, and so code it as a factor.
func (e *expr) isLogical() bool {
	if e.kind == call && (e.name == "I" || e.name == "") {
		return e.left.isLogical()
	}
	return e.kind == binary && slices.Contains(logicalSigns, e.name)
}

func (e *expr) String() string { return e.spelt(quote) }

// spelt spaces operators as R does, so that names match R's output.
func (e *expr) spelt(name func(column string) string) string {
	switch {
	case e.kind == number:
		return shortest(e.number)
	case e.kind == column:
		return name(e.name)
	case e.kind == call && e.name == "-":
		return "-" + e.left.spelt(name)
	case e.kind == call:
		return e.name + "(" + e.left.spelt(name) + ")"
	case e.name == "/" || e.name == "^":
		return e.left.spelt(name) + e.name + e.right.spelt(name)
	}
	return e.left.spelt(name) + " " + e.name + " " + e.right.spelt(name)
}

func shortest(x float64) string {
	if size := math.Abs(x); x == 0 || size >= 1e-4 && size < 1e15 {
		return strconv.FormatFloat(x, 'f', -1, 64)
	}
	return strconv.FormatFloat(x, 'g', -1, 64)
}

var escapes = strings.NewReplacer(`\`, `\\`, "`", "\\`")

// quote puts backquotes round a name that would not be read as one without them.
func quote(name string) string {
	if name != "" && nameLength(name) == len(name) && numberLength(name) == 0 {
		return name
	}
	return "`" + escapes.Replace(name) + "`"
}

// nameLength is the length of the bare name that starts text.
func nameLength(text string) int {
	for i, r := range text {
		if !unicode.IsLetter(r) && r != '.' && r != '_' && (i == 0 || !unicode.IsDigit(r) && !unicode.IsMark(r)) {
			return i
		}
	}
	return len(text)
}

// columns appends the names that e reads and that are not yet listed.
func (e *expr) columns(names []string) []string {
	switch {
	case e == nil:
		return names
	case e.kind == column && !slices.Contains(names, e.name):
		return append(names, e.name)
	}
	return e.right.columns(e.left.columns(names))
}

// eval gives e's n values. For a bare column they are the column's own, not a copy.
func (e *expr) eval(values map[string][]float64, n int) []float64 {
	if e.kind == column {
		return values[e.name]
	}
	result := make([]float64, n)
	switch e.kind {
	case number:
		for i := range result {
			result[i] = e.number
		}
	case call:
		apply := functions[e.name]
		for i, x := range e.left.eval(values, n) {
			result[i] = apply(x)
		}
	default:
		apply, right := operators[e.name], e.right.eval(values, n)
		for i, x := range e.left.eval(values, n) {
			result[i] = apply(x, right[i])
		}
	}
	return result
}
