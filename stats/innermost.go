package stats

import (
	"math"
	"slices"

	"github.com/riskset/riskset/stats/internal/radix"
)

// Innermost holds the only intervals on which Turnbull's estimate can put mass: those from a left
// end to the very next right end. Each is (Left, Right], or one point where the two are equal.
type Innermost struct {
	Left, Right []float64

	rows     []span // by row of the sample
	distinct []span // with the counts of equal spans added
	subjects float64
}

// A span is a run of innermost intervals, from first up to but not including end.
type span struct {
	first, end int32
	count      float64
}

// newInnermost finds the innermost intervals of a sample, its groups pooled and any entry ignored.
func newInnermost(s *Sample) *Innermost {
	n := s.Len()
	// At one time, an exact row's start comes first, then right ends, then open left ends. The sort keeps that order.
	ends, owners := make([]float64, 0, 2*n), make([]int32, 0, 2*n)
	addEnds := func(wanted func(left, right float64) bool, isRight bool) {
		for i := range n {
			if left, right := s.Interval(i); wanted(left, right) && isRight {
				ends, owners = append(ends, right), append(owners, ^int32(i))
			} else if wanted(left, right) {
				ends, owners = append(ends, left), append(owners, int32(i))
			}
		}
	}
	addEnds(func(left, right float64) bool { return left == right }, false)
	addEnds(func(_, _ float64) bool { return true }, true)
	addEnds(func(left, right float64) bool { return left != right }, false)
	ends, from := radix.Sort(ends)

	m := &Innermost{rows: make([]span, n), subjects: s.subjectCount()}
	for i, end := range ends {
		row := owners[from[i]]
		if row >= 0 {
			m.rows[row] = span{first: int32(len(m.Left)), count: s.Count(int(row))}
			continue
		}
		if owners[from[i-1]] >= 0 {
			m.Left, m.Right = append(m.Left, ends[i-1]), append(m.Right, end)
		}
		m.rows[^row].end = int32(len(m.Left))
	}
	m.mergeSpans()
	return m
}

func (m *Innermost) mergeSpans() {
	keys := make([]float64, len(m.rows))
	for i, r := range m.rows {
		keys[i] = float64(r.first)*float64(len(m.Left)+1) + float64(r.end)
	}
	_, order := radix.Sort(keys)
	for _, i := range order {
		r := m.rows[i]
		if last := len(m.distinct) - 1; last >= 0 && m.distinct[last].first == r.first && m.distinct[last].end == r.end {
			m.distinct[last].count += r.count
		} else {
			m.distinct = append(m.distinct, r)
		}
	}
}

// Span gives the intervals, from first up to but not including end, in which a row of the sample may lie.
func (m *Innermost) Span(row int) (first, end int) {
	return int(m.rows[row].first), int(m.rows[row].end)
}

// Masses is a distribution over innermost intervals.
type Masses struct {
	*Innermost
	Mass []float64
	// Below has one more element: Below[j] is the mass of the intervals before j.
	Below []float64
}

func (m *Innermost) withMass(mass []float64) Masses {
	p := Masses{m, mass, make([]float64, len(mass)+1)}
	p.accumulate()
	return p
}

func (p Masses) accumulate() {
	for j, mass := range p.Mass {
		p.Below[j+1] = p.Below[j] + mass
	}
}

// Equal spreads the mass evenly, which is where self-consistency starts.
func (m *Innermost) Equal() Masses {
	return m.withMass(slices.Repeat([]float64{1 / float64(len(m.Left))}, len(m.Left)))
}

// chance reads a lone interval's mass directly, as a difference of sums would lose its digits.
func (p Masses) chance(r span) float64 {
	if r.end == r.first+1 {
		return p.Mass[r.first]
	}
	return p.Below[r.end] - p.Below[r.first]
}

// Chance is the mass within a row's interval: its term of the likelihood.
func (p Masses) Chance(row int) float64 { return p.chance(p.rows[row]) }

// LogLik is the sum over subjects of the logarithm of Chance.
func (p Masses) LogLik() float64 {
	sum := 0.0
	for _, r := range p.distinct {
		sum += r.count * math.Log(p.chance(r))
	}
	return sum
}

// gradient fills in, for each interval, the mean of 1/Chance over the subjects who may lie in it.
// It is 1 wherever the best estimate has mass, and no more elsewhere. It needs one spare element.
func (p Masses) gradient(into []float64) {
	clear(into)
	for _, r := range p.distinct {
		share := r.count / (p.chance(r) * p.subjects)
		into[r.first] += share
		into[r.end] -= share
	}
	for j := 1; j < len(into); j++ {
		into[j] += into[j-1]
	}
}

// Next is one step of self-consistency: every subject is shared among its intervals in
// proportion to their masses, and the shares are averaged.
func (p Masses) Next() Masses {
	next := make([]float64, len(p.Mass)+1)
	p.gradient(next)
	for j, mass := range p.Mass {
		next[j] *= mass
	}
	return p.withMass(next[:len(p.Mass)])
}

// After is the survival just past interval j.
func (p Masses) After(j int) float64 { return max(0, p.Below[len(p.Mass)]-p.Below[j+1]) }

// At is the survival at time t. Within an interval that has mass it is undetermined, so NaN.
func (p Masses) At(t float64) float64 {
	j := lastAt(p.Right, t)
	if j+1 < len(p.Mass) && p.Mass[j+1] > 0 && t > p.Left[j+1] {
		return math.NaN()
	}
	return p.After(j)
}
