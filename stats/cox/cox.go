// Package cox fits the proportional-hazards model h(t | x) = h₀(t)·exp(β′x) by partial likelihood.
//
// It takes strata, delayed entry, start-stop rows and count weights from the sample. Conditional
// logistic regression is the same fit: give every row one time, make each matched set a stratum,
// and choose [Exact] ties. Results agree with coxph in R's survival package, except that a count
// weight always means that many repeated rows.
package cox

import (
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/riskset/riskset/stats"
	"github.com/riskset/riskset/stats/internal/design"
	"github.com/riskset/riskset/stats/internal/newton"
)

// Ties is the rule for events that share a time.
type Ties uint8

const (
	// Efron lets the tied events leave the risk set in equal shares.
	Efron Ties = iota
	// Breslow gives each tied event the whole risk set.
	Breslow
	// Exact sums over every set of as many subjects: the discrete conditional likelihood.
	// Residuals, baselines and checks then use Breslow's form at the exact estimate.
	Exact
)

// Options adjust a fit. The zero value uses Efron's ties and model-based errors.
type Options struct {
	Ties Ties
	// Cluster gives each row of the data a code from 0. Errors are then robust to
	// dependence among the rows that share one.
	Cluster []int32
}

// The reasons for which sound data cannot be fitted.
var (
	ErrNoEvents      = errors.New("there are no events")
	ErrIntervals     = errors.New("the Cox model needs exact or right-censored times")
	ErrExactTooLarge = errors.New("there are too many tied events for the exact rule")
	ErrExactCluster  = errors.New("robust errors are not defined under the exact rule for ties")
	ErrOneCluster    = errors.New("robust errors need at least two clusters")
)

// A Model is a fitted Cox regression. Its methods may be called from several goroutines.
type Model struct {
	// Search has an estimate for each kept covariate, and starts from zeros.
	stats.Search
	// Kept and Aliased index the covariates. An aliased one is left out: within every risk set
	// it is constant, or follows from earlier ones.
	Kept, Aliased []int
	// Robust is the sandwich covariance of the estimates. It is nil without clusters.
	Robust *mat.SymDense
	// Clusters counts the clusters behind Robust.
	Clusters int
	Ties     Ties

	sample *stats.Sample
	// These are in working units: covariates centred within strata and scaled.
	fitted     *sums
	covariance *mat.SymDense // robust if there are clusters
	inverse    *mat.SymDense // of the information
	plateau    newton.Plateau
	scoreTest  stats.Test
}

// Fit maximises the partial likelihood. The covariates may be none, and are indexed by s.Row.
// A search that fails still gives a model, whose Stop says why.
func Fit(ctx context.Context, s *stats.Sample, covariates stats.Covariates, options Options) (*Model, error) {
	switch {
	case hasIntervals(s):
		return nil, ErrIntervals
	case !slices.Contains(s.Event, true):
		return nil, ErrNoEvents
	case options.Ties > Exact:
		return nil, errors.New("the rule for ties is unknown")
	case options.Cluster != nil && options.Ties == Exact:
		return nil, ErrExactCluster
	case options.Cluster != nil && (len(options.Cluster) <= int(slices.Max(s.Row)) || slices.Min(options.Cluster) < 0):
		return nil, errors.New("each row needs a cluster code of 0 or more")
	}
	data, err := newLayout(ctx, s, covariates)
	if err != nil {
		return nil, err
	}
	if options.Ties == Exact && data.exactWork() > MaxExactWork {
		return nil, ErrExactTooLarge
	}
	current := withoutAliased(ctx, data, options.Ties)
	units := newton.Units{Linear: data.x.Unscale(false, 0)}
	result, err := newton.Maximise(ctx, current.objective(ctx), make([]float64, data.x.Cols), newton.Options{
		Units:   units,
		Escaped: func([]float64) bool { return current.outOfRange() },
	})
	if err != nil {
		return nil, err
	}
	m := &Model{Search: result.Search, Kept: data.x.Kept, Aliased: data.x.Aliased, Ties: options.Ties,
		sample: s, fitted: current, covariance: result.WorkingCovariance, inverse: result.WorkingCovariance, plateau: result.Plateau}
	m.scoreTest = stats.ChiSquare(floats.Dot(m.Iterations[0].Score, m.Iterations[0].Step), len(m.Kept))
	if m.Stop == stats.NoMaximum {
		m.markRunaways()
	}
	if options.Ties == Exact {
		m.fitted = newSums(data, Breslow)
	}
	m.fitted.moveTo(ctx, result.Working)
	if options.Cluster != nil && len(m.Kept) > 0 {
		if m.covariance, m.Clusters = m.sandwich(options.Cluster); m.Clusters < 2 {
			return nil, ErrOneCluster
		}
		m.Robust = units.Covariance(m.covariance)
	}
	return m, ctx.Err()
}

func hasIntervals(s *stats.Sample) bool {
	for i, right := range s.Right {
		if s.Event[i] && right != s.Time[i] {
			return true
		}
	}
	return false
}

// withoutAliased drops the columns that carry no information of their own, and returns sums at β = 0.
func withoutAliased(ctx context.Context, data *layout, ties Ties) *sums {
	p := data.x.Cols
	start := newSums(data, ties)
	start.moveTo(ctx, make([]float64, p))
	information := slices.Clone(start.information)
	for j := range p {
		// Columns have variance 1, so this much within the risk sets is rounding error.
		if information[j*p+j] < 1e-13*data.events {
			information[j*p+j] = 0
		}
	}
	aliased := design.Redundant(information, p)
	if !slices.Contains(aliased, true) {
		return start
	}
	data.drop(ctx, aliased)
	return newSums(data, ties)
}

// markRunaways names the estimates that drove the hazard ratios to the edge of floating point.
// That happens before the likelihood levels off when a continuous covariate orders the events.
func (m *Model) markRunaways() {
	m.Stop = stats.Unbounded
	step := floats.MulTo(make([]float64, len(m.Kept)), m.Iterations[max(0, len(m.Iterations)-2)].Step, m.fitted.x.Scale)
	for j := range step {
		if math.Abs(step[j]) > floats.Norm(step, math.Inf(1))/50 {
			m.Unbounded[j], m.Undetermined[j] = true, false
		}
	}
}

// Coefficient is the j-th kept log hazard ratio with limits at a level such as 0.95.
// Its error is the robust one if there are clusters.
func (m *Model) Coefficient(j int, level float64) stats.Coefficient {
	search := m.Search
	if m.Robust != nil {
		search.Covariance = m.Robust
	}
	return search.Coefficient(j, level)
}
