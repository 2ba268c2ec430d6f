package radix

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestSortAgreesWithAStableSort(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for name, draw := range map[string]func() float64{
		"ties":      func() float64 { return float64(random.IntN(50)) },
		"spread":    func() float64 { return math.Exp(600 * (2*random.Float64() - 1)) },
		"clustered": func() float64 { return 1 + 1e-13*random.Float64() + float64(random.IntN(2)) },
		"edges": func() float64 {
			return []float64{0, math.Copysign(0, -1), math.Inf(1), 5e-324, random.Float64()}[random.IntN(5)]
		},
	} {
		for _, n := range []int{0, 1, 39, 1000, parallelFrom + 1} {
			values, want := make([]float64, n), make([]int32, n)
			for i := range values {
				values[i], want[i] = draw(), int32(i)
			}
			slices.SortStableFunc(want, func(a, b int32) int { return cmp.Compare(values[a], values[b]) })
			sorted, from := Sort(values)
			if !slices.Equal(from, want) || !slices.EqualFunc(sorted, want, func(v float64, i int32) bool { return v == values[i] }) {
				t.Errorf("%s, %d values: wrong order", name, n)
			}
		}
	}
}
