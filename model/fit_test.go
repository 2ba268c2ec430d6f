package model

import (
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/riskset/riskset/datasets"
)

// The figures are survreg's, or follow from 7 deaths in 308 days.
func TestFitGivesTheTextbookFigures(t *testing.T) {
	start(t, "fit", "tumour", "dist=weibull", "tab=coefficients").sees("2.4201", "σ = exp(−1.018) = 0.361", "γ = 1/σ = 2.77")
	start(t, "fit", "hiv", "dist=weibull", "terms=age", "tab=coefficients").sees("5.8607", "−0.0941", "Each rise of 1 in age multiplies the time to death by 0.910", "HR = exp(−β/σ) = 1.10")
	start(t, "fit", "hiv", "dist=exponential").choose("age").sees("adding age: LR χ² 34.5")
	s := start(t, "fit", "lung10", "dist=exponential", "tab=likelihood").sees("S(72)", "L = λ^7 exp(−308λ) peaks at λ = 7/308 = 0.0227")
	s.do(Set("tab", "newton")).sees("SE = 1/√I = 1/√7.00 = 0.378", "λ = exp(−β) = 0.0227")
	s.do(Set("tab", "exponential")).sees("The mean is 1/λ = 44.0 days", "as max_days allows").do(Turn(1)).sees("At λ₀ = 0.025 we expect 7.70 deaths, and see 7")
}

func TestFitNamesWhatGoesWrong(t *testing.T) {
	start(t, "fit", "time,status 5,1 5,1 5,1").sees("not_converged", "the likelihood has no maximum", "exponential")
	start(t, "fit", "time,status 3,1 0,1 5,1").sees("line 3", "the time is zero").do(Set("dist", "gompertz")).sees("AIC =")
	start(t, "fit", "time,status,arm,twice 1,1,0,0 2,1,0,0 4,1,0,0 3,0,1,2 5,0,1,2", "dist=weibull", "terms=arm+twice", "tab=coefficients").
		sees("arm has no finite estimate", "twice is left out", "∞")
}

func TestTermsPoolTheGroupsThatDataCarry(t *testing.T) {
	s := start(t, "fit", "lung", "dist=weibull", "terms=age")
	if rows := s.page.Rows(); rows != 1 {
		t.Errorf("%d fits, want one for everybody", rows)
	}
	s.do(Set("group", "sex")).sees("female", "male")
}

func TestRatesCutFollowUpByHand(t *testing.T) {
	s := start(t, "rates", "time,status 2,1 10,1 14,0 25,1", "breaks=0,10").sees("2/32 = 0.0625", "1/19 = 0.0526")
	s.do(NextTab(1)).sees("10 + 15 = 25").do(NextTab(1)).sees("multiplies the rate by 0.842")
	s.do(Set("link", "identity")).sees("lowers the rate by 0.00987")
	start(t, "rates", "time,status,arm 1,1,a 2,1,a 3,0,b", "terms=arm", "link=identity").sees("0/2 = 0").do(Set("tab", "coefficients")).sees("a rate of 0 or less")
}

func TestTheLabMovesAParameterAndNamesTheShape(t *testing.T) {
	s := start(t, "dist", "", "param=shape=1.1").sees("rising hazard").do(Move(1))
	s.do(Scroll(-1)).sees("γ = 1 ", "constant hazard", "mean 10.0").do(Scroll(-1)).sees("γ = 0.9", "falling hazard")
	for _, p := range presets {
		start(t, "dist", "", "preset="+p.name).sees("| " + p.name + " hazard |")
	}
	// Under a Weibull of shape 2, twice the time is a quarter of the hazard.
	start(t, "dist", "", "preset=rising", "tab=ratios").sees("constant hazard ratio, of 0.250")
	if err := start(t, "dist", "", "param=sdlog=1").page.Err(); !errors.Is(err, ErrUsage) {
		t.Errorf("another family's parameter gave %v", err)
	}
	start(t, "plan", "", "rate=0.1", "recruitment=0", "length=10", "precision=0.1").sees("= 0.632", "needs 608")
}

func TestASimulationOpensAsDataThatItsNameDrawsAgain(t *testing.T) {
	s := start(t, "simulate", "", "censoring=type2", "n=40", "censored-share=0.25", "param=rate=0.2")
	s.do(s.page.Choice(s.state)).sees("simulated data", "40 subjects, 30 events")
	again := start(t, "km", s.page.Arguments(s.state)[1])
	if again.text() != s.text() {
		t.Errorf("the name %s draws other data", s.state.source.name)
	}
	if truth := again.page.Charts(again.state)[0].Series[0]; truth.Label != "true curve" || prob(truth.At(5)) != "0.368" {
		t.Errorf("the first series is %q", truth.Label)
	}
}

// tour visits every table of every fit with every chart, and looks for broken text.
func tour(s *story) {
	s.Helper()
	for range s.page.Tabs {
		for range max(1, len(s.page.parts)) {
			for range max(1, len(s.page.walk.charts)) {
				if text := s.text(); strings.Contains(text, "NaN") || strings.Contains(text, "%!") || strings.Contains(text, "Inf ") {
					s.Fatalf("%v: %.2000s", s.page.Arguments(s.state), text)
				}
				if len(s.page.walk.charts) > 1 {
					s.do(NextChart(1))
				}
			}
			if len(s.page.parts) > 1 {
				s.do(NextPart(1))
			}
		}
		if len(s.page.Tabs) > 1 {
			s.do(NextTab(1))
		}
	}
}

func TestEveryParametricPageReads(t *testing.T) {
	for _, b := range datasets.Builtins() {
		tour(start(t, "fit", b.Name, "dist=weibull", "terms="+b.Terms))
		tour(start(t, "rates", b.Name))
	}
	for _, data := range []string{
		"time,status 1,1", "time,status 0,1 0,0 2,1 7,1", "time,status 1e-300,1 3e-300,1 4e-300,0 9e-300,1", "time,status 1e300,1 3e300,1 4e300,0 9e300,1",
		"left,right,entry 1,3,0 2,2,1 4,,2 3,9,1 0,2,0",
	} {
		tour(start(t, "fit", data, "dist=all"))
		tour(start(t, "rates", data))
	}
	for _, family := range familyNames() {
		tour(start(t, "dist", "", "dist="+family))
	}
}

// The figures are from the truncated likelihood, maximised and differenced in R.
func TestPredictionsAreConditionalOnAfter(t *testing.T) {
	s := start(t, "fit", "lung", "group=none", "dist=weibull", "after=200", "times=100,300").sees("median 443 days, given survival to 200")
	s.do(Set("tab", "predictions")).sees("442.69 | 24.50", "511.60 | 28.67", "Of those who reach 200 days, half")
	s.do(Set("tab", "at")).sees("100 | 1.000", "300 | 0.770 | 0.031")
	if curve := s.page.Charts(s.state)[0].Series; prob(curve[len(curve)-1].At(300)) != "0.770" {
		t.Errorf("the chart is at %v", curve[len(curve)-1].At(300))
	}
	// Late entry alone sets no condition: 2 events in 8 units give S(4) = exp(−1).
	start(t, "fit", "entry,time,status 2,5,1 3,8,1", "dist=exponential", "times=4", "tab=at").sees("S(4) = exp(−1.00) = 0.368")
}

// separated has no events in b, and x puts its events in order.
const separated = "time,status,g,x 1,1,a,8 2,1,a,7 3,1,a,6 4,0,a,5 5,0,b,4 6,0,b,3 7,0,b,2 8,0,b,1"

func TestWhatRestsOnAnUnboundedCoefficientIsWithheld(t *testing.T) {
	for _, reference := range []string{"g=a", "g=b"} {
		// Alone, a has 3 events in 10 units: a median of 10/3 × log 2, and H(3) = 1/4 + 1/3 + 1/2.
		tour(start(t, "fit", separated, "terms=g", "reference="+reference, "dist=exponential", "tab=predictions").sees("g=a | 2.31", "g=b | – | –", "withheld"))
		tour(start(t, "cox", separated, "terms=g", "reference="+reference, "times=3", "tab=at").sees("g=a | 3 | 0.338", "g=b | 3 | –"))
	}
	tour(start(t, "cox", separated, "terms=x", "tab=baseline").sees("1 | 8 | – | – | –", "so it is withheld"))
	// Here the search ends under a ridge, which stops the variance of z from growing further.
	start(t, "fit", "time,status,g,z,x 0.9,1,b,0,69 0.94,0,c,0,64 2.93,1,a,0,54 0.16,0,b,1,54 1.02,0,b,0,55 0.22,0,a,1,66 0.14,0,c,1,56 1.79,1,c,0,23", "terms=g*z", "dist=lognormal").sees("z, g=b:z and g=c:z have no finite estimate")
	// z varies only within b, which has no events to tell its effect by.
	const idle = "time,status,g,z 1,1,a,0 2,1,a,0 3,1,a,0 4,0,a,0 5,0,b,-1 6,0,b,1 5,0,b,1 6,0,b,-1"
	for _, command := range []string{"cox", "fit", "rates"} {
		tour(start(t, command, idle, "terms=g+z", "tab=coefficients").sees("g=b and z have no finite estimate", "any value of this one fits as well"))
	}
}

func TestIgnoredStrataAreNamed(t *testing.T) {
	for _, command := range []string{"fit", "rates"} {
		start(t, command, "lung", "terms=age", "strata=sex").sees("To allow for sex, put it in --terms")
	}
}

// The figures are those of coxph and anova.
func TestCutsAndFactorsAsTerms(t *testing.T) {
	const ages = "time,status,age 1,1,70 2,1,50 3,1,80 4,1,60 5,0,75 6,1,40"
	start(t, "cox", ages, "group=age@median").sees("I(age > 65)=TRUE")
	start(t, "rates", ages, "group=age@65", "tab=coefficients").sees("multiplies the rate by 0.889") // (2/9)/(3/12)
	start(t, "cox", ages, "group=age@55/65").sees("no terms")
	start(t, "rates", ages, "group=age@55/65").sees("not in the model", "I(age > A & age <= B)")
	start(t, "cox", "lung", "terms=I(age>63)").sees("0.2136 | 0.1559")
	start(t, "cox", "lung", "terms=factor(ecog)", "versus=ecog").sees("LR χ² 0.877, p = 0.65")
}

func TestSimulatedTimesAreShortButStayApart(t *testing.T) {
	for name, digits := range map[string]int{"simulated:n=50": 4, "simulated:dist=weibull;param=shape=500": 6} {
		times := start(t, "km", name).page.report.data.cohort.Time
		longerThan := func(n int) bool {
			return slices.ContainsFunc(times, func(x float64) bool { return x != toDigits(x, n) })
		}
		if longerThan(digits) || !longerThan(digits-1) {
			t.Errorf("%s gives %v, want %d digits", name, times[:5], digits)
		}
	}
}

func TestFitsAndRatesReadPlainly(t *testing.T) {
	start(t, "fit", "tumour").sees("| log-logistic |", "| Weibull |")
	start(t, "fit", "lung10", "dist=exponential", "tab=exponential").sees("| Wald |")
	s := start(t, "fit", "sixmp", "dist=cure", "terms=arm", "tab=coefficients").sees("among those not cured")
	s.do(together(Set("terms", "1"), Set("where", "arm == '6-MP'"), Set("tab", "predictions"))).sees("More than a quarter never do")
	start(t, "rates", "veteran", "terms=arm").sees("bands not in the model", "the same at all times", "| arm |").do(Turn(1)).sees("| arm + band |")
}
