package tui

import (
	"strings"

	"github.com/riskset/riskset/model"
	"github.com/riskset/riskset/tui/internal/canvas"
)

// drawLesson puts the lesson's text at the right, and returns the room that is left.
func (e *explorer) drawLesson(c canvas.Canvas, covered bool) canvas.Canvas {
	const leastScreen = 40
	lesson, width := e.page.Lesson, min(54, max(37, c.W*3/10))
	if c.W-width < leastScreen {
		width = c.W
	}
	pane := c.Sub(c.W-width, 0, width, c.H)
	pane.Divide(0)
	pane.Text(2, 0, lesson.Heading, muted)
	lines := wrapped(c.Face, lesson.Title, width-3, accent)
	for i, text := range lesson.Paragraphs {
		lines = append(append(lines, make([]styledLine, min(i, 1))...), wrapped(c.Face, text, width-3, canvas.Style{})...)
	}
	if lesson.Question != "" {
		lines = append(append(lines, styledLine{}), wrapped(c.Face, lesson.Question, width-3, bold)...)
		if lesson.Open && !covered && lesson.Feedback == "" {
			lines = append(lines, styledLine{lead: "a", text: " answers", style: muted})
		}
	}
	if lesson.Feedback != "" {
		ink := canvas.Warning
		if lesson.Correct {
			ink = canvas.Good
		}
		lines = append(append(lines, styledLine{}), wrapped(c.Face, lesson.Feedback, width-3, canvas.Style{Ink: ink})...)
		e.lessonTop = len(lines)
	}
	room := pane.H - 1
	// A narrow screen has no pane for the step, so it goes under the text if it fits and gives no answer away.
	// The first row's is left out unless the page asks for it, since the text is seldom about it.
	wanted := !lesson.Open && (lesson.NamesStep || e.page.Cursor(e.state) > 0)
	if spare := room - len(lines) - 1; c.W-width < sideBySideFrom && !e.page.Wide() && wanted && spare > 0 {
		step := e.page.Step(e.page.Cursor(e.state))
		if whole := stepLines(c.Face, step, width-3, spare); len(whole) > 0 && !strings.HasSuffix(whole[len(whole)-1].text, moreOfStep) {
			pane.Sub(2, 1+len(lines), width-3, 1).Rule(0)
			drawLines(pane.Sub(2, 2+len(lines), width-2, spare), whole)
		}
	}
	if covered {
		drawLines(pane.Sub(2, 1, width-2, room), lines[max(0, min(len(lines), len(lines)-room)):])
		return c.Sub(0, 0, c.W-width, c.H)
	}
	e.lessonTop = max(0, min(e.lessonTop, len(lines)-room))
	if e.lessonHidden = max(0, len(lines)-e.lessonTop-room); e.lessonHidden > 0 {
		room--
		e.lessonHidden++
		pane.Text(2, pane.H-1, "n reads on…", accent)
	}
	drawLines(pane.Sub(2, 1, width-2, room), lines[min(e.lessonTop, len(lines)):])
	return c.Sub(0, 0, c.W-width, c.H)
}

// readOn shows the rest of a lesson's page if some is out of sight, and then turns the page.
func (e *explorer) readOn() {
	if e.page.Lesson != nil && e.lessonHidden > 0 {
		e.lessonTop, e.lessonHidden = e.lessonTop+min(e.lessonHidden, max(1, e.height-8)), 0
		return
	}
	e.act(model.TurnPage(1))
}
