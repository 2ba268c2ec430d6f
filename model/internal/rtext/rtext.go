// Package rtext writes values as R source. Whatever text it is given stays text.
package rtext

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// String is a string constant.
func String(text string) string { return quoted(text, '"') }

// quoted writes what cannot be seen as bytes, the one escape that R allows in both strings and names.
func quoted(text string, quote rune) string {
	var b strings.Builder
	b.WriteRune(quote)
	for text != "" {
		r, size := utf8.DecodeRuneInString(text)
		switch {
		case r == quote || r == '\\':
			b.WriteString(`\` + string(r))
		case unicode.IsPrint(r) && r != utf8.RuneError:
			b.WriteRune(r)
		default:
			for i := range size {
				fmt.Fprintf(&b, `\x%02x`, text[i])
			}
		}
		text = text[size:]
	}
	b.WriteRune(quote)
	return b.String()
}

var reserved = []string{
	"if", "else", "repeat", "while", "function", "for", "in", "next", "break",
	"TRUE", "FALSE", "NULL", "Inf", "NaN", "NA", "NA_integer_", "NA_real_", "NA_character_", "NA_complex_",
}

// IsBare reports whether a name needs no backquotes, in any locale.
func IsBare(name string) bool {
	for i, r := range name {
		if r >= utf8.RuneSelf || !unicode.IsLetter(r) && (i == 0 || !unicode.IsDigit(r) && r != '.' && r != '_') {
			return false
		}
	}
	return name != "" && !slices.Contains(reserved, name)
}

// Name is a variable's name.
func Name(name string) string {
	if IsBare(name) {
		return name
	}
	return quoted(name, '`')
}

// Number is a numeric constant in full, and NA for NaN.
func Number(x float64) string {
	switch size := math.Abs(x); {
	case math.IsNaN(x):
		return "NA"
	case x == 0 || size >= 1e-4 && size < 1e15:
		return strconv.FormatFloat(x, 'f', -1, 64)
	}
	return strings.TrimPrefix(strconv.FormatFloat(x, 'g', -1, 64), "+")
}

// Numbers is a numeric vector.
func Numbers(values []float64) string { return vector(values, Number) }

// Strings is a character vector.
func Strings(texts []string) string { return vector(texts, String) }

func vector[T any](items []T, write func(T) string) string {
	const width = 90
	if len(items) == 1 {
		return write(items[0])
	}
	var b strings.Builder
	lineStart := 0
	for i, item := range items {
		text := write(item)
		if i > 0 && b.Len()-lineStart+len(text) > width {
			b.WriteString(",\n    ")
			lineStart = b.Len()
		} else if i > 0 {
			b.WriteString(", ")
		}
		b.WriteString(text)
	}
	return "c(" + b.String() + ")"
}

// Command is a comment that holds a command line. Nothing in it can end the comment.
func Command(line string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsGraphic(r) {
			return r
		}
		return '?'
	}, "#   "+line)
}
