package datasets

import (
	"math"
	"slices"
	"sync/atomic"

	"github.com/riskset/riskset/datasets/internal/cell"
	"github.com/riskset/riskset/datasets/internal/parallel"
)

// A Kind says what a column holds.
type Kind uint8

// The kinds of column.
const (
	Number Kind = iota
	Text
	Date // days since 1970-01-01
)

// A Factor gives each row one of a few names.
type Factor struct {
	// Codes index Levels; −1 is missing.
	Codes []int32
	// Levels stand in the file's own order where it has one, else by number or alphabet.
	Levels []string
}

// A Column is one typed variable of a [Frame]. Treat it as read-only.
type Column struct {
	Name string
	// Label is the longer description that some formats store.
	Label string
	Kind  Kind
	// Values holds a Number or Date column, with NaN for missing. A Text column made from
	// value labels keeps the codes behind them here, or the labels' own numbers if all are numbers.
	Values []float64
	// Factor holds a Text column.
	Factor

	// hidesCodes says that the Values of a Text column are not what its labels say.
	hidesCodes bool
	// bounds are the marks on the Values of a column from [Frame.marked].
	bounds []cell.Bound
	// written is the text that a Date column was read from, if any.
	written Factor
	// mark is the decimal mark of the numbers in a Text column, or 0 if that is in doubt.
	mark byte
	// doubtful is a value such as 1,234 that keeps a column from being read as numbers.
	doubtful string
}

func (c *Column) rows() int {
	if c.Kind == Text {
		return len(c.Codes)
	}
	return len(c.Values)
}

// Missing reports whether a row has no value.
func (c *Column) Missing(row int) bool {
	if c.Kind == Text {
		return c.Codes[row] < 0
	}
	return math.IsNaN(c.Values[row])
}

// Cell returns a row's value as text, or "" if it is missing.
func (c *Column) Cell(row int) string {
	switch {
	case c.Missing(row):
		return ""
	case c.Kind == Text:
		return c.Levels[c.Codes[row]]
	}
	return c.format(c.Values[row])
}

func (c *Column) format(value float64) string {
	if c.Kind == Date {
		return cell.FormatDate(value)
	}
	return formatNumber(value)
}

// AsFactor returns the column as a factor of the levels that occur. Numbers and dates stand in
// rising order. The result may share memory with the column.
func (c *Column) AsFactor() Factor {
	if c.Kind == Text {
		return c.occurring()
	}
	codes, values := rank(c.Values)
	return Factor{codes, c.formatAll(values)}
}

func (c *Column) formatAll(values []float64) []string {
	levels := make([]string, len(values))
	for i, value := range values {
		levels[i] = c.format(value)
	}
	if c.Kind == Date {
		distinct(levels) // times less than a second apart print alike
	}
	return levels
}

// rank returns the distinct values in rising order, and each value's place among them, or −1 for NaN.
func rank(values []float64) (codes []int32, levels []float64) {
	codes = make([]int32, len(values))
	if levels, ok := rankSmall(values, codes); ok {
		return codes, levels
	}
	seen := map[float64]int32{}
	for i, value := range values {
		code, known := seen[value]
		if math.IsNaN(value) {
			code = -1
		} else if !known {
			code = int32(len(levels))
			seen[value], levels = code, append(levels, value)
		}
		codes[i] = code
	}
	slices.Sort(levels)
	places := make([]int32, len(levels))
	for place, value := range levels {
		places[seen[value]] = int32(place)
	}
	renumber(codes, codes, places)
	return codes, levels
}

// rankSmall is rank for codes from 0 to 63, as in a status column, without a map.
func rankSmall(values []float64, codes []int32) (levels []float64, ok bool) {
	var all atomic.Uint64
	var failed atomic.Bool
	parallel.Ranges(len(values), func(from, to int) {
		var seen uint64
		for i := from; i < to; i++ {
			switch code := int32(values[i]); {
			case uint32(code) < 64 && float64(code) == values[i]:
				codes[i] = code
				seen |= 1 << uint32(code)
			case math.IsNaN(values[i]):
				codes[i] = -1
			default:
				failed.Store(true)
				return
			}
		}
		all.Or(seen)
	})
	if failed.Load() {
		return nil, false
	}
	var places []int32
	for seen := all.Load(); seen != 0; seen >>= 1 {
		if places = append(places, int32(len(levels))); seen&1 == 1 {
			levels = append(levels, float64(len(places)-1))
		}
	}
	if len(levels) < len(places) {
		renumber(codes, codes, places)
	}
	return levels, true
}

// renumber sets dst[i] to places[codes[i]], and keeps −1 as it is.
func renumber(dst, codes, places []int32) {
	shifted := append([]int32{-1}, places...)
	parallel.Ranges(len(codes), func(from, to int) {
		for i := from; i < to; i++ {
			dst[i] = shifted[codes[i]+1]
		}
	})
}

// occurring returns the factor without its unused levels.
func (f Factor) occurring() Factor {
	used, unused := make([]bool, len(f.Levels)), len(f.Levels)
	for _, code := range f.Codes {
		if code >= 0 && !used[code] {
			used[code] = true
			if unused--; unused == 0 {
				break
			}
		}
	}
	if unused == 0 {
		return f
	}
	kept, places := Factor{Codes: make([]int32, len(f.Codes))}, make([]int32, len(f.Levels))
	for code, level := range f.Levels {
		if used[code] {
			places[code] = int32(len(kept.Levels))
			kept.Levels = append(kept.Levels, level)
		}
	}
	renumber(kept.Codes, f.Codes, places)
	return kept
}

// spread gives each row the value of its level, or blank.
func spread[T ~bool | ~uint8 | ~int32 | ~float64](codes []int32, byLevel []T, blank T) []T {
	shifted, values := append([]T{blank}, byLevel...), make([]T, len(codes))
	parallel.Ranges(len(codes), func(from, to int) {
		for i := from; i < to; i++ {
			values[i] = shifted[codes[i]+1]
		}
	})
	return values
}
