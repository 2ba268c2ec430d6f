package model

import (
	"slices"
	"testing"
)

func hasNote(s *story, code string) bool {
	return slices.ContainsFunc(s.page.Notes(), func(n Note) bool { return n.Code == code })
}

func TestEveryLandmarkIsThere(t *testing.T) {
	for _, l := range landmarks {
		if _, err := start(t, l.command, "veteran", "tab="+l.tab, "chart="+l.chart).page.report.Pages(false); err != nil {
			t.Errorf("%s: %v", l.title, err)
		}
	}
}

func TestNamingACauseLeavesTheOthersCompeting(t *testing.T) {
	// Cause 2 takes 1/4 first, so cause 1 gets 3/4 × 1/3. With cause 2 censored it would get 1/3.
	start(t, "cif", "time,status 1,2 2,1 3,0 4,0", "event-value=1").sees("CIF = 0.000 + 0.750 × 1/3 = 0.250", "cause 1")
}

func TestADryRiskSetIsNotedEverywhereAndSpoilsNoTest(t *testing.T) {
	const rows = "entry,time,status,arm 1,2,1,a 3,6,1,a 3,8,0,a 1,4,1,b 2,7,1,b 2,9,0,b"
	for _, command := range []string{"km", "compare", "cif"} {
		if !hasNote(start(t, command, rows, "group=arm"), "empty_risk_set") {
			t.Errorf("%s gives no warning", command)
		}
	}
	start(t, "compare", rows, "group=arm", "tab=tests").sees("It is withheld")
	if !hasNote(start(t, "compare", "lung", "tau=5000"), "tau_past_follow_up") {
		t.Error("compare carries a curve on without saying so")
	}
}

func TestStartStopRowsAreNotCalledCensored(t *testing.T) {
	const rows = "entry,time,status 0,2,0 2,5,1 0,3,1 0,6,0"
	start(t, "km", rows).sees("1 row ends here with no event", "next n = 3 − 1 out + 1 in = 3")
	summary := start(t, "km", rows, "tab=summary").page.Table()
	if got := summary.Formatter(summary.index("median_followup"))(0); got != dash {
		t.Errorf("the ends of rows gave a median follow-up of %s", got)
	}
}

func TestAWeightedTestShowsHowItsVarianceAddsUp(t *testing.T) {
	// 12 are at risk, so w² = 144, and V = 1/2 × 1/2.
	start(t, "compare", "brain", "test=gehan").sees("w²V = 144 × 0.250, making 36.0 so far")
}

func TestADistributionThatCannotBeFittedLeavesTheCurve(t *testing.T) {
	s := start(t, "km", "time,status 0,1 2,1 3,0", "dist=weibull").sees("S(0) = 1 × 2/3")
	if !hasNote(s, "not_converged") {
		t.Error("the failure is not noted")
	}
}

func TestSmallNumbersKeepTheirDigits(t *testing.T) {
	table := &Table{Rows: 2, Columns: []Column{sliceCol("rate", "rate", numberColumn, []float64{7.52e-5, 8.11e-5})}}
	if got := table.Formatter(0)(0); got != "7.52e-5" {
		t.Errorf("got %s", got)
	}
}
