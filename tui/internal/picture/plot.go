package picture

import (
	"math"
	"slices"
	"sort"

	"github.com/riskset/riskset/model"
)

// A plot is the area inside the axes, with the one scale through which all is placed and clipped.
type plot struct {
	model.Chart
	// frame is bounded by the axes. Their ranges span inner, so that no curve lies on an axis.
	frame, inner rectangle
	markSize     float64
}

// far bounds a share of an axis, so that the arithmetic of clipping cannot overflow.
const far = 1e6

func (p *plot) across(x float64) float64 {
	return p.inner.left + min(far, max(-far, p.X.Share(x)))*(p.inner.right-p.inner.left)
}

func (p *plot) down(y float64) float64 {
	share := min(far, max(-far, p.Y.Share(y)))
	if len(p.Y.Names) == 0 {
		share = 1 - share
	}
	return p.inner.top + share*(p.inner.bottom-p.inner.top)
}

func (p *plot) place(at model.Point) point { return point{p.across(at.X), p.down(at.Y)} }

// inView is the part of a sorted list that lies on the X axis.
func inView(sorted []float64, axis model.Axis) []float64 {
	first := sort.SearchFloat64s(sorted, axis.Min)
	end := sort.SearchFloat64s(sorted, math.Nextafter(axis.Max, math.Inf(1)))
	return sorted[first:max(first, end)]
}

// A sample is a place on the X axis, and where to read a curve's height for it.
// They differ at a jump, which has a height on either side.
type sample struct{ x, read float64 }

// slivers is how finely the X axis is cut. Each is about as wide as a dot of the PNG.
const slivers = 1600

func (p *plot) samples(s model.Series) (samples []sample) {
	if s.Shape == model.Smooth || len(s.X) == 0 {
		for i := range slivers + 1 {
			x := p.X.Value(float64(i) / slivers)
			samples = append(samples, sample{x, x})
		}
		return samples
	}
	from := p.X.Min
	for _, to := range append(p.thinned(inView(s.X, p.X)), p.X.Max) {
		between := from + (to-from)/2
		samples = append(samples, sample{from, from}, sample{from, between}, sample{to, between})
		from = to
	}
	return append(samples, sample{from, from})
}

// thinned keeps the first and the last jump in each sliver.
func (p *plot) thinned(jumps []float64) (kept []float64) {
	for len(jumps) > 0 {
		end := p.X.Value(p.X.Share(jumps[0]) + 1.0/slivers)
		n := max(1, sort.SearchFloat64s(jumps, end))
		kept, jumps = append(kept, jumps[0], jumps[n-1]), jumps[n:]
	}
	return slices.Compact(kept)
}

// curve breaks where the series is undefined or infinite.
func (p *plot) curve(s model.Series) (lines []path) {
	var run path
	end := func() { lines, run = append(lines, p.frame.clip(run.simplified())...), nil }
	for _, at := range p.samples(s) {
		y := s.At(at.read)
		if place := p.place(model.Point{X: at.x, Y: y}); place.undefined() || math.IsInf(y, 0) {
			end()
		} else {
			run = append(run, place)
		}
	}
	end()
	return lines
}

func (p *plot) band(s model.Series) (outlines []path) {
	var lower, upper path
	end := func() {
		if len(lower) > 1 {
			slices.Reverse(upper)
			outlines = append(outlines, slices.Concat(lower.simplified(), upper.simplified()))
		}
		lower, upper = nil, nil
	}
	for _, at := range p.samples(s) {
		low, high := p.place(model.Point{X: at.x, Y: s.At(at.read)}), p.place(model.Point{X: at.x, Y: s.Upper(at.read)})
		if low.undefined() || high.undefined() {
			end()
		} else {
			lower, upper = append(lower, p.frame.nearest(low)), append(upper, p.frame.nearest(high))
		}
	}
	end()
	return outlines
}

// mostCensorings is as many as are marked on one curve: more would bury it.
const mostCensorings = 600

func markedCensorings(s model.Series, axis model.Axis) []float64 {
	if times := inView(s.X, axis); len(times) <= mostCensorings {
		return times
	}
	return nil
}

func (p *plot) censorTicks(s model.Series) (strokes []path) {
	for _, x := range markedCensorings(s, p.X) {
		if at := p.place(model.Point{X: x, Y: s.At(x)}); p.frame.holds(at) {
			strokes = append(strokes, censorTick(at))
		}
	}
	return strokes
}

func (p *plot) boxes(s model.Series) (outlines []path) {
	for _, box := range s.Segments {
		a, b := p.frame.nearest(p.place(box.From)), p.frame.nearest(p.place(box.To))
		if !a.undefined() && !b.undefined() {
			outlines = append(outlines, rectangle{min(a.x, b.x), min(a.y, b.y), max(a.x, b.x), max(a.y, b.y)}.outline())
		}
	}
	return outlines
}

func (p *plot) dots(s model.Series, l look) (outlines []path) {
	radius := min(dotRadius, max(0.9, 20/math.Sqrt(float64(len(s.Points)))))
	for _, point := range s.Points {
		if at := p.place(point); p.frame.holds(at) {
			outlines = append(outlines, l.dot(at, radius))
		}
	}
	return outlines
}

const (
	dotRadius = 2.2
	barWidth  = 3
)

func (p *plot) bars(s model.Series) (spikes []path) {
	for _, point := range s.Points {
		if point.Y != 0 {
			spikes = append(spikes, p.line(model.Point{X: point.X, Y: max(0, p.Y.Min)}, point)...)
		}
	}
	return spikes
}

func (p *plot) line(from, to model.Point) []path {
	a, b := p.place(from), p.place(to)
	if a == b || a.undefined() || b.undefined() {
		return nil
	}
	return p.frame.clip(path{a, b})
}

func (p *plot) segments(on surface, s model.Series, l look) {
	var lines []path
	for _, segment := range s.Segments {
		lines = append(lines, p.line(segment.From, segment.To)...)
	}
	on.stroke(l.pen, lines...)
	for _, segment := range s.Segments {
		if at := p.place(segment.To); p.frame.holds(at) {
			l.mark(on, segment.End, at, p.markSize)
		}
	}
}

// shade draws the bands and boxes, which lie beneath all else.
func (p *plot) shade(on surface) {
	for _, s := range p.Series {
		switch s.Shape {
		case model.Band:
			on.fill(lookOf(s, p.Series).ink, p.band(s)...)
		case model.Boxes:
			on.fill(lookOf(s, p.Series).ink, p.boxes(s)...)
		}
	}
}

func (p *plot) draw(on surface, series []model.Series) {
	for _, s := range series {
		switch l := lookOf(s, p.Series); s.Shape {
		case model.Steps, model.Smooth:
			on.stroke(l.pen, p.curve(s)...)
		case model.Ticks:
			on.stroke(l.tickPen(), p.censorTicks(s)...)
		case model.Dots:
			on.fill(l.ink, p.dots(s, l)...)
		case model.Segments:
			p.segments(on, s, l)
		case model.Bars:
			on.stroke(pen{ink: l.ink, width: barWidth}, p.bars(s)...)
		}
	}
}

// tagPlaces finds a place on each tagged curve that is clear of the other tags, as far to the right as may be.
func (p *plot) tagPlaces(visit func(s model.Series, at point)) {
	const (
		places    = 30
		clearance = 2.5 * tagRadius
	)
	var taken []point
	for _, s := range p.Series {
		for i := places - 1.0; i > 0 && s.Tag != "" && s.At != nil; i-- {
			x := p.X.Value(i / places)
			at := p.place(model.Point{X: x, Y: s.At(x)})
			if p.inner.holds(at) && !slices.ContainsFunc(taken, func(q point) bool { return math.Hypot(at.x-q.x, at.y-q.y) < clearance }) {
				taken = append(taken, at)
				visit(s, at)
				break
			}
		}
	}
}
