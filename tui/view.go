package tui

import (
	"strconv"
	"strings"

	"github.com/riskset/riskset/model"
	"github.com/riskset/riskset/tui/internal/canvas"
	"github.com/riskset/riskset/tui/internal/chart"
)

var (
	muted  = canvas.Style{Ink: canvas.Muted}
	accent = canvas.Style{Ink: canvas.Accent, Bold: true}
	bold   = canvas.Style{Bold: true}
)

// twoChartsFrom is the width from which a chart has its companion beside it.
const twoChartsFrom = 120

func (e *explorer) View() string {
	if e.frame == "" {
		c := canvas.New(e.face, e.width, e.height)
		e.draw(c)
		e.frame = c.String()
	}
	return e.frame
}

// draw gives out the rows, to the footer first and the tabs last, so that a small window keeps what matters most.
func (e *explorer) draw(c canvas.Canvas) {
	top, bottom := 0, c.H
	if c.H >= 2 {
		bottom--
		e.drawFooter(c.Rows(bottom, 1))
	}
	if c.H >= 6 {
		e.drawScreens(c.Rows(0, 1))
		top++
	}
	if e.page == nil {
		c.Text(1, top+1, "Reading the data…", muted)
		return
	}
	if c.H >= 9 && len(e.page.Headline) > 0 {
		drawHeadline(c.Rows(top, 1), e.page.Headline)
		top++
	}
	notice := e.notice(c)
	notice = notice[:min(len(notice), max(0, (bottom-top)/2))]
	bottom -= len(notice)
	drawLines(c.Sub(1, bottom, c.W-1, len(notice)), notice)
	e.drawBody(c.Rows(top, bottom-top))
}

// drawScreens spaces the names to fill exactly 80 columns. A narrower window names only the current one.
func (e *explorer) drawScreens(c canvas.Canvas) {
	x := 1
	for i, title := range model.Screens() {
		number := strconv.Itoa(i + 1)
		switch {
		case e.page != nil && i == e.page.Screen && !e.state.IsBlank():
			label, style := " "+number+" "+title+" ", canvas.Style{Ink: canvas.Accent, Bold: true, Reverse: true}
			if c.Colours == canvas.NoColour {
				label = "[" + number + " " + title + "]"
			}
			x = c.Text(max(0, min(x-1, c.W-len(label))), 0, label, style) + 1
		case c.W >= 80:
			x = c.Text(c.Text(x, 0, number+" ", muted), 0, title, canvas.Style{}) + 2
		default:
			x = c.Text(x, 0, number, muted) + 2
		}
	}
}

// drawHeadline leaves out the last facts until the rest fit.
func drawHeadline(c canvas.Canvas, parts []string) {
	x := c.Text(1, 0, c.Fit(parts[0], max(c.W/2, c.W-2-c.Width(strings.Join(parts[1:], " · ")))), bold)
	for i, part := range parts[1:] {
		if i > 0 && x+3+c.Width(part) > c.W {
			return
		}
		x = c.Text(c.Text(x, 0, " · ", muted), 0, part, canvas.Style{})
	}
}

// notice is the message, or else the learner's verdict, or else the report's most pressing note.
func (e *explorer) notice(c canvas.Canvas) []styledLine {
	if e.message.text != "" {
		return wrapped(c.Face, only(e.message.ink == canvas.Warning, "! ")+e.message.text, c.W-2, canvas.Style{Ink: e.message.ink, Bold: e.message.ink == canvas.Warning})
	}
	if e.predicting() {
		quiz, ink := e.page.Quiz(e.state), canvas.Warning
		if quiz.Correct {
			ink = canvas.Good
		}
		if quiz.Verdict == "" {
			quiz.Verdict, ink = "Type a decimal, fraction or product. Enter alone gives up; Esc stops.", canvas.Muted
		}
		lines := wrapped(c.Face, quiz.Verdict, c.W-2, canvas.Style{Ink: ink})
		if quiz.Hint != "" {
			lines = append(lines, wrapped(c.Face, quiz.Hint, c.W-2, canvas.Style{})...)
		}
		return lines
	}
	text, warning := e.page.Notice()
	if text == "" || c.H < 16 || e.top() != nil || e.page.Lesson != nil {
		return nil
	}
	style, more := muted, only(len(e.page.Notes()) > 1 || c.Width(text) > c.W-4, " (i: more)")
	if warning {
		style, text = canvas.Style{Ink: canvas.Warning}, "! "+text
	}
	return []styledLine{{text: c.Fit(text, c.W-2-len(more)) + more, style: style}}
}

func (e *explorer) drawBody(c canvas.Canvas) {
	o := e.top()
	if o != nil && o.wants(c.Face, c.W) > c.H*2/3 {
		o.draw(c)
		return
	}
	if e.page.Lesson != nil && !e.state.FullSize() {
		// The lesson and its figures stay in sight above a list, as a question is about them.
		covered := o != nil
		if covered {
			rows := o.wants(c.Face, c.W)
			o.draw(c.Rows(c.H-rows, rows))
			c, o = c.Rows(0, c.H-rows), nil
		}
		c = e.drawLesson(c, covered)
	}
	charts := e.page.Charts(e.state)
	if len(charts) > 1 && (c.W < twoChartsFrom || e.state.FullSize()) {
		charts = charts[:1]
	}
	lower := e.lowerHeight(c, charts)
	if o != nil {
		lower = min(c.H, max(o.wants(c.Face, c.W), lower))
		if e.page.Problem != "" { // the answers stand right under their question
			lower = max(lower, c.H-len(c.Wrap(e.page.Problem, problemWidth(c)))-4)
		}
	}
	upper := c.Rows(0, c.H-lower)
	switch {
	case e.page.Problem != "":
		e.drawProblem(upper, o == nil)
	case len(charts) == 0:
		e.drawWalk(upper)
	}
	for i, picture := range charts {
		chart.Draw(upper.Sub(i*c.W/len(charts), 0, c.W/len(charts), upper.H), picture)
	}
	if o != nil {
		o.draw(c.Rows(c.H-lower, lower))
	} else {
		e.drawWalk(c.Rows(c.H-lower, lower))
	}
}

// lowerHeight is the rows under the chart, for the table and its step.
func (e *explorer) lowerHeight(c canvas.Canvas, charts []model.Chart) int {
	const leastLower, leastChart = 7, 6
	switch {
	case len(charts) == 0 || e.state.FullSize():
		return 0
	case c.H < leastLower+leastChart:
		return c.H
	}
	wanted := chart.Wants(c.Face, charts[0], c.W/len(charts))
	lower := max(leastLower, min(c.H-wanted, max(9, min(c.H*2/5, e.page.Rows()+3))))
	if c.H-wanted == leastLower-1 && len(charts[0].AtRisk) > 1 {
		lower-- // for the last group's numbers at risk
	}
	if spare := (c.H - lower - wanted) % 4; spare == 1 && lower < e.page.Rows()+2 {
		lower++ // the chart's quarters could not use the odd row
	} else if spare == 3 && lower > 10 {
		lower-- // with one row more they can use four
	}
	if e.stacksWalk(c) {
		lower = max(lower, min(c.H-leastChart-3, 2+min(e.page.Rows(), max(5, c.H/4))+stackedStepRows))
	}
	return lower
}

const flagAdvice = "Every --flag is a setting here: press : and type its name."

func problemWidth(c canvas.Canvas) int { return min(c.W-6, 74) }

func (e *explorer) drawProblem(c canvas.Canvas, withChoices bool) {
	width := problemWidth(c)
	lines := wrapped(c.Face, e.page.Problem, width, canvas.Style{})
	if withChoices && len(e.page.Choices) > 0 {
		lines = append(lines, styledLine{}, styledLine{lead: "Enter", text: " offers:", style: muted})
		for _, choice := range e.page.Choices {
			lines = append(lines, styledLine{text: "  " + choice.Label, style: muted})
		}
	}
	if withChoices && strings.Contains(e.page.Problem, "--") {
		lines = append(append(lines, styledLine{}), wrapped(c.Face, flagAdvice, width, muted)...)
	}
	if withChoices && len(e.page.Tabs) > 1 {
		lines = append(lines, styledLine{}, styledLine{lead: "Tab", text: " goes on from " + e.page.Tabs[e.page.Tab] + " to the next table.", style: muted})
	}
	drawLines(c.Sub(min(3, c.W/10), max(0, min(2, c.H-len(lines))), c.W, c.H), lines)
}

// heading is a rule with a title in it.
func heading(c canvas.Canvas, title string) {
	c.Rule(0)
	c.Text(1, 0, " "+title+" ", bold)
}

func paragraph(c canvas.Canvas, text string, style canvas.Style) {
	drawLines(c, clipped(c.Face, wrapped(c.Face, text, c.W, style), c.W, c.H, "…"))
}

// clipped keeps so many lines, and ends the last on a sign if there were more.
func clipped(face canvas.Face, lines []styledLine, width, height int, sign string) []styledLine {
	if len(lines) <= height || height <= 0 {
		return lines
	}
	last := &lines[height-1]
	last.text = strings.TrimRight(face.Wrap(last.text, width-face.Width(sign))[0], ".") + sign // at a space, never inside a number
	return lines[:height]
}
