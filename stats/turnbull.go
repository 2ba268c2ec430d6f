package stats

import (
	"context"
	"errors"
	"math"
)

// A TurnbullFit is the distribution of greatest likelihood for interval-censored data.
type TurnbullFit struct {
	Masses
	Iterations int
	// Converged reports whether the conditions for a maximum hold.
	Converged bool
}

const (
	turnbullTolerance  = 1e-9
	turnbullIterations = 20000
	// negligibleMass is too little to count as an interval's having any.
	negligibleMass = 1e-12
)

// Turnbull maximises the likelihood of a sample, its groups pooled. It alternates self-consistency
// with the iterative convex minorant step (Wellner and Zhan 1997), each linear in rows.
func Turnbull(ctx context.Context, s *Sample) (*TurnbullFit, error) {
	for _, entry := range s.Entry {
		if entry != s.Entry[0] {
			return nil, errors.New("the estimate for intervals does not allow for late entry")
		}
	}
	fit := &TurnbullFit{Masses: newInnermost(s).Equal()}
	step := newMinorantStep(len(fit.Mass))
	gradient := make([]float64, len(fit.Mass)+1)
	for ; fit.Iterations < turnbullIterations; fit.Iterations++ {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		fit.gradient(gradient)
		// Rounding in the sums grows with the number of intervals.
		if fit.Converged = fit.violation(gradient) < max(turnbullTolerance, 1e-12*float64(len(fit.Mass))); fit.Converged {
			break
		}
		for j := range fit.Mass {
			fit.Mass[j] *= gradient[j]
		}
		fit.accumulate()
		step.take(fit.Masses)
	}
	for j, mass := range fit.Mass {
		if mass < negligibleMass {
			fit.Mass[j] = 0
		}
	}
	fit.accumulate()
	return fit, nil
}

// violation is how far the gradient is from 1 where there is mass, or above 1 elsewhere.
func (p Masses) violation(gradient []float64) float64 {
	worst := 0.0
	for j, mass := range p.Mass {
		if off := gradient[j] - 1; mass >= negligibleMass {
			worst = max(worst, math.Abs(off))
		} else {
			worst = max(worst, off)
		}
	}
	return worst
}

// A minorantStep is Newton's step in the cumulative masses, with the Hessian cut to its
// diagonal and the result made to rise by pooling adjacent violators.
type minorantStep struct {
	slope, curvature, target []float64
	pools                    []pool
}

type pool struct {
	sum, weight float64
	end         int
}

func newMinorantStep(intervals int) *minorantStep {
	return &minorantStep{slope: make([]float64, intervals+1), curvature: make([]float64, intervals+1), target: make([]float64, intervals+1)}
}

func (m *minorantStep) take(p Masses) {
	m.aim(p)
	// The likelihood is concave along the step, so its slope says how far to go without any logarithm.
	start, length := m.slopeAt(p, 0), 1.0
	if !(start > 0) {
		return
	}
	for slope := m.slopeAt(p, length); !(slope >= -0.5*start); slope = m.slopeAt(p, length) {
		if length /= 2; length < 1e-9 {
			return
		}
	}
	for j := range p.Mass {
		p.Mass[j] += length * (m.target[j+1] - m.target[j] - p.Mass[j])
	}
	p.accumulate()
}

func (m *minorantStep) aim(p Masses) {
	clear(m.slope)
	clear(m.curvature)
	for _, r := range p.distinct {
		inverse := 1 / p.chance(r)
		m.slope[r.end] += r.count * inverse
		m.slope[r.first] -= r.count * inverse
		m.curvature[r.end] += r.count * inverse * inverse
		m.curvature[r.first] += r.count * inverse * inverse
	}
	last := len(p.Mass)
	m.pools = m.pools[:0]
	for j := 1; j < last; j++ {
		next := pool{p.Below[j]*m.curvature[j] + m.slope[j], m.curvature[j], j + 1}
		for top := len(m.pools) - 1; top >= 0 && m.pools[top].sum*next.weight >= next.sum*m.pools[top].weight; top-- {
			next.sum += m.pools[top].sum
			next.weight += m.pools[top].weight
			m.pools = m.pools[:top]
		}
		m.pools = append(m.pools, next)
	}
	j := 1
	for _, pooled := range m.pools {
		for value := min(p.Below[last], max(m.target[j-1], pooled.sum/pooled.weight)); j < pooled.end; j++ {
			m.target[j] = value
		}
	}
	m.target[last] = p.Below[last]
}

func (m *minorantStep) slopeAt(p Masses, length float64) float64 {
	slope := 0.0
	for _, r := range p.distinct {
		change := m.target[r.end] - p.Below[r.end] - (m.target[r.first] - p.Below[r.first])
		chance := p.chance(r) + length*change
		if chance <= 0 {
			return math.Inf(-1)
		}
		slope += r.count * change / chance
	}
	return slope
}
