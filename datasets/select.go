package datasets

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/riskset/riskset/datasets/internal/parallel"
	"github.com/riskset/riskset/datasets/internal/where"
)

// A selection is a cohort in the making. Until compact, its columns have every row of the frame.
type selection struct {
	frame   *Frame
	roles   Roles
	cohort  Cohort
	filter  *where.Expr
	columns map[string]*Column
	// status has the status column's codes, −1 where it is blank. It is nil without such a column.
	status        []int32
	entryInferred bool
	dates         calendar

	// blank lists the rows that were dropped for a blank although their status is known.
	blank []int32
}

// Select returns the rows that the roles describe. It infers the roles that are empty, refuses
// impossible values by their line, and counts every row that it leaves out.
// Where the data leave a choice, the error is a [*Question].
func (f *Frame) Select(ctx context.Context, roles Roles) (*Cohort, error) {
	s := &selection{frame: f, roles: roles, cohort: Cohort{Notes: f.Notes()}}
	if err := s.settle(ctx); err != nil {
		return nil, err
	}
	if err := s.load(ctx); err != nil {
		return nil, err
	}
	steps := []func() error{s.applyFilter, s.readOutcome, s.readEntry, s.readWeights, s.readCalendar, s.dropIncomplete, s.applyAfter, s.applyUntil, s.compact, s.trimCauses, s.readGroups}
	if s.roles.hasCounts() {
		steps = []func() error{s.applyFilter, s.readCounts, s.readGroups}
	}
	for _, step := range steps {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		if err := step(); err != nil {
			return nil, err
		}
	}
	s.noteDropped()
	s.cohort.Roles, s.cohort.Unit = s.roles, s.unit()
	return &s.cohort, nil
}

// load parses every column in use, in one pass.
func (s *selection) load(ctx context.Context) error {
	r := s.roles
	names := slices.Concat(s.describing(),
		[]string{r.Event, r.Censored, r.Entry, r.Calendar, r.Left, r.Right, r.From, r.To, r.Deaths, r.Withdrawn, r.Entering, r.Weights})
	names = slices.DeleteFunc(names, func(name string) bool { return name == "" || name == none && !slices.Contains(s.frame.names, none) })
	if strings.TrimSpace(r.Where) != "" {
		var err error
		if s.filter, err = where.Parse(r.Where); err != nil {
			return fmt.Errorf("--where %s: %s", quote(r.Where), Clean(err.Error()))
		}
		names = append(names, s.filterColumns()...)
	}
	s.columns = map[string]*Column{}
	names, err := s.loadMarked(ctx, names)
	if err != nil {
		return err
	}
	columns, err := s.frame.Columns(ctx, names...)
	for i, c := range columns {
		s.columns[names[i]] = c
	}
	return err
}

// describing lists the columns that describe a subject, as against its outcome.
func (s *selection) describing() []string {
	var names []string
	for _, g := range s.groupings(slices.Concat(s.roles.Group, s.roles.Strata)) {
		names = append(names, g.column)
	}
	if s.roles.Cluster != "" {
		names = append(names, s.roles.Cluster)
	}
	return append(names, s.roles.Covariates...)
}

func (s *selection) take(role, source string) {
	s.cohort.Taken = append(s.cohort.Taken, role+" = "+source)
}

func (s *selection) note(code, format string, args ...any) {
	if note := (Note{code, fmt.Sprintf(format, args...)}); !slices.Contains(s.cohort.Notes, note) {
		s.cohort.Notes = append(s.cohort.Notes, note)
	}
}

func (s *selection) kept(row int) bool {
	return s.cohort.droppedFor == nil || s.cohort.droppedFor[row] == 0
}

// drop leaves a row out. It is counted under the first reason that meets it.
func (s *selection) drop(row int, reason string) {
	if !s.kept(row) {
		return
	}
	if s.cohort.droppedFor == nil {
		s.cohort.droppedFor = make([]uint16, s.frame.rows)
	}
	i := slices.IndexFunc(s.cohort.Dropped, func(d Dropped) bool { return d.Reason == reason })
	if i < 0 {
		i, s.cohort.Dropped = len(s.cohort.Dropped), append(s.cohort.Dropped, Dropped{Reason: reason})
	}
	s.cohort.Dropped[i].Rows++
	s.cohort.droppedFor[row] = uint16(i + 1)
}

func (s *selection) dropBlank(row int, reason string) {
	if s.kept(row) && s.status != nil && s.status[row] >= 0 {
		s.blank = append(s.blank, int32(row))
	}
	s.drop(row, reason)
}

func (s *selection) dropNaN(values []float64, name string) {
	reason := "missing " + name
	for row, value := range values {
		if math.IsNaN(value) {
			s.dropBlank(row, reason)
		}
	}
}

func (s *selection) dropUncoded(codes []int32, name string) {
	reason := "missing " + name
	for row, code := range codes {
		if code < 0 {
			s.dropBlank(row, reason)
		}
	}
}

// dropIncomplete drops the rows that lack a group, a stratum, a cluster or a covariate.
func (s *selection) dropIncomplete() error {
	for _, name := range s.describing() {
		c := s.columns[name]
		if c.Kind != Text && allWithin(c.Values, -math.MaxFloat64) {
			continue
		}
		if slices.Contains(s.roles.Covariates, name) {
			if err := s.checkCovariate(c); err != nil {
				return err
			}
		}
		if c.Kind == Text {
			s.dropUncoded(c.Codes, name)
		} else {
			s.dropNaN(c.Values, name)
		}
	}
	return nil
}

// compact removes the dropped rows from every column.
func (s *selection) compact() error {
	c := &s.cohort
	if c.droppedFor == nil {
		c.Row = s.frame.everyRow()
		return nil
	}
	c.Row = make([]int32, s.frame.rows)[:0]
	for row, reason := range c.droppedFor {
		if reason == 0 {
			c.Row = append(c.Row, int32(row))
		}
	}
	if len(c.Row) == 0 {
		return s.nothingLeft()
	}
	s.noteBlanks()
	for _, values := range []*[]float64{&c.Time, &c.Right, &c.Entry, &c.Weight, &c.Start} {
		*values = gather(*values, c.Row)
	}
	c.Event, c.Cause.Codes = gather(c.Event, c.Row), gather(c.Cause.Codes, c.Row)
	return nil
}

// trimCauses keeps only the causes of events that are left.
func (s *selection) trimCauses() error {
	c := &s.cohort
	for i := range c.Cause.Codes {
		if !c.Event[i] {
			c.Cause.Codes[i] = -1
		}
	}
	c.Cause = c.Cause.occurring()
	for i, code := range c.Cause.Codes {
		c.Cause.Codes[i] = max(code, 0)
	}
	return nil
}

func gather[T bool | int32 | float64](values []T, rows []int32) []T {
	if values == nil {
		return nil
	}
	out := make([]T, len(rows))
	parallel.Ranges(len(rows), func(from, to int) {
		for i := from; i < to; i++ {
			out[i] = values[rows[i]]
		}
	})
	return out
}

func (s *selection) reasons() string {
	reasons := make([]string, len(s.cohort.Dropped))
	for i, d := range s.cohort.Dropped {
		reasons[i] = fmt.Sprintf("%d %s", d.Rows, d.Reason)
	}
	return strings.Join(reasons, ", ")
}

func (s *selection) nothingLeft() error {
	hint := ""
	for _, note := range s.cohort.Notes {
		if note.Code == "value_absent" {
			hint += ". " + strings.TrimSuffix(note.Text, ".")
		}
	}
	if hint == "" {
		hint = "; check the columns and any --where, --after or --until"
	}
	return s.frame.errorf("no rows are left (%s)%s", s.reasons(), hint)
}

func (s *selection) noteDropped() {
	total := 0
	for _, d := range s.cohort.Dropped {
		total += d.Rows
	}
	if total > 0 {
		s.note("rows_dropped", "Left out %d of %s: %s.", total, counted(s.frame.rows, "row"), s.reasons())
	}
}

// noteBlanks warns when the rows dropped for blanks are nearly all of one outcome, and are a
// large part of that outcome: the mark of a time that is split over two columns.
func (s *selection) noteBlanks() {
	count := func(rows []int32, outcome bool) (n float64) {
		for _, row := range rows {
			if s.cohort.Event[row] == outcome {
				n++
			}
		}
		return n
	}
	for _, outcome := range []bool{true, false} {
		lost, left := count(s.blank, outcome), count(s.cohort.Row, outcome)
		share, usual := lost/float64(len(s.blank)), left/float64(len(s.cohort.Row))
		// The chance of so one-sided a loss, were blanks unrelated to outcome, is about usual^lost.
		if lost >= 2 && share >= 0.8 && share-usual >= 0.25 && (lost >= left || math.Pow(usual, lost) < 0.01) {
			s.note("missing_follows_status", "%.0f of the %d rows dropped for a blank are %s, which biases the result. If their times stand in another column, name both: --time A,B.",
				lost, len(s.blank), map[bool]string{true: "events", false: "censored"}[outcome])
		}
	}
}
