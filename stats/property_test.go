package stats_test

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/riskset/riskset/stats"
)

// forRandomData runs a property on seeded samples of 1 to 60 rows, with many ties.
func forRandomData(t *testing.T, property func(d stats.Data, random *rand.Rand)) {
	for seed := range uint64(300) {
		random := rand.New(rand.NewPCG(seed, 0))
		var d stats.Data
		for range 1 + random.IntN(60) {
			d.Time, d.Event = append(d.Time, float64(1+random.IntN(25))), append(d.Event, random.IntN(3) > 0)
			d.Group, d.Cause = append(d.Group, random.Int32N(3)), append(d.Cause, random.Int32N(3))
		}
		if property(d, random); t.Failed() {
			t.Fatalf("with seed %d", seed)
		}
	}
}

func pick(d stats.Data, rows []int) (picked stats.Data) {
	for _, i := range rows {
		picked.Time, picked.Event = append(picked.Time, d.Time[i]), append(picked.Event, d.Event[i])
		picked.Group, picked.Cause = append(picked.Group, d.Group[i]), append(picked.Cause, d.Cause[i])
	}
	return picked
}

// sameResults compares all that does not carry the unit of time.
func sameResults(t *testing.T, a, b stats.Data) {
	t.Helper()
	results := func(d stats.Data) []float64 {
		s := sample(t, d)
		c, incidence, test := stats.KaplanMeier(s), stats.CumulativeIncidence(s)[0], stats.LogRank(s, stats.GehanWeight)[0]
		return slices.Concat(c.Surv, incidence.CIF, incidence.StdErr, []float64{c.Greenwood(len(c.Time) / 2), c.CumHaz(len(c.Time) - 1), test.Statistic, float64(test.DF)})
	}
	if x, y := results(a), results(b); !slices.EqualFunc(x, y, near) {
		t.Errorf("results differ:\n%v\n%v", x, y)
	}
}

func TestSurvivalNeverRisesAndStaysWithinItsLimits(t *testing.T) {
	forRandomData(t, func(d stats.Data, random *rand.Rand) {
		c, conf := stats.KaplanMeier(sample(t, d)), stats.NewConfidence(0.9, stats.Transform(random.IntN(5)))
		for i, s := range c.Surv {
			if e := c.Estimate(i, conf); s > c.Before(i) || s < 0 || s > 0 && !(0 <= e.Lower && e.Lower <= s && s <= e.Upper && e.Upper <= 1) {
				t.Errorf("row %d: %+v", i, e)
			}
		}
	})
}

func TestRowOrderAndUnitDoNotMatter(t *testing.T) {
	forRandomData(t, func(d stats.Data, random *rand.Rand) {
		other, unit := pick(d, random.Perm(len(d.Time))), []float64{1e-300, 0.1, 365.25, 1e300}[random.IntN(4)]
		for i := range other.Time {
			other.Time[i] *= unit
		}
		sameResults(t, d, other)
	})
}

func TestWeightsEqualRepeats(t *testing.T) {
	forRandomData(t, func(d stats.Data, random *rand.Rand) {
		var rows []int
		for i := range d.Time {
			d.Weight = append(d.Weight, float64(1+random.IntN(3)))
			rows = append(rows, slices.Repeat([]int{i}, int(d.Weight[i]))...)
		}
		sameResults(t, d, pick(d, rows))
	})
}

func TestOneStratumAndEntryAtZeroEqualNone(t *testing.T) {
	forRandomData(t, func(d stats.Data, _ *rand.Rand) {
		other := d
		other.Stratum, other.Entry = slices.Repeat([]int32{1}, len(d.Time)), make([]float64, len(d.Time))
		sameResults(t, d, other)
	})
}

func TestOneSweepGivesEachGroupItsOwnCurve(t *testing.T) {
	forRandomData(t, func(d stats.Data, random *rand.Rand) {
		for _, time := range d.Time {
			d.Entry = append(d.Entry, math.Floor(time*random.Float64()))
		}
		s := sample(t, d)
		curves := stats.KaplanMeierByGroup(s)
		means, stdErrs := stats.RestrictedMeans(s, 12.5)
		for g, part := range s.ByGroup() {
			alone := stats.KaplanMeier(part)
			mean, stdErr := alone.RestrictedMean(12.5)
			check(t, "group", curves[g].At(9, usual).StdErr, alone.At(9, usual).StdErr, curves[g].AtRiskAt(4.5), alone.AtRiskAt(4.5), means[g], mean, stdErrs[g], stdErr)
		}
	})
}

func TestRedistributionGivesTheJumps(t *testing.T) {
	forRandomData(t, func(d stats.Data, _ *rand.Rand) {
		c := stats.KaplanMeier(sample(t, d))
		for i, jump := range stats.Redistribute(c.RiskTable).Jump {
			check(t, "jump", jump, c.Before(i)-c.Surv[i])
		}
	})
}

func TestIncidencesAndSurvivalSumToOne(t *testing.T) {
	forRandomData(t, func(d stats.Data, _ *rand.Rand) {
		causes := stats.CumulativeIncidence(sample(t, d))
		for i, sum := range causes[0].All.Surv {
			for _, c := range causes {
				sum += c.CIF[i]
			}
			check(t, "sum", sum, 1)
		}
	})
}

func TestTurnbullEqualsKaplanMeierOnRightCensoredData(t *testing.T) {
	forRandomData(t, func(d stats.Data, _ *rand.Rand) {
		s := sample(t, d)
		test, err := stats.IntervalLogRank(context.Background(), s, stats.Permutations{})
		if err != nil || !test.Pooled.Converged {
			t.Fatal(err)
		}
		c, plain := stats.KaplanMeier(s), stats.LogRank(s)[0]
		for i, time := range c.Time {
			check(t, "survival", test.Pooled.At(time), c.Surv[i])
		}
		for g, sum := range test.Sums {
			if want := plain.Observed[g] - plain.Expected[g]; math.Abs(sum-want) > 1e-6 {
				t.Errorf("the scores of group %d add to %v, and O − E is %v", g, sum, want)
			}
		}
	})
}

func TestTheStepsAddUpToTheTest(t *testing.T) {
	forRandomData(t, func(d stats.Data, random *rand.Rand) {
		d.Stratum = d.Cause
		for _, time := range d.Time {
			d.Entry = append(d.Entry, math.Floor(time*random.Float64()))
		}
		s := sample(t, d)
		test, steps := stats.LogRank(s, stats.PetoWeight)[0], stats.LogRankSteps(s, 0, stats.PetoWeight)
		if last := len(steps.Time) - 1; last >= 0 {
			check(t, "totals", steps.Difference[last], test.Observed[0]-test.Expected[0], steps.DifferenceVariance[last], test.Variance(0))
		}
	})
}

func TestAnEmptySampleBreaksNothing(t *testing.T) {
	s := sample(t, stats.Data{})
	c := stats.KaplanMeier(s)
	mean, _ := c.RestrictedMean(1)
	fit, err := stats.Turnbull(context.Background(), s)
	gray, _ := stats.Gray(s, 0)
	if err != nil || len(fit.Mass) > 0 {
		t.Error(fit, err)
	}
	for _, value := range []float64{
		mean, c.At(1, usual).Value, c.Quantile(0.5, stats.First, usual).Time, c.SmoothHazard(0).At(0),
		stats.LogRank(s)[0].P, gray.P, stats.CumulativeIncidence(s)[0].At(1, usual).Value,
	} {
		check(t, "undefined", value, math.NaN())
	}
}

func BenchmarkMillionRows(b *testing.B) {
	random := rand.New(rand.NewPCG(1, 0))
	var d stats.Data
	for range 1_000_000 {
		d.Time = append(d.Time, math.Round(random.ExpFloat64()*4e5)/1000)
		d.Event, d.Group = append(d.Event, random.IntN(3) > 0), append(d.Group, random.Int32N(2))
	}
	s := sample(b, d)
	for name, run := range map[string]func(){
		"NewSample": func() { sample(b, d) }, "ByGroup": func() { s.ByGroup() },
		"KaplanMeier": func() { stats.KaplanMeier(s) }, "LogRank": func() { stats.LogRank(s) },
	} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				run()
			}
		})
	}
}
