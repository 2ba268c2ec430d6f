package picture

import (
	"image/color"
	"math"
	"slices"

	"github.com/riskset/riskset/model"
)

var (
	white     = color.NRGBA{0xff, 0xff, 0xff, 0xff}
	black     = color.NRGBA{0x1a, 0x1a, 0x1a, 0xff}
	grey      = color.NRGBA{0x59, 0x59, 0x59, 0xff}
	lightGrey = color.NRGBA{0xec, 0xec, 0xec, 0xff}

	// palette is Okabe and Ito's in the terminal's order of hues, with Tol's indigo and olive for their black and yellow.
	palette = []color.NRGBA{
		{0x00, 0x72, 0xb2, 0xff}, {0xe6, 0x9f, 0x00, 0xff}, {0x00, 0x9e, 0x73, 0xff}, {0xcc, 0x79, 0xa7, 0xff},
		{0xd5, 0x5e, 0x00, 0xff}, {0x33, 0x22, 0x88, 0xff}, {0x99, 0x99, 0x33, 0xff}, {0x56, 0xb4, 0xe9, 0xff},
	}

	// ownDashes are the patterns that a series asks for. groupDashes, which are longer, stand in for colour in grey print.
	ownDashes   = [][]float64{{3, 2}, {1, 2}, {4, 2, 1, 2}, {2, 4}, {1, 1.5, 1, 4}}
	groupDashes = [][]float64{nil, {7, 2}, {1.5, 1.5}, {7, 1.5, 1.5, 1.5}, {4, 3}, {12, 3}, {7, 1.5, 1.5, 1.5, 1.5, 1.5}, {10, 2, 4, 2}}
)

const (
	faintOpacity = 0.55
	bandOpacity  = 0.16
	boxOpacity   = 0.25
)

func inkOf(colour int) color.NRGBA {
	if colour < 0 {
		return grey
	}
	return palette[colour%len(palette)]
}

func translucent(ink color.NRGBA, opacity float64) color.NRGBA {
	ink.A = uint8(float64(ink.A) * opacity)
	return ink
}

// forText darkens an ink, as thin letters need more contrast than lines.
func forText(ink color.NRGBA) color.NRGBA {
	return color.NRGBA{ink.R - ink.R/5, ink.G - ink.G/5, ink.B - ink.B/5, ink.A}
}

// A look is how a series is drawn, in the plot and in the legend.
type look struct {
	pen
	// variant counts the other colours that come before this one among series like it.
	variant int
}

func lookOf(s model.Series, all []model.Series) look {
	l := look{pen: pen{ink: inkOf(s.Colour), width: 1.3}}
	if toldByColour(s) {
		var before []int
		for _, other := range all {
			if toldByColour(other) && isCurve(other) == isCurve(s) && other.Colour < s.Colour && !slices.Contains(before, other.Colour) {
				before = append(before, other.Colour)
			}
		}
		l.variant = len(before)
	}
	switch {
	case s.Dash > 0:
		l.dashes = ownDashes[(s.Dash-1)%len(ownDashes)]
	case isCurve(s):
		l.dashes = groupDashes[l.variant%len(groupDashes)]
	}
	switch {
	case s.Shape == model.Band:
		l.ink = translucent(l.ink, bandOpacity)
	case s.Shape == model.Boxes:
		l.ink = translucent(l.ink, boxOpacity)
	case s.Faint:
		l.ink, l.width = translucent(l.ink, faintOpacity), 0.8
	case s.Tag != "" || s.Colour == model.Neutral:
		l.width = 0.9
	}
	return l
}

func isCurve(s model.Series) bool { return s.Shape == model.Steps || s.Shape == model.Smooth }

// toldByColour reports whether nothing but its colour would tell a series from its like.
func toldByColour(s model.Series) bool {
	return (isCurve(s) || s.Shape == model.Dots) && s.Colour >= 0 && s.Dash == 0 && s.Tag == "" && !s.Faint
}

// dot is a disc, a triangle, a square or a diamond, of about one area.
func (l look) dot(at point, radius float64) path {
	switch l.variant % 4 {
	case 1:
		return polygon(at, 1.4*radius, 3, 0)
	case 2:
		return polygon(at, 1.2*radius, 4, math.Pi/4)
	case 3:
		return polygon(at, 1.2*radius, 4, 0)
	}
	return polygon(at, radius, int(7*radius), 0)
}

// mark draws the signs at the ends of segments.
func (l look) mark(s surface, mark model.Mark, at point, size float64) {
	solid := pen{ink: l.ink, width: 0.9}
	switch mark {
	case model.EventMark:
		corners := polygon(at, size, 4, math.Pi/4)
		s.stroke(solid, path{corners[0], corners[2]}, path{corners[1], corners[3]})
	case model.CensorMark:
		const corners = 16
		s.fill(l.ink, polygon(at, 0.85*size, corners, 0))
		s.fill(white, polygon(at, 0.55*size, corners, 0))
	case model.EstimateMark:
		s.fill(l.ink, polygon(at, 1.2*size, 4, math.Pi/4))
	}
}

// censorTick is the upright stroke that marks a censoring on a curve.
func censorTick(at point) path { return path{{at.x, at.y - 2.6}, {at.x, at.y + 2.6}} }

func (l look) tickPen() pen { return pen{ink: l.ink, width: 0.8} }
