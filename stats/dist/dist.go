// Package dist holds the distributions of survival times. Each is seen four ways, as a
// density f, a survival function S, a hazard h = f/S and a cumulative hazard H = −log S.
// All are worked on the log scale, so that far tails keep their precision.
package dist

import (
	"fmt"
	"math"

	"github.com/riskset/riskset/stats/internal/law"
)

// A Distribution is a member of a [Family]. Every function of the zero value is NaN.
type Distribution struct {
	family Family
	values [3]float64
	// T, or its logarithm, is location + scale × W, where W follows the law.
	law             law.Law
	location, scale float64
}

// New makes a distribution from its family's parameters.
func New(family Family, values ...float64) (Distribution, error) {
	if int(family) >= len(families) {
		return Distribution{}, fmt.Errorf("there is no %v", family)
	}
	parameters := families[family].parameters
	if len(values) != len(parameters) {
		return Distribution{}, fmt.Errorf("%v takes %d parameters, not %d", family, len(parameters), len(values))
	}
	for i, p := range parameters {
		if !p.Range.Contains(values[i]) {
			return Distribution{}, fmt.Errorf("the %s of %v must be %v, not %g", p.Name, family, p.Range, values[i])
		}
	}
	d := Distribution{family: family, law: law.Extreme{}}
	copy(d.values[:], values)
	first, second, third := d.values[0], d.values[1], d.values[2]
	if d.location, d.scale = first, second; parameters[0].Range == Positive {
		d.location, d.scale = -math.Log(first), 1/second
	}
	switch family {
	case Exponential, Gompertz:
		d.scale = 1
	case Lognormal, Gaussian:
		d.law = law.Normal{}
	case Loglogistic, Logistic:
		d.law = law.Logistic{}
	case Gamma:
		d.law, d.location, d.scale = law.NewGamma(math.Log(second)), d.location+math.Log(second), 1
	case GenGamma:
		d.law = law.NewPrentice(third)
	case Cure:
		d.law = law.Cure{Logit: math.Log(third) - math.Log1p(-third)}
	}
	return d, nil
}

// Family is the distribution's family.
func (d Distribution) Family() Family { return d.family }

// Values gives the parameters that [New] took.
func (d Distribution) Values() []float64 { return d.values[:len(families[d.family].parameters)] }

func (d Distribution) at(t float64) law.Logs {
	never, nan := math.Inf(-1), math.NaN()
	switch {
	case d.law == nil || math.IsNaN(t):
		return law.Logs{Density: nan, Survival: nan, CDF: nan, Hazard: nan}
	case math.IsInf(t, 1):
		lasting := d.logLasting()
		return law.Logs{Density: never, Survival: lasting, CDF: law.LogComplement(lasting), Hazard: nan}
	case math.IsInf(t, -1), t < 0 && !d.family.WholeLine():
		return law.Logs{Density: never, CDF: never, Hazard: never}
	case d.family.WholeLine():
		return d.standard(t, 0)
	case d.family == Gompertz:
		// H = b(e^(at) − 1)/a, so T is exponential on a bent clock.
		growth := d.values[1] * t
		logs := d.law.At(math.Log(t) + law.LogExpRatio(growth) - d.location)
		logs.Hazard = growth - d.location
		logs.Density = logs.Hazard + logs.Survival
		return logs
	case t == 0:
		// Near 0 the hazard is a power of t, so a point this far out gives its limit.
		logT := d.location - 1e5
		hazard := d.standard(logT, logT).Hazard
		return law.Logs{Density: hazard, CDF: never, Hazard: hazard}
	}
	logT := math.Log(t)
	return d.standard(logT, logT)
}

// standard evaluates the law at y, where dt/dy is e^logSlope.
func (d Distribution) standard(y, logSlope float64) law.Logs {
	logs := d.law.At((y - d.location) / d.scale)
	logSlope += math.Log(d.scale)
	logs.Density -= logSlope
	logs.Hazard -= logSlope
	return logs
}

// logLasting is the log of the share who never fail.
func (d Distribution) logLasting() float64 {
	switch {
	case d.family == Cure:
		return math.Log(d.values[2])
	case d.family == Gompertz && d.values[1] < 0:
		return d.values[0] / d.values[1]
	}
	return math.Inf(-1)
}

// Density is f(t).
func (d Distribution) Density(t float64) float64 { return math.Exp(d.at(t).Density) }

// LogDensity is log f(t).
func (d Distribution) LogDensity(t float64) float64 { return d.at(t).Density }

// Survival is S(t), the chance of lasting beyond t.
func (d Distribution) Survival(t float64) float64 { return math.Exp(d.at(t).Survival) }

// CDF is 1 − S(t).
func (d Distribution) CDF(t float64) float64 { return math.Exp(d.at(t).CDF) }

// Hazard is h(t), the rate of failure among those who have lasted until t.
func (d Distribution) Hazard(t float64) float64 { return math.Exp(d.at(t).Hazard) }

// CumHazard is H(t) = −log S(t).
func (d Distribution) CumHazard(t float64) float64 { return math.Abs(d.at(t).Survival) }

// Quantile is the time by which the share p have failed: +Inf if so many never do.
func (d Distribution) Quantile(p float64) float64 { return d.InverseCumHazard(-math.Log1p(-p)) }

// InverseCumHazard is the time at which H reaches h: +Inf if it never does. Applied to a
// unit exponential variable, it gives a draw from the distribution.
func (d Distribution) InverseCumHazard(h float64) float64 {
	switch {
	case d.law == nil || !(h >= 0):
		return math.NaN()
	case h >= -d.logLasting():
		return math.Inf(1)
	case d.family == Gompertz:
		flat := h / d.values[0]
		return flat / law.ExpRatio(math.Log1p(d.values[1]*flat))
	}
	y := d.location + d.scale*d.law.Inverse(h)
	if d.family.WholeLine() {
		return y
	}
	return math.Exp(y)
}

// Mean is the expected time: +Inf if the tail is too heavy, or some never fail.
func (d Distribution) Mean() float64 {
	switch {
	case d.law == nil:
		return math.NaN()
	case d.family.WholeLine():
		return d.location + d.scale*d.law.Mean()
	case d.family != Gompertz:
		return math.Exp(d.location + d.law.LogMoment(d.scale))
	case d.values[1] < 0:
		return math.Inf(1)
	}
	return d.timeLeft(0)
}

// MeanResidualLife is the further time that one who has lasted until t can expect.
func (d Distribution) MeanResidualLife(t float64) float64 {
	if mean := d.Mean(); math.IsInf(mean, 1) || d.CumHazard(t) == 0 {
		return mean - t
	}
	return d.timeLeft(t)
}

// timeLeft is ∫ (H⁻¹(H(t) + e) − t) exp(−e) de. In e the integrand is smooth however sharp
// the distribution is, and the exp-sinh rule copes with both of its ends.
func (d Distribution) timeLeft(t float64) float64 {
	spent := d.CumHazard(t)
	if spent > 1e8 {
		// So far out the hazard has no time to change, and the subtraction would lose every digit.
		return 1 / d.Hazard(t)
	}
	const step = 1.0 / 16
	var sum float64
	for x := -3.5; x <= 2.5; x += step {
		e := math.Exp(math.Pi / 2 * math.Sinh(x))
		if left := d.InverseCumHazard(spent+e) - t; !math.IsInf(left, 0) {
			sum += left * math.Exp(-e) * e * math.Cosh(x)
		}
	}
	return sum * step * math.Pi / 2
}
