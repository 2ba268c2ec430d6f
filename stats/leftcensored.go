package stats

import (
	"errors"
	"math"
	"slices"

	"github.com/riskset/riskset/stats/internal/radix"
)

// A BackwardCurve is the product-limit estimate for left-censored data, run from the largest value
// down: F(t) = Π over tᵢ > t of (1 − dᵢ/nᵢ). Rows stand in rising order of time.
type BackwardCurve struct {
	// AtOrBelow is nᵢ: the count of values, exact or censored, up to Time.
	Time, AtOrBelow, Events, Censored []float64

	mirror *Curve // Kaplan-Meier on the reversed order of the times
}

// LeftCensored estimates the distribution of a sample whose rows are all exact or left-censored.
func LeftCensored(s *Sample) (*BackwardCurve, error) {
	values := make([]float64, s.Len())
	for i := range values {
		left, right := s.Interval(i)
		if values[i] = right; math.IsInf(right, 1) || left != right && left != 0 || s.Entry != nil {
			return nil, errors.New("every row must be exact or left-censored, with no late entry")
		}
	}
	values, from := radix.Sort(values)
	times := slices.Compact(slices.Clone(values))
	mirrored := &Sample{Data: Data{Time: make([]float64, len(values)), Event: make([]bool, len(values)), Weight: make([]float64, len(values))}, Groups: 1}
	for i, row := range from {
		at := len(values) - 1 - i
		mirrored.Time[at], mirrored.Event[at], mirrored.Weight[at] = -values[i], s.Time[row] == values[i], s.Count(int(row))
	}
	mirror := KaplanMeier(mirrored)
	reversed := func(column []float64) []float64 {
		column = slices.Clone(column)
		slices.Reverse(column)
		return column
	}
	return &BackwardCurve{times, reversed(mirror.AtRisk), reversed(mirror.Events), reversed(mirror.Censored), mirror}, nil
}

// Below is the estimated share that lies strictly below Time[i], with Greenwood's error.
// For i past the last row it is 1.
func (b *BackwardCurve) Below(i int, conf Confidence) Estimate {
	if i >= len(b.Time) {
		return conf.Around(1, 0)
	}
	return b.mirror.Estimate(len(b.Time)-1-i, conf)
}

// Greenwood is Σ d/(n(n − d)) from the largest value down to Time[i].
func (b *BackwardCurve) Greenwood(i int) float64 { return b.mirror.Greenwood(len(b.Time) - 1 - i) }

// At is the survival 1 − F(t). Below the smallest value it is undefined, unless no mass is left there.
func (b *BackwardCurve) At(t float64, conf Confidence) Estimate {
	i := lastAt(b.Time, t)
	f := b.Below(i+1, conf)
	switch {
	case len(b.Time) == 0 || math.IsNaN(t) || i < 0 && f.Value > 0:
		return undefined()
	case f.Value == 0:
		return conf.Around(1, 0)
	case f.Value == 1:
		return conf.Around(0, math.NaN())
	}
	return Estimate{1 - f.Value, f.StdErr, 1 - f.Upper, 1 - f.Lower}
}

// Quantile finds the time at which survival falls to 1 − p. It is NaN if that lies below every value.
func (b *BackwardCurve) Quantile(p float64, rule QuantileRule, conf Confidence) Quantile {
	find := func(part func(Estimate) float64) float64 {
		if 1-part(b.Below(0, conf)) < 1-p-tolerance {
			return math.NaN()
		}
		time, _ := crossing(b.Time, 0, 1-p, rule, func(i int) float64 { return 1 - part(b.Below(i+1, conf)) })
		return time
	}
	return Quantile{
		find(func(f Estimate) float64 { return f.Value }),
		find(func(f Estimate) float64 { return f.Upper }),
		find(func(f Estimate) float64 { return f.Lower }),
	}
}
