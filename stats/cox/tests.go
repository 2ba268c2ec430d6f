package cox

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/riskset/riskset/stats"
	"github.com/riskset/riskset/stats/internal/design"
)

// LikelihoodRatio tests that every coefficient is 0, by twice the rise in the log-likelihood.
func (m *Model) LikelihoodRatio() stats.Test {
	return stats.ChiSquare(2*(m.Last().LogLik-m.Iterations[0].LogLik), len(m.Kept))
}

// Score tests that every coefficient is 0, by the slope there. For one factor and no ties
// it is the log-rank test. Like [Model.LikelihoodRatio], it takes no account of clusters.
func (m *Model) Score() stats.Test { return m.scoreTest }

// Wald tests jointly that the given covariates' coefficients are 0. It skips aliased ones,
// and is withheld if any is unbounded.
func (m *Model) Wald(covariates []int) stats.Test {
	columns := m.columns(covariates)
	if slices.ContainsFunc(columns, func(j int) bool { return m.Unbounded[j] }) {
		return stats.ChiSquare(math.NaN(), len(columns))
	}
	return stats.ChiSquare(quadraticForm(m.fitted.beta, m.covariance.At, columns), len(columns))
}

// columns finds the given covariates among the kept ones.
func (m *Model) columns(covariates []int) []int {
	var columns []int
	for _, covariate := range covariates {
		if j, kept := slices.BinarySearch(m.Kept, covariate); kept {
			columns = append(columns, j)
		}
	}
	return columns
}

// quadraticForm is u′A⁻¹u on the given rows and columns, or NaN if A is singular there.
func quadraticForm(u []float64, a func(i, j int) float64, on []int) float64 {
	n := len(on)
	part, upper := make([]float64, n), make([]float64, n*n)
	for i, row := range on {
		part[i] = u[row]
		for j := i; j < n; j++ {
			upper[i*n+j] = a(row, on[j])
		}
	}
	var factor mat.Cholesky
	if n == 0 || slices.Contains(design.Redundant(upper, n), true) || !factor.Factorize(mat.NewSymDense(n, upper)) {
		return math.NaN()
	}
	solved := make([]float64, n)
	// The only error is a warning of poor condition, which Redundant has already judged.
	_ = factor.SolveVecTo(mat.NewVecDense(n, solved), mat.NewVecDense(n, part))
	return floats.Dot(part, solved)
}

// Proportionality tests that hazard ratios are constant in time: the score test for adding
// x·g(t), where g is 1 minus the pooled Kaplan-Meier curve, as in R's cox.zph. It gives a test
// for each group of covariates, and one for all together. A test that involves an unbounded
// coefficient is withheld.
func (m *Model) Proportionality(ctx context.Context, groups [][]int) (each []stats.Test, global stats.Test, err error) {
	s, p := m.fitted, len(m.Kept)
	g := m.timeScale()
	squared := floats.MulTo(make([]float64, len(g)), g, g)
	scratch := s.newLedger()
	slope, cross := s.derivatives(ctx, g, scratch)
	_, curvature := s.derivatives(ctx, squared, scratch)
	floats.Add(slope, s.sumOverEvents(ctx, g))
	if err := ctx.Err(); err != nil {
		return nil, stats.Test{}, err
	}

	// The enlarged model has β, at whose estimate the slope is 0, and then the new coefficients.
	score := append(make([]float64, p), slope...)
	blocks := [][]float64{s.information, cross, curvature}
	information := func(i, j int) float64 { return blocks[i/p+j/p][min(i%p, j%p)*p+max(i%p, j%p)] }
	var bounded []int
	for j, unbounded := range m.Unbounded {
		if !unbounded {
			bounded = append(bounded, j)
		}
	}
	test := func(covariates []int) stats.Test {
		on, columns := slices.Clone(bounded), m.columns(covariates)
		for _, j := range columns {
			if m.Unbounded[j] {
				return stats.ChiSquare(math.NaN(), len(columns))
			}
			on = append(on, p+j)
		}
		return stats.ChiSquare(quadraticForm(score, information, on), len(columns))
	}
	for _, group := range groups {
		each = append(each, test(group))
	}
	return each, test(m.Kept), nil
}

// timeScale is 1 − S(t−) at each risk set, centred on its mean over the events.
func (m *Model) timeScale() weighting {
	curve := stats.KaplanMeier(m.sample)
	g := make(weighting, len(m.fitted.sets))
	var mean float64
	for k, set := range m.fitted.sets {
		g[k] = 1 - curve.Before(curve.Index(m.fitted.Time[set.first]))
		mean += g[k] * set.events / m.fitted.events
	}
	floats.AddConst(-mean, g)
	return g
}
