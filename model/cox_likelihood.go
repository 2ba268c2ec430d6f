package model

import (
	"fmt"
	"math"
	"slices"
	"sort"
	"strings"

	"github.com/riskset/riskset/stats"
	"github.com/riskset/riskset/stats/cox"
)

// trialRatio reads --hr. The ratio is 0 when there is none, and the name empty when it suits any coefficient.
func (o coxOptions) trialRatio() (name string, ratio float64, err error) {
	if o.trial == "" {
		return "", 0, nil
	}
	at := strings.LastIndex(o.trial, "=")
	ratio, err = positive.parse(o.trial[at+1:])
	return o.trial[:max(0, at)], ratio, err
}

// A ratioScale is the stretch of one coefficient over which its likelihood is worth looking at.
type ratioScale struct {
	j int
	// per is the change in the column that ratios are for: 1, unless its units are awkward.
	per float64
	// top and width are the estimate and its standard error with the others held, both times per.
	top, width float64
}

func (c *coxAnalysis) ratioScale(j int) ratioScale {
	m := c.model
	beta, width := m.Last().Estimate[j], 1/math.Sqrt(m.Last().Information.At(j, j))
	if m.Unbounded[j] || !(width > 0 && width < 1e300) {
		// There is no top, so the view is of the climb from 0.
		width = 1 / math.Sqrt(m.Iterations[0].Information.At(j, j))
		beta = math.Copysign(3*width, beta)
	}
	per := readableStep(stats.Estimate{Value: beta, StdErr: width})
	return ratioScale{j, per, beta * per, width * per}
}

// window is the log ratios to draw: some standard errors each way, no effect if that is near, and also.
func (s ratioScale) window(also float64) (low, high float64) {
	low, high = min(s.top-3*s.width, also), max(s.top+3*s.width, also)
	if math.Abs(s.top) < 5*s.width {
		low, high = min(low, -s.width/4), max(high, s.width/4)
	}
	return low, high
}

// stops are the log ratios that keys move through: powers of 2 where the data are few, so that
// the sums can be done by hand, and otherwise short decimals half a standard error apart.
func (s ratioScale) stops() []float64 {
	low, high := s.window(s.top)
	stops := []float64{s.top, 0}
	step, digits := s.width/2, max(2, 1+int(math.Ceil(-math.Log10(s.width/2))))
	if s.width > 0.7 {
		step, digits = math.Ln2, 15
	}
	for k := math.Ceil(low / step); k*step <= high && len(stops) < 100; k++ {
		stops = append(stops, math.Log(toDigits(math.Exp(k*step), min(digits, 15))))
	}
	slices.Sort(stops)
	return slices.Compact(stops)
}

// trial is the log ratio that a state asks for, or else the top.
func (c *coxAnalysis) trial(state State, s ratioScale) float64 {
	if name, ratio, _ := state.cox.trialRatio(); ratio > 0 && (name == "" || name == c.name(s.j)) {
		return math.Log(ratio)
	}
	return s.top
}

func (c *coxAnalysis) trialKnob(scale ratioScale) *knob {
	return &knob{label: c.ratioName(), turn: func(s *State, _, by int) error {
		stops, now := scale.stops(), c.trial(*s, scale)
		at := sort.SearchFloat64s(stops, now-1e-9*scale.width)
		if by > 0 && (at == len(stops) || stops[at] > now+1e-9*scale.width) {
			at--
		}
		next := stops[clamp(at+by, 0, len(stops)-1)]
		if s.cox.trial = ""; next != scale.top {
			s.cox.trial = when(len(c.model.Kept) > 1, c.name(scale.j)+"=", "") + literal(tidy(math.Exp(next)))
		}
		return nil
	}}
}

// ratioLabel is "HR for age", with the step where that is not 1.
func (c *coxAnalysis) ratioLabel(s ratioScale) string {
	return c.ratioHead() + " for " + when(s.per == 1, "", plain(s.per)+" of ") + c.name(s.j)
}

// A likelihoodCurve is the likelihood along one coefficient, between points at which it was computed.
type likelihoodCurve struct {
	ratioScale
	points []cox.Point
}

func (c *coxAnalysis) likelihoodCurve(s ratioScale, low, high float64) (likelihoodCurve, error) {
	type key struct {
		fit       coxKey
		j         int
		low, high float64
	}
	points, err := remember(&c.d.memo, key{c.fitKey(c.regression), s.j, low, high}, func() ([]cox.Point, error) {
		// A large sample's curve is nearly a parabola, and each point is dear.
		values := make([]float64, when(c.d.sample.Len() > 20_000 || c.model.Ties == cox.Exact && c.d.sample.Len() > 1000, 5, 41))
		for i := range values {
			values[i] = (low + (high-low)*float64(i)/float64(len(values)-1)) / s.per
		}
		return c.model.Slice(c.ctx, s.j, values)
	})
	return likelihoodCurve{s, points}, err
}

// at joins neighbouring points by the cubic that matches their values and slopes.
func (l likelihoodCurve) at(beta float64) cox.Point {
	i := clamp(sort.Search(len(l.points), func(i int) bool { return l.points[i].Beta > beta }), 1, len(l.points)-1)
	a, b := l.points[i-1], l.points[i]
	h := b.Beta - a.Beta
	u := (beta - a.Beta) / h
	cubic := func(y0, slope0, y1, slope1 float64) float64 {
		return y0 + (y1-y0)*u*u*(3-2*u) + h*u*(1-u)*((1-u)*slope0-u*slope1)
	}
	return cox.Point{Beta: beta, LogLik: cubic(a.LogLik, a.Score, b.LogLik, b.Score),
		Score: cubic(a.Score, -a.Information, b.Score, -b.Information), Information: a.Information + u*(b.Information-a.Information)}
}

// A likelihoodView is one way to look at the likelihood.
type likelihoodView struct {
	name, title string
	y           Axis
	of          func(cox.Point) float64
}

const logLikView = 1

func (c *coxAnalysis) likelihoodViews() []likelihoodView {
	power := math.Ceil(-c.model.Last().LogLik / math.Ln10)
	scaled := "L × " + when(power <= 4, plain(math.Pow(10, power)), fmt.Sprintf("1e%.0f", power))
	return []likelihoodView{
		{"likelihood", "Likelihood, " + scaled, amountAxis(scaled), func(p cox.Point) float64 { return math.Exp(p.LogLik + power*math.Ln10) }},
		logLikView: {"loglik", "log L", Axis{Label: "log L"}, func(p cox.Point) float64 { return p.LogLik }},
		{"slope", "Slope of log L: the score U", Axis{Label: "score"}, func(p cox.Point) float64 { return p.Score }},
		{"curvature", "Curvature of log L: the information I", amountAxis("information"), func(p cox.Point) float64 { return p.Information }},
	}
}

// likelihoodChart draws a view between two log ratios. mark adds what the row is about.
func (c *coxAnalysis) likelihoodChart(s ratioScale, view likelihoodView, low, high float64, mark func(chart *Chart, curve likelihoodCurve, row int)) chartSource {
	return chartSource{view.name, func() (drawing, error) {
		curve, err := c.likelihoodCurve(s, low, high)
		return func(row int) Chart {
			chart := Chart{
				Title: facts(view.title, when(len(c.model.Kept) > 1, "others at their estimates", "")),
				X:     Axis{Label: c.ratioLabel(s), Log: true, Min: math.Exp(low), Max: math.Exp(high)}, Y: view.y,
				Series: []Series{{Shape: Smooth, At: func(ratio float64) float64 { return view.of(curve.at(math.Log(ratio) / s.per)) }}},
			}
			if view.name == "slope" {
				chart.Series = append([]Series{guide(0)}, chart.Series...)
			}
			mark(&chart, curve, row)
			return chart
		}, err
	}}
}

// place puts a coefficient's value on a likelihood chart.
func (s ratioScale) place(beta, y float64) Point { return Point{math.Exp(beta * s.per), y} }

// testGeometry shows what each of the three tests measures on the log-likelihood of one coefficient.
func (c *coxAnalysis) testGeometry() chartSource {
	s, start, top := c.ratioScale(0), c.model.Iterations[0], c.model.Last()
	low, high := min(-s.width/2, s.top-1.5*s.width), max(s.width/2, s.top+1.5*s.width)
	return c.likelihoodChart(s, c.likelihoodViews()[logLikView], low, high, func(chart *Chart, _ likelihoodCurve, row int) {
		reach := top.Estimate[0] / 2
		measures := []Series{
			{Label: "the rise", Segments: []Segment{{From: s.place(top.Estimate[0], start.LogLik), To: s.place(top.Estimate[0], top.LogLik)}}},
			{Label: "the distance", Segments: []Segment{{From: s.place(0, start.LogLik), To: s.place(top.Estimate[0], start.LogLik)}}},
			{Label: "the slope at HR = 1", Segments: []Segment{{From: s.place(0, start.LogLik), To: s.place(reach, start.LogLik+reach*start.Score[0])}}},
		}
		measure := measures[when(row < len(measures), row, 1)]
		measure.Shape, measure.Colour = Segments, 1
		measure.Label = strings.Replace(measure.Label, "HR", c.ratioHead(), 1)
		chart.Series = append(chart.Series, measure)
	})
}

func (c *coxAnalysis) newtonWalk(j int) (walk, error) {
	path, s := c.model.Iterations, c.ratioScale(j)
	low, high := s.window(0)
	var charts []chartSource
	for _, view := range c.likelihoodViews()[logLikView:] {
		charts = append(charts, c.likelihoodChart(s, view, low, high, func(chart *Chart, _ likelihoodCurve, row int) {
			visited := mapped(path[:row+1], func(at stats.Iteration) Point {
				return s.place(at.Estimate[j], view.of(cox.Point{LogLik: at.LogLik, Score: at.Score[j], Information: at.Information.At(j, j)}))
			})
			chart.Series, chart.Cursor = append(chart.Series, Series{Label: "iterations", Shape: Dots, Colour: 1, Points: visited}), &visited[row]
		}))
	}
	w := newtonWalk(path, j, c.name(j), c.method(), func() []Line { return c.newtonEnd(j) })
	w.charts = charts
	return w, nil
}

func (c *coxAnalysis) newtonEnd(j int) []Line {
	m, e := c.model, c.estimate(j)
	switch {
	case m.Unbounded[j]:
		return []Line{say("The steps do not shrink while log L levels off: β has no finite estimate, so the search stops.")}
	case m.Stop == stats.NotConverged:
		return []Line{say("The search stops without reaching a top.")}
	}
	stdErr := working("SE = √(I⁻¹ for %s) = %s", c.name(j), num(math.Sqrt(m.Covariance.At(j, j))))
	if len(m.Kept) == 1 {
		stdErr = working("SE = 1/√I = 1/√%s = %s", num(m.Last().Information.At(0, 0)), num(math.Sqrt(m.Covariance.At(j, j))))
	}
	lines := []Line{
		say("The slope is 0, so this is the top. The sharper the curve here, the surer β is."),
		result("β = %s, %s = %s", significant(e.Value, 4), c.ratioHead(), ratioText(e.Value)), stdErr,
		working("%s limits: exp(β ± %s × SE) = %s to %s", percent(c.confidenceLevel()), num(c.conf.Z), ratioText(e.Lower), ratioText(e.Upper)).optional(),
	}
	if m.Robust != nil {
		lines = slices.Insert(lines, 3, say("The robust SE, %s, takes its place.", num(e.StdErr)))
	}
	return lines
}
