// Package canvas is a grid of styled cells. All that riskset shows on a terminal is drawn on
// one, so nothing can wrap, overflow or carry an escape code of its own.
package canvas

import (
	"strings"

	"github.com/rivo/uniseg"
)

type cell struct {
	text  string // empty for a blank
	style Style
	// covered marks the cell behind the second half of a wide character.
	covered bool
}

// A Canvas is a window on a grid. Drawing outside it does nothing.
type Canvas struct {
	Face
	W, H   int
	cells  []cell
	stride int
}

// New makes a blank canvas.
func New(face Face, width, height int) Canvas {
	width, height = max(0, width), max(0, height)
	return Canvas{face, width, height, make([]cell, width*height), width}
}

// Sub is the part of a rectangle that lies within the canvas.
func (c Canvas) Sub(x, y, width, height int) Canvas {
	if x < 0 || y < 0 || x >= c.W || y >= c.H || width <= 0 || height <= 0 {
		return Canvas{Face: c.Face}
	}
	return Canvas{c.Face, min(width, c.W-x), min(height, c.H-y), c.cells[y*c.stride+x:], c.stride}
}

// Rows is a band of the canvas's whole width.
func (c Canvas) Rows(y, height int) Canvas { return c.Sub(0, y, c.W, height) }

func (c Canvas) holds(x, y int) bool { return x >= 0 && y >= 0 && x < c.W && y < c.H }

func (c Canvas) set(x, y int, content cell) {
	if !c.holds(x, y) {
		return
	}
	i := y*c.stride + x
	// Writing over half of a wide character removes the other half.
	if c.cells[i].covered && x > 0 && !content.covered {
		c.cells[i-1] = cell{}
	}
	if i+1 < len(c.cells) && c.cells[i+1].covered {
		c.cells[i+1] = cell{}
	}
	c.cells[i] = content
}

// Put draws one narrow glyph.
func (c Canvas) Put(x, y int, glyph rune, style Style) {
	c.set(x, y, cell{text: string(glyph), style: style})
}

// Blank reports whether nothing has been drawn on a cell.
func (c Canvas) Blank(x, y int) bool { return c.holds(x, y) && c.cells[y*c.stride+x] == cell{} }

// Text draws one line, cut to the canvas, and returns the column after it.
func (c Canvas) Text(x, y int, text string, style Style) int {
	text, state := c.Fit(strings.ReplaceAll(text, "\n", " "), c.W-x), -1
	for text != "" {
		var character string
		var width int
		character, text, width, state = uniseg.FirstGraphemeClusterInString(text, state)
		if width == 0 {
			continue
		}
		c.set(x, y, cell{text: character, style: style})
		for i := 1; i < width && x >= 0; i++ {
			c.set(x+i, y, cell{style: style, covered: true})
		}
		x += width
	}
	return x
}

// TextTo draws a line that ends just before a column.
func (c Canvas) TextTo(end, y int, text string, style Style) {
	text = c.Fit(text, end)
	c.Text(end-c.Width(text), y, text, style)
}

// Rule draws a level line across the canvas.
func (c Canvas) Rule(y int) {
	for x := range c.W {
		c.Put(x, y, c.Pick('─', '-'), Style{Ink: Muted, Faint: true})
	}
}

// Divide draws an upright line down the canvas.
func (c Canvas) Divide(x int) {
	for y := range c.H {
		c.Put(x, y, c.Pick('│', '|'), Style{Ink: Muted, Faint: true})
	}
}

// String joins the rows, with one pair of escape codes for each run of one style.
func (c Canvas) String() string {
	paint := newPainter(c.Colours)
	var out strings.Builder
	for y := range c.H {
		if y > 0 {
			out.WriteByte('\n')
		}
		row := c.cells[y*c.stride:][:c.W]
		for len(row) > 0 && row[len(row)-1].isSpace() {
			row = row[:len(row)-1]
		}
		var style Style
		var closing string
		for _, content := range row {
			// A space looks the same in any ink, so it need not break a run.
			if content.style != style && (!content.isSpace() || style.Reverse) {
				var opening string
				out.WriteString(closing)
				opening, closing = paint.around(content.style)
				out.WriteString(opening)
				style = content.style
			}
			if content.text == "" && !content.covered {
				out.WriteByte(' ')
			}
			out.WriteString(content.text)
		}
		out.WriteString(closing)
	}
	return out.String()
}

func (c cell) isSpace() bool {
	return (c.text == "" || c.text == " ") && !c.covered && !c.style.Reverse
}
