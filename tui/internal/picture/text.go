package picture

import (
	"image/color"
	"strings"
	"unicode"

	"codeberg.org/go-fonts/liberation/liberationsansbold"
	"codeberg.org/go-fonts/liberation/liberationsansregular"
	xfont "golang.org/x/image/font"
	"golang.org/x/image/font/sfnt"
	"golang.org/x/text/unicode/norm"
	"gonum.org/v1/plot/font"

	"github.com/riskset/riskset/tui/internal/canvas"
)

// typeface has Latin, Greek and Cyrillic letters, in the widths of Arial.
const typeface = "Liberation Sans"

type textStyle struct {
	size    float64
	ink     color.NRGBA
	bold    bool
	upright bool // read from the foot of the page to its head
}

// A typesetter spells and measures text.
type typesetter struct {
	regular, bold *sfnt.Font
	// anyScript keeps the letters that the typeface lacks.
	anyScript bool
}

func newTypesetter(anyScript bool) (*typesetter, error) {
	regular, err := sfnt.Parse(liberationsansregular.TTF)
	if err != nil {
		return nil, err
	}
	bold, err := sfnt.Parse(liberationsansbold.TTF)
	return &typesetter{regular, bold, anyScript}, err
}

func (t *typesetter) face(style textStyle) font.Face {
	face := font.Face{Font: font.Font{Typeface: typeface, Size: font.Length(style.size)}, Face: t.regular}
	if style.bold {
		face.Font.Weight, face.Face = xfont.WeightBold, t.bold
	}
	return face
}

func (t *typesetter) has(r rune) bool {
	glyph, err := t.regular.GlyphIndex(nil, r)
	return err == nil && glyph != 0
}

// spell puts text on one line, in characters that the picture can show.
func (t *typesetter) spell(text string) string {
	var spelt strings.Builder
	for _, r := range norm.NFC.String(strings.Join(strings.Fields(text), " ")) {
		switch {
		case !unicode.IsGraphic(r):
			spelt.WriteByte('?')
		case t.anyScript || t.has(r):
			spelt.WriteRune(r)
		default:
			spelt.WriteString(canvas.Face{ASCII: true}.Spell(string(r)))
		}
	}
	return spelt.String()
}

// advance leaves kerning out, as PDF does. A letter from another font is taken to be square.
func (t *typesetter) advance(r rune, style textStyle) float64 {
	if !t.has(r) {
		return style.size
	}
	face := t.face(style)
	return float64(face.Width(string(r)))
}

func (t *typesetter) width(spelt string, style textStyle) (width float64) {
	for _, r := range spelt {
		width += t.advance(r, style)
	}
	return width
}

// cut splits spelt text after as much as fits a width.
func (t *typesetter) cut(spelt string, style textStyle, width float64) (head, rest string) {
	for i, r := range spelt {
		if width -= t.advance(r, style); width < 0 && i > 0 {
			return spelt[:i], spelt[i:]
		}
	}
	return spelt, ""
}

// fit spells text and shortens it to a width, with a sign that it was cut.
func (t *typesetter) fit(text string, style textStyle, width float64) string {
	text = t.spell(text)
	if _, rest := t.cut(text, style, width); rest == "" {
		return text
	}
	head, _ := t.cut(text, style, width-t.advance('…', style))
	return head + "…"
}

// wrap spells text and breaks it at spaces into a few lines.
func (t *typesetter) wrap(text string, style textStyle, width float64) (lines []string) {
	const mostLines = 4
	for text = t.spell(text); text != ""; {
		head, rest := t.cut(text, style, width)
		if rest == "" || len(lines) == mostLines-1 {
			return append(lines, t.fit(text, style, width))
		}
		if space := strings.LastIndexByte(head, ' '); space > 0 {
			head, rest = head[:space], text[space:]
		}
		lines, text = append(lines, strings.TrimSuffix(head, " ·")), strings.TrimLeft(rest, " ·")
	}
	return lines
}
