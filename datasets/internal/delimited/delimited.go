// Package delimited reads CSV and its relatives. Opening a file finds its separator, its header
// and its rows; a column is parsed only when it is asked for.
package delimited

import (
	"bytes"
	"context"
	"errors"
	"io"
	"slices"
	"strings"

	"github.com/riskset/riskset/datasets/internal/cell"
	"github.com/riskset/riskset/datasets/internal/table"
)

// Options settle what would otherwise be found from the text.
type Options struct {
	Separator byte
	// Mark is the decimal mark.
	Mark byte
	// Progress, if set, is told from time to time what share of the rows has been found.
	Progress func(fraction float64)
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

	source    source
	separator byte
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
	return open(ctx, source{data: data, size: len(data)}, o)
}

// OpenFile is Open for text that stays in its file, which it keeps. It may fail with ErrNeedsDecoding.
func OpenFile(ctx context.Context, file io.ReaderAt, size int, o Options) (*File, error) {
	last := []byte{0}
	if _, err := file.ReadAt(last, int64(size-1)); err != nil {
		return nil, err
	}
	if last[0] != '\n' {
		size++
	}
	return open(ctx, source{file: file, size: size}, o)
}

func open(ctx context.Context, src source, o Options) (*File, error) {
	f := &File{Separator: o.Separator, Mark: o.Mark, source: src}
	end, err := src.lineEnd(sampleBytes)
	if err == nil { // a second line, under a header of any length
		end, err = src.lineEnd(end)
	}
	if err != nil {
		return nil, err
	}
	head, err := src.lines(0, end)
	if err != nil {
		return nil, err
	}
	start := f.readDeclaration(head)
	l, gap := f.chooseSeparator(head, start)
	switch {
	case gap > 0 && src.file != nil:
		return nil, ErrNeedsDecoding
	case gap > 0:
		data := tabulate(src.data, gap)
		return open(ctx, source{data: data, size: len(data)}, Options{Separator: ' ', Mark: o.Mark})
	case l.width == 0 && bytes.IndexByte(head, '"') >= 0:
		return nil, errOpenQuote
	case l.width == 0:
		return nil, errors.New("the file has no rows of data")
	}
	start = f.readHeader(head, l)
	if err := table.CheckSize(0, len(f.Names)); err != nil {
		return nil, err
	}
	if end, err = f.cutFooter(l, start); err != nil {
		return nil, err
	}
	if err := f.index(ctx, start, end, 1+countLines(head[:start]), o.Progress); err != nil {
		return nil, err
	}
	return f, f.takeSample()
}

// readDeclaration passes a byte-order mark, reads Excel's "sep=;" line, and returns where the table starts.
func (f *File) readDeclaration(head []byte) int {
	unmarked := bytes.TrimPrefix(head, []byte("\ufeff"))
	line, rest, _ := bytes.Cut(unmarked, []byte("\n"))
	text := strings.Trim(string(line[:min(len(line), 16)]), "\"\r")
	if len(text) < len("sep=;") || !strings.EqualFold(text[:4], "sep=") {
		return len(head) - len(unmarked)
	}
	if f.Separator == 0 && strings.IndexByte(",;\t|:~^", text[4]) >= 0 {
		f.Separator = text[4]
	}
	return len(head) - len(rest)
}

// chooseSeparator tries each usual separator on the first records, and keeps the best. If runs
// of spaces do better, gap is the shortest that separates, and the text must be tabulated.
func (f *File) chooseSeparator(head []byte, start int) (best layout, gap int) {
	layoutOf := func(text []byte, separator byte, from int) layout {
		return newLayout(scanner{text, separator}.records(from, len(text), sampleRecords))
	}
	if f.separator = f.Separator; f.Separator == ' ' {
		f.separator = '\t'
	}
	if f.separator != 0 {
		return layoutOf(head, f.separator, start), 0
	}
	f.separator = noSeparator
	single := layoutOf(head, noSeparator, start)
	if len(single.records) == sampleRecords {
		head = head[:single.records[sampleRecords-1].end]
	}
	// A lone heading over "3,5" is one column with decimal commas.
	needsHeader := single.header >= 0 && isNumber(single.records[len(single.records)-1].cells[0])
	best, bestFit := single, 0
	try := func(l layout) bool {
		better := l.fit() > bestFit && (l.header >= 0 || !needsHeader)
		if better {
			best, bestFit = l, l.fit()
		}
		return better
	}
	for _, separator := range []byte("\t;|,") {
		if bytes.IndexByte(head, separator) >= 0 && try(layoutOf(head, separator, start)) {
			f.Separator, f.separator = separator, separator
		}
	}
	// Spaces also stand inside values, so they must do far better than a true separator.
	bestFit *= 2
	for spaces := 2; spaces > 0 && bestFit < len(single.records); spaces-- {
		if bytes.IndexByte(head, ' ') >= 0 && try(layoutOf(tabulate(head[start:], spaces), '\t', 0)) {
			gap = spaces
		}
	}
	return best, gap
}

// readHeader takes the names, and returns where the data start.
func (f *File) readHeader(head []byte, l layout) int {
	above := l.header
	if f.Headless = l.header < 0; f.Headless {
		f.Names, above = make([]string, l.width), l.first
	} else {
		header := l.records[l.header]
		f.Names, f.header = header.cells, head[header.start:header.end]
		f.Names[0] = strings.TrimPrefix(f.Names[0], "# ")
		if l.rowNames {
			f.Names = append([]string{"row"}, f.Names...)
		} else if f.Names[0] == "" && !slices.Contains(f.Names, "row") && l.startsWithKey() {
			f.Names[0] = "row"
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
func (f *File) cutFooter(l layout, start int) (int, error) {
	const tailBytes = 16 << 10
	if f.source.size-tailBytes > start {
		var err error
		if start, err = f.source.lineEnd(f.source.size - tailBytes); err != nil {
			return 0, err
		}
	}
	tail, err := f.source.lines(start, f.source.size)
	end, remarks, blanks := len(tail), 0, 0
	for at := end; at > 0 && remarks+blanks < maxPreamble && len(f.Names) > 1; {
		from := bytes.LastIndexByte(tail[:at-1], '\n') + 1
		line := scanner{tail[from:at], f.separator}.records(0, 1, 1)
		if len(line) == 0 || bytes.Count(tail[from:at], []byte(`"`))%2 == 1 {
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
			return start + end, err
		}
		at = from
	}
	return start + end, err
}

func (f *File) takeSample() error {
	for i := 0; i < len(f.chunks) && len(f.sample) == 0; i++ {
		err := f.revisit(&f.chunks[i], func(s scanner) error {
			for _, r := range f.chunks[i].runs {
				f.sample = append(f.sample, s.records(r.start, r.end, sampleRecords-len(f.sample))...)
			}
			return nil
		})
		if err != nil {
			return err
		}
	}
	var marks cell.Marks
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
	return nil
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
