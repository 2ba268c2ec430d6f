package datasets

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/riskset/riskset/datasets/internal/cell"
	"github.com/riskset/riskset/datasets/internal/where"
)

// A truth is a condition's value on a row. A comparison with a blank is undecided, as in R and SQL.
// In this order "and" is the minimum, "or" the maximum, and "not" the mirror image.
type truth uint8

const (
	fails truth = iota
	undecided
	holds
)

func truthOf(ok bool) truth {
	if ok {
		return holds
	}
	return fails
}

// orient turns a comparison so that a column stands on its left, and says whether one stands on its right too.
func (s *selection) orient(e *where.Expr) (turned where.Expr, twoColumns bool) {
	isColumn := func(o where.Operand) bool {
		_, isNumber := cell.Number(o.Text, cell.Point)
		_, err := s.frame.place(o.Text)
		return o.Form == where.Backquote || o.Form == where.Bare && !isNumber && err == nil
	}
	if e.Op == where.IsMissing || !isColumn(e.Right) {
		return *e, false
	}
	if isColumn(e.Left) {
		return *e, true
	}
	mirror := map[where.Op]where.Op{where.Equal: where.Equal, where.Less: where.Greater, where.Greater: where.Less,
		where.LessOrEqual: where.GreaterOrEqual, where.GreaterOrEqual: where.LessOrEqual}
	return where.Expr{Op: mirror[e.Op], Left: e.Right, Right: e.Left}, false
}

func (s *selection) filterColumns() []string {
	var names []string
	s.filter.Walk(func(e *where.Expr) {
		turned, twoColumns := s.orient(e)
		if names = append(names, turned.Left.Text); twoColumns {
			names = append(names, turned.Right.Text)
		}
	})
	return names
}

func (s *selection) applyFilter() error {
	if s.filter == nil {
		return nil
	}
	truths, err := s.evaluate(s.filter)
	for row, t := range truths {
		switch t {
		case fails:
			s.drop(row, "outside the filter")
		case undecided:
			s.drop(row, "missing a value that the filter tests")
		}
	}
	return err
}

func (s *selection) evaluate(e *where.Expr) ([]truth, error) {
	if e.Op >= where.IsMissing {
		return s.test(e)
	}
	var all []truth
	for _, part := range e.Parts {
		truths, err := s.evaluate(part)
		if err != nil {
			return nil, err
		}
		if all == nil {
			all = truths
		}
		for row, t := range truths {
			switch e.Op {
			case where.And:
				all[row] = min(all[row], t)
			case where.Or:
				all[row] = max(all[row], t)
			default:
				all[row] = holds - t
			}
		}
	}
	return all, nil
}

func (s *selection) perRow(test func(row int) truth) []truth {
	truths := make([]truth, s.frame.rows)
	for row := range truths {
		truths[row] = test(row)
	}
	return truths
}

func (s *selection) test(original *where.Expr) ([]truth, error) {
	e, twoColumns := s.orient(original)
	c, value := s.columns[e.Left.Text], Clean(e.Right.Text)
	// In arm == control, a level of arm wins over a column that happens to be named control.
	switch {
	case e.Op == where.IsMissing || e.Op == where.Equal && value == "":
		return s.perRow(func(row int) truth { return truthOf(c.Missing(row)) }), nil
	case twoColumns && (e.Right.Form == where.Backquote || !slices.Contains(c.Levels, value)):
		return s.compareColumns(e.Op, c, s.columns[e.Right.Text])
	case e.Op == where.Equal && c.Kind == Text && c.doubtful == "" && !holdsDates(c):
		return s.matchLevel(c, value), nil
	}
	values, isDate, err := s.comparable(c)
	if err != nil {
		return nil, err
	}
	limit, ok := cell.Number(value, cell.Point)
	kind := "numbers"
	if isDate {
		limit, ok = s.parseDay(value)
		kind = "dates such as 2021-03-04"
	}
	if !ok {
		return nil, s.frame.errorf("--where compares %s with %s, but that column holds %s", c.Name, quote(value), kind)
	}
	return s.perRow(func(row int) truth { return compare(e.Op, values[row], limit) }), nil
}

// comparable returns a column as numbers or as dates.
func (s *selection) comparable(c *Column) (values []float64, isDate bool, err error) {
	switch {
	case c.Kind == Text && c.Values == nil && holdsDates(c):
		if err := s.settleOrder(c); err != nil {
			return nil, true, err
		}
		values, err = s.days(c)
		return values, true, err
	case c.Kind == Date:
		return c.Values, true, nil
	case c.Values == nil && !holdsTimes(c):
		return nil, false, s.frame.errorf("%s holds words, which --where can test only with ==, != and in", quote(c.Name))
	}
	values, err = s.numbersWithin(c, func(text string) string { number, _ := cell.CutBound(text); return number })
	return values, false, err
}

func (s *selection) compareColumns(op where.Op, a, b *Column) ([]truth, error) {
	if op == where.Equal && (a.Values == nil || b.Values == nil) {
		return s.perRow(func(row int) truth {
			if a.Missing(row) || b.Missing(row) {
				return undecided
			}
			return truthOf(a.Cell(row) == b.Cell(row))
		}), nil
	}
	left, _, leftErr := s.comparable(a)
	right, _, rightErr := s.comparable(b)
	if err := cmp.Or(leftErr, rightErr); err != nil {
		return nil, err
	}
	return s.perRow(func(row int) truth { return compare(op, left[row], right[row]) }), nil
}

// matchLevel finds the rows with a level: as spelt, else in any letter case, else by the number that it labels.
func (s *selection) matchLevel(c *Column, value string) []truth {
	number, isNumber := cell.Number(value, cell.Point)
	numbers := numbersBehind(c, c.Factor)
	byLevel := make([]truth, len(c.Levels))
	for _, matches := range []func(i int) bool{
		func(i int) bool { return c.Levels[i] == value },
		func(i int) bool { return strings.EqualFold(c.Levels[i], value) },
		func(i int) bool { return isNumber && numbers[i] == number },
	} {
		for i := range byLevel {
			byLevel[i] = truthOf(matches(i))
		}
		if slices.Contains(byLevel, holds) {
			return spread(c.Codes, byLevel, undecided)
		}
	}
	s.note("value_absent", "No row has %s in %s, which holds %s.", quote(value), c.Name, list(c.Levels, "and"))
	return spread(c.Codes, byLevel, undecided)
}

func compare(op where.Op, a, b float64) truth {
	if math.IsNaN(a) || math.IsNaN(b) {
		return undecided
	}
	switch op {
	case where.Less:
		return truthOf(a < b)
	case where.LessOrEqual:
		return truthOf(a <= b)
	case where.Greater:
		return truthOf(a > b)
	case where.GreaterOrEqual:
		return truthOf(a >= b)
	}
	return truthOf(a == b)
}
