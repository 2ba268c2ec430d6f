package datasets

import (
	"context"
	"slices"
	"strings"

	"github.com/riskset/riskset/datasets/internal/cell"
	"github.com/riskset/riskset/datasets/internal/where"
)

// A Condition is a filter with its names and values settled, so that it can be said in another language.
// A comparison with a blank is undecided, and only rows on which the whole holds are kept.
type Condition struct {
	// Op is "and", "or" or "not" on Parts; "missing" on Column; "in", which looks for Column among Levels;
	// or one of == < <= > >=, which compares Column with Other if there is one, and else with Value.
	Op            string
	Parts         []Condition
	Column, Other *Column
	Levels        []string
	// Value is in days since 1970-01-01 where the column holds dates.
	Value float64
}

// Condition reads the filter of the roles. It is nil if they have none.
func (f *Frame) Condition(ctx context.Context, roles Roles) (*Condition, error) {
	if strings.TrimSpace(roles.Where) == "" {
		return nil, nil
	}
	s := &selection{frame: f, roles: Roles{Where: roles.Where, DateOrder: roles.DateOrder}}
	if err := s.load(ctx); err != nil {
		return nil, err
	}
	c, err := s.condition(s.filter)
	return &c, err
}

func (s *selection) condition(original *where.Expr) (Condition, error) {
	ops := [...]string{
		where.And: "and", where.Or: "or", where.Not: "not", where.IsMissing: "missing",
		where.Equal: "==", where.Less: "<", where.LessOrEqual: "<=", where.Greater: ">", where.GreaterOrEqual: ">=",
	}
	if original.Op != where.Not && len(original.Parts) == 1 {
		return s.condition(original.Parts[0])
	}
	if original.Op < where.IsMissing {
		c := Condition{Op: ops[original.Op]}
		for _, e := range original.Parts {
			part, err := s.condition(e)
			if err != nil {
				return c, err
			}
			c.Parts = append(c.Parts, part)
		}
		return c, nil
	}
	truths, err := s.test(original)
	e, twoColumns := s.orient(original)
	c, value := Condition{Op: ops[e.Op], Column: s.columns[e.Left.Text]}, Clean(e.Right.Text)
	switch {
	case e.Op == where.IsMissing || e.Op == where.Equal && value == "":
		c.Op = ops[where.IsMissing]
	case twoColumns && (e.Right.Form == where.Backquote || !slices.Contains(c.Column.Levels, value)):
		c.Other = s.columns[e.Right.Text]
	case e.Op == where.Equal && c.Column.Kind == Text:
		c.Op, c.Levels = "in", levelsThatHold(c.Column, truths)
	case c.Column.Kind == Date || c.Column.Kind == Text && c.Column.Values == nil && holdsDates(c.Column):
		c.Value, _ = s.parseDay(value) // the test has checked it
	default:
		c.Value, _ = cell.Number(value, cell.Point)
	}
	return c, err
}

func levelsThatHold(c *Column, truths []truth) []string {
	held := Factor{Levels: c.Levels}
	for row, t := range truths {
		if t == holds {
			held.Codes = append(held.Codes, c.Codes[row])
		}
	}
	return held.occurring().Levels
}
