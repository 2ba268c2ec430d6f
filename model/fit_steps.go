package model

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/interp"
	"gonum.org/v1/gonum/mat"

	"github.com/riskset/riskset/stats"
	"github.com/riskset/riskset/stats/dist"
)

// A contribution is one row's term of the likelihood.
type contribution struct {
	law                dist.Distribution
	entry, left, right float64
}

// written gives the term as a formula, and says in words what is known of the subject.
func (c contribution) written(words vocabulary) (formula, known string) {
	switch {
	case c.left == c.right:
		formula, known = fmt.Sprintf("f(%s)", plain(c.left)), fmt.Sprintf("One %s at %s: the density there.", words.verbs, words.time(c.left))
	case math.IsInf(c.right, 1):
		formula, known = fmt.Sprintf("S(%s)", plain(c.left)), fmt.Sprintf("Censored at %s: the chance of lasting that long.", words.time(c.left))
	case c.left == 0:
		formula, known = fmt.Sprintf("F(%s)", plain(c.right)), fmt.Sprintf("The %s came by %s: the chance of that.", words.noun, words.time(c.right))
	default:
		formula, known = fmt.Sprintf("S(%s) − S(%s)", plain(c.left), plain(c.right)), fmt.Sprintf("The %s came between %s and %s: the chance of that.", words.noun, plain(c.left), words.time(c.right))
		formula = when(c.entry > 0, "("+formula+")", formula)
	}
	if c.entry > 0 {
		formula += fmt.Sprintf("/S(%s)", plain(c.entry))
	}
	return formula, known
}

// termWalk builds the log-likelihood one subject at a time, at the estimates.
func (f *fitting) termWalk(fit fitted) (walk, error) {
	m, s, words := fit.model, f.d.parts()[fit.group], f.d.words
	terms, err := m.Terms(f.ctx)
	if err != nil {
		return walk{}, err
	}
	// The exponential's terms collapse to two running totals.
	collapses := fit.family == dist.Exponential && !f.hasTerms() && f.d.shape == rightCensored
	sums, events, exposures := make([]float64, len(terms)+1), make([]float64, len(terms)+1), make([]float64, len(terms)+1)
	at := func(row int) contribution {
		c := contribution{law: m.RowDistribution(int(s.Row[row]))}
		if c.left, c.right = s.Interval(row); s.Entry != nil {
			c.entry = s.Entry[row]
		}
		return c
	}
	for i, term := range terms {
		sums[i+1] = sums[i] + s.Count(i)*term
		events[i+1], exposures[i+1] = events[i]+when(s.Event[i], s.Count(i), 0), exposures[i]+s.Count(i)*s.Time[i]
		if s.Entry != nil {
			exposures[i+1] -= s.Count(i) * s.Entry[i]
		}
	}
	last := f.lastTime()
	return walk{
		table: &Table{Title: "Each subject's term, at the estimates", Rows: len(terms), Columns: []Column{
			textCol("term", "term", func(row int) string { formula, _ := at(row).written(words); return formula }),
			numberCol("value", "value", coefColumn, func(row int) float64 { return math.Exp(terms[row]) }),
			sliceCol("log", "log", probColumn, terms),
			sliceCol("loglik", "sum", probColumn, sums[1:]),
		}},
		charts:   []chartSource{quickChart("density", func(row int) Chart { return at(row).chart(f.title(fit), words, last) })},
		subjects: func(row int) []int32 { return s.Row[row:][:1] },
		predicts: "loglik", given: []string{"value"},
		mistakes: func(row int) []mistake {
			return []mistake{{terms[row], "That is this term's log alone: add it to the sum so far."}, {sums[row] + math.Exp(terms[row]), "Add the term's logarithm, not the term."}}
		},
		explain: func(row int) Step {
			c, n := at(row), s.Count(row)
			formula, known := c.written(words)
			step := Step{Title: fmt.Sprintf("row %d", f.d.subject(s.Row[row]))}
			if row == 0 {
				step.add(say("Each subject gives the chance of what was seen; their logs add up.").optional())
			}
			step.add(say("%s", known), working("%s = %s", formula, num(math.Exp(terms[row]))),
				result("%s %s %s%s = %s", fixed(sums[row], 3), when(terms[row] < 0, "−", "+"), when(n == 1, "", count(n)+" × "), fixed(math.Abs(terms[row]), 3), fixed(sums[row+1], 3)))
			switch final := row == len(terms)-1; {
			case final && collapses:
				step.add(say("L = λ^%s exp(−%sλ) peaks at λ = %s/%[2]s = %[4]s.", plain(events[row+1]), exposure(exposures[row+1]), count(events[row+1]), num(events[row+1]/exposures[row+1])))
			case final:
				step.add(say("That is log L. No other parameters make it higher."))
			case collapses:
				step.add(working("so far L = λ^%s exp(−%sλ)", plain(events[row+1]), exposure(exposures[row+1])).optional())
			}
			if c.entry > 0 {
				step.add(aside("Dividing by S(%s) allows for its having lasted until it entered.", plain(c.entry)))
			}
			return step
		},
	}, nil
}

// chart shows the term as a height of the density, or as an area beneath it.
func (c contribution) chart(title string, words vocabulary, last float64) Chart {
	end := last * 1.25
	chart := Chart{Title: facts("Density", title, when(c.left == c.right, "the term is a height", "the term is an area")), X: words.timeAxis(end), Y: amountAxis("density")}
	share := Series{Shape: Boxes}
	if c.left == c.right {
		chart.Cursor = &Point{c.left, c.law.Density(c.left)}
		share = Series{Shape: Segments, Colour: 1, Segments: []Segment{{From: Point{c.left, 0}, To: *chart.Cursor}}}
	}
	const strips = 200
	for i := 0.0; i < strips && c.left < c.right; i++ {
		if from, to := max(c.left, end*i/strips), min(c.right, end*(i+1)/strips); from < to {
			// The lower of two heights a cell apart keeps the shade beneath the curve.
			height := min(c.law.Density(max(from, end/60)), c.law.Density(to+end/70))
			share.Segments = append(share.Segments, Segment{From: Point{from, height}, To: Point{to, 0}})
		}
	}
	chart.Series = []Series{share, {Shape: Smooth, At: c.law.Density}}
	return chart
}

// watched is the estimate whose iterations are shown: at first, the one after the intercept.
func watched(s State, fit fitted) int {
	if j := slices.Index(fit.model.Names, s.fit.estimate); j >= 0 {
		return j
	}
	return min(1, fit.model.DF()-1)
}

func (f *fitting) estimateKnob(fit fitted) *knob {
	names := fit.model.Names
	if len(names) == 1 {
		return nil
	}
	return &knob{label: "estimate", turn: func(s *State, _, by int) error {
		s.fit.estimate = names[(watched(*s, fit)+by%len(names)+len(names))%len(names)]
		return nil
	}}
}

// profileChart draws the log-likelihood along one estimate. With iterations, it marks the
// way to the top and the parabola that each step trusts; without, the parabola at the top.
func (f *fitting) profileChart(fit fitted, j int, iterations bool) chartSource {
	m := fit.model
	return chartSource{"loglik", func() (drawing, error) {
		path, top := m.Search.Iterations, m.Search.Last()
		reach := when(m.Search.Unbounded[j], 0, 2.5*math.Sqrt(m.Search.Covariance.At(j, j)))
		low, high, floor := top.Estimate[j]-reach, top.Estimate[j]+reach, top.LogLik-3.5
		for _, at := range path {
			if iterations || reach == 0 {
				low, high, floor = min(low, at.Estimate[j]-reach/5), max(high, at.Estimate[j]+reach/5), min(floor, at.LogLik)
			}
		}
		curve, err := f.profile(fit, j, low, high)
		return func(row int) Chart {
			depth := top.LogLik - floor
			chart := Chart{
				Title: facts("log L", f.title(fit), when(m.DF() > 1, "others at their best", "")),
				X:     Axis{Label: m.Names[j], Min: low, Max: high}, Y: Axis{Label: "log L", Min: floor - depth/20, Max: top.LogLik + depth/5},
				Series: []Series{
					{Label: when(iterations, "the step's parabola", "its parabola"), Shape: Smooth, Colour: 1, Dash: 2, At: parabola(when(iterations, path[min(row, len(path)-1)], top), j)},
					{Shape: Smooth, At: curve},
				},
			}
			if iterations {
				visited := mapped(path[:row+1], func(at stats.Iteration) Point { return Point{at.Estimate[j], at.LogLik} })
				chart.Series, chart.Cursor = append(chart.Series, Series{Shape: Dots, Colour: 2, Points: visited}), &visited[row]
			}
			return chart
		}, err
	}}
}

// profile joins points of the profile likelihood. A large sample's is nearly a parabola, and each point is dear.
func (f *fitting) profile(fit fitted, j int, low, high float64) (func(float64) float64, error) {
	type key struct {
		designKey
		label     string
		j         int
		low, high float64
	}
	return remember(&f.d.memo, key{f.terms.key, f.label(fit), j, low, high}, func() (func(float64) float64, error) {
		grid := make([]float64, when(f.d.sample.Len() > 20_000, 5, 25))
		for i := range grid {
			grid[i] = low + (high-low)*float64(i)/float64(len(grid)-1)
		}
		heights, err := fit.model.Profile(f.ctx, j, grid)
		var xs, ys []float64
		for i, y := range heights {
			if !math.IsNaN(y) && (len(xs) == 0 || grid[i] > xs[len(xs)-1]) {
				xs, ys = append(xs, grid[i]), append(ys, y)
			}
		}
		var spline interp.AkimaSpline
		if err != nil || len(xs) < 3 || spline.Fit(xs, ys) != nil {
			return func(float64) float64 { return math.NaN() }, errors.Join(err, f.ctx.Err())
		}
		return func(x float64) float64 {
			return when(x >= xs[0] && x <= xs[len(xs)-1]+(high-low)/1e9, spline.Predict(x), math.NaN())
		}, nil
	})
}

// parabola is the quadratic that an iteration takes log L to be, along estimate j with the others at their best.
func parabola(at stats.Iteration, j int) func(float64) float64 {
	var factor mat.Cholesky
	var inverse mat.SymDense
	if at.Ridged || !factor.Factorize(at.Information) {
		return func(float64) float64 { return math.NaN() }
	}
	_ = factor.InverseTo(&inverse) // the only error warns of the scales of the user's units
	peak := at.LogLik + mat.Dot(mat.NewVecDense(len(at.Step), at.Score), mat.NewVecDense(len(at.Step), at.Step))/2
	return func(x float64) float64 {
		off := x - at.Estimate[j] - at.Step[j]
		return peak - off*off/(2*inverse.At(j, j))
	}
}

func (f *fitting) newtonWalk(fit fitted) (walk, error) {
	m, j := fit.model, watched(f.State, fit)
	w := newtonWalk(m.Search.Iterations, j, m.Names[j], "", func() []Line { return f.summitLines(fit, j) })
	w.charts, w.knob = []chartSource{f.profileChart(fit, j, true)}, f.estimateKnob(fit)
	return w, nil
}

// summitLines end the iterations with the variance, and the delta method where it is a single slope.
func (f *fitting) summitLines(fit fitted, j int) []Line {
	m := fit.model
	if m.Search.Unbounded[j] {
		return []Line{say("The steps do not shrink while log L levels off: there is no finite estimate, so the search stops.")}
	}
	e, variance := coefficient(&m.Search, j, f.confidenceLevel()), "I⁻¹ gives SE = √"+num(m.Search.Covariance.At(j, j))
	if m.DF() == 1 {
		variance = "SE = 1/√I = 1/√" + num(m.Search.Last().Information.At(0, 0))
	}
	lines := []Line{say("The slope is 0: this is the top, and its sharpness gives the error."), result("β = %s", significant(e.Value, 4)), working("%s = %s", variance, num(e.StdErr))}
	symbol, sign := "", 1.0
	switch first := fit.family.Parameters()[0]; {
	case j == 0 && first.Range == dist.Positive:
		symbol, sign = first.Symbol, when(fit.family == dist.Gompertz, 1.0, -1)
	case m.Names[j] == "Log(scale)":
		symbol = "σ"
	case m.Names[j] == "Log(shape)":
		symbol = "k"
	case j > 0 && j <= len(m.Kept) && !fit.family.WholeLine():
		symbol = "ratio"
	}
	if value := math.Exp(sign * e.Value); symbol != "" {
		lines = append(lines, working("%s = exp(%sβ) = %s; by the delta method its SE is %[3]s × %s = %s", symbol, when(sign < 0, "−", ""), num(value), num(e.StdErr), num(value*e.StdErr)).optional())
	}
	return lines
}
