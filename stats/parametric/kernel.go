package parametric

import (
	"math"

	"github.com/riskset/riskset/stats/dist"
	"github.com/riskset/riskset/stats/internal/law"
)

// A row's term depends on at most three numbers: its linear predictor η, log σ and a shape.
// A jet is that term with its derivatives, named by the letters e, l and s.
type jet struct {
	value                  float64
	e, l, s                float64
	ee, el, es, ll, ls, ss float64
}

// add adds k times other.
func (j *jet) add(k float64, other *jet) {
	j.value += k * other.value
	j.e, j.l, j.s = j.e+k*other.e, j.l+k*other.l, j.s+k*other.s
	j.ee, j.el, j.es = j.ee+k*other.ee, j.el+k*other.el, j.es+k*other.es
	j.ll, j.ls, j.ss = j.ll+k*other.ll, j.ls+k*other.ls, j.ss+k*other.ss
}

// subtract turns the jets of log A and log B into that of log(A − B).
func (j *jet) subtract(smaller *jet) {
	gap := *j
	gap.add(-1, smaller)
	if gap.value > 700 {
		return
	}
	value, odds := j.value+law.LogComplement(-gap.value), 1/math.Expm1(gap.value)
	j.add(odds, &gap)
	j.add(-odds*(1+odds), &jet{ee: gap.e * gap.e, el: gap.e * gap.l, es: gap.e * gap.s, ll: gap.l * gap.l, ls: gap.l * gap.s, ss: gap.s * gap.s})
	j.value = value
}

// A kernel is a family at one value of its scale and shape.
type kernel struct {
	// law is nil for the Gompertz, which is no location-scale family.
	law                        law.Smooth
	logScale, precision, shape float64
}

func newKernel(family dist.Family, logScale, shape float64) *kernel {
	k := &kernel{logScale: logScale, precision: math.Exp(-logScale), shape: shape}
	switch family {
	case dist.Exponential, dist.Weibull, dist.Extreme:
		k.law = law.Extreme{}
	case dist.Lognormal, dist.Gaussian:
		k.law = law.Normal{}
	case dist.Loglogistic, dist.Logistic:
		k.law = law.Logistic{}
	case dist.Gamma:
		k.law = law.SmoothGamma(shape)
	case dist.GenGamma:
		k.law = law.SmoothPrentice(shape)
	case dist.Cure:
		k.law = law.Cure{Logit: shape}
	}
	return k
}

// part sets out to log f, log S or log F at working time y.
func (k *kernel) part(out *jet, part law.Part, y, eta float64) {
	if k.law == nil {
		k.gompertz(out, part, y, eta)
		return
	}
	z := (y - eta) * k.precision
	w, shape := k.law.Jet(part, z)
	bend := w.Z + z*w.ZZ
	out.value, out.e, out.l, out.s = w.Value, -w.Z*k.precision, -z*w.Z, shape.S
	out.ee, out.el, out.es = w.ZZ*k.precision*k.precision, bend*k.precision, -shape.ZS*k.precision
	out.ll, out.ls, out.ss = z*bend, -z*shape.ZS, shape.SS
	if part == law.Density {
		out.value -= k.logScale
		out.l--
	}
}

// gompertz has log H = η + log((e^(at) − 1)/a), which follows the extreme law.
func (k *kernel) gompertz(out *jet, part law.Part, t, eta float64) {
	u := k.shape * t
	// The first two derivatives of log((e^u − 1)/u), by their series where they would cancel.
	slope, bend := 0.5+u/12*(1-u*u/60*(1-u*u/42)), 1.0/12-u*u/240*(1-u*u*5/126)
	if math.Abs(u) > 0.03 {
		odds := 1 / math.Expm1(u)
		slope, bend = 1+odds-1/u, 1/(u*u)-odds*(1+odds)
	}
	slope, bend = slope*t, bend*t*t
	tail := part
	if part == law.Density {
		tail = law.Survival // f = h × S
	}
	w, _ := law.Extreme{}.Jet(tail, eta+math.Log(t)+law.LogExpRatio(u))
	*out = jet{value: w.Value, e: w.Z, s: w.Z * slope, ee: w.ZZ, es: w.ZZ * slope, ss: w.ZZ*slope*slope + w.Z*bend}
	if part == law.Density {
		out.add(1, &jet{value: eta + u, e: 1, s: t})
	}
}

// between sets out to the log of the chance of an event in (left, right]. Either end may be infinite.
func (k *kernel) between(out *jet, left, right, eta float64) {
	switch {
	case math.IsInf(left, -1) && math.IsInf(right, 1):
		*out = jet{}
		return
	case math.IsInf(left, -1):
		k.part(out, law.CDF, right, eta)
		return
	}
	k.part(out, law.Survival, left, eta)
	if math.IsInf(right, 1) {
		return
	}
	// The difference is taken in the nearer tail, where it keeps its digits.
	var smaller jet
	if out.value < -math.Ln2 {
		k.part(&smaller, law.Survival, right, eta)
	} else {
		k.part(out, law.CDF, right, eta)
		k.part(&smaller, law.CDF, left, eta)
	}
	out.subtract(&smaller)
}
