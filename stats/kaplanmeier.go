package stats

import (
	"math"
	"sort"
	"sync"
)

// A Curve is the Kaplan-Meier and Nelson-Aalen estimates, with a row for each distinct exit time.
type Curve struct {
	*RiskTable
	// Surv is Π(1 − d/n), and Greenwood is Σ d/(n(n − d)), the variance of log Surv.
	Surv, Greenwood []float64

	nelsonAalen func() (cumHaz, variance []float64)
}

// KaplanMeier estimates the survival of a right-censored sample, its groups pooled.
func KaplanMeier(s *Sample) *Curve {
	table := s.RiskTable()
	m := len(table.Time)
	c := &Curve{RiskTable: table, Surv: make([]float64, m), Greenwood: make([]float64, m), nelsonAalen: sync.OnceValues(table.sumHazard)}
	surv, greenwood := 1.0, 0.0
	for i, n := range table.AtRisk {
		d := table.Events[i]
		surv *= (n - d) / n
		greenwood += d / (n * (n - d))
		c.Surv[i], c.Greenwood[i] = surv, greenwood
	}
	return c
}

func (r *RiskTable) sumHazard() (cumHaz, variance []float64) {
	cumHaz, variance = make([]float64, len(r.Time)), make([]float64, len(r.Time))
	var sum, squares float64
	for i, n := range r.AtRisk {
		sum += r.Events[i] / n
		squares += r.Events[i] / (n * n)
		cumHaz[i], variance[i] = sum, squares
	}
	return cumHaz, variance
}

// CumHaz is the Nelson-Aalen estimate Σ d/n at row i. Before the first row it is 0.
func (c *Curve) CumHaz(i int) float64 {
	if cumHaz, _ := c.nelsonAalen(); i >= 0 {
		return cumHaz[i]
	}
	return 0
}

// CumHazStdErr is the root of Σ d/n² at row i.
func (c *Curve) CumHazStdErr(i int) float64 {
	_, variance := c.nelsonAalen()
	return math.Sqrt(variance[i])
}

// Before is the survival just before row i.
func (c *Curve) Before(i int) float64 {
	if i == 0 {
		return 1
	}
	return c.Surv[i-1]
}

// StdErr is Greenwood's standard error at row i. It is NaN once survival is 0.
func (c *Curve) StdErr(i int) float64 { return c.Surv[i] * math.Sqrt(c.Greenwood[i]) }

// Estimate is the survival at row i, with its error and limits.
func (c *Curve) Estimate(i int, conf Confidence) Estimate { return conf.Around(c.Surv[i], c.StdErr(i)) }

// Last is the end of follow-up, or NaN for an empty curve.
func (c *Curve) Last() float64 {
	if len(c.Time) == 0 {
		return math.NaN()
	}
	return c.Time[len(c.Time)-1]
}

// At is the survival at time t. Past the last follow-up it is undefined, unless it has reached 0.
func (c *Curve) At(t float64, conf Confidence) Estimate {
	i := c.Index(t)
	switch {
	case len(c.Time) == 0 || math.IsNaN(t):
		return undefined()
	case i < 0:
		return conf.Around(1, 0)
	case t > c.Last()*(1+tolerance) && c.Surv[i] > 0:
		return undefined()
	}
	return c.Estimate(i, conf)
}

// CumHazAt is the Nelson-Aalen estimate at time t, with limits that are symmetric in log H.
// It is undefined past the last follow-up.
func (c *Curve) CumHazAt(t float64, conf Confidence) Estimate {
	if !(t <= c.Last()) {
		return undefined()
	}
	i := c.Index(t)
	if c.CumHaz(i) == 0 {
		return Estimate{}
	}
	h, stdErr := c.CumHaz(i), c.CumHazStdErr(i)
	spread := math.Exp(conf.Z * stdErr / h)
	return Estimate{h, stdErr, h / spread, h * spread}
}

// A QuantileRule settles a quantile where the curve sits exactly on its level.
type QuantileRule uint8

const (
	// First takes the first time at which survival is at or below the level.
	First QuantileRule = iota
	// Midpoint takes the middle of the flat stretch, or its start if the curve never leaves it.
	Midpoint
)

// A Quantile is the time by which a share of subjects have had the event.
// Its limits are where the confidence curves cross the same level.
type Quantile struct{ Time, Lower, Upper float64 }

// Quantile finds the time at which survival falls to 1 − p. A time that is never reached is NaN.
func (c *Curve) Quantile(p float64, rule QuantileRule, conf Confidence) Quantile {
	return quantile(c.Time, c.Surv, c.StdErr, 1-p, rule, conf)
}

func quantile(times, surv []float64, stdErr func(int) float64, level float64, rule QuantileRule, conf Confidence) Quantile {
	// The upper curve lies above the estimate, so its search can start where the estimate crosses.
	time, from := crossing(times, 0, level, rule, func(i int) float64 { return surv[i] })
	lower, _ := crossing(times, 0, level, rule, func(i int) float64 { return conf.limit(surv[i], -stdErr(i)) })
	upper, _ := crossing(times, from, level, rule, func(i int) float64 { return conf.limit(surv[i], stdErr(i)) })
	return Quantile{time, lower, upper}
}

// crossing finds the time and row at which y first falls to level. A NaN never crosses.
func crossing(times []float64, from int, level float64, rule QuantileRule, y func(int) float64) (float64, int) {
	firstBelow := func(from int, bound float64) int {
		for from < len(times) && !(y(from) < bound) {
			from++
		}
		return from
	}
	i := firstBelow(from, level+tolerance)
	if i == len(times) {
		return math.NaN(), i
	}
	if rule == Midpoint && y(i) >= level-tolerance {
		if j := firstBelow(i, level-tolerance); j < len(times) {
			return times[i]/2 + times[j]/2, i
		}
	}
	return times[i], i
}

// MedianFollowUp is the median of the reverse Kaplan-Meier curve, in which censoring is the event.
func (c *Curve) MedianFollowUp() float64 {
	followed := 1.0
	for i, n := range c.AtRisk {
		if followed *= (n - c.Censored[i]) / n; followed < 0.5+tolerance {
			return c.Time[i]
		}
	}
	return math.NaN()
}

// RestrictedMean is the area under the curve from 0 to tau, with its standard error: the root of
// Σ A² d/(n(n − d)), where A is the area from each time to tau. A curve that ends before tau is carried on flat.
func (c *Curve) RestrictedMean(tau float64) (mean, stdErr float64) {
	if len(c.Time) == 0 {
		return math.NaN(), math.NaN()
	}
	if tau == 0 {
		return 0, 0
	}
	// Areas are in units of tau, so that their squares cannot overflow.
	area, variance, end := 0.0, 0.0, tau
	for i := c.Index(tau); i >= 0; i-- {
		area += c.Surv[i] * ((end - c.Time[i]) / tau)
		if n, d := c.AtRisk[i], c.Events[i]; n > d {
			variance += area * area * d / (n * (n - d))
		}
		end = c.Time[i]
	}
	return area*tau + end, math.Sqrt(variance) * tau
}

// MeanResidualLife is the time, up to tau, that someone still event-free at t has left on average.
func (c *Curve) MeanResidualLife(t, tau float64) float64 {
	if t > tau {
		return math.NaN()
	}
	whole, _ := c.RestrictedMean(tau)
	spent, _ := c.RestrictedMean(t)
	return (whole - spent) / c.At(t, Confidence{}).Value
}

// Naive is the curve that results from leaving the censored rows out. It is biased, and is here to show that.
func Naive(s *Sample) *Curve { return KaplanMeier(s.keep(func(i int) bool { return s.Event[i] })) }

// Plateau reports whether the curve sits exactly on 1 − p for a while, so that the two rules
// give different quantiles, and gives both.
func (c *Curve) Plateau(p float64) (first, midpoint float64, differ bool) {
	from := sort.Search(len(c.Surv), func(i int) bool { return c.Surv[i] < 1-p+tolerance })
	surv := func(i int) float64 { return c.Surv[i] }
	first, _ = crossing(c.Time, from, 1-p, First, surv)
	midpoint, _ = crossing(c.Time, from, 1-p, Midpoint, surv)
	return first, midpoint, midpoint > first
}
