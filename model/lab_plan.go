package model

import (
	"fmt"
	"math"

	"github.com/riskset/riskset/stats"
	"github.com/riskset/riskset/stats/parametric"
)

var (
	planRateSetting = Setting{Name: "rate", Title: "Rate λ", Value: "RATE", Default: "0.02", Help: "the constant hazard that the study expects"}.
			amount(positive, func(s *State) *string { return &s.lab.rate })
	recruitmentSetting = Setting{Name: "recruitment", Title: "Recruitment R", Value: "T", Default: "30", Help: "how long subjects keep joining, at an even pace"}.
				amount(nonNegative, func(s *State) *string { return &s.lab.recruitment })
	lengthSetting = Setting{Name: "length", Title: "Study length T", Value: "T", Default: "90", Help: "the time from the first entry to the end of follow-up"}.
			amount(positive, func(s *State) *string { return &s.lab.length })
	precisionSetting = Setting{Name: "precision", Title: "Wanted precision", Value: "P", Default: "0.2", Help: "how far the limits may lie from the rate, as a share of it"}.
				amount(fraction, func(s *State) *string { return &s.lab.precision })

	planSettings = []*Setting{planRateSetting, recruitmentSetting, lengthSetting, precisionSetting, levelSetting}
)

// A plannedStudy is a plan with a size, and a precision to aim for.
type plannedStudy struct {
	parametric.Plan
	subjects, precision, level float64
}

func (s State) plan() (plannedStudy, error) {
	p := plannedStudy{
		parametric.Plan{Rate: planRateSetting.amountIn(s), Recruitment: recruitmentSetting.amountIn(s), Length: lengthSetting.amountIn(s)},
		subjectsSetting.amountIn(s), precisionSetting.amountIn(s), s.confidenceLevel(),
	}
	if err := p.Check(); err != nil {
		return p, usageError(fmt.Sprintf("--recruitment %s with --length %s: %v", plain(p.Recruitment), plain(p.Length), err))
	}
	return p, nil
}

func (p plannedStudy) z() float64 { return stats.NewConfidence(p.level, stats.Plain).Z }

// margin is how far the limits lie from the rate, as a share of it.
func (p plannedStudy) margin(subjects float64) float64 { return p.z() * p.StdErr(subjects) / p.Rate }

func (p plannedStudy) needed() float64 { return p.Subjects(p.precision, p.level) }

func buildPlan(j *job, r *Report) error {
	p, err := j.plan()
	if err != nil {
		return err
	}
	r.headline = j.planHeadline
	r.rCode = j.planInR
	r.table("plan", sure(p.table))
	r.tab("plan", "Plan", j.planWalk)
	return nil
}

func (j *job) planHeadline() []string {
	p, err := j.plan()
	if err != nil {
		return nil
	}
	return []string{
		fmt.Sprintf("%s give λ ± %s%%", counted(p.subjects, "subject"), num(100*p.margin(p.subjects))),
		fmt.Sprintf("± %s needs %s", percent(p.precision), count(p.needed())), percent(p.level) + " limits",
	}
}

func (p plannedStudy) table() *Table {
	return &Table{Title: fmt.Sprintf("Exponential times, uniform recruitment, %s Wald limits", percent(p.level)), Rows: 1, Columns: []Column{
		single("rate", "λ", timeColumn, p.Rate), single("recruitment", "R", timeColumn, p.Recruitment), single("length", "T", timeColumn, p.Length),
		single("event_chance", "P(event)", probColumn, p.EventChance()),
		single("n", "n", countColumn, p.subjects), single("events", "events", numberColumn, p.subjects*p.EventChance()),
		single("std_err", "SE(λ)", numberColumn, p.StdErr(p.subjects)), single("margin", "± share", probColumn, p.margin(p.subjects)),
		single("precision", "wanted", timeColumn, p.precision), single("n_needed", "n needed", countColumn, p.needed()),
	}}
}

func (j *job) planWalk() (walk, error) {
	p, err := j.plan()
	if err != nil {
		return walk{}, err
	}
	chance := p.EventChance()
	formula, arithmetic := working("P = 1 − exp(−λT)"), result("P(event) = 1 − %s = %s", prob(1-chance), prob(chance))
	if p.Recruitment > 0 {
		formula = working("P = 1 − (e^(−λ(T−R)) − e^(−λT))/(λR)")
		arithmetic = result("P = 1 − (%s − %s)/%s = %s", prob(math.Exp(-p.Rate*(p.Length-p.Recruitment))), prob(math.Exp(-p.Rate*p.Length)), plain(p.Rate*p.Recruitment), prob(chance))
	}
	events := say("Of %s, expect %s events.", count(p.subjects), num(p.subjects*chance)).optional()
	return dialWalk("Plan", []dial{
		planRateSetting.dial(j.State, 0, geometric, say("The faster subjects fail, the more of their events the study sees."), formula, arithmetic, events),
		recruitmentSetting.dial(j.State, 0, evenly(roundUp(p.Length/20), 0, p.Length),
			say("The last to join is followed for only T − R = %s.", plain(p.Length-p.Recruitment)), formula, arithmetic, events),
		lengthSetting.dial(j.State, 0, func(t float64, by int) float64 { return max(p.Recruitment, geometric(t, by)) },
			say("A longer study sees more events, but at most one for each subject."), formula, arithmetic, events),
		subjectsSetting.dial(j.State, 0, moreSubjects, say("Precision comes from events, not subjects: SE = λ/√(nP)."),
			working("SE = %s/√(%s × %s) = %s", plain(p.Rate), count(p.subjects), prob(chance), num(p.StdErr(p.subjects))),
			result("%s × SE is %s%% of λ", num(p.z()), num(100*p.margin(p.subjects)))),
		precisionSetting.dial(j.State, 0, func(x float64, by int) float64 { return min(0.9, geometric(x, by)) },
			say("To put the %s limits within %s of λ:", percent(p.level), percent(p.precision)),
			working("events = (%s/%s)² = %s", num(p.z()), plain(p.precision), num(math.Pow(p.z()/p.precision, 2))),
			result("n = events/%s, up to %s", prob(chance), count(p.needed())), aside("Halving the margin takes four times as many.")),
	}, []chartSource{quickChart("precision", p.precisionChart), quickChart("chance", p.chanceChart)}), nil
}

func (p plannedStudy) precisionChart(int) Chart {
	wanted := guide(100 * p.precision)
	wanted.Label = "wanted"
	return Chart{
		Title:  facts("Precision of λ", percent(p.level)+" limits, ± % of λ"),
		X:      Axis{Label: "subjects", Max: roundUp(1.2 * max(p.subjects, p.needed()))},
		Y:      Axis{Label: "± % of λ", Max: roundUp(150 * max(p.precision, p.margin(p.subjects)))},
		Series: []Series{wanted, {Shape: Smooth, At: func(n float64) float64 { return 100 * p.margin(n) }}},
		Cursor: &Point{p.subjects, 100 * p.margin(p.subjects)},
	}
}

func (p plannedStudy) chanceChart(int) Chart {
	return Chart{
		Title: "Chance that a subject's event is seen", X: Axis{Label: "length of the study", Max: roundUp(1.5 * p.Length)}, Y: unitAxis("P(event)"),
		Series: []Series{{Shape: Smooth, At: func(length float64) float64 {
			longer := p.Plan
			longer.Length = length
			return when(length >= p.Recruitment, longer.EventChance(), math.NaN())
		}}},
		Cursor: &Point{p.Length, p.EventChance()},
	}
}
