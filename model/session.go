package model

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"io"
	"math"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/riskset/riskset/datasets"
)

const (
	stdinName     = "-"
	builtinPrefix = "builtin:" // a built-in, even where a file has its name
	typedPrefix   = "typed:"   // times written out, as in "typed:3 4+ 6.5"
)

// A source says where data come from.
type source struct {
	name, sheet, object, decimal, encoding string
	// modified is the file's time when it was opened by key, or the time of asking to read it again.
	// A new value has it read afresh.
	modified int64
}

// builtin finds the built-in that is meant, if any. An existing file wins.
func (s source) builtin() (datasets.Builtin, bool) {
	name, forced := strings.CutPrefix(s.name, builtinPrefix)
	if info, err := os.Stat(s.name); !forced && err == nil && !info.IsDir() {
		return datasets.Builtin{}, false
	}
	return datasets.Lookup(name)
}

// argument is the shortest name for the source on a command line.
func (s source) argument() string {
	plain := strings.TrimPrefix(s.name, builtinPrefix)
	if _, ok := (source{name: plain}).builtin(); ok {
		return plain
	}
	return when(s.name != stdinName && strings.HasPrefix(s.name, "-"), "./", "") + s.name
}

func (s source) title() string {
	switch {
	case s.name == stdinName:
		return "standard input"
	case strings.HasPrefix(s.name, typedPrefix):
		return "typed data"
	case s.simulated():
		return "simulated data"
	}
	return datasets.Clean(filepath.Base(strings.TrimPrefix(s.name, builtinPrefix)))
}

// A Session turns states into reports, and keeps what was slow to work out.
// It is safe for use by several goroutines.
type Session struct {
	reading  sync.Mutex // held while standard input is read
	stdin    func() io.Reader
	progress atomic.Uint64
	frames   memo
	datasets memo
	results  memo // of analyses that need no data
}

// SessionOptions configure a [Session].
type SessionOptions struct {
	// Stdin supplies the data named "-".
	Stdin io.Reader
	// Reread keeps a copy of Stdin, so that it can be read again with other options.
	Reread bool
}

// NewSession starts with nothing loaded.
func NewSession(options SessionOptions) *Session {
	s := &Session{frames: memo{limit: 2}, datasets: memo{limit: 4}}
	var kept recording
	s.stdin = func() io.Reader {
		if options.Stdin == nil {
			return kept.replay()
		}
		if !options.Reread {
			return options.Stdin
		}
		return io.MultiReader(kept.replay(), io.TeeReader(options.Stdin, &kept))
	}
	return s
}

// A recording keeps what was read in pieces, as one growing buffer would take thrice the memory.
type recording [][]byte

func (r *recording) Write(p []byte) (int, error) {
	*r = append(*r, bytes.Clone(p))
	return len(p), nil
}

func (r *recording) replay() io.Reader {
	return io.MultiReader(mapped(*r, func(piece []byte) io.Reader { return bytes.NewReader(piece) })...)
}

// Progress is the share of a file that has been read, or 0 when none is being read.
func (s *Session) Progress() float64 { return math.Float64frombits(s.progress.Load()) }

// A job is the making of one report: a state, and the means to cancel and to remember.
type job struct {
	State
	ctx     context.Context
	session *Session
}

// An unreadable error means that the data did not open at all.
type unreadable struct{ error }

func (u unreadable) Unwrap() error { return u.error }

func (j *job) frame() (*datasets.Frame, error) {
	if !j.HasData() {
		return nil, &problem{
			text:    "no data are named; give a file, - for standard input, or a built-in (riskset datasets lists them)",
			prompt:  "No data are open yet.",
			choices: []Item{{Label: "Open a dataset", Open: OpenMenu}},
		}
	}
	if j.ReadsStdin() {
		j.session.reading.Lock()
		defer j.session.reading.Unlock()
	}
	frame, err := remember(&j.session.frames, j.source, j.read)
	if err != nil {
		return nil, unreadable{err}
	}
	return frame, nil
}

func (j *job) read() (*datasets.Frame, error) {
	if builtin, ok := j.source.builtin(); ok {
		return builtin.Frame()
	}
	if j.source.simulated() {
		return j.source.simulate()
	}
	if text, ok := strings.CutPrefix(j.source.name, typedPrefix); ok {
		return datasets.Typed(text)
	}
	defer j.session.progress.Store(0)
	options := datasets.ReadOptions{
		Sheet: j.source.sheet, Object: j.source.object, Decimal: j.source.decimal, Encoding: j.source.encoding,
		Progress: func(fraction float64) { j.session.progress.Store(math.Float64bits(fraction)) },
	}
	if j.ReadsStdin() {
		return datasets.Read(j.ctx, j.source.title(), j.session.stdin(), options)
	}
	frame, err := datasets.Open(j.ctx, j.source.name, options)
	if errors.Is(err, os.ErrNotExist) {
		err = cmp.Or(suggestBuiltin(j.source.name), err)
	}
	return frame, err
}

// ColumnNames lists the columns of a state's data.
func (s *Session) ColumnNames(ctx context.Context, state State) ([]string, error) {
	frame, err := (&job{state, ctx, s}).frame()
	if err != nil {
		return nil, err
	}
	return frame.Names(), nil
}
