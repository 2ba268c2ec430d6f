package cox

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/riskset/riskset/stats"
)

var (
	seven   = stats.Data{Time: []float64{2, 4, 6, 8, 10, 12, 14}, Event: []bool{true, false, true, true, false, true, true}}
	treated = []float64{1, 1, 0, 1, 0, 1, 0}
)

// By hand, L = h/(4h + 3) × 1/(2h + 3) × h/(2h + 2) × h/(h + 1) × 1.
func TestSevenByHand(t *testing.T) {
	m := mustFit(t, seven, Options{}, treated)
	expect(t, "β and information", []float64{m.Last().Estimate[0], m.Last().Information.At(0, 0)}, []float64{1.143, 0.741}, 5e-4)
	expect(t, "product baseline", must(m.Predict([]float64{0}, 0, Product)).Surv, []float64{.93, .83, .71, .45, 0}, 5e-3)
	for _, h := range []float64{0.5, 2, 16} {
		l := must(m.Likelihood(t.Context(), []float64{math.Log(h)}, []float64{0}))
		var factors, sums []float64
		var score float64
		for k := range l.Len() {
			factors, sums = append(factors, math.Exp(l.RiskSet(k).LogFactor)), append(sums, l.RiskSet(k).Sum)
			observed, expected := l.Balance(k, 0)
			score += observed - expected
		}
		want := []float64{h / (4*h + 3), 1 / (2*h + 3), h / (2*h + 2), h / (h + 1), 1}
		expect(t, "factors", factors, want, 1e-12)
		expect(t, "sums", sums, []float64{4*h + 3, 2*h + 3, 2*h + 2, h + 1, 1}, 1e-12)
		point := must(m.Slice(t.Context(), 0, []float64{math.Log(h)}))[0]
		slope := 3 - 4*h/(4*h+3) - 2*h/(2*h+3) - 2*h/(h+1)
		expect(t, "L and slope", []float64{math.Exp(point.LogLik), point.Score, l.Point(0).Score, score}, []float64{floats.Prod(want), slope, slope, slope}, 1e-12)
		if got, want := fmt.Sprintf("%.3v", slices.Collect(l.Members(3))), fmt.Sprintf("%.3v", []Member{{5, 1, h, true}, {6, 1, 1, false}}); got != want {
			t.Errorf("the fourth set is %s, want %s", got, want)
		}
	}
}

// Subjects of hazard ratio 2 and 1 fail together, from among 2, 1, 2 and 1.
func TestThreeRulesByHand(t *testing.T) {
	d := stats.Data{Time: []float64{1, 1, 2, 2}, Event: []bool{true, true, false, false}}
	for _, own := range []Ties{Efron, Breslow, Exact} {
		l := must(mustFit(t, d, Options{Ties: own}, []float64{1, 0, 1, 0}).Likelihood(t.Context(), []float64{math.Ln2}, []float64{0}))
		got := []float64{l.LogFactor(0, Efron), l.LogFactor(0, Breslow), l.LogFactor(0, Exact)}
		expect(t, "log factors", got, []float64{math.Log(2 / (6 * 4.5)), math.Log(2.0 / 36), math.Log(2.0 / 13)}, 1e-12)
	}
}

func TestEfronSumsLongRunsAsTermByTerm(t *testing.T) {
	const sum, d = 3.0, 200_000
	for _, failing := range []float64{1e-6, 1, sum} {
		var logs, hazard, relief total
		for k := range d {
			f := float64(k) / d
			logs.add(math.Log(sum - f*failing))
			hazard.add(1 / (sum - f*failing))
			relief.add(f / (sum - f*failing))
		}
		got := efron(sum, failing, d)
		expect(t, "terms", []float64{got.logDenominator, got.hazard, got.relief}, []float64{logs.value(), hazard.value(), relief.value()}, 1e-11)
	}
}

func TestAliasedColumnsAreDropped(t *testing.T) {
	d := seven
	d.Stratum = []int32{0, 1, 0, 1, 0, 1, 1}
	ofStratum, constant := []float64{.1, .7, .1, .7, .1, .7, .7}, slices.Repeat([]float64{0.3}, 7)
	x := []float64{3, 1, 4, 1, 5, 9, 2}
	m := mustFit(t, d, Options{}, constant, x, ofStratum, floats.ScaleTo(make([]float64, 7), 12, x))
	if !slices.Equal(m.Aliased, []int{0, 2, 3}) || m.Wald([]int{0, 1}).DF != 1 {
		t.Fatalf("aliased: %v", m.Aliased)
	}
	alone := mustFit(t, d, Options{}, x)
	expect(t, "survival", must(m.Predict([]float64{0, 2, 0, 24}, 1, Exponential)).Surv, must(alone.Predict([]float64{2}, 1, Exponential)).Surv, 1e-12)
}

func TestUnboundedCoefficientIsNamed(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, n := range []int{8, 40, 1000} {
		var d stats.Data
		var early, ordered, noise []float64
		for i := range n {
			d.Time, d.Event = append(d.Time, float64(i+1)), append(d.Event, true)
			early, ordered, noise = append(early, float64(1-2*i/n)), append(ordered, float64(-i)), append(noise, random.NormFloat64())
		}
		m := mustFit(t, d, Options{}, early, noise)
		if m.Stop != stats.Unbounded || !slices.Equal(m.Unbounded, []bool{true, false}) || !math.IsNaN(m.Wald(m.Kept).P) || math.IsNaN(m.Wald([]int{1}).P) {
			t.Errorf("%d rows in two groups: stop %v, unbounded %v", n, m.Stop, m.Unbounded)
		}
		if m := mustFit(t, d, Options{}, ordered); m.Stop != stats.Unbounded || !m.Unbounded[0] {
			t.Errorf("%d rows in order: stop %v, unbounded %v", n, m.Stop, m.Unbounded)
		}
	}
}

func TestWithoutCovariatesTheBaselinesAreKaplanMeierAndNelsonAalen(t *testing.T) {
	m := mustFit(t, stats.Data{Time: []float64{1, 1, 2, 3, 4}, Event: []bool{true, true, false, true, false}}, Options{Ties: Breslow})
	product := must(m.Predict(nil, 0, Product))
	expect(t, "product", product.Surv, []float64{3.0 / 5, 3.0 / 10}, 1e-12)
	expect(t, "cumulative hazard", must(m.Predict(nil, 0, Exponential)).CumHaz, []float64{2.0 / 5, 2.0/5 + 1.0/2}, 1e-12)
	if product.At(0.5, conf).Value != 1 || !math.IsNaN(product.At(4.5, conf).Value) || !math.IsNaN(m.LikelihoodRatio().P) {
		t.Error("survival starts at 1 and ends with follow-up, and there is nothing to test")
	}
}

func TestAverageIsTheMeanOfPredictions(t *testing.T) {
	d := seven
	d.Stratum, d.Weight = []int32{0, 1, 0, 1, 0, 1, 0}, []float64{1, 2, 1, 1, 3, 1, 1}
	x := []float64{3, 1, 4, 1, 5, 9, 2}
	m := mustFit(t, d, Options{}, x)
	var want float64
	for row := 1; row < 7; row++ {
		want += d.Weight[row] / 9 * must(m.Predict(x[row:row+1], int(d.Stratum[row]), Product)).At(9, conf).Value
	}
	got := must(m.Average(t.Context(), []float64{1, 9}, Average{covariates(x), func(row int32) bool { return row > 0 }, Product}))
	expect(t, "average", got, []float64{1, want}, 1e-12)
}

func TestSmoothKeepsAStraightLine(t *testing.T) {
	r := &Schoenfeld{Scaled: make([][]float64, 1), variance: []float64{1}}
	for i := range 100 {
		r.Time, r.Count, r.Scaled[0] = append(r.Time, float64(i)), append(r.Count, 1), append(r.Scaled[0], 2-float64(i)/10)
	}
	times, beta := r.Smooth(0, conf)
	for i, time := range times {
		expect(t, "smooth", []float64{beta[i].Value}, []float64{2 - time/10}, 1e-12)
	}
	if len(times) != 41 || beta[0].StdErr < beta[20].StdErr {
		t.Errorf("%d points; the ends should be the least sure", len(times))
	}
}

func TestRefusals(t *testing.T) {
	crowded := seven
	crowded.Weight = slices.Repeat([]float64{1e6}, 7)
	for want, c := range map[error]struct {
		stats.Data
		Options
	}{
		ErrNoEvents:      {Data: stats.Data{Time: seven.Time, Event: make([]bool, 7)}},
		ErrIntervals:     {Data: stats.Data{Time: seven.Time, Right: slices.Repeat([]float64{20}, 7)}},
		ErrExactTooLarge: {crowded, Options{Ties: Exact}},
		ErrExactCluster:  {seven, Options{Ties: Exact, Cluster: make([]int32, 7)}},
		ErrOneCluster:    {seven, Options{Cluster: make([]int32, 7)}},
	} {
		if _, err := tryFit(t, c.Data, c.Options, treated); !errors.Is(err, want) {
			t.Errorf("got %v, want %v", err, want)
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Fit(ctx, must(stats.NewSample(seven)), covariates(treated), Options{}); !errors.Is(err, context.Canceled) {
		t.Errorf("a cancelled fit gives %v", err)
	}
}
