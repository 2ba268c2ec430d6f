package cell

import (
	"regexp"
	"strconv"
	"strings"
	"sync"
	"time"
	"unicode"
)

// An Order is a set of ways to arrange day, month and year.
type Order uint8

// The orders.
const (
	DMY Order = 1 << iota
	MDY
	YMD
	AnyOrder = DMY | MDY | YMD
)

// SecondsPerDay converts between clock time and the days that dates are kept in.
const SecondsPerDay = 86400

// ExcelEpoch is day 0 of Excel's serial numbers, in days since 1970-01-01.
const ExcelEpoch = -25569

// A Date is a written date whose order may still be open.
type Date struct {
	parts [3]int
	// fixed is the only order that the spelling allows, as with 2021-03-04 or 4 Mar 2021.
	fixed Order
	// ShortYear says that the year has two digits.
	ShortYear bool
	// dashed marks 21-03-04: unlike 21/03/04, it is often written year first.
	dashed bool
	clock  float64
}

var clockPattern = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`(?i)[ T:,]+(\d\d?):(\d\d)(?::(\d\d(?:\.\d+)?))? ?([ap]m)? ?(?:Z|UTC|GMT|([+-]\d\d):?(\d\d)?)?$`)
})

// cutClock removes a trailing time of day, and returns it in days.
func cutClock(text string) (string, float64) {
	if !strings.Contains(text, ":") {
		return text, 0
	}
	match := clockPattern().FindStringSubmatch(text)
	if match == nil {
		return text, 0
	}
	part := func(i int) float64 {
		value, _ := Number(match[i], Point) // an absent part is 0
		return value
	}
	hour, zone := part(1), part(5)*60+part(6)
	if hour > 24 || part(2) > 59 || part(3) >= 61 {
		return text, 0
	}
	if match[4] != "" && hour == 12 {
		hour = 0
	}
	if strings.EqualFold(match[4], "pm") {
		hour += 12
	}
	if strings.HasPrefix(match[5], "-") {
		zone = part(5)*60 - part(6)
	}
	return text[:len(text)-len(match[0])], ((hour*60+part(2)-zone)*60 + part(3)) / SecondsPerDay
}

// dateWords splits a date into runs of digits and of letters, without weekdays and the "th" of "4th".
func dateWords(text string) []string {
	words := make([]string, 0, 3)
	for text = strings.ToLower(text); text != ""; {
		if strings.IndexByte("-/., ", text[0]) >= 0 {
			text = text[1:]
			continue
		}
		n := countDigits(text)
		if n == 0 {
			n = len(text) - len(strings.TrimLeftFunc(text, unicode.IsLetter))
		}
		if n == 0 {
			return nil
		}
		if word := text[:n]; !isFiller(word) {
			words = append(words, word)
		}
		text = text[n:]
	}
	return words
}

func isFiller(word string) bool {
	switch word {
	case "st", "nd", "rd", "th", "of":
		return true
	}
	return !isDigit(word[0]) && abbreviates(word, weekdays[:]) > 0
}

var (
	weekdays = [...]string{"monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"}
	months   = [...]string{"january", "february", "march", "april", "may", "june", "july", "august", "september", "october", "november", "december"}
)

// abbreviates returns the place, from 1, of the name that word begins, or 0.
func abbreviates(word string, names []string) int {
	for i, name := range names {
		if len(word) >= 3 && strings.HasPrefix(name, word) {
			return i + 1
		}
	}
	return 0
}

// ParseDate reads a date's three parts, and any time of day.
func ParseDate(text string) (Date, bool) {
	if len(text) < len("1/2/21") || len(text) > 60 {
		return Date{}, false
	}
	var d Date
	text, d.clock = cutClock(text)
	words := dateWords(text)
	if len(words) == 1 && len(text) == 8 && countDigits(text) == 8 {
		words = []string{text[:4], text[4:6], text[6:]}
	}
	if len(words) != 3 {
		return Date{}, false
	}
	for i, word := range words {
		var err error
		if d.parts[i], err = strconv.Atoi(word); err == nil && len(word) <= 4 && len(word) != 3 {
			continue
		}
		if d.parts[i] = abbreviates(word, months[:]); d.parts[i] == 0 || d.fixed != 0 || i == 2 {
			return Date{}, false
		}
		d.fixed = [...]Order{MDY, DMY}[i]
	}
	switch {
	case countDigits(words[0]) == 4:
		d.fixed = YMD
	case len(words[2]) == 1:
		return Date{}, false
	case len(words[2]) == 2:
		d.ShortYear, d.dashed = true, strings.Contains(text, "-")
	}
	return d, d.Orders() != 0
}

// Orders returns the orders under which the date exists.
func (d Date) Orders() Order {
	var orders Order
	for order := DMY; order <= YMD; order <<= 1 {
		if _, ok := d.Days(order); ok {
			orders |= order
		}
	}
	return orders
}

// YearFirstUnlikely reports a spelling, such as 21/03/04, that is seldom written year first.
func (d Date) YearFirstUnlikely() bool { return d.fixed == 0 && !d.dashed }

// LatestShortYear is the latest year that two digits can stand for: the next one.
func LatestShortYear() int { return time.Now().Year() + 1 }

// Days returns the date in days since 1970-01-01. A spelling that fixes its own order keeps it.
func (d Date) Days(order Order) (float64, bool) {
	if d.fixed != 0 {
		order = d.fixed
	} else if order == YMD && !d.ShortYear {
		return 0, false
	}
	day, month, year := d.parts[0], d.parts[1], d.parts[2]
	switch order {
	case MDY:
		day, month = month, day
	case YMD:
		day, year = year, day
	}
	if d.ShortYear {
		latest := LatestShortYear()
		year = latest - (latest-year)%100
	}
	t := time.Date(year, time.Month(month), day, 0, 0, 0, 0, time.UTC)
	return float64(t.Unix()/SecondsPerDay) + d.clock, t.Day() == day && int(t.Month()) == month && year >= 1000
}

// FormatDate writes days since 1970-01-01 as 2021-03-04, with the time of day if there is one.
func FormatDate(days float64) string {
	const farthest = 3e6 // about the year 10000
	if !(days > -farthest && days < farthest) {
		return strconv.FormatFloat(days, 'g', -1, 64)
	}
	t := time.UnixMilli(int64(days * SecondsPerDay * 1000)).UTC().Round(time.Second)
	return strings.TrimSuffix(t.Format(time.DateTime), " 00:00:00")
}
