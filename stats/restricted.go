package stats

import (
	"math"
	"slices"
)

// An area adds up the area under a Kaplan-Meier curve as far as tau, with its variance Σ A²h. There h is
// d/(n(n − d)) and A the area from that time on, so each new strip of area widens every A so far.
// Areas are in units of tau, so that their squares cannot overflow.
type area struct {
	tau, time, surv     float64
	total               float64
	sumH, sumAH, sumAAH float64
}

func newArea(tau float64) area { return area{tau: tau, surv: 1} }

func (a *area) extend(t float64) {
	strip := a.surv * ((t - a.time) / a.tau)
	a.sumAAH += strip * (2*a.sumAH + strip*a.sumH)
	a.sumAH += strip * a.sumH
	a.total, a.time = a.total+strip, t
}

func (a *area) add(t, n, d float64) {
	if t >= a.tau {
		return
	}
	a.extend(t)
	a.surv *= (n - d) / n
	if n > d {
		a.sumH += d / (n * (n - d))
	}
}

func (a *area) result() (mean, stdErr float64) {
	if a.tau == 0 {
		return 0, 0
	}
	a.extend(a.tau)
	return a.total * a.tau, math.Sqrt(a.sumAAH) * a.tau
}

// RestrictedMean is the area under the curve from 0 to tau, with its standard error.
// A curve that ends before tau is carried on flat.
func (c *Curve) RestrictedMean(tau float64) (mean, stdErr float64) {
	if len(c.Time) == 0 {
		return math.NaN(), math.NaN()
	}
	sum := newArea(tau)
	for i, t := range c.Time[:c.Index(tau)+1] {
		sum.add(t, c.AtRisk[i], c.Events[i])
	}
	return sum.result()
}

// RestrictedMeans gives [Curve.RestrictedMean] for each group code without building the curves.
func RestrictedMeans(s *Sample, tau float64) (means, stdErrs []float64) {
	sums := slices.Repeat([]area{newArea(tau)}, s.Groups)
	s.eachTally(s.RiskSets(), func(g int32, t float64, counts tally) { sums[g].add(t, counts.atRisk, counts.events) })
	means, stdErrs = make([]float64, s.Groups), make([]float64, s.Groups)
	for g, totals := range s.TotalsByGroup() {
		if means[g], stdErrs[g] = sums[g].result(); totals.Subjects == 0 {
			means[g], stdErrs[g] = math.NaN(), math.NaN()
		}
	}
	return means, stdErrs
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
