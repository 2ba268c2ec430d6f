package datasets

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestAsFactor(t *testing.T) {
	nan := math.NaN()
	for _, c := range []struct {
		column Column
		want   Factor
	}{
		{Column{Values: []float64{10, 2, nan, 2}}, Factor{[]int32{1, 0, -1, 0}, of("2", "10")}},
		{Column{Values: []float64{100, -0.5, nan, 0, math.Copysign(0, -1)}}, Factor{[]int32{2, 0, -1, 1, 1}, of("-0.5", "0", "100")}},
		{Column{Kind: Date, Values: []float64{365, 0}}, Factor{[]int32{1, 0}, of("1970-01-01", "1971-01-01")}},
		{Column{Kind: Text, Factor: Factor{[]int32{2, -1, 0}, of("z", "unused", "a")}}, Factor{[]int32{1, -1, 0}, of("z", "a")}},
	} {
		if got := c.column.AsFactor(); !slices.Equal(got.Codes, c.want.Codes) || !slices.Equal(got.Levels, c.want.Levels) {
			t.Errorf("got %v, want %v", got, c.want)
		}
	}
}

func TestSummaryAgreesWithSorting(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for range 300 {
		values, spread := make([]float64, 1+random.IntN(3000)), 1+random.IntN(5000)
		for i := range values {
			values[i] = float64(random.IntN(spread))
		}
		got := (&Column{Values: append(slices.Clone(values), math.NaN())}).Summary()
		slices.Sort(values)
		n := len(values)
		want := Summary{Missing: 1, Min: values[0], Median: (values[(n-1)/2] + values[n/2]) / 2, Max: values[n-1]}
		if want.Distinct = min(MaxDistinct, len(slices.Compact(values))); got != want {
			t.Fatalf("got %+v, want %+v", got, want)
		}
	}
}

func TestClean(t *testing.T) {
	for text, want := range map[string]string{
		"Zürich 東京 👨‍🔧": "Zürich 東京 👨‍🔧", "\x1b]0;x\a": `\x1b]0;x\a`, "a\u202eb\u009b": `a\u202eb\u009b`, "\xff\t": `\xff\t`,
	} {
		if got := Clean(text); got != want {
			t.Errorf("Clean(%q) = %q, want %q", text, got, want)
		}
	}
}

func TestNewFrameChecksItsColumns(t *testing.T) {
	time := &Column{Name: "time", Values: []float64{1, 2}}
	_, err := NewFrame("x", []*Column{time, {Name: "short", Values: []float64{1}}})
	wantError(t, err, `"short" has 1 row`)
	_, err = NewFrame("x", []*Column{time, {Name: "g", Kind: Text, Factor: Factor{[]int32{0, 1}, of("a")}}})
	wantError(t, err, "levels")
}
