package formula

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/riskset/riskset/datasets"
)

const (
	maxLevels = 100
	// A text column with more levels than this, nearly all of them numbers, holds a typing error.
	maxNumberLikeLevels = 10
)

// An Input is a column of the data as a design reads it: as numbers, as a factor, or both.
type Input struct {
	Column string
	// Levels are those that occur, the reference first. It is nil unless the column is a factor.
	Levels []string

	values  []float64 // nil unless the column is read as numbers
	codes   []int32   // index Levels
	weights []float64
}

// A RowError names a row of the frame, counted from 0, whose value cannot be used.
type RowError struct {
	Row         int
	Fault, Mend string
}

func (e *RowError) Error() string { return fmt.Sprintf("row %d: %s; %s", e.Row+1, e.Fault, e.Mend) }

// gather picks rows from a column, without a copy when they are all of it in order.
func gather[T any](column []T, rows []int32) []T {
	whole := len(rows) == len(column)
	for i := 0; whole && i < len(rows); i++ {
		whole = int(rows[i]) == i
	}
	if whole {
		return column
	}
	picked := make([]T, len(rows))
	for i, row := range rows {
		picked[i] = column[row]
	}
	return picked
}

// readLevels codes the rows by the levels that occur in them. An empty reference means the first.
func (in *Input) readLevels(c *datasets.Column, rows []int32, reference string) error {
	factor := c.AsFactor()
	occurs := make([]bool, len(factor.Levels))
	for _, row := range rows {
		if factor.Codes[row] < 0 {
			return &RowError{int(row), c.Name + " is blank", "fill it in or leave the row out"}
		}
		occurs[factor.Codes[row]] = true
	}
	in.Levels = []string{}
	for code, level := range factor.Levels {
		if occurs[code] {
			in.Levels = append(in.Levels, level)
		}
	}
	if reference != "" {
		first, err := in.level(reference)
		if err != nil {
			return fmt.Errorf("--reference %s=%s: %w", c.Name, reference, err)
		}
		in.Levels = slices.Concat(in.Levels[first:first+1], in.Levels[:first], in.Levels[first+1:])
	}
	position := make(map[string]int32, len(in.Levels))
	for code, level := range in.Levels {
		position[level] = int32(code)
	}
	recode := make([]int32, len(factor.Levels))
	for code, level := range factor.Levels {
		recode[code] = position[level]
	}
	in.codes = make([]int32, len(rows))
	for i, row := range rows {
		in.codes[i] = recode[factor.Codes[row]]
	}
	return nil
}

// checkLevels refuses a factor that is surely not meant as one.
func (in *Input) checkLevels(v Variable, rows []int32) error {
	if len(in.Levels) > maxNumberLikeLevels && !v.isFactor {
		if err := in.strayText(rows); err != nil {
			return err
		}
	}
	if len(in.Levels) > maxLevels {
		return fmt.Errorf("%s has %d levels, and a factor may have %d; merge some, or use it as a number or in --strata", v, len(in.Levels), maxLevels)
	}
	return nil
}

// strayText finds the first word in a column whose levels are otherwise numbers.
func (in *Input) strayText(rows []int32) error {
	isWord, words := make([]bool, len(in.Levels)), 0
	for code, level := range in.Levels {
		if _, ok := parseNumber(level); !ok {
			isWord[code] = true
			words++
		}
	}
	if words == 0 || words*4 > len(in.Levels) {
		return nil
	}
	i := slices.IndexFunc(in.codes, func(code int32) bool { return isWord[code] })
	return &RowError{int(rows[i]), fmt.Sprintf("%s holds %q among its numbers", in.Column, in.Levels[in.codes[i]]),
		fmt.Sprintf("mend the value, or write %s to give each value a coefficient", Factor(in.Column))}
}

// level finds a level by its text, its number, or its text in another case.
func (in *Input) level(text string) (int, error) {
	x, isNumber := parseNumber(text)
	for _, matches := range []func(string) bool{
		func(level string) bool { return level == text },
		func(level string) bool { y, ok := parseNumber(level); return isNumber && ok && x == y },
		func(level string) bool { return strings.EqualFold(level, text) },
	} {
		if i := slices.IndexFunc(in.Levels, matches); i >= 0 {
			return i, nil
		}
	}
	return 0, fmt.Errorf("no row in use has %s = %s; its levels are %s", in.Column, text, list(in.Levels))
}

func list(names []string) string {
	const most = 12
	if len(names) > most {
		return fmt.Sprintf("%s and %d more", strings.Join(names[:most], ", "), len(names)-most)
	}
	return strings.Join(names, ", ")
}

func parseNumber(text string) (float64, bool) {
	x, err := strconv.ParseFloat(text, 64)
	return x, err == nil && isFinite(x)
}

func isFinite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }

// A Range describes a numeric input over the rows in use.
type Range struct {
	Min, Mean, Max float64
	// Binary says that every value is 0 or 1.
	Binary bool
}

// Values gives a numeric input's value in each row, and nil for a factor. Treat it as read-only.
func (in *Input) Values() []float64 { return in.values }

// Range summarises a numeric input.
func (in *Input) Range() Range {
	r := Range{Min: math.Inf(1), Max: math.Inf(-1), Binary: true}
	var sum, count float64
	for i, x := range in.values {
		w := 1.0
		if in.weights != nil {
			w = in.weights[i]
		}
		sum, count = sum+w*x, count+w
		r.Min, r.Max = min(r.Min, x), max(r.Max, x)
		r.Binary = r.Binary && (x == 0 || x == 1)
	}
	r.Mean = sum / count
	return r
}
