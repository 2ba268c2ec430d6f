package simulate_test

import (
	"math"
	"slices"
	"testing"

	"github.com/riskset/riskset/stats"
	"github.com/riskset/riskset/stats/dist"
	"github.com/riskset/riskset/stats/simulate"
)

func draw(t *testing.T, study simulate.Study) *stats.Sample {
	t.Helper()
	d, err := simulate.Draw(study)
	if err != nil {
		t.Fatal(err)
	}
	s, err := stats.NewSample(d)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func survival(s *stats.Sample, t float64) float64 {
	return stats.KaplanMeier(s).At(t, stats.Confidence{}).Value
}

func TestOnlyInformativeCensoringMisleadsKaplanMeier(t *testing.T) {
	weibull, _ := dist.New(dist.Weibull, 0.1, 2)
	for _, censoring := range []simulate.Censoring{simulate.Random, simulate.TypeI, simulate.TypeII, simulate.Informative} {
		study := simulate.Study{Distribution: weibull, Subjects: 10000, Censoring: censoring, Censored: 0.3, Seed: 1}
		s := draw(t, study)
		if events := s.Totals().Events; math.Abs(events-7000) > 150 || censoring == simulate.TypeII && events != 7000 {
			t.Errorf("censoring %d left %g events", censoring, events)
		}
		if excess := survival(s, 10) - math.Exp(-1); (math.Abs(excess) > 0.02) != (censoring == simulate.Informative) {
			t.Errorf("censoring %d: S(10) is off by %g", censoring, excess)
		}
		if !slices.Equal(s.Time, draw(t, study).Time) {
			t.Error("one seed gave two samples")
		}
	}
}

func TestTheSecondGroupFollowsItsRatios(t *testing.T) {
	cure, _ := dist.New(dist.Cure, 0.1, 1, 0.5)
	study := simulate.Study{Distribution: cure, TimeRatio: 2, HazardRatio: 3, Subjects: 20000, Seed: 2}
	want := math.Pow(0.5+0.5*math.Exp(-1), 3)
	if got := survival(draw(t, study).ByGroup()[1], 20); math.Abs(got-want) > 0.02 || math.Abs(study.Survival(1, 20)-want) > 1e-12 {
		t.Errorf("S(20) = %g by estimate and %g in truth, want %g", got, study.Survival(1, 20), want)
	}
}
