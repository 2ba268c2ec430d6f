package chart

import (
	"math"

	"github.com/NimbleMarkets/ntcharts/canvas/runes"

	"github.com/riskset/riskset/model"
	"github.com/riskset/riskset/tui/internal/canvas"
)

// A pen is the glyphs of a line: level, upright, and the corners ┐ └ ┘ ┌.
type pen [6]rune

var (
	thinPen  = pen{runes.LineHorizontal, runes.LineVertical, runes.LineDownLeft, runes.LineUpRight, runes.LineUpLeft, runes.LineDownRight}
	heavyPen = penOf("━┃┓┗┛┏")
	// Without colour, groups differ by pen.
	pens      = []pen{thinPen, heavyPen, penOf("═║╗╚╝╔"), penOf("╌╎╮╰╯╭"), penOf("╍╏┓┗┛┏"), penOf("┈┊╮╰╯╭")}
	asciiPens = []pen{penOf("-|.''."), penOf("=|.''."), penOf("~:.''."), penOf("######"), penOf("%%%%%%"), penOf("&&&&&&")}
)

func penOf(glyphs string) pen { return pen([]rune(glyphs)) }

func penFor(face canvas.Face, s model.Series) pen {
	index := 0
	if face.Colours == canvas.NoColour || face.ASCII {
		index = max(0, s.Colour)
	}
	if face.ASCII {
		return asciiPens[(index+2*s.Dash)%len(asciiPens)]
	}
	if s.Dash > 0 {
		index = 3 + (index+s.Dash-1)%3
	}
	return pens[index%len(pens)]
}

func (p *plot) staircase(s model.Series) {
	previous := s.At(p.chart.X.Min)
	for column := range p.W {
		glyphs := penFor(p.Face, s)
		if glyphs == thinPen && p.Colours != canvas.NoColour && s.Followed && column <= p.reach() {
			glyphs = heavyPen
		}
		y := p.sample(s, s.At, float64(column), 0.5)
		from, to, style := p.row(previous), p.row(y), p.style(s, column)
		switch {
		case math.IsNaN(y):
		case math.IsNaN(previous) || math.IsInf(previous, 0) || from == to:
			p.Put(column, to, glyphs[0], style)
		case math.IsInf(y, 0):
		default:
			for row := min(from, to); row <= max(from, to); row++ {
				p.Put(column, row, glyphs[1], style)
			}
			if from < to {
				p.Put(column, from, glyphs[2], style)
				p.Put(column, to, glyphs[3], style)
			} else {
				p.Put(column, from, glyphs[4], style)
				p.Put(column, to, glyphs[5], style)
			}
		}
		previous = y
	}
}

// marked lists the columns that get a censor mark. Many marks keep apart, so that the curve shows
// between them, and so many that they say nothing are left out.
func (p *plot) marked(s model.Series) []int {
	times := within(s.X, p.chart.X.Min, p.chart.X.Max)
	if len(times) > 2*p.W {
		return nil
	}
	var columns []int
	for _, x := range times {
		crowded := len(times) > p.W/5 && len(columns) > 0 && p.column(x)-columns[len(columns)-1] < 3
		if !p.withheld(x) && !crowded {
			columns = append(columns, p.column(x))
		}
	}
	return columns
}

func (p *plot) censorMarks(s model.Series) {
	for _, column := range p.marked(s) {
		style := p.style(s, column)
		style.Bold = true
		p.Put(column, p.row(p.sample(s, s.At, float64(column), 0.5)), '+', style)
	}
}

func shading(face canvas.Face, s model.Series) rune {
	if s.Shape == model.Boxes {
		return face.Pick('▒', ':')
	}
	return face.Pick('░', ':')
}

func (p *plot) shade(s model.Series, column, from, to int) {
	glyph := shading(p.Face, s)
	for row := min(from, to); row <= max(from, to); row++ {
		style := canvas.Style{Ink: canvas.GroupInk(s.Colour), Faint: s.Shape == model.Boxes, Wash: s.Shape == model.Band}
		if s.Shape == model.Band && !p.Blank(column, row) {
			style.Ink = canvas.Muted // where bands overlap, they belong to no one group
		}
		if s.Shape == model.Boxes || row < p.H-1 {
			p.Put(column, row, glyph, style)
		}
	}
}

func (p *plot) band(s model.Series) {
	for column := range p.W {
		low, high := p.sample(s, s.At, float64(column), 0.5), p.sample(s, s.Upper, float64(column), 0.5)
		if !math.IsNaN(low) && !math.IsNaN(high) && low != high {
			p.shade(s, column, p.row(low), p.row(high))
		}
	}
}

func (p *plot) boxes(s model.Series) {
	for _, box := range s.Segments {
		if math.IsNaN(box.From.Y) || math.IsNaN(box.To.Y) {
			continue
		}
		for column := p.column(box.From.X); column <= p.column(box.To.X); column++ {
			p.shade(s, column, p.row(box.From.Y), p.row(box.To.Y))
		}
	}
}

func (p *plot) points(s model.Series) {
	for _, point := range s.Points {
		if column := p.column(point.X); !p.withheld(point.X) {
			p.Put(column, p.row(point.Y), pointGlyph(p.Face, s), p.style(s, column))
		}
	}
}

func pointGlyph(face canvas.Face, s model.Series) rune {
	glyphs := []rune("•◦▪▫×")
	if face.ASCII {
		glyphs = []rune("ox*#%")
	}
	if face.Colours != canvas.NoColour {
		return glyphs[0]
	}
	return glyphs[max(0, s.Colour)%len(glyphs)]
}

func markGlyph(face canvas.Face, mark model.Mark) rune {
	switch mark {
	case model.EventMark:
		return face.Pick('×', 'x')
	case model.CensorMark:
		return '+'
	}
	return face.Pick('■', '#')
}

func (p *plot) segments(s model.Series) {
	glyphs := penFor(p.Face, s)
	for _, segment := range s.Segments {
		if math.IsNaN(segment.From.X + segment.From.Y + segment.To.X + segment.To.Y) {
			continue
		}
		x0, y0, x1, y1 := p.column(segment.From.X), p.row(segment.From.Y), p.column(segment.To.X), p.row(segment.To.Y)
		if len(p.chart.Y.Names) > 0 && y0 == y1 && (y0 < p.y.top || y0 >= p.H-1) {
			continue // a name that is on another page
		}
		switch {
		case segment.From == segment.To:
		case y0 == y1:
			for x := min(x0, x1); x <= max(x0, x1); x++ {
				p.Put(x, y0, glyphs[0], p.style(s, x))
			}
		case x0 == x1:
			for y := min(y0, y1); y <= max(y0, y1); y++ {
				if !s.Faint || p.Blank(x0, y) {
					p.Put(x0, y, glyphs[1], p.style(s, x0))
				}
			}
		default:
			p.dots.line(p.dot(segment.From), p.dot(segment.To), p.style(s, x0), s)
			p.dots.paint()
		}
		if segment.End != model.NoMark {
			p.Put(x1, y1, markGlyph(p.Face, segment.End), p.style(s, x1))
		}
	}
}

func (p *plot) bars(s model.Series) {
	floor := p.y.row(max(0, p.y.axis.Min))
	for _, point := range s.Points {
		if point.Y == 0 || math.IsNaN(point.Y) || p.withheld(point.X) {
			continue
		}
		column, top, base := p.column(point.X), p.row(point.Y), nearest(floor, p.H)
		for row := min(top, base); row <= max(top, base); row++ {
			p.Put(column, row, barGlyph(p.Face, s), p.style(s, column))
		}
	}
}

func barGlyph(face canvas.Face, s model.Series) rune {
	if face.Colours == canvas.NoColour && s.Colour%2 == 1 {
		return face.Pick('▒', ':')
	}
	return face.Pick('█', '#')
}
