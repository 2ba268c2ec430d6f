package model

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/riskset/riskset/datasets"
	"github.com/riskset/riskset/stats/dist"
	"github.com/riskset/riskset/stats/parametric"
)

type fitOptions struct {
	nullRate float64
	longest  string
	estimate string
}

var (
	nullRateSetting = Setting{Name: "rate", Title: "Rate to test", Value: "RATE", Help: "test that the exponential rate has this value"}.
			number(positive, func(s *State) *float64 { return &s.fit.nullRate })
	longestSetting = column("longest", "Longest follow-up", "each subject's longest possible follow-up, for the exponential's expected information").
			text(func(s *State) *string { return &s.fit.longest })
	estimateSetting = Setting{Name: "estimate", Title: "Newton's view", Value: "TERM", Help: "the estimate whose iterations are shown (keys < and >)"}.
			text(func(s *State) *string { return &s.fit.estimate })
)

func fitCommands() []*Command {
	return []*Command{{
		Name: "fit", Summary: "Parametric distributions ranked by AIC, and regression on them",
		Examples: []string{
			"riskset fit fans --dist all",
			"riskset fit hiv --dist weibull --terms age --at age=30 --at age=50 --times 12",
			"riskset fit lung10 --dist exponential --rate 0.02",
			"riskset fit tumour --dist weibull --tab newton --steps",
		},
		Settings: slices.Concat([]*Setting{overlaySetting}, termSettings, patternSettings, []*Setting{timesSetting, levelSetting, nullRateSetting, longestSetting, estimateSetting}),
		screen:   fitScreen, build: buildFit, distributions: fitMenu, terms: termsMenu(noTerms),
	}}
}

// usualFamilies are fitted until others are chosen.
var usualFamilies = []dist.Family{dist.Exponential, dist.Weibull, dist.Lognormal, dist.Loglogistic}

// fitting is the Fit screen.
type fitting struct {
	survey
	terms *regression
	// fits are those that succeeded, by group and then by rising AIC.
	fits   []fitted
	change *termChange
}

// startFitting settles the rows and the groups. A model with terms is one model for everybody,
// unless the user has asked for groups that are not among the terms.
func (j *job) startFitting(r *Report) (*fitting, error) {
	columns := j.formula(noTerms).Columns()
	var adapt func(*datasets.Roles)
	if len(columns) > 0 && (len(j.roles.Group) == 0 || slices.ContainsFunc(j.roles.Group, func(name string) bool { return containsName(columns, name) })) {
		pooled := *j
		j, pooled.hidden = &pooled, nil
		adapt = func(roles *datasets.Roles) { roles.Group = nil }
	}
	g, err := j.regression(noTerms, adapt)
	if err != nil {
		return nil, err
	}
	v, err := j.survey(r, g.d)
	return &fitting{survey: v, terms: g}, cmp.Or(g.d.require("A fitted distribution", rightCensored, leftCensored, intervalCensored), err)
}

func (s State) fitFamilies() []dist.Family {
	return when(len(s.dists) == 0, usualFamilies, s.families())
}

func buildFit(j *job, r *Report) error {
	f, err := j.startFitting(r)
	if err != nil {
		return err
	}
	if err := f.fitAll(r); err != nil {
		return err
	}
	if f.change, err = f.versus(f.terms, f.maximum); err != nil {
		return err
	}
	r.noteIgnoredStrata(f.terms)
	r.headline, r.stepsTab = f.headline, "likelihood"
	r.rCode = f.rCode
	r.table("model", sure(f.rankingTable))
	r.table("coefficients", sure(func() *Table { return f.eachFit(f.coefficientTable) }))
	r.table("parameters", sure(f.parameterTable))
	r.tab("ranking", "Ranking", f.rankingWalk)
	f.fitTab(r, "coefficients", "Coefficients", f.coefficientWalk)
	if err := f.addPredictions(r); err != nil {
		return err
	}
	f.fitTab(r, "likelihood", "Likelihood", f.termWalk)
	f.fitTab(r, "newton", "Newton", f.newtonWalk)
	f.fitTab(r, "covariance", "Covariance", f.covarianceWalk)
	r.tableOnRequest("covariance", sure(f.covarianceTable))
	f.addChecks(r)
	f.addTests(r)
	return f.addExponential(r)
}

func (f *fitting) hasTerms() bool { return len(f.terms.design.Names) > 0 }

// fitTo fits a family to one group of a regression. Only a cancelled fit is an error.
func (f *fitting) fitTo(g *regression, group int, family dist.Family) (fitted, error) {
	if len(g.design.Names) == 0 {
		return f.fitGroup(g.d, group, family)
	}
	type key struct {
		designKey
		family dist.Family
	}
	fits := recall(&g.d.memo, key{g.key, family}, func() *memo { return &memo{limit: 2 * mostCurves} })
	return remember(fits, group, func() (fitted, error) {
		model, err := parametric.Fit(f.ctx, g.d.parts()[group], g.design.Covariates, parametric.Options{Family: family})
		return fitted{group: group, family: family, model: model, err: g.d.locate(err)}, f.ctx.Err()
	})
}

// fitAll notes each family that fails, and fails itself only if they all do.
func (f *fitting) fitAll(r *Report) error {
	var failures []fitted
	for _, g := range f.groups {
		for _, family := range f.fitFamilies() {
			fit, err := f.fitTo(f.terms, g, family)
			switch {
			case err != nil:
				return err
			case fit.err != nil:
				failures = append(failures, fit)
			default:
				f.fits = append(f.fits, fit)
			}
		}
	}
	if len(f.fits) == 0 {
		return f.refusal(failures[0])
	}
	slices.SortStableFunc(f.fits, func(a, b fitted) int { return cmp.Or(a.group-b.group, cmp.Compare(a.model.AIC(), b.model.AIC())) })
	for _, fit := range failures {
		if len(r.Notes) < mostGroupNotes && !errors.Is(fit.err, parametric.ErrNoEvents) {
			r.note("not_converged", Sentence(fmt.Sprintf("the %s is left out: %v", f.title(fit), fit.err)))
		}
	}
	for _, fit := range f.fits {
		if len(r.Notes) < mostGroupNotes {
			f.addNotes(r, fit)
		}
	}
	return nil
}

// refusal says why nothing could be fitted, and what to try.
func (f *fitting) refusal(fit fitted) error {
	text := fmt.Sprintf("the %s cannot be fitted: %v", f.title(fit), fit.err)
	var mend string
	choices := []Item{{Label: "Choose other distributions", Open: DistributionsMenu}}
	switch {
	case errors.Is(fit.err, parametric.ErrNoEvents):
		return fmt.Errorf("%s has no events in the rows in use, so there is nothing to fit; check --event and --where", f.d.name)
	case errors.Is(fit.err, parametric.ErrNoMaximum):
		text, mend = text+", as when the times show no spread or the terms explain them exactly", "try --dist exponential, or fewer terms"
	case errors.Is(fit.err, parametric.ErrNotConverged):
		mend = "try a simpler distribution, or fewer terms"
	default:
		mend = "try --dist gompertz, which allows 0, or leave such rows out with --where"
		choices = append(choices, Item{Label: "Leave some rows out", Ask: FilterPrompt(f.State)})
	}
	if f.hasTerms() {
		choices = append(choices, Item{Label: "Change the terms", Open: TermsMenu})
	}
	return &problem{text: text + "; " + mend, prompt: Sentence(text), choices: choices}
}

func (f *fitting) addNotes(r *Report, fit fitted) {
	m := fit.model
	if len(m.Aliased) > 0 {
		r.noteAliased(f.terms.names(m.Aliased), len(m.Aliased), f.d.inGroup(fit.group))
	}
	if last := m.DF() - 1; fit.family == dist.Cure && m.Search.Unbounded[last] {
		r.note("infinite_estimate", fmt.Sprintf("The cure model%s finds nobody cured, so it is the Weibull again.", f.d.inGroup(fit.group)))
	}
	r.noteUnbounded(m.Names[:1+len(m.Kept)], m.Search.Unbounded, f.d.inGroup(fit.group), f.d.words)
}

// title is "Weibull" or "Weibull in RT".
func (f *fitting) title(fit fitted) string { return familyTitle(fit.family) + f.d.inGroup(fit.group) }

// label names a fit for --focus.
func (f *fitting) label(fit fitted) string { return fit.family.String() + f.d.inGroup(fit.group) }

// focus is the fit whose tables are on show: at first the best.
func (f *fitting) focus() fitted {
	return f.fits[max(0, slices.IndexFunc(f.fits, func(fit fitted) bool { return f.label(fit) == f.part }))]
}

// fitTab adds a tab with a table for each fit.
func (f *fitting) fitTab(r *Report, name, title string, open func(fitted) (walk, error)) {
	r.tabInParts(name, title, mapped(f.fits, f.label), func(part int) (walk, error) { return open(f.fits[part]) })
}

// eachFit stacks a table for each fit.
func (f *fitting) eachFit(table func(fitted) *Table) *Table {
	return stacked("group", mapped(f.fits, func(fit fitted) string { return f.d.groups[fit.group] }), mapped(f.fits, func(fit fitted) *Table {
		return stacked("dist", []string{fit.family.String()}, []*Table{table(fit)})
	})).titled("dist")
}

// maximum adds up, over the groups on show, the fits of the family in focus under some terms.
func (f *fitting) maximum(g *regression) (maximum, error) {
	var sum maximum
	for _, shown := range f.fits {
		group := slices.Index(g.d.groups, f.d.groups[shown.group])
		if shown.family != f.focus().family || group < 0 {
			continue
		}
		fit, err := f.fitTo(g, group, shown.family)
		if err = cmp.Or(err, fit.err); err != nil {
			return sum, err
		}
		sum.logLik, sum.df = sum.logLik+fit.model.LogLik, sum.df+fit.model.DF()
	}
	return sum, nil
}

func (f *fitting) headline() []string {
	var parts []string
	if f.change != nil {
		parts = append(parts, familyTitle(f.focus().family)+", "+f.change.brief())
	}
	totals := f.d.totalsOf(f.groups)
	parts = append(parts, f.d.size(totals)+", "+f.d.words.events(totals.Events))
	if f.hasTerms() {
		parts = append(parts, f.terms.design.Formula.String())
	}
	if len(f.groups) == 1 && len(f.fits) > 1 {
		parts = append(parts, "lowest AIC: "+familyTitle(f.fits[0].family))
	}
	return parts
}

// fitMenu is the checklist of distributions, with their figures under the present terms.
func fitMenu(j *job, _ *Page) (Menu, error) {
	f, err := j.startFitting(&Report{})
	if err != nil {
		return Menu{}, err
	}
	g := f.groups[0]
	return familyChecklist(f.d, g, State.fitFamilies, func(family dist.Family) (fitted, error) { return f.fitTo(f.terms, g, family) }, j.State)
}
