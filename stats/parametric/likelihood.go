package parametric

import (
	"context"
	"math"

	"github.com/riskset/riskset/stats"
	"github.com/riskset/riskset/stats/dist"
	"github.com/riskset/riskset/stats/internal/design"
	"github.com/riskset/riskset/stats/internal/law"
	"github.com/riskset/riskset/stats/internal/newton"
)

// A clock turns times into working times, which do not depend on the user's unit.
type clock struct {
	log          bool
	centre, unit float64
}

func (c clock) read(t float64) float64 {
	if c.log {
		t = math.Log(t)
	}
	return (t - c.centre) / c.unit
}

// A layout places the estimates: the intercept, a coefficient for each column, then log σ
// and the shape where the family has them.
type layout struct {
	family  dist.Family
	columns int
}

func (l layout) hasScale() bool {
	return l.family != dist.Exponential && l.family != dist.Gamma && l.family != dist.Gompertz
}

func (l layout) hasShape() bool {
	return l.family == dist.Gamma || l.family == dist.Gompertz || l.family == dist.GenGamma || l.family == dist.Cure
}

func (l layout) size() int    { return l.columns + len(l.family.Parameters()) }
func (l layout) scaleAt() int { return 1 + l.columns }
func (l layout) shapeAt() int { return l.size() - 1 }

// extras reads log σ and the shape. Each is 0 where the family lacks it.
func (l layout) extras(estimate []float64) (logScale, shape float64) {
	if l.hasScale() {
		logScale = estimate[l.scaleAt()]
	}
	if l.hasShape() {
		shape = estimate[l.shapeAt()]
	}
	return logScale, shape
}

// A likelihood is a sample on a working clock, with its covariates.
type likelihood struct {
	layout
	sample *stats.Sample
	x      *design.Matrix
	clock  clock
	// A left end or an entry of −Inf is absent. Right and entry are nil as in the sample.
	left, right, entry []float64
	// logJacobian turns the densities of working times into those of times.
	logJacobian, logUnit float64
}

func newLikelihood(ctx context.Context, s *stats.Sample, c stats.Covariates, family dist.Family) (*likelihood, error) {
	x, err := design.New(ctx, s, c)
	if err != nil {
		return nil, err
	}
	l := &likelihood{layout: layout{family, x.Cols}, sample: s, x: x}
	l.clock = newClock(s, l.layout)
	l.logUnit = math.Log(l.clock.unit)
	l.left = make([]float64, s.Len())
	if s.Right != nil {
		l.right = make([]float64, s.Len())
	}
	if s.Entry != nil {
		l.entry = make([]float64, s.Len())
	}
	l.logJacobian = design.Sum(ctx, s.Len(), 1, func(first, end int, sum []float64) {
		for i := first; i < end; i++ {
			l.readRow(i)
			sum[0] += s.Count(i) * l.logSlope(i)
		}
	})[0]
	return l, ctx.Err()
}

// readRow puts row i on the working clock.
func (l *likelihood) readRow(i int) {
	left, right := l.sample.Interval(i)
	l.left[i] = l.clock.read(left)
	if l.right != nil {
		l.right[i] = l.clock.read(right)
		if left == 0 && right > 0 {
			l.left[i] = math.Inf(-1)
		}
	}
	if l.entry != nil {
		l.entry[i] = math.Inf(-1)
		if entry := l.sample.Entry[i]; entry > 0 {
			l.entry[i] = l.clock.read(entry)
		}
	}
}

// logSlope turns the log density of row i's working time into that of its time. It is 0 if that is not exact.
func (l *likelihood) logSlope(i int) float64 {
	switch {
	case !l.sample.Event[i] || l.right != nil && l.left[i] != l.right[i]:
		return 0
	case l.clock.log:
		return -l.logUnit - (l.clock.centre + l.clock.unit*l.left[i])
	}
	return -l.logUnit
}

// term sets out to row i's term: f, S, F or a difference of them, over S at its entry.
func (l *likelihood) term(out *jet, k *kernel, i int, eta float64) {
	switch {
	case l.right == nil:
		part := law.Survival
		if l.sample.Event[i] {
			part = law.Density
		}
		k.part(out, part, l.left[i], eta)
	case l.left[i] == l.right[i]:
		k.part(out, law.Density, l.left[i], eta)
	default:
		k.between(out, l.left[i], l.right[i], eta)
	}
	if l.entry != nil && !math.IsInf(l.entry[i], -1) {
		var entered jet
		k.part(&entered, law.Survival, l.entry[i], eta)
		out.add(-1, &entered)
	}
}

// objective is the log-likelihood of a family on this clock, which need not be the one it was made for.
func (l *likelihood) objective(ctx context.Context, family dist.Family) newton.Objective {
	at := layout{family, l.columns}
	p := at.size()
	return func(estimate, score, information []float64) float64 {
		logScale, shape := at.extras(estimate)
		k := newKernel(family, logScale, shape)
		sum := design.Sum(ctx, l.sample.Len(), 1+p+p*p, func(first, end int, sum []float64) {
			l.addBlock(at, k, estimate, first, end, sum)
		})
		copy(score, sum[1:])
		// The sums for log σ and the shape against the covariates were made in rows, below the diagonal.
		curvature := sum[1+p:]
		for i := range p {
			for j := i; j < p; j++ {
				information[i*p+j] = -curvature[i*p+j]
				if i >= 1 && i <= l.columns && j > l.columns {
					information[i*p+j] = -curvature[j*p+i]
				}
			}
		}
		return sum[0]
	}
}

// addBlock adds rows to a sum that holds the log-likelihood, its slope and its curvature.
func (l *likelihood) addBlock(at layout, k *kernel, estimate []float64, first, end int, sum []float64) {
	var eta, e, ee, el, es [design.Block]float64
	var row, total jet
	n, p := end-first, len(estimate)
	l.x.Predict(first, estimate[1:], eta[:n])
	for i := range n {
		l.term(&row, k, first+i, estimate[0]+eta[i])
		w := l.sample.Count(first + i)
		total.add(w, &row)
		e[i], ee[i], el[i], es[i] = w*row.e, w*row.ee, w*row.el, w*row.es
	}
	score, curvature := sum[1:], sum[1+p:]
	sum[0] += total.value
	score[0] += total.e
	curvature[0] += total.ee
	if l.columns > 0 {
		l.x.AddWeighted(first, e[:n], score[1:])
		l.x.AddWeighted(first, ee[:n], curvature[1:])
		l.x.AddGram(first, ee[:n], curvature[p+1:], p)
	}
	scale, shape := 1+l.columns, p-1
	if at.hasScale() {
		score[scale] += total.l
		curvature[scale] += total.el
		curvature[scale*p+scale] += total.ll
		l.x.AddWeighted(first, el[:n], curvature[scale*p+1:])
	}
	if at.hasShape() {
		score[shape] += total.s
		curvature[shape] += total.es
		curvature[shape*p+shape] += total.ss
		l.x.AddWeighted(first, es[:n], curvature[shape*p+1:])
	}
	if at.hasScale() && at.hasShape() {
		curvature[scale*p+shape] += total.ls
	}
}

// units undoes the clock and the scaling of the covariates.
func (l *likelihood) units() newton.Units {
	p := l.size()
	u := newton.Units{Linear: l.x.Unscale(true, p-1-l.columns), Offset: make([]float64, p), LogLik: l.logJacobian}
	if l.family == dist.Gompertz {
		u.Offset[0] = -l.logUnit
		u.Linear.SetTri(p-1, p-1, 1/l.clock.unit)
		return u
	}
	for i := range 1 + l.columns {
		for j := i; j <= l.columns; j++ {
			u.Linear.SetTri(i, j, l.clock.unit*u.Linear.At(i, j))
		}
	}
	u.Offset[0] = l.clock.centre
	if l.hasScale() {
		u.Offset[l.scaleAt()] = l.logUnit
	}
	if l.family == dist.Gamma {
		// The working intercept is the log of the mean k/λ, which hardly depends on k. The user's is −log λ.
		u.Linear.SetTri(0, p-1, -1)
	}
	return u
}
