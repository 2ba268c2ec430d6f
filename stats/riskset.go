package stats

import (
	"math"
	"slices"
	"sort"

	"github.com/riskset/riskset/stats/internal/radix"
)

// RiskSets says who joins and who leaves the risk set at each distinct exit time of a
// [Sample]. A row is at risk at t when Entry < t ≤ Time; without entries, every row is at
// risk from the start. It can be walked in either direction, and it ignores strata: split
// the sample first.
type RiskSets struct {
	// Time holds the distinct exit times, rising.
	Time []float64

	exits   []int32 // rows exits[i] to exits[i+1] leave at Time[i]
	byEntry []int32 // rows in order of entry
	entries []int32 // byEntry[entries[i]:entries[i+1]] are first at risk at Time[i]
}

// RiskSets makes the sweep over time on which every estimator and test rests.
func (s *Sample) RiskSets() *RiskSets {
	n := s.Len()
	r := &RiskSets{Time: make([]float64, n+1), exits: make([]int32, n+1)}
	// Every row is written, and kept only if its time is new: ties come at random, and a branch on them is dear.
	m, previous := 0, math.NaN()
	for i, t := range s.Time {
		r.Time[m], r.exits[m] = t, int32(i)
		m, previous = m+oneIf(t != previous), t
	}
	r.Time, r.exits = r.Time[:m], append(r.exits[:m], int32(n))
	if s.Entry == nil {
		return r
	}
	var entry []float64
	entry, r.byEntry = radix.Sort(s.Entry)
	r.entries = make([]int32, len(r.Time)+1)
	joined := 0
	for i, t := range r.Time {
		for joined < n && entry[joined] < t {
			joined++
		}
		r.entries[i+1] = int32(joined)
	}
	return r
}

// Leaving gives the sample's rows, from first up to but not including end, that exit at Time[i].
func (r *RiskSets) Leaving(i int) (first, end int) { return int(r.exits[i]), int(r.exits[i+1]) }

// Joining gives the rows that enter late and are first at risk at Time[i].
// It is empty throughout for a sample without entries.
func (r *RiskSets) Joining(i int) []int32 {
	if r.byEntry == nil {
		return nil
	}
	return r.byEntry[r.entries[i]:r.entries[i+1]]
}

// A RiskTable counts the risk set at each distinct exit time.
type RiskTable struct {
	Time, AtRisk, Events, Censored []float64

	entry, entered []float64 // rising entry times, and the count that has entered by each
}

// RiskTable counts those at risk, the events and the censorings at each distinct exit time.
func (s *Sample) RiskTable() *RiskTable {
	sets := s.RiskSets()
	m := len(sets.Time)
	table := &RiskTable{Time: sets.Time, AtRisk: make([]float64, m), Events: make([]float64, m), Censored: make([]float64, m)}
	var atRisk, entered float64
	if s.Entry == nil {
		atRisk = s.subjectCount()
	}
	for i := range m {
		for _, row := range sets.Joining(i) {
			atRisk += s.Count(int(row))
			entered += s.Count(int(row))
			table.entry, table.entered = append(table.entry, s.Entry[row]), append(table.entered, entered)
		}
		var leaving, events float64
		for row, end := sets.Leaving(i); row < end; row++ {
			leaving += s.Count(row)
			events += s.Count(row) * indicator(s.Event[row])
		}
		table.AtRisk[i], table.Events[i], table.Censored[i] = atRisk, events, leaving-events
		atRisk -= leaving
	}
	return table
}

// Index is the last row at or before time t, give or take rounding error, or −1.
func (r *RiskTable) Index(t float64) int { return lastAt(r.Time, t) }

func lastAt(times []float64, t float64) int { return countUpTo(times, t+math.Abs(t)*roundingError) - 1 }

// AtRiskAt counts the subjects with Entry < t ≤ Time.
func (r *RiskTable) AtRiskAt(t float64) float64 {
	next, _ := slices.BinarySearch(r.Time, t-math.Abs(t)*roundingError)
	atRisk, _ := r.counts(next, t)
	return atRisk
}

// counts gives those at risk at t and the events then, from the first row that is not before t.
func (r *RiskTable) counts(next int, t float64) (atRisk, events float64) {
	if next == len(r.Time) {
		return 0, 0
	}
	return r.AtRisk[next] - (r.enteredBefore(r.Time[next]) - r.enteredBefore(t)), r.Events[next] * indicator(r.Time[next] == t)
}

func (r *RiskTable) enteredBefore(t float64) float64 {
	if i, _ := slices.BinarySearch(r.entry, t); i > 0 {
		return r.entered[i-1]
	}
	return 0
}

// FirstEntry is when the first subject comes under observation: 0 without late entry.
func (r *RiskTable) FirstEntry() float64 {
	if len(r.entry) == 0 {
		return 0
	}
	return r.entry[0]
}

// FirstGap is the first row after which nobody is at risk although others enter later, or −1.
func (r *RiskTable) FirstGap() int {
	for i := 0; r.entry != nil && i < len(r.Time)-1; i++ {
		staying := r.AtRisk[i] - r.Events[i] - r.Censored[i]
		_, entersNow := slices.BinarySearch(r.entry, r.Time[i])
		if staying == 0 && (!entersNow || r.Censored[i] == 0) {
			return i
		}
	}
	return -1
}

// countUpTo is the number of sorted values that are at most x.
func countUpTo(sorted []float64, x float64) int {
	return sort.Search(len(sorted), func(i int) bool { return sorted[i] > x })
}
