package model

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"

	"github.com/riskset/riskset/datasets"
	"github.com/riskset/riskset/stats"
	"github.com/riskset/riskset/stats/cox"
)

type coxOptions struct {
	ties     string
	baseline string
	trial    string // the ratio at which risk sets are shown, as [COEFFICIENT=]RATIO
}

// tieNames is indexed by cox.Ties.
var tieNames = []string{"efron", "breslow", "exact"}

var (
	tiesSetting        = tieRuleSetting(cox.Efron)
	matchedTiesSetting = tieRuleSetting(cox.Exact)
	clusterSetting     = column("cluster", "Robust errors by", "make errors robust to dependence among rows that share this column's value").
				text(func(s *State) *string { return &s.roles.Cluster })
	baselineSetting = Setting{Name: "baseline", Title: "Baseline", Default: "breslow", Choices: []string{"breslow", "product"}, Help: "estimate survival as Breslow's exp(−H), or as Kalbfleisch and Prentice's product"}.
			choice(func(s *State) *string { return &s.cox.baseline })
	trialSetting = Setting{Name: "hr", Title: "Ratio to try", Value: "[TERM=]RATIO", Help: "walk the risk sets at this ratio in place of the estimate (keys < and >)"}.
			text(func(s *State) *string { return &s.cox.trial }).
			checked(func(s *State) error { _, _, err := s.cox.trialRatio(); return err })
)

func tieRuleSetting(usual cox.Ties) *Setting {
	return Setting{Name: "ties", Title: "Ties", Default: tieNames[usual], Choices: tieNames, Help: "the rule for events that share a risk set"}.
		choice(func(s *State) *string { return &s.cox.ties })
}

func coxCommands() []*Command {
	return []*Command{{
		Name: "cox", Summary: "Cox regression: hazard ratios, predicted curves and checks",
		Examples: []string{
			"riskset cox seven --hr 2 --steps",
			"riskset cox veteran --terms 'arm + karnofsky' --strata cell",
			"riskset cox lung --at sex=male,age=60 --times 180,365",
		},
		Settings: slices.Concat(termSettings, []*Setting{tiesSetting, clusterSetting, levelSetting, baselineSetting, timesSetting, intervalSetting, trialSetting}, patternSettings),
		screen:   coxScreen, build: buildCox, terms: termsMenu(carriedTerms),
	}, {
		Name: "clogit", Summary: "Conditional logistic regression for matched sets",
		Examples: []string{"riskset clogit infert", "riskset clogit pairs.csv --event case --strata pair --terms 'smoker + log(dose)'"},
		Settings: slices.Concat(termSettings, []*Setting{matchedTiesSetting, levelSetting, trialSetting}),
		screen:   coxScreen, build: buildMatched, terms: termsMenu(carriedTerms),
	}}
}

// A coxFit is a model with the slow results that several tables share.
type coxFit struct {
	*cox.Model
	pairs      func() cox.Pairs
	residuals  func() []cox.Residual
	schoenfeld func() *cox.Schoenfeld
}

// coxAnalysis is the Cox screen, for follow-up or for matched sets.
type coxAnalysis struct {
	*job
	*regression
	model  *coxFit
	conf   stats.Confidence
	change *termChange
	// matched says that the risk sets are matched sets, and the ratios are of odds.
	matched bool
}

func buildCox(j *job, r *Report) error {
	g, err := j.regression(carriedTerms, nil)
	if err != nil {
		return err
	}
	if g.d.shape == matchedSets {
		r.Command = "clogit"
		return buildMatched(j, r)
	}
	r.describe(g.d)
	if err := g.d.require("Cox regression", rightCensored); err != nil {
		return err
	}
	c := &coxAnalysis{job: j, regression: g}
	if err := c.start(r); err != nil {
		return err
	}
	return c.addPredictionsAndChecks(r)
}

func buildMatched(j *job, r *Report) error {
	g, err := j.regression(carriedTerms, func(roles *datasets.Roles) {
		roles.Untimed, roles.Time, roles.Entry, roles.SinceEntry, roles.After, roles.Until, roles.Cluster = true, nil, "", false, 0, 0, ""
	})
	if err != nil {
		return err
	}
	r.describe(g.d)
	if len(g.d.cohort.Roles.Strata) == 0 {
		return &problem{
			text:    "conditional logistic regression compares within matched sets; name their column with --strata",
			prompt:  "Conditional logistic regression compares within matched sets.",
			choices: []Item{{Label: "Choose the column of the sets", Open: strataSetting.columnMenu}},
		}
	}
	c := &coxAnalysis{job: j, regression: g, matched: true}
	if err := c.start(r); err != nil {
		return err
	}
	c.noteIdleSets(r)
	return nil
}

// start fits the model, and adds what follow-up and matched sets have in common.
func (c *coxAnalysis) start(r *Report) (err error) {
	if len(c.design.Names) == 0 {
		return &problem{
			text:    "the model has no terms; " + c.termHint(),
			prompt:  "The model has no terms yet.",
			choices: []Item{{Label: "Choose terms", Open: TermsMenu}},
		}
	}
	c.conf = c.confidence()
	if c.model, err = c.fitTo(c.regression); err != nil {
		return err
	}
	c.change, err = c.versus(c.regression, func(g *regression) (maximum, error) {
		model, err := c.fitTo(g)
		if err != nil {
			return maximum{}, err
		}
		return maximum{model.Last().LogLik, len(model.Kept)}, nil
	})
	if err != nil {
		return err
	}
	r.headline = c.headline
	r.rCode = c.rCode
	c.addNotes(r)
	c.addTables(r)
	r.tab("coefficients", capitalised(c.ratioName())+"s", c.forestWalk)
	if kept := mapped(c.model.Kept, func(j int) string { return c.design.Names[j] }); len(kept) > 0 {
		r.stepsTab = when(c.matched, "sets", "risk-sets")
		r.tabInParts(r.stepsTab, when(c.matched, "Matched sets", "Risk sets"), kept, c.riskSetWalk)
		r.tabInParts("newton", "Newton", kept, c.newtonWalk)
		r.tab("tests", "Tests", c.testsWalk)
	}
	return nil
}

func (c *coxAnalysis) termHint() string {
	if advice := c.cutAdvice(c.regression); advice != "" {
		return advice
	}
	names := slices.DeleteFunc(slices.Clone(c.d.frame.Names()), func(name string) bool { return !slices.Contains([]string{"", "group"}, roleOf(c.d.cohort.Roles, name)) })
	if len(names) == 0 {
		return c.d.name + " has no column that could be one"
	}
	return "name them with --terms, from the columns " + wordList(names[:min(len(names), 12)], "and")
}

func (c *coxAnalysis) tieRule() cox.Ties {
	return cox.Ties(slices.Index(tieNames, cmp.Or(c.cox.ties, tieNames[when(c.matched, cox.Exact, cox.Efron)])))
}

// A coxKey holds all that a fit depends on besides its dataset.
type coxKey struct {
	design designKey
	ties   cox.Ties
}

func (c *coxAnalysis) fitKey(g *regression) coxKey { return coxKey{g.key, c.tieRule()} }

func (c *coxAnalysis) fitTo(g *regression) (*coxFit, error) {
	return remember(&g.d.memo, c.fitKey(g), func() (*coxFit, error) {
		model, err := cox.Fit(c.ctx, g.d.sample, g.design.Covariates, cox.Options{Ties: c.tieRule(), Cluster: g.d.cohort.Cluster.Codes})
		if err != nil {
			return nil, c.refusal(g.d, err)
		}
		return &coxFit{model, sync.OnceValue(model.Pairs), sync.OnceValue(model.Residuals), sync.OnceValue(model.Schoenfeld)}, nil
	})
}

func (c *coxAnalysis) refusal(d *dataset, err error) error {
	switch {
	case errors.Is(err, cox.ErrNoEvents):
		return fmt.Errorf("%s has no events in the rows in use, so there is nothing to fit; check --event and --where", d.name)
	case errors.Is(err, cox.ErrExactTooLarge):
		return fmt.Errorf("%w: at risk × tied events × (coefficients + 2)² passes %s; use --ties efron, which comes close", err, num(cox.MaxExactWork))
	case errors.Is(err, cox.ErrExactCluster):
		return fmt.Errorf("%w; use --ties efron with --cluster", err)
	case errors.Is(err, cox.ErrOneCluster):
		return fmt.Errorf("%w, and %s has one value; name another column with --cluster", err, d.cohort.Roles.Cluster)
	}
	return d.locate(err)
}

func (c *coxAnalysis) ratioName() string { return when(c.matched, "odds ratio", "hazard ratio") }
func (c *coxAnalysis) ratioHead() string { return when(c.matched, "OR", "HR") }

// name is the j-th kept coefficient's.
func (c *coxAnalysis) name(j int) string { return c.design.Names[c.model.Kept[j]] }

// strata labels the strata by their codes; data without any have one.
func (c *coxAnalysis) strata() []string {
	return when(c.stratified(), c.d.cohort.Stratum.Levels, []string{wholeSample})[:c.d.sample.Strata]
}

func (c *coxAnalysis) stratified() bool { return len(c.d.cohort.Stratum.Levels) > 0 }

// method is "Efron ties, robust errors by id".
func (c *coxAnalysis) method() string {
	method := when(c.model.Ties == cox.Exact, "exact", capitalised(tieNames[c.model.Ties])) + " ties"
	if c.matched && c.model.Ties == cox.Exact {
		method = "conditional likelihood"
	}
	return method + when(c.model.Robust == nil, "", ", robust errors by "+c.d.cohort.Roles.Cluster)
}

func (c *coxAnalysis) headline() []string {
	totals, roles := c.d.totals, c.d.cohort.Roles
	var parts []string
	if c.change != nil {
		parts = append(parts, c.change.brief())
	}
	if c.matched {
		parts = append(parts, fmt.Sprintf("%s, %s, %s", counted(float64(len(c.strata())), "set"), counted(totals.Events, "case"), counted(totals.Subjects-totals.Events, "control")))
	} else {
		parts = append(parts, c.d.size(totals)+", "+c.d.words.events(totals.Events))
		if roles.SinceEntry {
			parts = append(parts, "time since entry")
		}
		if c.stratified() {
			parts = append(parts, "strata "+wordList(roles.Strata, "and"))
		}
	}
	if test := c.model.LikelihoodRatio(); test.DF > 0 {
		parts = append(parts, "model "+pEquals(test.P))
	}
	if concordance := c.model.pairs().Concordance(); !math.IsNaN(concordance) {
		parts = append(parts, "concordance "+fixed(concordance, 2))
	}
	return append(parts, c.design.Formula.String())
}

func (c *coxAnalysis) addNotes(r *Report) {
	m := c.model
	if len(m.Aliased) > 0 {
		r.note("aliased_term", fmt.Sprintf("%s %s left out: constant within every %s set, or a combination of earlier columns.",
			c.names(m.Aliased), when(len(m.Aliased) == 1, "is", "are"), when(c.matched, "matched", "risk")))
	}
	var unbounded []int
	for j, column := range m.Kept {
		if m.Unbounded[j] {
			unbounded = append(unbounded, column)
		}
	}
	if len(unbounded) > 0 {
		r.note("infinite_estimate", fmt.Sprintf("%s %s no finite estimate: the likelihood rises without end, as when a level has no %s. Wald tests, and curves that rest on %s, are withheld; use the likelihood-ratio test, or merge levels.",
			c.names(unbounded), when(len(unbounded) == 1, "has", "have"), c.d.words.nouns, when(len(unbounded) == 1, "it", "them")))
	} else if m.Stop != stats.Converged {
		r.note("not_converged", fmt.Sprintf("The fit did not converge in %s, so its figures are not to be trusted. Try fewer terms, or look for extreme values.", counted(float64(len(m.Iterations)-1), "iteration")))
	}
	if name, _, _ := c.cox.trialRatio(); name != "" && !slices.Contains(c.design.Names, name) {
		r.note("unused_option", fmt.Sprintf("--hr has no effect: %s is not among the coefficients %s.", name, c.names(m.Kept)))
	}
	if len(c.hidden) > 0 {
		r.note("unused_option", "The model uses hidden groups too; leave rows out with --where.")
	}
	if m.Robust != nil {
		r.note("robust_errors", fmt.Sprintf("Errors and Wald tests are robust over %s; the likelihood-ratio, score and proportional-hazards tests take rows as independent.", counted(float64(m.Clusters), "cluster")))
	}
}

// noteIdleSets counts the matched sets that cannot be compared within.
func (c *coxAnalysis) noteIdleSets(r *Report) {
	s := c.d.sample
	hasCase, hasControl := make([]bool, s.Strata), make([]bool, s.Strata)
	for i, set := range s.Stratum {
		when(s.Event[i], hasCase, hasControl)[set] = true
	}
	idle := 0.0
	for set := range hasCase {
		idle += when(hasCase[set] && hasControl[set], 0.0, 1)
	}
	if idle > 0 {
		r.note("idle_sets", fmt.Sprintf("%s of %s %s no case or no control, and so no information.", count(idle), counted(float64(s.Strata), "set"), when(idle == 1, "has", "have")))
	}
}
