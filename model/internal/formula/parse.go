package formula

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
)

const (
	maxLength  = 10_000
	maxNesting = 30
	maxTerms   = 200
)

var errTooManyTerms = fmt.Errorf("the terms expand to more than %d; use fewer interactions", maxTerms)

// Parse reads the right side of an R formula: terms joined by +, -, :, * and ^, with
// parentheses, factor(x), and arithmetic or comparisons inside I(), log(), sqrt() and the like.
// An empty text, or "1", has no terms.
func Parse(text string) (Formula, error) {
	if len(text) > maxLength {
		return Formula{}, fmt.Errorf("the terms are longer than %d characters", maxLength)
	}
	tokens, err := scan(text)
	if err != nil {
		return Formula{}, err
	}
	p := &parser{tokens: tokens}
	if p.take("~"); p.peek().kind == endToken {
		return Formula{}, nil
	}
	terms := p.sum()
	if p.peek().kind != endToken {
		p.unexpected()
	}
	if p.err != nil {
		return Formula{}, p.err
	}
	return arrange(terms, p.variables), nil
}

// A parser descends by precedence. After its first error it sees only the end of the text.
type parser struct {
	tokens    []token
	variables Term // in order of first use
	depth     int
	err       error
}

func (p *parser) peek() token {
	if p.err != nil {
		return token{}
	}
	return p.tokens[0]
}

func (p *parser) next() token {
	t := p.peek()
	if t.kind != endToken {
		p.tokens = p.tokens[1:]
	}
	return t
}

func (p *parser) take(sign string) bool {
	return p.peek() == token{signToken, sign} && p.next().kind == signToken
}

func (p *parser) fail(err error) {
	if p.err == nil {
		p.err = err
	}
}

func (p *parser) unexpected() {
	switch t := p.peek(); {
	case t.kind == endToken:
		p.fail(errors.New("the terms end where a column's name should follow"))
	case t.kind != signToken:
		p.fail(fmt.Errorf("%s follows without a + before it; a name with spaces needs backquotes round it", t.text))
	case t.text == "~":
		p.fail(errors.New("give only what stands to the right of ~"))
	case t.text == "/":
		p.fail(errors.New("arithmetic goes inside I(), as in I(age/10)"))
	case slices.Contains(logicalSigns, t.text):
		p.fail(errors.New("a comparison goes inside I(), as in I(age > 65) or I(age > 50 & age <= 65)"))
	default:
		p.fail(fmt.Errorf("the %s is out of place", t.text))
	}
}

// nested parses something that may hold more of its own kind.
func nested[T any](p *parser, parse func() T) T {
	if p.depth++; p.depth > maxNesting {
		p.fail(fmt.Errorf("the terms are nested more than %d deep", maxNesting))
	}
	defer func() { p.depth-- }()
	return parse()
}

// enclosed parses what follows an opening parenthesis, and the closing one.
func enclosed[T any](p *parser, parse func() T) T {
	inner := nested(p, parse)
	if p.peek().kind == endToken {
		p.fail(errors.New("a parenthesis is never closed; add the missing )"))
	} else if !p.take(")") {
		p.unexpected()
	}
	return inner
}

func (p *parser) sum() []Term {
	terms := p.crossing()
	for {
		switch {
		case p.take("+"):
			terms = p.union(terms, p.crossing())
		case p.take("-"):
			if p.peek().kind == numberToken {
				p.fail(errors.New("the intercept cannot be removed"))
			}
			terms = slices.DeleteFunc(terms, Formula{p.crossing()}.Has)
		default:
			return terms
		}
	}
}

func (p *parser) crossing() []Term {
	terms := p.interaction()
	for p.take("*") {
		right := p.interaction()
		terms = p.union(p.union(terms, right), p.products(terms, right))
	}
	return terms
}

func (p *parser) interaction() []Term {
	terms := p.power()
	for p.take(":") {
		terms = p.products(terms, p.power())
	}
	return terms
}

// power reads (a + b + c)^2: every interaction up to that degree.
func (p *parser) power() []Term {
	base := p.operand()
	if !p.take("^") {
		return base
	}
	degree, err := strconv.Atoi(p.next().text)
	if err != nil || degree < 1 || len(base) < 2 {
		p.fail(errors.New("^ crosses terms, as in (a + b + c)^2; for a power write I(x^2)"))
	}
	terms := base
	for range min(degree, len(base)) - 1 {
		terms = p.products(base, terms)
	}
	return terms
}

func (p *parser) union(a, b []Term) []Term {
	if p.err != nil {
		return nil
	}
	all := union(a, b)
	if len(all) > maxTerms {
		p.fail(errTooManyTerms)
	}
	return all
}

func (p *parser) products(left, right []Term) []Term {
	if len(left) == 0 || len(right) == 0 {
		p.fail(errors.New("an interaction needs a column on each side"))
	}
	var terms []Term
	for _, a := range left {
		for _, b := range right {
			terms = p.union(terms, []Term{a.times(b)})
		}
	}
	return terms
}

func (p *parser) operand() []Term {
	switch t := p.peek(); {
	case p.take("("):
		return enclosed(p, p.sum)
	case t.kind == numberToken:
		if p.next(); t.text != "1" {
			p.fail(fmt.Errorf("the number %s is no term; put backquotes round a name that starts with a digit", t.text))
		}
		return nil
	case t.kind != nameToken:
		p.unexpected()
		return nil
	}
	v := p.variable()
	if p.err != nil {
		return nil
	}
	if len(v.Columns()) == 0 {
		p.fail(fmt.Errorf("%s uses no column", v))
	}
	p.variables = p.variables.times(Term{v})
	return []Term{{v}}
}

func (p *parser) variable() Variable {
	name := p.peek().text
	isFactor := (name == "factor" || name == "as.factor") && p.tokens[1] == token{signToken, "("}
	if isFactor {
		p.next()
	}
	switch value := p.value(); {
	case p.err != nil:
	case !isFactor:
		return numeric(value)
	case value.left.kind == column:
		return Factor(value.left.name)
	case value.left.isLogical():
		return numeric(callExpr("I", value.left))
	default:
		p.fail(errors.New("factor() takes a column's name alone"))
	}
	return Variable{}
}

func (p *parser) either() *expr { return p.chain(p.both, "|") }
func (p *parser) both() *expr   { return p.chain(p.comparison, "&") }

// comparison takes one sign at most, since 50 < age < 65 would not mean what it seems to.
func (p *parser) comparison() *expr {
	e := p.addition()
	if t := p.peek(); t.kind == signToken && slices.Contains(comparisons, t.text) {
		return &expr{kind: binary, name: p.next().text, left: e, right: p.addition()}
	}
	return e
}

func (p *parser) addition() *expr       { return p.chain(p.multiplication, "+", "-") }
func (p *parser) multiplication() *expr { return p.chain(p.signed, "*", "/") }

func (p *parser) chain(operand func() *expr, signs ...string) *expr {
	e := operand()
	for p.peek().kind == signToken && slices.Contains(signs, p.peek().text) {
		e = &expr{kind: binary, name: p.next().text, left: e, right: operand()}
	}
	return e
}

func (p *parser) signed() *expr {
	if p.take("-") {
		return callExpr("-", nested(p, p.signed))
	}
	base := p.value()
	if p.take("^") {
		return &expr{kind: binary, name: "^", left: base, right: nested(p, p.signed)}
	}
	return base
}

func (p *parser) value() *expr {
	switch t := p.peek(); {
	case p.take("("):
		return callExpr("", enclosed(p, p.either))
	case t.kind == numberToken:
		x, err := strconv.ParseFloat(p.next().text, 64)
		if err != nil {
			p.fail(fmt.Errorf("the number %s is too large", t.text))
		}
		return &expr{kind: number, number: x}
	case t.kind == nameToken:
		if p.next(); !p.take("(") {
			return columnExpr(t.text)
		}
		p.checkFunction(t.text)
		return callExpr(t.text, enclosed(p, p.either))
	}
	p.unexpected()
	return nil
}

func (p *parser) checkFunction(name string) {
	switch {
	case name == "strata" || name == "cluster":
		p.fail(fmt.Errorf("%s() is no term here; name the column with --%[1]s", name))
	case functions[name] == nil || quote(name) != name:
		p.fail(fmt.Errorf("%s() is not known here; use factor, log, log2, log10, log1p, sqrt, exp, abs or I", name))
	}
}
