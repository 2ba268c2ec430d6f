package stats

import "math"

// An Incidence is the Aalen-Johansen estimate for one cause, with a row for each row of the
// all-cause [Curve] that it holds.
type Incidence struct {
	All *Curve
	// Events counts this cause, and CIF is Σ S(t−)·Events/AtRisk.
	Events, CIF []float64
	// StdErr is by the infinitesimal jackknife.
	StdErr []float64
	// Naive is 1 − Kaplan-Meier with the other causes censored, which overstates CIF.
	Naive []float64
}

// CumulativeIncidence estimates each cause's incidence in a sample, its groups pooled.
func CumulativeIncidence(s *Sample) []*Incidence {
	all, sets := KaplanMeier(s), s.RiskSets()
	causes := make([]*Incidence, s.Causes)
	for cause := range causes {
		causes[cause] = incidence(s, sets, all, int32(cause))
	}
	return causes
}

func (s *Sample) failsFrom(row int, cause int32) bool {
	return s.Event[row] && (s.Cause == nil || s.Cause[row] == cause)
}

// An influence gives a subject's effect on CIF(t) as a + b·CIF(t).
type influence struct{ a, b float64 }

// influenceSums are the weighted sums of a, b and their products.
type influenceSums struct{ n, a, b, aa, ab, bb float64 }

func (s *influenceSums) add(count float64, u influence) {
	*s = influenceSums{s.n + count, s.a + count*u.a, s.b + count*u.b, s.aa + count*u.a*u.a, s.ab + count*u.a*u.b, s.bb + count*u.b*u.b}
}

// shift adds u to every subject in the sums.
func (s *influenceSums) shift(u influence) {
	s.aa += u.a * (2*s.a + s.n*u.a)
	s.ab += u.a*s.b + u.b*s.a + s.n*u.a*u.b
	s.bb += u.b * (2*s.b + s.n*u.b)
	s.a += s.n * u.a
	s.b += s.n * u.b
}

// incidence keeps the jackknife linear in rows: all who are at risk gain the same influence at each
// time, so a subject's own is the running total less that total at its entry.
func incidence(s *Sample, sets *RiskSets, all *Curve, cause int32) *Incidence {
	m := len(all.Time)
	c := &Incidence{all, make([]float64, m), make([]float64, m), make([]float64, m), make([]float64, m)}
	var atRisk, gone influenceSums
	var total influence
	var atEntry []influence
	if s.Entry != nil {
		atEntry = make([]influence, s.Len())
	}
	cif, naive := 0.0, 1.0
	for i, n := range all.AtRisk {
		for _, row := range sets.Joining(i) {
			atEntry[row] = total
		}
		first, end := sets.Leaving(i)
		for row := first; row < end; row++ {
			c.Events[i] += s.Count(row) * indicator(s.failsFrom(row, cause))
		}
		d, own, before := all.Events[i], c.Events[i], all.Before(i)
		cif += before * own / n
		naive *= 1 - own/n
		// effect is that of a residual in all events, and one in this cause's.
		effect := func(anyCause, thisCause float64) influence {
			b := 0.0
			if n > d {
				b = -anyCause / (n - d)
			}
			return influence{before*thisCause/n - cif*b, b}
		}
		common := effect(-d/n, -own/n)
		atRisk.n = n
		atRisk.shift(common)
		total = influence{total.a + common.a, total.b + common.b}
		for row := first; row < end; row++ {
			u, exit := total, effect(indicator(s.Event[row]), indicator(s.failsFrom(row, cause)))
			if atEntry != nil {
				u = influence{u.a - atEntry[row].a, u.b - atEntry[row].b}
			}
			atRisk.add(-s.Count(row), u)
			gone.add(s.Count(row), influence{u.a + exit.a, u.b + exit.b})
		}
		variance := atRisk.aa + gone.aa + 2*cif*(atRisk.ab+gone.ab) + cif*cif*(atRisk.bb+gone.bb)
		if variance < 1e-13*(gone.aa+cif*cif*gone.bb) {
			variance = 0 // all that is left is rounding error
		}
		c.CIF[i], c.StdErr[i], c.Naive[i] = min(1, cif), math.Sqrt(variance), 1-naive
	}
	return c
}

// Estimate is the incidence at row i with its limits, which are 0 while it is.
func (c *Incidence) Estimate(i int, conf Confidence) Estimate {
	if i < 0 || c.CIF[i] == 0 {
		return Estimate{}
	}
	return conf.Around(c.CIF[i], c.StdErr[i])
}

// At is the incidence at time t. Past the last follow-up it is undefined, unless nobody is left event-free.
func (c *Incidence) At(t float64, conf Confidence) Estimate {
	if math.IsNaN(c.All.At(t, conf).Value) {
		return undefined()
	}
	return c.Estimate(c.All.Index(t), conf)
}
