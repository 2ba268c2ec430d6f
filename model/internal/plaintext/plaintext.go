// Package plaintext finds out whether a simple reader, such as R's read.csv, would see in a text file
// what riskset's forgiving one saw.
package plaintext

import (
	"bufio"
	"compress/gzip"
	"context"
	"encoding/csv"
	"errors"
	"io"
	"os"
	"slices"
	"strconv"
	"strings"
	"time"

	"golang.org/x/text/encoding/charmap"

	"github.com/riskset/riskset/datasets"
)

// A Dialect is what a simple reader must be told.
type Dialect struct {
	// Separator is a space for columns that any white space parts.
	Separator    rune
	DecimalComma bool
	// Encoding is iconv's name for it, or empty for plain UTF-8.
	Encoding string
	// Padded says that there are spaces around some values.
	Padded bool
	// Blanks are the ways in which a missing value is written.
	Blanks []string
	// DateFormats are strptime's, by column.
	DateFormats map[string]string
}

// ErrUntidy means that no dialect gives the frame's values.
var ErrUntidy = errors.New("the file is not a plain table")

// Match reads the file behind a frame again, and gives the dialect in which some columns come out the same.
func Match(ctx context.Context, path string, frame *datasets.Frame, columns []*datasets.Column) (Dialect, error) {
	file, err := os.Open(path)
	if err != nil {
		return Dialect{}, err
	}
	defer file.Close()
	m := matcher{Dialect: Dialect{Separator: ',', DateFormats: map[string]string{}}, layouts: map[string][]dateLayout{}}
	next, err := m.open(file, strings.Split(frame.Format(), ", "))
	if err != nil {
		return Dialect{}, err
	}
	header, err := next()
	if err != nil {
		return Dialect{}, err
	}
	width, places := len(header), make([]int, len(columns))
	for i, c := range columns {
		if places[i] = slices.Index(frame.Names(), c.Name); places[i] >= width || m.trim(header[places[i]]) != c.Name {
			return Dialect{}, ErrUntidy
		}
	}
	for row := range frame.Rows() {
		record, err := next()
		if err != nil || len(record) != width || ctx.Err() != nil {
			return Dialect{}, ErrUntidy
		}
		for i, c := range columns {
			if !m.agrees(c, row, m.trim(record[places[i]])) {
				return Dialect{}, ErrUntidy
			}
		}
	}
	// What stands for a blank in one column would be blanked in all.
	hasBlankLevel := func(c *datasets.Column) bool {
		return slices.ContainsFunc(m.Blanks, func(blank string) bool { return slices.Contains(c.Levels, blank) })
	}
	if _, err := next(); !errors.Is(err, io.EOF) || slices.ContainsFunc(columns, hasBlankLevel) {
		return Dialect{}, ErrUntidy
	}
	return m.Dialect, nil
}

type matcher struct {
	Dialect
	// layouts are those that have fitted all of a column's dates so far.
	layouts map[string][]dateLayout
}

// open takes the dialect from the parts of a frame's format, and returns a reader of records.
func (m *matcher) open(file io.Reader, format []string) (next func() ([]string, error), err error) {
	text := bufio.NewReader(file)
	if start, _ := text.Peek(2); string(start) == "\x1f\x8b" {
		unpacked, err := gzip.NewReader(text)
		if err != nil {
			return nil, err
		}
		text = bufio.NewReader(unpacked)
	}
	const byteOrderMark = "\ufeff"
	if start, _ := text.Peek(len(byteOrderMark)); string(start) == byteOrderMark {
		m.Encoding = "UTF-8-BOM"
		_, _ = text.Discard(len(start)) // it has been peeked at
	}
	for _, part := range format {
		switch separator, isSeparator := strings.CutSuffix(part, " separated"); {
		case part == "TSV":
			m.Separator = '\t'
		case separator == "space":
			m.Separator = ' '
		case isSeparator:
			m.Separator = rune(separator[0])
		case part == "decimal comma":
			m.DecimalComma = true
		case part == "Windows-1252":
			m.Encoding, text = "CP1252", bufio.NewReader(charmap.Windows1252.NewDecoder().Reader(text))
		}
	}
	records := csv.NewReader(text)
	records.Comma, records.TrimLeadingSpace, records.ReuseRecord = m.Separator, m.Separator == ' ', true
	return records.Read, nil
}

func (m *matcher) trim(cell string) string {
	trimmed := strings.Trim(cell, " \t")
	m.Padded = m.Padded || trimmed != cell
	return trimmed
}

func (m *matcher) agrees(c *datasets.Column, row int, cell string) bool {
	const mostBlanks = 8
	switch {
	case c.Missing(row):
		if !slices.Contains(m.Blanks, cell) {
			m.Blanks = append(m.Blanks, cell)
		}
		return len(m.Blanks) <= mostBlanks
	case c.Kind == datasets.Text:
		return cell == c.Cell(row)
	case c.Kind == datasets.Date:
		return m.agreesOnDate(c, row, cell)
	case m.DecimalComma && strings.Contains(cell, "."):
		return false
	case m.DecimalComma:
		cell = strings.Replace(cell, ",", ".", 1)
	}
	x, err := strconv.ParseFloat(cell, 64)
	return err == nil && x == c.Values[row]
}

// A dateLayout is one way to write dates, in Go's notation and in strptime's.
type dateLayout struct{ inGo, inC string }

func (m *matcher) agreesOnDate(c *datasets.Column, row int, cell string) bool {
	layouts, seen := m.layouts[c.Name]
	if !seen {
		layouts = []dateLayout{
			{"2006-1-2", "%Y-%m-%d"}, {"2006/1/2", "%Y/%m/%d"}, {"2/1/2006", "%d/%m/%Y"}, {"1/2/2006", "%m/%d/%Y"},
			{"2.1.2006", "%d.%m.%Y"}, {"2-1-2006", "%d-%m-%Y"}, {"1-2-2006", "%m-%d-%Y"},
		}
	}
	layouts = slices.DeleteFunc(layouts, func(layout dateLayout) bool {
		day, err := time.Parse(layout.inGo, cell)
		return err != nil || float64(day.Unix()) != c.Values[row]*24*60*60
	})
	if m.layouts[c.Name] = layouts; len(layouts) > 0 {
		m.DateFormats[c.Name] = layouts[0].inC
	}
	return len(layouts) > 0
}
