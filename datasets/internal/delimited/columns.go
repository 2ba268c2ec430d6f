package delimited

import (
	"context"
	"math"
	"sync/atomic"

	"github.com/riskset/riskset/datasets/internal/cell"
	"github.com/riskset/riskset/datasets/internal/parallel"
	"github.com/riskset/riskset/datasets/internal/table"
)

// A sink receives one column, as numbers or as codes. With neither, the column is passed over.
type sink struct {
	numbers []float64
	// bounds, if set beside numbers, lets them carry censoring marks.
	bounds []cell.Bound
	codes  []int32
	// dictionaries has one for each chunk.
	dictionaries []table.Dictionary
	// notNumbers is set when a cell turns out to be no plain number.
	notNumbers atomic.Bool
}

// Columns parses the columns at the given distinct places, in one pass. A column of plain
// numbers comes as Numbers; any other comes as text, for the caller to look into.
func (f *File) Columns(ctx context.Context, places []int) ([]table.Column, error) {
	sinks := make([]sink, len(f.Names))
	for _, i := range places {
		if f.areNumbers(f.Sample(i)) {
			sinks[i].numbers = make([]float64, f.Rows)
		} else {
			f.receiveText(&sinks[i])
		}
	}
	if err := f.parse(ctx, sinks); err != nil {
		return nil, err
	}
	again, needed := make([]sink, len(sinks)), false
	for _, i := range places {
		if sinks[i].notNumbers.Load() {
			f.receiveText(&again[i])
			needed = true
		}
	}
	if needed {
		if err := f.parse(ctx, again); err != nil {
			return nil, err
		}
	}
	columns := make([]table.Column, len(places))
	for k, i := range places {
		s := &sinks[i]
		if s.notNumbers.Load() {
			s = &again[i]
		}
		columns[k] = table.Column{Numbers: s.numbers, Codes: s.codes}
		if s.codes != nil {
			var err error
			if columns[k].Levels, err = f.mergeLevels(ctx, s); err != nil {
				return nil, err
			}
		}
	}
	return columns, nil
}

// Marked parses a column of plain numbers with marks, such as 12+. It returns nil if the column holds anything else.
func (f *File) Marked(ctx context.Context, place int) ([]float64, []cell.Bound, error) {
	sinks := make([]sink, len(f.Names))
	s := &sinks[place]
	s.numbers, s.bounds = make([]float64, f.Rows), make([]cell.Bound, f.Rows)
	if err := f.parse(ctx, sinks); err != nil || s.notNumbers.Load() {
		return nil, nil, err
	}
	return s.numbers, s.bounds, nil
}

// areNumbers reports whether values are plain numbers. A word such as "unknown" passes only beside a number.
func (f *File) areNumbers(values []string) bool {
	anyNumber, anyWord := false, false
	for _, text := range values {
		value, ok := f.number(text)
		if !ok {
			return false
		}
		anyNumber, anyWord = anyNumber || !math.IsNaN(value), anyWord || !cell.Missing(text)
	}
	return anyNumber || !anyWord
}

func (f *File) receiveText(s *sink) {
	s.codes, s.dictionaries = make([]int32, f.Rows), make([]table.Dictionary, len(f.chunks))
}

// plainMark is the decimal mark that needs no second thought. Where none is sure it is a digit,
// which cell.Leading never takes for a mark, so that only whole numbers pass.
func (f *File) plainMark() byte {
	switch {
	case f.Mark != 0 && f.Mark != f.separator:
		return f.Mark
	case f.Mark == 0 && f.separator == ',':
		return cell.Point
	}
	return '0'
}

// number reads a cell that is blank, or a number whatever the rest of its column holds.
func (f *File) number(text string) (float64, bool) {
	if cell.Placeholder(text) {
		return math.NaN(), true
	}
	mark := f.plainMark()
	for i := range len(text) {
		if c := text[i]; (c == cell.Point || c == cell.Comma) && c != mark {
			return 0, false
		}
	}
	if mark != cell.Comma {
		mark = cell.Point
	}
	value, ok := cell.Number(text, mark)
	return value, ok && !cell.IsLongCode(text)
}

func (f *File) parse(ctx context.Context, sinks []sink) error {
	return parallel.Each(ctx, len(f.chunks), func(i int) error {
		return f.revisit(&f.chunks[i], func(text scanner) (err error) {
			row := f.chunks[i].firstRow
			for _, r := range f.chunks[i].runs {
				if row, err = f.parseRun(text, r, i, row, sinks); err != nil {
					return err
				}
			}
			return nil
		})
	})
}

// parseRun is the reader's inner loop. It returns the row after the run's last.
func (f *File) parseRun(text scanner, r run, chunk, row int, sinks []sink) (int, error) {
	data, separator, mark := text.data, text.separator, f.plainMark()
	for at := r.start; at < r.end; row++ {
		start := at
		for i := range sinks {
			s := &sinks[i]
			if s.numbers != nil {
				value, end, ok := cell.Leading(data, at, mark)
				if data[end] == '\r' {
					end++
				}
				if c := data[end]; ok && (c == separator || c == '\n') {
					s.numbers[row] = value
					at = text.after(end)
					continue
				}
			}
			value, end := text.field(at)
			at = text.after(end)
			if s.codes != nil {
				s.codes[row] = s.dictionaries[chunk].Code(value)
			} else if s.numbers != nil && !s.notNumbers.Load() {
				f.receiveNumber(s, row, string(value))
			}
		}
		if data[at] != '\n' {
			rest, _ := text.measure(at) // index has checked the quotes
			if rest.width > 0 {
				return 0, f.chunks[chunk].errorAt(data, start, f.raggedError(len(sinks)+rest.width))
			}
			at = rest.next - 1
		}
		at++
	}
	return row, nil
}

func (f *File) receiveNumber(s *sink, row int, text string) {
	bound := cell.Exact
	if s.bounds != nil && !cell.Placeholder(text) {
		text, bound = cell.CutBound(text)
		s.bounds[row] = bound
	}
	value, ok := f.number(text)
	if s.numbers[row] = value; !ok || bound != cell.Exact && math.IsNaN(value) {
		s.notNumbers.Store(true)
	}
}

// after steps over a separator but stays on a newline, so that a short row's missing fields are empty.
func (s scanner) after(end int) int {
	if s.data[end] == '\n' {
		return end
	}
	return end + 1
}

// mergeLevels gives all chunks one numbering.
func (f *File) mergeLevels(ctx context.Context, s *sink) ([]string, error) {
	var all table.Dictionary
	renumber := make([][]int32, len(f.chunks))
	for i := range s.dictionaries {
		for _, level := range s.dictionaries[i].Levels {
			renumber[i] = append(renumber[i], all.Intern(level))
		}
		s.dictionaries[i] = table.Dictionary{}
		if err := ctx.Err(); err != nil {
			return nil, err
		}
	}
	return all.Levels, parallel.Each(ctx, len(f.chunks), func(i int) error {
		codes := s.codes[f.chunks[i].firstRow:][:f.chunks[i].rows]
		for row, code := range codes {
			codes[row] = renumber[i][code]
		}
		return nil
	})
}
