package picture

import (
	"math"
	"strconv"

	"github.com/riskset/riskset/model"
	"github.com/riskset/riskset/tui/internal/ticks"
)

const (
	pageWidth  = 6.5 * 72 // the text of a page with margins of an inch
	pageMargin = 10
	textWidth  = pageWidth - 2*pageMargin
	plotHeight = 230
	// inset parts the ends of an axis's range from the frame.
	inset        = 6
	tickLength   = 3
	labelGap     = 3
	lineHeight   = 12
	titleHeight  = 14
	longestLabel = textWidth / 3
	fullMarkSize = 3
)

var (
	titleStyle   = textStyle{size: 10.5, ink: black, bold: true}
	labelStyle   = textStyle{size: 9, ink: black}
	headingStyle = textStyle{size: 8.5, ink: black, bold: true}
	captionStyle = textStyle{size: 8.5, ink: grey}
	axisPen      = pen{ink: black, width: 0.6}
)

// A figure is the layout of a page: title, legend, plot, numbers at risk and caption, from the top down.
// Its width is fixed, and it is as tall as they need.
type figure struct {
	set            *typesetter
	title, caption []string
	legend         legend
	plot           plot
	xTicks, yTicks []ticks.Tick
	yTickStyle     textStyle
	// These are measured from the top of the page.
	legendTop, riskTop, captionTop, height float64
}

func newFigure(set *typesetter, chart model.Chart, caption string) *figure {
	f := &figure{
		set: set, title: set.wrap(chart.Title, titleStyle, textWidth), caption: set.wrap(caption, captionStyle, textWidth),
		plot: plot{Chart: chart, markSize: fullMarkSize}, yTickStyle: labelStyle,
	}
	height := f.layOutYAxis()
	left := f.leftMargin()
	right := f.layOutXAxis(left)
	f.legend = newLegend(set, chart, pageWidth-pageMargin-left)

	f.legendTop = pageMargin + titleHeight*float64(len(f.title)) + labelGap
	top := f.legendTop + f.legend.height + labelGap
	f.plot.inner = rectangle{left + inset, top + inset, right - inset, top + inset + height}
	f.plot.frame = rectangle{left, top, right, top + height + 2*inset}
	f.riskTop = f.plot.frame.bottom + tickLength + 2*lineHeight + 2*labelGap
	f.captionTop = f.riskTop
	if rows := len(chart.AtRisk); rows > 0 {
		f.captionTop += lineHeight*float64(1+rows) + 2*labelGap
	}
	f.height = math.Ceil(f.captionTop + lineHeight*float64(len(f.caption)) + pageMargin)
	return f
}

// layOutYAxis chooses the ticks, and returns the height of the axis.
func (f *figure) layOutYAxis() float64 {
	names := f.plot.Y.Names
	if len(names) == 0 {
		f.yTicks = ticks.Along(f.plot.Y, 7)
		return plotHeight
	}
	// Rows close up to keep a list on one page, and a very long one within bounds.
	const loosest, closest, onePage, tallest = 20, 5, 560, 2400
	n := float64(len(names))
	row := min(loosest, max(closest, onePage/n), tallest/n)
	f.yTickStyle.size, f.plot.markSize = min(labelStyle.size, row), min(fullMarkSize, row/2)
	for i, name := range names {
		f.yTicks = append(f.yTicks, ticks.Tick{Value: float64(i), Label: f.set.fit(name, f.yTickStyle, longestLabel)})
	}
	return max(row*n, 3*loosest)
}

func (f *figure) widest(marks []ticks.Tick, style textStyle) (width float64) {
	for _, tick := range marks {
		width = max(width, f.set.width(tick.Label, style))
	}
	return width
}

// yLabelRoom is how far left of the frame the Y axis and its ticks reach.
func (f *figure) yLabelRoom() float64 {
	return tickLength + labelGap + f.widest(f.yTicks, f.yTickStyle)
}

func (f *figure) leftMargin() float64 {
	room := f.yLabelRoom()
	if f.plot.Y.Label != "" {
		room += lineHeight + labelGap
	}
	for _, row := range f.plot.AtRisk {
		room = max(room, f.set.width(f.riskLabel(row), labelStyle)+f.riskLabelGap())
	}
	return pageMargin + room
}

func (f *figure) riskLabel(row model.RiskRow) string {
	return f.set.fit(row.Label, labelStyle, longestLabel)
}

// riskLabelGap keeps the rows' names clear of a first number that overhangs the frame.
func (f *figure) riskLabelGap() (gap float64) {
	for _, row := range f.plot.AtRisk {
		gap = max(gap, f.set.width(riskCount(row, f.plot.X.Min), labelStyle)/2)
	}
	return gap + labelGap
}

func riskCount(row model.RiskRow, x float64) string {
	if n := row.At(x); !math.IsNaN(n) {
		return strconv.FormatFloat(n, 'f', 0, 64)
	}
	return ""
}

// layOutXAxis chooses as many ticks as stand clear of each other, and returns where the frame ends.
func (f *figure) layOutXAxis(left float64) (right float64) {
	for most := 9; most >= 2; most-- {
		f.xTicks = ticks.Along(f.plot.X, most)
		widest := f.widest(f.xTicks, labelStyle)
		right = pageWidth - pageMargin - max(0, widest/2-inset)
		if float64(len(f.xTicks))*(widest+entryGap) <= right-left {
			break
		}
	}
	return right
}

// An alignment is the share of a text's width that lies before its anchor.
type alignment float64

const (
	leftAligned  alignment = 0
	centred      alignment = 0.5
	rightAligned alignment = 1
)

// write centres the height of spelt text's capitals on an anchor.
func (f *figure) write(on surface, anchor point, spelt string, style textStyle, align alignment) {
	if spelt == "" {
		return
	}
	before, below := float64(align)*f.set.width(spelt, style), 0.35*style.size
	if style.upright {
		on.text(point{anchor.x + below, anchor.y + before}, spelt, style)
	} else {
		on.text(point{anchor.x - before, anchor.y + below}, spelt, style)
	}
}

func (f *figure) draw(on surface) {
	for i, line := range f.title {
		f.write(on, point{pageMargin, pageMargin + titleHeight*(float64(i)+0.5)}, line, titleStyle, leftAligned)
	}
	f.drawLegend(on, point{f.plot.frame.left, f.legendTop})
	f.drawYAxis(on)
	f.drawXAxis(on)
	// Tags clear a space among the fitted curves, but must not hide the data that are drawn after those.
	fitted := len(f.plot.Series)
	for fitted > 0 && f.plot.Series[fitted-1].Tag == "" {
		fitted--
	}
	f.plot.shade(on)
	f.plot.draw(on, f.plot.Series[:fitted])
	f.plot.tagPlaces(func(s model.Series, at point) { f.drawTag(on, s, at) })
	f.plot.draw(on, f.plot.Series[fitted:])
	f.drawAtRisk(on)
	for i, line := range f.caption {
		f.write(on, point{pageMargin, f.captionTop + lineHeight*(float64(i)+0.5)}, line, captionStyle, leftAligned)
	}
}

func (f *figure) drawYAxis(on surface) {
	frame := f.plot.frame
	var grid, marks []path
	for _, tick := range f.yTicks {
		y := f.plot.down(tick.Value)
		grid = append(grid, path{{frame.left, y}, {frame.right, y}})
		marks = append(marks, path{{frame.left - tickLength, y}, {frame.left, y}})
		f.write(on, point{frame.left - tickLength - labelGap, y}, tick.Label, f.yTickStyle, rightAligned)
	}
	on.stroke(pen{ink: lightGrey, width: 0.5}, grid...)
	on.stroke(axisPen, append(marks, path{{frame.left, frame.top}, {frame.left, frame.bottom}, {frame.right, frame.bottom}})...)
	style := labelStyle
	style.upright = true
	at := point{frame.left - f.yLabelRoom() - labelGap - lineHeight/2, (frame.top + frame.bottom) / 2}
	f.write(on, at, f.set.fit(f.plot.Y.Label, style, frame.bottom-frame.top), style, centred)
}

func (f *figure) drawXAxis(on surface) {
	frame := f.plot.frame
	labels := frame.bottom + tickLength + 1 + lineHeight/2
	var marks []path
	for _, tick := range f.xTicks {
		x := f.plot.across(tick.Value)
		marks = append(marks, path{{x, frame.bottom}, {x, frame.bottom + tickLength}})
		f.write(on, point{x, labels}, tick.Label, labelStyle, centred)
	}
	on.stroke(axisPen, marks...)
	at := point{(frame.left + frame.right) / 2, labels + lineHeight + 1}
	f.write(on, at, f.set.fit(f.plot.X.Label, labelStyle, frame.right-frame.left), labelStyle, centred)
}

func (f *figure) drawAtRisk(on surface) {
	y := f.riskTop + lineHeight/2
	if len(f.plot.AtRisk) > 0 {
		f.write(on, point{pageMargin, y}, "Number at risk", headingStyle, leftAligned)
	}
	for _, row := range f.plot.AtRisk {
		y += lineHeight
		style := labelStyle
		style.ink = forText(inkOf(row.Colour))
		f.write(on, point{f.plot.frame.left - f.riskLabelGap(), y}, f.riskLabel(row), style, rightAligned)
		for _, tick := range f.xTicks {
			f.write(on, point{f.plot.across(tick.Value), y}, riskCount(row, tick.Value), labelStyle, centred)
		}
	}
}
