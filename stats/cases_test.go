package stats_test

import (
	"context"
	"errors"
	"math"
	"testing"

	"github.com/riskset/riskset/stats"
)

// Expected values are worked by hand, or marked as coming from R (survival 3.5, cmprsk 2.2).

var usual = stats.NewConfidence(0.95, stats.Log)

func events(codes ...int) []bool {
	flags := make([]bool, len(codes))
	for i, code := range codes {
		flags[i] = code > 0
	}
	return flags
}

func sample(t testing.TB, d stats.Data) *stats.Sample {
	t.Helper()
	s, err := stats.NewSample(d)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func near(a, b float64) bool {
	return a == b || math.Abs(a-b) <= 1e-8*max(1, math.Abs(b)) || math.IsNaN(a) && math.IsNaN(b)
}

// check compares got and want, given in turn.
func check(t testing.TB, what string, pairs ...float64) {
	t.Helper()
	for i := 0; i < len(pairs); i += 2 {
		if !near(pairs[i], pairs[i+1]) {
			t.Errorf("%s, value %d: got %.12g, want %.12g", what, i/2+1, pairs[i], pairs[i+1])
		}
	}
}

var (
	tumour = stats.Data{Time: []float64{3, 4, 5.7, 6.5, 6.5, 8.4, 10, 10.1, 12, 15}, Event: events(1, 0, 0, 1, 1, 0, 1, 0, 1, 1)}
	brain  = stats.Data{
		Time:  []float64{10, 26, 28, 30, 41, 12, 24, 30, 42, 15, 40, 42},
		Event: events(1, 1, 1, 1, 1, 0, 1, 1, 1, 0, 0, 0),
		Group: []int32{0, 0, 0, 0, 0, 0, 1, 1, 1, 1, 1, 1},
	}
)

func TestKaplanMeierByHand(t *testing.T) {
	c := stats.KaplanMeier(sample(t, tumour))
	s := 0.9 * 5 / 7
	check(t, "row 4", c.AtRisk[3], 7, c.Events[3], 2, c.Surv[3], s, c.StdErr(3), s*math.Sqrt(1.0/90+2.0/35), c.CumHaz(3), 0.1+2.0/7, c.CumHazStdErr(3), math.Sqrt(0.01+2.0/49))
	check(t, "at 0", c.Surv[8], 0, c.StdErr(8), math.NaN(), c.At(99, usual).Value, 0)
	median := c.Quantile(0.5, stats.First, usual)
	check(t, "median", median.Time, 10, median.Lower, 6.5, median.Upper, math.NaN())
	mean, stdErr := c.RestrictedMean(12)
	check(t, "restricted mean (R)", mean, 9.36428571429, stdErr, 1.05731365829)
	check(t, "life left at 10", c.MeanResidualLife(10, 15), 2+0.5*3)
	// Reverse product: 8/9 × 7/8 × 4/5 = 0.62, then × 2/3 at 10.1.
	check(t, "median follow-up", c.MedianFollowUp(), 10.1)
	check(t, "naive", stats.Naive(sample(t, tumour)).At(6.5, usual).Value, 0.5)
}

func TestLimitsAgreeWithR(t *testing.T) {
	c := stats.KaplanMeier(sample(t, tumour))
	for transform, want := range map[stats.Transform][2]float64{
		stats.Log: {0.385242463556, 1}, stats.LogLog: {0.244656961788, 0.870525801465}, stats.Plain: {0.313682390247, 0.972031895467},
		stats.Logit: {0.300282652615, 0.883038665992}, stats.Arcsine: {0.306564962786, 0.914338071742},
	} {
		e := c.Estimate(3, stats.NewConfidence(0.95, transform))
		check(t, "limits", e.Lower, want[0], e.Upper, want[1])
	}
}

func TestQuantileOnAPlateau(t *testing.T) {
	c := stats.KaplanMeier(sample(t, stats.Data{Time: []float64{1, 2, 4, 8}, Event: events(1, 1, 1, 1)}))
	check(t, "median", c.Quantile(0.5, stats.First, usual).Time, 2, c.Quantile(0.5, stats.Midpoint, usual).Time, 3)
	if first, midpoint, differ := c.Plateau(0.5); !differ || first != 2 || midpoint != 3 {
		t.Errorf("plateau: %v %v %v", first, midpoint, differ)
	}
}

func TestLateEntry(t *testing.T) {
	s := sample(t, stats.Data{Entry: []float64{0, 0, 2, 2, 3, 9}, Time: []float64{2, 5, 4, 6, 3, 10}, Event: events(1, 0, 1, 1, 1, 0)})
	c := stats.KaplanMeier(s)
	check(t, "rows kept", float64(s.Len()), 5)
	check(t, "entry is open on the left", c.AtRiskAt(2), 2, c.AtRiskAt(2.5), 3, c.AtRiskAt(7), 0, c.At(4, usual).Value, 1.0/3)
	check(t, "the risk set runs dry", c.Time[c.FirstGap()], 6)
}

func TestNearTiesAreOneTime(t *testing.T) {
	tenth := 0.1
	c := stats.KaplanMeier(sample(t, stats.Data{Time: []float64{0.3, tenth + 0.2, 0.7}, Event: events(0, 1, 1)}))
	check(t, "merged", float64(len(c.Time)), 2, c.AtRisk[0], 3)
}

func TestBadRowsAreNamed(t *testing.T) {
	for name, d := range map[string]stats.Data{
		"negative": {Time: []float64{1, -1}, Event: events(1, 1)},
		"missing":  {Time: []float64{1, math.NaN()}, Event: events(1, 1)},
		"entry":    {Time: []float64{1, 1}, Event: events(1, 1), Entry: []float64{0, 2}},
		"weight":   {Time: []float64{1, 1}, Event: events(1, 1), Weight: []float64{1, 0.5}},
		"interval": {Time: []float64{1, 3}, Right: []float64{2, 2}},
	} {
		var row *stats.RowError
		if _, err := stats.NewSample(d); !errors.As(err, &row) || row.Row != 1 {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func TestSmoothedHazardFindsAConstantRateAtTheEdges(t *testing.T) {
	var d stats.Data
	for i := range 20000 {
		d.Time, d.Event = append(d.Time, -math.Log((float64(i)+0.5)/20000)/0.1), append(d.Event, true)
	}
	h := stats.KaplanMeier(sample(t, d)).SmoothHazard(5)
	for _, at := range []float64{0, 2, 20} {
		if got := h.At(at); math.Abs(got-0.1) > 0.002 {
			t.Errorf("hazard at %v is %v, want 0.1", at, got)
		}
	}
	check(t, "past the thin tail", h.At(h.To*1.01), math.NaN())
}

func TestLogRank(t *testing.T) {
	tests := stats.LogRank(sample(t, brain), stats.LogRankWeight, stats.PetoWeight)
	check(t, "statistics (R)", tests[0].Statistic, 2.88232178115, tests[1].Statistic, 2.083565182)
	e := 0.5 + 4.0/9 + 0.5 + 3.0/7 + 2.0/3 + 1.0/3
	check(t, "by hand", tests[0].Expected[0], e, tests[0].ByHand().Statistic, (5-e)*(5-e)*(1/e+1/(8-e)))
}

func TestAGroupNeverAtRiskAddsNoDegreeOfFreedom(t *testing.T) {
	test := stats.LogRank(sample(t, stats.Data{Time: []float64{2, 4, 6, 3, 5, 7, 1}, Event: events(1, 1, 0, 0, 0, 0, 0), Group: []int32{0, 0, 0, 1, 1, 1, 2}}))[0]
	check(t, "O − E = 1, V = 1/2", test.Statistic, 2, float64(test.DF), 1)
}

func TestRatesHolmAndHomogeneity(t *testing.T) {
	wald, ratio := stats.CompareRates([]stats.Totals{{Events: 5, Exposure: 147}, {Events: 3, Exposure: 193}})
	a, b := 5.0/147, 3.0/193
	check(t, "rates", wald.Statistic, (a-b)*(a-b)/(a*a/5+b*b/3), ratio.Statistic, 2*(5*math.Log(a)+3*math.Log(b)-8*math.Log(8.0/340)))
	p := stats.Holm([]float64{0.04, 0.01, 0.03, 0.5})
	check(t, "Holm", p[0], 0.09, p[1], 0.04, p[2], 0.09, p[3], 0.5)
	check(t, "three equal errors", stats.Homogeneity([]float64{1, 2, 6}, []float64{1, 1, 1}).Statistic, 4+1+9)
}

func TestLifeTableByHand(t *testing.T) {
	s := sample(t, stats.Data{Time: []float64{1, 2, 6, 7}, Event: events(1, 0, 1, 0)})
	rows, err := stats.LifeTable(s, []float64{0, 5, 10, 15}, stats.Uniform)
	if err != nil {
		t.Fatal(err)
	}
	check(t, "first", rows[0].Effective, 3.5, rows[0].Q, 2.0/7, rows[0].Density, 2.0/35, rows[0].Hazard, 1.0/15)
	check(t, "survival", rows[1].Surv, 5.0/7, rows[1].StdErr(), 5.0/7*math.Sqrt(1/(3.5*2.5)), rows[2].Surv, 5.0/21, rows[3].Surv, math.NaN())
	rows, _ = stats.LifeTable(s, []float64{0, 5}, stats.AtEnd)
	check(t, "withdrawals at the end", rows[1].Surv, 0.75)
}

func TestLeftCensoredByHand(t *testing.T) {
	// <1, 1.5, 2.5, <3, 4, 6: going down, F falls by 5/6, 4/5, 2/3 and 1/2.
	c, err := stats.LeftCensored(sample(t, stats.Data{Time: []float64{0, 1.5, 2.5, 0, 4, 6}, Right: []float64{1, 1.5, 2.5, 3, 4, 6}}))
	if err != nil {
		t.Fatal(err)
	}
	check(t, "S", c.At(5, usual).Value, 1.0/6, c.At(2.5, usual).Value, 1.0/3, c.At(1.2, usual).Value, 7.0/9, c.At(0.5, usual).Value, math.NaN())
	check(t, "quantiles", c.Quantile(0.5, stats.First, usual).Time, 2.5, c.Quantile(0.1, stats.First, usual).Time, math.NaN())
}

func TestTurnbullWhereSelfConsistencyCrawls(t *testing.T) {
	// The likelihood p₁(p₁ + p₂)(p₂ + p₃)p₃ is greatest at (½, 0, ½).
	fit, err := stats.Turnbull(context.Background(), sample(t, stats.Data{Time: []float64{0, 0, 1, 2}, Right: []float64{1, 2, 3, 3}}))
	if err != nil || !fit.Converged {
		t.Fatal(fit, err)
	}
	check(t, "optimum", fit.Mass[0], 0.5, fit.Mass[1], 0, fit.LogLik(), 4*math.Log(0.5), fit.At(1.5), 0.5, fit.At(0.5), math.NaN())
	check(t, "one plain step", fit.Equal().Next().Mass[0], 1.5/4, fit.Equal().Next().Mass[1], 0.25)
}

func TestDistanceBetweenSeparatedGroups(t *testing.T) {
	// Of the 20 ways to split six subjects, one puts the three earliest in group 0 and one the three latest.
	s := sample(t, stats.Data{Time: []float64{0, 1, 2, 3, 4, 5}, Right: []float64{1, 2, 3, 4, 5, 6}, Group: []int32{0, 0, 0, 1, 1, 1}})
	d, err := stats.KolmogorovSmirnov(context.Background(), s, stats.Permutations{Count: 4000, Seed: 1})
	check(t, "gaps", d.Below.Gap, 1, d.Below.Time, 3, d.Above.Gap, 0, d.Above.P, 1)
	if err != nil || math.Abs(d.TwoSided.P-0.1) > 0.015 || math.Abs(d.Below.P-0.05) > 0.012 {
		t.Errorf("%+v, %v", d, err)
	}
}

func TestCompetingRisksAgreeWithR(t *testing.T) {
	d := stats.Data{
		Time:  []float64{1, 2, 2, 3, 4, 4, 5, 6, 7, 7, 8, 9, 10, 11},
		Event: events(1, 2, 1, 0, 1, 1, 2, 0, 1, 2, 2, 1, 0, 1),
		Cause: []int32{0, 1, 0, 0, 0, 0, 1, 0, 0, 1, 1, 0, 0, 0},
		Group: []int32{0, 1, 0, 0, 0, 1, 1, 1, 0, 1, 0, 1, 1, 1},
	}
	gray := func(cause int) float64 {
		test, _ := stats.Gray(sample(t, d), cause)
		return test.Statistic
	}
	c := stats.CumulativeIncidence(sample(t, d))
	check(t, "incidence", c[0].At(9, usual).Value, 0.483333333333, c[0].At(9, usual).StdErr, 0.144277332252, c[1].At(4, usual).StdErr, 0.068830293690)
	check(t, "Gray", gray(0), 5.16624161293, gray(1), 0.64836060624)
	d.Stratum = []int32{0, 0, 0, 1, 1, 1, 0, 0, 1, 1, 1, 0, 0, 1}
	check(t, "Gray within strata", gray(0), 4.07723124210, gray(1), 0.17882081437)
	d.Entry = []float64{0, 0, 1, 0, 2, 0, 3, 1, 0, 5, 4, 0, 6, 2}
	c = stats.CumulativeIncidence(sample(t, d))
	check(t, "with late entry", c[0].At(9, usual).Value, 0.573885109599, c[0].At(9, usual).StdErr, 0.144699607881, c[1].At(9, usual).StdErr, 0.138495772233)
}
