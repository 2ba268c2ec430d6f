package output

import (
	"bufio"
	"cmp"
	"fmt"
	"strings"

	"github.com/riskset/riskset/model"
	"github.com/riskset/riskset/tui/internal/canvas"
	"github.com/riskset/riskset/tui/internal/chart"
)

// A table longer than abridgeOver rows shows its first and last abridgedEnd.
const abridgeOver, abridgedEnd = 40, 10

type text struct {
	out *bufio.Writer
	Options
}

func (t text) paragraph(indent, words string) {
	for _, line := range t.Face.Wrap(words, t.Width-len(indent)) {
		fmt.Fprintln(t.out, strings.TrimRight(indent+line, " "))
	}
}

// headline breaks its lines between facts, not within them.
func (t text) headline(facts []string) {
	for len(facts) > 0 {
		fitting := 1
		for fitting < len(facts) && t.Face.Width(strings.Join(facts[:fitting+1], " · ")) <= t.Width {
			fitting++
		}
		t.paragraph("", strings.Join(facts[:fitting], " · "))
		facts = facts[fitting:]
	}
}

func (t text) document(doc Document) {
	if doc.Handout != nil {
		t.handout(doc.Handout)
		return
	}
	t.headline(doc.Headline)
	if doc.Chart != nil {
		fmt.Fprintf(t.out, "\n%s\n", drawChart(*doc.Chart, t.Options))
	}
	for _, table := range doc.Tables {
		fmt.Fprintln(t.out)
		t.table(table.ForReading(), doc.Abridge)
	}
	for _, page := range doc.Walks {
		fmt.Fprintln(t.out)
		t.paragraph("", walkTitle(page))
		for row := range page.Rows() {
			step := page.Step(row)
			fmt.Fprintln(t.out)
			t.paragraph("", StepHeading(step, row, page.Rows()))
			for _, line := range step.Lines {
				t.paragraph("  ", line.Text)
			}
		}
	}
	for i, note := range doc.Notes {
		fmt.Fprint(t.out, "\n"[min(i, 1):])
		t.paragraph("", "Note: "+note.Text)
	}
}

// StepHeading is "Step 4 of 9 · t = 6.5 months".
func StepHeading(step model.Step, row, rows int) string {
	return strings.TrimSuffix(fmt.Sprintf("%s %d of %d · %s", cmp.Or(step.Noun, "Step"), row+1, rows, step.Title), " · ")
}

func drawChart(picture model.Chart, options Options) string {
	picture = picture.Still()
	height := chart.Wants(options.Face, picture, options.Width) + 4 + max(0, len(picture.AtRisk)-3)*3/2
	if len(picture.AtRisk) > 3 {
		height += 2
	}
	if names := len(picture.Y.Names); names > 0 {
		height = min(names, 40) + 4
	}
	c := canvas.New(options.Face, options.Width, height)
	chart.Draw(c, picture)
	return strings.ReplaceAll(c.String(), "\n\n", "\n")
}

// shownRows lists a table's rows, with −1 where an abridged one leaves some out.
func shownRows(table *model.Table, abridge bool) func(yield func(int) bool) {
	return func(yield func(int) bool) {
		for row := 0; row < table.Rows; row++ {
			if abridge && table.Rows > abridgeOver && row == abridgedEnd {
				if !yield(-1) {
					return
				}
				row = table.Rows - abridgedEnd
			}
			if !yield(row) {
				return
			}
		}
	}
}

func (t text) table(table *model.Table, abridge bool) {
	t.paragraph("", table.Title)
	cells, widths := make([]func(int) string, len(table.Columns)), make([]int, len(table.Columns))
	total := 0
	for i, column := range table.Columns {
		cells[i], widths[i] = table.Formatter(i), t.Face.Width(column.Head)
		for row := range shownRows(table, abridge) {
			if row >= 0 {
				widths[i] = max(widths[i], t.Face.Width(cells[i](row)))
			}
		}
		total += 2 + widths[i]
	}
	// A long remark at the end of a row goes under it, so that the rest stays aligned.
	const remarkFrom = 30
	aligned := len(cells)
	if last := aligned - 1; total > t.Width && last > 0 && table.Columns[last].Text != nil && widths[last] > remarkFrom {
		aligned = last
	}
	line := func(cell func(column int) string) {
		var joined strings.Builder
		for i, column := range table.Columns[:aligned] {
			joined.WriteString("  " + t.Face.Pad(cell(i), widths[i], column.Text == nil))
		}
		fmt.Fprintln(t.out, strings.TrimRight(joined.String(), " "))
	}
	line(func(i int) string { return table.Columns[i].Head })
	for row := range shownRows(table, abridge) {
		if row < 0 {
			t.paragraph("  ", fmt.Sprintf("… %d more rows; --table %s prints them all", table.Rows-2*abridgedEnd, table.Name))
			continue
		}
		line(func(i int) string { return cells[i](row) })
		if aligned < len(cells) && cells[aligned](row) != "" {
			t.paragraph("      ", cells[aligned](row))
		}
	}
}
