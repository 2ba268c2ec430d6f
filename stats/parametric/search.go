package parametric

import (
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/riskset/riskset/stats"
	"github.com/riskset/riskset/stats/dist"
	"github.com/riskset/riskset/stats/internal/newton"
)

// typicalTimes gives one time for each row that has one, on the log scale if asked, with its
// weight. A long sample is thinned evenly, keeping both ends: these only set units and starts.
func typicalTimes(s *stats.Sample, log, eventsOnly bool) (times, weights []float64) {
	take := func(i int) {
		t, right := s.Interval(i)
		if s.Event[i] {
			t += (right - t) / 2
		}
		if log {
			t = math.Log(t)
		}
		if !math.IsInf(t, 0) {
			times, weights = append(times, t), append(weights, s.Count(i))
		}
	}
	stride, seen, last := 1+s.Len()/4096, 0, -1
	for i, event := range s.Event {
		if eventsOnly && !event || !event && s.Time[i] == 0 {
			continue
		}
		if last = i; seen%stride == 0 {
			take(i)
			last = -1
		}
		seen++
	}
	if last >= 0 {
		take(last)
	}
	return times, weights
}

// meanAndSpread is the mean and standard deviation, without overflow. A spread that is only
// rounding error becomes the size of the values, or 1.
func meanAndSpread(values, weights []float64) (mean, spread float64) {
	size := floats.Norm(values, math.Inf(1))
	if size == 0 {
		return 0, 1
	}
	mean, spread = stat.PopMeanStdDev(floats.ScaleTo(make([]float64, len(values)), 1/size, values), weights)
	if !(spread > 1e-13) {
		spread = 1
	}
	return mean * size, spread * size
}

func newClock(s *stats.Sample, at layout) clock {
	c := clock{log: at.family.LogTime()}
	c.centre, c.unit = meanAndSpread(typicalTimes(s, c.log, false))
	switch {
	case at.family == dist.Gompertz:
		c.centre, c.unit = 0, math.Hypot(c.centre, c.unit)
	case !at.hasScale():
		c.unit = 1
	}
	return c
}

// start guesses from the times alone, with σ at their spread and no effect of any covariate.
func (l *likelihood) start(family dist.Family) []float64 {
	at := layout{family, l.columns}
	start := make([]float64, at.size())
	totals := l.sample.Totals()
	times, weights := typicalTimes(l.sample, l.clock.log, false)
	floats.AddConst(-l.clock.centre, times)
	floats.Scale(1/l.clock.unit, times)
	// logMean is the log of the mean of e^time: the intercept of an exponential with no censoring.
	top := floats.Max(times)
	var sum float64
	for i, t := range times {
		sum += weights[i] * math.Exp(t-top)
	}
	logMean, logCensoring := top+math.Log(sum/floats.Sum(weights)), math.Log(totals.Subjects/totals.Events)
	switch family {
	case dist.Exponential:
		start[0] = logMean
	case dist.Weibull, dist.Extreme:
		start[0] = logMean + logCensoring
	case dist.Gamma:
		_, spread := meanAndSpread(times, weights)
		start[0], start[at.shapeAt()] = logMean+min(1, spread)*logCensoring, -math.Log(spread)
	case dist.Gompertz:
		start[0] = -logCensoring
	default:
		start[0] = logCensoring
	}
	return start
}

// starts gives the points to climb from, best first. The two families with both a scale and
// a shape can have several peaks, so they start from the simpler families that they contain.
func (l *likelihood) starts(ctx context.Context) [][]float64 {
	simpler := func(family dist.Family) []float64 {
		if r, err := l.climb(ctx, family, l.start(family), newton.Units{}); err == nil && r.Stop == stats.Converged {
			return r.Working
		}
		return l.start(family)
	}
	with := func(estimate []float64, shape float64) []float64 { return append(slices.Clone(estimate), shape) }
	switch l.family {
	case dist.GenGamma:
		lognormal := simpler(dist.Lognormal)
		return [][]float64{with(simpler(dist.Weibull), 1), with(lognormal, 0), with(lognormal, -1)}
	case dist.Cure:
		// If most of the censored are cured, the events alone describe the rest.
		mean, spread := meanAndSpread(typicalTimes(l.sample, true, true))
		sick := make([]float64, l.columns+2)
		sick[0], sick[l.scaleAt()] = (mean+spread/2-l.clock.centre)/l.clock.unit, math.Log(spread/l.clock.unit)
		totals := l.sample.Totals()
		censored := math.Log((totals.Subjects - totals.Events + 0.5) / totals.Events)
		weibull := simpler(dist.Weibull)
		return [][]float64{with(sick, censored-0.5), with(weibull, censored-2), with(sick, censored-2), with(weibull, -6)}
	}
	return [][]float64{l.start(l.family)}
}

// pilotRows is the size of the subsample whose fit starts that of a much longer sample.
const pilotRows = 16384

// thinned keeps evenly spaced rows. It shares the clock and the scaling, and so the meaning of the estimates.
func (l *likelihood) thinned(stride int) *likelihood {
	thin, s, x := *l, *l.sample, *l.x
	s.Data = stats.Data{Time: every(stride, 1, s.Time), Event: every(stride, 1, s.Event), Right: every(stride, 1, s.Right), Weight: every(stride, 1, s.Weight)}
	x.X = every(stride, x.Cols, x.X)
	thin.sample, thin.x = &s, &x
	thin.left, thin.right, thin.entry = every(stride, 1, l.left), every(stride, 1, l.right), every(stride, 1, l.entry)
	return &thin
}

func every[T any](stride, width int, rows []T) []T {
	var kept []T
	for at := stride / 2 * width; at < len(rows); at += stride * width {
		kept = append(kept, rows[at:at+width]...)
	}
	return kept
}

// maximise saves a long sample most of its iterations by starting from a pilot's peak.
func (l *likelihood) maximise(ctx context.Context) (*newton.Result, error) {
	if stride := l.sample.Len() / pilotRows; stride >= 4 {
		if pilot := l.thinned(stride); pilot.sample.Totals().Events > float64(20*l.size()) {
			if near, err := pilot.highest(ctx, pilot.starts(ctx)); err == nil && settled(near) {
				if r, err := l.highest(ctx, [][]float64{near.Working}); err == nil {
					return r, nil
				}
			}
		}
	}
	return l.highest(ctx, l.starts(ctx))
}

// settled reports whether a pilot has pinned down every estimate. One that has missed all the
// rows of a rare level leaves that coefficient wherever rounding error has carried it.
func settled(r *newton.Result) bool {
	return r.Stop == stats.Converged && mat.Trace(r.WorkingCovariance) < 100
}

// highest keeps the highest of the peaks that the starts lead to.
func (l *likelihood) highest(ctx context.Context, starts [][]float64) (*newton.Result, error) {
	var best *newton.Result
	failure := ErrNotConverged
	for _, start := range starts {
		r, err := l.climb(ctx, l.family, start, l.units())
		if errors.Is(err, newton.ErrStart) {
			continue
		} else if err != nil {
			return nil, err
		}
		if err := l.judge(r); err != nil {
			if errors.Is(err, ErrNoMaximum) {
				failure = err
			}
			continue
		}
		if best == nil || r.Last().LogLik > best.Last().LogLik+1e-7 {
			best = r
		}
	}
	if best == nil {
		return nil, failure
	}
	return best, nil
}

func (l *likelihood) climb(ctx context.Context, family dist.Family, start []float64, units newton.Units) (*newton.Result, error) {
	at := layout{family, l.columns}
	return newton.Maximise(ctx, l.objective(ctx, family), start, newton.Options{
		Units: units, MaxIterations: 200, Reach: at.reach,
		Escaped: func(estimate []float64) bool { return at.remoteness(estimate) > 1 },
	})
}

// reach keeps a step within the distance over which a quadratic can be trusted at all.
func (l layout) reach(estimate, step []float64) float64 {
	logScale, shape := l.extras(estimate)
	scaleStep, shapeStep := l.extras(step)
	if l.family == dist.Gompertz {
		return min(1, 10*(1+math.Abs(shape))/floats.Norm(step, math.Inf(1)))
	}
	location := floats.Norm(step[:1+l.columns], math.Inf(1)) / (5 * max(1, math.Exp(logScale)))
	return 1 / max(1, location, math.Abs(scaleStep), math.Abs(shapeStep)/(1+math.Abs(shape)/4))
}

// remoteness passes 1 where the distribution has all but shrunk to a point or lost its form.
func (l layout) remoteness(estimate []float64) float64 {
	logScale, shape := l.extras(estimate)
	remoteness := max(-logScale/16, logScale/8)
	switch l.family {
	case dist.Gamma:
		return max(shape/32, -shape/12)
	case dist.Gompertz:
		// With a steeper rise than this, b = h(0) is too small for a number to hold.
		return max(shape/700, -shape/1e9)
	case dist.GenGamma:
		return max(remoteness, math.Abs(shape)/40)
	}
	return remoteness
}

// judge accepts a peak, and a plateau that is due to a covariate or to nobody being cured.
func (l *likelihood) judge(r *newton.Result) error {
	switch r.Stop {
	case stats.Converged:
		return nil
	case stats.NoMaximum:
		return ErrNoMaximum
	case stats.NotConverged:
		if l.remoteness(r.Working) > 0.3 || math.Abs(r.Working[0]) > 20 {
			return ErrNoMaximum
		}
		return ErrNotConverged
	}
	extras := r.Unbounded[1+l.columns:]
	noneCured := l.family == dist.Cure && extras[1] && r.Working[l.shapeAt()] < 0
	if noneCured {
		extras = extras[:1]
	}
	byCovariate := slices.Contains(r.Unbounded[1:1+l.columns], true)
	certain := math.Abs(r.Last().LogLik) < 1e-6 // every interval has been given all the probability
	if certain || slices.Contains(extras, true) || !byCovariate && !noneCured {
		return ErrNoMaximum
	}
	return nil
}
