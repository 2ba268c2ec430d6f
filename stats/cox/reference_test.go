package cox

import (
	"encoding/json"
	"fmt"
	"math"
	"os"
	"testing"

	"github.com/riskset/riskset/stats"
)

var conf = stats.NewConfidence(0.95, stats.Log)

func mustFit(t testing.TB, d stats.Data, options Options, columns ...[]float64) *Model {
	t.Helper()
	m, err := tryFit(t, d, options, columns...)
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func tryFit(t testing.TB, d stats.Data, options Options, columns ...[]float64) (*Model, error) {
	t.Helper()
	s, err := stats.NewSample(d)
	if err != nil {
		t.Fatal(err)
	}
	return Fit(t.Context(), s, covariates(columns...), options)
}

func covariates(columns ...[]float64) stats.Covariates {
	return stats.Covariates{Names: make([]string, len(columns)), Columns: columns}
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func expect(t *testing.T, what string, got, want []float64, tolerance float64) {
	t.Helper()
	if len(got) != len(want) {
		t.Fatalf("%s: %d values, want %d", what, len(got), len(want))
	}
	for i := range got {
		if got[i] != want[i] && !(math.Abs(got[i]-want[i]) <= tolerance*max(1, math.Abs(want[i]))) {
			t.Fatalf("%s[%d] is %.12g, want %.12g", what, i, got[i], want[i])
		}
	}
}

// figures lists what testdata/reference.R takes from a fit, under the same names.
func figures(t *testing.T, m *Model) map[string][]float64 {
	f := map[string][]float64{}
	add := func(name string, values ...float64) { f[name] = append(f[name], values...) }
	schoenfeld := m.Schoenfeld()
	for j := range m.Kept {
		add("beta", m.Coefficient(j, 0.95).Value)
		add("std_err", m.Coefficient(j, 0.95).StdErr)
		var raw, scaled float64
		for e, time := range schoenfeld.Time {
			raw += time * schoenfeld.Count[e] * schoenfeld.Residual[j][e]
			scaled += time * schoenfeld.Count[e] * schoenfeld.Scaled[j][e]
		}
		add("schoenfeld_by_time", raw)
		add("scaled_by_time", scaled)
	}
	add("loglik", m.Iterations[0].LogLik, m.Last().LogLik)
	add("score", m.Score().Statistic)
	add("wald", m.Wald(m.Kept).Statistic)
	pairs := m.Pairs()
	add("pairs", pairs.Concordant, pairs.Discordant, pairs.Tied)
	for _, r := range m.Residuals() {
		add("martingale", r.Martingale())
		add("deviance", r.Deviance())
	}
	each, global, err := m.Proportionality(t.Context(), [][]int{{0}, {1, 2}})
	if err != nil {
		t.Fatal(err)
	}
	add("ph_test", each[0].Statistic, each[1].Statistic, global.Statistic)
	subject, last := []float64{55, 1, 0}, m.sample.Strata-1
	for _, time := range []float64{3, 6} {
		at := must(m.Predict(subject, last, Exponential)).At(time, conf)
		add("surv", at.Value)
		add("surv_err", at.StdErr)
		add("product", must(m.Predict(subject, last, Product)).At(time, conf).Value)
	}
	return f
}

func TestAgainstR(t *testing.T) {
	var reference struct {
		Data struct {
			stats.Data
			A, B, C []float64
			Cluster []int32
		}
		Cases []struct {
			Ties                   string
			Entry, Strata, Weights bool
			Want                   map[string][]float64
		}
	}
	if err := json.Unmarshal(must(os.ReadFile("testdata/reference.json")), &reference); err != nil || len(reference.Cases) == 0 {
		t.Fatal("no cases: ", err)
	}
	all := reference.Data
	for _, c := range reference.Cases {
		t.Run(fmt.Sprintf("%s entry=%t strata=%t weights=%t", c.Ties, c.Entry, c.Strata, c.Weights), func(t *testing.T) {
			d := all.Data
			if !c.Entry {
				d.Entry = nil
			}
			if !c.Strata {
				d.Stratum = nil
			}
			if !c.Weights {
				d.Weight = nil
			}
			ties := map[string]Ties{"efron": Efron, "breslow": Breslow, "exact": Exact}[c.Ties]
			got := figures(t, mustFit(t, d, Options{Ties: ties}, all.A, all.B, all.C))
			if ties != Exact {
				robust := mustFit(t, d, Options{Ties: ties, Cluster: all.Cluster}, all.A, all.B, all.C)
				got["robust"] = figures(t, robust)["std_err"]
			}
			for name, want := range c.Want {
				expect(t, name, got[name], want, 1e-6)
			}
		})
	}
}
