package datasets

import (
	"fmt"
	"strings"

	"github.com/riskset/riskset/datasets/internal/where"
)

// A RowError refuses what one row of a [Frame] holds.
type RowError struct {
	Row int
	// Without is a filter that leaves out the row, and any with the same fault. It is empty if there is no simple one.
	Without string
	text    string
}

func (e *RowError) Error() string { return e.text }

func (f *Frame) errorAt(row int, format string, args ...any) *RowError {
	return &RowError{Row: row, text: fmt.Sprintf("%s, %s: %s", f.name, f.Where(row), fmt.Sprintf(format, args...))}
}

// errorIn is errorAt for a fault in one cell. The column is nil for a value that was worked out from several.
func (f *Frame) errorIn(c *Column, row int, format string, args ...any) *RowError {
	e := f.errorAt(row, format, args...)
	if c == nil {
		return e
	}
	name, value := "`"+c.Name+"`", c.Cell(row)
	if strings.ContainsAny(c.Name+value, "`'\\") || value == "" || c.doubtful != "" || holdsDates(c) {
		return e
	}
	if where.IsBare(c.Name) {
		name = c.Name
	}
	switch {
	case c.Kind == Text:
		e.Without = name + " != '" + value + "'"
	case c.Values[row] < 0:
		e.Without = name + " >= 0"
	default:
		e.Without = name + " != " + value
	}
	// A blank may be no fault, as in the end of an interval, and a comparison would leave it out too.
	for row := range c.rows() {
		if c.Missing(row) {
			e.Without = "(" + e.Without + " or " + name + " is missing)"
			break
		}
	}
	return e
}
