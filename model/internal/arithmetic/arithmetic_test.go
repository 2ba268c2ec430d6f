package arithmetic

import (
	"math"
	"testing"
)

func TestAnswersToNineFourteenths(t *testing.T) {
	for text, right := range map[string]bool{
		"0.643": true, ".64": true, "0,643": true, "9/14": true, "0.9 × 5/7": true, "0.9x(1-2/7)": true, "64.3%": true,
		"0.6": false, "0.65": false, "5/7": false,
	} {
		if answer, err := Parse(text); err != nil || answer.Near(9.0/14) != right {
			t.Errorf("%q: %+v, %v", text, answer, err)
		}
	}
}

func TestOnlyArithmeticIsRead(t *testing.T) {
	for _, text := range []string{"", "half", "1/0", "f(1)", `"1"`, "1 // 2", "2^3", "(1"} {
		if answer, err := Parse(text); err == nil {
			t.Errorf("%q was read as %v", text, answer.Value)
		}
	}
}

func FuzzParse(f *testing.F) {
	for _, seed := range []string{"0.9 × 5/7", "1-(2/7)", "64%", "1e400"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if answer, err := Parse(text); err == nil && (math.IsNaN(answer.Value) || !answer.Near(answer.Value)) {
			t.Errorf("%q gave %+v", text, answer)
		}
	})
}
