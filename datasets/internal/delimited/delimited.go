// Package delimited reads CSV and its relatives. Opening a file finds its separator, its header
// and its rows; a column is parsed only when it is asked for.
package delimited

import (
	"bytes"
	"context"
	"errors"
	"strings"

	"github.com/riskset/riskset/datasets/internal/cell"
	"github.com/riskset/riskset/datasets/internal/table"
)

// Options settle what would otherwise be found from the text.
type Options struct {
	Separator byte
	// Mark is the decimal mark.
	Mark byte
}

// A File is an opened table of text.
type File struct {
	// Names has an empty string for a column without a name. Units is the row under them, or nil.
	Names, Units []string
	// Separator is the character between fields, a space for aligned columns, or 0 for one column.
	Separator byte
	// Mark is the decimal mark that was given or that the first rows prove, or 0.
	Mark byte
	Rows int
	// Headless says that the file starts with its data.
	Headless bool
	Skipped  Skipped
	// ShortRows counts rows with fewer fields than the header. The rest of such a row is blank.
	ShortRows int

	scanner
	// header is the header's own line, by which repeats of it are known.
	header []byte
	sample []record
	chunks []chunk
}

// Skipped counts the lines that hold no data.
type Skipped struct{ Title, Units, Blank, Comment, Header, Footer int }

// The sample from which layout and types are judged.
const (
	sampleRecords = 300
	sampleBytes   = 256 << 10
)

// Open reads UTF-8 text whose lines end in LF or CRLF. It keeps data.
func Open(ctx context.Context, data []byte, o Options) (*File, error) {
	if len(bytes.TrimSpace(data)) == 0 {
		return nil, errors.New("the file is empty")
	}
	if data[len(data)-1] != '\n' {
		data = append(data, '\n')
	}
	if bytes.IndexByte(data, '\n') > table.MaxLine {
		return nil, table.ErrLongLine
	}
	f := &File{Separator: o.Separator, Mark: o.Mark, scanner: scanner{data: data}}
	start := f.readDeclaration()
	l := f.chooseSeparator(start)
	if l.width == 0 {
		if _, err := f.measure(start); start < len(data) && err != nil {
			return nil, err
		}
		return nil, errors.New("the file has no rows of data")
	}
	start = f.readHeader(l)
	if err := table.CheckSize(0, len(f.Names)); err != nil {
		return nil, err
	}
	if err := f.index(ctx, start, f.cutFooter(l, start)); err != nil {
		return nil, err
	}
	f.takeSample()
	return f, nil
}

// readDeclaration reads Excel's "sep=;" line, and returns where the table starts.
func (f *File) readDeclaration() int {
	line, rest, _ := bytes.Cut(f.data, []byte("\n"))
	text := strings.Trim(string(line[:min(len(line), 16)]), "\"\r")
	if len(text) < len("sep=;") || !strings.EqualFold(text[:4], "sep=") || text[4] >= 0x80 || len(rest) == 0 {
		return 0
	}
	if f.Separator == 0 && strings.IndexByte(",;\t|:~^", text[4]) >= 0 {
		f.Separator = text[4]
	}
	return len(line) + 1
}

// chooseSeparator tries each usual separator on the first records, and keeps the best.
func (f *File) chooseSeparator(start int) layout {
	head := f.data[start:]
	if n := bytes.IndexByte(head[min(len(head), sampleBytes):], '\n'); n >= 0 {
		head = head[:sampleBytes+n+1]
	}
	layoutOf := func(s scanner, from int) layout {
		return newLayout(s.records(from, min(len(s.data), from+len(head)), sampleRecords))
	}
	if f.separator = f.Separator; f.Separator != 0 {
		return layoutOf(f.scanner, start)
	}
	f.separator = noSeparator
	single := layoutOf(f.scanner, start)
	if len(single.records) > 0 {
		head = f.data[start:single.records[len(single.records)-1].end]
	}
	best, bestFit, bestGap := single, 0, 0
	try := func(l layout) bool {
		// A lone heading over "3,5" is one column with decimal commas, and over "stage 2" one of words.
		fit := l.fit()
		better := fit > bestFit && (l.header >= 0 || single.header < 0 || !isNumber(single.records[len(single.records)-1].cells[0]))
		if better {
			best, bestFit = l, fit
		}
		return better
	}
	for _, separator := range []byte("\t;|,") {
		if bytes.IndexByte(head, separator) >= 0 && try(layoutOf(scanner{f.data, separator}, start)) {
			f.Separator, f.separator = separator, separator
		}
	}
	// Spaces also stand inside values, so they must do far better than a true separator.
	bestFit *= 2
	for gap := 2; gap > 0; gap-- {
		if bytes.IndexByte(head, ' ') >= 0 && try(layoutOf(scanner{tabulate(head, gap), '\t'}, 0)) {
			bestGap = gap
		}
	}
	if bestGap == 0 {
		return best
	}
	f.Separator, f.scanner = ' ', scanner{tabulate(f.data, bestGap), '\t'}
	if start > 0 {
		start = bytes.IndexByte(f.data, '\n') + 1
	}
	return layoutOf(f.scanner, start)
}

// readHeader takes the names, and returns where the data start.
func (f *File) readHeader(l layout) int {
	above := l.header
	if f.Headless = l.header < 0; f.Headless {
		f.Names, above = make([]string, l.width), l.first
	} else {
		header := l.records[l.header]
		f.Names, f.header = header.cells, f.data[header.start:header.end]
		f.Names[0] = strings.TrimPrefix(f.Names[0], "# ")
		if l.rowNames {
			f.Names = append([]string{"row"}, f.Names...)
		}
		f.Skipped.Units = l.first - l.header - 1
	}
	if l.units >= 0 && !l.rowNames {
		f.Units = l.records[l.units].cells
	}
	for _, r := range l.records[:above] {
		if r.filled() == 0 {
			f.Skipped.Blank++
		} else {
			f.Skipped.Title++
		}
	}
	if l.first == 0 {
		return l.records[0].start
	}
	return l.records[l.first-1].end
}

// cutFooter returns where the data end: before closing lines of remarks or totals.
func (f *File) cutFooter(l layout, start int) int {
	end, remarks, blanks := len(f.data), 0, 0
	for at := end; at > start && remarks+blanks < maxPreamble && len(f.Names) > 1; {
		from := start + bytes.LastIndexByte(f.data[start:at-1], '\n') + 1
		line := scanner{f.data[from:at], f.separator}.records(0, 1, 1)
		if len(line) == 0 || bytes.Count(f.data[from:at], []byte(`"`))%2 == 1 {
			break
		}
		r := line[0]
		first := strings.ToLower(strings.TrimSuffix(r.cells[0], ":"))
		isRemark := r.filled() == 1 && first != "" && !looksNumeric(first) && !cell.Placeholder(first) && (l.numeric[0] || r.spaces() > 0)
		switch {
		case r.filled() == 0:
			blanks++
		case isRemark || first == "total" || first == "totals" || first == "grand total" || first == "sum":
			remarks++
			end, f.Skipped.Footer = from, remarks
			f.Skipped.Blank += blanks
			blanks = 0
		default:
			return end
		}
		at = from
	}
	return end
}

func (f *File) takeSample() {
	var marks cell.Marks
	for _, c := range f.chunks[:min(1, len(f.chunks))] {
		for _, r := range c.runs {
			f.sample = append(f.sample, f.records(r.start, r.end, sampleRecords-len(f.sample))...)
		}
	}
	for _, r := range f.sample {
		for _, text := range r.cells {
			if number, _ := cell.CutBound(text); strings.ContainsAny(number, ".,") {
				marks.See(number)
			}
		}
	}
	if f.Mark == 0 {
		f.Mark = marks.Mark()
	}
}

// Sample returns a column's first values.
func (f *File) Sample(column int) []string {
	values := make([]string, len(f.sample))
	for i, r := range f.sample {
		if column < len(r.cells) {
			values[i] = r.cells[column]
		}
	}
	return values
}

// lineAt returns the number, from 1, of the line that holds data[at].
func (f *File) lineAt(at int) int { return 1 + bytes.Count(f.data[:at], []byte("\n")) }
