package parametric_test

import (
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/riskset/riskset/stats"
	"github.com/riskset/riskset/stats/dist"
	"github.com/riskset/riskset/stats/parametric"
	"github.com/riskset/riskset/stats/simulate"
)

var truths = map[dist.Family][]float64{
	dist.Exponential: {0.1}, dist.Weibull: {0.1, 1.7}, dist.Lognormal: {2, 0.6}, dist.Loglogistic: {0.1, 2.5},
	dist.Gaussian: {20, 3}, dist.Logistic: {30, 2}, dist.Extreme: {30, 2}, dist.Gamma: {0.3, 2.5},
	dist.Gompertz: {0.02, 0.15}, dist.GenGamma: {2, 0.6, -0.5}, dist.Cure: {0.1, 1.7, 0.3},
}

func draw(t testing.TB, family dist.Family, subjects int) stats.Data {
	t.Helper()
	truth, err := dist.New(family, truths[family]...)
	if err != nil {
		t.Fatal(err)
	}
	d, err := simulate.Draw(simulate.Study{Distribution: truth, Subjects: subjects, Censored: 0.2, Seed: 5})
	if err != nil {
		t.Fatal(err)
	}
	return d
}

// mixed has every kind of row, counts, and a covariate.
func mixed(t *testing.T, family dist.Family) (stats.Data, stats.Covariates) {
	random := rand.New(rand.NewPCG(3, 4))
	drawn := draw(t, family, 150)
	var d stats.Data
	var x []float64
	for i, time := range drawn.Time {
		left, right, entry := time, time, 0.0
		switch {
		case !drawn.Event[i]:
			right = inf
		case i%7 == 0:
			left, right = 0, time*1.2
		case i%3 == 0:
			left, right = time*0.9, time*1.1
		}
		if i%2 == 0 {
			entry = left * random.Float64() * 0.8
		}
		d.Time, d.Right, d.Entry = append(d.Time, left), append(d.Right, right), append(d.Entry, entry)
		d.Weight, x = append(d.Weight, float64(1+i%3)), append(x, 3+random.NormFloat64())
	}
	return d, covariate(x...)
}

func TestSimulationRecoversTheParameters(t *testing.T) {
	for family, truth := range truths {
		for i, p := range fit(t, draw(t, family, 3000), stats.Covariates{}, family).Parameters(0.999)[:len(truth)] {
			if !(p.Lower < truth[i] && truth[i] < p.Upper && p.StdErr < 0.15*math.Abs(truth[i])) {
				t.Errorf("%v %s: %+v, truly %g", family, p.Name, p.Estimate, truth[i])
			}
		}
	}
}

// plainLogLik writes the likelihood afresh from the package's description and dist's functions.
func plainLogLik(family dist.Family, d stats.Data, x, b []float64) float64 {
	var sum float64
	for i, left := range d.Time {
		eta, last := b[0]+b[1]*x[i], b[len(b)-1]
		values := []float64{eta, math.Exp(last)}
		switch family {
		case dist.Exponential:
			values = []float64{math.Exp(-eta)}
		case dist.Weibull, dist.Loglogistic:
			values = []float64{math.Exp(-eta), math.Exp(-last)}
		case dist.Gamma:
			values[0] = math.Exp(-eta)
		case dist.Gompertz:
			values = []float64{math.Exp(eta), last}
		case dist.GenGamma:
			values = []float64{eta, math.Exp(b[2]), last}
		case dist.Cure:
			values = []float64{math.Exp(-eta), math.Exp(-b[2]), 1 / (1 + math.Exp(-last))}
		}
		own, _ := dist.New(family, values...)
		term := own.Survival(left) - own.Survival(d.Right[i])
		switch {
		case left == d.Right[i]:
			term = own.Density(left)
		case left == 0:
			term = own.CDF(d.Right[i])
		case d.Right[i] == inf:
			term = own.Survival(left)
		}
		if d.Entry[i] > 0 {
			term /= own.Survival(d.Entry[i])
		}
		sum += d.Weight[i] * math.Log(term)
	}
	return sum
}

func TestTheTraceMatchesDifferencesOfAPlainLikelihood(t *testing.T) {
	for _, family := range dist.Families() {
		d, c := mixed(t, family)
		m := fit(t, d, c, family)
		logLik := func(b []float64) float64 { return plainLogLik(family, d, c.Columns[0], b) }
		for _, at := range []stats.Iteration{m.Search.Iterations[1], m.Search.Last()} {
			check(t, family.String(), 1e-11, []float64{at.LogLik}, logLik(at.Estimate))
			score := fd.Gradient(nil, logLik, at.Estimate, &fd.Settings{Formula: fd.Central, Step: 1e-6})
			var curvature mat.SymDense
			fd.Hessian(&curvature, logLik, at.Estimate, &fd.Settings{Formula: fd.Central, Step: 1e-4})
			curvature.ScaleSym(-1, &curvature)
			if !floats.EqualApprox(at.Score, score, 1e-4) || !mat.EqualApprox(at.Information, &curvature, 1e-3) {
				t.Errorf("%v: score %v against %v, information %v against %v", family, at.Score, score, at.Information, curvature)
			}
		}
		terms, err := m.Terms(t.Context())
		if err != nil {
			t.Fatal(err)
		}
		check(t, family.String()+" terms", 1e-12, []float64{floats.Dot(terms, sample(t, d).Weight)}, m.LogLik)
	}
}

func TestUnitsChangeNoProbability(t *testing.T) {
	for _, family := range dist.Families() {
		d, c := mixed(t, family)
		want := fit(t, d, c, family).Predict(0.95, 4).Survival(18)
		for _, unit := range []float64{1e-100, 1e100} {
			times := func(values []float64) []float64 { return floats.ScaleTo(slices.Clone(values), unit, values) }
			scaled := stats.Data{Time: times(d.Time), Right: times(d.Right), Entry: times(d.Entry), Weight: d.Weight}
			got := fit(t, scaled, covariate(times(c.Columns[0])...), family).Predict(0.95, 4*unit).Survival(18 * unit)
			check(t, family.String(), 1e-5, []float64{got.Value, got.StdErr}, want.Value, want.StdErr)
		}
	}
}

func TestTheBitsDoNotDependOnTheCores(t *testing.T) {
	d := draw(t, dist.Weibull, 20000)
	estimate := func(cores int) []float64 {
		defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(cores))
		return fit(t, d, stats.Covariates{}, dist.Weibull).Search.Last().Estimate
	}
	check(t, "estimates on seven cores", 0, estimate(7), estimate(1)...)
}

func TestARareLevelInALongSampleIsNotLeftToChance(t *testing.T) {
	d := draw(t, dist.Weibull, 70000)
	for _, family := range []dist.Family{dist.Exponential, dist.Weibull, dist.Extreme} {
		for _, event := range []bool{false, true} {
			rare := make([]float64, len(d.Time))
			row := slices.Index(d.Event, event)
			rare[row] = 1
			m := fit(t, d, covariate(rare...), family)
			if m.Search.Unbounded[1] == event {
				t.Errorf("%v, event %v: unbounded %v", family, event, m.Search.Unbounded)
			}
			// A level of one subject puts its event at the mode of the extreme law, where H = 1.
			if event {
				check(t, family.String(), 1e-6, []float64{m.Distribution(1).CumHazard(d.Time[row])}, 1)
			}
		}
	}
}

func TestChecksOfTheExponential(t *testing.T) {
	// Seven events in 102.4 units of time.
	const rate = 7 / 102.4
	m := fit(t, twelve, stats.Covariates{}, dist.Exponential)
	residuals, err := m.CoxSnell(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	check(t, "sum of residuals", 1e-7, []float64{floats.Sum(residuals.Time)}, 7)
	check(t, "average curve", 1e-7, []float64{m.AverageSurvival(sample(t, twelve))(10)}, math.Exp(-10*rate))

	// A Weibull with log σ held at 0 is the exponential.
	weibull := fit(t, twelve, stats.Covariates{}, dist.Weibull)
	profile, err := weibull.Profile(t.Context(), 1, []float64{0})
	if err != nil {
		t.Fatal(err)
	}
	check(t, "profile", 1e-6, profile, 7*math.Log(rate)-7)
	if test, nested := parametric.CompareFamilies(m, weibull); !nested || test.DF != 1 {
		t.Errorf("exponential within Weibull: %v, %v", test, nested)
	}
	naive, err := parametric.Fit(t.Context(), sample(t, twelve), stats.Covariates{}, parametric.Options{IgnoreCensoring: true})
	if err != nil {
		t.Fatal(err)
	}
	check(t, "naive rate", 1e-7, naive.Distribution().Values(), 12/102.4)
}

func BenchmarkTenCovariates(b *testing.B) {
	random := rand.New(rand.NewPCG(1, 2))
	const n = 1_000_000
	d := stats.Data{Time: make([]float64, n), Event: make([]bool, n)}
	c := stats.Covariates{Names: make([]string, 10)}
	for j := range c.Names {
		column := make([]float64, n)
		for i := range column {
			column[i] = random.NormFloat64()
			d.Time[i] += column[i] * (float64(j)*0.05 - 0.2)
		}
		c.Columns = append(c.Columns, column)
	}
	for i, eta := range d.Time {
		event, lost := 400*math.Exp(eta)*math.Pow(random.ExpFloat64(), 1/1.3), 1200*random.Float64()
		d.Time[i], d.Event[i] = min(event, lost), event <= lost
	}
	s := sample(b, d)
	for _, family := range dist.Families() {
		b.Run(family.String(), func(b *testing.B) {
			for b.Loop() {
				m, err := parametric.Fit(b.Context(), s, c, parametric.Options{Family: family})
				if err != nil {
					b.Fatal(err)
				}
				b.ReportMetric(float64(len(m.Search.Iterations)), "iterations")
			}
		})
	}
}
