// Package parametric fits distributions, and regressions on them, by maximum likelihood.
// One likelihood serves exact, right-, left- and interval-censored and late-entering rows.
//
// Coefficients are those of R's survreg: log T = β′x + σW, or T itself for the families on
// the whole line. The gamma has no σ, and its W is the log of a gamma variable of rate 1.
// The Gompertz has log h(t) = β′x + at. In the cure model covariates act on those not cured.
package parametric

import (
	"context"
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/riskset/riskset/stats"
	"github.com/riskset/riskset/stats/dist"
	"github.com/riskset/riskset/stats/internal/design"
	"github.com/riskset/riskset/stats/internal/newton"
)

// The ways in which a fit fails, apart from a [*stats.RowError] and the end of its context.
var (
	ErrNoEvents = errors.New("there are no events")
	// ErrNoMaximum means that the likelihood keeps rising as the distribution degenerates,
	// as when all times are equal.
	ErrNoMaximum    = errors.New("the likelihood has no maximum")
	ErrNotConverged = errors.New("the fit did not converge")
)

// Options choose the model.
type Options struct {
	Family dist.Family
	// IgnoreCensoring makes the mistake of taking every recorded time as an exact event, and an
	// interval at its middle, so that the bias can be shown.
	IgnoreCensoring bool
}

// A Model is a fitted distribution or regression.
type Model struct {
	Family           dist.Family
	Subjects, Events float64
	LogLik           float64
	// Names labels the estimates: "(Intercept)", the covariates in Kept, then those of
	// "Log(scale)", "Log(shape)", "shape", "Q" and "Logit(cured)" that the family has.
	Names []string
	// Kept and Aliased index the covariates. An aliased one is left out, because it is
	// constant or follows from earlier ones.
	Kept, Aliased []int
	// Search holds the estimates, their covariance and the way to them.
	Search stats.Search

	sample     *stats.Sample
	covariates stats.Covariates
	layout     layout
	clock      clock
	// scaling is the design without its rows, so that a model stays small.
	scaling           design.Matrix
	working           []float64
	workingCovariance *mat.SymDense
	plateau           newton.Plateau
}

// Fit maximises the likelihood, with an intercept and the given covariates, which may be none.
// Groups and strata are ignored. A time of 0 under a family for log T is a [*stats.RowError].
// An unbounded coefficient is no error: the model's Search marks it.
func Fit(ctx context.Context, s *stats.Sample, c stats.Covariates, opt Options) (*Model, error) {
	if opt.Family.Parameters() == nil {
		return nil, fmt.Errorf("there is no %v", opt.Family)
	}
	if opt.IgnoreCensoring {
		s = ignoringCensoring(s)
	}
	totals := s.Totals()
	if totals.Events == 0 {
		return nil, ErrNoEvents
	}
	if row, found := firstZeroTime(s); found && opt.Family.LogTime() {
		return nil, &stats.RowError{Row: row, Reason: "the time is zero, but a model for log T needs positive times"}
	}
	l, err := newLikelihood(ctx, s, c, opt.Family)
	if err != nil {
		return nil, err
	}
	r, err := l.maximise(ctx)
	if err != nil {
		return nil, err
	}
	m := &Model{
		Family: opt.Family, Subjects: totals.Subjects, Events: totals.Events, LogLik: r.Last().LogLik,
		Names: l.names(c), Kept: l.x.Kept, Aliased: l.x.Aliased, Search: r.Search,
		sample: s, covariates: c, layout: l.layout, clock: l.clock, scaling: *l.x,
		working: r.Working, workingCovariance: r.WorkingCovariance, plateau: r.Plateau,
	}
	m.scaling.X = nil
	return m, nil
}

// firstZeroTime passes over intervals that begin at 0, which are left-censored.
func firstZeroTime(s *stats.Sample) (row int, found bool) {
	row = math.MaxInt
	for i := 0; i < s.Len() && s.Time[i] == 0; i++ {
		if s.Right == nil || s.Right[i] == 0 {
			row, found = min(row, int(s.Row[i])), true
		}
	}
	return row, found
}

var shapeNames = map[dist.Family]string{dist.Gamma: "Log(shape)", dist.Gompertz: "shape", dist.GenGamma: "Q", dist.Cure: "Logit(cured)"}

func (l *likelihood) names(c stats.Covariates) []string {
	names := []string{"(Intercept)"}
	for _, j := range l.x.Kept {
		names = append(names, c.Names[j])
	}
	if l.hasScale() {
		names = append(names, "Log(scale)")
	}
	if l.hasShape() {
		names = append(names, shapeNames[l.family])
	}
	return names
}

// DF is the number of estimates.
func (m *Model) DF() int { return len(m.Names) }

// AIC is −2 log L + 2 df.
func (m *Model) AIC() float64 { return 2*float64(m.DF()) - 2*m.LogLik }

// BIC is −2 log L + df × log of the number of subjects.
func (m *Model) BIC() float64 { return math.Log(m.Subjects)*float64(m.DF()) - 2*m.LogLik }
