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
	// Wash is fainter than Faint, for shading that lines must stand out from.
	Wash bool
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
var inks = []struct{ full, soft, of16 string }{
	Muted:      {"244", "", "8"},
	Accent:     {"32", "", "6"},
	Warning:    {"166", "", "1"},
	Good:       {"35", "", "2"},
	firstGroup: {"33", "67", "4"},
	{"172", "137", "3"},
	{"36", "65", "2"},
	{"169", "132", "5"},
	{"196", "131", "1"},
	{"99", "103", "6"},
	{"106", "101", "11"},
	{"38", "66", "12"},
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
		look := p.renderer.NewStyle().Bold(style.Bold).Faint(style.Faint || style.Wash).Reverse(style.Reverse)
		// A terminal's own faint is too dark to read a curve in, so groups have a softer shade.
		if ink := inks[style.Ink]; style.Faint && ink.soft != "" && p.renderer.ColorProfile() == termenv.ANSI256 {
			look = look.Faint(false).Foreground(lipgloss.Color(ink.soft))
		} else if style.Ink != Normal {
			look = look.Foreground(lipgloss.CompleteColor{ANSI256: ink.full, ANSI: ink.of16})
		}
		codes[0], codes[1], _ = strings.Cut(look.Render("#"), "#")
		p.codes[style] = codes
	}
	return codes[0], codes[1]
}
