package canvas

import (
	"io"
	"strings"

	"github.com/charmbracelet/lipgloss"
	"github.com/muesli/termenv"
)

// A Style is how a cell is drawn. Nothing may rest on it alone: without colour it is dropped whole.
type Style struct {
	Ink                  Ink
	Bold, Faint, Reverse bool
}

// An Ink is a colour, by its use.
type Ink uint8

// The inks. Those of groups follow.
const (
	Normal Ink = iota
	Muted
	Accent
	Warning
	Good
	firstGroup
)

// inks are all of middle brightness, to suit dark and light backgrounds without asking which it is.
// The groups' follow Okabe and Ito's order of hues, which colour-blind readers can tell apart.
var inks = []lipgloss.CompleteColor{
	Muted:      {ANSI256: "244", ANSI: "8"},
	Accent:     {ANSI256: "32", ANSI: "6"},
	Warning:    {ANSI256: "166", ANSI: "1"},
	Good:       {ANSI256: "35", ANSI: "2"},
	firstGroup: {ANSI256: "33", ANSI: "4"},
	{ANSI256: "172", ANSI: "3"},
	{ANSI256: "36", ANSI: "2"},
	{ANSI256: "169", ANSI: "5"},
	{ANSI256: "160", ANSI: "1"},
	{ANSI256: "99", ANSI: "6"},
	{ANSI256: "100", ANSI: "11"},
	{ANSI256: "67", ANSI: "12"},
}

// GroupInk is the ink of a series' colour. A negative one belongs to no group.
func GroupInk(colour int) Ink {
	if colour < 0 {
		return Muted
	}
	return firstGroup + Ink(colour%(len(inks)-int(firstGroup)))
}

// A painter remembers the escape codes that open and close each style.
type painter struct {
	renderer *lipgloss.Renderer
	codes    map[Style][2]string
}

func newPainter(depth Depth) painter {
	renderer := lipgloss.NewRenderer(io.Discard)
	renderer.SetColorProfile([]termenv.Profile{NoColour: termenv.Ascii, Colours16: termenv.ANSI, Colours256: termenv.ANSI256}[depth])
	return painter{renderer, map[Style][2]string{}}
}

func (p painter) around(style Style) (open, end string) {
	codes, known := p.codes[style]
	if !known {
		look := p.renderer.NewStyle().Bold(style.Bold).Faint(style.Faint).Reverse(style.Reverse)
		if style.Ink != Normal {
			look = look.Foreground(inks[style.Ink])
		}
		codes[0], codes[1], _ = strings.Cut(look.Render("#"), "#")
		p.codes[style] = codes
	}
	return codes[0], codes[1]
}
