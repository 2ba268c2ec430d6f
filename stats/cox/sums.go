package cox

import (
	"context"
	"math"
	"slices"
	"sync"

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

	risk    []float64 // exp(β′x), or 0 for a row that is in no set
	terms   []setTerms
	hazards ledger
	// exactMeans has a row for each tied set, under the exact rule only.
	exactMeans design.Matrix
	// table is made when first asked for: a fit needs each set's means only in passing.
	table func() *meanTable
}

func newSums(l *layout, ties Ties) *sums {
	s := &sums{layout: l, ties: ties, risk: make([]float64, l.Len()), terms: make([]setTerms, len(l.sets)), hazards: l.newLedger()}
	if ties == Exact {
		s.exactMeans = newMatrix(len(l.tied), l.x.Cols)
	}
	return s
}

func newMatrix(rows, cols int) design.Matrix {
	return design.Matrix{X: make([]float64, rows*cols), Cols: cols}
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
	s.beta, s.table = append([]float64{}, beta...), sync.OnceValue(s.tabulate)
	design.Sum(ctx, s.Len(), 0, func(first, end int, _ []float64) {
		risk := s.risk[first:end]
		s.x.Predict(first, beta, risk)
		for i, eta := range risk {
			if risk[i] = 0; s.through[first+i] > 0 {
				risk[i] = math.Exp(eta)
			}
		}
	})
	s.sweepRisks()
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

// sweepRisks leaves each set's Σ risk in its terms.
func (s *sums) sweepRisks() {
	var sum total
	enter := func(first, end int) {
		for i := first; i < end; i++ {
			sum.add(s.risk[i] * s.Count(i))
		}
	}
	record := func(k int) { s.terms[k].sum = sum.value() }
	remove := func(i int) { sum.add(-s.risk[i] * s.Count(i)) }
	for _, st := range s.strata {
		sum = total{}
		s.backwards(st, enter, record, remove)
	}
}

// settle works out the rest of set k's terms, and returns the log of its denominator.
func (s *sums) settle(k int) float64 {
	switch set, sum := &s.sets[k], s.terms[k].sum; {
	case set.tie < 0 || s.ties == Breslow:
		s.terms[k] = breslow(sum, set.events)
	case s.ties == Efron:
		s.terms[k] = efron(sum, s.failingRisk(k), set.events)
	default:
		s.terms[k] = setTerms{sum: sum}
	}
	return s.terms[k].logDenominator
}

// failingRisk is Σ risk over those who fail in set k.
func (s *sums) failingRisk(k int) float64 {
	var sum float64
	for i := int(s.sets[k].first); i < int(s.sets[k].end); i++ {
		sum += s.risk[i] * s.failures(i)
	}
	return sum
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
	var ofSets []float64
	var wg sync.WaitGroup
	wg.Go(func() { lessExpected, ofSets = s.sumOverSets(ctx, g) })
	s.accumulate(hazards, func(k int) float64 { return g.of(k) * s.terms[k].hazard })
	information = design.Sum(ctx, s.Len(), p*p, func(first, end int, sum []float64) {
		var w [design.Block]float64
		for i := first; i < end; i++ {
			w[i-first] = s.Count(i) * s.expected(i, g, hazards)
		}
		s.x.AddGram(first, w[:end-first], sum, p)
	})
	wg.Wait()
	floats.Add(information, ofSets)
	return lessExpected, information
}

// sumOverSets gives the sets' parts of the weighted score and information, a block at a time.
func (s *sums) sumOverSets(ctx context.Context, g weighting) (score, information []float64) {
	p := s.x.Cols
	score, information = make([]float64, p), make([]float64, p*p)
	block, rows := newMatrix(design.Block, p), 0
	var inScore, inInformation [design.Block]float64
	flush := func() {
		if ctx.Err() == nil {
			block.AddWeighted(0, inScore[:rows], score)
			block.AddGram(0, inInformation[:rows], information, p)
		}
		rows = 0
	}
	add := func(row []float64, toScore, toInformation float64) {
		copy(block.Row(rows), row)
		inScore[rows], inInformation[rows] = toScore, toInformation
		if rows++; rows == design.Block {
			flush()
		}
	}
	s.sweepMeans(func(k int, mean, gap []float64) {
		events := g.of(k) * s.sets[k].events
		if s.ties == Exact && s.sets[k].tie >= 0 {
			add(mean, -events, 0) // the recursion gives this set's information
			return
		}
		if add(mean, -events, -events); gap != nil {
			add(gap, 0, -g.of(k)*s.terms[k].spread)
		}
	})
	flush()
	return score, information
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
