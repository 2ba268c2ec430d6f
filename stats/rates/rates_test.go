package rates_test

import (
	"errors"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/riskset/riskset/stats"
	"github.com/riskset/riskset/stats/rates"
)

func twelve(t *testing.T) (*stats.Sample, rates.Bands) {
	t.Helper()
	s, err := stats.NewSample(stats.Data{
		Time:  []float64{3, 4, 5.7, 6.5, 6.5, 8.4, 10, 10.1, 12, 15, 2.2, 19},
		Event: []bool{true, false, false, true, true, false, true, false, true, true, true, false},
		Entry: []float64{1, 0, 2, 0, 0, 3, 5, 0, 0, 8, 0, 4},
	})
	if err != nil {
		t.Fatal(err)
	}
	bands, err := rates.NewBands([]float64{0, 5, 10, 100})
	if err != nil {
		t.Fatal(err)
	}
	return s, bands
}

func covariate(values ...float64) stats.Covariates {
	return stats.Covariates{Names: []string{"x"}, Columns: [][]float64{values}}
}

func TestCellsAreOpenOnTheLeft(t *testing.T) {
	s, bands := twelve(t)
	// The row that enters at 5 and fails at 10 lies wholly in the second band.
	if got := slices.Collect(bands.Split(s, 7)); !slices.Equal(got, []rates.Record{{Band: 1, Start: 5, End: 10, Event: true}}) {
		t.Errorf("records %v", got)
	}
	cells, err := rates.Tabulate(s, bands)
	if err != nil {
		t.Fatal(err)
	}
	var got []float64
	for _, cell := range cells {
		got = append(got, cell.Events, cell.Exposure)
	}
	// The limits are those of R's poisson.test.
	rate := cells[1].Rate(0.95)
	if got = append(got, rate.Lower, rate.Upper); !floats.EqualApprox(got, []float64{2, 34.2, 3, 29.1, 2, 16.1, 0.0212602104088, 0.3012808615032}, 1e-11) {
		t.Errorf("got %v", got)
	}
	if empty := (rates.Cell{Exposure: 2}).Rate(0.95); empty.Lower != 0 || math.Abs(empty.Upper-math.Log(40)/2) > 1e-11 {
		t.Errorf("with no events: %+v", empty)
	}
}

// From glm on the output of survSplit: each estimate, then its error.
func TestAgainstGLM(t *testing.T) {
	s, bands := twelve(t)
	for _, c := range []struct {
		link rates.Link
		x    stats.Covariates
		want []float64
	}{
		{rates.Log, covariate(61, 55, 70, 66, 48, 52, 59, 45, 50, 41, 72, 47),
			[]float64{-9.621475248295, 3.5673950435438, 0.111808015494, 0.0537380358868, 1.283415282666, 0.9897703661425, 2.390100545367, 1.4123667336695}},
		{rates.Identity, covariate(1, 0, 1, 0, 1, 0, 1, 0, 1, 0, 0, 1),
			[]float64{0.05776416998269, 0.0508838913102, 0.00144866508911, 0.0642767873598, 0.04436738186154, 0.0728908077574, 0.06573932262515, 0.0981786031191}},
	} {
		m, err := rates.Fit(t.Context(), s, c.x, rates.Options{Bands: bands, Link: c.link})
		if err != nil {
			t.Fatal(err)
		}
		var got []float64
		for j := range m.DF() {
			b := m.Search.Coefficient(j, 0.95)
			got = append(got, b.Value, b.StdErr)
		}
		if !floats.EqualApprox(got, c.want, 1e-7) {
			t.Errorf("link %d: got %v, want %v", c.link, got, c.want)
		}
		cells, _ := rates.Tabulate(s, bands)
		if total := floats.Sum(m.Expected(s, cells)); math.Abs(total-7) > 1e-7 {
			t.Errorf("link %d expects %g events of 7", c.link, total)
		}
	}
}

func TestDegenerateModelsAreNamed(t *testing.T) {
	s, bands := twelve(t)
	spared := covariate(0, 1, 0, 0, 0, 1, 0, 0, 0, 0, 0, 0)
	if _, err := rates.Fit(t.Context(), s, spared, rates.Options{Link: rates.Identity}); !errors.Is(err, rates.ErrNegativeRate) {
		t.Errorf("an additive rate of 0 gave %v", err)
	}
	m, err := rates.Fit(t.Context(), s, spared, rates.Options{})
	if err != nil || !slices.Equal(m.Search.Unbounded, []bool{false, true}) {
		t.Errorf("a log rate of 0 gave %v, %v", m, err)
	}
	split, _ := stats.NewSample(stats.Data{Entry: []float64{0, 0, 5, 5}, Time: []float64{5, 2, 7, 9}, Event: []bool{false, true, true, true}})
	m, err = rates.Fit(t.Context(), split, covariate(0, 0, 1, 1), rates.Options{Bands: bands})
	if err != nil || !slices.Equal(m.AliasedBands, []int{1}) {
		t.Errorf("a covariate that repeats the band gave %v, %v", m, err)
	}
	if _, err := rates.NewBands([]float64{3, 3}); err == nil {
		t.Error("equal breaks were accepted")
	}
}
