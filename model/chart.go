package model

import (
	"math"
	"slices"
)

// A Chart describes a picture as data. The terminal and the exporters draw the same one.
type Chart struct {
	// Name is the chart's word for --chart, and Title its heading, with the method.
	Name, Title string
	X, Y        Axis
	// Series are drawn in order, later ones on top.
	Series []Series
	AtRisk []RiskRow
	// Cursor marks the current step. Its Y may be NaN, to mark the time alone.
	Cursor *Point
	// Withheld hides all that lies past the cursor, while the learner predicts it.
	Withheld bool
}

// An Axis with equal Min and Max is fitted to the series before the chart is drawn.
type Axis struct {
	Label    string
	Min, Max float64
	Log      bool
	// Dates marks values that are days since 1970-01-01.
	Dates bool
	// Names makes a Y axis a list: value i is the row Names[i], counted from the top.
	Names []string

	fromZero bool // a fitted axis includes 0
	zooms    bool
}

// A Point is a place on a chart, in the units of its axes.
type Point struct{ X, Y float64 }

// A Shape says how a series is drawn.
type Shape uint8

// The shapes, with the fields of a [Series] that each uses.
const (
	Steps    Shape = iota // At, which jumps only at X
	Smooth                // At
	Band                  // At as the lower edge and Upper; X if the edges jump
	Ticks                 // a censor mark on At, at each X
	Dots                  // Points
	Segments              // Segments
	Boxes                 // Segments as the opposite corners of shaded boxes
	Bars                  // Points, as spikes from 0
)

// A Mark is the sign at the end of a segment.
type Mark uint8

// The marks.
const (
	NoMark Mark = iota
	EventMark
	CensorMark
	EstimateMark
)

// A Segment is a straight line. One whose ends are equal is its mark alone.
type Segment struct {
	From, To Point
	End      Mark
}

// Neutral is the colour of a series that belongs to no group.
const Neutral = -1

// A Series is one thing drawn. Only those with a Label enter the legend, each label once.
type Series struct {
	Label string
	// Details may follow the label, the longest first; the first that fits is used.
	Details []string
	// Tag is a letter put on the curve, to tell it from others of its colour.
	Tag   string
	Shape Shape
	// Colour counts through the palette from 0, and Dash through the line patterns; 0 is solid.
	Colour, Dash int
	// Faint marks guides and ghosts.
	Faint bool
	// Followed marks the series that the cursor walks: it is dim past the cursor.
	Followed bool
	// OfCursor marks a series that only shows where the cursor is, and is left out with it.
	OfCursor bool
	// At and Upper give NaN where there is nothing to draw.
	At, Upper func(x float64) float64
	// X is sorted.
	X        []float64
	Points   []Point
	Segments []Segment
}

// A RiskRow gives one group's number at risk under the time axis.
type RiskRow struct {
	Label   string
	Colour  int
	Focused bool
	At      func(x float64) float64
}

// A drawing makes the chart for a cursor row. It runs on every step, so it must be quick:
// slow work belongs in the load of its chartSource.
type drawing func(row int) Chart

type chartSource struct {
	name string
	load func() (drawing, error)
}

// quickChart is a chart that needs no preparation.
func quickChart(name string, draw drawing) chartSource {
	return chartSource{name, func() (drawing, error) { return draw, nil }}
}

// unitAxis is the Y axis of a probability.
func unitAxis(label string) Axis { return Axis{Label: label, Max: 1} }

// amountAxis starts at 0 and is fitted to the series.
func amountAxis(label string) Axis { return Axis{Label: label, fromZero: true} }

// guide is a faint level line.
func guide(y float64) Series {
	return Series{Shape: Smooth, Colour: Neutral, Faint: true, Dash: 2, At: func(float64) float64 { return y }}
}

// staircase is the step function that is before up to the first time, then value(i) from times[i].
// It ends at the last time.
func staircase(times []float64, before float64, value func(i int) float64) func(float64) float64 {
	return func(x float64) float64 {
		i, found := slices.BinarySearch(times, x)
		switch {
		case found:
			return value(i)
		case i == len(times) || x < 0:
			return math.NaN()
		case i == 0:
			return before
		}
		return value(i - 1)
	}
}

// mostDots bounds a scatter: more would only blacken it.
const mostDots = 4000

// scatter takes an even sample of n points.
func scatter(n int, point func(i int) Point) []Point {
	var points []Point
	for i := 0; i < n; i += 1 + n/mostDots {
		points = append(points, point(i))
	}
	return points
}

// Legend has one series for each label: groups first, then the signs, then what is laid over them.
// A label that several groups share takes the colour of none, and the details of whichever has them.
func (c Chart) Legend() []Series {
	var named []Series
	for _, s := range c.Series {
		switch i := slices.IndexFunc(named, func(other Series) bool { return other.Label == s.Label }); {
		case s.Label == "":
		case i < 0:
			named = append(named, s)
		default:
			named[i].Colour = when(named[i].Colour == s.Colour, s.Colour, Neutral)
			named[i].Details = when(len(s.Details) > 0, s.Details, named[i].Details)
		}
	}
	slices.SortStableFunc(named, func(a, b Series) int { return a.legendOrder() - b.legendOrder() })
	return named
}

func (s Series) legendOrder() int {
	switch {
	case s.Tag != "" || len(s.Details) > 0:
		return 2
	case s.Shape == Ticks || s.Shape == Boxes || s.Faint || s.Sign() != NoMark:
		return 1
	}
	return 0
}

// Sign is the mark that a series stands for, if it is made of marks alone.
func (s Series) Sign() Mark {
	if len(s.Segments) > 0 && s.Segments[0].From == s.Segments[0].To {
		return s.Segments[0].End
	}
	return NoMark
}

// Still is the chart without its cursor, for print.
func (c Chart) Still() Chart {
	c.Cursor, c.Withheld = nil, false
	c.Series = slices.DeleteFunc(slices.Clone(c.Series), func(s Series) bool { return s.OfCursor })
	return c
}

// settle applies the view to a chart and fits its open axes.
func (c Chart) settle(s State) Chart {
	if !s.band {
		c.Series = slices.DeleteFunc(slices.Clone(c.Series), func(series Series) bool { return series.Shape == Band })
	}
	c.X.fit(func(include func(float64)) {
		c.eachPoint(func(p Point) { include(p.X) })
		for _, series := range c.Series {
			if len(series.X) > 0 {
				include(series.X[0])
				include(series.X[len(series.X)-1])
			}
		}
	})
	if c.X.zooms && s.view.zoom > 0 {
		c.zoom(s.view.zoom)
	}
	if len(c.Y.Names) > 0 {
		c.Y.Min, c.Y.Max = -0.5, float64(len(c.Y.Names))-0.5
	}
	c.Y.fit(c.eachHeight)
	return c
}

// zoom cuts the axis into 2^level windows and shows the cursor's, so that the chart stands still between steps.
func (c *Chart) zoom(level int) {
	windows := math.Exp2(float64(level))
	window := 0.0
	if c.Cursor != nil && c.X.Share(c.Cursor.X) > 0 {
		window = min(windows-1, math.Ceil(c.X.Share(c.Cursor.X)*windows)-1)
	}
	c.X.Min, c.X.Max = c.X.Value(window/windows), c.X.Value((window+1)/windows)
}

func (c *Chart) eachPoint(visit func(Point)) {
	for _, series := range c.Series {
		for _, p := range series.Points {
			visit(p)
		}
		for _, segment := range series.Segments {
			visit(segment.From)
			visit(segment.To)
		}
	}
}

// eachHeight visits the values that a Y axis must hold. Smooth curves are sampled away from
// the left edge, where a hazard may be unbounded.
func (c *Chart) eachHeight(include func(float64)) {
	const samples = 60
	c.eachPoint(func(p Point) { include(p.Y) })
	for _, series := range c.Series {
		if series.At == nil || series.Shape == Ticks {
			continue
		}
		for i := when(series.Shape == Smooth && !c.X.Log && c.X.Min == 0, 1, 0); i <= samples; i++ {
			x := c.X.Value(float64(i) / samples)
			include(series.At(x))
			if series.Upper != nil {
				include(series.Upper(x))
			}
		}
		// The highest step is often a short one at the end, or the last before an infinite one.
		for _, x := range series.X[max(0, len(series.X)-samples):] {
			if x >= c.X.Min && x <= c.X.Max {
				include(series.At(x))
			}
		}
	}
}

func (a *Axis) fit(values func(include func(float64))) {
	if a.Min < a.Max && !math.IsInf(a.Max-a.Min, 0) && (!a.Log || a.Min > 0) {
		return
	}
	low, high := math.Inf(1), math.Inf(-1)
	if a.fromZero && !a.Log {
		low, high = 0, 0
	}
	values(func(v float64) {
		if math.Abs(v) < 1e307 && (v > 0 || !a.Log) {
			low, high = min(low, v), max(high, v)
		}
	})
	if low > high {
		low, high = 1, 1
	}
	switch {
	case high-low > 1e-12*math.Abs(high):
	case a.Log:
		low, high = low/2, high*2
	case low == 0:
		high = 1
	default:
		low, high = low-math.Abs(low)/2, high+math.Abs(high)/2
	}
	a.Min, a.Max = low, high
}

// Share is how far along the axis a value lies: 0 at Min and 1 at Max.
func (a Axis) Share(value float64) float64 {
	if a.Log {
		return (math.Log(value) - math.Log(a.Min)) / (math.Log(a.Max) - math.Log(a.Min))
	}
	return (value - a.Min) / (a.Max - a.Min)
}

// Value is the inverse of Share.
func (a Axis) Value(share float64) float64 {
	switch {
	case share == 0:
		return a.Min
	case share == 1:
		return a.Max
	case a.Log:
		return math.Exp(math.Log(a.Min) + share*(math.Log(a.Max)-math.Log(a.Min)))
	}
	return a.Min + share*(a.Max-a.Min)
}
