package datasets

import (
	"context"
	"embed"
	"slices"
	"strings"
)

//go:embed builtin/*.csv
var builtinFiles embed.FS

// A Builtin is a dataset that comes with riskset.
type Builtin struct {
	Name, Description, Unit, Credit string
	Roles                           Roles
	// Terms is the right side of its usual regression, or empty.
	Terms string
	// Command is the one that it opens on: km, lifetable, turnbull, cif or clogit.
	Command string
	// WithdrawAtEnd says that a life table's withdrawals happen at the end of each interval.
	WithdrawAtEnd bool
	// FollowUp names the column of each subject's longest possible follow-up.
	FollowUp string
	// These name the event: "1 death", "2 deaths", "2 die", "1 dies".
	Noun, Nouns, Verb, Verbs string
}

// Frame reads the dataset.
func (b Builtin) Frame() (*Frame, error) {
	data, err := builtinFiles.ReadFile("builtin/" + b.Name + ".csv")
	if err != nil {
		return nil, named(b.Name, err)
	}
	f, err := (&input{name: b.Name}).readText(context.Background(), data)
	if err != nil {
		return nil, named(b.Name, err)
	}
	f.format = "built-in"
	return f, nil
}

// Lookup finds a built-in dataset by its name, in any letter case.
func Lookup(name string) (Builtin, bool) {
	all := Builtins()
	if i := slices.IndexFunc(all, func(b Builtin) bool { return strings.EqualFold(b.Name, name) }); i >= 0 {
		return all[i], true
	}
	return Builtin{}, false
}

// Builtins lists the built-in datasets, the smallest examples first.
func Builtins() []Builtin {
	const example = "Teaching example"
	one := func(name string) []string { return []string{name} }
	all := []Builtin{
		{Name: "dogs", Description: "Six dogs, small enough to work by hand", Unit: "years", Credit: example,
			Roles: Roles{Time: one("years"), Event: "died"}},
		{Name: "tumour", Description: "Remission in 10 patients with solid tumours", Unit: "months", Credit: example,
			Roles: Roles{Time: one("months"), Event: "relapsed"}, Noun: "relapse", Nouns: "relapses", Verb: "relapse", Verbs: "relapses"},
		{Name: "lung10", Description: "Ten lung cancer patients who join on different days", Unit: "days", Credit: example,
			Roles: Roles{Time: one("days"), Event: "died", Calendar: "joined_day"}, FollowUp: "max_days"},
		{Name: "brain", Description: "Two therapies for brain tumours in 12 patients", Unit: "weeks", Credit: example,
			Roles: Roles{Time: one("weeks"), Event: "died", Group: one("therapy")}, Terms: "therapy"},
		{Name: "seven", Description: "Seven subjects for Cox's likelihood by hand", Credit: example + " (Hanley)",
			Roles: Roles{Time: one("time"), Event: "event", Group: one("tx")}, Terms: "tx",
			Noun: "event", Nouns: "events", Verb: "fail", Verbs: "fails"},
		{Name: "hiv", Description: "Survival of 100 people with HIV, by age", Unit: "months", Credit: "Hosmer and Lemeshow 1999 (hypothetical)",
			Roles: Roles{Time: one("months"), Event: "died"}, Terms: "age"},
		{Name: "cosmesis", Description: "Breast retraction, known only between visits", Unit: "months",
			Credit: "Finkelstein and Wolfe 1985, as in Klein and Moeschberger", Command: "turnbull",
			Roles: Roles{Left: "left", Right: "right", Group: one("therapy")}, Terms: "therapy",
			Noun: "retraction", Nouns: "retractions", Verb: "deteriorate", Verbs: "deteriorates"},
		{Name: "angina", Description: "Life table of 2,418 men with angina", Unit: "years", Credit: "Gehan 1969", Command: "lifetable",
			Roles: Roles{Time: one("year"), Entering: "entering", Withdrawn: "withdrawn"}},
		{Name: "surgery", Description: "Life table of 374 patients after cancer surgery", Unit: "years", Credit: "Armitage 1971", Command: "lifetable",
			Roles: Roles{Time: one("year"), Deaths: "deaths", Withdrawn: "withdrawn"}},
		{Name: "cohort", Description: "Yearly cohorts followed for different lengths", Unit: "years", Credit: example, Command: "lifetable",
			Roles: Roles{Time: one("year"), Deaths: "deaths", Withdrawn: "withdrawn"}, WithdrawAtEnd: true},
		{Name: "leukaemia", Description: "Leukaemia and white cell count, with no censoring", Unit: "weeks", Credit: "Feigl and Zelen 1965",
			Roles: Roles{Time: one("weeks"), Event: none, Group: one("ag")}, Terms: "log(wbc) + ag"},
		{Name: "sixmp", Description: "6-MP against placebo in 21 pairs with leukaemia", Unit: "weeks", Credit: "Freireich et al. 1963",
			Roles: Roles{Time: one("weeks"), Event: "relapsed", Group: one("arm")}, Terms: "arm",
			Noun: "relapse", Nouns: "relapses", Verb: "relapse", Verbs: "relapses"},
		{Name: "lung", Description: "Advanced lung cancer in 228 patients", Unit: "days", Credit: "Loprinzi et al. 1994",
			Roles: Roles{Time: one("days"), Event: "died", Group: one("sex")}, Terms: "sex + age"},
		{Name: "veteran", Description: "Lung cancer trial in 137 veterans, four cell types", Unit: "days", Credit: "Kalbfleisch and Prentice 1980",
			Roles: Roles{Time: one("days"), Event: "died", Group: one("cell")}, Terms: "arm + cell + karnofsky"},
		{Name: "heart", Description: "Stanford heart transplants, as start-stop rows", Unit: "days", Credit: "Crowley and Hu 1977",
			Roles: Roles{Time: one("stop"), Event: "died", Entry: "start"}, Terms: "transplant + age + surgery"},
		{Name: "channing", Description: "Age at death in a retirement home, with late entry", Unit: "months", Credit: "Hyde 1980",
			Roles: Roles{Time: one("exit_months"), Event: "died", Entry: "entry_months", Group: one("sex")}, Terms: "sex"},
		{Name: "mgus", Description: "Progression or death: competing risks in MGUS", Unit: "months", Credit: "Kyle et al. 2002", Command: "cif",
			Roles: Roles{Time: one("months"), Event: "outcome", Competing: true, CensorValue: "censored", Group: one("sex")},
			Noun:  "event", Nouns: "events", Verb: "have an event", Verbs: "has an event"},
		{Name: "infert", Description: "Infertility after abortion, in matched sets", Credit: "Trichopoulos et al. 1976", Command: "clogit",
			Roles: Roles{Untimed: true, Event: "case", Strata: one("set")}, Terms: "spontaneous + induced",
			Noun: "case", Nouns: "cases", Verb: "are cases", Verbs: "is a case"},
		{Name: "baboon", Description: "When baboons leave the trees, often left-censored", Unit: "hours", Credit: "Wagner and Altmann 1973",
			Roles: Roles{Time: one("hour"), Event: "observed", LeftCensored: true},
			Noun:  "descent", Nouns: "descents", Verb: "descend", Verbs: "descends"},
		{Name: "fans", Description: "Failures of 70 diesel engine fans", Unit: "hours", Credit: "Nelson 1982",
			Roles: Roles{Time: one("hours"), Event: "failed"}, Noun: "failure", Nouns: "failures", Verb: "fail", Verbs: "fails"},
	}
	for i := range all {
		b := &all[i]
		if b.Roles.Unit = b.Unit; b.Command == "" {
			b.Command = "km"
		}
		if b.Noun == "" {
			b.Noun, b.Nouns, b.Verb, b.Verbs = "death", "deaths", "die", "dies"
		}
	}
	return all
}
