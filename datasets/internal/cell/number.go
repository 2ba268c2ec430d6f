package cell

import (
	"math"
	"strconv"
	"strings"

	"golang.org/x/text/width"
)

// Decimal marks.
const (
	Point byte = '.'
	Comma byte = ','
)

var powersOfTen = [...]float64{1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15}

// Leading reads a plain decimal of up to 15 digits at data[at:], and returns where it ends.
// Its digits and its power of ten are both exact as floats, so their quotient is correctly
// rounded. The data must end in a byte that is no part of a number.
func Leading(data []byte, at int, mark byte) (value float64, end int, ok bool) {
	var sign uint64
	if data[at] == '-' {
		sign = 1
	}
	at += int(sign)
	var whole int64
	end = at
	for digit := data[end] - '0'; digit <= 9; digit = data[end] - '0' {
		whole = whole*10 + int64(digit)
		end++
	}
	digits, decimals := end-at, 0
	if data[end] == mark {
		end++
		at = end
		for digit := data[end] - '0'; digit <= 9; digit = data[end] - '0' {
			whole = whole*10 + int64(digit)
			end++
		}
		decimals = end - at
		digits += decimals
	}
	if digits == 0 || digits > 15 {
		return 0, end, false
	}
	value = float64(whole) / powersOfTen[decimals&15]
	return math.Float64frombits(math.Float64bits(value) | sign<<63), end, true
}

// Number reads text with the given decimal mark. The other mark, a space or an apostrophe
// may separate thousands.
func Number(text string, mark byte) (float64, bool) {
	if strings.IndexByte(text, 0xef) >= 0 { // the first byte of all full-width forms
		text = width.Fold.String(text)
	}
	sign := 1.0
	for _, prefix := range [...]string{"-", "−", "+"} {
		if rest, found := strings.CutPrefix(text, prefix); found {
			if text = rest; prefix != "+" {
				sign = -1
			}
			break
		}
	}
	if text == "" {
		return 0, false
	}
	if !isDigit(text[0]) && text[0] != mark {
		return sign * math.Inf(1), strings.EqualFold(text, "inf") || strings.EqualFold(text, "infinity") || text == "∞"
	}
	text, ok := withoutThousands(text, mark)
	if !ok {
		return 0, false
	}
	// ParseFloat alone would also take hexadecimal and underscores.
	for i := range len(text) {
		if c := text[i]; !isDigit(c) && c != mark && c != 'e' && c != 'E' && c != '+' && c != '-' {
			return 0, false
		}
	}
	if mark == Comma {
		text = strings.Replace(text, ",", ".", 1)
	}
	value, err := strconv.ParseFloat(text, 64)
	return sign * value, err == nil
}

// withoutThousands removes the separators from a leading 1,234,567.
func withoutThousands(text string, mark byte) (string, bool) {
	lead := countDigits(text)
	if lead == len(text) || text[lead] == mark {
		return text, true
	}
	for _, separator := range [...]string{",", ".", " ", "\u00a0", "\u202f", "\u2009", "'", "’"} {
		rest, groups := text[lead:], 0
		for ; strings.HasPrefix(rest, separator); groups++ {
			if rest = rest[len(separator):]; countDigits(rest) != 3 {
				return "", false
			}
			rest = rest[3:]
		}
		if groups > 0 {
			return strings.ReplaceAll(text[:len(text)-len(rest)], separator, "") + rest, lead <= 3 && text[0] != '0'
		}
	}
	return text, true
}

// IsLongCode reports whether text is a run of digits too long for a float to keep apart from its neighbours.
func IsLongCode(text string) bool { return len(text) > 15 && countDigits(text) == len(text) }

func isDigit(c byte) bool { return c-'0' <= 9 }

func countDigits(text string) int {
	n := 0
	for n < len(text) && isDigit(text[n]) {
		n++
	}
	return n
}

// Marks gathers the evidence on which decimal mark some numbers are written with.
type Marks struct {
	point, comma bool
	// Doubtful is the first text seen that both marks can read, to different values.
	Doubtful string
}

// See adds one value's evidence, and reports whether either mark makes it a number.
func (m *Marks) See(text string) bool {
	asPoint, point := Number(text, Point)
	if !strings.ContainsAny(text, ".,") {
		return point
	}
	asComma, comma := Number(text, Comma)
	m.point = m.point || point && !comma
	m.comma = m.comma || comma && !point
	if point && comma && asPoint != asComma && m.Doubtful == "" {
		m.Doubtful = text
	}
	return point || comma
}

// Mark returns the mark that the evidence proves, or 0 if it proves neither or both.
func (m *Marks) Mark() byte {
	switch {
	case m.point == m.comma:
		return 0
	case m.point:
		return Point
	}
	return Comma
}

// A Bound says how a written time relates to the true one.
type Bound uint8

// The bounds.
const (
	Exact Bound = iota
	Above       // 12+, 12* or >12
	Below       // <3
)

// CutBound separates a number from its censoring mark.
func CutBound(text string) (number string, bound Bound) {
	if n := len(text); n > 1 && (text[n-1] == '+' || text[n-1] == '*') {
		return Trim(text[:n-1]), Above
	}
	for _, prefix := range [...]string{"<=", "≤", "<"} {
		if rest, found := strings.CutPrefix(text, prefix); found {
			return Trim(rest), Below
		}
	}
	if rest, found := strings.CutPrefix(text, ">"); found {
		return Trim(rest), Above
	}
	return text, Exact
}
