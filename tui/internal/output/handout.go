package output

import (
	"fmt"
	"strings"

	"github.com/riskset/riskset/model"
	"github.com/riskset/riskset/tui/internal/canvas"
)

func (t text) handout(h *model.Handout) {
	t.paragraph("", h.Title)
	fmt.Fprintln(t.out, strings.Repeat("=", min(t.Width, t.Face.Width(h.Title))))
	t.paragraph("", h.About)
	for _, page := range h.Pages {
		fmt.Fprintln(t.out)
		t.paragraph("", fmt.Sprintf("%d. %s", page.Number, page.Title))
		for _, paragraph := range page.Paragraphs {
			fmt.Fprintln(t.out)
			t.paragraph("", paragraph)
		}
		if page.Chart != nil {
			fmt.Fprintf(t.out, "\n%s\n", drawChart(*page.Chart, t.Options))
		}
		if page.Table != nil {
			fmt.Fprintln(t.out)
			t.table(page.Table, true)
		}
		for j, line := range page.Step.Lines {
			fmt.Fprint(t.out, "\n"[min(j, 1):])
			t.paragraph("  > ", line.Text)
		}
		if page.Question != "" {
			fmt.Fprintln(t.out)
			t.paragraph("", "Question: "+page.Question)
		}
		for _, choice := range page.Choices {
			t.paragraph("  ", choice)
		}
	}
	if answers := answerKey(h); len(answers) > 0 {
		fmt.Fprint(t.out, "\nAnswers\n\n")
		for _, answer := range answers {
			t.paragraph("", answer)
		}
	}
}

func (m markdown) handout(h *model.Handout) {
	m.heading(1, h.Title)
	m.paragraph(h.About)
	for _, page := range h.Pages {
		m.heading(2, fmt.Sprintf("%d. %s", page.Number, page.Title))
		for _, paragraph := range page.Paragraphs {
			for line := range strings.SplitSeq(paragraph, "\n") {
				m.paragraph(line)
			}
		}
		if page.Chart != nil {
			// Indented, a chart is code whatever its labels hold.
			picture := drawChart(*page.Chart, Options{canvas.Face{ASCII: m.Face.ASCII}, 76})
			fmt.Fprintf(m.out, "\n    %s\n", strings.ReplaceAll(picture, "\n", "\n    "))
		}
		if page.Table != nil {
			m.table(page.Table, true)
		}
		m.lines(page.Step)
		if page.Question != "" {
			fmt.Fprintf(m.out, "\n**Question.** %s\n", m.escape(page.Question))
		}
		for _, choice := range page.Choices {
			m.paragraph(choice)
		}
	}
	if answers := answerKey(h); len(answers) > 0 {
		m.heading(2, "Answers")
		for _, answer := range answers {
			m.paragraph(answer)
		}
	}
}

func answerKey(h *model.Handout) []string {
	var answers []string
	for _, page := range h.Pages {
		if page.Question != "" {
			answers = append(answers, fmt.Sprintf("Page %d: %s", page.Number, page.Answer))
		}
	}
	return answers
}
