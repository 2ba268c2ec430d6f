// Package cell reads single values as people write them: blanks, numbers, dates and units.
package cell

import (
	"strings"
	"unicode"
)

// Trim removes the spaces around a value, invisible ones included.
func Trim(text string) string {
	return strings.TrimFunc(text, func(r rune) bool { return unicode.IsSpace(r) || r == '\ufeff' || r == '\u200b' || r == 0 })
}

// Missing reports whether text means "no value" in any column.
func Missing(text string) bool {
	switch text {
	case "", "NA", ".", "N/A", "n/a", "#N/A", "NaN", "nan", "NULL", "null", "#NULL!", "<NA>", `\N`, "NaT":
		return true
	}
	return false
}

// Placeholder reports whether text means "no value" among numbers, dates or status codes.
// Among other words it may be a category, as "-" is beside "+".
func Placeholder(text string) bool {
	if text == "None" || len(text) == 2 && text[0] == '.' && unicode.IsLetter(rune(text[1])) {
		return true
	}
	if len(text) > len("not available") {
		return false
	}
	switch strings.ToLower(text) {
	case "-", "--", "---", "–", "—", "?", "..", "na", "n/a", "n.a.", "n.a", "nan", "null", "(null)", "nd", "n.d.",
		"missing", "unknown", "not available", "#div/0!", "#value!", "#num!", "#ref!", "#nv":
		return true
	}
	return Missing(text)
}

// Unit returns the unit of time that a lower-case word names, in the plural, or "".
func Unit(word string) string {
	switch word {
	case "second", "seconds", "secs":
		return "seconds"
	case "minute", "minutes", "mins":
		return "minutes"
	case "hour", "hours", "hr", "hrs":
		return "hours"
	case "day", "days":
		return "days"
	case "week", "weeks", "wk", "wks":
		return "weeks"
	case "month", "months", "mo", "mos", "mth", "mths":
		return "months"
	case "year", "years", "yr", "yrs":
		return "years"
	case "cycles":
		return "cycles"
	}
	return ""
}
