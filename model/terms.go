package model

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/riskset/riskset/datasets"
	"github.com/riskset/riskset/model/internal/formula"
)

type termOptions struct {
	typed      string // empty for the command's usual terms
	previous   string // the terms to test against, or empty
	references []string
	patterns   []string
	varied     string // the column that < and > move in a pattern
}

// interceptOnly is the formula with no terms.
const interceptOnly = "1"

var (
	termsSetting = formulaSetting("terms", "Terms", "the right side of an R formula, as in \"age + log(wbc) + arm*cell\"; 1 for none",
		func(s *State) *string { return &s.terms.typed })
	versusSetting = formulaSetting("versus", "Test against terms", "other terms to test these against, by likelihood ratio on the same rows",
		func(s *State) *string { return &s.terms.previous })
	referenceSetting = pairsSetting("reference", "Reference levels", "COL=LEVEL", "the level with which a factor's others are compared",
		func(s *State) *[]string { return &s.terms.references })
	atSetting = pairsSetting("at", "Patterns", "COL=V[,COL=V]", "a subject to predict for, as in age=60,sex=male; a semicolon starts another",
		func(s *State) *[]string { return &s.terms.patterns })
	varySetting = column("vary", "Column that < > move", "the column of a pattern that the keys < and > move").
			text(func(s *State) *string { return &s.terms.varied })

	// termSettings belong to every regression, and patternSettings to those that predict.
	termSettings    = []*Setting{termsSetting, referenceSetting, versusSetting}
	patternSettings = []*Setting{atSetting, varySetting}
)

func formulaSetting(name, title, help string, field func(*State) *string) *Setting {
	return Setting{Name: name, Title: title, Value: "FORMULA", Help: help}.text(field).checked(func(s *State) error {
		_, err := formula.Parse(*field(s))
		return err
	})
}

// pairsSetting holds lists of COL=VALUE, one for each time that its flag is given.
func pairsSetting(name, title, value, help string, field func(*State) *[]string) *Setting {
	return &Setting{
		Name: name, Title: title, Value: value, Help: help, Repeats: true,
		get: func(s State) string { return strings.Join(*field(&s), ";") },
		set: func(s *State, value string) error {
			var lists []string
			for list := range strings.SplitSeq(value, ";") {
				pairs, err := formula.Split(list)
				if err != nil {
					return err
				}
				if len(pairs) > 0 {
					lists = append(lists, strings.TrimSpace(list))
				}
			}
			*field(s) = lists
			return nil
		},
	}
}

// usualTerms gives the terms that a command takes when none are named.
type usualTerms func(*job) formula.Formula

func noTerms(*job) formula.Formula { return formula.Formula{} }

// carriedTerms are a built-in's own terms, or else the columns that group the data.
// A column that defines strata is left out, since strata absorb its effect.
func carriedTerms(j *job) formula.Formula {
	builtin, _ := j.source.builtin()
	f, _ := formula.Parse(builtin.Terms)
	if frame, err := j.frame(); err == nil && len(f.Terms) == 0 {
		groups, _ := frame.Columns(j.ctx, j.roles.Group...) // a cut or "none" names no column
		if cut, simple := j.cutTerm(); simple {
			f = f.With(formula.Term{cut})
		}
		for _, c := range groups {
			f = f.With(formula.Term{when(c.Kind == datasets.Text, formula.Plain, formula.Factor)(c.Name)})
		}
	}
	for _, name := range j.roles.Strata {
		f = f.Without(formula.Term{formula.Plain(name)}).Without(formula.Term{formula.Factor(name)})
	}
	return f
}

// cutColumn names the column that the data are grouped by, if it is cut into bands.
func (j *job) cutColumn() (column string, isCut bool) {
	frame, err := j.frame()
	if err != nil || len(j.roles.Group) != 1 || containsName(frame.Names(), j.roles.Group[0]) || containsName(j.roles.Strata, j.roles.Group[0]) {
		return "", false
	}
	at := strings.LastIndexByte(j.roles.Group[0], '@')
	return j.roles.Group[0][:max(0, at)], at > 0
}

// cutTerm is I(age > 63), where the groups are a number cut in two.
func (j *job) cutTerm() (formula.Variable, bool) {
	if _, isCut := j.cutColumn(); !isCut {
		return formula.Variable{}, false
	}
	d, err := j.data(nil) // the analysis meets any error again
	if err != nil || len(d.groups) != 2 {
		return formula.Variable{}, false
	}
	column, point, _ := strings.Cut(d.groups[1], " > ")
	limit, err := strconv.ParseFloat(point, 64)
	return formula.Above(column, limit), err == nil
}

// cutAdvice says how to put bands in a model that lacks them, and is otherwise empty.
func (j *job) cutAdvice(g *regression) string {
	column, isCut := j.cutColumn()
	if !isCut || j.terms.typed != "" || g.design.Input(column) != nil {
		return ""
	}
	return fmt.Sprintf("name %[1]s itself in --terms, or each band but the first, as in I(%[1]s > A & %[1]s <= B) + I(%[1]s > B)", formula.Plain(column))
}

// noteIgnoredStrata is for the models that have one baseline for everybody.
func (r *Report) noteIgnoredStrata(g *regression) {
	ignored := slices.DeleteFunc(slices.Clone(g.d.cohort.Roles.Strata), func(name string) bool { return g.design.Input(name) != nil })
	if len(ignored) > 0 {
		r.note("unused_option", fmt.Sprintf("Strata have no effect on this model. To allow for %s, put %s in --terms.", wordList(ignored, "and"), when(len(ignored) == 1, "it", "them")))
	}
}

func (j *job) formula(usual usualTerms) formula.Formula {
	if j.terms.typed == "" {
		return usual(j)
	}
	f, _ := formula.Parse(j.terms.typed) // the setting has checked it
	return f
}

// A regression is the rows in use with a formula's columns on them. The design's rows are
// the cohort's, so the sample of the data, or of any group, indexes them.
type regression struct {
	d      *dataset
	design *formula.Design
	// key holds all that the design depends on besides d, for use in d.memo.
	key   designKey
	adapt func(*datasets.Roles)
}

type designKey struct {
	terms      string
	references []string
}

// regression selects the rows that have every column of the terms, and builds their design.
// adapt may be nil.
func (j *job) regression(usual usualTerms, adapt func(*datasets.Roles)) (*regression, error) {
	f := j.formula(usual)
	return j.regressionOn(f, f.Columns(), j.terms.references, adapt)
}

func (j *job) regressionOn(f formula.Formula, needed, references []string, adapt func(*datasets.Roles)) (*regression, error) {
	d, err := j.data(func(roles *datasets.Roles) {
		if roles.Covariates = needed; adapt != nil {
			adapt(roles)
		}
	})
	if err != nil {
		return nil, err
	}
	g := &regression{d: d, key: designKey{f.String(), references}, adapt: adapt}
	g.design, err = remember(&d.memo, g.key, func() (*formula.Design, error) {
		columns, err := d.frame.Columns(j.ctx, f.Columns()...)
		if err != nil {
			return nil, err
		}
		return formula.Build(f, columns, d.cohort.Row, formula.Options{References: references, Weights: d.cohort.Weight})
	})
	var row *formula.RowError
	if errors.As(err, &row) {
		err = fmt.Errorf("%s, %s: %s; %s", d.name, d.frame.Where(row.Row), row.Fault, row.Mend)
	}
	return g, err
}

// names lists some of the design's columns in words.
func (g *regression) names(columns []int) string {
	const most = 6
	names := mapped(columns[:min(len(columns), most)], func(j int) string { return g.design.Names[j] })
	if len(columns) > most {
		names = append(names, fmt.Sprintf("%d more", len(columns)-most))
	}
	return wordList(names, "and")
}

// setTerms changes the terms, and keeps the old ones to test against. References and
// patterns lose the columns that are gone.
func setTerms(from, to formula.Formula) Action {
	return func(s *State, p *Page) error {
		t := &s.terms
		t.typed, t.previous = cmp.Or(to.String(), interceptOnly), cmp.Or(from.String(), interceptOnly)
		if p.err != nil && len(from.Terms) > 0 {
			t.previous = "" // terms that could not be fitted cannot be tested against
		}
		kept := slices.Concat(to.Columns(), s.roles.Strata)
		t.patterns = keepPairs(t.patterns, func(column string) bool { return containsName(kept, column) })
		t.references = keepPairs(t.references, func(column string) bool {
			wasFactor, isFactor := writesFactor(from, column), writesFactor(to, column)
			return containsName(to.Columns(), column) && (isFactor || !wasFactor)
		})
		if !containsName(to.Columns(), t.varied) {
			t.varied = ""
		}
		return nil
	}
}

func writesFactor(f formula.Formula, column string) bool {
	return containsName(mapped(f.Variables(), formula.Variable.String), formula.Factor(column).String())
}

// containsName ignores letter case, as a frame does.
func containsName(names []string, name string) bool {
	return slices.ContainsFunc(names, func(own string) bool { return strings.EqualFold(own, name) })
}

// keepPairs filters lists of COL=VALUE by column, and drops the lists that end up empty or repeated.
func keepPairs(lists []string, keep func(column string) bool) []string {
	var kept []string
	for _, list := range lists {
		pairs, _ := formula.Split(list) // the setting has checked it
		pairs = slices.DeleteFunc(pairs, func(pair formula.Setting) bool { return !keep(pair.Column) })
		if text := joinPairs(pairs); text != "" && !slices.Contains(kept, text) {
			kept = append(kept, text)
		}
	}
	return kept
}

func joinPairs(pairs []formula.Setting) string {
	return strings.Join(mapped(pairs, formula.Setting.String), ",")
}
