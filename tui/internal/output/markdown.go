package output

import (
	"bufio"
	"fmt"
	"regexp"
	"strings"

	"github.com/riskset/riskset/model"
)

type markdown struct {
	out *bufio.Writer
	Options
}

var (
	markup      = regexp.MustCompile("[\\\\`*_\\[\\]<>|#&~$]")
	startsAList = regexp.MustCompile(`^(\s*\d*)([-+.)=])(\s|$)`)
)

// escape keeps text from being read as Markdown or HTML.
func (m markdown) escape(text string) string {
	return markup.ReplaceAllString(strings.ReplaceAll(m.Face.Spell(text), "\n", " "), `\$0`)
}

// paragraph also keeps text from starting a list.
func (m markdown) paragraph(text string) {
	fmt.Fprintf(m.out, "\n%s\n", startsAList.ReplaceAllString(m.escape(text), `$1\$2$3`))
}

func (m markdown) heading(level int, text string) {
	fmt.Fprintf(m.out, "%s%s %s\n", "\n"[:min(level-1, 1)], strings.Repeat("#", level), m.escape(text))
}

func (m markdown) document(doc Document) {
	if doc.Handout != nil {
		m.handout(doc.Handout)
		return
	}
	m.heading(1, strings.Join(doc.Headline, " · "))
	for _, table := range doc.Tables {
		m.heading(2, table.Title)
		m.table(table.ForReading(), false)
	}
	for _, page := range doc.Walks {
		m.heading(2, walkTitle(page))
		for row := range page.Rows() {
			step := page.Step(row)
			m.heading(3, StepHeading(step, row, page.Rows()))
			m.lines(step)
		}
	}
	if len(doc.Notes) > 0 {
		m.heading(2, "Notes")
	}
	for _, note := range doc.Notes {
		m.paragraph(note.Text)
	}
}

func (m markdown) lines(step model.Step) {
	for _, line := range step.Lines {
		switch line.Role {
		case model.Result:
			fmt.Fprintf(m.out, "\n**%s**\n", m.escape(strings.TrimSpace(line.Text)))
		case model.Tabular:
			// Indented, it is code and keeps its spaces.
			fmt.Fprintf(m.out, "\n    %s\n", strings.ReplaceAll(m.Face.Spell(line.Text), "\n", "\n    "))
		default:
			m.paragraph(line.Text)
		}
	}
}

func (m markdown) table(table *model.Table, abridge bool) {
	cells := make([]func(int) string, len(table.Columns))
	var heads, rules strings.Builder
	for i, column := range table.Columns {
		cells[i] = table.Formatter(i)
		heads.WriteString(" " + m.escape(column.Head) + " |")
		if column.Text == nil {
			rules.WriteString("--:|")
		} else {
			rules.WriteString("---|")
		}
	}
	fmt.Fprintf(m.out, "\n|%s\n|%s\n", &heads, &rules)
	for row := range shownRows(table, abridge) {
		fmt.Fprint(m.out, "|")
		for _, cell := range cells {
			text := "…"
			if row >= 0 {
				text = cell(row)
			}
			fmt.Fprintf(m.out, " %s |", m.escape(text))
		}
		fmt.Fprintln(m.out)
	}
}
