package cox

import (
	"context"
	"errors"
	"math"
	"slices"
	"sort"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/riskset/riskset/stats"
	"github.com/riskset/riskset/stats/internal/design"
)

// A Baseline is a way to estimate survival once β is known.
type Baseline uint8

const (
	// Exponential is Breslow's S = exp(−H), where H takes Efron's form under Efron's ties.
	Exponential Baseline = iota
	// Product is Kalbfleisch and Prentice's S = Πα, which is Kaplan-Meier when β = 0.
	Product
)

// A Curve is one subject's predicted survival, with a row for each event time of a stratum.
type Curve struct {
	Time []float64
	// Jump is the rise in CumHaz at each time; under [Product] it is −log α. Surv is exp(−CumHaz).
	Jump, CumHaz, Surv []float64
	// CumHazErr allows for the error in β and in the baseline. It is that of [Exponential] either way.
	CumHazErr []float64
	// FirstSet is the number of the risk set behind the first row; the others follow on.
	FirstSet int
	// End is the stratum's last time of follow-up, or NaN if it has no rows.
	End float64
}

var errSubject = errors.New("a prediction needs one value for each covariate, and a stratum of the sample")

// Predict gives the curve of a subject with one value for each covariate, aliased ones too.
// Zeros give the baseline. A row that rests on an unbounded coefficient is NaN.
func (m *Model) Predict(values []float64, stratum int, baseline Baseline) (*Curve, error) {
	s, p := m.fitted, len(m.Kept)
	if len(values) != p+len(m.Aliased) || stratum < 0 || stratum >= len(s.strata) {
		return nil, errSubject
	}
	st, x := s.strata[stratum], s.working(values, stratum)
	n, ratio := int(st.endSet-st.firstSet), math.Exp(floats.Dot(s.beta, x))
	column := func() []float64 { return make([]float64, n) }
	c := &Curve{Time: column(), Jump: column(), CumHaz: column(), Surv: column(), CumHazErr: column(), FirstSet: int(st.firstSet), End: math.NaN()}
	if st.endRow > st.firstRow {
		c.End = s.Time[st.endRow-1]
	}
	var cumHaz, variance float64
	slope := make([]float64, p) // of the cumulative hazard in β
	for row := range n {
		k := c.FirstSet + row
		terms := s.terms[k]
		if c.Jump[row] = s.jump(k, baseline); !math.IsInf(c.Jump[row], 1) {
			c.Jump[row] *= ratio
		}
		cumHaz += c.Jump[row]
		// Σ 1/D², from the mean and the spread of 1/D.
		variance += terms.hazard*terms.hazard/s.sets[k].events + terms.spread/(terms.sum*terms.sum)
		for j := range slope {
			slope[j] += x[j]*terms.hazard - s.hazardMoment(k, j)
		}
		c.Time[row], c.CumHaz[row], c.Surv[row] = s.Time[s.sets[k].first], cumHaz, math.Exp(-cumHaz)
		c.CumHazErr[row] = ratio * math.Sqrt(variance+varianceAlong(slope, m.covariance))
		if m.Stop == stats.Unbounded && m.plateau.LeavesOpen(slope, variance+varianceAlong(slope, m.inverse)) {
			nan := math.NaN()
			c.Jump[row], c.CumHaz[row], c.Surv[row], c.CumHazErr[row] = nan, nan, nan, nan
		}
	}
	return c, nil
}

func varianceAlong(direction []float64, covariance *mat.SymDense) float64 {
	raw := covariance.RawSymmetric()
	var sum float64
	for j, d := range direction {
		row := raw.Data[j*raw.Stride:][j:len(direction)]
		sum += d * (2*floats.Dot(row, direction[j:]) - row[0]*d)
	}
	return sum
}

// jump is the rise in cumulative hazard at set k for a subject of risk 1.
func (s *sums) jump(k int, baseline Baseline) float64 {
	set, terms := s.sets[k], s.terms[k]
	if baseline == Exponential {
		return terms.hazard
	}
	failing := s.failingRisk(k)
	if set.events == set.atRisk || failing >= terms.sum {
		return math.Inf(1)
	}
	if set.tie < 0 {
		return -math.Log1p(-failing/terms.sum) / failing
	}
	// λ = −log α solves Σ risk/(1 − exp(−risk·λ)) = sum over those who fail. The left side is convex
	// and falls, and Breslow's jump lies left of the root, so Newton's steps rise to it.
	lambda := set.events / terms.sum
	for range 200 {
		excess, fall := failing-terms.sum, 0.0
		for i := int(set.first); i < int(set.end); i++ {
			if s.Event[i] {
				odds := s.risk[i] / math.Expm1(s.risk[i]*lambda)
				excess, fall = excess+s.Count(i)*odds, fall+s.Count(i)*odds*(odds+s.risk[i])
			}
		}
		if !(excess/fall > 1e-15*lambda) {
			break
		}
		lambda += excess / fall
	}
	return lambda
}

// Estimate is the survival at a row, with its error and limits.
func (c *Curve) Estimate(row int, conf stats.Confidence) stats.Estimate {
	if c.Surv[row] == 0 {
		return conf.Around(0, math.NaN())
	}
	return conf.Around(c.Surv[row], c.Surv[row]*c.CumHazErr[row])
}

// nearly is how far past a time another may lie and still be the same one.
const nearly = 1 + 1.5e-8

// At is the survival at time t. Past the end of follow-up it is undefined, unless it has reached 0.
func (c *Curve) At(t float64, conf stats.Confidence) stats.Estimate {
	row := sort.Search(len(c.Time), func(i int) bool { return c.Time[i] > t*nearly }) - 1
	switch {
	case !(t <= c.End*nearly) && (row < 0 || c.Surv[row] != 0):
		return conf.Around(math.NaN(), math.NaN())
	case row < 0:
		return conf.Around(1, 0)
	}
	return c.Estimate(row, conf)
}

// An Average says over whom predicted curves are averaged.
type Average struct {
	// Covariates stand in for those of the fit, row for row. They may be the same, or differ
	// to ask what would have happened under another treatment.
	Covariates stats.Covariates
	// Includes picks rows by their position in the data. Nil takes all.
	Includes func(row int32) bool
	Baseline Baseline
}

// Average is the mean, at each of the rising times, of subjects' predicted curves in their own
// strata. A stratum's curve is carried on past its last event. The cost is rows × times.
func (m *Model) Average(ctx context.Context, times []float64, over Average) ([]float64, error) {
	s, lastRow := m.fitted, int(slices.Max(m.fitted.Row))
	if len(over.Covariates.Columns) != len(m.Kept)+len(m.Aliased) ||
		slices.ContainsFunc(over.Covariates.Columns, func(column []float64) bool { return len(column) <= lastRow }) {
		return nil, errSubject
	}
	surv, cumHaz := make([]float64, len(times)+1), make([]float64, len(times))
	for h, st := range s.strata {
		k, running := int(st.firstSet), 0.0
		for t, time := range times {
			for ; k < int(st.endSet) && s.Time[s.sets[k].first] <= time; k++ {
				running += s.jump(k, over.Baseline)
			}
			cumHaz[t] = running
		}
		centre := floats.Dot(s.beta, s.centres.Row(h))
		floats.Add(surv, design.Sum(ctx, int(st.endRow-st.firstRow), len(surv), func(first, end int, sum []float64) {
			for i := int(st.firstRow) + first; i < int(st.firstRow)+end; i++ {
				if over.Includes != nil && !over.Includes(s.Row[i]) {
					continue
				}
				logRisk := -centre
				for j, covariate := range m.Kept {
					logRisk += s.beta[j] * (over.Covariates.Columns[covariate][s.Row[i]] - s.x.Centre[j]) / s.x.Scale[j]
				}
				risk := math.Exp(logRisk)
				for t, hazard := range cumHaz {
					sum[t] += s.Count(i) * math.Exp(-risk*hazard)
				}
				sum[len(times)] += s.Count(i)
			}
		}))
	}
	subjects := surv[len(times)]
	floats.Scale(1/subjects, surv)
	return surv[:len(times)], ctx.Err()
}
