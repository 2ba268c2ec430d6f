package parametric

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/riskset/riskset/stats"
	"github.com/riskset/riskset/stats/dist"
	"github.com/riskset/riskset/stats/internal/law"
)

// A point is what settles one subject's distribution: η, log σ and the shape, in working units.
type point [3]float64

// columns gives the row of the design for one value of each covariate. Missing values at the end are 0.
func (m *Model) columns(values []float64) []float64 {
	all := make([]float64, len(m.covariates.Columns))
	copy(all, values)
	return m.scaling.Standardise(all)
}

func (m *Model) pointAt(columns []float64) point {
	logScale, shape := m.layout.extras(m.working)
	return point{m.working[0] + floats.Dot(columns, m.working[1:1+len(columns)]), logScale, shape}
}

// textbook gives the parameters of [dist.New].
func (m *Model) textbook(at point) []float64 {
	location, scale, shape := m.clock.centre+m.clock.unit*at[0], m.clock.unit*math.Exp(at[1]), at[2]
	switch m.Family {
	case dist.Exponential:
		return []float64{math.Exp(-location)}
	case dist.Weibull, dist.Loglogistic:
		return []float64{math.Exp(-location), 1 / scale}
	case dist.Gamma:
		return []float64{math.Exp(shape - location), math.Exp(shape)}
	case dist.Gompertz:
		return []float64{math.Exp(at[0]) / m.clock.unit, shape / m.clock.unit}
	case dist.GenGamma:
		return []float64{location, scale, shape}
	case dist.Cure:
		return []float64{math.Exp(-location), 1 / scale, law.Expit(shape)}
	}
	return []float64{location, scale}
}

func (m *Model) distributionAt(at point) dist.Distribution {
	// Covariates far beyond the data can overflow a rate. The zero distribution then answers NaN.
	d, _ := dist.New(m.Family, m.textbook(at)...)
	return d
}

// Distribution is the fitted distribution at one value for each covariate given to [Fit].
// Values left out are 0.
func (m *Model) Distribution(values ...float64) dist.Distribution {
	return m.distributionAt(m.pointAt(m.columns(values)))
}

// Central is the fitted distribution with every covariate at its mean.
func (m *Model) Central() dist.Distribution { return m.distributionAt(m.pointAt(nil)) }

// A Prediction is the fitted distribution at one pattern of covariates, with what is needed
// for standard errors by the delta method. Whatever rests on an unbounded coefficient is NaN.
type Prediction struct {
	// Distribution is that of everybody, whatever [Prediction.Given] says.
	Distribution dist.Distribution

	model      *Model
	at         point
	covariance mat.Dense
	z          float64
	// from is the time known to have been survived, or 0 for no condition.
	from float64
}

// Predict is like [Model.Distribution], with limits at a level between 0 and 1.
func (m *Model) Predict(level float64, values ...float64) *Prediction {
	columns := m.columns(values)
	p := &Prediction{model: m, at: m.pointAt(columns), z: stats.NewConfidence(level, stats.Plain).Z}
	slopes := mat.NewDense(len(p.at), m.DF(), nil)
	copy(slopes.RawRowView(0), append([]float64{1}, columns...))
	if m.layout.hasScale() {
		slopes.Set(1, m.layout.scaleAt(), 1)
	}
	if m.layout.hasShape() {
		slopes.Set(2, m.layout.shapeAt(), 1)
	}
	p.covariance.Product(slopes, m.workingCovariance, slopes.T())
	if m.plateau.LeavesOpen(slopes.RawRowView(0), p.covariance.At(0, 0)) {
		p.at[0] = math.NaN()
	}
	p.Distribution = m.distributionAt(p.at)
	return p
}

// Given is the prediction for those who have survived to a time. Times still count from the
// origin. A time of 0 sets no condition.
func (p *Prediction) Given(survived float64) *Prediction {
	given := *p
	given.from = survived
	return &given
}

// spent is the cumulative hazard that the condition sets aside.
func (p *Prediction) spent(d dist.Distribution) float64 {
	if p.from == 0 {
		return 0
	}
	return d.CumHazard(p.from)
}

func (p *Prediction) cumHazard(d dist.Distribution, t float64) float64 {
	return max(0, d.CumHazard(t)-p.spent(d))
}

// CumHazard is −log S(t), without an error.
func (p *Prediction) CumHazard(t float64) float64 { return p.cumHazard(p.Distribution, t) }

// delta gives f at the estimate, with limits that are symmetric about it.
func (p *Prediction) delta(f func(point) float64) stats.Estimate {
	// The slopes are per standard error, and so neither overflow nor vanish.
	var slope, stdErr point
	for i := range slope {
		if stdErr[i] = math.Sqrt(p.covariance.At(i, i)); stdErr[i] > 0 {
			step, above, below := 1e-4*min(1, stdErr[i]), p.at, p.at
			above[i] += step
			below[i] -= step
			slope[i] = (f(above) - f(below)) * (stdErr[i] / (2 * step))
		}
	}
	size, variance := floats.Norm(slope[:], math.Inf(1)), 0.0
	for i := range slope {
		for j := range slope {
			if slope[i] != 0 && slope[j] != 0 {
				variance += slope[i] / size * slope[j] / size * p.covariance.At(i, j) / (stdErr[i] * stdErr[j])
			}
		}
	}
	value, spread := f(p.at), size*math.Sqrt(variance)
	return stats.Estimate{Value: value, StdErr: spread, Lower: value - p.z*spread, Upper: value + p.z*spread}
}

// within gives f at the estimate, with limits that are symmetric on the log or logit scale
// where that keeps them in range.
func (p *Prediction) within(r dist.Range, f func(point) float64) stats.Estimate {
	switch r {
	case dist.Positive:
		return exponentiate(p.delta(func(at point) float64 { return math.Log(f(at)) }))
	case dist.Share:
		e := p.delta(func(at point) float64 { share := f(at); return math.Log(share / (1 - share)) })
		share := law.Expit(e.Value)
		return stats.Estimate{Value: share, StdErr: share * (1 - share) * e.StdErr, Lower: law.Expit(e.Lower), Upper: law.Expit(e.Upper)}
	}
	return p.delta(f)
}

func exponentiate(e stats.Estimate) stats.Estimate {
	value := math.Exp(e.Value)
	return stats.Estimate{Value: value, StdErr: value * e.StdErr, Lower: math.Exp(e.Lower), Upper: math.Exp(e.Upper)}
}

func (p *Prediction) time(f func(dist.Distribution) float64) stats.Estimate {
	r := dist.Positive
	if p.model.Family.WholeLine() {
		r = dist.Real
	}
	return p.within(r, func(at point) float64 { return f(p.model.distributionAt(at)) })
}

// Quantile is the time by which the given share have failed, with limits from the log scale
// unless the family is on the whole line. An infinite time has no error or limits.
func (p *Prediction) Quantile(share float64) stats.Estimate {
	return p.time(func(d dist.Distribution) float64 { return d.InverseCumHazard(p.spent(d) - math.Log1p(-share)) })
}

// Mean is the expected time, with limits as for a quantile.
func (p *Prediction) Mean() stats.Estimate {
	if p.from == 0 {
		return p.time(dist.Distribution.Mean)
	}
	return p.time(func(d dist.Distribution) float64 { return p.from + d.MeanResidualLife(p.from) })
}

// Survival is S(t), with limits from the scale of log H.
func (p *Prediction) Survival(t float64) stats.Estimate {
	if s := math.Exp(-p.CumHazard(t)); s == 0 || s == 1 {
		return stats.Estimate{Value: s, Lower: s, Upper: s}
	}
	h := p.within(dist.Positive, func(at point) float64 { return p.cumHazard(p.model.distributionAt(at), t) })
	s := math.Exp(-h.Value)
	return stats.Estimate{Value: s, StdErr: s * h.StdErr, Lower: math.Exp(-h.Upper), Upper: math.Exp(-h.Lower)}
}

// A Parameter is a textbook parameter with its estimate.
type Parameter struct {
	Name, Symbol string
	stats.Estimate
}

// Parameters gives the family's parameters in the order of [dist.Family.Parameters]. The Weibull
// adds "theta", the θ = λ^γ of S = exp(−θt^γ). A positive one has limits from the log scale.
func (p *Prediction) Parameters() []Parameter {
	var all []Parameter
	for i, about := range p.model.Family.Parameters() {
		all = append(all, Parameter{about.Name, about.Symbol, p.within(about.Range, func(at point) float64 { return p.model.textbook(at)[i] })})
	}
	if p.model.Family == dist.Weibull {
		all = append(all, Parameter{"theta", "θ", exponentiate(p.delta(func(at point) float64 {
			values := p.model.textbook(at)
			return values[1] * math.Log(values[0])
		}))})
	}
	return all
}

// Parameters gives the textbook parameters with every covariate at 0.
func (m *Model) Parameters(level float64) []Parameter { return m.Predict(level).Parameters() }

// TimeRatio is e^β for estimate j: the factor by which one unit of a covariate stretches time.
// It is false unless j is a covariate's and the family is for log T.
func (m *Model) TimeRatio(j int, level float64) (stats.Estimate, bool) {
	if j < 1 || j > len(m.Kept) || !m.Family.LogTime() {
		return stats.Estimate{}, false
	}
	return exponentiate(m.Search.Coefficient(j, level).Estimate), true
}

// HazardRatio is the factor by which one unit of estimate j's covariate multiplies the hazard:
// e^(−β/σ) for the exponential, Weibull and extreme, and e^β for the Gompertz. It is false for
// the other families, whose hazards are not proportional.
func (m *Model) HazardRatio(j int, level float64) (stats.Estimate, bool) {
	if j < 1 || j > len(m.Kept) {
		return stats.Estimate{}, false
	}
	beta := m.Search.Coefficient(j, level)
	value, stdErr := beta.Value, beta.StdErr
	switch m.Family {
	case dist.Gompertz:
	case dist.Exponential:
		value = -value
	case dist.Weibull, dist.Extreme:
		l, covariance := m.layout.scaleAt(), m.Search.Covariance
		scale := math.Exp(m.Search.Last().Estimate[l])
		stdErr = math.Sqrt(stdErr*stdErr-2*value*covariance.At(j, l)+value*value*covariance.At(l, l)) / scale
		value = -value / scale
	default:
		return stats.Estimate{}, false
	}
	margin := stats.NewConfidence(level, stats.Plain).Z * stdErr
	return exponentiate(stats.Estimate{Value: value, StdErr: stdErr, Lower: value - margin, Upper: value + margin}), true
}
