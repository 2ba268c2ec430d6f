package model

import (
	"fmt"
	"strings"
)

// A Step explains one row with that row's own numbers.
type Step struct {
	// Title says where the step is, as in "t = 6.5 months".
	Title string
	// Noun is what the rows are called, where they are no steps.
	Noun  string
	Lines []Line
}

// A Line is a sentence or a formula. The pane at 80×24 holds about six lines of 40 columns,
// and drops optional lines, the last first, until the rest fit.
type Line struct {
	Text     string
	Role     Role
	Optional bool
}

// A Role says what a line is for.
type Role uint8

// The roles.
const (
	Prose   Role = iota
	Working      // a formula on the way
	Result       // the formula that ends on the table's figure
	Aside
	Tabular // the rows of a small table, aligned with spaces
)

// say is a sentence.
func say(format string, args ...any) Line { return Line{Text: fmt.Sprintf(format, args...)} }

// working is a formula on the way to the result.
func working(format string, args ...any) Line {
	return Line{Text: fmt.Sprintf(format, args...), Role: Working}
}

// result is the formula that ends on the table's figure.
func result(format string, args ...any) Line {
	return Line{Text: fmt.Sprintf(format, args...), Role: Result}
}

// aside is a remark that is shown when there is room.
func aside(format string, args ...any) Line {
	return Line{Text: fmt.Sprintf(format, args...), Role: Aside, Optional: true}
}

func tabular(rows []string) Line { return Line{Text: strings.Join(rows, "\n"), Role: Tabular} }

func (l Line) optional() Line {
	l.Optional = true
	return l
}

func (s *Step) add(lines ...Line) { s.Lines = append(s.Lines, lines...) }
