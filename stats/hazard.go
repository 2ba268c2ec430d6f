package stats

import (
	"math"
	"slices"
)

// hazardBins bounds the work for each point: more steps than this are pooled into bins.
const hazardBins = 1024

// A SmoothedHazard spreads the Nelson-Aalen steps d/n with an Epanechnikov kernel.
type SmoothedHazard struct {
	// From and To bound the stretch in which enough are at risk.
	From, To float64
	// Bandwidth is the kernel's half-width.
	Bandwidth float64

	times, steps []float64
}

// SmoothHazard smooths the curve's hazard while at least ten are at risk, or a third of the
// largest risk set if that is fewer. A bandwidth of 0 chooses 0.6 × span × events^(−1/5).
func (c *Curve) SmoothHazard(bandwidth float64) *SmoothedHazard {
	h := &SmoothedHazard{Bandwidth: bandwidth}
	if len(c.Time) == 0 {
		return h
	}
	enough := min(10, slices.Max(c.AtRisk)/3)
	first := slices.IndexFunc(c.AtRisk, func(n float64) bool { return n >= enough })
	last := len(c.Time) - 1
	for c.AtRisk[last] < enough {
		last--
	}
	h.To = c.Time[last]
	if h.From = c.FirstEntry(); first > 0 {
		h.From = c.Time[first]
	}
	span, events := h.To-h.From, 0.0
	for i := first; i <= last; i++ {
		d := c.Events[i]
		if d == 0 {
			continue
		}
		events += d
		t := c.Time[i]
		if last-first > hazardBins {
			t = h.From + math.Round((t-h.From)/span*hazardBins)/hazardBins*span
		}
		if n := len(h.times); n == 0 || h.times[n-1] != t {
			h.times, h.steps = append(h.times, t), append(h.steps, 0)
		}
		h.steps[len(h.steps)-1] += d / c.AtRisk[i]
	}
	if bandwidth == 0 {
		h.Bandwidth = 0.6 * span * math.Pow(max(events, 1), -0.2)
	}
	return h
}

// At is the hazard at time t, or NaN outside [From, To]. Near either end the kernel is
// rescaled by the share of it that falls inside.
func (h *SmoothedHazard) At(t float64) float64 {
	if t < h.From || t > h.To || h.To == h.From {
		return math.NaN()
	}
	sum := 0.0
	for i := countUpTo(h.times, t-h.Bandwidth); i < len(h.times) && h.times[i] < t+h.Bandwidth; i++ {
		u := (h.times[i] - t) / h.Bandwidth
		sum += 0.75 * (1 - u*u) * h.steps[i]
	}
	inside := kernelMass((h.To-t)/h.Bandwidth) + kernelMass((t-h.From)/h.Bandwidth)
	return sum / inside / h.Bandwidth
}

// kernelMass integrates ¾(1 − u²) from 0 to u.
func kernelMass(u float64) float64 {
	u = min(u, 1)
	return 0.75 * (u - u*u*u/3)
}
