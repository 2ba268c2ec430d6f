package law

import (
	"math"

	"gonum.org/v1/gonum/mathext"
)

// Prentice is the law of log(Q²G)/Q, where G is gamma with shape 1/Q². It passes smoothly
// through [Normal] at Q = 0, and is [Extreme] at Q = 1.
//
// The incomplete gamma function is worked here, not by gonum, because a likelihood needs
// its logarithm where the function or its argument underflows, and at an infinite shape.
type Prentice struct{ q, logConstant float64 }

// NewPrentice makes the law of shape q.
func NewPrentice(q float64) Prentice { return Prentice{q, -logRootTwoPi - stirlingError(1/(q*q))} }

func (p Prentice) logDensity(z float64) float64 { return p.logConstant - z*z*expRemainder(p.q*z) }

func (p Prentice) At(z float64) Logs {
	u := p.q * z
	if math.Abs(p.q) < 0.03 && math.Abs(u) < 0.15 {
		return p.nearNormal(z)
	}
	shape := 1 / (p.q * p.q)
	x := shape * math.Exp(u)
	// The gamma's tails are x^shape e^−x / Γ(shape), which is the density over |Q|, times these.
	if x < shape+1 {
		return fromTail(p.logDensity(z), math.Log(lowerSeries(shape, x)/math.Abs(p.q)), p.q < 0)
	}
	return fromTail(p.logDensity(z), math.Log(upperFraction(shape, x)/math.Abs(p.q)), p.q > 0)
}

// nearNormal is Temme's uniform expansion (DLMF 8.12), written in Q.
func (p Prentice) nearNormal(z float64) Logs {
	w := z * math.Sqrt(2*expRemainder(p.q*z))
	eta, qq := p.q*w, p.q*p.q
	correction := p.q * polynomial(qq,
		polynomial(eta, -1.0/3, 1.0/12, -2.0/135, 1.0/864, 1.0/2835, -139.0/777600, 1.0/25515, -571.0/261273600, -281.0/151559100),
		polynomial(eta, -1.0/540, -1.0/288, 1.0/378, -77.0/77760, 1.0/4860),
		polynomial(eta, 25.0/6048, -139.0/51840, 1.0/1296),
		101.0/155520)
	if w <= 0 {
		correction = -correction
	}
	return fromTail(p.logDensity(z), math.Log(mills(math.Abs(w))+correction)-logRootTwoPi-p.logConstant, w > 0)
}

func (p Prentice) Inverse(h float64) float64 { return invert(p, h) }

func (p Prentice) Mean() float64 {
	if math.Abs(p.q) < 0.01 {
		return -p.q / 2 * (1 + p.q*p.q/6)
	}
	shape := 1 / (p.q * p.q)
	return (mathext.Digamma(shape) - math.Log(shape)) / p.q
}

// LogMoment is log of Q^(2σ/Q) Γ(k + σ/Q)/Γ(k), with k = 1/Q², arranged to hold as Q nears 0.
func (p Prentice) LogMoment(sigma float64) float64 {
	r := sigma * p.q
	if r <= -1 {
		return math.Inf(1)
	}
	u, shape := math.Log1p(r), 1/(p.q*p.q)
	spread := sigma / ExpRatio(u)
	return spread*spread*(1+r)*expRemainder(-u) - u/2 + stirlingError(shape*(1+r)) - stirlingError(shape)
}

// Gamma is the law of log(G/k), where G is gamma with shape k: the log of a time with mean 1.
// It is Q times a [Prentice] variable, with Q = 1/√k.
type Gamma struct {
	unit Prentice
	logQ float64
}

// NewGamma makes the law of shape e^logShape.
func NewGamma(logShape float64) Gamma {
	return Gamma{NewPrentice(math.Exp(-logShape / 2)), -logShape / 2}
}

func (g Gamma) At(z float64) Logs {
	logs := g.unit.At(z / g.unit.q)
	logs.Density -= g.logQ
	logs.Hazard -= g.logQ
	return logs
}

func (g Gamma) Inverse(h float64) float64       { return g.unit.q * g.unit.Inverse(h) }
func (g Gamma) Mean() float64                   { return g.unit.q * g.unit.Mean() }
func (g Gamma) LogMoment(sigma float64) float64 { return g.unit.LogMoment(sigma * g.unit.q) }

const maxTerms = 2000

// lowerSeries is Σ xⁿ / (a (a+1) … (a+n)).
func lowerSeries(a, x float64) float64 {
	term := 1 / a
	sum := term
	for n := 1.0; n < maxTerms && term > 1e-17*sum; n++ {
		term *= x / (a + n)
		sum += term
	}
	return sum
}

// upperFraction is Legendre's continued fraction 1/(x+1−a − 1(1−a)/(x+3−a − …)), by Lentz's method.
func upperFraction(a, x float64) float64 {
	b := x + 1 - a
	c, d := math.Inf(1), 1/b
	value := d
	for n := 1.0; n < maxTerms && value > 0; n++ {
		b += 2
		c, d = b-n*(n-a)/c, 1/(b-n*(n-a)*d)
		value *= c * d
		if math.Abs(c*d-1) < 3e-16 {
			break
		}
	}
	return value
}

// stirlingError is log Γ(a) less Stirling's approximation to it.
func stirlingError(a float64) float64 {
	if a < 12 {
		return logGamma(a) - (a-0.5)*math.Log(a) + a - logRootTwoPi
	}
	return polynomial(1/(a*a), 1.0/12, -1.0/360, 1.0/1260, -1.0/1680, 1.0/1188, -691.0/360360) / a
}

// expRemainder is (e^u − 1 − u)/u².
func expRemainder(u float64) float64 {
	if math.Abs(u) > 0.2 {
		return (math.Expm1(u) - u) / (u * u)
	}
	return polynomial(u, 1.0/2, 1.0/6, 1.0/24, 1.0/120, 1.0/720, 1.0/5040, 1.0/40320, 1.0/362880, 1.0/3628800, 1.0/39916800, 1.0/479001600)
}

// ExpRatio is (e^u − 1)/u.
func ExpRatio(u float64) float64 {
	if u == 0 {
		return 1
	}
	return math.Expm1(u) / u
}

// LogExpRatio is the logarithm of [ExpRatio], and does not overflow.
func LogExpRatio(u float64) float64 { return max(u, 0) + math.Log(ExpRatio(-math.Abs(u))) }

// polynomial takes its coefficients from the constant upwards.
func polynomial(x float64, coefficients ...float64) float64 {
	var sum float64
	for i := len(coefficients) - 1; i >= 0; i-- {
		sum = sum*x + coefficients[i]
	}
	return sum
}
