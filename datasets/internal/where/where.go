// Package where parses row filters such as: age >= 65 and (sex == 'female' or stage in (3, 4)).
package where

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode"
)

// Limits on a filter.
const (
	MaxLength = 10_000
	MaxDepth  = 50
)

// An Op is what an Expr does.
type Op uint8

// The operations. The first three combine Parts; IsMissing tests Left; the rest compare Left with Right.
const (
	And Op = iota
	Or
	Not
	IsMissing
	Equal
	Less
	LessOrEqual
	Greater
	GreaterOrEqual
)

// An Expr is a condition on a row.
type Expr struct {
	Op          Op
	Parts       []*Expr
	Left, Right Operand
}

// An Operand is one side of a comparison.
type Operand struct {
	Text string
	Form Form
}

// A Form is how an operand was written.
type Form uint8

// The forms.
const (
	Bare      Form = iota // a column if there is one of that name, else a value
	Quoted                // 'a value'
	Backquote             // `a column`
	symbol
	end
)

// Walk calls visit on every comparison and test.
func (e *Expr) Walk(visit func(*Expr)) {
	if e.Op >= IsMissing {
		visit(e)
	}
	for _, part := range e.Parts {
		part.Walk(visit)
	}
}

// Parse reads a filter.
func Parse(text string) (*Expr, error) {
	if len(text) > MaxLength {
		return nil, fmt.Errorf("it is longer than the limit of %d characters", MaxLength)
	}
	tokens, err := split(text)
	if err != nil {
		return nil, err
	}
	p := parser{tokens: append(tokens, Operand{Form: end})}
	e, err := p.or()
	if err == nil && p.tokens[0].Form != end {
		return nil, p.expected(`"and" or "or"`)
	}
	return e, err
}

func split(text string) ([]Operand, error) {
	symbols := []string{"==", "!=", "<>", "<=", ">=", "&&", "||", "%in%", "≤", "≥", "≠", "=", "<", ">", "&", "|", "!", "(", ")", ","}
	var tokens []Operand
	for text = strings.TrimSpace(text); text != ""; text = strings.TrimSpace(text) {
		if i := slices.IndexFunc(symbols, func(s string) bool { return strings.HasPrefix(text, s) }); i >= 0 {
			tokens, text = append(tokens, Operand{symbols[i], symbol}), text[len(symbols[i]):]
			continue
		}
		if mark := text[:1]; strings.Contains("'\"`", mark) {
			inside, rest, closed := strings.Cut(text[1:], mark)
			if !closed {
				return nil, fmt.Errorf("the quote %s is never closed", mark)
			}
			token := Operand{inside, Quoted}
			if mark == "`" {
				token.Form = Backquote
			}
			tokens, text = append(tokens, token), rest
			continue
		}
		n := strings.IndexAny(text+" ", " \t\r\n=!<>&|(),'\"`≤≥≠")
		tokens, text = append(tokens, Operand{text[:n], Bare}), text[n:]
	}
	return tokens, nil
}

type parser struct {
	tokens []Operand
	depth  int
}

// accept takes the next token if it is one of the words or symbols.
func (p *parser) accept(words ...string) bool {
	next := p.tokens[0]
	if next.Form != Bare && next.Form != symbol || !slices.Contains(words, strings.ToLower(next.Text)) {
		return false
	}
	p.tokens = p.tokens[1:]
	return true
}

func (p *parser) expected(what string) error {
	if p.tokens[0].Form == end {
		return fmt.Errorf("expected %s at the end", what)
	}
	return fmt.Errorf(`expected %s before "%s"`, what, p.tokens[0].Text)
}

func (p *parser) or() (*Expr, error)  { return p.chain(Or, p.and, "or", "|", "||") }
func (p *parser) and() (*Expr, error) { return p.chain(And, p.unary, "and", "&", "&&") }

func (p *parser) chain(op Op, part func() (*Expr, error), words ...string) (*Expr, error) {
	e := &Expr{Op: op}
	for more := true; more; more = p.accept(words...) {
		next, err := part()
		if err != nil {
			return nil, err
		}
		e.Parts = append(e.Parts, next)
	}
	if len(e.Parts) == 1 {
		return e.Parts[0], nil
	}
	return e, nil
}

func not(e *Expr, negate bool) *Expr {
	if !negate {
		return e
	}
	return &Expr{Op: Not, Parts: []*Expr{e}}
}

func (p *parser) unary() (*Expr, error) {
	if p.depth++; p.depth > MaxDepth {
		return nil, fmt.Errorf("it is nested deeper than the limit of %d", MaxDepth)
	}
	defer func() { p.depth-- }()
	switch {
	case p.accept("not", "!"):
		e, err := p.unary()
		return not(e, true), err
	case p.accept("("):
		e, err := p.or()
		if err == nil && !p.accept(")") {
			err = p.expected(`a closing parenthesis ")"`)
		}
		return e, err
	case p.accept("is.na"):
		values, err := p.list()
		if err == nil && len(values) != 1 {
			err = errors.New("is.na takes one column")
		}
		if err != nil {
			return nil, err
		}
		return &Expr{Op: IsMissing, Left: values[0]}, nil
	}
	return p.comparison()
}

func (p *parser) operand() (Operand, error) {
	next := p.tokens[0]
	if next.Form >= symbol {
		return next, p.expected("a column or a value")
	}
	p.tokens = p.tokens[1:]
	return next, nil
}

// list reads (a, b), or R's c(a, b).
func (p *parser) list() ([]Operand, error) {
	if p.accept("c"); !p.accept("(") {
		return nil, p.expected(`"("`)
	}
	var values []Operand
	for more := true; more; more = p.accept(",") {
		value, err := p.operand()
		if err != nil {
			return nil, err
		}
		values = append(values, value)
	}
	if !p.accept(")") {
		return nil, p.expected(`a closing parenthesis ")"`)
	}
	return values, nil
}

func (p *parser) comparison() (*Expr, error) {
	left, err := p.operand()
	if err != nil {
		return nil, err
	}
	if p.accept("is") {
		negate := p.accept("not")
		if !p.accept("missing", "blank", "na", "null") {
			return nil, p.expected(`"missing"`)
		}
		return not(&Expr{Op: IsMissing, Left: left}, negate), nil
	}
	if negate := p.accept("not"); p.accept("in", "%in%") {
		values, err := p.list()
		e := &Expr{Op: Or}
		for _, value := range values {
			e.Parts = append(e.Parts, &Expr{Op: Equal, Left: left, Right: value})
		}
		return not(e, negate), err
	} else if negate {
		return nil, p.expected(`"in"`)
	}
	// A chain such as 50 < age <= 65 holds when each link does.
	links := &Expr{Op: And}
	for op, negate, ok := p.operator(); ok; op, negate, ok = p.operator() {
		right, err := p.operand()
		if err != nil {
			return nil, err
		}
		link := &Expr{Op: op, Left: left, Right: right}
		if op == Equal && right == (Operand{"NA", Bare}) {
			link = &Expr{Op: IsMissing, Left: left}
		}
		links.Parts, left = append(links.Parts, not(link, negate)), right
	}
	if len(links.Parts) == 0 {
		return nil, p.expected("a comparison such as == or >=")
	}
	return links, nil
}

func (p *parser) operator() (op Op, negate, ok bool) {
	switch {
	case p.accept("==", "="):
		return Equal, false, true
	case p.accept("!=", "<>", "≠"):
		return Equal, true, true
	case p.accept("<"):
		return Less, false, true
	case p.accept("<=", "≤"):
		return LessOrEqual, false, true
	case p.accept(">"):
		return Greater, false, true
	case p.accept(">=", "≥"):
		return GreaterOrEqual, false, true
	}
	return 0, false, false
}

// IsBare reports whether a column's name can be written without backquotes.
func IsBare(name string) bool {
	e, err := Parse(name + " is missing")
	bare := false
	if err == nil && strings.IndexFunc(name, unicode.IsLetter) == 0 {
		e.Walk(func(test *Expr) { bare = test.Left.Form == Bare && test.Left.Text == name })
	}
	return bare
}
