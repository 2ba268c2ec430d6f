package model

import (
	"fmt"
	"math"
	"slices"

	"github.com/riskset/riskset/stats"
)

// A plotted is one group's estimate, whichever estimator made it.
type plotted struct {
	group int
	times []float64 // where it may jump
	surv  func(x float64) stats.Estimate
	// The rest are nil where the estimator has none.
	cumHaz   func(x float64) stats.Estimate
	hazard   func() *stats.SmoothedHazard
	censored []float64
	atRisk   func(x float64) float64
	// undetermined are the boxes of time and survival within which the curve is not known.
	undetermined []Segment
}

// A curvePicture draws survival curves in five views, with fitted distributions over them.
type curvePicture struct {
	survey
	method   string
	last     float64
	banded   bool
	estimate func(g int) plotted
	overlays []fitted
	// ghost gives a group's curve before a what-if, or is nil.
	ghost func(g int) (plotted, bool)
}

// A place is where the cursor stands.
type place struct {
	group int
	time  float64
	// walking dims the group's curve past the cursor.
	walking bool
	// level, if above 0, draws a guide at that survival.
	level float64
}

// A curveView is one way to look at S(t).
type curveView struct {
	name, title string
	y           Axis
	from        func(surv float64) float64 // nil for the hazard, which is no function of S
}

var curveViews = []curveView{
	{"survival", "Survival", unitAxis("survival"), func(s float64) float64 { return s }},
	{"hazard", "Hazard", amountAxis("hazard"), nil},
	{"cumhaz", "Cumulative hazard", amountAxis("cumulative hazard"), func(s float64) float64 { return -math.Log(s) }},
	{"failure", "1 − S", amountAxis("1 − survival"), func(s float64) float64 { return 1 - s }},
	{"loglog", "log(−log S)", Axis{Label: "log(−log survival)"}, func(s float64) float64 { return math.Log(-math.Log(s)) }},
}

// mostCurves is as many groups as a chart can tell apart.
const mostCurves = 8

// drawn picks the groups to draw: the first few, and the one in focus.
func drawn(groups []int, focus int) (chosen []int, remark string) {
	if len(groups) <= mostCurves {
		return groups, ""
	}
	chosen = slices.Clone(groups[:mostCurves])
	if !slices.Contains(chosen, focus) {
		chosen[mostCurves-1] = focus
	}
	return chosen, fmt.Sprintf("%d of %s groups", mostCurves, count(float64(len(groups))))
}

func (p *curvePicture) charts(at func(row int) place) []chartSource {
	var sources []chartSource
	for _, view := range curveViews {
		if view.from == nil && p.estimate(p.groups[0]).hazard == nil && len(p.overlays) == 0 {
			continue
		}
		sources = append(sources, p.chart(view, at))
	}
	return sources
}

func (p *curvePicture) chart(view curveView, at func(row int) place) chartSource {
	return chartSource{view.name, func() (drawing, error) {
		groups, _ := drawn(p.groups, at(0).group)
		for _, g := range groups { // so that no step pays for the first look at a large group
			if e := p.estimate(g); view.from == nil && e.hazard != nil {
				e.hazard()
			}
		}
		return func(row int) Chart { return p.draw(view, at(row)) }, nil
	}}
}

func (p *curvePicture) draw(view curveView, at place) Chart {
	groups, remark := drawn(p.groups, at.group)
	chart := Chart{Title: facts(view.title, p.methodIn(view, at.group), remark), X: p.d.words.timeAxis(p.last), Y: view.y}
	if view.from == nil {
		chart.Y.Label += " " + p.d.words.per()
	} else if at.level > 0 {
		chart.Series = append(chart.Series, guide(view.from(at.level)))
	}
	chart.Series = append(chart.Series, p.truth(view)...)
	for _, f := range p.overlays {
		if slices.Contains(groups, f.group) {
			chart.Series = append(chart.Series, f.series(view, when(len(p.groups) > 1, p.d.legend(f.group), ""), f.group == at.group))
		}
	}
	for _, g := range groups {
		if p.ghost != nil {
			if before, ok := p.ghost(g); ok {
				chart.Series = append(chart.Series, Series{Label: "before the edit", Shape: Smooth, Colour: Neutral, Faint: true, At: before.height(view)})
			}
		}
	}
	first := math.Inf(1)
	for _, g := range groups {
		e := p.estimate(g)
		height := e.height(view)
		chart.Series = append(chart.Series, p.seriesOf(e, view, g == at.group && at.walking)...)
		if e.atRisk != nil {
			chart.AtRisk = append(chart.AtRisk, RiskRow{p.d.legend(g), g, g == at.group, e.atRisk})
		}
		if g == at.group && !math.IsNaN(at.time) {
			chart.Cursor = &Point{at.time, height(at.time)}
		}
		if i := slices.IndexFunc(e.times[:min(2, len(e.times))], func(t float64) bool { return t > 0 }); i >= 0 {
			first = min(first, e.times[i])
		}
	}
	if view.name == "loglog" && first < p.last {
		chart.X.Log, chart.X.Min, chart.AtRisk = true, first, nil
	}
	return chart
}

func (p *curvePicture) methodIn(view curveView, g int) string {
	e, method := p.estimate(g), p.method
	switch {
	case view.from == nil && e.hazard == nil:
		return "fitted, " + p.d.words.per()
	case view.from == nil:
		return fmt.Sprintf("%s, smoothed over ±%s", p.d.words.per(), significant(e.hazard().Bandwidth, 2))
	case view.name == "cumhaz" && e.cumHaz != nil:
		return "Nelson-Aalen" + when(p.band, ", "+percent(p.confidenceLevel())+" log band", "")
	}
	return method + when(p.band && p.banded, ", "+percent(p.confidenceLevel())+" "+p.intervalName()+" band", "")
}

// in gives the estimate at x in a view's own units.
func (e plotted) in(view curveView, x float64) stats.Estimate {
	if view.name == "cumhaz" && e.cumHaz != nil {
		return e.cumHaz(x)
	}
	s := e.surv(x)
	return stats.Estimate{Value: view.from(s.Value), Lower: view.from(s.Lower), Upper: view.from(s.Upper)}
}

func (e plotted) height(view curveView) func(float64) float64 {
	switch {
	case view.from != nil:
		return func(x float64) float64 { return e.in(view, x).Value }
	case e.hazard != nil:
		return e.hazard().At
	}
	return func(float64) float64 { return math.NaN() }
}

func (p *curvePicture) seriesOf(e plotted, view curveView, followed bool) []Series {
	line := Series{Label: p.d.legend(e.group), Shape: Steps, Colour: e.group, Followed: followed, At: e.height(view), X: e.times}
	if view.from == nil {
		line.Shape, line.X = Smooth, nil
		return []Series{line}
	}
	var series []Series
	if p.banded {
		series = append(series, Series{
			Shape: Band, Colour: e.group, X: e.times,
			At:    func(x float64) float64 { return e.in(view, x).Lower },
			Upper: func(x float64) float64 { return e.in(view, x).Upper },
		})
	}
	if len(e.undetermined) > 0 {
		series = append(series, Series{Label: "undetermined", Shape: Boxes, Colour: e.group, Segments: mapped(e.undetermined, func(box Segment) Segment {
			return Segment{From: Point{box.From.X, view.from(box.From.Y)}, To: Point{box.To.X, view.from(box.To.Y)}}
		})})
	}
	series = append(series, line)
	if len(e.censored) > 0 {
		series = append(series, Series{Label: "censored", Shape: Ticks, Colour: e.group, Followed: followed, At: line.At, X: e.censored})
	}
	return series
}

func (k *kaplanMeier) picture() *curvePicture {
	p := &curvePicture{
		survey: k.survey, method: "Kaplan-Meier", last: k.lastTime(), banded: true, overlays: k.overlays,
		estimate: func(g int) plotted { return k.plot(k.d, g) },
	}
	if before := k.d.original; before != nil {
		p.last = max(p.last, before.sample.Time[before.sample.Len()-1])
		p.ghost = func(g int) (plotted, bool) { return k.plot(before, g), before.byCode[g].Subjects > 0 }
	}
	return p
}

// plot is a group's Kaplan-Meier curve, for drawing.
func (v survey) plot(d *dataset, g int) plotted {
	c := d.curves()[g]
	type bandwidth float64
	return plotted{
		group: g, times: c.Time, atRisk: d.atRisk(c.RiskTable),
		censored: recall(&d.memo, "censoring times", func() [][]float64 {
			return inParallel(d.curves(), func(c *stats.Curve) []float64 { return timesWith(c.Time, c.Censored) })
		})[g],
		surv: func(x float64) stats.Estimate {
			return c.At(when(x > c.Last(), math.NaN(), x), v.conf)
		},
		cumHaz: func(x float64) stats.Estimate { return c.CumHazAt(x, v.conf) },
		hazard: func() *stats.SmoothedHazard {
			return recall(&d.memo, bandwidth(v.curves.bandwidth), func() []*stats.SmoothedHazard {
				return inParallel(d.curves(), func(c *stats.Curve) *stats.SmoothedHazard { return c.SmoothHazard(v.curves.bandwidth) })
			})[g]
		},
	}
}

// atRisk counts the risk set for a chart. At the very start, it counts those who enter then.
func (d *dataset) atRisk(table *stats.RiskTable) func(float64) float64 {
	return func(x float64) float64 {
		return table.AtRiskAt(when(x == d.words.start && d.sample.Entry != nil, math.Nextafter(x, math.Inf(1)), x))
	}
}

// timesWith keeps the times whose count is above 0.
func timesWith(times, counts []float64) (kept []float64) {
	for i, t := range times {
		if counts[i] > 0 {
			kept = append(kept, t)
		}
	}
	return kept
}

// bandwidthKnob slides the smoothing while the hazard is on show.
func (k *kaplanMeier) bandwidthKnob(g int) *knob {
	if k.chart != "hazard" {
		return nil
	}
	return &knob{label: "smoothing", turn: func(s *State, _, by int) error {
		now := when(s.curves.bandwidth > 0, s.curves.bandwidth, k.plot(k.d, g).hazard().Bandwidth)
		last := k.curves[g].Last()
		s.curves.bandwidth = toDigits(min(2*last, max(last/500, now*math.Pow(1.25, float64(by)))), 2)
		return nil
	}}
}
