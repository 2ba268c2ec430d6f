package chart

import (
	"slices"

	"github.com/riskset/riskset/model"
	"github.com/riskset/riskset/tui/internal/canvas"
)

// A legend is the title and then the series' names, flowed over as few lines as will hold them.
type legend struct {
	title string
	lines [][]entry
}

type entry struct {
	series model.Series
	text   string
	x      int
}

const (
	entryGap     = 2
	longestEntry = 24
)

// newLegend gives each series its longest detail with which all fit in so many lines.
func newLegend(face canvas.Face, chart model.Chart, width, mostLines int) legend {
	named := chart.Legend()
	isAtRisk := func(s model.Series) bool {
		return slices.ContainsFunc(chart.AtRisk, func(row model.RiskRow) bool { return row.Label == s.Label && row.Colour == s.Colour })
	}
	// In colour, the numbers at risk name the groups, so the legend need not spend a row on them.
	groups := slices.DeleteFunc(slices.Clone(named), func(s model.Series) bool { return !isAtRisk(s) })
	if face.Colours != canvas.NoColour && len(chart.AtRisk) <= mostRiskRows && len(flow(face, chart.Title, groups, 0, width).lines) > 1 {
		named = slices.DeleteFunc(named, func(s model.Series) bool { return isAtRisk(s) && face.Width(s.Label) <= longestLabel })
	}
	const mostDetails = 3
	for detail := 0; ; detail++ {
		l := flow(face, chart.Title, named, detail, width)
		if len(l.lines) <= mostLines || detail == mostDetails {
			l.lines = l.lines[:min(len(l.lines), mostLines)]
			return l
		}
	}
}

func flow(face canvas.Face, title string, named []model.Series, detail, width int) legend {
	l := legend{title, [][]entry{nil}}
	x := 1 + face.Width(title) + entryGap + 1
	for _, s := range named {
		text := face.Fit(s.Label, longestEntry)
		if detail < len(s.Details) {
			text += " " + s.Details[detail]
		}
		size := face.Width(swatch(face, s)) + 1 + face.Width(text)
		if x+size > width && s.Shape == model.Ticks {
			continue // the commonest sign is not worth a row of the chart
		}
		if x+size > width && x > 1 {
			l.lines, x = append(l.lines, nil), 1
		}
		last := len(l.lines) - 1
		l.lines[last] = append(l.lines[last], entry{s, text, x})
		x += size + entryGap
	}
	return l
}

func (l legend) draw(c canvas.Canvas, p *plot) {
	c.Text(1, 0, l.title, canvas.Style{Bold: true})
	for y, line := range l.lines {
		for _, e := range line {
			style := canvas.Style{Ink: canvas.GroupInk(e.series.Colour), Faint: e.series.Faint}
			if e.series.Shape == model.Ticks {
				if !slices.ContainsFunc(p.chart.Series, func(s model.Series) bool { return s.Shape == model.Ticks && len(p.marked(s)) > 0 }) {
					continue
				}
				style = muted
			}
			end := c.Text(e.x, y, swatch(c.Face, e.series), style)
			c.Text(end+1, y, e.text, canvas.Style{})
		}
	}
}

// swatch is a sample of how a series is drawn.
func swatch(face canvas.Face, s model.Series) string {
	switch s.Shape {
	case model.Ticks:
		return "+"
	case model.Band, model.Boxes:
		return string(shading(face, s))
	case model.Dots:
		return string(pointGlyph(face, s))
	case model.Bars:
		return string(barGlyph(face, s))
	case model.Smooth:
		sample := []string{"⠒⠒", "⠒⠂", "⠂⠂", "⠒⠐", "⠒ ", "⠒⠒"}[dashOf(s)]
		if face.ASCII {
			sample = string([]rune{asciiDot(s, 3), asciiDot(s, 3)})
		}
		return sample + s.Tag
	}
	if s.Sign() != model.NoMark {
		return string(markGlyph(face, s.Sign()))
	}
	level := penFor(face, s)[0]
	return string([]rune{level, level}) + s.Tag
}
