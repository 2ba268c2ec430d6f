package parametric

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/riskset/riskset/stats"
	"github.com/riskset/riskset/stats/dist"
	"github.com/riskset/riskset/stats/internal/design"
	"github.com/riskset/riskset/stats/internal/newton"
)

// RowDistribution is the fitted distribution at the covariates of one row of the Data.
func (m *Model) RowDistribution(row int) dist.Distribution {
	at := m.pointAt(nil)
	for j, covariate := range m.Kept {
		at[0] += m.working[1+j] * (m.covariates.Columns[covariate][row] - m.scaling.Centre[j]) / m.scaling.Scale[j]
	}
	return m.distributionAt(at)
}

// Terms gives the logarithm of one subject's term of the likelihood, for each row of the sample.
// Times the rows' counts, they add up to LogLik.
func (m *Model) Terms(ctx context.Context) ([]float64, error) {
	l, err := newLikelihood(ctx, m.sample, m.covariates, m.Family)
	if err != nil {
		return nil, err
	}
	logScale, shape := l.extras(m.working)
	k, terms := newKernel(m.Family, logScale, shape), make([]float64, m.sample.Len())
	design.Sum(ctx, len(terms), 0, func(first, end int, _ []float64) {
		l.x.Predict(first, m.working[1:], terms[first:end])
		var row jet
		for i := first; i < end; i++ {
			l.term(&row, k, i, m.working[0]+terms[i])
			terms[i] = row.value + l.logSlope(i)
		}
	})
	return terms, ctx.Err()
}

// CoxSnell gives the sample with each of its times replaced by that row's fitted cumulative
// hazard. If the model is right, these are censored draws from the unit exponential.
func (m *Model) CoxSnell(ctx context.Context) (stats.Data, error) {
	s := m.sample
	residuals := s.Data
	residuals.Time, residuals.Right, residuals.Entry = slices.Clone(s.Time), slices.Clone(s.Right), slices.Clone(s.Entry)
	design.Sum(ctx, s.Len(), 0, func(first, end int, _ []float64) {
		for i := first; i < end; i++ {
			d := m.RowDistribution(int(s.Row[i]))
			left, right := s.Interval(i)
			if left > 0 || left == right || s.Right == nil {
				residuals.Time[i] = d.CumHazard(left)
			}
			if s.Right != nil && s.Event[i] {
				residuals.Right[i] = d.CumHazard(right)
			}
			if s.Entry != nil && s.Entry[i] > 0 {
				residuals.Entry[i] = d.CumHazard(s.Entry[i])
			}
		}
	})
	return residuals, ctx.Err()
}

// A Check compares the Cox-Snell residuals with the unit exponential, allowing for censoring.
type Check struct {
	// Residual lists where the estimate of the residuals' survival drops, from Before to After.
	// With late entry it starts from the exponential's own value at the first entry.
	Residual, Before, After []float64
	// Distance is Kolmogorov and Smirnov's: the widest gap between that estimate and exp(−r).
	Distance float64
}

// Check estimates the distribution of the residuals by Kaplan-Meier, or for intervals by Turnbull.
// Its only error is the context's. Where there is no such estimate, as for intervals with late
// entry, the check is empty and its Distance is NaN.
func (m *Model) Check(ctx context.Context) (*Check, error) {
	residuals, err := m.CoxSnell(ctx)
	if err != nil {
		return nil, err
	}
	undefined := &Check{Distance: math.NaN()}
	s, err := stats.NewSample(residuals)
	if err != nil || s.Len() == 0 {
		return undefined, ctx.Err()
	}
	c, start := &Check{}, 1.0
	if s.Entry != nil {
		start = math.Exp(-slices.Min(s.Entry))
	}
	drop := func(left, right, before, after float64) {
		before, after = start*before, start*after
		c.Distance = max(c.Distance, math.Abs(before-math.Exp(-left)), math.Abs(after-math.Exp(-right)))
		if after < before && !math.IsInf(right, 1) {
			c.Residual, c.Before, c.After = append(c.Residual, (left+right)/2), append(c.Before, before), append(c.After, after)
		}
	}
	if !hasIntervals(s) {
		curve := stats.KaplanMeier(s)
		for i, r := range curve.Time {
			drop(r, r, curve.Before(i), curve.Surv[i])
		}
		return c, nil
	}
	estimate, err := stats.Turnbull(ctx, s)
	if err != nil {
		return undefined, ctx.Err()
	}
	for j, mass := range estimate.Mass {
		if mass > 0 {
			drop(estimate.Left[j], estimate.Right[j], estimate.After(j)+mass, estimate.After(j))
		}
	}
	return c, nil
}

func hasIntervals(s *stats.Sample) bool {
	for i, right := range s.Right {
		if s.Event[i] && right != s.Time[i] {
			return true
		}
	}
	return false
}

// AverageSurvival gives the mean of the fitted survival curves of s, which is the fitted sample or
// a part of it. Like Kaplan-Meier, it is conditional on lasting until the first entry. Of a long
// sample, about 500 evenly spaced subjects stand for the rest.
func (m *Model) AverageSurvival(s *stats.Sample) func(t float64) float64 {
	var from float64
	if len(s.Entry) > 0 {
		from = slices.Min(s.Entry)
	}
	var curves []dist.Distribution
	var weights, spent []float64
	subjects := s.Totals().Subjects
	var waiting float64
	for i, row := range s.Row {
		waiting += s.Count(i)
		if i < s.Len()-1 && (len(m.Kept) == 0 || waiting <= subjects/500) {
			continue
		}
		d := m.RowDistribution(int(row))
		curves, weights, spent, waiting = append(curves, d), append(weights, waiting/subjects), append(spent, 0), 0
		if from > 0 {
			spent[len(spent)-1] = d.CumHazard(from)
		}
	}
	return func(t float64) float64 {
		var sum float64
		for i, d := range curves {
			sum += weights[i] * math.Exp(spent[i]-d.CumHazard(max(t, from)))
		}
		return min(1, sum)
	}
}

// Profile gives the log-likelihood with estimate j held at each of the rising values, and the
// others at their best. It is NaN where that cannot be found.
func (m *Model) Profile(ctx context.Context, j int, values []float64) ([]float64, error) {
	l, err := newLikelihood(ctx, m.sample, m.covariates, m.Family)
	if err != nil {
		return nil, err
	}
	free, units, p := l.objective(ctx, m.Family), l.units(), m.DF()
	// A stiff spring holds the estimate, which is a linear function of the working ones.
	stdErr := math.Sqrt(m.Search.Covariance.At(j, j))
	if n := len(values); n > 1 && values[n-1] > values[0] {
		stdErr = min(stdErr, values[n-1]-values[0]) // that of an unbounded estimate is no guide
	}
	direction := mat.Row(nil, j, units.Linear)
	floats.Scale(1/stdErr, direction)
	const stiffness = 1e7
	var held float64
	objective := func(estimate, score, information []float64) float64 {
		logLik := free(estimate, score, information)
		stretch := floats.Dot(direction, estimate) - held
		floats.AddScaled(score, -stiffness*stretch, direction)
		for i, along := range direction {
			floats.AddScaled(information[i*p:][:p], stiffness*along, direction)
		}
		return logLik - stiffness*stretch*stretch/2
	}
	profile := make([]float64, len(values))
	peak, _ := slices.BinarySearch(values, m.Search.Last().Estimate[j])
	// Each search starts from its neighbour on the side of the peak.
	for _, way := range []int{1, -1} {
		start := m.working
		for i := peak + min(0, way); i >= 0 && i < len(values); i += way {
			held, profile[i] = (values[i]-units.Offset[j])/stdErr, math.NaN()
			r, err := newton.Maximise(ctx, objective, start, newton.Options{Reach: l.reach, MaxIterations: 25})
			if err == nil && math.Abs(floats.Dot(r.Last().Score, r.Last().Step)) < 1e-3 {
				start, profile[i] = r.Working, r.Last().LogLik+units.LogLik
			}
		}
	}
	return profile, ctx.Err()
}

// ignoringCensoring takes every recorded time as an exact event, and an interval at its middle.
func ignoringCensoring(s *stats.Sample) *stats.Sample {
	naive := *s
	naive.Time, naive.Right, naive.Event = slices.Clone(s.Time), nil, slices.Repeat([]bool{true}, s.Len())
	for i, right := range s.Right {
		if s.Event[i] {
			naive.Time[i] += (right - s.Time[i]) / 2
		}
	}
	return &naive
}
