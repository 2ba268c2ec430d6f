package cox

import "github.com/riskset/riskset/stats/internal/radix"

// Pairs counts the comparable pairs of subjects: one has an event while the other, of the same
// stratum, is at risk and does not have one then.
type Pairs struct {
	// The one with the event had the higher, the lower or the same predicted hazard.
	Concordant, Discordant, Tied float64
}

// Concordance is Harrell's C: the share of pairs that the model orders rightly, ties counting half.
func (p Pairs) Concordance() float64 {
	return (p.Concordant + p.Tied/2) / (p.Concordant + p.Discordant + p.Tied)
}

// Pairs compares every event with its risk set, in O(n log n).
func (m *Model) Pairs() Pairs {
	s := m.fitted
	rank, distinct := ranks(s.risk)
	atRisk := newTally(distinct)
	var pairs Pairs
	var comparable float64
	add := func(i int, count float64) {
		if s.through[i] > 0 {
			atRisk.add(rank[i], count)
		}
	}
	// Events join the tally only after their own set, as tied events are not comparable.
	enter := func(first, end int) {
		for i := first; i < end; i++ {
			if !s.Event[i] {
				add(i, s.Count(i))
			}
		}
	}
	compare := func(k int) {
		set := s.sets[k]
		comparable += set.events * (set.atRisk - set.events)
		for i := int(set.first); i < int(set.end); i++ {
			if s.Event[i] {
				below, equal := atRisk.count(rank[i])
				pairs.Concordant += s.Count(i) * below
				pairs.Tied += s.Count(i) * equal
			}
		}
		for i := int(set.first); i < int(set.end); i++ {
			if s.Event[i] {
				add(i, s.Count(i))
			}
		}
	}
	remove := func(i int) { add(i, -s.Count(i)) }
	for h, st := range s.strata {
		s.backwards(st, enter, compare, remove)
		if h < len(s.strata)-1 && st.endSet > st.firstSet {
			for i := range s.members(st, int(st.firstSet)) {
				remove(i)
			}
		}
	}
	pairs.Discordant = comparable - pairs.Concordant - pairs.Tied
	return pairs
}

// ranks numbers the distinct values from 0.
func ranks(values []float64) (rank []int32, distinct int) {
	sorted, from := radix.Sort(values)
	rank = make([]int32, len(values))
	for i, value := range sorted {
		if i == 0 || value != sorted[i-1] {
			distinct++
		}
		rank[from[i]] = int32(distinct - 1)
	}
	return rank, distinct
}

// A tally counts subjects by rank, in a tree whose nodes of eight are each one cache line.
// It misses the cache a third as often as a binary tree.
type tally [][]float64

const tallyBits = 3

func newTally(ranks int) tally {
	var levels tally
	for last := ranks - 1; last > 0 || levels == nil; last >>= tallyBits {
		levels = append(levels, make([]float64, (last>>tallyBits+1)<<tallyBits))
	}
	return levels
}

func (t tally) add(rank int32, count float64) {
	for _, level := range t {
		level[rank] += count
		rank >>= tallyBits
	}
}

// earlier[k] picks the first k of a node's counts without a branch.
var earlier = func() (masks [8][8]float64) {
	for k := range masks {
		for j := range k {
			masks[k][j] = 1
		}
	}
	return masks
}()

func (t tally) count(rank int32) (below, equal float64) {
	equal = t[0][rank]
	for _, level := range t {
		n, m := (*[8]float64)(level[rank&^7:]), &earlier[rank&7]
		below += (n[0]*m[0] + n[1]*m[1]) + (n[2]*m[2] + n[3]*m[3]) + (n[4]*m[4] + n[5]*m[5] + n[6]*m[6])
		rank >>= tallyBits
	}
	return below, equal
}
