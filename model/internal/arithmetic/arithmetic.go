// Package arithmetic reads a learner's answer: a decimal, a fraction, a percentage, or a sum or product of them.
package arithmetic

import (
	"errors"
	"go/ast"
	"go/parser"
	"go/token"
	"math"
	"regexp"
	"strconv"
	"strings"
)

const longest = 200

// An Answer is a value, with the precision to which it was written.
type Answer struct {
	Value float64
	// slack is half of the last place of a lone decimal with two digits or more, else 0.
	slack float64
}

var (
	signs       = strings.NewReplacer("×", "*", "x", "*", "X", "*", "·", "*", "÷", "/", "−", "-", ",", ".", "%", "/100")
	loneDecimal = regexp.MustCompile(`^-?(\d*)\.(\d+)$`)
	errUnread   = errors.New("write a decimal, a fraction or a product, such as 0.643, 9/14 or 0.9 × 5/7")
)

// Parse works out an answer.
func Parse(text string) (Answer, error) {
	text = signs.Replace(strings.TrimSpace(text))
	if len(text) > longest || strings.Contains(text, "//") {
		return Answer{}, errUnread
	}
	expression, err := parser.ParseExpr(text)
	if err != nil {
		return Answer{}, errUnread
	}
	answer := Answer{Value: evaluate(expression)}
	if math.IsNaN(answer.Value) || math.IsInf(answer.Value, 0) {
		return Answer{}, errUnread
	}
	if match := loneDecimal.FindStringSubmatch(text); match != nil && len(strings.TrimLeft(match[1]+match[2], "0")) >= 2 {
		answer.slack = 0.5 * math.Pow10(-len(match[2]))
	}
	return answer, nil
}

// Rounds reports whether the answer is the value, exactly or rounded as it was written.
func (a Answer) Rounds(value float64) bool {
	return math.Abs(a.Value-value) <= a.slack+1e-9*math.Abs(value)
}

// Near also allows for working from figures that the screen shows to three decimals.
func (a Answer) Near(value float64) bool {
	return a.Rounds(value) || math.Abs(a.Value-value) <= max(0.003*math.Abs(value), min(0.0011, 0.03*math.Abs(value)))
}

// evaluate gives NaN for anything but arithmetic on numbers.
func evaluate(expression ast.Expr) float64 {
	switch e := expression.(type) {
	case *ast.BasicLit:
		if value, err := strconv.ParseFloat(e.Value, 64); err == nil {
			return value
		}
	case *ast.ParenExpr:
		return evaluate(e.X)
	case *ast.UnaryExpr:
		if e.Op == token.SUB || e.Op == token.ADD {
			return apply(e.Op, 0, evaluate(e.X))
		}
	case *ast.BinaryExpr:
		return apply(e.Op, evaluate(e.X), evaluate(e.Y))
	}
	return math.NaN()
}

func apply(operator token.Token, x, y float64) float64 {
	switch operator {
	case token.ADD:
		return x + y
	case token.SUB:
		return x - y
	case token.MUL:
		return x * y
	case token.QUO:
		return x / y
	}
	return math.NaN()
}
