// Package chart draws a model.Chart in characters.
package chart

import (
	"math"
	"slices"
	"strconv"

	"github.com/riskset/riskset/model"
	"github.com/riskset/riskset/tui/internal/canvas"
	"github.com/riskset/riskset/tui/internal/ticks"
)

const (
	// goodPlotRows puts the quarters of a probability on rows of their own.
	goodPlotRows  = 9
	fairPlotRows  = 5
	leastPlotRows = 3
	longestLabel  = 10
	mostRiskRows  = 4 // more are shown only where there is room to spare
)

var muted = canvas.Style{Ink: canvas.Muted}

// Wants is the height at which a chart has all its parts at a width.
func Wants(face canvas.Face, chart model.Chart, width int) int {
	risk := len(chart.AtRisk)
	if risk > mostRiskRows {
		risk = 1
	}
	rows := goodPlotRows
	if names := len(chart.Y.Names); names > 0 {
		rows = min(max(2*names+1, 5), max(goodPlotRows, min(names+1, goodPlotRows+2)))
	}
	return len(newLegend(face, chart, width, 3).lines) + rows + 1 + risk
}

// Draw fills the canvas with a chart. A small canvas gets fewer of its parts.
func Draw(c canvas.Canvas, chart model.Chart) {
	if c.H < leastPlotRows+1 || c.W < 16 {
		return
	}
	risk := chart.AtRisk
	legendRows := max(1, min(5, c.H-goodPlotRows-1-min(len(risk), 1)))
	if c.H >= goodPlotRows {
		legendRows = max(legendRows, 2)
	}
	key := newLegend(c.Face, chart, c.W, legendRows)
	if room := c.H - len(key.lines) - 1; room-len(risk) < goodPlotRows && (len(risk) > mostRiskRows || room-len(risk) < fairPlotRows) {
		risk = slices.DeleteFunc(slices.Clone(risk), func(row model.RiskRow) bool { return !row.Focused || room <= fairPlotRows })
	}
	rows := c.H - len(key.lines) - 1 - len(risk)
	y := newScale(chart, rows)
	margin := margin(c, y, risk, chart.X.Label)
	p := newPlot(c.Sub(margin+1, len(key.lines), c.W-margin-2, rows), chart, y)
	p.draw()
	key.draw(c, p)

	axes := c.Rows(len(key.lines), c.H)
	drawYAxis(axes, margin, y, chart)
	marked := drawXAxis(axes, margin, p)
	for i, row := range risk {
		drawRiskRow(axes.Rows(rows+1+i, 1), margin, p, row, marked)
	}
}

func margin(c canvas.Canvas, y scale, risk []model.RiskRow, unit string) int {
	width := 4
	if c.Width(unit) <= len("months") {
		width = max(width, c.Width(unit))
	}
	for _, tick := range y.ticks {
		width = max(width, c.Width(tick.Label))
	}
	for _, row := range risk {
		width = max(width, min(longestLabel, c.Width(riskLabel(row))))
	}
	return min(width+1, c.W/3)
}

func riskLabel(row model.RiskRow) string {
	if row.Label == "" {
		return "at risk"
	}
	return row.Label
}

func drawYAxis(c canvas.Canvas, margin int, y scale, chart model.Chart) {
	for row := y.top; row < y.rows; row++ {
		c.Put(margin, row, c.Pick('│', '|'), muted)
	}
	for _, tick := range y.ticks {
		row, style := int(math.Round(y.row(tick.Value))), muted
		if len(chart.Y.Names) > 0 {
			style = canvas.Style{Bold: chart.Cursor != nil && chart.Cursor.Y == tick.Value}
		}
		c.Sub(1, row, margin-1, 1).TextTo(margin-1, 0, tick.Label, style)
		c.Put(margin, row, c.Pick('┤', '|'), muted)
	}
	c.Put(margin, y.rows-1, c.Pick('└', '+'), muted)
	if last := len(y.ticks) - 1; len(chart.Y.Names) > 0 && int(y.ticks[last].Value) < len(chart.Y.Names)-1 {
		c.TextTo(margin, y.rows-1, "more", muted)
	}
}

// drawXAxis runs the axis through what the bottom row leaves blank, and returns the ticks that it labelled.
func drawXAxis(c canvas.Canvas, margin int, p *plot) []ticks.Tick {
	axis, bottom, left := p.chart.X, p.H-1, margin+1
	unit := c.Fit(axis.Label, p.W/2)
	if c.Width(unit) < margin {
		c.TextTo(margin, p.H, unit, muted)
	} else {
		p.labelAxis(unit)
	}
	all := ticks.Along(axis, min(12, p.W/8))
	for x := range p.W {
		glyph := c.Pick('─', '_')
		if slices.ContainsFunc(all, func(tick ticks.Tick) bool { return p.column(tick.Value) == x }) {
			glyph = c.Pick('┬', ',')
		}
		if p.Blank(x, bottom) {
			p.Put(x, bottom, glyph, canvas.Style{Ink: canvas.Muted, Faint: true})
		}
	}
	var marked []ticks.Tick
	free := 0
	for _, tick := range all {
		if start := max(left, centred(c, left+p.column(tick.Value), tick.Label)); start >= free {
			free = c.Text(start, p.H, tick.Label, muted) + 1
			marked = append(marked, tick)
		}
	}
	return marked
}

// centred is where text starts so that it stands about a column and within the canvas.
func centred(c canvas.Canvas, column int, text string) int {
	return min(column-(c.Width(text)-1)/2, c.W-c.Width(text))
}

func drawRiskRow(c canvas.Canvas, margin int, p *plot, row model.RiskRow, marked []ticks.Tick) {
	style := canvas.Style{Ink: canvas.GroupInk(row.Colour)}
	if row.Label == "" {
		style = muted
	}
	free := margin + 1
	for _, tick := range marked {
		text := shortCount(row.At(tick.Value))
		if start := max(margin+1, centred(c, margin+1+p.column(tick.Value), text)); start >= free && !p.withheld(tick.Value) {
			free = c.Text(start, 0, text, style) + 1
		}
	}
	c.Sub(1, 0, margin-1, 1).TextTo(margin-1, 0, riskLabel(row), style)
}

func shortCount(n float64) string {
	switch {
	case math.IsNaN(n):
		return ""
	case n >= 1e7:
		return strconv.FormatFloat(n/1e6, 'f', 0, 64) + "M"
	case n >= 1e6:
		return strconv.FormatFloat(n/1e6, 'f', 1, 64) + "M"
	case n >= 1e5:
		return strconv.FormatFloat(n/1e3, 'f', 0, 64) + "k"
	}
	return strconv.FormatFloat(n, 'f', 0, 64)
}
