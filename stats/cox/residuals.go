package cox

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// A Residual compares one subject's outcome with the model.
type Residual struct {
	// Row is the subject's position in the data.
	Row   int32
	Event bool
	// CoxSnell is the number of events expected over its follow-up.
	CoxSnell float64
	// LogRatio is its log hazard ratio against the sample's mean covariates.
	LogRatio float64
}

// Martingale is the events observed less those expected.
func (r Residual) Martingale() float64 {
	if r.Event {
		return 1 - r.CoxSnell
	}
	return 0 - r.CoxSnell
}

// Deviance is the martingale residual made roughly symmetric.
func (r Residual) Deviance() float64 {
	martingale := r.Martingale()
	half := -martingale
	if r.Event {
		half -= math.Log(r.CoxSnell)
	}
	return math.Copysign(math.Sqrt(2*max(0, half)), martingale)
}

// Residuals gives one for each row of the sample, in the order of the data.
// A row with a count has the residual of each of its subjects.
func (m *Model) Residuals() []Residual {
	s := m.fitted
	byRow := slices.Repeat([]Residual{{Row: -1}}, int(slices.Max(s.Row))+1)
	for h, st := range s.strata {
		centre := floats.Dot(s.beta, s.centres.Row(h))
		for i := int(st.firstRow); i < int(st.endRow); i++ {
			byRow[s.Row[i]] = Residual{s.Row[i], s.Event[i], s.expected(i, nil, s.hazards), centre + floats.Dot(s.beta, s.x.Row(i))}
		}
	}
	return slices.DeleteFunc(byRow, func(r Residual) bool { return r.Row < 0 })
}

// hazardMoment is Σ mean/D over set k's denominators, for column j: minus the slope of its hazard in β.
func (s *sums) hazardMoment(k, j int) float64 {
	moment := s.mean(k)[j] * s.terms[k].hazard
	if s.terms[k].spread != 0 {
		moment += s.gap(k)[j] * s.terms[k].spread / s.terms[k].sum
	}
	return moment
}

// sandwich is I⁻¹(Σ UU′)I⁻¹, where U is a cluster's part of the score.
func (m *Model) sandwich(cluster []int32) (covariance *mat.SymDense, clusters int) {
	s, p := m.fitted, len(m.Kept)
	// Codes are renumbered so that sparse ones cost no memory.
	place, number := make([]int32, s.Len()), map[int32]int32{}
	for i, row := range s.Row {
		if _, seen := number[cluster[row]]; !seen {
			number[cluster[row]] = int32(len(number))
		}
		place[i] = number[cluster[row]]
	}
	scores := newMatrix(len(number), p)
	moments := s.newLedger()
	for j := range p {
		s.accumulate(moments, func(k int) float64 { return s.hazardMoment(k, j) })
		for i := range s.Len() {
			martingale := s.failed(i) - s.expected(i, nil, s.hazards)
			scores.Row(int(place[i]))[j] += s.Count(i) * (s.x.Row(i)[j]*martingale + s.risk[i]*s.whileAtRisk(moments, i))
		}
	}
	for k, set := range s.sets {
		terms, failing := s.terms[k], s.failingRisk(k)
		for i := int(set.first); i < int(set.end); i++ {
			score := scores.Row(int(place[i]))
			floats.AddScaled(score, -s.failures(i)*(1+s.risk[i]*terms.relief), s.mean(k))
			if terms.spread != 0 {
				floats.AddScaled(score, -s.failures(i)*s.risk[i]*terms.spread/failing, s.gap(k))
			}
		}
	}
	var influence mat.Dense
	influence.Mul(mat.NewDense(len(number), p, scores.X), m.inverse)
	covariance = mat.NewSymDense(p, nil)
	covariance.SymOuterK(1, influence.T())
	return covariance, len(number)
}
