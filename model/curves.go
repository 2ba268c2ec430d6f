package model

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/riskset/riskset/stats"
)

type curveOptions struct {
	interval     string
	quantileRule string
	bandwidth    float64
	iteration    int
}

// transformNames is indexed by stats.Transform.
var transformNames = []string{"log", "log-log", "plain", "logit", "arcsin"}

var (
	intervalSetting = Setting{Name: "ci", Title: "Interval", Default: "log", Choices: transformNames, Help: "the scale on which confidence intervals are symmetric"}.
			choice(func(s *State) *string { return &s.curves.interval })
	quantileRuleSetting = Setting{Name: "quantile-rule", Title: "Quantile rule", Default: "first", Choices: []string{"first", "midpoint"}, Help: "where the curve sits exactly on a quantile's level, take the first time or the middle of the stretch"}.
				choice(func(s *State) *string { return &s.curves.quantileRule })
	bandwidthSetting = Setting{Name: "bandwidth", Title: "Hazard bandwidth", Value: "T", Help: "the half-width of the kernel that smooths the hazard"}.
				number(positive, func(s *State) *float64 { return &s.curves.bandwidth })
)

func kmCommand() *Command {
	return &Command{
		Name: "km", Summary: "Kaplan-Meier and Nelson-Aalen curves, with quantiles and restricted means",
		Examples: []string{
			"riskset km tumour --steps",
			"riskset km trial.csv --time weeks --event died --group arm --times 26,52",
			"riskset km lung --dist weibull --band --plot lung.pdf",
		},
		Settings: []*Setting{intervalSetting, levelSetting, timesSetting, tauSetting, quantileRuleSetting, bandwidthSetting, overlaySetting},
		screen:   curvesScreen, build: buildKaplanMeier, distributions: overlayMenu,
	}
}

func (s State) intervalName() string { return cmp.Or(s.curves.interval, transformNames[stats.Log]) }

func (s State) confidence() stats.Confidence {
	return stats.NewConfidence(s.confidenceLevel(), stats.Transform(slices.Index(transformNames, s.intervalName())))
}

// intervalTitle is "95% log interval".
func (s State) intervalTitle() string {
	return percent(s.confidenceLevel()) + " " + s.intervalName() + " interval"
}

func (s State) rule() stats.QuantileRule {
	return when(s.curves.quantileRule == "midpoint", stats.Midpoint, stats.First)
}

// A survey is what every estimator on the Curves screen starts from.
type survey struct {
	*job
	d      *dataset
	groups []int // the codes of those on show
	conf   stats.Confidence
}

func (j *job) survey(r *Report, d *dataset) (survey, error) {
	r.describe(d)
	groups, err := d.visible(j.State)
	for _, g := range groups {
		if d.totalsOf([]int{g}).Events == 0 && len(r.Notes) < mostGroupNotes {
			r.note("no_events", fmt.Sprintf("There are no %s%s: every row is censored.", d.words.nouns, d.inGroup(g)))
		}
	}
	return survey{j, d, groups, j.confidence()}, err
}

// mostGroupNotes keeps thousands of groups from each adding a note.
const mostGroupNotes = 20

// groupTab adds a tab with a table for each group on show.
func (v survey) groupTab(r *Report, name, title string, open func(g int) (walk, error)) {
	r.tabInParts(name, title, v.d.labels(v.groups), func(part int) (walk, error) { return open(v.groups[part]) })
}

// kaplanMeier is the Curves screen for right-censored data.
type kaplanMeier struct {
	survey
	curves   []*stats.Curve // by group code
	overlays []fitted
}

func buildKaplanMeier(j *job, r *Report) error {
	d, err := j.data(nil)
	if err != nil {
		return err
	}
	v, err := j.survey(r, d)
	if err = cmp.Or(d.require("Kaplan-Meier", rightCensored, leftCensored), err); err != nil {
		return err
	}
	v.noteStrata(r)
	if d.shape == leftCensored {
		return v.buildLeftCensored(r)
	}
	k := &kaplanMeier{survey: v, curves: d.curves()}
	r.headline, r.mainTable = k.headline, "curve"
	r.rCode = k.rCode
	if err := k.checkRestriction(r); err != nil {
		return err
	}
	k.noteGaps(r)
	k.notePlateaus(r)

	r.table("summary", sure(k.summaryTable))
	r.table("curve", sure(func() *Table { return d.byGroup(k.groups, k.curveTable) }))
	r.table("quantiles", sure(func() *Table { return k.quantileTable(k.quantile) }))
	r.timedTable(k.atTable)
	k.groupTab(r, "km", "Kaplan-Meier", k.productWalk)
	k.groupTab(r, "nelson-aalen", "Nelson-Aalen", k.nelsonAalenWalk)
	if d.sample.Entry == nil {
		k.groupTab(r, "redistribution", "Redistribution", k.redistributionWalk)
	}
	k.groupTab(r, "naive", "Naive curve", k.naiveWalk)
	r.tab("summary", "Summary", k.summaryWalk)
	r.tab("quantiles", "Quantiles", func() (walk, error) {
		return k.quantileWalk(k.quantile, k.picture(), "is not reached within follow-up"), nil
	})
	r.tab("at", "At times", k.atWalk)
	k.overlays, err = v.addOverlays(r, k.picture)
	return err
}

func (k *kaplanMeier) quantile(g int, p float64) stats.Quantile {
	type key struct {
		p    float64
		rule stats.QuantileRule
		conf stats.Confidence
	}
	return recall(&k.d.memo, key{p, k.rule(), k.conf}, func() []stats.Quantile {
		return inParallel(k.curves, func(c *stats.Curve) stats.Quantile { return c.Quantile(p, k.rule(), k.conf) })
	})[g]
}

func (k *kaplanMeier) headline() []string {
	totals := k.d.totalsOf(k.groups)
	if len(k.groups) == 1 {
		parts := []string{k.d.census(totals), k.medianPhrase(k.quantile(k.groups[0], 0.5).Time)}
		if totals.Subjects >= 10000 {
			slices.Reverse(parts) // long counts would push the median off a narrow screen
		}
		return parts
	}
	var parts []string
	if test := k.logRank(); test.DF > 0 {
		parts = append(parts, "log-rank "+pEquals(test.P)+k.withinStrata())
	}
	if len(k.groups) <= 4 {
		medians := mapped(k.groups, func(g int) string { return reached(k.quantile(g, 0.5).Time) })
		parts = append(parts, "medians "+wordList(medians, "and"))
	}
	return append(parts, k.d.size(totals), k.d.words.events(totals.Events), k.d.censored(totals))
}

func (v survey) medianPhrase(median float64) string {
	return "median " + when(math.IsNaN(median), notReached, v.d.words.time(median))
}

const notReached = "not reached"

func reached(t float64) string { return when(math.IsNaN(t), notReached, plain(t)) }

// restriction is the end of the restricted mean.
func (v survey) restriction() float64 {
	if v.tau > 0 {
		return v.tau
	}
	return slices.Min(picked(v.d.ends(), v.groups))
}

// noteGaps warns of each group whose risk set runs dry, and reports whether any does.
func (v survey) noteGaps(r *Report) (found bool) {
	for _, g := range when(v.d.entersLate(), v.groups, nil) {
		c := v.d.curves()[g]
		if gap := c.FirstGap(); gap >= 0 {
			if found = true; len(r.Notes) < mostGroupNotes {
				r.note("empty_risk_set", fmt.Sprintf("The risk set%s is empty just after %s, though others enter later, so the curve from there on is unreliable. Condition on a later time with --after.",
					when(v.d.grouped(), " of "+v.d.legend(g), ""), v.d.words.time(c.Time[gap])))
			}
		}
	}
	return found
}

// checkRestriction refuses a --tau before anyone is followed, and notes one past the end of a curve.
func (v survey) checkRestriction(r *Report) error {
	if after := v.d.cohort.Roles.After; v.tau > 0 && v.tau <= after {
		return usageError(fmt.Sprintf("--tau %s: give a time past --after %s", plain(v.tau), plain(after)))
	}
	for _, g := range when(v.tau > 0, v.groups, nil) {
		if c := v.d.curves()[g]; v.tau > c.Last() && c.Surv[len(c.Surv)-1] > 0 && len(r.Notes) < mostGroupNotes {
			r.note("tau_past_follow_up", fmt.Sprintf("Follow-up%s ends at %s, so the restricted mean carries the curve on flat to %s.", v.d.inGroup(g), v.d.words.time(c.Last()), plain(v.tau)))
		}
	}
	return nil
}

// noteStrata is for the estimators that pool them.
func (v survey) noteStrata(r *Report) {
	if v.d.sample.Strata > 1 {
		r.note("unused_option", "Strata count in tests, but the curves pool them. For a curve in each, name the column in --group.")
	}
}

func (k *kaplanMeier) notePlateaus(r *Report) {
	words := k.d.words
	for _, g := range k.groups {
		if len(r.Notes) >= mostGroupNotes {
			return
		}
		c := k.curves[g]
		for _, p := range quartiles {
			if first, middle, ok := c.Plateau(p); ok {
				other := when(k.rule() == stats.First, "midpoint gives "+plain(middle), "first gives "+plain(first))
				r.note("quantile_plateau", fmt.Sprintf("The curve%s sits exactly on %s from %s, so the %s is a matter of convention: --quantile-rule %s.",
					k.d.inGroup(g), plain(1-p), words.time(first), quantileName(p), other))
			}
		}
	}
}
