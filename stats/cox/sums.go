package cox

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/riskset/riskset/stats/internal/design"
	"github.com/riskset/riskset/stats/internal/newton"
)

// sums is the partial likelihood at one β, with every risk set's part in it.
//
// The information is a sum over risk sets of covariance matrices. Turned round into
//
//	Σ rows (expected events)·xx′ − Σ sets (events·mean·mean′ + spread·gap·gap′)
//
// it needs no running matrix, so it splits across cores, and a tied set costs no more than two rows.
type sums struct {
	*layout
	ties Ties
	beta []float64

	logLik             float64
	score, information []float64

	risk  []float64 // exp(β′x), or 0 for a row that is in no set
	terms []setTerms
	// mean is the x expected of each event in a set. Under Efron's rule, gap has a row for each
	// tied set: the risk-weighted mean of all at risk, less that of those who fail.
	mean, gap design.Matrix
	hazards   ledger
}

func newSums(l *layout, ties Ties) *sums {
	p := l.x.Cols
	s := &sums{layout: l, ties: ties, risk: make([]float64, l.Len()), terms: make([]setTerms, len(l.sets)), hazards: l.newLedger()}
	s.mean, s.gap = design.Matrix{X: make([]float64, len(l.sets)*p), Cols: p}, design.Matrix{Cols: p}
	if ties == Efron {
		s.gap.X = make([]float64, len(l.tied)*p)
	}
	return s
}

func (s *sums) objective(ctx context.Context) newton.Objective {
	return func(beta, score, information []float64) float64 {
		s.moveTo(ctx, beta)
		copy(score, s.score)
		copy(information, s.information)
		return s.logLik
	}
}

// moveTo recomputes everything at beta, unless it is already there.
func (s *sums) moveTo(ctx context.Context, beta []float64) {
	if s.beta != nil && slices.Equal(s.beta, beta) {
		return
	}
	s.beta = append([]float64{}, beta...)
	design.Sum(ctx, s.Len(), 0, func(first, end int, _ []float64) {
		risk := s.risk[first:end]
		s.x.Predict(first, beta, risk)
		for i, eta := range risk {
			if risk[i] = 0; s.through[first+i] > 0 {
				risk[i] = math.Exp(eta)
			}
		}
	})
	if s.joiners == nil {
		s.sweepGrowing()
	} else {
		s.sweepChanging()
	}
	logDenominators := design.Sum(ctx, len(s.sets), 1, func(first, end int, sum []float64) {
		for k := first; k < end; k++ {
			sum[0] += s.settle(k)
		}
	})[0]
	var exactInformation []float64
	if s.ties == Exact {
		var logExact float64
		logExact, exactInformation = s.settleExactly(ctx)
		logDenominators += logExact
	}
	s.logLik = floats.Dot(beta, s.observed) - logDenominators
	s.score, s.information = s.derivatives(ctx, nil, s.hazards)
	floats.Add(s.score, s.observed)
	if exactInformation != nil {
		floats.Add(s.information, exactInformation)
	}
}

// sweepGrowing leaves Σ risk in terms and Σ risk·x in mean, when nobody enters late.
// It is sweepChanging without the cost of taking rows out.
func (s *sums) sweepGrowing() {
	p := s.x.Cols
	for _, st := range s.strata {
		var sum float64
		later, i := make([]float64, p), int(st.endRow)
		for k := int(st.endSet) - 1; k >= int(st.firstSet); k-- {
			moment := s.mean.Row(k)
			for first := int(s.sets[k].first); i > first; later = moment {
				i--
				mass, x := s.risk[i]*s.Count(i), s.x.Row(i)
				sum += mass
				x, later = x[:len(moment)], later[:len(moment)]
				for j := range moment {
					moment[j] = later[j] + mass*x[j]
				}
			}
			s.terms[k].sum = sum
		}
	}
}

func (s *sums) sweepChanging() {
	var sum total
	moment := make([]total, s.x.Cols)
	add := func(i int, sign float64) {
		mass := sign * s.risk[i] * s.Count(i)
		sum.add(mass)
		for j, x := range s.x.Row(i) {
			moment[j].add(mass * x)
		}
	}
	enter := func(first, end int) {
		for i := first; i < end; i++ {
			add(i, 1)
		}
	}
	record := func(k int) {
		s.terms[k].sum = sum.value()
		mean := s.mean.Row(k)
		for j := range mean {
			mean[j] = moment[j].value()
		}
	}
	for _, st := range s.strata {
		sum = total{}
		clear(moment)
		s.backwards(st, enter, record, func(i int) { add(i, -1) })
	}
}

// settle turns set k's sums into its terms and mean, and returns the log of its denominator.
func (s *sums) settle(k int) float64 {
	set, mean, sum := &s.sets[k], s.mean.Row(k), s.terms[k].sum
	share := 1 / sum
	for j := range mean {
		mean[j] *= share
	}
	switch {
	case set.tie < 0 || s.ties == Breslow:
		s.terms[k] = breslow(sum, set.events)
	case s.ties == Exact:
		s.terms[k] = setTerms{sum: sum}
	default:
		gap := s.gap.Row(int(set.tie))[:len(mean)]
		clear(gap)
		var failing float64
		for i := int(set.first); i < int(set.end); i++ {
			mass := s.risk[i] * s.failures(i)
			failing += mass
			for j, x := range s.x.Row(i)[:len(gap)] {
				gap[j] += mass * x
			}
		}
		s.terms[k] = efron(sum, failing, set.events)
		share, shift := 1/failing, s.terms[k].relief*failing/set.events
		for j := range gap {
			gap[j] = mean[j] - gap[j]*share
			mean[j] += shift * gap[j]
		}
	}
	return s.terms[k].logDenominator
}

// expected is the number of events that the model expects of one subject of row i,
// given a ledger of the weighted hazards.
func (s *sums) expected(i int, g weighting, hazards ledger) float64 {
	hazard := s.whileAtRisk(hazards, i)
	if k := int(s.through[i]) - 1; k >= 0 {
		hazard -= s.failed(i) * g.of(k) * s.terms[k].relief
	}
	return s.risk[i] * hazard
}

// derivatives gives minus the weighted sum of the x expected of the events, and the upper
// triangle of the weighted information. It leaves the weighted hazards in the ledger.
func (s *sums) derivatives(ctx context.Context, g weighting, hazards ledger) (lessExpected, information []float64) {
	p := s.x.Cols
	s.accumulate(hazards, func(k int) float64 { return g.of(k) * s.terms[k].hazard })
	information = gram(ctx, s.x, s.Len(), func(i int) float64 { return s.Count(i) * s.expected(i, g, hazards) })
	ofSets := design.Sum(ctx, len(s.sets), p+p*p, func(first, end int, sum []float64) {
		var w [design.Block]float64
		for k := first; k < end; k++ {
			w[k-first] = -g.of(k) * s.sets[k].events
		}
		s.mean.AddWeighted(first, w[:end-first], sum[:p])
		for k := first; s.ties == Exact && k < end; k++ {
			if s.sets[k].tie >= 0 {
				w[k-first] = 0 // the recursion gives these sets' information
			}
		}
		s.mean.AddGram(first, w[:end-first], sum[p:], p)
	})
	floats.Add(information, ofSets[p:])
	if s.ties == Efron {
		floats.Sub(information, gram(ctx, &s.gap, len(s.tied), func(tie int) float64 {
			k := int(s.tied[tie])
			return g.of(k) * s.terms[k].spread
		}))
	}
	return slices.Clone(ofSets[:p]), information
}

// gram is the upper triangle of Σ weight·row·row′.
func gram(ctx context.Context, m *design.Matrix, rows int, weight func(row int) float64) []float64 {
	return design.Sum(ctx, rows, m.Cols*m.Cols, func(first, end int, sum []float64) {
		var w [design.Block]float64
		for i := first; i < end; i++ {
			w[i-first] = weight(i)
		}
		m.AddGram(first, w[:end-first], sum, m.Cols)
	})
}

// outOfRange reports risk sets whose sums are near the limits of floating point, or, where
// rows must be taken out of running totals again, too far apart for the digits of a total.
func (s *sums) outOfRange() bool {
	const largest, furthestApart = 1e260, 1e24
	for _, st := range s.strata {
		low, high := largest, 1/largest
		for _, terms := range s.terms[st.firstSet:st.endSet] {
			low, high = min(low, terms.sum), max(high, terms.sum)
		}
		if high > largest || low < 1/largest || s.joiners != nil && high > low*furthestApart {
			return true
		}
	}
	return false
}
