package dist_test

import (
	"fmt"
	"math"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats/scalar"
	"gonum.org/v1/gonum/integrate/quad"

	"github.com/riskset/riskset/stats/dist"
)

func must(family dist.Family, values ...float64) dist.Distribution {
	d, err := dist.New(family, values...)
	if err != nil {
		panic(err)
	}
	return d
}

var examples = []dist.Distribution{
	must(dist.Exponential, 0.2), must(dist.Weibull, 0.1, 0.6), must(dist.Weibull, 3, 12), must(dist.Lognormal, 1, 0.8),
	must(dist.Loglogistic, 2, 3), must(dist.Loglogistic, 2, 0.7), must(dist.Gaussian, 10, 3), must(dist.Logistic, 10, 2),
	must(dist.Extreme, 10, 2), must(dist.Gamma, 2, 0.3), must(dist.Gamma, 2, 5000), must(dist.Gompertz, 0.01, 0.3),
	must(dist.Gompertz, 0.5, 0), must(dist.Gompertz, 1, -0.2), must(dist.GenGamma, 1, 0.5, 3), must(dist.GenGamma, 1, 0.5, -0.6),
	must(dist.GenGamma, 1, 0.5, 0), must(dist.GenGamma, 1, 0.5, -0.02), must(dist.Cure, 0.5, 1.5, 0.03),
}

func check(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !scalar.EqualWithinRel(got, want, tolerance) {
		t.Errorf("%s = %.15g, want %.15g", what, got, want)
	}
}

func TestIdentities(t *testing.T) {
	for _, d := range examples {
		t.Run(fmt.Sprint(d.Family(), d.Values()), func(t *testing.T) {
			for _, p := range []float64{1e-9, 0.05, 0.5, 0.95} {
				x := d.Quantile(p)
				check(t, "F(quantile)", d.CDF(x), p, 1e-10)
				check(t, "S", d.Survival(x), 1-p, 1e-10)
				check(t, "h", d.Hazard(x), d.Density(x)/d.Survival(x), 1e-12)
				check(t, "H", d.CumHazard(x), -math.Log1p(-p), 1e-10)
				check(t, "f", d.Density(x), fd.Derivative(d.CDF, x, &fd.Settings{Formula: fd.Central, Step: 1e-6 * math.Abs(x)}), 1e-6)
			}
			// The mean is what those who fail by the median bring, plus what the rest can expect.
			median := d.Quantile(0.5)
			early := quad.Fixed(func(u float64) float64 { return 4 * u * u * u * d.Quantile(u*u*u*u) }, 0, math.Pow(0.5, 0.25), 200, nil, 0)
			check(t, "mean", d.Mean(), early+(median+d.MeanResidualLife(median))/2, 1e-8)
		})
	}
}

func TestFarTailsStayFinite(t *testing.T) {
	for _, d := range examples {
		for _, h := range []float64{1e-30, 400} {
			if x := d.InverseCumHazard(h); !math.IsInf(x, 1) {
				check(t, fmt.Sprint(d.Family(), d.Values(), " H"), d.CumHazard(x), h, 1e-9)
			}
		}
		for _, x := range []float64{0, 1e-300, 1e300} {
			if s := d.Survival(x); !(s >= 0 && s <= 1 && d.Hazard(x) >= 0 && d.Density(x) >= 0) {
				t.Errorf("%v %v at %g: S = %g, h = %g, f = %g", d.Family(), d.Values(), x, s, d.Hazard(x), d.Density(x))
			}
		}
	}
}

func TestAgainstR(t *testing.T) {
	for _, c := range []struct {
		d               dist.Distribution
		x, logF, cumHaz float64
	}{
		{must(dist.Weibull, 0.1, 0.6), 7, -3.47808511463184, 0.807344375447297},
		{must(dist.Lognormal, 1, 0.8), 2, -1.46250360994909, 0.431783513415783},
		{must(dist.Lognormal, 1, 0.8), 1e+15, -914.023260492284, 883.444041631719},
		{must(dist.Logistic, 10, 2), 3, -4.25264801710519, 0.0297504182726206},
		{must(dist.Gamma, 2, 0.3), 0.01, 2.31576528954157, 0.420067479465082},
		{must(dist.Gamma, 2, 0.3), 900, -1805.64953017498, 1806.34306595319},
		{must(dist.Gamma, 2, 40), 22, -2.35521735727133, 1.37405740320945},
		{must(dist.Gamma, 2, 1200), 520, -15.3488107401429, 6.75970047999817e-07},
		{must(dist.Gamma, 2, 1200), 610, -3.95226617547414, 1.27409789043364},
		{must(dist.Gamma, 2, 1200), 690, -16.1963303071603, 14.8915673331609},
		{must(dist.Gamma, 2, 1200), 720, -25.167352619024, 24.0924280122053},
		{must(dist.GenGamma, 1, 0.5, -2), 3.5, -1.84478670798033, 0.518965636896704},
		{must(dist.GenGamma, 1, 0.5, -0.025), 3.5, -1.60584804398689, 1.1714911865406},
		{must(dist.GenGamma, 1, 0.5, 0.01), 3.5, -1.60655648073036, 1.1865372579832},
		{must(dist.GenGamma, 1, 0.5, 6), 3.5, -2.92799578094278, 4.30837043939634},
		{must(dist.Gompertz, 0.01, 0.3), 9, -2.36782791015052, 0.462657724162428},
		{must(dist.Cure, 0.5, 1.5, 0.3), 3, -2.27874176942381, 0.88796293958004},
	} {
		name := fmt.Sprint(c.d.Family(), c.d.Values(), c.x)
		check(t, name+" log f", c.d.LogDensity(c.x), c.logF, 1e-11)
		check(t, name+" H", c.d.CumHazard(c.x), c.cumHaz, 1e-11)
	}
}

func TestEnds(t *testing.T) {
	check(t, "exponential h(0)", must(dist.Exponential, 0.2).Hazard(0), 0.2, 1e-9)
	check(t, "falling h(0)", must(dist.Weibull, 1, 0.5).Hazard(0), math.Inf(1), 0)
	check(t, "rising h(0)", must(dist.Gamma, 1, 2).Hazard(0), 0, 0)
	check(t, "share never failing", must(dist.Gompertz, 1, -0.5).Survival(math.Inf(1)), math.Exp(-2), 1e-15)
	check(t, "median with most cured", must(dist.Cure, 1, 1, 0.6).Quantile(0.5), math.Inf(1), 0)
	check(t, "memoryless", must(dist.Exponential, 0.2).MeanResidualLife(40), 5, 1e-10)
}

func TestBadParametersAreRefused(t *testing.T) {
	for _, values := range [][]float64{{1, 1}, {0, 1, 0.5}, {1, math.NaN(), 0.5}, {1, 1, 1}} {
		if d, err := dist.New(dist.Cure, values...); err == nil || !math.IsNaN(d.Survival(1)) {
			t.Errorf("%v was accepted", values)
		}
	}
}

func ExampleNew() {
	d, _ := dist.New(dist.Weibull, 0.1, 2)
	fmt.Printf("S(10) = %.3f, h(10) = %.1f, median %.2f\n", d.Survival(10), d.Hazard(10), d.Quantile(0.5))
	// Output: S(10) = 0.368, h(10) = 0.2, median 8.33
}
