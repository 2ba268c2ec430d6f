package delimited

import (
	"bytes"
	"errors"
	"io"
	"sync"
	"unicode/utf8"

	"github.com/riskset/riskset/datasets/internal/table"
)

// ErrNeedsDecoding says that a file cannot be read in place: it must be read whole, decoded, and given to Open.
var ErrNeedsDecoding = errors.New("the text is not plain UTF-8")

var errChanged = errors.New("the file has changed since it was opened; open it again")

// A source is text that ends in a newline. It is in memory, or else in a file that is read a
// window at a time, which is both faster and smaller than copying it all.
type source struct {
	data []byte
	file io.ReaderAt
	// size counts a last newline, even if the file lacks it.
	size int
}

var buffers = sync.Pool{New: func() any { return new([]byte) }}

// window lends text[from:to] to use.
func (s source) window(from, to int, use func(text []byte) error) error {
	if s.file == nil {
		return use(s.data[from:to])
	}
	buffer := buffers.Get().(*[]byte)
	defer buffers.Put(buffer)
	if cap(*buffer) < to-from {
		*buffer = make([]byte, to-from+chunkBytes/8)
	}
	text := (*buffer)[:to-from]
	n, err := s.file.ReadAt(text, int64(from))
	switch {
	case n == len(text):
	case !errors.Is(err, io.EOF):
		return err
	case to == s.size && n == len(text)-1:
		text[n] = '\n'
	default:
		return errChanged
	}
	return use(text)
}

// lineEnd returns the place after the first newline at or after from.
func (s source) lineEnd(from int) (int, error) {
	const step = 4096
	for at := from; at < s.size; at += step {
		if at-from > table.MaxLine && s.file != nil {
			return 0, ErrNeedsDecoding // its lines may end in CR
		} else if at-from > table.MaxLine {
			return 0, table.ErrLongLine
		}
		n := -1
		err := s.window(at, min(s.size, at+step), func(text []byte) error { n = bytes.IndexByte(text, '\n'); return nil })
		if err != nil || n >= 0 {
			return at + n + 1, err
		}
	}
	return s.size, nil
}

// lines returns text[from:to], to keep.
func (s source) lines(from, to int) (kept []byte, err error) {
	if s.file == nil {
		return s.data[from:to], nil
	}
	err = s.window(from, to, func(text []byte) error { kept = bytes.Clone(text); return s.check(text) })
	return kept, err
}

// check refuses lines from a file that hold another encoding, or an odd line end.
func (s source) check(text []byte) error {
	if s.file == nil {
		return nil
	}
	if !utf8.Valid(text) || bytes.IndexByte(text, 0) >= 0 || bytes.HasSuffix(text, []byte("\x1a\n")) {
		return ErrNeedsDecoding
	}
	if returns := bytes.Count(text, []byte("\r")); returns > 0 && returns != bytes.Count(text, []byte("\r\n")) {
		return ErrNeedsDecoding
	}
	return nil
}
