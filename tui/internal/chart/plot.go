package chart

import (
	"math"
	"slices"

	"github.com/riskset/riskset/model"
	"github.com/riskset/riskset/tui/internal/canvas"
)

// A plot is the area inside the axes, with the one scale through which all is clipped.
type plot struct {
	canvas.Canvas
	chart model.Chart
	y     scale
	// fine draws step curves in braille, as they have more steps than rows could show.
	fine bool
	dots *dotLayer
}

// mostBoxSteps is the most steps with which curves of box lines stay whole where they cross.
const mostBoxSteps = 30

func newPlot(c canvas.Canvas, chart model.Chart, y scale) *plot {
	p := &plot{Canvas: c, chart: chart, y: y, dots: newDotLayer(c)}
	var longest, curves int
	var shaded, smooth bool
	for _, s := range chart.Series {
		if s.Shape == model.Steps {
			longest, curves = max(longest, len(within(s.X, chart.X.Min, chart.X.Max))), curves+1
		}
		shaded, smooth = shaded || s.Shape == model.Band || s.Shape == model.Boxes, smooth || s.Shape == model.Smooth && s.Label != ""
	}
	// Braille is lost in shading, and two curves of it differ only if their colours do.
	distinct := c.Colours != canvas.NoColour && (!smooth || curves == 1) || curves == 1 && !smooth
	p.fine = !c.ASCII && longest > min(2*c.H, mostBoxSteps) && !shaded && distinct
	return p
}

// within is the part of a sorted list in [low, high].
func within(sorted []float64, low, high float64) []float64 {
	first, _ := slices.BinarySearch(sorted, low)
	end, _ := slices.BinarySearch(sorted, math.Nextafter(high, math.Inf(1)))
	return sorted[first:max(first, end)]
}

// across is the fractional column of a value.
func (p *plot) across(x float64) float64 { return p.chart.X.Share(x) * float64(p.W-1) }

// value is the inverse of across, held within the axis.
func (p *plot) value(column float64) float64 {
	return p.chart.X.Value(min(1, max(0, column/float64(p.W-1))))
}

// nearest rounds to a cell, bringing anything far outside, or undefined, to just outside.
func nearest(position float64, size int) int {
	if math.IsNaN(position) {
		return -1
	}
	return int(math.Round(min(float64(size), max(-1, position))))
}

func (p *plot) column(x float64) int { return nearest(p.across(x), p.W) }

func (p *plot) row(y float64) int { return nearest(p.y.row(y), p.H) }

// reach is the cursor's column, past which a followed series is dim.
func (p *plot) reach() int {
	if p.chart.Cursor == nil {
		return p.W
	}
	return p.column(p.chart.Cursor.X)
}

func (p *plot) withheld(x float64) bool {
	return p.chart.Withheld && p.chart.Cursor != nil && x > p.chart.Cursor.X
}

func (p *plot) style(s model.Series, column int) canvas.Style {
	return canvas.Style{Ink: canvas.GroupInk(s.Colour), Faint: s.Faint || s.Followed && column > p.reach()}
}

// sample reads a curve at the right edge of a cell, so that a jump is drawn in the cell nearest to it.
// Where the curve ends inside the cell, it reads its last value.
func (p *plot) sample(s model.Series, at func(float64) float64, column, halfWidth float64) float64 {
	low, high := p.value(column-halfWidth), p.value(column+halfWidth)
	if p.withheld(low) {
		return math.NaN()
	}
	if p.withheld(high) {
		high = p.chart.Cursor.X
	}
	y := at(high)
	if jumps := within(s.X, low, high); math.IsNaN(y) && len(jumps) > 0 {
		return at(jumps[len(jumps)-1])
	}
	return y
}

func (p *plot) draw() {
	// Shading lies under dots, and dots under lines; the followed curve is on top.
	for _, s := range p.chart.Series {
		switch s.Shape {
		case model.Band:
			p.band(s)
		case model.Boxes:
			p.boxes(s)
		}
	}
	series := slices.Clone(p.chart.Series)
	slices.SortStableFunc(series, func(a, b model.Series) int { return rank(a) - rank(b) })
	for _, s := range series {
		switch {
		case s.Shape == model.Smooth && s.Faint && s.Label == "" && p.row(s.At(p.chart.X.Min)) == p.H-1 && p.row(s.At(p.chart.X.Max)) == p.H-1:
			// The axis itself is this guide.
		case s.Shape == model.Smooth, s.Shape == model.Steps && p.fine:
			p.trace(s)
		case s.Shape == model.Dots && !p.sparse(s):
			p.cloud(s)
		}
	}
	p.dots.paint()
	for _, s := range series {
		if s.Shape == model.Steps && !p.fine {
			p.staircase(s)
		}
	}
	for _, s := range series {
		switch {
		case s.Shape == model.Ticks:
			p.censorMarks(s)
		case s.Shape == model.Dots && p.sparse(s):
			p.points(s)
		case s.Shape == model.Segments:
			p.segments(s)
		case s.Shape == model.Bars:
			p.bars(s)
		}
	}
	p.tags()
	p.endLabels()
	p.cursor()
}

func rank(s model.Series) int {
	switch {
	case s.Faint:
		return 0
	case s.Followed:
		return 2
	}
	return 1
}

// sparse reports whether a scatter has few enough points to give each a whole cell.
func (p *plot) sparse(s model.Series) bool { return len(s.Points) <= 60 }

func (p *plot) cursor() {
	at := p.chart.Cursor
	if at == nil {
		return
	}
	column := p.column(at.X)
	if len(p.chart.Y.Names) > 0 && (column < 0 || column >= p.W) {
		return
	}
	if row := p.row(at.Y); row >= 0 && row < p.H {
		p.Put(column, row, p.Pick('●', '@'), canvas.Style{Bold: true})
	} else {
		p.Put(column, p.H-1, p.Pick('▲', '^'), canvas.Style{Bold: true})
	}
}
