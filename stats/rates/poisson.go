package rates

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/riskset/riskset/stats"
	"github.com/riskset/riskset/stats/internal/design"
	"github.com/riskset/riskset/stats/internal/newton"
)

// A Link says how effects combine.
type Link uint8

const (
	// Log makes effects multiply the rate.
	Log Link = iota
	// Identity makes effects add to the rate.
	Identity
)

// The ways in which a fit fails, apart from [ErrIntervals], a [*stats.RowError] and the end of its context.
var (
	ErrNoEvents     = errors.New("there are no events")
	ErrNoExposure   = errors.New("there is no time at risk")
	ErrNotConverged = errors.New("the fit did not converge")
	// ErrNegativeRate means that the best additive model would give someone a rate of 0 or less.
	ErrNegativeRate = errors.New("the additive model has no maximum at which every rate is positive")
)

// Options choose the model.
type Options struct {
	Bands Bands
	Link  Link
}

// A Model is a Poisson regression on split records. Its estimates are an intercept, one for
// each covariate in Kept, then one for each band in Bands.
type Model struct {
	Link Link
	// LogLik is that of the times, Σ(event × log rate − rate × exposure), so that it can be
	// compared across choices of bands and with a fitted distribution's.
	LogLik float64
	// Kept and Aliased index the covariates. An aliased one is left out, because it is
	// constant or follows from earlier ones.
	Kept, Aliased []int
	// Bands lists those that have an effect of their own. The first band with any follow-up
	// is the reference, and AliasedBands follow from the covariates.
	Bands, AliasedBands []int
	// Search holds the estimates. Under the identity link its Covariance comes from the
	// expected information, while its iterations use the observed.
	Search stats.Search

	bands      Bands
	covariates stats.Covariates
}

// A poisson is the likelihood. The records are never stored: each row is cut as it is reached.
type poisson struct {
	Options
	sample *stats.Sample
	x      *design.Matrix
	// crude is the overall rate, which is the unit of the working ones.
	crude float64
	// place is where each band's effect stands among the estimates, or 0 for none.
	place []int
	size  int
}

// Fit maximises the likelihood. Groups and strata are ignored.
func Fit(ctx context.Context, s *stats.Sample, c stats.Covariates, opt Options) (*Model, error) {
	cells, err := Tabulate(s, opt.Bands)
	totals := s.Totals()
	switch {
	case err != nil:
		return nil, err
	case totals.Events == 0:
		return nil, ErrNoEvents
	case totals.Exposure == 0:
		return nil, ErrNoExposure
	}
	x, err := design.New(ctx, s, c)
	if err != nil {
		return nil, err
	}
	m := &Model{Link: opt.Link, bands: opt.Bands, covariates: c}
	l := &poisson{Options: opt, sample: s, x: x, crude: totals.Events / totals.Exposure}
	m.chooseColumns(ctx, l, cells)

	start := make([]float64, l.size)
	units := newton.Units{Linear: x.Unscale(true, len(m.Bands)), Offset: make([]float64, l.size), LogLik: totals.Events * math.Log(l.crude)}
	if opt.Link == Identity {
		start[0] = 1
		units.Linear.ScaleTri(l.crude, units.Linear)
	} else {
		units.Offset[0] = math.Log(l.crude)
	}
	r, err := newton.Maximise(ctx, l.objective(ctx, false), start, newton.Options{Units: units})
	if err != nil {
		return nil, err
	}
	m.Search, m.LogLik = r.Search, r.Last().LogLik
	if opt.Link == Identity {
		covariance, ok := l.expectedCovariance(ctx, r.Working)
		if r.Stop != stats.Converged || !ok {
			return nil, cmp.Or(ctx.Err(), ErrNegativeRate)
		}
		m.Search.Covariance = units.Covariance(covariance)
	}
	if r.Stop == stats.NotConverged {
		return nil, ErrNotConverged
	}
	return m, nil
}

// chooseColumns settles which covariates and bands get an estimate.
func (m *Model) chooseColumns(ctx context.Context, l *poisson, cells []Cell) {
	for _, cell := range cells {
		m.Bands = append(m.Bands, cell.Band)
	}
	slices.Sort(m.Bands)
	m.Bands = slices.Compact(m.Bands)[1:]
	l.placeBands(m.Bands)
	if len(m.Bands) > 0 && l.x.Cols > 0 {
		// At a constant rate the information is the cross-product of the columns, weighted by exposure.
		flat, information := *l, make([]float64, l.size*l.size)
		flat.Link = Log
		flat.objective(ctx, true)(make([]float64, l.size), make([]float64, l.size), information)
		redundant := design.Redundant(information, l.size)
		m.Bands = slices.DeleteFunc(m.Bands, func(band int) bool {
			if redundant[l.place[band]] {
				m.AliasedBands = append(m.AliasedBands, band)
			}
			return redundant[l.place[band]]
		})
		l.placeBands(m.Bands)
	}
	m.Kept, m.Aliased = l.x.Kept, l.x.Aliased
}

func (l *poisson) placeBands(bands []int) {
	l.place, l.size = make([]int, l.Bands.Len()), 1+l.x.Cols
	for _, band := range bands {
		l.place[band] = l.size
		l.size++
	}
}

// expectedCovariance is false unless every record's rate is positive.
func (l *poisson) expectedCovariance(ctx context.Context, estimate []float64) (*mat.SymDense, bool) {
	information := make([]float64, l.size*l.size)
	logLik := l.objective(ctx, true)(estimate, make([]float64, l.size), information)
	var factor mat.Cholesky
	var covariance mat.SymDense
	ok := !math.IsNaN(logLik) && factor.Factorize(mat.NewSymDense(l.size, information)) && factor.InverseTo(&covariance) == nil
	return &covariance, ok
}

// objective gives the observed information, or the expected. They differ only under the identity link.
// There the observed form lets a record without an event have any rate, so that the search cannot
// jam against a boundary on its way to a maximum inside it.
func (l *poisson) objective(ctx context.Context, expected bool) newton.Objective {
	p := l.size
	return func(estimate, score, information []float64) float64 {
		effects := make([]float64, len(l.place))
		for band, at := range l.place {
			if at > 0 {
				effects[band] = estimate[at]
			}
			if l.Link == Log {
				effects[band] = math.Exp(effects[band])
			}
		}
		sum := design.Sum(ctx, l.sample.Len(), 1+p+p*p, func(first, end int, sum []float64) {
			l.addBlock(estimate, effects, expected, first, end, sum)
		})
		copy(score, sum[1:])
		copy(information, sum[1+p:])
		// The sums of bands against covariates were made in rows, below the diagonal.
		for band := 1 + l.x.Cols; band < p; band++ {
			information[band] = information[band*p+band]
			for j := 1; j <= l.x.Cols; j++ {
				information[j*p+band] = information[band*p+j]
			}
		}
		return sum[0]
	}
}

// addBlock adds rows to a sum that holds the log-likelihood, the score and the information.
func (l *poisson) addBlock(estimate, effects []float64, expected bool, first, end int, sum []float64) {
	var etas, slopes, weights [design.Block]float64
	n, p := end-first, l.size
	score, information := sum[1:], sum[1+p:]
	l.x.Predict(first, estimate[1:], etas[:n])
	for i := range n {
		base, count := estimate[0]+etas[i], l.sample.Count(first+i)
		if l.Link == Log {
			base = math.Exp(base)
		}
		for r := range l.Bands.Split(l.sample, first+i) {
			logLik, slope, weight := l.record(r, base, effects[r.Band], expected)
			slope, weight = count*slope, count*weight
			sum[0] += count * logLik
			slopes[i] += slope
			weights[i] += weight
			if at := l.place[r.Band]; at > 0 {
				score[at] += slope
				information[at*p+at] += weight
				floats.AddScaled(information[at*p+1:][:l.x.Cols], weight, l.x.Row(first+i))
			}
		}
	}
	score[0] += floats.Sum(slopes[:n])
	information[0] += floats.Sum(weights[:n])
	if l.x.Cols > 0 {
		l.x.AddWeighted(first, slopes[:n], score[1:])
		l.x.AddWeighted(first, weights[:n], information[1:])
		l.x.AddGram(first, weights[:n], information[p+1:], p)
	}
}

// record gives one record's log-likelihood, and its slope and information in the linear predictor.
func (l *poisson) record(r Record, base, effect float64, expected bool) (logLik, slope, weight float64) {
	exposure := (r.End - r.Start) * l.crude
	if l.Link == Log {
		mean := base * effect * exposure
		if r.Event {
			return math.Log(base*effect) - mean, 1 - mean, mean
		}
		return -mean, -mean, mean
	}
	rate := base + effect
	logLik, slope = -rate*exposure, -exposure
	if r.Event {
		logLik, slope, weight = logLik+math.Log(rate), slope+1/rate, 1/(rate*rate)
	}
	if expected {
		if weight = exposure / rate; rate < 1e-9 {
			logLik = math.NaN()
		}
	}
	return logLik, slope, weight
}

// DF is the number of estimates.
func (m *Model) DF() int { return 1 + len(m.Kept) + len(m.Bands) }

// AIC is −2 log L + 2 df.
func (m *Model) AIC() float64 { return 2*float64(m.DF()) - 2*m.LogLik }

// Expected gives the number of events that the model expects in each of the cells, which come
// from [Tabulate] on s with the model's bands. The sample is the fitted one, in any grouping.
func (m *Model) Expected(s *stats.Sample, cells []Cell) []float64 {
	estimate, bands := m.Search.Last().Estimate, m.bands.Len()
	effects, grid := make([]float64, bands), make([]float64, s.Groups*bands)
	for i, band := range m.Bands {
		effects[band] = estimate[1+len(m.Kept)+i]
	}
	for i, row := range s.Row {
		group, eta := grid, estimate[0]
		if s.Group != nil {
			group = grid[int(s.Group[i])*bands:]
		}
		for j, covariate := range m.Kept {
			eta += estimate[1+j] * m.covariates.Columns[covariate][row]
		}
		for r := range m.bands.Split(s, i) {
			rate := eta + effects[r.Band]
			if m.Link == Log {
				rate = math.Exp(rate)
			}
			group[r.Band] += s.Count(i) * rate * (r.End - r.Start)
		}
	}
	expected := make([]float64, len(cells))
	for i, cell := range cells {
		expected[i] = grid[cell.Group*bands+cell.Band]
	}
	return expected
}
