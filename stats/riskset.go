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
	times   []float64 // by row
	exits   []int32   // rows exits[i] to exits[i+1] leave at Time(i)
	byEntry []int32   // rows in order of entry
	entries []int32   // byEntry[entries[i]:entries[i+1]] are first at risk at Time(i)
}

// RiskSets makes the sweep over time on which every estimator and test rests.
func (s *Sample) RiskSets() *RiskSets {
	n := s.Len()
	m := min(n, 1)
	for i := 1; i < n; i++ {
		m += oneIf(s.Time[i] != s.Time[i-1])
	}
	r := &RiskSets{times: s.Time, exits: make([]int32, m+1)}
	// Every row is written, and kept only if its time is new: ties come at random, and a branch on them is dear.
	for i, next := 1, 1; i < n; i++ {
		r.exits[next] = int32(i)
		next += oneIf(s.Time[i] != s.Time[i-1])
	}
	r.exits[m] = int32(n)
	if s.Entry == nil {
		return r
	}
	var entry []float64
	entry, r.byEntry = radix.Sort(s.Entry)
	r.entries = make([]int32, m+1)
	joined := 0
	for i := range m {
		for joined < n && entry[joined] < r.Time(i) {
			joined++
		}
		r.entries[i+1] = int32(joined)
	}
	return r
}

// Len is the number of distinct exit times.
func (r *RiskSets) Len() int { return len(r.exits) - 1 }

// Time is the i-th distinct exit time, counted from the earliest.
func (r *RiskSets) Time(i int) float64 { return r.times[r.exits[i]] }

// Leaving gives the sample's rows, from first up to but not including end, that exit at Time(i).
func (r *RiskSets) Leaving(i int) (first, end int) { return int(r.exits[i]), int(r.exits[i+1]) }

// Joining gives the rows that enter late and are first at risk at Time(i).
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

// A tally is one group's risk set at one of its exit times.
type tally struct{ atRisk, events, leaving float64 }

// eachTally visits every group's exit times in rising order, all groups in one sweep.
func (s *Sample) eachTally(sets *RiskSets, visit func(group int32, t float64, counts tally)) {
	tallies := make([]tally, s.Groups)
	for row := 0; s.Entry == nil && row < s.Len(); row++ {
		tallies[s.group(row)].atRisk += s.Count(row)
	}
	for i := range sets.Len() {
		for _, row := range sets.Joining(i) {
			tallies[s.group(int(row))].atRisk += s.Count(int(row))
		}
		first, end := sets.Leaving(i)
		if end == first+1 { // no tie, which is most times of a large sample
			g, count := s.group(first), s.Count(first)
			visit(g, s.Time[first], tally{tallies[g].atRisk, count * indicator(s.Event[first]), count})
			tallies[g].atRisk -= count
			continue
		}
		for row := first; row < end; row++ {
			counts := &tallies[s.group(row)]
			counts.leaving += s.Count(row)
			counts.events += s.Count(row) * indicator(s.Event[row])
		}
		for row := first; row < end; row++ {
			if counts := &tallies[s.group(row)]; counts.leaving > 0 {
				visit(s.group(row), s.Time[row], *counts)
				*counts = tally{atRisk: counts.atRisk - counts.leaving}
			}
		}
	}
}

// RiskTable counts those at risk, the events and the censorings at each distinct exit time, the groups pooled.
func (s *Sample) RiskTable() *RiskTable { return s.pooled().riskTables()[0] }

func (s *Sample) pooled() *Sample {
	all := *s
	all.Group, all.Groups = nil, 1
	return &all
}

// riskTables has a table for each group code.
func (s *Sample) riskTables() []*RiskTable {
	sizes, previous := make([]int, s.Groups), slices.Repeat([]float64{math.NaN()}, s.Groups)
	for row, t := range s.Time {
		g := s.group(row)
		sizes[g], previous[g] = sizes[g]+oneIf(t != previous[g]), t
	}
	tables := make([]*RiskTable, s.Groups)
	for g, m := range sizes {
		tables[g] = &RiskTable{Time: make([]float64, m), AtRisk: make([]float64, m), Events: make([]float64, m), Censored: make([]float64, m)}
	}
	sets, next := s.RiskSets(), make([]int, s.Groups)
	s.eachTally(sets, func(g int32, t float64, counts tally) {
		table, i := tables[g], next[g]
		table.Time[i], table.AtRisk[i], table.Events[i], table.Censored[i] = t, counts.atRisk, counts.events, counts.leaving-counts.events
		next[g]++
	})
	entered := make([]float64, s.Groups)
	for _, row := range sets.byEntry {
		g := s.group(int(row))
		entered[g] += s.Count(int(row))
		tables[g].entry, tables[g].entered = append(tables[g].entry, s.Entry[row]), append(tables[g].entered, entered[g])
	}
	return tables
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
