package parametric_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats/scalar"

	"github.com/riskset/riskset/stats"
	"github.com/riskset/riskset/stats/dist"
	"github.com/riskset/riskset/stats/parametric"
)

var (
	twelve = stats.Data{
		Time:  []float64{3, 4, 5.7, 6.5, 6.5, 8.4, 10, 10.1, 12, 15, 2.2, 19},
		Event: []bool{true, false, false, true, true, false, true, false, true, true, true, false},
	}
	ages = covariate(61, 55, 70, 66, 48, 52, 59, 45, 50, 41, 72, 47)
	inf  = math.Inf(1)
)

func covariate(values ...float64) stats.Covariates {
	return stats.Covariates{Names: []string{"x"}, Columns: [][]float64{values}}
}

func sample(t testing.TB, d stats.Data) *stats.Sample {
	t.Helper()
	s, err := stats.NewSample(d)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func fit(t testing.TB, d stats.Data, c stats.Covariates, family dist.Family) *parametric.Model {
	t.Helper()
	m, err := parametric.Fit(t.Context(), sample(t, d), c, parametric.Options{Family: family})
	if err != nil {
		t.Fatalf("%v: %v", family, err)
	}
	return m
}

func check(t *testing.T, what string, tolerance float64, got []float64, want ...float64) {
	t.Helper()
	if !slices.EqualFunc(got, want, func(a, b float64) bool { return scalar.EqualWithinRel(a, b, tolerance) }) {
		t.Errorf("%s = %v, want %v", what, got, want)
	}
}

// From survreg: the log-likelihood, the coefficient of age and the median at age 60, with their errors.
func TestAgainstSurvreg(t *testing.T) {
	for family, want := range map[dist.Family][]float64{
		dist.Exponential: {-24.7266399442, -0.0572512101605, 0.0383987630541, 7.22648750035, 2.87951132314},
		dist.Weibull:     {-21.4573516212, -0.0483785933666, 0.015118066157, 7.50922392846, 1.1730043568},
		dist.Lognormal:   {-21.2573744063, -0.0525022184224, 0.0163830857039, 7.05105464522, 1.2835900945},
		dist.Loglogistic: {-21.5414828219, -0.0507950954831, 0.0175901083442, 7.1878575043, 1.39898962251},
		dist.Gaussian:    {-22.319449474, -0.393650960827, 0.126820105746, 8.56009078148, 1.40905529667},
		dist.Logistic:    {-22.2571569326, -0.383806076804, 0.11519697616, 8.42142263403, 1.27839200735},
		dist.Extreme:     {-23.1850358314, -0.472919716349, 0.126224191364, 8.78293480815, 1.37370150073},
	} {
		m := fit(t, twelve, ages, family)
		age, median := m.Search.Coefficient(1, 0.95), m.Predict(0.95, 60).Quantile(0.5)
		check(t, family.String(), 1e-7, []float64{m.LogLik, age.Value, age.StdErr, median.Value, median.StdErr}, want...)
	}
	ratio, _ := fit(t, twelve, ages, dist.Weibull).HazardRatio(1, 0.95)
	check(t, "hazard ratio", 1e-7, []float64{ratio.Value, ratio.StdErr / ratio.Value}, 1.1344435072194, 0.0524778554509)

	m := fit(t, stats.Data{Time: []float64{0, 2, 4, 4, 7, 9, 12}, Right: []float64{3, 5, 4, 8, inf, 15, inf}, Weight: []float64{1, 2, 1, 3, 1, 1, 2}}, stats.Covariates{}, dist.Weibull)
	check(t, "intervals", 1e-7, append([]float64{m.LogLik}, m.Distribution().Values()...), -15.7382130346, math.Exp(-2.175768754043), 1/0.661075533513)
}

// From R's optim on the likelihood written with dweibull, dgamma and the Gompertz formulas.
func TestLateEntryAgainstDirectOptimisation(t *testing.T) {
	late := twelve
	late.Entry = []float64{1, 0, 2, 0, 0, 3, 5, 0, 0, 8, 0, 4}
	for family, want := range map[dist.Family][]float64{
		dist.Weibull:  {-20.9805063155, -0.0489152007161, 0.0167250110505},
		dist.Gamma:    {-20.9050511873, -0.0510312798989, 0.0177116538788},
		dist.Gompertz: {-21.3043948555, 0.113535505806, 0.0549579392717},
	} {
		m := fit(t, late, ages, family)
		age := m.Search.Coefficient(1, 0.95)
		check(t, family.String(), 1e-5, []float64{m.LogLik, age.Value, age.StdErr}, want...)
	}
}

func TestDataWithoutAMaximum(t *testing.T) {
	for name, d := range map[string]stats.Data{
		"equal times":        {Time: []float64{5, 5, 5, 5}, Event: []bool{true, true, true, true}},
		"one row":            {Time: []float64{1}, Event: []bool{true}},
		"only the last dies": {Time: []float64{1, 2, 3, 7}, Event: []bool{false, false, false, true}},
		"intervals overlap":  {Time: []float64{1, 2, 3}, Right: []float64{5, 6, 4}},
		"all left-censored":  {Time: []float64{0, 0, 0}, Right: []float64{5, 6, 4}},
	} {
		for _, family := range dist.Families()[1:] {
			if m, err := parametric.Fit(t.Context(), sample(t, d), stats.Covariates{}, parametric.Options{Family: family}); !errors.Is(err, parametric.ErrNoMaximum) {
				t.Errorf("%s, %v: got %v and %v", name, family, err, m != nil)
			}
		}
	}
}

func TestOtherFailuresAreNamed(t *testing.T) {
	weibull := parametric.Options{Family: dist.Weibull}
	if _, err := parametric.Fit(t.Context(), sample(t, stats.Data{Time: []float64{1}, Event: []bool{false}}), stats.Covariates{}, weibull); !errors.Is(err, parametric.ErrNoEvents) {
		t.Errorf("no events gave %v", err)
	}
	zero := stats.Data{Time: []float64{2, 0, 3}, Event: []bool{true, true, true}}
	_, err := parametric.Fit(t.Context(), sample(t, zero), stats.Covariates{}, weibull)
	if bad, ok := errors.AsType[*stats.RowError](err); !ok || bad.Row != 1 {
		t.Errorf("a zero time gave %v", err)
	}
	check(t, "a normal mean with a zero", 1e-9, fit(t, zero, stats.Covariates{}, dist.Gaussian).Distribution().Values()[:1], 5.0/3)

	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := parametric.Fit(ctx, sample(t, twelve), ages, weibull); !errors.Is(err, context.Canceled) {
		t.Errorf("a cancelled fit gave %v", err)
	}
}

func TestAGroupWithoutEventsIsUnboundedAndACopyIsAliased(t *testing.T) {
	spared := []float64{0, 1, 0, 0, 0, 1, 0, 0, 0, 0, 0, 0}
	c := stats.Covariates{Names: []string{"age", "spared", "again"}, Columns: [][]float64{ages.Columns[0], spared, spared}}
	for _, family := range dist.Families()[:dist.GenGamma] {
		m := fit(t, twelve, c, family)
		if !slices.Equal(m.Search.Unbounded[:3], []bool{false, false, true}) || !slices.Equal(m.Aliased, []int{2}) {
			t.Errorf("%v: unbounded %v, aliased %v", family, m.Search.Unbounded, m.Aliased)
		}
	}
}

func TestTheExponentialByHand(t *testing.T) {
	r := parametric.ConstantRate{Subjects: 10, Events: 10, Exposure: 308}
	wald, logScale, exact := r.Wald(0.95), r.LogScale(0.95), r.Exact(0.95)
	reach := 1.959963984540054 / math.Sqrt(10)
	check(t, "limits", 1e-9, []float64{wald.Lower, logScale.Upper, exact.Lower, exact.Upper}, (1-reach)/30.8, math.Exp(reach)/30.8, 0.0155694438186, 0.055470141076)
	tests := r.Test(5.0 / 308)
	check(t, "tests", 1e-12, []float64{tests.Wald.Statistic, tests.Score.Statistic, tests.LikelihoodRatio.Statistic}, 2.5, 5, 20*math.Ln2-10)

	expected, err := parametric.ExpectedEvents(sample(t, stats.Data{Time: []float64{2, 1}, Event: []bool{true, false}}), math.Ln2, []float64{3, 1})
	if err != nil {
		t.Fatal(err)
	}
	check(t, "expected events", 1e-12, []float64{expected}, 7.0/8+1.0/2)

	plan := parametric.Plan{Rate: math.Ln2, Recruitment: 2, Length: 3}
	check(t, "plan", 1e-12, []float64{plan.EventChance(), plan.Subjects(0.2, 0.95)}, 1-(0.5-0.125)/(2*math.Ln2), 132)
}

func ExampleFit() {
	s, _ := stats.NewSample(stats.Data{
		Time:  []float64{3, 4, 5.7, 6.5, 6.5, 8.4, 10, 10.1, 12, 15},
		Event: []bool{true, false, false, true, true, false, true, false, true, true},
	})
	m, _ := parametric.Fit(context.Background(), s, stats.Covariates{}, parametric.Options{Family: dist.Weibull})
	estimate := m.Search.Last().Estimate
	fmt.Printf("intercept %.2f, scale %.3f\n", estimate[0], math.Exp(estimate[1]))
	// Output: intercept 2.42, scale 0.361
}
