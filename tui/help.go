package tui

import (
	"slices"

	"github.com/riskset/riskset/model"
	"github.com/riskset/riskset/tui/internal/canvas"
)

func (e *explorer) showHelp() {
	e.open(&pager{title: "Keys", lines: helpLines, extra: []pagerKey{{hint{"D", "glossary"}, opening(model.GlossaryMenu)}}})
}

// helpLines lists every key: in two columns where they fit, which fills 80×24 exactly.
func helpLines(face canvas.Face, width int) (lines []styledLine) {
	const keyColumn, column = 15, 39
	for _, section := range sections {
		lines = append(lines, styledLine{text: section, style: bold})
		for _, group := range keyTable {
			if group.section == section {
				lines = append(lines, styledLine{lead: face.Pad(" "+group.label, keyColumn, false), text: group.help})
			}
		}
	}
	if width < 2*column {
		return lines
	}
	split := slices.IndexFunc(lines, func(line styledLine) bool { return line.text == "Analyse" })
	left, right := slices.Clone(lines[:split]), lines[split:]
	left = append(left, make([]styledLine, max(0, len(right)-len(left)))...)
	for i := range right {
		left[i].beside = &right[i]
	}
	return left
}
