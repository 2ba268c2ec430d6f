package chart

import (
	"slices"

	"github.com/riskset/riskset/model"
	"github.com/riskset/riskset/tui/internal/canvas"
)

// tags letters each tagged curve, at a column of its own.
func (p *plot) tags() {
	tagged := slices.DeleteFunc(slices.Clone(p.chart.Series), func(s model.Series) bool { return s.Tag == "" || s.At == nil })
	for i, s := range tagged {
		for column := p.W - 2 - 3*i; column > 0; column -= 3 * len(tagged) {
			x := p.value(float64(column))
			if row := p.row(s.At(x)); row >= 0 && row < p.H && !p.withheld(x) {
				p.Text(column, row, s.Tag, canvas.Style{Ink: canvas.GroupInk(s.Colour), Bold: true})
				break
			}
		}
	}
}

// endLabels names curves at their ends where neither colour nor pen tells them apart well.
func (p *plot) endLabels() {
	curves := slices.DeleteFunc(slices.Clone(p.chart.Series), func(s model.Series) bool {
		return s.Shape != model.Smooth && s.Shape != model.Steps || s.Label == "" || s.Tag != "" || s.Faint
	})
	if p.Colours != canvas.NoColour || len(curves) < 2 || len(curves) == 2 && curves[0].Shape == model.Steps || p.chart.Withheld {
		return
	}
	for _, s := range curves {
		label := p.Fit(s.Label, longestLabel)
		for column := p.W - 1; column >= 0; column-- {
			row := p.row(p.sample(s, s.At, float64(column), 0.5))
			if row >= 0 && row < p.H && (p.labelAt(column+1, min(row, p.H-2), label) || p.labelAt(column-p.Width(label), row-1, label)) {
				break
			}
		}
	}
}

// labelAt writes text if there is blank room for it.
func (p *plot) labelAt(x, y int, text string) bool {
	for i := range p.Width(text) {
		if !p.Blank(x+i, y) {
			return false
		}
	}
	p.Text(x, y, text, muted)
	return true
}

// labelAxis writes the title in the axis, in the blank stretch nearest its right end, or failing that just above.
func (p *plot) labelAxis(unit string) {
	for row := p.H - 1; row >= max(0, p.H-4); row-- {
		for x := p.W - p.Width(unit) - 2; x >= 0; x-- {
			if p.labelAt(x, row, " "+unit+" ") {
				return
			}
		}
	}
}
