package tui

import (
	"fmt"
	"slices"
	"strings"

	"github.com/riskset/riskset/model"
	"github.com/riskset/riskset/tui/internal/canvas"
	"github.com/riskset/riskset/tui/internal/output"
)

const (
	// sideBySideFrom is the width from which the step stands beside the table.
	sideBySideFrom  = 72
	stackedStepRows = 4
)

func (e *explorer) stacksWalk(c canvas.Canvas) bool {
	return e.page.Wide() && c.W < twoChartsFrom+30 || c.W < sideBySideFrom && e.page.Lesson == nil
}

// drawWalk draws the table and the current row's step, each under a heading.
func (e *explorer) drawWalk(c canvas.Canvas) {
	if e.page.Table() == nil || c.H == 0 {
		return
	}
	row := e.page.Cursor(e.state)
	step := e.page.Step(row)
	title := output.StepHeading(step, row, e.page.Rows())
	if e.page.Rows() == 0 {
		title = ""
	}
	table, pane := c, c.Sub(0, 0, 0, 0)
	switch {
	case e.stacksWalk(c):
		if c.H >= 7 {
			rows := max(stackedStepRows, min(c.H/4, 7), c.H-2-e.page.Rows())
			table, pane = c.Rows(0, c.H-rows), c.Rows(c.H-rows, rows)
			heading(pane, title)
			pane = pane.Sub(2, 1, pane.W-3, pane.H)
		}
	case c.W >= sideBySideFrom:
		split := c.W - max(41, min(64, c.W*2/5))
		table, pane = c.Sub(0, 0, split, c.H), c.Sub(split, 0, c.W, c.H)
		pane.Divide(0)
		heading(pane, title)
		pane.Put(0, 0, c.Pick('┬', '+'), canvas.Style{Ink: canvas.Muted, Faint: true})
		pane = pane.Sub(2, 1, pane.W, pane.H)
	}
	e.drawTabs(table)
	e.drawTable(table.Rows(1, table.H), row)
	drawLines(pane, stepLines(c.Face, step, pane.W, pane.H))
}

// drawTabs names the tables in a rule: all if they fit, and else the current one, its place, and those next to come.
func (e *explorer) drawTabs(c canvas.Canvas) {
	c.Rule(0)
	page, x, first := e.page, 1, 0
	current := page.Tabs[page.Tab] + only(page.Part != "", " ["+c.Fit(page.Part, 14)+"]")
	place := only(len(page.Tabs) > 1, fmt.Sprintf("%d/%d ", page.Tab+1, len(page.Tabs)))
	if c.Width(strings.Join(page.Tabs, "  "))+c.Width(current+place)-c.Width(page.Tabs[page.Tab])+6 > c.W {
		first = page.Tab
	}
	if first > 0 {
		c.Put(0, 0, c.Pick('‹', '<'), muted)
	}
	for i := first; i < len(page.Tabs); i++ {
		if i == page.Tab {
			x = c.Text(x, 0, only(c.Colours == canvas.NoColour && len(page.Tabs) > 1, " ▶")+" "+current+" ", accent)
			x = c.Text(x, 0, only(x+len(place) < c.W, place), muted)
		} else if title := " " + page.Tabs[i] + " "; x+c.Width(title) < c.W {
			x = c.Text(x, 0, title, muted)
		} else {
			return
		}
	}
}

func (e *explorer) drawTable(c canvas.Canvas, cursor int) {
	table, room := e.page.Table(), c.H-1
	if room < 1 {
		return
	}
	// The pane turns by half a page, keeping the next row in sight.
	if cursor < e.tableTop || cursor >= e.tableTop+room-min(1, room/3) {
		e.tableTop = cursor - (room-1)/2
	}
	e.tableTop = max(0, min(e.tableTop, table.Rows-room))
	rows := min(room, table.Rows-e.tableTop)
	if table.Rows == 0 {
		c.Text(2, 1, "no rows", muted)
	}

	columns, more := e.layOut(c, rows)
	for y := range rows {
		row := e.tableTop + y
		style := canvas.Style{Bold: row == cursor}
		if row > cursor && e.page.Offers().Predict {
			style.Ink = canvas.Muted
		}
		if row == cursor {
			c.Put(0, y+1, c.Pick('▶', '>'), accent)
		}
		for _, column := range columns {
			cell := column.cell(row)
			if row > cursor && e.predicting() && !e.page.Given(column.index) {
				cell = "?"
			}
			column.draw(c, y+1, cell, style)
		}
	}
	for _, column := range columns {
		column.draw(c, 0, table.Columns[column.index].Head, muted)
	}
	if e.state.FirstColumn() > 0 {
		c.Put(0, 0, c.Pick('‹', '<'), accent)
	}
	if more {
		c.Put(c.W-1, 0, c.Pick('›', '>'), accent)
	}
}

type placedColumn struct {
	index, x, width int
	isText          bool
	cell            func(row int) string
}

func (p placedColumn) draw(c canvas.Canvas, y int, text string, style canvas.Style) {
	c.Text(p.x, y, c.Pad(c.Fit(text, p.width), p.width, !p.isText), style)
}

// measure finds a column's width. Rows from all over the table count too, so that columns stand still as it scrolls.
func (e *explorer) measure(face canvas.Face, index, rows int) placedColumn {
	table := e.page.Table()
	column := placedColumn{index: index, isText: table.Columns[index].Text != nil, cell: table.Formatter(index), width: face.Width(table.Columns[index].Head)}
	sampled := min(24, table.Rows)
	for k := range rows + sampled {
		row := e.tableTop + k
		if k >= rows {
			row = (k - rows) * (table.Rows - 1) / max(1, sampled-1)
		}
		column.width = max(column.width, face.Width(column.cell(row)))
	}
	return column
}

// layOut places the first column and as many as fit from the one scrolled to, and reports whether more follow.
func (e *explorer) layOut(c canvas.Canvas, rows int) (columns []placedColumn, more bool) {
	const leastText, keptBeside = 12, 3
	count := len(e.page.Table().Columns)
	second := max(1, min(1+e.state.FirstColumn(), count-1))
	first := e.measure(c.Face, 0, rows)
	// A long label gives way to the few columns after it, but no more.
	room := c.W - 3
	for i := second; i < min(count, second+keptBeside); i++ {
		room -= 1 + min(e.measure(c.Face, i, rows).width, leastText)
	}
	if first.isText {
		first.width = min(first.width, max(room, leastText, c.W*2/5))
	}
	columns = []placedColumn{first}
	used := 2 + first.width
	for i := second; i < count; i++ {
		column, left := e.measure(c.Face, i, rows), c.W-used-2
		if column.isText && left >= leastText {
			column.width = min(column.width, left)
		}
		if more = column.width > left; more {
			break
		}
		columns, used = append(columns, column), used+1+column.width
	}
	// The spare room is spread between the columns, the odd cells going to the last.
	gaps, x := max(1, len(columns)-1), 2
	spare := max(0, min(2*gaps, c.W-2-used))
	for i := range columns {
		columns[i].x, x = x, x+columns[i].width+1+(spare+i)/gaps
	}
	return columns, more
}

const moreOfStep = "… (Enter)"

var lineStyles = []canvas.Style{model.Prose: {}, model.Working: {}, model.Result: accent, model.Aside: muted, model.Tabular: {}}

// stepLines lays a step out. Optional lines that do not fit are left out, the last first.
func stepLines(face canvas.Face, step model.Step, width, height int) []styledLine {
	blocks, room := make([][]styledLine, len(step.Lines)), height
	for _, optional := range []bool{false, true} {
		for i, line := range step.Lines {
			if line.Optional != optional {
				continue
			}
			if block := wrapped(face, line.Text, width, lineStyles[line.Role]); !optional || len(block) <= room {
				blocks[i], room = block, room-len(block)
			}
		}
	}
	// Where there is room, formulas are set off from sentences.
	isFormula := func(i int) bool { return step.Lines[i].Role == model.Result || step.Lines[i].Role == model.Working }
	for i := 1; i < len(blocks) && room > 0; i++ {
		if len(blocks[i]) > 0 && isFormula(i) != isFormula(i-1) {
			blocks[i], room = append([]styledLine{{}}, blocks[i]...), room-1
		}
	}
	return clipped(face, slices.Concat(blocks...), width, height, moreOfStep)
}
