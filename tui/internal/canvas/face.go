package canvas

import (
	"fmt"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"sync"
	"unicode"
	"unicode/utf8"

	"github.com/rivo/uniseg"
	"golang.org/x/text/unicode/norm"
)

// A Face is what a terminal can show.
type Face struct {
	// ASCII keeps to 7-bit characters.
	ASCII   bool
	Colours Depth
}

// A Depth is how many colours a terminal has.
type Depth uint8

// The depths.
const (
	NoColour Depth = iota
	Colours16
	Colours256
)

var asciiSpellings = sync.OnceValue(func() *strings.Replacer {
	pairs := strings.Fields(`× x − - – - — -- √ sqrt · * • . … ... ≤ <= ≥ >= ≠ != ≈ ~ ± +/- ∞ Inf ′ ' ″ '' ‘ ' ’ ' “ " ” "
		Σ sum Π prod ∫ int ∂ d Δ d ÷ / ½ 1/2 ¼ 1/4 ¾ 3/4 ² ^2 ³ ^3 ¹ ^1 ⁻¹ ^-1 ⁻ ^- ᵀ ' → -> ← <- ↑ ^ ↓ v ▶ > ▸ > ✓ x ● * ○ o ■ # ° deg
		α alpha β beta γ gamma δ delta ε eps η eta θ theta κ kappa λ lambda μ mu π pi ρ rho σ sigma τ tau φ phi χ chi Φ Phi Γ Gamma
		₀ 0 ₁ 1 ₂ 2 ₃ 3 ₄ 4 ₅ 5 ₆ 6 ₇ 7 ₈ 8 ₉ 9 ᵢ _i ⱼ _j ₖ _k ₓ _x ß ss æ ae Æ AE ø o Ø O ł l Ł L ─ - │ | ┬ + ┴ +`)
	return strings.NewReplacer(append([]string{" · ", " | ", "√Σ", "sqrt sum", "Σα", "sum alpha", "Σw", "sum w", "ΣH", "sum H", "ΔA", "dA", "\u00a0", " "}, pairs...)...)
})

// impliedProducts finds λt and 2λ, which need a sign once the letter is a word.
var impliedProducts = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`([α-ω]′?)([A-Za-zα-ω])|(\d)([α-ω])`) })

// Spell makes text fit to show: without control characters and, if need be, in 7 bits.
func (f Face) Spell(text string) string {
	if isPlain(text) {
		return text
	}
	text = strings.Map(func(r rune) rune {
		if unicode.IsControl(r) && r != '\n' {
			return '?'
		}
		return r
	}, text)
	if !f.ASCII {
		return text
	}
	var spelt strings.Builder
	for _, r := range norm.NFKD.String(asciiSpellings().Replace(impliedProducts().ReplaceAllString(text, "$1$3*$2$4"))) {
		switch {
		case r < utf8.RuneSelf:
			spelt.WriteRune(r)
		case !unicode.Is(unicode.Mn, r):
			fmt.Fprintf(&spelt, `\u%04x`, r) // unlike a question mark, it keeps two labels apart
		}
	}
	return spelt.String()
}

func isPlain(text string) bool {
	for i := range len(text) {
		if text[i] < ' ' || text[i] > '~' {
			return false
		}
	}
	return true
}

// Pick chooses between a glyph and its 7-bit stand-in.
func (f Face) Pick(glyph, ascii rune) rune {
	if f.ASCII {
		return ascii
	}
	return glyph
}

// Width is the number of cells that text takes.
func (f Face) Width(text string) int {
	if isPlain(text) {
		return len(text)
	}
	return uniseg.StringWidth(f.Spell(text))
}

// Fit spells text and cuts it to a width, with a sign that it was cut.
func (f Face) Fit(text string, width int) string {
	if text = f.Spell(text); f.Width(text) <= width {
		return text
	}
	if width <= 0 {
		return ""
	}
	head, _ := cut(text, width-1)
	return head + string(f.Pick('…', '~'))
}

// cut splits text after as many whole characters as fit the width.
func cut(text string, width int) (head, rest string) {
	rest, state := text, -1
	for rest != "" {
		_, next, cells, nextState := uniseg.FirstGraphemeClusterInString(rest, state)
		if width -= cells; width < 0 {
			break
		}
		rest, state = next, nextState
	}
	return text[:len(text)-len(rest)], rest
}

// Wrap spells text and breaks it into lines at spaces.
func (f Face) Wrap(text string, width int) []string {
	width = max(width, 2)
	var lines []string
	for paragraph := range strings.SplitSeq(f.Spell(text), "\n") {
		for f.Width(paragraph) > width {
			head, rest := cut(paragraph, width)
			if space := strings.LastIndexByte(head, ' '); !strings.HasPrefix(rest, " ") && strings.TrimSpace(head[:space+1]) != "" {
				head, rest = head[:space], paragraph[space:]
			}
			if head == "" {
				break // one character is wider than the line; drawing will cut it
			}
			lines, paragraph = append(lines, strings.TrimRight(head, " ")), strings.TrimLeft(rest, " ")
		}
		lines = append(lines, paragraph)
	}
	return lines
}

// Pad spells text and fills it with spaces to a width, on the left if it is to stand at the right.
func (f Face) Pad(text string, width int, right bool) string {
	spaces := strings.Repeat(" ", max(0, width-f.Width(text)))
	if right {
		return spaces + f.Spell(text)
	}
	return f.Spell(text) + spaces
}

// DetectDepth reads the colours from the environment. The terminal itself is never asked.
func DetectDepth(getenv func(string) string) Depth {
	term := getenv("TERM")
	switch {
	case getenv("NO_COLOR") != "" || term == "dumb" || strings.HasPrefix(term, "vt") || strings.HasSuffix(term, "-mono"):
		return NoColour
	case term == "" && runtime.GOOS != "windows":
		return NoColour
	case term == "linux" || term == "ansi" || getenv("COLORTERM") == "" && slices.Contains([]string{"xterm", "xterm-color", "xterm-16color", "screen", "tmux", "rxvt", "cygwin"}, term):
		return Colours16
	}
	return Colours256
}
