package delimited

import (
	"bytes"
	"errors"
	"strings"

	"github.com/riskset/riskset/datasets/internal/cell"
)

// noSeparator stands for the separator of a file with one column.
const noSeparator = 0x1f

var errOpenQuote = errors.New(`a quotation mark (") opens a value and nothing closes it; close or remove it`)

// A scanner splits text into fields. The text ends in a newline, which stops every loop here.
type scanner struct {
	data      []byte
	separator byte
}

// field returns the value that starts at data[at], without its quotes and outer spaces, and the
// place of the separator or newline after it, or −1 if a quote is never closed.
func (s scanner) field(at int) (value []byte, end int) {
	data, separator := s.data, s.separator
	for data[at] == ' ' && separator != ' ' {
		at++
	}
	if data[at] == '"' {
		if value, end, ok := s.quoted(at); ok {
			return value, end
		}
	}
	for end = at; data[end] != separator && data[end] != '\n'; {
		end++
	}
	last := end
	for last > at && (data[last-1] == ' ' || data[last-1] == '\r') {
		last--
	}
	return data[at:last], end
}

// quoted reads a value in quotes. If text follows the closing quote, as in "big" dog, the quotes
// are only part of the value.
func (s scanner) quoted(open int) (value []byte, end int, ok bool) {
	data, escaped := s.data, false
	for at := open + 1; ; {
		n := bytes.IndexByte(data[at:], '"')
		if n < 0 {
			return nil, -1, true
		}
		quote := at + n
		end = quote + 1
		for data[end] == '\r' || data[end] == ' ' && s.separator != ' ' {
			end++
		}
		switch {
		case data[end] == s.separator || data[end] == '\n':
			if value = data[open+1 : quote]; escaped {
				value = bytes.ReplaceAll(bytes.ReplaceAll(value, []byte(`""`), []byte(`"`)), []byte(`\"`), []byte(`"`))
			}
			return value, end, true
		case data[quote-1] == '\\' && quote-1 >= at: // R's write.table
			at, escaped = quote+1, true
		case data[quote+1] == '"':
			at, escaped = quote+2, true
		default:
			return nil, 0, false
		}
	}
}

// A shape describes one record.
type shape struct {
	fields int
	// width counts the fields up to the last that is not empty.
	width int
	next  int
}

func (s scanner) measure(at int) (shape, error) {
	var sh shape
	for {
		value, end := s.field(at)
		if end < 0 {
			return sh, errOpenQuote
		}
		if sh.fields++; len(bytes.TrimSpace(value)) > 0 {
			sh.width = sh.fields
		}
		if at = end + 1; s.data[end] == '\n' {
			sh.next = at
			return sh, nil
		}
	}
}

// A record is a row held as strings. Only the first rows of a file are read so.
type record struct {
	cells      []string
	start, end int
	// bareBeforeComma says that the first value has no quotes, in a comma-separated file.
	bareBeforeComma bool
}

// records returns up to limit records that start in [from, to), stopping at an unclosed quote.
func (s scanner) records(from, to, limit int) []record {
	var records []record
	current := record{start: from}
	for at := from; current.start < to && len(records) < limit; {
		value, end := s.field(at)
		if end < 0 {
			break
		}
		current.cells = append(current.cells, cell.Trim(string(value)))
		if at = end + 1; s.data[end] == '\n' {
			current.end, current.bareBeforeComma = at, s.separator == ',' && s.data[current.start] != '"'
			records = append(records, current)
			current = record{start: at}
		}
	}
	return records
}

func (r record) filled() int {
	n := 0
	for _, text := range r.cells {
		if text != "" {
			n++
		}
	}
	return n
}

func (r record) spaces() int { return strings.Count(strings.Join(r.cells, ""), " ") }

// tabulate rewrites columns that runs of at least gap spaces, or tabs, separate, with one tab between them.
func tabulate(data []byte, gap int) []byte {
	out := make([]byte, 0, len(data))
	for line := range bytes.Lines(data) {
		line = bytes.TrimSpace(line)
		for at := 0; at < len(line); {
			end := at
			if line[at] == '"' {
				end += 1 + bytes.IndexByte(line[at+1:], '"')
			}
			next := end
			for next < len(line) {
				for end = next; end < len(line) && line[end] != ' ' && line[end] != '\t'; {
					end++
				}
				next = len(line) - len(bytes.TrimLeft(line[end:], " \t"))
				if next-end >= gap || next > end && line[end] == '\t' {
					break
				}
			}
			if out = append(out, line[at:end]...); next < len(line) {
				out = append(out, '\t')
			}
			at = next
		}
		out = append(out, '\n')
	}
	return out
}
