package stats

import (
	"math"
	"sort"
	"sync"
)

// A Curve is the Kaplan-Meier and Nelson-Aalen estimates, with a row for each distinct exit time.
type Curve struct {
	*RiskTable
	// Surv is Π(1 − d/n).
	Surv []float64

	// These sums are made when first read: a summary of a large sample does without them.
	greenwood   func() []float64
	nelsonAalen func() (cumHaz, variance []float64)
}

// KaplanMeier estimates the survival of a right-censored sample, its groups pooled.
func KaplanMeier(s *Sample) *Curve { return productLimit(s.RiskTable()) }

// KaplanMeierByGroup gives a curve for each group code, from one sweep. That of an empty group has no rows.
func KaplanMeierByGroup(s *Sample) []*Curve {
	curves := make([]*Curve, s.Groups)
	for g, table := range s.riskTables() {
		curves[g] = productLimit(table)
	}
	return curves
}

func productLimit(table *RiskTable) *Curve {
	c := &Curve{table, make([]float64, len(table.Time)), sync.OnceValue(table.sumGreenwood), sync.OnceValues(table.sumHazard)}
	surv := 1.0
	for i, n := range table.AtRisk {
		surv *= (n - table.Events[i]) / n
		c.Surv[i] = surv
	}
	return c
}

func (r *RiskTable) greenwoodTerm(i int) float64 {
	n, d := r.AtRisk[i], r.Events[i]
	return d / (n * (n - d))
}

func (r *RiskTable) sumGreenwood() []float64 {
	sums, sum := make([]float64, len(r.Time)), 0.0
	for i := range sums {
		sum += r.greenwoodTerm(i)
		sums[i] = sum
	}
	return sums
}

// Greenwood is Σ d/(n(n − d)) up to row i, the variance of log Surv. Before the first row it is 0.
func (c *Curve) Greenwood(i int) float64 {
	if i < 0 {
		return 0
	}
	return c.greenwood()[i]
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
func (c *Curve) StdErr(i int) float64 { return c.Surv[i] * math.Sqrt(c.Greenwood(i)) }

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
	// edge gives one side of the band at rows that never go back. It changes only at events.
	edge := func(side float64) func(int) float64 {
		next, greenwood, limit := 0, 0.0, 1.0
		return func(i int) float64 {
			before := greenwood
			for ; next <= i; next++ {
				greenwood += c.greenwoodTerm(next)
			}
			if greenwood != before {
				limit = conf.limit(c.Surv[i], side*c.Surv[i]*math.Sqrt(greenwood))
			}
			return limit
		}
	}
	// The upper curve lies above the estimate, so its search can start where the estimate crosses.
	time, from := crossing(c.Time, 0, 1-p, rule, func(i int) float64 { return c.Surv[i] })
	lower, _ := crossing(c.Time, 0, 1-p, rule, edge(-1))
	upper, _ := crossing(c.Time, from, 1-p, rule, edge(1))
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
