package stats

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/riskset/riskset/stats/internal/radix"
)

// Data holds follow-up in columns, one element a row. Time is required, with
// either Event or Right; a nil column is absent.
type Data struct {
	// Time is when each row leaves observation. With Right, it is the left end of an interval.
	Time []float64
	// Event tells an event from a right-censoring. With Right it is derived: true where Right is finite.
	Event []bool
	// Right places the event in (Time, Right]. Equal ends are an exact time, +Inf is
	// right-censoring, and otherwise a Time of 0 is left-censoring.
	Right []float64
	// Entry is when each row comes under observation: it is at risk for Entry < t ≤ Time.
	Entry []float64
	// Weight counts repeats: 3 stands for three such rows.
	Weight []float64
	// Group, Stratum and Cause are codes from 0. Cause matters only where Event is true.
	Group, Stratum, Cause []int32
}

// Covariates are named columns of a regression, one element for each row of a [Data].
type Covariates struct {
	Names   []string
	Columns [][]float64
}

// A Sample is checked [Data] in rising order of Time, with near-ties merged.
// Make one with [NewSample], and treat its columns as read-only.
type Sample struct {
	Data
	// Row gives each row's position in the Data that it came from.
	Row []int32
	// Groups, Strata and Causes are one more than the highest code, and at least 1.
	Groups, Strata, Causes int
}

// A RowError names the first row of a [Data] that cannot be used.
type RowError struct {
	Row    int
	Reason string
}

func (e *RowError) Error() string { return fmt.Sprintf("row %d: %s", e.Row+1, e.Reason) }

// NewSample checks and sorts a copy of d. Times closer than 1.5e-8 of the mean distinct
// time become the smallest of them. Rows of weight 0 or with no time at risk are left
// out: they are missing from Row.
func NewSample(d Data) (*Sample, error) {
	if err := d.check(); err != nil {
		return nil, err
	}
	times, from := radix.Sort(d.Time)
	d.Time = nil
	s := &Sample{Data: d.take(from), Row: from, Groups: codeCount(d.Group), Strata: codeCount(d.Stratum), Causes: codeCount(d.Cause)}
	s.Time = times
	if s.Right != nil {
		s.Event = make([]bool, len(times))
		for i, right := range s.Right {
			s.Event[i] = !math.IsInf(right, 1)
		}
	}
	// A row of weight 0 is no row, so it must not take part in the merging of ties.
	if s.Weight != nil {
		s = s.keep(func(i int) bool { return s.Weight[i] > 0 })
	}
	s.mergeNearTies()
	if s.Entry != nil {
		s = s.keep(func(i int) bool {
			_, right := s.Interval(i)
			return s.Entry[i] < s.Time[i] || s.Event[i] && s.Entry[i] < right
		})
	}
	return s, nil
}

func (d Data) check() error {
	n := len(d.Time)
	for _, length := range []int{len(d.Event), len(d.Right), len(d.Entry), len(d.Weight), len(d.Group), len(d.Stratum), len(d.Cause)} {
		if length != 0 && length != n {
			return errors.New("the columns differ in length")
		}
	}
	if n > 0 && len(d.Event) == 0 && len(d.Right) == 0 {
		return errors.New("either Event or Right is needed")
	}
	for i, t := range d.Time {
		switch {
		case !isAmount(t):
			return &RowError{i, "the time is negative, infinite or missing"}
		case len(d.Right) > 0 && !(d.Right[i] >= t):
			return &RowError{i, "the right end is missing or before the left"}
		case len(d.Entry) > 0 && (!isAmount(d.Entry[i]) || d.Entry[i] > t):
			return &RowError{i, "the entry is negative, missing or after the exit"}
		case len(d.Weight) > 0 && (!isAmount(d.Weight[i]) || d.Weight[i] != math.Trunc(d.Weight[i])):
			return &RowError{i, "the weight is not a whole number of 0 or more"}
		}
	}
	for _, codes := range [][]int32{d.Group, d.Stratum, d.Cause} {
		if i := slices.IndexFunc(codes, func(code int32) bool { return code < 0 }); i >= 0 {
			return &RowError{i, "a group, stratum or cause is negative"}
		}
	}
	return nil
}

func isAmount(x float64) bool { return x >= 0 && x <= math.MaxFloat64 }

func codeCount(codes []int32) int {
	if len(codes) == 0 {
		return 1
	}
	return int(slices.Max(codes)) + 1
}

// take copies the given rows, on two cores.
func (d Data) take(rows []int32) Data {
	var taken Data
	var wg sync.WaitGroup
	wg.Go(func() {
		taken.Time, taken.Event, taken.Right = gather(d.Time, rows), gather(d.Event, rows), gather(d.Right, rows)
		taken.Stratum = gather(d.Stratum, rows)
	})
	taken.Entry, taken.Weight = gather(d.Entry, rows), gather(d.Weight, rows)
	taken.Group, taken.Cause = gather(d.Group, rows), gather(d.Cause, rows)
	wg.Wait()
	return taken
}

func gather[T any](column []T, rows []int32) []T {
	if len(column) == 0 {
		return nil
	}
	taken := make([]T, len(rows))
	for i, row := range rows {
		taken[i] = column[row]
	}
	return taken
}

// Len is the number of rows.
func (s *Sample) Len() int { return len(s.Time) }

// Count is the number of subjects that row i stands for.
func (s *Sample) Count(i int) float64 {
	if s.Weight == nil {
		return 1
	}
	return s.Weight[i]
}

// Interval gives the ends of (left, right], in which row i's event lies.
// They are equal for an exact time, and right is +Inf for a right-censored one.
func (s *Sample) Interval(i int) (left, right float64) {
	switch {
	case s.Right != nil:
		return s.Time[i], s.Right[i]
	case s.Event[i]:
		return s.Time[i], s.Time[i]
	}
	return s.Time[i], math.Inf(1)
}

// Totals are the weighted counts of a sample.
type Totals struct {
	Subjects, Events float64
	// Exposure is the time at risk, Σ(Time − Entry).
	Exposure float64
}

// Totals counts the sample's subjects, events and time at risk.
func (s *Sample) Totals() Totals { return s.pooled().TotalsByGroup()[0] }

// TotalsByGroup has the totals of each group code.
func (s *Sample) TotalsByGroup() []Totals {
	sums := make([]Totals, s.Groups)
	for i, t := range s.Time {
		sum, w := &sums[s.group(i)], s.Count(i)
		if s.Entry != nil {
			t -= s.Entry[i]
		}
		sum.Subjects += w
		sum.Events += w * indicator(s.Event[i])
		sum.Exposure += w * t
	}
	return sums
}

func (s *Sample) subjectCount() float64 {
	if s.Weight == nil {
		return float64(s.Len())
	}
	return floats.Sum(s.Weight)
}

// oneIf compiles without a branch, which matters in loops over shuffled outcomes.
func oneIf(holds bool) int {
	var one uint8
	if holds {
		one = 1
	}
	return int(one)
}

func indicator(holds bool) float64 { return float64(oneIf(holds)) }

// ByGroup splits the sample into one for each group code; some may be empty.
func (s *Sample) ByGroup() []*Sample { return s.split(s.Group, s.Groups) }

// ByStratum splits the sample into one for each stratum code; some may be empty.
func (s *Sample) ByStratum() []*Sample { return s.split(s.Stratum, s.Strata) }

// OnlyGroups keeps the rows of the given group codes, and renumbers them from 0 in the order given.
func (s *Sample) OnlyGroups(groups ...int) *Sample {
	codes := slices.Repeat([]int32{-1}, s.Groups)
	for code, g := range groups {
		if g >= 0 && g < s.Groups {
			codes[g] = int32(code)
		}
	}
	if !slices.Contains(codes, -1) && slices.IsSorted(codes) && len(groups) == s.Groups {
		return s
	}
	part := *s.keep(func(i int) bool { return codes[s.group(i)] >= 0 })
	renumbered := make([]int32, part.Len())
	for i := range renumbered {
		renumbered[i] = codes[part.group(i)]
	}
	part.Group, part.Groups = renumbered, max(1, len(groups))
	return &part
}

func (s *Sample) group(i int) int32 {
	if s.Group == nil {
		return 0
	}
	return s.Group[i]
}

func (s *Sample) split(codes []int32, count int) []*Sample {
	if count == 1 {
		return []*Sample{s}
	}
	next := make([]int, count+1)
	for _, code := range codes {
		next[code+1]++
	}
	for code := range count {
		next[code+1] += next[code]
	}
	rows := make([]int32, len(codes))
	for i, code := range codes {
		rows[next[code]] = int32(i)
		next[code]++
	}
	parts, start := make([]*Sample, count), 0
	for code := range parts {
		parts[code] = s.subset(rows[start:next[code]])
		start = next[code]
	}
	return parts
}

func (s *Sample) keep(wanted func(i int) bool) *Sample {
	rows := make([]int32, 0, s.Len())
	for i := range s.Time {
		if wanted(i) {
			rows = append(rows, int32(i))
		}
	}
	if len(rows) == s.Len() {
		return s
	}
	return s.subset(rows)
}

// subset takes over rows as the new sample's Row.
func (s *Sample) subset(rows []int32) *Sample {
	part := *s
	part.Data = s.take(rows)
	for i, row := range rows {
		rows[i] = s.Row[row]
	}
	part.Row = rows
	return &part
}
