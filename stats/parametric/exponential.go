package parametric

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/mathext"

	"github.com/riskset/riskset/stats"
	"github.com/riskset/riskset/stats/internal/law"
)

// A ConstantRate is the exponential model of exact and right-censored times, whose
// log-likelihood is Events × log λ − λ × Exposure. It needs at least one event.
type ConstantRate stats.Totals

// Wald is λ = events/exposure, with limits λ ± zλ/√events.
func (r ConstantRate) Wald(level float64) stats.Estimate {
	rate := r.Events / r.Exposure
	stdErr := rate / math.Sqrt(r.Events)
	margin := stats.NewConfidence(level, stats.Plain).Z * stdErr
	return stats.Estimate{Value: rate, StdErr: stdErr, Lower: rate - margin, Upper: rate + margin}
}

// LogScale has limits λ exp(± z/√events), which stay positive.
func (r ConstantRate) LogScale(level float64) stats.Estimate {
	e := r.Wald(level)
	factor := math.Exp((e.Upper - e.Value) / e.Value)
	e.Lower, e.Upper = e.Value/factor, e.Value*factor
	return e
}

// Exact has limits from 2λ × exposure being χ² on 2 × events degrees of freedom.
// They are NaN if any time is censored, since that no longer holds.
func (r ConstantRate) Exact(level float64) stats.Estimate {
	e := r.Wald(level)
	e.Lower, e.Upper = math.NaN(), math.NaN()
	if r.Events > 0 && r.Events == r.Subjects && level > 0 && level < 1 {
		tail := (1 - level) / 2
		e.Lower, e.Upper = mathext.GammaIncRegInv(r.Events, tail)/r.Exposure, mathext.GammaIncRegCompInv(r.Events, tail)/r.Exposure
	}
	return e
}

// RateTests are three tests of one value of λ.
type RateTests struct{ Wald, Score, LikelihoodRatio stats.Test }

// Test tests λ = rate. The score test takes the information as rate⁻¹ × exposure.
func (r ConstantRate) Test(rate float64) RateTests {
	expected := rate * r.Exposure
	miss := r.Events - expected
	return RateTests{
		Wald:            stats.ChiSquare(miss*miss/r.Events, 1),
		Score:           stats.ChiSquare(miss*miss/expected, 1),
		LikelihoodRatio: stats.ChiSquare(2*(r.Events*math.Log(r.Events/expected)-miss), 1),
	}
}

// ExpectedEvents is Σ(1 − exp(−λc)), where c is the longest that each subject could have been at
// risk. λ² over it is the variance of λ by expected information. Longest has the latest possible
// exit for each row of the Data; one that is missing or before the real exit is a [*stats.RowError].
func ExpectedEvents(s *stats.Sample, rate float64, longest []float64) (float64, error) {
	var sum float64
	for i, row := range s.Row {
		if int(row) >= len(longest) || !(longest[row] >= s.Time[i]) {
			return 0, &stats.RowError{Row: int(row), Reason: "the longest possible follow-up is missing or shorter than the time"}
		}
		span := longest[row]
		if s.Entry != nil {
			span -= s.Entry[i]
		}
		sum -= s.Count(i) * math.Expm1(-rate*span)
	}
	return sum, nil
}

// A Plan is a study of exponential times. Subjects join evenly during Recruitment, and all
// are followed until Length after its start.
type Plan struct{ Rate, Recruitment, Length float64 }

// Check says what is wrong with the plan, if anything.
func (p Plan) Check() error {
	switch {
	case !(p.Rate > 0 && p.Length > 0) || math.IsInf(p.Rate*p.Length, 0):
		return errors.New("the rate and the length of the study must be finite and above 0")
	case !(p.Recruitment >= 0 && p.Recruitment <= p.Length):
		return errors.New("recruitment must last between 0 and the length of the study")
	}
	return nil
}

// EventChance is the chance that a subject's event is seen: 1 − (e^(−λ(T−R)) − e^(−λT))/(λR).
func (p Plan) EventChance() float64 {
	return -math.Expm1(law.LogExpRatio(-p.Rate*p.Recruitment) - p.Rate*(p.Length-p.Recruitment))
}

// StdErr is the standard error of λ to expect from so many subjects: λ/√(n × chance).
func (p Plan) StdErr(subjects float64) float64 { return p.Rate / math.Sqrt(subjects*p.EventChance()) }

// Subjects is the least number for which Wald's limits at the level lie within the given share of λ.
func (p Plan) Subjects(precision, level float64) float64 {
	z := stats.NewConfidence(level, stats.Plain).Z
	return math.Ceil(z * z / (precision * precision * p.EventChance()))
}
