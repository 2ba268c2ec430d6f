package model

import (
	"math"
	"regexp"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// dash stands for a value that the data do not define.
const dash = "–"

// written spells a number in a format, with words for the undefined and a true minus sign.
func written(x float64, format func(float64) string) string {
	switch {
	case math.IsNaN(x):
		return dash
	case math.IsInf(x, 0):
		return when(x > 0, "∞", "−∞")
	}
	text := format(math.Abs(x))
	if x < 0 && strings.Trim(text, "0.") != "" {
		return "−" + text
	}
	return text
}

func scientific(x float64, digits int) string {
	mantissa, exponent, _ := strings.Cut(strconv.FormatFloat(x, 'e', digits-1, 64), "e")
	power, _ := strconv.Atoi(exponent)
	return mantissa + "e" + strconv.Itoa(power)
}

// fixed has a set number of decimals: 0.643.
func fixed(x float64, decimals int) string {
	return written(x, func(x float64) string {
		if x >= 1e9 {
			return scientific(x, 3)
		}
		return strconv.FormatFloat(x, 'f', decimals, 64)
	})
}

// significant keeps at least so many digits, and every digit before the point: 0.0227, 44.0, 1234.
func significant(x float64, digits int) string {
	return written(x, func(x float64) string {
		switch {
		case x == 0:
			return "0"
		case x < 1e-4 || x >= 1e9:
			return scientific(x, min(digits, 3))
		}
		return strconv.FormatFloat(x, 'f', max(0, digits-1-int(math.Floor(math.Log10(x)+1e-9))), 64)
	})
}

// num is the usual form of a computed value: three significant digits.
func num(x float64) string { return significant(x, 3) }

// prob is the usual form of a probability: three decimals, or two digits of one that would read as 0.
func prob(p float64) string {
	if p != 0 && math.Abs(p) < 0.0005 {
		return significant(p, 2)
	}
	return fixed(p, 3)
}

// plain is a value as a person would have typed it, without trailing zeros: 6.5, 10.
func plain(x float64) string {
	mantissa, exponent, isScientific := strings.Cut(significant(x, 6), "e")
	if strings.Contains(mantissa, ".") {
		mantissa = strings.TrimSuffix(strings.TrimRight(mantissa, "0"), ".")
	}
	return mantissa + when(isScientific, "e"+exponent, "")
}

// literal is the shortest text that reads back as x, for flags and code.
func literal(x float64) string {
	if size := math.Abs(x); size >= 1e-4 && size < 1e15 {
		return strconv.FormatFloat(x, 'f', -1, 64)
	}
	return strconv.FormatFloat(x, 'g', -1, 64)
}

// count groups the digits of five and more: 2418, 12,500.
func count(n float64) string {
	if n != math.Trunc(n) || math.Abs(n) >= 1e15 {
		return plain(n)
	}
	return written(n, func(n float64) string {
		digits := strconv.FormatFloat(n, 'f', 0, 64)
		for at := len(digits) - 3; at > 0 && n >= 10000; at -= 3 {
			digits = digits[:at] + "," + digits[at:]
		}
		return digits
	})
}

// counted is "1 row" or "3 rows".
func counted(n float64, noun string) string { return count(n) + " " + noun + when(n == 1, "", "s") }

// ratio leaves a fraction as it is, so that it can be checked on paper: 5/7.
func ratio(numerator, denominator float64) string { return count(numerator) + "/" + count(denominator) }

// pValue has two significant digits, however small it is.
func pValue(p float64) string {
	if p < 1e-300 {
		return "<1e-300"
	}
	return significant(p, 2)
}

// pEquals is "p = 0.090".
func pEquals(p float64) string { return strings.Replace("p = "+pValue(p), "= <", "< ", 1) }

// percent is a level as it is spoken: 95%.
func percent(share float64) string { return plain(100*share) + "%" }

// wordList is "a, b and c".
func wordList(words []string, conjunction string) string {
	if len(words) < 2 {
		return strings.Join(words, "")
	}
	return strings.Join(words[:len(words)-1], ", ") + " " + conjunction + " " + words[len(words)-1]
}

func capitalised(text string) string {
	first, size := utf8.DecodeRuneInString(text)
	if first > unicode.MaxASCII {
		return text // λ is not Λ
	}
	return string(unicode.ToUpper(first)) + text[size:]
}

// roundUp is the least of 1, 2 and 5 times a power of ten that is at least x.
func roundUp(x float64) float64 {
	power := math.Pow(10, math.Floor(math.Log10(x)))
	for _, multiple := range []float64{1, 2, 5} {
		if multiple*power >= x*(1-1e-9) {
			return tidy(multiple * power)
		}
	}
	return tidy(10 * power)
}

// tidy takes rounding error off a value that is meant to be short: 3 × 0.1 is 0.3.
func tidy(x float64) float64 { return toDigits(x, 12) }

func toDigits(x float64, digits int) float64 {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'e', digits-1, 64), 64)
	return rounded
}

// Sentence gives an error's text a capital and a full stop. A name at its start, such as a file's, keeps its case.
func Sentence(text string) string {
	if first, _, _ := strings.Cut(text, " "); !strings.ContainsAny(first, ".:,_=(") && !startsWithFile.MatchString(text) {
		text = capitalised(text)
	}
	return text + when(strings.HasSuffix(text, ".") || strings.HasSuffix(text, "?"), "", ".")
}

// startsWithFile matches a message about a file whose name has spaces.
var startsWithFile = regexp.MustCompile(`^[^:;,]*\.[A-Za-z]\w*(: |, line |, row )`)
