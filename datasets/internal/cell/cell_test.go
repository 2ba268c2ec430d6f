package cell

import (
	"math"
	"strconv"
	"testing"
)

func TestNumber(t *testing.T) {
	refused := math.NaN()
	for text, want := range map[string][2]float64{ // with a point, and with a comma
		"1,234": {1234, 1.234}, "1.234,5": {refused, 1234.5}, "1'234.5": {1234.5, refused}, "0,123": {refused, 0.123},
		"12,34,567": {refused, refused}, "−2e3": {-2000, -2000}, ".5": {0.5, refused}, "1_0": {refused, refused},
		"1 2": {refused, refused}, "--1": {refused, refused}, "-Inf": {math.Inf(-1), math.Inf(-1)},
	} {
		for i, mark := range []byte{Point, Comma} {
			if got, ok := Number(text, mark); ok == math.IsNaN(want[i]) || ok && got != want[i] {
				t.Errorf("Number(%q, %c) = %v, %v; want %v", text, mark, got, ok, want[i])
			}
		}
	}
}

func TestParseDate(t *testing.T) {
	for text, want := range map[string]string{
		"2021-3-4": "2021-03-04", "4.3.2021": "2021-03-04", "Thursday, 4th of March 2021": "2021-03-04", "2021-Mar-04": "2021-03-04",
		"04MAR2021:06:30:00": "2021-03-04 06:30:00", "2021-03-04T00:30:00+01:00": "2021-03-03 23:30:00", "4/3/2021 12:15 AM": "2021-03-04 00:15:00",
		"2021-02-29": "", "1.2.3": "", "13/13/2021": "", "March 2021": "",
	} {
		got := ""
		if date, ok := ParseDate(text); ok {
			days, _ := date.Days(DMY)
			got = FormatDate(days)
		}
		if got != want {
			t.Errorf("%q is read as %q, want %q", text, got, want)
		}
	}
}

func FuzzLeadingAgreesWithStrconv(f *testing.F) {
	for _, text := range []string{"0.1", "-0", "123456789012.345", "9007199254740993", "5.", "-.5", "-", "0.30000000000000004"} {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if got, end, ok := Leading([]byte(text+"\n"), 0, Point); ok {
			if want, err := strconv.ParseFloat(text[:end], 64); err != nil || math.Float64bits(got) != math.Float64bits(want) {
				t.Errorf("%q gives %v, want %v", text, got, want)
			}
		}
	})
}
