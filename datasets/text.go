package datasets

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Clean makes text safe for a terminal: control characters, marks that change the direction of
// writing and bytes that are not UTF-8 become visible escapes such as \x1b.
func Clean(text string) string {
	if utf8.ValidString(text) && !strings.ContainsFunc(text, isHarmful) {
		return text
	}
	var out strings.Builder
	for len(text) > 0 {
		r, size := utf8.DecodeRuneInString(text)
		if isHarmful(r) || r == utf8.RuneError && size == 1 {
			out.WriteString(strings.Trim(strconv.QuoteToASCII(text[:size]), `"`))
		} else {
			out.WriteString(text[:size])
		}
		text = text[size:]
	}
	return out.String()
}

func isHarmful(r rune) bool {
	if r < utf8.RuneSelf {
		return r < ' ' || r == 0x7f
	}
	return unicode.IsControl(r) || unicode.Is(unicode.Bidi_Control, r) || r == '\u2028' || r == '\u2029'
}

// distinct cleans names in place, and numbers any that would then repeat.
func distinct(names []string) {
	count := make(map[string]int, len(names))
	for i, name := range names {
		names[i] = Clean(name)
		count[names[i]] = 0
	}
	for i, name := range names {
		count[name]++
		for count[name] > 1 {
			names[i] = fmt.Sprintf("%s (%d)", name, count[name])
			if _, taken := count[names[i]]; !taken {
				count[names[i]] = 1
				break
			}
			count[name]++
		}
	}
}

// quote sets a value off in a message.
func quote(text string) string { return `"` + shorten(text) + `"` }

func shorten(text string) string {
	const longest = 60
	if text = Clean(text); utf8.RuneCountInString(text) > longest {
		return string([]rune(text)[:longest]) + "..."
	}
	return text
}

// list joins the first dozen items as "a, b and c".
func list(items []string, conjunction string) string {
	const most = 12
	shown := make([]string, min(len(items), most))
	for i := range shown {
		shown[i] = shorten(items[i])
	}
	if len(items) > most {
		shown = append(shown, fmt.Sprintf("%d more", len(items)-most))
	}
	if len(shown) < 2 {
		return strings.Join(shown, "")
	}
	return strings.Join(shown[:len(shown)-1], ", ") + " " + conjunction + " " + shown[len(shown)-1]
}

// counted writes "1 row" or "3 rows".
func counted(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return strconv.Itoa(n) + " " + noun
}

// formatNumber writes the shortest text that reads back as the same number.
func formatNumber(value float64) string {
	switch size := math.Abs(value); {
	case size == 0:
		return "0"
	case size < 1e-6 || size >= 1e15:
		return strings.TrimPrefix(strconv.FormatFloat(value, 'g', -1, 64), "+")
	}
	return strconv.FormatFloat(value, 'f', -1, 64)
}

// nearest returns the name that a mistyped one most likely meant, or "".
func nearest(typed string, names []string) string {
	const longest = 64 // bounds the quadratic distance
	fold := func(text string) []rune {
		runes := []rune(strings.ToLower(text))
		return runes[:min(len(runes), longest)]
	}
	want := fold(typed)
	best, least := "", max(1, len(want)/3)*2+2
	for _, name := range names {
		have := fold(name)
		cost := 2 * editDistance(want, have)
		if min(len(want), len(have)) >= 3 && (strings.Contains(string(have), string(want)) || strings.Contains(string(want), string(have))) {
			cost = min(cost, 3)
		}
		if cost < least {
			best, least = name, cost
		}
	}
	return best
}

// editDistance counts insertions, deletions, changes and swaps of neighbours.
func editDistance(a, b []rune) int {
	older, old, now := make([]int, len(b)+1), make([]int, len(b)+1), make([]int, len(b)+1)
	for j := range now {
		now[j] = j
	}
	for i := range a {
		older, old, now = old, now, older
		now[0] = i + 1
		for j := range b {
			change := old[j]
			if a[i] != b[j] {
				change++
			}
			now[j+1] = min(change, old[j+1]+1, now[j]+1)
			if i > 0 && j > 0 && a[i] == b[j-1] && a[i-1] == b[j] {
				now[j+1] = min(now[j+1], older[j-1]+1)
			}
		}
	}
	return now[len(b)]
}
