package datasets

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
	"sync/atomic"

	"github.com/riskset/riskset/datasets/internal/cell"
	"github.com/riskset/riskset/datasets/internal/parallel"
)

func (c *Column) decimalMark() byte { return cmp.Or(c.mark, cell.Point) }

// hasBounds reports whether a column has times marked as censored, such as 12+.
func hasBounds(c *Column) bool {
	return c.bounds != nil || c.Values == nil && slices.ContainsFunc(c.Levels, func(level string) bool {
		number, bound := cell.CutBound(level)
		return bound != cell.Exact && new(cell.Marks).See(number)
	})
}

// intervalStart returns the 5 of "5-10" or "[5, 10)", as life tables label their rows. Other text is unchanged.
func intervalStart(text string) string {
	separators := "-–"
	if strings.HasPrefix(text, "[") {
		text, separators = text[1:], ",;-–"
	}
	if at := strings.IndexAny(text, separators); at > 0 && strings.Count(text, "-") < 2 && text[at-1] != 'e' {
		return cell.Trim(text[:at])
	}
	return text
}

// numbers returns a column's values, and refuses a value in a kept row that is no number.
func (s *selection) numbers(c *Column) ([]float64, error) {
	return s.numbersWithin(c, func(text string) string { return text })
}

// numbersWithin is numbers for text that holds more than the number, which extract removes.
func (s *selection) numbersWithin(c *Column, extract func(string) string) ([]float64, error) {
	switch {
	case c.Kind == Date:
		return nil, s.frame.errorf("%s holds dates, not numbers; for the time between two dates use --from and --to", quote(c.Name))
	case c.Values != nil:
		s.noteHiddenCodes(c)
		return c.Values, nil
	case c.doubtful != "":
		return nil, s.askDecimal(c)
	}
	values, bad := make([]float64, len(c.Levels)), make([]bool, len(c.Levels))
	for i, level := range c.Levels {
		var ok bool
		if values[i], ok = cell.Number(extract(level), c.decimalMark()); !ok {
			values[i], bad[i] = math.NaN(), !cell.Placeholder(level)
		}
	}
	for row, code := range c.Codes {
		if code >= 0 && bad[code] && s.kept(row) {
			mend := "correct it, or leave it blank"
			if _, isDate := cell.ParseDate(c.Levels[code]); isDate {
				mend = "for the time between two dates use --from and --to"
			}
			return nil, s.frame.errorIn(c, row, "%s in %s is not a number; %s", quote(c.Levels[code]), c.Name, mend)
		}
	}
	return spread(c.Codes, values, math.NaN()), nil
}

// noteHiddenCodes says so when numbers are used that a column shows only by their labels.
func (s *selection) noteHiddenCodes(c *Column) {
	if !c.hidesCodes {
		return
	}
	pairs := make([]string, len(c.Levels))
	for i, code := range numbersBehind(c, c.Factor) {
		pairs[i] = formatNumber(code) + " for " + c.Levels[i]
	}
	s.note("codes_used", "As a number, %s is the code behind its label: %s.", c.Name, list(pairs, "and"))
}

func (s *selection) askDecimal(c *Column) error {
	row := max(0, slices.IndexFunc(c.Codes, func(code int32) bool { return code >= 0 && strings.Contains(c.Levels[code], c.doubtful) }))
	asPoint, _ := cell.Number(c.doubtful, cell.Point)
	asComma, _ := cell.Number(c.doubtful, cell.Comma)
	return &Question{
		Text: s.frame.errorAt(row, "%s in %s can be read in two ways; give --decimal point for %s, or --decimal comma for %s",
			quote(c.doubtful), c.Name, formatNumber(asPoint), formatNumber(asComma)).Error(),
		Prompt: fmt.Sprintf("What number is %s in %s?", c.doubtful, c.Name),
		Answers: []Answer{
			{formatNumber(asPoint) + " (the decimal mark is a point)", "decimal", "point"},
			{formatNumber(asComma) + " (the decimal mark is a comma)", "decimal", "comma"},
		},
	}
}

// allWithin reports whether no value is blank, infinite or below least. It spares sound columns the row-by-row checks.
func allWithin(values []float64, least float64) bool {
	var failed atomic.Bool
	parallel.Ranges(len(values), func(from, to int) {
		for _, value := range values[from:to] {
			if !(value >= least && value <= math.MaxFloat64) {
				failed.Store(true)
				return
			}
		}
	})
	return !failed.Load()
}

// checkTimes refuses a negative or infinite time in a kept row, and reports whether any is blank.
func (s *selection) checkTimes(values []float64, name string) (anyBlank bool, err error) {
	if allWithin(values, 0) {
		return false, nil
	}
	for row, value := range values {
		switch {
		case value >= 0 && value <= math.MaxFloat64:
		case math.IsNaN(value):
			anyBlank = true
		case !s.kept(row):
		case value < 0:
			return false, s.frame.errorIn(s.columns[name], row, "%s is negative (%s); correct it, or leave it blank if it stands for missing", name, formatNumber(value))
		default:
			return false, s.frame.errorIn(s.columns[name], row, "%s is infinite (Inf); correct it: a censored subject needs the last time at which it was seen", name)
		}
	}
	return anyBlank, nil
}

// counts returns a column of whole numbers from 0 up.
func (s *selection) counts(c *Column) ([]float64, error) {
	values, err := s.numbers(c)
	for row, value := range values {
		if (value < 0 || value > 1<<53 || value-math.Floor(value) > 0) && s.kept(row) {
			return nil, s.frame.errorIn(c, row, "%s is %s, but it counts subjects, so it must be a whole number of 0 or more", c.Name, formatNumber(value))
		}
	}
	return values, err
}

// checkCovariate keeps a measurement with a typo in it from passing as a factor of many levels.
func (s *selection) checkCovariate(c *Column) error {
	if c.Kind != Text {
		for row, value := range c.Values {
			if math.IsInf(value, 0) && s.kept(row) {
				return s.frame.errorIn(c, row, "%s is infinite; correct it, or leave it blank", c.Name)
			}
		}
		return nil
	}
	var words []string
	for _, level := range c.Levels {
		if !new(cell.Marks).See(level) && !cell.Placeholder(level) {
			words = append(words, level)
		}
	}
	switch numbers := len(c.Levels) - len(words); {
	case c.doubtful != "" && len(words) == 0:
		return s.askDecimal(c)
	case len(words) == 0 || numbers <= len(words) || c.Values != nil:
		return nil
	case numbers >= 8 && numbers >= 4*len(words):
		if _, err := s.numbers(c); err != nil {
			return err
		}
	}
	s.note("read_as_text", "%s is read as categories, not numbers, because it holds %s.", c.Name, quote(words[0]))
	return nil
}
