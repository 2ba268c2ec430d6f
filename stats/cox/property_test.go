package cox

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/riskset/riskset/stats"
)

// simulate draws rows whose first covariate is 0 or 1. Times are rounded up to the grain, if there is one.
func simulate(seed uint64, rows, columns, strata int, grain float64) (stats.Data, [][]float64) {
	random := rand.New(rand.NewPCG(seed, 6))
	d, x := stats.Data{}, make([][]float64, columns)
	for range rows {
		var eta float64
		for j := range x {
			value := random.NormFloat64()
			if j == 0 {
				value = float64(random.IntN(2))
			}
			x[j], eta = append(x[j], value), eta+0.2*value
		}
		event, loss := random.ExpFloat64()*math.Exp(-eta), 2.5*random.Float64()
		time := min(event, loss)
		if grain > 0 {
			time = math.Ceil(time/grain) * grain
		}
		d.Time, d.Event, d.Stratum = append(d.Time, time), append(d.Event, event < loss), append(d.Stratum, int32(random.IntN(strata)))
	}
	return d, x
}

// splitInTime cuts each row in two at a share of its follow-up.
func splitInTime(d stats.Data, x [][]float64, share float64) (stats.Data, [][]float64) {
	n := len(d.Time)
	cuts := make([]float64, n)
	for i, t := range d.Time {
		cuts[i] = t * share
	}
	split := stats.Data{Entry: slices.Concat(make([]float64, n), cuts), Time: slices.Concat(cuts, d.Time),
		Event: slices.Concat(make([]bool, n), d.Event), Stratum: slices.Repeat(d.Stratum, 2)}
	var twice [][]float64
	for _, column := range x {
		twice = append(twice, slices.Repeat(column, 2))
	}
	return split, twice
}

func summary(m *Model) []float64 {
	pairs := m.Pairs()
	all := []float64{m.Last().LogLik, m.Score().Statistic, m.Wald(m.Kept).Statistic, pairs.Concordant, pairs.Tied}
	return append(all, m.Coefficient(0, 0.95).Value, m.Coefficient(0, 0.95).StdErr)
}

func TestProperties(t *testing.T) {
	for seed := range uint64(15) {
		untied, x := simulate(seed, 80, 3, 2, 0)
		tied, _ := simulate(seed, 80, 3, 2, 0.25)
		for _, ties := range []Ties{Efron, Breslow, Exact} {
			options := Options{Ties: ties}
			expect(t, "another rule without ties", summary(mustFit(t, untied, options, x...)), summary(mustFit(t, untied, Options{}, x...)), 1e-9)

			whole := summary(mustFit(t, tied, options, x...))
			split, twice := splitInTime(tied, x, 0.5)
			expect(t, "split in time", summary(mustFit(t, split, options, twice...)), whole, 1e-9)

			moved := [][]float64{slices.Clone(x[0]), slices.Clone(x[1]), slices.Clone(x[2])}
			for i := range x[0] {
				moved[0][i], moved[1][i], moved[2][i] = x[0][i]+1e6, x[1][i]*1e9, x[2][i]*1e-9
			}
			expect(t, "shifted and scaled", summary(mustFit(t, tied, options, moved...)), whole, 1e-8)
		}
		expect(t, "score against log-rank", []float64{mustFit(t, untied, Options{}, x[0]).Score().Statistic}, []float64{logRank(untied, x[0])}, 1e-10)
	}
}

// logRank is the stratified two-group test for untied times, straight from its definition.
func logRank(d stats.Data, group []float64) float64 {
	var excess, variance float64
	for i, t := range d.Time {
		var atRisk, ones float64
		for k := range d.Time {
			if d.Time[k] >= t && d.Stratum[k] == d.Stratum[i] {
				atRisk, ones = atRisk+1, ones+group[k]
			}
		}
		if d.Event[i] {
			excess, variance = excess+group[i]-ones/atRisk, variance+ones/atRisk*(1-ones/atRisk)
		}
	}
	return excess * excess / variance
}

// A late entrant whose risk is e⁸⁰ times the others' must leave no trace in the sets before its entry.
func TestHugeRiskLeavesNoTrace(t *testing.T) {
	d := stats.Data{Entry: []float64{0, 0, 0, 5}, Time: []float64{1, 2, 7, 6}, Event: []bool{true, true, false, true}}
	m := mustFit(t, d, Options{}, []float64{0, 1, 0, 80})
	l := must(m.Likelihood(t.Context(), []float64{1}, []float64{0}))
	expect(t, "sums", []float64{l.RiskSet(0).Sum, l.RiskSet(1).Sum}, []float64{2 + math.E, 1 + math.E}, 1e-12)
}

func BenchmarkFitWithConcordance(b *testing.B) {
	d, x := simulate(1, 1_000_000, 10, 1, 2e-6)
	s := must(stats.NewSample(d))
	for b.Loop() {
		must(Fit(b.Context(), s, covariates(x...), Options{})).Pairs()
	}
}

// The time for each row should stay level as the rows grow.
func BenchmarkIteration(b *testing.B) {
	for _, shape := range []string{"plain", "strata", "start-stop", "both"} {
		for _, rows := range []int{10_000, 100_000, 1_000_000} {
			b.Run(fmt.Sprintf("%s/%d", shape, rows), func(b *testing.B) {
				strata := 1
				if shape == "strata" || shape == "both" {
					strata = rows / 100
				}
				d, x := simulate(1, rows, 10, strata, 0)
				if shape == "start-stop" || shape == "both" {
					d, x = simulate(1, rows/2, 10, strata, 0)
					d, x = splitInTime(d, x, 0.4)
				}
				s := newSums(must(newLayout(b.Context(), must(stats.NewSample(d)), covariates(x...))), Efron)
				beta := make([]float64, 10)
				for b.Loop() {
					beta[0] += 1e-6
					s.moveTo(b.Context(), beta)
				}
				b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*rows), "ns/row")
			})
		}
	}
}
