// Package newton maximises a log-likelihood by Newton-Raphson. It is the one optimiser
// of the parametric, rate and Cox models.
package newton

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/riskset/riskset/stats"
)

// An Objective returns the log-likelihood at estimate, and adds its slope to score and minus
// its curvature to information. Both arrive zeroed. Information is row-major, and only its
// upper triangle is read. A point outside the model gets NaN or −Inf.
type Objective func(estimate, score, information []float64) float64

// Options tune a search. The zero value serves a concave likelihood.
type Options struct {
	// Units turns the working estimates into the user's.
	Units Units
	// MaxIterations is 100 if left at 0.
	MaxIterations int
	// Reach, if set, gives the largest fraction of a step that is worth trying.
	Reach func(estimate, step []float64) float64
	// Escaped, if set, ends the search with [stats.NoMaximum] when it returns true.
	Escaped func(estimate []float64) bool
}

// A Result is a search in the user's units, and its end in working units. Predictions
// should use the latter, which do not suffer from cancellation.
type Result struct {
	stats.Search
	Working           []float64
	WorkingCovariance *mat.SymDense
	Plateau           Plateau
}

// A Plateau tells which functions of the estimates a search without a peak leaves open. The
// variance of those grows about e-fold with each step, while that of the others has settled;
// or, where a ridge holds it back, it has already grown a millionfold.
// The zero value leaves nothing open.
type Plateau struct {
	// These are the working covariances at the start, a step before the end, and at the end.
	first, previous, last *mat.SymDense
}

// LeavesOpen judges a function by its slopes in the working estimates, and its whole variance.
func (p Plateau) LeavesOpen(slopes []float64, variance float64) bool {
	if p.last == nil {
		return false
	}
	v := mat.NewVecDense(len(slopes), slopes)
	last := mat.Inner(v, p.last, v)
	return last-mat.Inner(v, p.previous, v) > variance/3 || last > variance/3 && last > 1e6*mat.Inner(v, p.first, v)
}

// ErrStart reports a likelihood or derivatives that are not finite at the starting values.
var ErrStart = errors.New("the likelihood cannot be computed at the starting values")

// The gain of a step is score·step: twice the rise that it promises, and the squared
// distance to the top in standard errors. So these limits do not depend on units.
const (
	converged = 1e-15
	// nearEnough is accepted when rounding error stops further progress.
	nearEnough = 1e-7
	// levelled, times the size of the log-likelihood, is where a drift is called unbounded.
	levelled = 1e-10
	// rounding, times the same, is a fall that may be no more than error in the sum.
	rounding    = 1e-13
	maxHalvings = 40
)

type point struct {
	stats.Iteration
	factor mat.Cholesky
	gain   float64
}

// Maximise climbs from start, in working units in which 1 is a large change. Its only errors
// are [ErrStart] and the context's: every other ending is a Stop in the result. With no
// parameters it evaluates the objective once, and the matrices of the result are empty.
func Maximise(ctx context.Context, objective Objective, start []float64, opt Options) (*Result, error) {
	here := evaluate(objective, slices.Clone(start))
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	if here == nil {
		return nil, ErrStart
	}
	if len(start) == 0 {
		here.LogLik += opt.Units.LogLik
		return &Result{Search: stats.Search{Iterations: []stats.Iteration{here.Iteration}, Covariance: here.Information}, WorkingCovariance: here.Information}, nil
	}
	var path []*point
	for {
		here.solve()
		path = append(path, here)
		if stop, done := verdict(path, opt); done {
			return opt.Units.result(path, stop), nil
		}
		next := climb(ctx, objective, here, opt)
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		if next == nil {
			return opt.Units.result(path, stalled(path)), nil
		}
		here = next
	}
}

// evaluate returns nil where anything is not finite.
func evaluate(objective Objective, estimate []float64) *point {
	p := len(estimate)
	score, information := make([]float64, p), make([]float64, p*p)
	logLik := objective(estimate, score, information)
	if total := logLik + floats.Sum(score) + floats.Sum(information); math.IsNaN(total) || math.IsInf(total, 0) {
		return nil
	}
	at := &point{Iteration: stats.Iteration{LogLik: logLik, Estimate: estimate, Score: score, Information: &mat.SymDense{}}}
	if p > 0 {
		at.Information = mat.NewSymDense(p, information)
	}
	return at
}

// solve finds the step, under a ridge if the information is not positive definite.
func (at *point) solve() {
	if at.Ridged = !at.factor.Factorize(at.Information); at.Ridged {
		ridge := 1e-12
		for !at.factor.Factorize(withRidge(at.Information, ridge)) && ridge < math.MaxFloat64 {
			ridge *= 4
		}
		// A matrix that is only just positive definite would give an endless step.
		at.factor.Factorize(withRidge(at.Information, 2*ridge))
	}
	p := len(at.Score)
	at.Step = make([]float64, p)
	// The only error is a warning of poor condition, which is expected of a drift.
	_ = at.factor.SolveVecTo(mat.NewVecDense(p, at.Step), mat.NewVecDense(p, at.Score))
	at.gain = floats.Dot(at.Score, at.Step)
}

// withRidge raises each diagonal element in proportion to its own size, as Marquardt does.
func withRidge(information *mat.SymDense, ridge float64) *mat.SymDense {
	p := information.SymmetricDim()
	raised := mat.NewSymDense(p, nil)
	raised.CopySym(information)
	for j := range p {
		diagonal := information.At(j, j)
		raised.SetSym(j, j, diagonal+ridge*max(math.Abs(diagonal), 1e-3))
	}
	return raised
}

// climb halves the step until it leads uphill, and returns nil if it never does.
func climb(ctx context.Context, objective Objective, from *point, opt Options) *point {
	fraction := 1.0
	if opt.Reach != nil {
		fraction = min(1, opt.Reach(from.Estimate, from.Step))
	}
	floor := from.LogLik - rounding*from.size()
	for range maxHalvings {
		estimate := floats.AddScaledTo(make([]float64, len(from.Step)), from.Estimate, fraction, from.Step)
		if ctx.Err() != nil || slices.Equal(estimate, from.Estimate) {
			break
		}
		if next := evaluate(objective, estimate); next != nil && next.LogLik >= floor {
			from.Fraction = fraction
			return next
		}
		fraction /= 2
	}
	return nil
}

func (at *point) size() float64 { return max(1, math.Abs(at.LogLik)) }

func verdict(path []*point, opt Options) (stop stats.Stop, done bool) {
	here := path[len(path)-1]
	switch {
	case opt.Escaped != nil && opt.Escaped(here.Estimate):
		return stats.NoMaximum, true
	case here.gain < levelled*here.size() && drifting(path):
		return stats.Unbounded, true
	case here.gain < converged && floats.Norm(here.Step, math.Inf(1)) > 0.03:
		// A long step that gains nothing: one leap has landed far out on the plateau.
		return stats.Unbounded, true
	case here.gain < converged && !here.Ridged:
		return stats.Converged, true
	case here.gain < converged, len(path) > cmp.Or(opt.MaxIterations, 100):
		return stalled(path), true
	case len(path) > 1 && here.gain < levelled && here.gain >= path[len(path)-2].gain && !here.Ridged:
		// What is left is rounding error in the score.
		return stats.Converged, true
	}
	return 0, false
}

// stalled judges a search that can go no further.
func stalled(path []*point) stats.Stop {
	here := path[len(path)-1]
	switch {
	case here.gain < nearEnough*here.size() && drifting(path):
		return stats.Unbounded
	case here.gain < nearEnough && !here.Ridged:
		return stats.Converged
	}
	return stats.NotConverged
}

// drifting tells a plateau from a peak. Near a peak each step is about the square of the one
// before. On a plateau the steps keep their length and direction while the gain dies away.
func drifting(path []*point) bool {
	const run = 3
	if len(path) <= run {
		return false
	}
	for i := len(path) - run; i < len(path); i++ {
		before, after := path[i-1], path[i]
		if after.gain >= before.gain || floats.Dot(before.Step, after.Step) < 0.7*floats.Dot(before.Step, before.Step) {
			return false
		}
	}
	return true
}
