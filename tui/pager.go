package tui

import (
	"errors"
	"math"
	"slices"
	"strings"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/riskset/riskset/model"
	"github.com/riskset/riskset/tui/internal/canvas"
	"github.com/riskset/riskset/tui/internal/output"
)

// A pager shows text that may be longer than its pane.
type pager struct {
	title string
	// lines lays the text out at a width.
	lines func(face canvas.Face, width int) []styledLine
	top   int
	// extra are keys of this pager's own.
	extra []pagerKey
}

type pagerKey struct {
	hint
	run func(*explorer)
}

// A styledLine is a line that fits, after a lead of another style.
type styledLine struct {
	lead, text string
	style      canvas.Style
	// beside is drawn in the right half.
	beside *styledLine
}

func wrapped(face canvas.Face, text string, width int, style canvas.Style) []styledLine {
	var lines []styledLine
	for _, line := range face.Wrap(text, width) {
		lines = append(lines, styledLine{text: line, style: style})
	}
	return lines
}

func drawLines(c canvas.Canvas, lines []styledLine) {
	for y, line := range lines[:min(len(lines), c.H)] {
		c.Text(c.Text(0, y, line.lead, accent), y, line.text, line.style)
		if line.beside != nil {
			drawLines(c.Sub(c.W/2+1, y, c.W, 1), []styledLine{*line.beside})
		}
	}
}

func (p *pager) press(e *explorer, key tea.KeyMsg) {
	for _, extra := range p.extra {
		if key.String() == extra.key {
			e.close()
			extra.run(e)
			return
		}
	}
	switch key.String() {
	case "j", "down":
		p.top++
	case "k", "up":
		p.top = max(0, p.top-1)
	case " ", "pgdown":
		p.top += max(1, e.height-6)
	case "pgup":
		p.top = max(0, p.top-max(1, e.height-6))
	case "g", "home":
		p.top = 0
	case "G", "end":
		p.top = math.MaxInt32
	case "esc", "enter", "?":
		e.close()
	default:
		// Any other key does what it would have done, so that help can be acted on directly.
		e.close()
		e.press(key)
	}
}

func (p *pager) wants(face canvas.Face, width int) int { return 1 + len(p.lines(face, width-2)) }

func (p *pager) draw(c canvas.Canvas) {
	lines, room := p.lines(c.Face, c.W-2), c.H-1
	p.top = max(0, min(p.top, len(lines)-room))
	heading(c, p.title+only(p.top+room < len(lines), " · j shows more"))
	drawLines(c.Sub(1, 1, c.W-1, room), lines[min(p.top, len(lines)):])
}

func (p *pager) hints() []hint {
	hints := []hint{{"j/k", "scroll"}}
	for _, extra := range p.extra {
		hints = append(hints, extra.hint)
	}
	return append(hints, hint{"esc", "close"}, hint{"q", "quit"})
}

func (e *explorer) showStep() {
	row := e.page.Cursor(e.state)
	step := e.page.Step(row)
	e.open(&pager{title: output.StepHeading(step, row, e.page.Rows()), lines: func(face canvas.Face, width int) []styledLine {
		return stepLines(face, step, width, math.MaxInt32)
	}})
}

func (e *explorer) showNotes() {
	notes := e.page.Notes()
	if len(notes) == 0 {
		e.fail(errors.New("there are no notes on this screen"))
		return
	}
	e.open(&pager{title: "Notes", lines: func(face canvas.Face, width int) (lines []styledLine) {
		for _, note := range notes {
			for i, line := range face.Wrap(note.Text, width-2) {
				lines = append(lines, styledLine{lead: only(i == 0, "- ") + only(i > 0, "  "), text: line})
			}
		}
		if slices.ContainsFunc(notes, func(note model.Note) bool { return strings.Contains(note.Text, "--") }) {
			lines = append(lines, wrapped(face, flagAdvice, width, muted)...)
		}
		return lines
	}})
}
