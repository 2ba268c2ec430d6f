// Package law holds the standard distributions of W in log T = μ + σW, on the log scale
// throughout so that far tails stay finite.
package law

import (
	"math"

	"gonum.org/v1/gonum/mathext"
)

// Logs are the logarithms of a law's density, survival, distribution and hazard functions at a point.
type Logs struct{ Density, Survival, CDF, Hazard float64 }

// A Law is a distribution on the whole line.
type Law interface {
	At(z float64) Logs
	// Inverse is the z at which the cumulative hazard reaches h.
	Inverse(h float64) float64
	// Mean is E W.
	Mean() float64
	// LogMoment is log E e^(σW), for σ > 0.
	LogMoment(sigma float64) float64
}

const (
	logRootTwoPi = 0.918938533204672741780329736406
	eulerGamma   = 0.577215664901532860606512090082
)

// Extreme is the law of the logarithm of a unit exponential time.
type Extreme struct{}

func (Extreme) At(z float64) Logs {
	h := math.Exp(z)
	logCDF := z
	if z > -40 {
		logCDF = LogComplement(-h)
	}
	return Logs{z - h, -h, logCDF, z}
}

func (Extreme) Inverse(h float64) float64       { return math.Log(h) }
func (Extreme) Mean() float64                   { return -eulerGamma }
func (Extreme) LogMoment(sigma float64) float64 { return logGamma(1 + sigma) }

// Logistic has S = 1/(1 + e^z).
type Logistic struct{}

func (Logistic) At(z float64) Logs {
	logS, logF := -softplus(z), -softplus(-z)
	return Logs{logS + logF, logS, logF, logF}
}

func (Logistic) Inverse(h float64) float64 { return h + LogComplement(-h) }
func (Logistic) Mean() float64             { return 0 }

func (Logistic) LogMoment(sigma float64) float64 {
	if sigma >= 1 {
		return math.Inf(1)
	}
	return math.Log(math.Pi * sigma / math.Sin(math.Pi*sigma))
}

// Normal is the standard normal law.
type Normal struct{}

func (Normal) At(z float64) Logs {
	return fromTail(-z*z/2-logRootTwoPi, math.Log(mills(math.Abs(z))), z > 0)
}

func (n Normal) Inverse(h float64) float64 {
	switch {
	case h < math.Ln2:
		return mathext.NormalQuantile(-math.Expm1(-h))
	case h < 700:
		return -mathext.NormalQuantile(math.Exp(-h))
	}
	return invert(n, h)
}

func (Normal) Mean() float64                   { return 0 }
func (Normal) LogMoment(sigma float64) float64 { return sigma * sigma / 2 }

// mills is the normal tail over the density, for z ≥ 0.
func mills(z float64) float64 {
	if z < 20 {
		return math.Erfc(z/math.Sqrt2) / 2 * math.Exp(z*z/2+logRootTwoPi)
	}
	// Laplace's continued fraction.
	fraction := z
	for k := 10.0; k > 0; k-- {
		fraction = z + k/fraction
	}
	return 1 / fraction
}

// Cure puts the share 1/(1 + e^−Logit) at infinity, and the rest under [Extreme].
type Cure struct{ Logit float64 }

func (c Cure) At(z float64) Logs {
	sick, logSick := Extreme{}.At(z), -softplus(c.Logit)
	logs := Logs{Density: logSick + sick.Density, CDF: logSick + sick.CDF}
	if logs.CDF < -math.Ln2 {
		logs.Survival = LogComplement(logs.CDF)
	} else {
		logs.Survival = logSick + max(c.Logit, sick.Survival) + softplus(-math.Abs(c.Logit-sick.Survival))
	}
	logs.Hazard = z - softplus(c.Logit-sick.Survival)
	return logs
}

func (c Cure) Inverse(h float64) float64 {
	logShare := LogComplement(-h) + softplus(c.Logit)
	if logShare >= 0 {
		return math.Inf(1)
	}
	return math.Log(-LogComplement(logShare))
}

func (Cure) Mean() float64             { return math.Inf(1) }
func (Cure) LogMoment(float64) float64 { return math.Inf(1) }

// fromTail completes the logs from the density and the ratio of one tail to it.
func fromTail(logDensity, logRatio float64, upper bool) Logs {
	tail := min(0, logDensity+logRatio)
	rest := LogComplement(tail)
	if upper {
		return Logs{logDensity, tail, rest, -logRatio}
	}
	return Logs{logDensity, rest, tail, logDensity - rest}
}

// invert solves log H(z) = log h by Newton's method, kept inside a bracket.
func invert(l Law, h float64) float64 {
	if h == 0 || math.IsInf(h, 1) {
		return math.Log(h)
	}
	low, high, z := math.Inf(-1), math.Inf(1), 0.0
	for range 200 {
		at := l.At(z)
		logH := at.CDF
		if logH > -40 {
			logH = math.Log(-at.Survival)
		}
		miss := logH - math.Log(h)
		if miss > 0 {
			high = z
		} else {
			low = z
		}
		reach := 1 + 2*math.Abs(z)
		step := max(-reach, min(reach, -miss/math.Exp(at.Hazard-logH)))
		if math.Abs(miss) < 1e-10 {
			return z + step
		}
		if z += step; !(z > low && z < high) {
			z = (low + high) / 2
		}
	}
	return z
}

// LogComplement is log(1 − e^x), for x ≤ 0.
func LogComplement(x float64) float64 {
	if x > -math.Ln2 {
		return math.Log(-math.Expm1(x))
	}
	return math.Log1p(-math.Exp(x))
}

// softplus is log(1 + e^x).
func softplus(x float64) float64 { return max(x, 0) + math.Log1p(math.Exp(-math.Abs(x))) }

// Expit is 1/(1 + e^−x).
func Expit(x float64) float64 { return 1 / (1 + math.Exp(-x)) }

func logGamma(x float64) float64 {
	value, _ := math.Lgamma(x)
	return value
}
