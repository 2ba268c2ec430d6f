package picture

import (
	"slices"

	"github.com/riskset/riskset/model"
)

// A legend stands above the plot, where it can cover no data. Its entries flow like words.
type legend struct {
	entries []entry
	height  float64
}

type entry struct {
	series model.Series
	look   look
	text   string
	at     point // the left end of the swatch, from the legend's top left corner
}

const (
	swatchGap = 4
	entryGap  = 12
)

func newLegend(set *typesetter, chart model.Chart, width float64) legend {
	l := legend{entries: namedSeries(chart)}
	x := 0.0
	for i := range l.entries {
		e := &l.entries[i]
		room := width - e.swatchWidth() - swatchGap
		e.text = set.fit(e.series.Label, labelStyle, room)
		for _, detail := range e.series.Details {
			if full := e.text + " (" + set.spell(detail) + ")"; set.width(full, labelStyle) <= room {
				e.text = full
				break
			}
		}
		size := e.swatchWidth() + swatchGap + set.width(e.text, labelStyle)
		if i == 0 || x+size > width {
			x, l.height = 0, l.height+lineHeight
		}
		e.at = point{x, l.height - lineHeight/2}
		x += size + entryGap
	}
	return l
}

// namedSeries leaves out censor marks where none are drawn.
func namedSeries(chart model.Chart) (entries []entry) {
	marked := slices.ContainsFunc(chart.Series, func(s model.Series) bool { return s.Shape == model.Ticks && len(markedCensorings(s, chart.X)) > 0 })
	for _, s := range chart.Legend() {
		fellows := chart.Series
		if s.Colour == model.Neutral {
			fellows = nil
		}
		if s.Shape != model.Ticks || marked {
			entries = append(entries, entry{series: s, look: lookOf(s, fellows)})
		}
	}
	return entries
}

func (e entry) swatchWidth() float64 {
	if isCurve(e.series) || e.series.Shape == model.Segments && e.series.Sign() == model.NoMark {
		return 26
	}
	return 8
}

func (f *figure) drawLegend(on surface, corner point) {
	for _, e := range f.legend.entries {
		left := point{corner.x + e.at.x, corner.y + e.at.y}
		right := point{left.x + e.swatchWidth(), left.y}
		middle := left.toward(right, 0.5)
		switch shape := e.series.Shape; {
		case shape == model.Band || shape == model.Boxes || shape == model.Bars:
			on.fill(e.look.ink, rectangle{left.x, left.y - 4, right.x, left.y + 4}.outline())
		case shape == model.Ticks:
			on.stroke(e.look.tickPen(), censorTick(middle), path{left, right})
		case shape == model.Dots:
			on.fill(e.look.ink, e.look.dot(middle, dotRadius))
		case e.series.Sign() != model.NoMark:
			e.look.mark(on, e.series.Sign(), middle, fullMarkSize)
		default:
			on.stroke(e.look.pen, path{left, right})
			if e.series.Tag != "" {
				f.drawTag(on, e.series, middle)
			}
		}
		f.write(on, point{right.x + swatchGap, left.y}, e.text, labelStyle, leftAligned)
	}
}

const tagRadius = 4.2

// drawTag letters a curve, on a clearing.
func (f *figure) drawTag(on surface, s model.Series, at point) {
	on.fill(white, polygon(at, tagRadius, 12, 0))
	f.write(on, at, f.set.spell(s.Tag), textStyle{size: 7.5, ink: forText(inkOf(s.Colour)), bold: true}, centred)
}
