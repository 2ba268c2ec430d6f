package stats

import (
	"errors"
	"math"
)

// A WithdrawalRule says for how much of an interval those who withdraw in it count as at risk.
type WithdrawalRule uint8

const (
	// Uniform counts them for half: n′ = n − w/2.
	Uniform WithdrawalRule = iota
	// AtEnd counts them for all of it: n′ = n.
	AtEnd
)

// A LifeInterval is one row of a life table, for the times in [Start, End).
type LifeInterval struct {
	Start, End                             float64
	Entering, Events, Withdrawn, Effective float64
	// Q is Events/Effective. It is NaN when nobody enters.
	Q float64
	// Surv is the survival at Start, and Greenwood the sum of q/(n′p) up to there.
	Surv, Greenwood float64
	// Density is Surv·q/width and Hazard is 2q/((1 + p)·width). The open interval has neither.
	Density, Hazard float64
}

// StdErr is Greenwood's standard error of Surv.
func (r LifeInterval) StdErr() float64 { return r.Surv * math.Sqrt(r.Greenwood) }

// SurvAfter is the survival at End.
func (r LifeInterval) SurvAfter() float64 {
	if r.Surv == 0 {
		return 0
	}
	return r.Surv * (1 - r.Q)
}

// LifeTable is the actuarial estimate on intervals that start at the rising breaks. The last is
// open. No row may leave before the first break, or enter after it.
func LifeTable(s *Sample, breaks []float64, rule WithdrawalRule) ([]LifeInterval, error) {
	if len(breaks) == 0 || s.Len() > 0 && s.Time[0] < breaks[0] {
		return nil, errors.New("the first interval must start at or before the first time")
	}
	for _, entry := range s.Entry {
		if entry > breaks[0] {
			return nil, errors.New("a life table needs everyone at risk from its start")
		}
	}
	rows := make([]LifeInterval, len(breaks))
	entering, surv, greenwood, next := s.subjectCount(), 1.0, 0.0, 0
	for i, start := range breaks {
		r := LifeInterval{Start: start, End: math.Inf(1), Entering: entering, Surv: surv, Greenwood: greenwood}
		if i+1 < len(breaks) {
			if r.End = breaks[i+1]; !(r.End > start) {
				return nil, errors.New("the breaks must rise")
			}
		}
		for ; next < s.Len() && s.Time[next] < r.End*(1-roundingError); next++ {
			r.Events += s.Count(next) * indicator(s.Event[next])
			r.Withdrawn += s.Count(next) * indicator(!s.Event[next])
		}
		if r.Effective = entering; rule == Uniform {
			r.Effective -= r.Withdrawn / 2
		}
		r.Q, r.Density, r.Hazard = r.Events/r.Effective, math.NaN(), math.NaN()
		if width := r.End - start; !math.IsInf(width, 1) {
			r.Density, r.Hazard = surv*r.Q/width, 2*r.Q/((2-r.Q)*width)
		}
		rows[i] = r
		entering -= r.Events + r.Withdrawn
		surv, greenwood = r.SurvAfter(), greenwood+r.Q/(r.Effective*(1-r.Q))
	}
	return rows, nil
}
