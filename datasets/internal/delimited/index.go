package delimited

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"hash/maphash"
	"sort"
	"sync"

	"github.com/riskset/riskset/datasets/internal/parallel"
	"github.com/riskset/riskset/datasets/internal/table"
)

// chunkBytes is the share of a file that one core takes at a time. It fits a core's own cache.
const chunkBytes = 256 << 10

// A chunk is a stretch of whole lines.
type chunk struct {
	start, end       int
	firstRow, rows   int
	firstLine, lines int
	// runs are the parts that hold data, counted from start.
	runs      []run
	skipped   Skipped
	shortRows int
	// sum tells whether a file still holds the text that was scanned.
	sum uint64
	// fault is what stopped the scan, after faultLines lines.
	fault      error
	faultLines int
}

type run struct{ start, end int }

var seed = maphash.MakeSeed()

// revisit lends a scanned chunk's text to use.
func (f *File) revisit(c *chunk, use func(scanner) error) error {
	return f.source.window(c.start, c.end, func(text []byte) error {
		if f.source.file != nil && maphash.Bytes(seed, text) != c.sum {
			return errChanged
		}
		return use(scanner{text, f.separator})
	})
}

func countLines(text []byte) int { return bytes.Count(text, []byte("\n")) }

func (c *chunk) errorAt(text []byte, at int, err error) error {
	return fmt.Errorf("line %d: %w", c.firstLine+countLines(text[:at]), err)
}

// index finds the rows in text[start:end], which begins on the given line. Chunks are scanned in
// parallel on the guess that each ends a record; one that ends inside quotes is joined to the next.
func (f *File) index(ctx context.Context, start, end, line int, progress func(float64)) error {
	var guesses []chunk
	for at := start; at < end; {
		next, err := f.source.lineEnd(min(end, at+chunkBytes) - 1)
		if err != nil {
			return err
		}
		guesses, at = append(guesses, chunk{start: at, end: next}), next
	}
	var mutex sync.Mutex
	done, rows := 0, 0
	err := parallel.Each(ctx, len(guesses), func(i int) error {
		err := f.scan(&guesses[i])
		mutex.Lock()
		defer mutex.Unlock()
		if done, rows = done+1, rows+guesses[i].rows; progress != nil {
			progress(float64(done) / float64(len(guesses)))
		}
		return cmp.Or(err, table.CheckSize(rows, 0))
	})
	for i := 0; i < len(guesses) && err == nil; i++ {
		c := guesses[i]
		for ; errors.Is(c.fault, errOpenQuote) && i+1 < len(guesses) && c.end-c.start <= table.MaxLine && err == nil; i++ {
			c = chunk{start: c.start, end: guesses[i+1].end}
			err = f.scan(&c)
		}
		if c.fault != nil {
			return fmt.Errorf("line %d: %w", line+c.faultLines, c.fault)
		}
		c.firstRow, c.firstLine, line = f.Rows, line, line+c.lines
		f.add(c)
	}
	// Every cell costs memory, even one that a short row leaves out.
	if err == nil && f.Rows*len(f.Names) > 1<<24+8*f.source.size {
		return errors.New("most rows have far fewer values than the header has names; check the header")
	}
	return err
}

func (f *File) add(c chunk) {
	f.chunks = append(f.chunks, c)
	f.Rows += c.rows
	f.ShortRows += c.shortRows
	f.Skipped.Blank += c.skipped.Blank
	f.Skipped.Comment += c.skipped.Comment
	f.Skipped.Header += c.skipped.Header
}

func (f *File) scan(c *chunk) error {
	return f.source.window(c.start, c.end, func(text []byte) error {
		if err := f.source.check(text); err != nil {
			return err
		}
		if c.lines = countLines(text); f.isPlain(text, c.lines) {
			c.rows, c.runs = c.lines, []run{{0, len(text)}}
		} else {
			f.findRuns(c, scanner{text, f.separator})
		}
		c.sum = maphash.Bytes(seed, text)
		return nil
	})
}

// isPlain reports whether each line is a row, with no quotes and nothing to skip, as in most chunks.
func (f *File) isPlain(text []byte, lines int) bool {
	if len(text) > table.MaxLine || bytes.IndexByte(text, '"') >= 0 || bytes.Count(text, []byte{f.separator}) != lines*(len(f.Names)-1) {
		return false
	}
	for len(text) > 0 {
		if c := text[0]; c <= '#' || c == f.separator || c > '9' && f.repeatsHeader(text) {
			return false
		}
		text = text[bytes.IndexByte(text, '\n')+1:]
	}
	return true
}

func (f *File) repeatsHeader(text []byte) bool {
	return f.header != nil && bytes.HasPrefix(text, f.header)
}

func (f *File) findRuns(c *chunk, s scanner) {
	for at := 0; at < len(s.data); {
		sh, err := s.measure(at)
		switch {
		case err != nil:
			c.fault = err
		case sh.next-at > table.MaxLine:
			c.fault = table.ErrLongLine
		case sh.width == 0:
			c.skipped.Blank++
		case s.data[at] == '#' && (sh.fields != len(f.Names) || sh.width == 1 && s.data[at+1] == ' '):
			c.skipped.Comment++
		case f.repeatsHeader(s.data[at:]):
			c.skipped.Header++
		case sh.width > len(f.Names) || sh.fields < len(f.Names) && f.Separator == ' ':
			c.fault = f.raggedError(sh.width)
		default:
			c.addRow(at, sh.next)
			if sh.fields < len(f.Names) && f.Names[sh.fields] != "" {
				c.shortRows++
			}
		}
		if c.fault != nil {
			c.faultLines = countLines(s.data[:at])
			return
		}
		at = sh.next
	}
}

func (c *chunk) addRow(start, end int) {
	c.rows++
	if n := len(c.runs); n > 0 && c.runs[n-1].end == start {
		c.runs[n-1].end = end
	} else {
		c.runs = append(c.runs, run{start, end})
	}
}

func (f *File) raggedError(fields int) error {
	mend := "put quotes around any value that holds the separator"
	if f.Separator == ' ' {
		mend = "write NA for a blank, and put quotes around any value that holds a space"
	}
	return fmt.Errorf("%d values stand under %d column names; %s", fields, len(f.Names), mend)
}

// Line returns the line, from 1, on which a row starts.
func (f *File) Line(row int) int {
	c := &f.chunks[sort.Search(len(f.chunks)-1, func(i int) bool { return f.chunks[i].firstRow+f.chunks[i].rows > row })]
	row -= c.firstRow
	line := c.firstLine + row
	if c.rows == c.lines {
		return line
	}
	// If the file has changed, the line above is the best that is known.
	_ = f.revisit(c, func(s scanner) error {
		for _, r := range c.runs {
			for at := r.start; at < r.end; row-- {
				if row == 0 {
					line = c.firstLine + countLines(s.data[:at])
					return nil
				}
				sh, _ := s.measure(at) // the scan has checked it
				at = sh.next
			}
		}
		return nil
	})
	return line
}
