package cox

import (
	"context"
	"iter"
	"sort"

	"gonum.org/v1/gonum/floats"

	"github.com/riskset/riskset/stats"
	"github.com/riskset/riskset/stats/internal/design"
)

// A layout is what does not depend on β: the rows in order of stratum and time, and the
// risk sets, one for each time at which a stratum has an event.
type layout struct {
	*stats.Sample
	x       *design.Matrix // centred within strata
	centres design.Matrix  // a row for each stratum
	strata  []stratum
	sets    []riskSet
	tied    []int32 // the sets with more than one event
	events  float64

	// Row i is at risk in the sets from before[i] up to but not including through[i]. Both
	// are 0 if it is in none, and before[i] is 0 from a stratum's start, so that running
	// totals that restart with each stratum can be read at both.
	before, through []int32
	// joiners lists late entrants in order of entry. Without entries it and before are nil.
	joiners []int32
	// observed is Σx over the events.
	observed []float64
}

type stratum struct{ firstRow, endRow, firstSet, endSet int32 }

type riskSet struct {
	first, end     int32 // the rows that leave at its time
	endJoiner      int32 // joiners before this one have entered by its time
	tie            int32 // its place in tied, or −1
	atRisk, events float64
}

func newLayout(ctx context.Context, s *stats.Sample, covariates stats.Covariates) (*layout, error) {
	parts := s.ByStratum()
	l := &layout{Sample: concatenate(parts), through: make([]int32, s.Len())}
	if s.Entry != nil {
		l.before = make([]int32, s.Len())
	}
	indexed := make(chan struct{})
	go func() {
		defer close(indexed)
		l.index(parts)
	}()
	x, err := design.New(ctx, l.Sample, covariates)
	if <-indexed; err != nil {
		return nil, err
	}
	l.x = x
	l.centreStrata()
	l.observed = l.sumOverEvents(ctx, nil)
	return l, nil
}

func concatenate(parts []*stats.Sample) *stats.Sample {
	if len(parts) == 1 {
		return parts[0]
	}
	whole := &stats.Sample{Groups: 1, Strata: len(parts), Causes: 1}
	for _, part := range parts {
		whole.Row, whole.Time = append(whole.Row, part.Row...), append(whole.Time, part.Time...)
		whole.Event, whole.Entry = append(whole.Event, part.Event...), append(whole.Entry, part.Entry...)
		whole.Weight = append(whole.Weight, part.Weight...)
	}
	return whole
}

func (l *layout) index(parts []*stats.Sample) {
	eventRows := 0
	for _, event := range l.Event {
		if event {
			eventRows++
		}
	}
	l.sets = make([]riskSet, 0, eventRows)
	var row int32
	for _, part := range parts {
		st := stratum{firstRow: row, endRow: row + int32(part.Len()), firstSet: int32(len(l.sets))}
		l.addSets(part, st)
		st.endSet, row = int32(len(l.sets)), st.endRow
		l.strata = append(l.strata, st)
	}
}

// addSets appends one stratum's risk sets.
func (l *layout) addSets(part *stats.Sample, st stratum) {
	var atRisk float64
	if part.Entry == nil {
		atRisk = part.Totals().Subjects
	}
	var passed int32 // one more than the stratum's latest set, or 0
	sweep := part.RiskSets()
	for t := range sweep.Len() {
		for _, row := range sweep.Joining(t) {
			atRisk += part.Count(int(row))
			l.before[st.firstRow+row] = passed
			l.joiners = append(l.joiners, st.firstRow+row)
		}
		first, end := sweep.Leaving(t)
		set := riskSet{first: st.firstRow + int32(first), end: st.firstRow + int32(end), endJoiner: int32(len(l.joiners)), tie: -1, atRisk: atRisk}
		for i := set.first; i < set.end; i++ {
			atRisk -= l.Count(int(i))
			set.events += l.failures(int(i))
		}
		if set.events > 1 {
			set.tie, l.tied = int32(len(l.tied)), append(l.tied, int32(len(l.sets)))
		}
		if set.events > 0 {
			l.sets, l.events = append(l.sets, set), l.events+set.events
			passed = int32(len(l.sets))
		}
		for i := set.first; i < set.end; i++ {
			if l.before != nil && l.before[i] == passed {
				l.before[i] = 0
			} else {
				l.through[i] = passed
			}
		}
	}
}

// failures is the number of events that row i stands for.
func (l *layout) failures(i int) float64 { return l.failed(i) * l.Count(i) }

// failed is 1 for an event and 0 for a censoring. It compiles without a branch.
func (l *layout) failed(i int) float64 {
	var event uint8
	if l.Event[i] {
		event = 1
	}
	return float64(event)
}

// centreStrata keeps differences between strata, which cancel, out of the sums.
func (l *layout) centreStrata() {
	l.centres = newMatrix(len(l.strata), l.x.Cols)
	if len(l.strata) == 1 {
		return
	}
	for h, st := range l.strata {
		centre := l.centres.Row(h)
		for i := int(st.firstRow); i < int(st.endRow); i++ {
			floats.AddScaled(centre, 1/float64(st.endRow-st.firstRow), l.x.Row(i))
		}
		for i := int(st.firstRow); i < int(st.endRow); i++ {
			floats.Sub(l.x.Row(i), centre)
		}
	}
}

func (l *layout) drop(ctx context.Context, columns []bool) {
	l.x.Drop(columns)
	kept := l.centres.X[:0]
	for i, centre := range l.centres.X {
		if !columns[i%len(columns)] {
			kept = append(kept, centre)
		}
	}
	l.centres = design.Matrix{X: kept, Cols: l.x.Cols}
	l.observed = l.sumOverEvents(ctx, nil)
}

// A weighting multiplies each risk set's part in a sum. Nil is 1 throughout.
type weighting []float64

func (g weighting) of(set int) float64 {
	if g == nil {
		return 1
	}
	return g[set]
}

// sumOverEvents is Σ g·x over the events.
func (l *layout) sumOverEvents(ctx context.Context, g weighting) []float64 {
	return design.Sum(ctx, l.Len(), l.x.Cols, func(first, end int, sum []float64) {
		var w [design.Block]float64
		for i := first; i < end; i++ {
			w[i-first] = l.failures(i) * g.of(max(0, int(l.through[i])-1))
		}
		l.x.AddWeighted(first, w[:end-first], sum)
	})
}

// backwards visits a stratum's sets from the last to the first. Before each, it enters the run
// of rows that are at risk there and in no later set; after each, it removes those that are in
// no earlier one. Rows that are in no set at all pass through both, so callers must ignore them.
func (l *layout) backwards(st stratum, enter func(first, end int), visit func(set int), remove func(row int)) {
	end := int(st.endRow)
	for k := int(st.endSet) - 1; k >= int(st.firstSet); k-- {
		set := &l.sets[k]
		enter(int(set.first), end)
		end = int(set.first)
		visit(k)
		if l.joiners != nil && k > int(st.firstSet) {
			for _, row := range l.joiners[l.sets[k-1].endJoiner:set.endJoiner] {
				remove(int(row))
			}
		}
	}
}

// members yields the rows at risk in set k of a stratum, in order of exit.
func (l *layout) members(st stratum, k int) iter.Seq[int] {
	return func(yield func(int) bool) {
		for i := int(l.sets[k].first); i < int(st.endRow); i++ {
			if l.through[i] > 0 && (l.before == nil || int(l.before[i]) <= k) && !yield(i) {
				return
			}
		}
	}
}

// stratumOf finds the stratum that holds set k.
func (l *layout) stratumOf(k int) int {
	return sort.Search(len(l.strata), func(h int) bool { return int(l.strata[h].endSet) > k })
}

// working turns a value for each of the user's covariates into a row of stratum h.
func (l *layout) working(values []float64, h int) []float64 {
	row := l.x.Standardise(values)
	floats.Sub(row, l.centres.Row(h))
	return row
}

// A total is a running sum that keeps its rounding error apart, so that large terms can be
// taken out again without drowning the small ones that stay.
type total struct{ sum, lost float64 }

func (t *total) add(x float64) {
	sum := t.sum + x
	part := sum - t.sum
	t.lost += (t.sum - (sum - part)) + (x - part)
	t.sum = sum
}

func (t total) value() float64 { return t.sum + t.lost }

// A ledger holds running totals over the sets, after a leading 0. They restart with each stratum.
type ledger []total

func (l *layout) newLedger() ledger { return make(ledger, len(l.sets)+1) }

func (l *layout) accumulate(into ledger, amount func(set int) float64) {
	for _, st := range l.strata {
		var running total
		for k := int(st.firstSet); k < int(st.endSet); k++ {
			running.add(amount(k))
			into[k+1] = running
		}
	}
}

// whileAtRisk sums a ledger's amounts over the sets in which row i is at risk.
func (l *layout) whileAtRisk(from ledger, i int) float64 {
	last := from[l.through[i]]
	if l.before == nil {
		return last.value()
	}
	first := from[l.before[i]]
	return (last.sum - first.sum) + (last.lost - first.lost)
}
