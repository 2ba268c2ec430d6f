package cox

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"
)

// setTerms are the scalars of one risk set. Its d events have the denominators
// D = sum − f·(the sum over those who fail), where f is 0 under Breslow's rule and runs
// through 0, 1/d, … (d − 1)/d under Efron's.
type setTerms struct {
	sum            float64 // Σ risk over those at risk
	logDenominator float64 // Σ log D
	hazard         float64 // Σ 1/D
	relief         float64 // Σ f/D: the part of the hazard that those who fail escape
	spread         float64 // Σ (u − ū)², where u = sum/D − 1
}

func breslow(sum, events float64) setTerms {
	return setTerms{sum: sum, logDenominator: events * math.Log(sum), hazard: events / sum}
}

// efron sums over the d denominators. Counts can make d billions, so long runs of them are
// summed by the three-point Gauss rule for equally spaced terms. A run is at most a 64th of its
// distance from the pole at D = 0, which leaves an error near that of rounding.
func efron(sum, failing, d float64) setTerms {
	var logs, u1, u2 float64
	perEvent := failing / (d * sum)
	add := func(k, weight float64) {
		u := k * perEvent / (1 - k*perEvent)
		logs, u1, u2 = logs+weight*math.Log1p(u), u1+weight*u, u2+weight*u*u
	}
	for left := d - 1; left > 0; {
		run := math.Floor(left / 64)
		if run < 4 {
			add(d-left, 1)
			left--
			continue
		}
		middle, offset := d-left+(run-1)/2, math.Sqrt((3*run*run-7)/20)
		side := run * (run*run - 1) / (24 * offset * offset)
		add(middle-offset, side)
		add(middle, run-2*side)
		add(middle+offset, side)
		left -= run
	}
	return setTerms{sum: sum, logDenominator: d*math.Log(sum) - logs, hazard: (d + u1) / sum, relief: u1 / failing, spread: u2 - u1*u1/d}
}

// MaxExactWork bounds the exact rule, at a second or two for each iteration. The work is the
// subjects at risk × the tied events × (covariates + 2)², summed over the tied risk sets. Without
// late entry a stratum's sets share one recursion, and count as its subjects × its largest tie.
const MaxExactWork = 2e9

func (l *layout) exactWork() float64 {
	var cells, scanned float64
	for _, st := range l.strata {
		if l.joiners == nil && st.endSet > st.firstSet {
			cells += l.sets[st.firstSet].atRisk * l.largestTie(st)
			continue
		}
		for _, set := range l.sets[st.firstSet:st.endSet] {
			if set.tie >= 0 {
				cells, scanned = cells+set.atRisk*set.events, scanned+float64(st.endRow-set.first)
			}
		}
	}
	return scanned + cells*float64((l.x.Cols+2)*(l.x.Cols+2))
}

// largestTie is the most events in any of a stratum's tied sets, or 0.
func (l *layout) largestTie(st stratum) float64 {
	var most float64
	for _, set := range l.sets[st.firstSet:st.endSet] {
		if set.tie >= 0 {
			most = max(most, set.events)
		}
	}
	return most
}

// settleExactly fills in the tied sets, and returns their log denominators and information.
func (s *sums) settleExactly(ctx context.Context) (logDenominators float64, information []float64) {
	p := s.x.Cols
	information = make([]float64, p*p)
	var choices subsets
	include := func(i int) {
		for n := s.Count(i); n > 0 && ctx.Err() == nil; n-- {
			choices.include(s.risk[i], s.x.Row(i))
		}
	}
	record := func(k int) {
		if set := s.sets[k]; set.tie >= 0 {
			mean, covariance := choices.moments(int(set.events))
			floats.ScaleTo(s.exactMeans.Row(int(set.tie)), 1/set.events, mean)
			floats.Add(information, covariance)
			s.terms[k].logDenominator = choices.logSum(int(set.events))
			logDenominators += s.terms[k].logDenominator
		}
	}
	for _, st := range s.strata {
		if most := int(s.largestTie(st)); most > 0 && s.joiners == nil {
			choices.reset(most, p)
			s.backwards(st, func(first, end int) {
				for i := first; i < end; i++ {
					include(i)
				}
			}, record, nil)
			continue
		}
		for k := int(st.firstSet); k < int(st.endSet); k++ {
			if s.sets[k].tie >= 0 {
				choices.reset(int(s.sets[k].events), p)
				for i := range s.members(st, k) {
					include(i)
				}
				record(k)
			}
		}
	}
	return logDenominators, information
}

// subsets runs the recursion B(d) ← B(d) + risk·B(d − 1) for the sum, over all ways to choose d
// subjects, of the product of their risks. To stay in range it holds the ratios B(d)/B(d − 1),
// and for derivatives the mean and covariance of Σx over the choices.
type subsets struct {
	p, included int
	ratio       []float64 // indexed by d
	cells       []float64 // for each d, the mean and then the covariance's upper triangle
	difference  []float64
}

func (b *subsets) reset(most, p int) {
	zeros := func(old []float64, n int) []float64 { return append(old[:0], make([]float64, n)...) }
	*b = subsets{p: p, ratio: zeros(b.ratio, most+1), cells: zeros(b.cells, (most+1)*(p+p*p)), difference: zeros(b.difference, p)}
	b.ratio[0] = math.Inf(1)
}

func (b *subsets) moments(d int) (mean, covariance []float64) {
	cell := b.cells[d*(b.p+b.p*b.p):]
	return cell[:b.p], cell[b.p : b.p+b.p*b.p]
}

func (b *subsets) include(risk float64, x []float64) {
	b.included++
	for d := min(b.included, len(b.ratio)-1); d > 0; d-- {
		// The choices of d are a mixture: this share of their weight holds the newcomer.
		in := risk / (b.ratio[d] + risk)
		b.ratio[d] = (b.ratio[d] + risk) / (1 + risk/b.ratio[d-1])
		mean, covariance := b.moments(d)
		fewerMean, fewerCovariance := b.moments(d - 1)
		for j := range mean {
			b.difference[j] = fewerMean[j] + x[j] - mean[j]
			mean[j] += in * b.difference[j]
		}
		for j, first := range b.difference {
			for k, at := j, j*b.p+j; k < b.p; k, at = k+1, at+1 {
				covariance[at] += in * (fewerCovariance[at] - covariance[at] + (1-in)*first*b.difference[k])
			}
		}
	}
}

func (b *subsets) logSum(d int) float64 {
	var sum float64
	for _, ratio := range b.ratio[1 : d+1] {
		sum += math.Log(ratio)
	}
	return sum
}
