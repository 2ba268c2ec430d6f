package chart

import (
	"image"
	"math"
	"slices"

	"github.com/NimbleMarkets/ntcharts/canvas/graph"
	"github.com/NimbleMarkets/ntcharts/canvas/runes"

	"github.com/riskset/riskset/model"
	"github.com/riskset/riskset/tui/internal/canvas"
)

// A dotLayer has two dots across and four down in each cell. It is painted in braille, or in
// 7 bits as the one of ' - . that lies nearest to the dots.
type dotLayer struct {
	canvas canvas.Canvas
	cells  map[image.Point]dotCell
}

type dotCell struct {
	dots   runes.PatternDots
	style  canvas.Style
	ascii  rune
	fitted bool
}

func newDotLayer(c canvas.Canvas) *dotLayer { return &dotLayer{c, map[image.Point]dotCell{}} }

// dotNumbers gives braille's numbering of the dots, by column and row.
var dotNumbers = [2][4]int{{0, 1, 2, 6}, {3, 4, 5, 7}}

// dashes are the patterns along a line, a character for each dot.
var dashes = []string{"#", "####..", "#..", "#####..#..", "##..", "########..."}

// dashOf leaves a lettered curve solid, as several dashed ones read as noise at this size.
func dashOf(s model.Series) int {
	if s.Tag != "" {
		return 0
	}
	return s.Dash % len(dashes)
}

func (l *dotLayer) set(at image.Point, style canvas.Style, s model.Series) {
	if at.X < 0 || at.Y < 0 || at.X >= 2*l.canvas.W || at.Y >= 4*l.canvas.H {
		return
	}
	place := image.Pt(at.X/2, at.Y/4)
	cell := l.cells[place]
	// A cell has one colour. A fitted curve keeps every other one that it shares, so that a good fit is not hidden.
	if !cell.fitted || s.Tag != "" || place.X%2 == 0 {
		cell.style, cell.ascii, cell.fitted = style, asciiDot(s, at.Y%4), s.Tag != ""
	}
	cell.dots[dotNumbers[at.X%2][at.Y%4]] = true
	l.cells[place] = cell
}

// asciiDot follows a curve within its cell. Curves that have a name and no letter differ by glyph instead.
func asciiDot(s model.Series, height int) rune {
	if s.Tag == "" && s.Colour != model.Neutral && (s.Colour > 0 || s.Label != "") {
		return rune("*o#%&"[s.Colour%5])
	}
	return rune("''.."[height])
}

func (l *dotLayer) line(from, to image.Point, style canvas.Style, s model.Series) {
	pattern := dashes[dashOf(s)]
	steep := abs(to.Y-from.Y) > 2*abs(to.X-from.X)
	for _, at := range graph.GetLinePoints(from, to) {
		along := at.X
		if steep {
			along = at.Y
		}
		if pattern[abs(along)%len(pattern)] == '#' {
			l.set(at, style, s)
		}
	}
}

func abs(x int) int { return max(x, -x) }

func (l *dotLayer) paint() {
	for place, cell := range l.cells {
		l.canvas.Put(place.X, place.Y, l.canvas.Pick(runes.BraillePatternFromPatternDots(cell.dots), cell.ascii), cell.style)
	}
	clear(l.cells)
}

func (p *plot) dotRow(y float64) int { return nearest(4*p.y.row(y)+1.49, 4*p.H) }

func (p *plot) dot(point model.Point) image.Point {
	return image.Pt(nearest(2*p.across(point.X)+0.49, 2*p.W), p.dotRow(point.Y))
}

// dotColumn is the fractional column of a dot's middle.
func dotColumn(x int) float64 { return (float64(x) - 0.5) / 2 }

// trace draws a curve dot by dot.
func (p *plot) trace(s model.Series) {
	var previous image.Point
	joined := false
	// Among fitted curves, a smooth estimate is drawn twice as thick.
	thick := s.Shape == model.Smooth && s.Tag == "" && !s.Faint && s.Colour != model.Neutral && !p.ASCII &&
		slices.ContainsFunc(p.chart.Series, func(other model.Series) bool { return other.Tag != "" })
	for x := range 2 * p.W {
		y := p.sample(s, s.At, dotColumn(x), 0.25)
		if math.IsNaN(y) || math.IsInf(y, 0) {
			joined = false
			continue
		}
		at := image.Pt(x, p.dotRow(y))
		if !joined {
			previous = at
		} else if s.Shape == model.Steps {
			previous.X = x
		}
		p.dots.line(previous, at, p.style(s, x/2), s)
		if above := image.Pt(0, -1); thick {
			p.dots.line(previous.Add(above), at.Add(above), p.style(s, x/2), s)
		}
		previous, joined = at, true
	}
}

func (p *plot) cloud(s model.Series) {
	for _, point := range s.Points {
		if at := p.dot(point); !p.withheld(point.X) {
			p.dots.set(at, p.style(s, at.X/2), s)
		}
	}
}
