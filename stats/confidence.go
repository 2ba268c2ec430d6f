package stats

import (
	"math"

	"gonum.org/v1/gonum/mathext"
)

// A Transform is the scale on which a confidence interval for a probability is symmetric.
type Transform uint8

// The transforms, as R's survfit has them.
const (
	Log Transform = iota
	LogLog
	Plain
	Logit
	Arcsine
)

// A Confidence turns a probability and its standard error into limits.
type Confidence struct {
	// Z is the normal quantile: 1.96 at 95%.
	Z         float64
	Transform Transform
}

// NewConfidence makes two-sided limits at a level between 0 and 1.
// At any other level the limits are NaN.
func NewConfidence(level float64, transform Transform) Confidence {
	if !(level > 0 && level < 1) {
		return Confidence{math.NaN(), transform}
	}
	return Confidence{-mathext.NormalQuantile((1 - level) / 2), transform}
}

// An Estimate is a value with its standard error and confidence limits.
type Estimate struct{ Value, StdErr, Lower, Upper float64 }

func undefined() Estimate { return Estimate{math.NaN(), math.NaN(), math.NaN(), math.NaN()} }

// Around puts limits, cut to [0, 1], about probability p. They are 1 at p = 1 and NaN at p = 0.
func (c Confidence) Around(p, stdErr float64) Estimate {
	return Estimate{p, stdErr, c.limit(p, -stdErr), c.limit(p, stdErr)}
}

// limit moves p by Z signed errors on the transformed scale, by the delta method.
func (c Confidence) limit(p, stdErr float64) float64 {
	switch p {
	case 0:
		return math.NaN()
	case 1:
		return 1
	}
	move := c.Z * stdErr
	switch c.Transform {
	case LogLog:
		return math.Pow(p, math.Exp(move/(p*math.Log(p))))
	case Plain:
		return min(1, max(0, p+move))
	case Logit:
		return 1 / (1 + (1-p)/p*math.Exp(-move/(p*(1-p))))
	case Arcsine:
		sine := math.Sin(min(math.Pi/2, max(0, math.Asin(math.Sqrt(p))+move/(2*math.Sqrt(p*(1-p))))))
		return sine * sine
	}
	return min(1, p*math.Exp(move/p))
}
