package stats

import (
	"math"

	"gonum.org/v1/gonum/mat"
)

// An Iteration is one point that Newton's method visited, in the user's units.
type Iteration struct {
	LogLik float64
	// Score is the slope of the log-likelihood at Estimate.
	Estimate, Score []float64
	// Information is minus its curvature there.
	Information *mat.SymDense
	// Step is Information⁻¹ × Score. At the last iteration it is not taken.
	Step []float64
	// Fraction is the part of Step that was taken: 1, less where the whole would
	// have gone too far, and 0 at the last iteration.
	Fraction float64
	// Ridged says that the information was not positive definite, so that its
	// diagonal was raised before Step was found.
	Ridged bool
}

// A Stop says why Newton's method ended.
type Stop int

const (
	// Converged means that a maximum was reached.
	Converged Stop = iota
	// Unbounded means that the likelihood levels off while some estimates grow without limit.
	Unbounded
	// NoMaximum means that the search left the range in which the model has a meaning.
	NoMaximum
	// NotConverged means that the iterations ran out, or that no step led uphill.
	NotConverged
)

// A Search is the record of one maximisation.
type Search struct {
	// Iterations begins with the starting values and ends with the estimate.
	Iterations []Iteration
	Stop       Stop
	// Unbounded marks the estimates that grow without limit. It has an element for each.
	Unbounded []bool
	// Undetermined marks those of the unbounded that have no direction either: once the others
	// have grown, any value fits as well. It has an element for each.
	Undetermined []bool
	// Covariance is the inverse of the last information.
	Covariance *mat.SymDense
}

// Last is the iteration at which the search ended.
func (s *Search) Last() Iteration { return s.Iterations[len(s.Iterations)-1] }

// A Coefficient is an estimate with Wald's limits and test. Of an unbounded one, only the
// Value at which the search stopped is given, and the rest is NaN. An undetermined one has no Value.
type Coefficient struct {
	Estimate
	Z, P      float64
	Unbounded bool
}

// Coefficient reads estimate j at a confidence level between 0 and 1.
func (s *Search) Coefficient(j int, level float64) Coefficient {
	value, stdErr := s.Last().Estimate[j], math.Sqrt(s.Covariance.At(j, j))
	if s.Unbounded[j] {
		stdErr = math.NaN()
	}
	if s.Undetermined[j] {
		value = math.NaN()
	}
	margin, z := NewConfidence(level, Plain).Z*stdErr, value/stdErr
	return Coefficient{Estimate{value, stdErr, value - margin, value + margin}, z, math.Erfc(math.Abs(z) / math.Sqrt2), s.Unbounded[j]}
}
