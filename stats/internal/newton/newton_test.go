package newton

import (
	"context"
	"errors"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/riskset/riskset/stats"
)

// twoRates is the Poisson likelihood of two groups, in the first's log rate and the log ratio.
func twoRates(events0, exposure0, events1, exposure1 float64) Objective {
	return func(b, score, information []float64) float64 {
		mean0, mean1 := exposure0*math.Exp(b[0]), exposure1*math.Exp(b[0]+b[1])
		score[0], score[1] = events0-mean0+events1-mean1, events1-mean1
		information[0], information[1], information[3] = mean0+mean1, mean1, mean1
		return events0*b[0] - mean0 + events1*(b[0]+b[1]) - mean1
	}
}

func mustMaximise(t *testing.T, objective Objective, start []float64, opt Options) *Result {
	t.Helper()
	r, err := Maximise(t.Context(), objective, start, opt)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func TestTheSearchIsReportedInTheUsersUnits(t *testing.T) {
	units := Units{Linear: mat.NewTriDense(2, mat.Upper, []float64{1, 0, 0, 1e9}), Offset: []float64{3, 0}, LogLik: 10}
	r := mustMaximise(t, twoRates(4, 2, 5, 1), []float64{0, 0}, Options{Units: units})
	want := []float64{3 + math.Log(2), 1e9 * math.Log(2.5)}
	if r.Stop != stats.Converged || !floats.EqualApprox(r.Last().Estimate, want, 1e-7) {
		t.Errorf("stop %v at %v, want %v", r.Stop, r.Last().Estimate, want)
	}
	if want := mat.NewSymDense(2, []float64{0.25, -0.25e9, 0, 0.45e18}); !mat.EqualApprox(r.Covariance, want, 1e-7) {
		t.Errorf("covariance %v, want %v", r.Covariance, want)
	}
	// The whole step leads to 24 − 2e − e⁴ = −36, below the start's −3; half of it leads to 1.3.
	first := r.Iterations[0]
	if first.LogLik != 7 || !floats.EqualApprox(first.Step, []float64{1, 3e9}, 1e-12) || first.Fraction != 0.5 {
		t.Errorf("first iteration %+v", first)
	}
}

func TestOnlyDriftingEstimatesAreUnbounded(t *testing.T) {
	for _, c := range []struct {
		name      string
		objective Objective
		want      []bool
	}{
		{"no events in the second group", twoRates(4, 2, 0, 1), []bool{false, true}},
		{"no events in the reference", twoRates(0, 2, 5, 1), []bool{true, true}},
		{"no events beside a million", twoRates(1e6, 2e6, 0, 1), []bool{false, true}},
		{"a huge but finite ratio", twoRates(1e6, 1e6, 1, 1e12), []bool{false, false}},
	} {
		r := mustMaximise(t, c.objective, []float64{0, 0}, Options{})
		if !slices.Equal(r.Unbounded, c.want) || (r.Stop == stats.Converged) == c.want[1] {
			t.Errorf("%s: stop %v, unbounded %v", c.name, r.Stop, r.Unbounded)
		}
	}
}

func TestARidgeLeadsOutOfAConvexStretch(t *testing.T) {
	cauchy := func(b, score, information []float64) float64 {
		u := 1 + b[0]*b[0]
		score[0], information[0] = -2*b[0]/u, 2*(2-u)/(u*u)
		return -math.Log(u)
	}
	r := mustMaximise(t, cauchy, []float64{5}, Options{})
	if !r.Iterations[0].Ridged || r.Stop != stats.Converged || math.Abs(r.Working[0]) > 1e-7 {
		t.Errorf("stop %v at %v", r.Stop, r.Working)
	}
}

func TestEveryOtherEndingIsNamed(t *testing.T) {
	slope := func(b, score, _ []float64) float64 { score[0] = 1; return b[0] }
	if r := mustMaximise(t, slope, []float64{0}, Options{Escaped: func(b []float64) bool { return b[0] > 50 }}); r.Stop != stats.NoMaximum {
		t.Errorf("an endless slope stopped with %v", r.Stop)
	}
	if r := mustMaximise(t, twoRates(4, 2, 5, 1), []float64{0, 0}, Options{MaxIterations: 1}); r.Stop != stats.NotConverged {
		t.Errorf("one iteration stopped with %v", r.Stop)
	}
	if r := mustMaximise(t, func(_, _, _ []float64) float64 { return -3 }, nil, Options{}); r.Last().LogLik != -3 {
		t.Errorf("no parameters gave %v", r.Last())
	}
	if _, err := Maximise(t.Context(), slope, []float64{math.NaN()}, Options{}); !errors.Is(err, ErrStart) {
		t.Errorf("a bad start gave %v", err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Maximise(ctx, slope, []float64{0}, Options{}); !errors.Is(err, context.Canceled) {
		t.Errorf("a cancelled search gave %v", err)
	}
}
