package model

import (
	"cmp"
	"math"
	"slices"
	"strconv"
)

// amount holds a number as text, for a setting in which 0 need not be the default.
func (o Setting) amount(within bound, field func(*State) *string) *Setting {
	o.get = func(s State) string { return *field(&s) }
	o.set = func(s *State, value string) error {
		if *field(s) = ""; value == "" {
			return nil
		}
		x, err := within.parse(value)
		*field(s) = when(literal(x) == o.Default, "", literal(x))
		return err
	}
	return &o
}

// amountIn is the value of a setting that amount made, or 0 if it has neither a value nor a default.
func (o *Setting) amountIn(s State) float64 {
	x, _ := strconv.ParseFloat(cmp.Or(o.get(s), o.Default, "0"), 64) // set has checked it
	return x
}

// A dial is a row whose value the arrow keys move.
type dial struct {
	name, value string
	turn        func(s *State, by int) error
	lines       []Line
}

// dial moves a numeric setting from its value, or from unset if it has none.
func (o *Setting) dial(s State, unset float64, next func(x float64, by int) float64, lines ...Line) dial {
	return dial{
		name: o.Title, value: plain(cmp.Or(o.amountIn(s), unset)), lines: lines,
		turn: func(s *State, by int) error { return o.apply(s, literal(next(cmp.Or(o.amountIn(*s), unset), by))) },
	}
}

func dialWalk(title string, dials []dial, charts []chartSource) walk {
	return walk{
		table: &Table{Title: title, Rows: len(dials), Columns: []Column{
			textCol("name", "setting", func(row int) string { return dials[row].name }),
			textCol("value", "h/l move", func(row int) string { return dials[row].value }),
		}},
		explain: func(row int) Step {
			return Step{Title: dials[row].name + " = " + dials[row].value, Lines: dials[row].lines}
		},
		charts: charts,
		knob:   &knob{label: "move", onArrows: true, turn: func(s *State, row, by int) error { return dials[row].turn(s, by) }},
	}
}

// rungs are round numbers about a seventh apart, in tenths.
var rungs = []float64{10, 11, 12, 13, 15, 17, 20, 22, 25, 30, 35, 40, 45, 50, 60, 70, 80, 90}

// geometric moves a positive number along the rungs, in whichever decade it is.
func geometric(x float64, by int) float64 {
	decade := math.Floor(math.Log10(x) + 1e-9)
	rung, onRung := slices.BinarySearch(rungs, tidy(x/math.Pow(10, decade-1)))
	if !onRung && by > 0 {
		rung--
	}
	place := decade*float64(len(rungs)) + float64(rung+by)
	decade = math.Floor(place / float64(len(rungs)))
	next := tidy(rungs[int(place)-int(decade)*len(rungs)] * math.Pow(10, decade-1))
	return when(next > 1e-300 && next < 1e300, next, x)
}

// evenly moves a number along the multiples of a step, and stops at the ends.
func evenly(step, low, high float64) func(x float64, by int) float64 {
	return func(x float64, by int) float64 {
		return min(high, max(low, tidy((math.Round(x/step)+float64(by))*step))) + 0 // adding 0 turns −0 into 0
	}
}
