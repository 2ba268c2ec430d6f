package datasets

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"sync"

	"golang.org/x/text/unicode/norm"

	"github.com/riskset/riskset/datasets/internal/cell"
	"github.com/riskset/riskset/datasets/internal/parallel"
	"github.com/riskset/riskset/datasets/internal/table"
)

// A Frame is a table of named columns, each parsed when it is first asked for.
// It is safe for concurrent use.
type Frame struct {
	name, format string
	names        []string
	places       map[string]int
	rows         int
	notes        []Note
	style        numberStyle
	contents     Contents
	// allTimed says that times without a status are known to be events unless marked.
	allTimed bool

	// read parses the columns at the given places.
	read func(ctx context.Context, places []int) ([]table.Column, error)
	// sample and line exist for text: a column's first values, and the line that a row is on.
	sample func(place int) []string
	line   func(row int) int
	// readMarked parses text such as 12+ without making levels of it, or returns nil.
	readMarked func(ctx context.Context, place int) (*Column, error)

	// turn is held while columns are read. As a channel, it lets a waiting caller be cancelled.
	turn    chan struct{}
	mutex   sync.Mutex
	columns []*Column
	// markedColumns keeps what readMarked gave.
	markedColumns map[string]*Column
	// everyRow lists 0 to rows−1, for all cohorts that drop nothing.
	everyRow func() []int32
}

func newFrame(name, format string, names []string, rows int) (*Frame, error) {
	if len(names) == 0 {
		return nil, errors.New("the file has no columns")
	}
	if rows == 0 {
		return nil, errors.New("the file has column names but no rows of data")
	}
	f := &Frame{name: Clean(name), format: format, rows: rows, turn: make(chan struct{}, 1), columns: make([]*Column, len(names))}
	for i, name := range names {
		if name = strings.Join(strings.Fields(norm.NFC.String(cell.Trim(name))), " "); name == "" {
			name = "column" + strconv.Itoa(i+1)
		}
		f.names = append(f.names, name)
	}
	distinct(f.names)
	f.places = make(map[string]int, len(names))
	for i, name := range f.names {
		f.places[name] = i
	}
	f.everyRow = sync.OnceValue(func() []int32 {
		all := make([]int32, rows)
		parallel.Ranges(rows, func(from, to int) {
			for i := from; i < to; i++ {
				all[i] = int32(i)
			}
		})
		return all
	})
	return f, table.CheckSize(rows, len(names))
}

// NewFrame makes a frame of columns of one length, such as simulated data. It shares their values.
func NewFrame(name string, columns []*Column) (*Frame, error) {
	names, rows := make([]string, len(columns)), 0
	for i, c := range columns {
		if i > 0 && c.rows() != rows {
			return nil, fmt.Errorf("column %s has %s, but %s has %d", quote(c.Name), counted(c.rows(), "row"), quote(names[0]), rows)
		}
		if slices.ContainsFunc(c.Codes, func(code int32) bool { return code < -1 || int(code) >= len(c.Levels) }) {
			return nil, fmt.Errorf("column %s has a code that is none of its levels", quote(c.Name))
		}
		names[i], rows = c.Name, c.rows()
	}
	f, err := newFrame(name, "generated", names, rows)
	if err != nil {
		return nil, err
	}
	for i, c := range columns {
		own := *c
		own.Name, own.Label, own.Levels, own.mark = f.names[i], Clean(c.Label), slices.Clone(c.Levels), cell.Point
		distinct(own.Levels)
		f.columns[i] = &own
	}
	return f, nil
}

// Name is the file's name without its folder, or the built-in's name.
func (f *Frame) Name() string { return f.name }

// Format says how the file is stored, as in "CSV, ; separated, Windows-1252".
func (f *Frame) Format() string { return f.format }

// Contents are the tables of a workbook, an R file or a SAS library.
type Contents struct {
	// Noun is what the format calls one: "sheet", "data frame" or "data set".
	Noun   string
	Names  []string
	Chosen string
}

// Contents lists the tables among which the frame was chosen. It is zero for a format that holds only one.
func (f *Frame) Contents() Contents {
	return Contents{f.contents.Noun, slices.Clone(f.contents.Names), f.contents.Chosen}
}

// Rows counts the rows of data.
func (f *Frame) Rows() int { return f.rows }

// Names lists the columns in the file's order. No two are the same.
func (f *Frame) Names() []string { return slices.Clone(f.names) }

// Notes say what was skipped or assumed in reading the file. A [Cohort] repeats them.
func (f *Frame) Notes() []Note { return slices.Clone(f.notes) }

// Where says how to find a row in the file: "line 4" in text and sheets, otherwise "row 3".
func (f *Frame) Where(row int) string {
	if f.line != nil {
		return "line " + strconv.Itoa(f.line(row))
	}
	return "row " + strconv.Itoa(row+1)
}

func (f *Frame) errorf(format string, args ...any) error {
	return fmt.Errorf("%s: %s", f.name, fmt.Sprintf(format, args...))
}

// place finds a column by its exact name, or else in any letter case.
func (f *Frame) place(name string) (int, error) {
	if i, found := f.places[name]; found {
		return i, nil
	}
	name = Clean(norm.NFC.String(cell.Trim(name)))
	var alike []string
	for _, have := range f.names {
		if strings.EqualFold(have, name) {
			alike = append(alike, have)
		}
	}
	switch near := nearest(name, f.names); {
	case len(alike) == 1:
		return f.places[alike[0]], nil
	case len(alike) > 1:
		return 0, f.errorf("%s could be the column %s; write it in the same letter case", quote(name), list(alike, "or"))
	case near != "":
		return 0, f.errorf("there is no column %s; did you mean %s?", quote(name), quote(near))
	}
	return 0, f.errorf("there is no column %s; choose from %s", quote(name), list(f.names, "and"))
}

// Columns returns the named columns, in any letter case. Those not yet parsed are parsed in one pass.
func (f *Frame) Columns(ctx context.Context, names ...string) ([]*Column, error) {
	places := make([]int, len(names))
	for k, name := range names {
		var err error
		if places[k], err = f.place(name); err != nil {
			return nil, err
		}
	}
	if columns, absent := f.cached(places); len(absent) == 0 {
		return columns, nil
	}
	select {
	case f.turn <- struct{}{}:
		defer func() { <-f.turn }()
	case <-ctx.Done():
		return nil, ctx.Err()
	}
	if _, absent := f.cached(places); len(absent) > 0 {
		if err := f.load(ctx, absent); err != nil {
			return nil, named(f.name, err)
		}
	}
	columns, _ := f.cached(places)
	return columns, nil
}

func (f *Frame) cached(places []int) (columns []*Column, absent []int) {
	f.mutex.Lock()
	defer f.mutex.Unlock()
	for _, i := range places {
		if columns = append(columns, f.columns[i]); f.columns[i] == nil {
			absent = append(absent, i)
		}
	}
	slices.Sort(absent)
	return columns, slices.Compact(absent)
}

func (f *Frame) load(ctx context.Context, places []int) error {
	raw, err := f.read(ctx, places)
	if err != nil {
		return err
	}
	// Typing takes over a column's memory, so once begun it is finished for all.
	return parallel.Each(context.WithoutCancel(ctx), len(places), func(k int) error {
		raw[k].Name = f.names[places[k]]
		c := typed(raw[k], f.style)
		f.mutex.Lock()
		defer f.mutex.Unlock()
		f.columns[places[k]] = c
		return nil
	})
}

// glimpse returns enough of a column to judge what it holds, without parsing all of a text file.
func (f *Frame) glimpse(ctx context.Context, name string) (*Column, error) {
	place, err := f.place(name)
	if err != nil {
		return nil, err
	}
	if f.sample != nil {
		var d table.Dictionary
		raw := table.Column{Name: name}
		for _, text := range f.sample(place) {
			raw.Codes = append(raw.Codes, d.Intern(text))
		}
		if raw.Levels = d.Levels; slices.ContainsFunc(d.Levels, func(text string) bool { return !cell.Missing(text) }) {
			return typed(raw, f.style), nil
		}
	}
	columns, err := f.Columns(ctx, name)
	if err != nil {
		return nil, err
	}
	return columns[0], nil
}

// named puts the file's name before an error from a reader, and cleans whatever that quotes.
func named(name string, err error) error {
	var question *Question
	switch {
	case errors.Is(err, context.Canceled) || errors.Is(err, context.DeadlineExceeded):
		return err
	case errors.As(err, &question):
		question.Text = Clean(name) + ": " + question.Text
		return question
	case strings.HasPrefix(err.Error(), "line "):
		return &readError{Clean(name + ", " + err.Error()), err}
	}
	return &readError{Clean(name + ": " + err.Error()), err}
}

type readError struct {
	text  string
	cause error
}

func (e *readError) Error() string { return e.text }
func (e *readError) Unwrap() error { return e.cause }
