package design

import (
	"errors"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/riskset/riskset/stats"
)

func build(t *testing.T, times []float64, columns ...[]float64) (*Matrix, error) {
	t.Helper()
	s, err := stats.NewSample(stats.Data{Time: times, Event: make([]bool, len(times))})
	if err != nil {
		t.Fatal(err)
	}
	return New(t.Context(), s, stats.Covariates{Names: make([]string, len(columns)), Columns: columns})
}

func TestColumnsAreSortedStandardisedAndThinned(t *testing.T) {
	m, err := build(t, []float64{4, 3, 2, 1},
		[]float64{0.1, 0.1, 0.1, 0.1},
		[]float64{1e200, 1e200, 3e200, 3e200},
		[]float64{7, 7, 5, 5},
		[]float64{0, 2e-200, 0, 2e-200})
	if err != nil {
		t.Fatal(err)
	}
	if !slices.Equal(m.Kept, []int{1, 3}) || !slices.Equal(m.Aliased, []int{0, 2}) {
		t.Fatalf("kept %v, aliased %v", m.Kept, m.Aliased)
	}
	if want := []float64{1, 1, 1, -1, -1, 1, -1, -1}; !floats.EqualApprox(m.X, want, 1e-14) {
		t.Errorf("X = %v, want %v", m.X, want)
	}
	if got := m.Standardise([]float64{0, 4e200, 0, 1e-200}); !floats.EqualApprox(got, []float64{2, 0}, 1e-14) {
		t.Errorf("a new row became %v", got)
	}
}

func TestAMissingValueNamesItsRow(t *testing.T) {
	_, err := build(t, []float64{3, 2, 1}, []float64{1, math.NaN(), math.Inf(1)})
	if bad, ok := errors.AsType[*stats.RowError](err); !ok || bad.Row != 1 {
		t.Errorf("got %v, want an error in the second row", err)
	}
}

func TestSumsMatchMatrixProductsOnAnyNumberOfCores(t *testing.T) {
	const n, p = 9001, 3
	random := rand.New(rand.NewPCG(1, 2))
	m := &Matrix{X: make([]float64, n*p), Cols: p}
	for i := range m.X {
		m.X[i] = random.NormFloat64()
	}
	beta := []float64{1, -2, 0.5}
	sums := func(cores int) []float64 {
		defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(cores))
		return Sum(t.Context(), n, p+p*p, func(first, end int, sum []float64) {
			w := make([]float64, end-first)
			m.Predict(first, beta, w)
			m.AddWeighted(first, w, sum)
			m.AddGram(first, w, sum[p:], p)
		})
	}
	got := sums(1)
	if other := sums(5); !slices.Equal(got, other) {
		t.Errorf("one core gave %v, five gave %v", got, other)
	}
	x := mat.NewDense(n, p, m.X)
	var w, weighted mat.VecDense
	var scaled, gram mat.Dense
	w.MulVec(x, mat.NewVecDense(p, beta))
	weighted.MulVec(x.T(), &w)
	scaled.Apply(func(i, _ int, v float64) float64 { return v * w.AtVec(i) }, x)
	gram.Mul(x.T(), &scaled)
	if !mat.EqualApprox(mat.NewVecDense(p, got[:p]), &weighted, 1e-9) || !mat.EqualApprox(mat.NewSymDense(p, got[p:]), &gram, 1e-9) {
		t.Errorf("got %v, want %v and %v", got, weighted, gram)
	}
}
