package delimited

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"sort"

	"github.com/riskset/riskset/datasets/internal/parallel"
	"github.com/riskset/riskset/datasets/internal/table"
)

// chunkBytes is the share of a file that one core takes at a time.
const chunkBytes = 256 << 10

// A chunk is a stretch of whole records.
type chunk struct {
	start, end     int
	firstRow, rows int
	// runs are the parts of the chunk that hold data.
	runs      []run
	skipped   Skipped
	shortRows int
	err       error
}

type run struct{ start, end int }

// index finds the rows in data[start:end]. Chunks are scanned in parallel on the guess that each
// newline ends a record; one that turns out to begin inside quotes is scanned again.
func (f *File) index(ctx context.Context, start, end int) error {
	for at := start; at < end; {
		next := min(end, at+chunkBytes)
		next += bytes.IndexByte(f.data[next-1:], '\n')
		f.chunks = append(f.chunks, chunk{start: at, end: next})
		at = next
	}
	if err := parallel.Each(ctx, len(f.chunks), func(i int) error { f.scan(&f.chunks[i]); return nil }); err != nil {
		return err
	}
	for i := range f.chunks {
		c := &f.chunks[i]
		if c.start != start {
			*c = chunk{start: start, end: max(start, c.end)}
			f.scan(c)
		}
		if c.err != nil {
			return c.err
		}
		start, c.firstRow = c.end, f.Rows
		f.Rows += c.rows
		f.ShortRows += c.shortRows
		f.Skipped.Blank += c.skipped.Blank
		f.Skipped.Comment += c.skipped.Comment
		f.Skipped.Header += c.skipped.Header
	}
	// Every cell costs memory, even one that a short row leaves out.
	if f.Rows*len(f.Names) > 1<<24+8*len(f.data) {
		return errors.New("most rows have far fewer values than the header has names; check the header")
	}
	return table.CheckSize(f.Rows, len(f.Names))
}

// countPlain counts the rows of a chunk that has no quotes and nothing to skip, as most have.
func (f *File) countPlain(text []byte) (rows int, ok bool) {
	if len(text) > table.MaxLine || bytes.IndexByte(text, '"') >= 0 {
		return 0, false
	}
	separators := bytes.Count(text, []byte{f.separator})
	for ; len(text) > 0; rows++ {
		if c := text[0]; c <= '#' || c == f.separator || c > '9' && f.repeatsHeader(text) {
			return 0, false
		}
		text = text[bytes.IndexByte(text, '\n')+1:]
	}
	return rows, separators == rows*(len(f.Names)-1)
}

func (f *File) repeatsHeader(text []byte) bool {
	return f.header != nil && bytes.HasPrefix(text, f.header)
}

// scan finds a chunk's runs. It moves the chunk's end if a record reaches past it.
func (f *File) scan(c *chunk) {
	if rows, ok := f.countPlain(f.data[c.start:c.end]); ok {
		c.rows, c.runs = rows, []run{{c.start, c.end}}
		return
	}
	for at := c.start; at < c.end; {
		sh, err := f.measure(at)
		switch {
		case err != nil:
		case sh.next-at > table.MaxLine:
			err = table.ErrLongLine
		case sh.width == 0:
			c.skipped.Blank++
		case f.data[at] == '#' && (sh.fields != len(f.Names) || sh.width == 1 && f.data[at+1] == ' '):
			c.skipped.Comment++
		case f.repeatsHeader(f.data[at:]):
			c.skipped.Header++
		case sh.width > len(f.Names) || sh.fields < len(f.Names) && f.Separator == ' ':
			err = f.raggedError(sh.width)
		default:
			c.add(at, sh.next)
			if sh.fields < len(f.Names) && f.Names[sh.fields] != "" {
				c.shortRows++
			}
		}
		if err != nil {
			c.err = &lineError{f, at, err}
			return
		}
		at = sh.next
		c.end = max(c.end, at)
	}
}

func (c *chunk) add(start, end int) {
	c.rows++
	if n := len(c.runs); n > 0 && c.runs[n-1].end == start {
		c.runs[n-1].end = end
	} else {
		c.runs = append(c.runs, run{start, end})
	}
}

// A lineError counts its line only when it is shown, since a chunk's first scan may be thrown away.
type lineError struct {
	file *File
	at   int
	err  error
}

func (e *lineError) Error() string { return fmt.Sprintf("line %d: %v", e.file.lineAt(e.at), e.err) }

func (f *File) raggedError(fields int) error {
	mend := "put quotes around any value that holds the separator"
	if f.Separator == ' ' {
		mend = "write NA for a blank, and put quotes around any value that holds a space"
	}
	return fmt.Errorf("%d values stand under %d column names; %s", fields, len(f.Names), mend)
}

// Line returns the line, from 1, on which a row starts.
func (f *File) Line(row int) int {
	i := sort.Search(len(f.chunks), func(i int) bool { return f.chunks[i].firstRow+f.chunks[i].rows > row })
	if i < len(f.chunks) {
		row -= f.chunks[i].firstRow
		for _, r := range f.chunks[i].runs {
			for at := r.start; at < r.end; row-- {
				if row <= 0 {
					return f.lineAt(at)
				}
				sh, _ := f.measure(at) // index has checked it
				at = sh.next
			}
		}
	}
	return f.lineAt(len(f.data))
}
