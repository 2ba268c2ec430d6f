package cox

import (
	"context"
	"errors"
	"iter"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// A Likelihood is the partial likelihood at one β, laid open risk set by risk set.
type Likelihood struct {
	LogLik float64

	sums      *sums
	reference []float64
}

var errCoefficients = errors.New("the likelihood needs one coefficient for each kept covariate, and one reference value for each covariate")

// Likelihood opens the partial likelihood at beta, which has an element for each kept covariate.
// Hazard ratios in it are against a reference subject with one value for each covariate.
func (m *Model) Likelihood(ctx context.Context, beta, reference []float64) (*Likelihood, error) {
	if len(beta) != len(m.Kept) || len(reference) != len(m.Kept)+len(m.Aliased) {
		return nil, errCoefficients
	}
	s := m.fitted
	if m.Ties == Exact || !slices.Equal(beta, m.Last().Estimate) {
		s = newSums(s.layout, m.Ties)
		s.moveTo(ctx, floats.MulTo(make([]float64, len(beta)), beta, s.x.Scale))
	}
	s.table() // so that reading the first set is as quick as the rest
	return &Likelihood{s.logLik, s, slices.Clone(reference)}, ctx.Err()
}

// A Point is the log-likelihood, with its slope and minus its curvature in one coefficient.
type Point struct{ Beta, LogLik, Score, Information float64 }

// Point reads the likelihood along the j-th kept coefficient.
func (l *Likelihood) Point(j int) Point { return l.sums.point(j) }

func (s *sums) point(j int) Point {
	scale := s.x.Scale[j]
	return Point{s.beta[j] / scale, s.logLik, s.score[j] * scale, s.information[j*s.x.Cols+j] * scale * scale}
}

// Slice follows the likelihood as the j-th kept coefficient takes the given values, while
// the others stay at their estimates.
func (m *Model) Slice(ctx context.Context, j int, values []float64) ([]Point, error) {
	s, beta := newSums(m.fitted.layout, m.Ties), slices.Clone(m.fitted.beta)
	points := make([]Point, len(values))
	for i, value := range values {
		beta[j] = value * s.x.Scale[j]
		if s.moveTo(ctx, beta); ctx.Err() != nil {
			return nil, ctx.Err()
		}
		points[i] = s.point(j)
	}
	return points, nil
}

// A RiskSet is those of one stratum who are at risk when any of them has an event.
type RiskSet struct {
	Stratum              int
	Time, AtRisk, Events float64
	// Sum is ΣHR over those at risk, and EventSum over those with an event.
	Sum, EventSum float64
	// LogFactor is the log of the set's factor in the likelihood.
	LogFactor float64
}

// Len is the number of risk sets. They are numbered in order of stratum and then time.
func (l *Likelihood) Len() int { return len(l.sums.sets) }

// RiskSet describes set k.
func (l *Likelihood) RiskSet(k int) RiskSet {
	s, set := l.sums, l.sums.sets[k]
	h := s.stratumOf(k)
	unit := math.Exp(-l.logUnit(h))
	return RiskSet{Stratum: h, Time: s.Time[set.first], AtRisk: set.atRisk, Events: set.events,
		Sum: s.terms[k].sum * unit, EventSum: s.failingRisk(k) * unit, LogFactor: l.logNumerator(k) - s.terms[k].logDenominator}
}

// logUnit is the log of the reference subject's working risk in stratum h.
func (l *Likelihood) logUnit(h int) float64 {
	return floats.Dot(l.sums.beta, l.sums.working(l.reference, h))
}

func (l *Likelihood) logNumerator(k int) float64 {
	s := l.sums
	var sum float64
	for i := int(s.sets[k].first); i < int(s.sets[k].end); i++ {
		sum += s.failures(i) * floats.Dot(s.beta, s.x.Row(i))
	}
	return sum
}

// Balance sums the j-th kept covariate over set k's events, as observed and as the model
// expects it. The difference is the set's part of the score.
func (l *Likelihood) Balance(k, j int) (observed, expected float64) {
	s, set := l.sums, l.sums.sets[k]
	for i := int(set.first); i < int(set.end); i++ {
		observed += s.failures(i) * s.x.Row(i)[j]
	}
	offset := set.events * (s.x.Centre[j] + s.x.Scale[j]*s.centres.Row(s.stratumOf(k))[j])
	return offset + s.x.Scale[j]*observed, offset + s.x.Scale[j]*set.events*s.mean(k)[j]
}

// A Member is a row at risk.
type Member struct {
	// Row is its position in the data.
	Row int32
	// Count is the subjects that it stands for, each of the given hazard ratio.
	Count, Ratio float64
	// Fails says that its event is one of this set's.
	Fails bool
}

// Members yields the rows at risk in set k, in order of exit.
func (l *Likelihood) Members(k int) iter.Seq[Member] {
	s, h := l.sums, l.sums.stratumOf(k)
	logUnit := l.logUnit(h)
	return func(yield func(Member) bool) {
		for i := range s.members(s.strata[h], k) {
			ratio := math.Exp(floats.Dot(s.beta, s.x.Row(i)) - logUnit)
			if !yield(Member{s.Row[i], s.Count(i), ratio, s.Event[i] && i < int(s.sets[k].end)}) {
				return
			}
		}
	}
}

// LogFactor is the log of set k's factor under any rule for ties. Under a rule other than the
// model's, [Exact] is NaN where it would take more than a moment.
func (l *Likelihood) LogFactor(k int, ties Ties) float64 {
	const moment = 1e6
	s, set := l.sums, l.sums.sets[k]
	terms := s.terms[k]
	switch {
	case ties == s.ties || set.tie < 0:
	case ties == Breslow:
		terms = breslow(terms.sum, set.events)
	case ties == Efron:
		terms = efron(terms.sum, s.failingRisk(k), set.events)
	case set.atRisk*set.events > moment:
		return math.NaN()
	default:
		var choices subsets
		choices.reset(int(set.events), 0)
		for i := range s.members(s.strata[s.stratumOf(k)], k) {
			for range int(s.Count(i)) {
				choices.include(s.risk[i], nil)
			}
		}
		terms.logDenominator = choices.logSum(int(set.events))
	}
	return l.logNumerator(k) - terms.logDenominator
}
