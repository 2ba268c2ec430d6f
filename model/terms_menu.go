package model

import (
	"errors"
	"slices"

	"github.com/riskset/riskset/datasets"
	"github.com/riskset/riskset/model/internal/formula"
)

// A termEditor makes the checklist of terms and the lists beneath it.
type termEditor struct{ usual usualTerms }

// termsMenu is the checklist for a command with the given usual terms.
func termsMenu(usual usualTerms) Opener { return termEditor{usual}.checklist }

func (e termEditor) checklist(j *job, p *Page) (Menu, error) {
	columns, err := j.freeColumns(p)
	if err != nil {
		return Menu{}, err
	}
	f := j.formula(e.usual)
	menu := Menu{Title: "Terms", Checklist: true}
	var listed formula.Formula
	for _, c := range columns {
		term := formula.Term{formula.Plain(c.Name)}
		listed.Terms = append(listed.Terms, term)
		item := toggleTerm(f, f.With(term), term)
		item.Label, item.Value = c.Name, c.brief
		menu.Items = append(menu.Items, item)
	}
	// A term that was just unticked stays in the list, to be ticked again.
	previous, _ := formula.Parse(j.terms.previous)
	for _, term := range slices.Concat(when(f.Within(previous), previous, f).Terms, f.Terms) {
		if !listed.Has(term) {
			listed.Terms = append(listed.Terms, term)
			menu.Items = append(menu.Items, toggleTerm(f, f.With(term), term))
		}
	}
	menu.Items = append(menu.Items,
		Item{Label: "interactions…", Help: "Let one term's effect depend on another's.", Open: e.interactions},
		Item{Label: "transforms…", Help: "Take a number's log, root or square, centre it, or treat it as a factor.", Open: e.transforms},
		Item{Label: "reference levels…", Help: "Choose the level with which a factor's others are compared.", Open: e.references},
		Item{Label: "type a formula…", Value: f.String(), Ask: &Prompt{
			Label: "Terms", Initial: f.String(), Help: "As in age + log(wbc) + arm*cell + I(age^2) + factor(grade).",
			Then: func(text string) Action {
				typed, err := formula.Parse(text)
				return when(err == nil, setTerms(f, typed), func(*State, *Page) error { return err })
			},
		}})
	return menu, nil
}

// freeColumns are those that could be terms: they vary, and do not describe the outcome.
func (j *job) freeColumns(p *Page) ([]summarisedColumn, error) {
	columns, err := j.allColumns()
	settled := j.roles
	if d := p.report.data; d != nil {
		settled = d.cohort.Roles
	}
	settled.Group = nil
	return slices.DeleteFunc(slices.Clone(columns), func(c summarisedColumn) bool {
		return roleOf(settled, c.Name) != "" || c.Name == settled.Cluster || c.summary.Distinct < 2
	}), err
}

// toggleTerm takes a term out of f if it is there, and otherwise turns to added.
func toggleTerm(f, added formula.Formula, term formula.Term) Item {
	has := f.Has(term)
	return Item{Label: term.String(), Checked: has, Do: setTerms(f, when(has, f.Without(term), added))}
}

func (e termEditor) interactions(j *job, _ *Page) (Menu, error) {
	f := j.formula(e.usual)
	menu, variables := Menu{Title: "Interactions", Checklist: true}, f.Variables()
	for i, first := range variables {
		for _, second := range variables[i+1:] {
			if term := (formula.Term{first, second}); !slices.Equal(first.Columns(), second.Columns()) {
				menu.Items = append(menu.Items, toggleTerm(f, f.With(term), term))
			}
		}
	}
	if menu.Items == nil {
		return Menu{}, errors.New("an interaction needs two terms; tick them first")
	}
	return menu, nil
}

func (e termEditor) transforms(j *job, p *Page) (Menu, error) {
	columns, err := j.freeColumns(p)
	if err != nil {
		return Menu{}, err
	}
	f := j.formula(e.usual)
	menu := Menu{Title: "Transforms", Checklist: true}
	for _, c := range columns {
		if c.Kind != datasets.Number || c.summary.Distinct < 3 {
			continue
		}
		itself := formula.Term{formula.Plain(c.Name)}
		offer := func(suits bool, v formula.Variable, base formula.Formula, help string) {
			if term := (formula.Term{v}); suits {
				item := toggleTerm(f, base.With(term), term)
				item.Help = help
				menu.Items = append(menu.Items, item)
			}
		}
		instead := " It takes the place of " + c.Name + "."
		offer(c.summary.Min > 0, formula.Log(c.Name), f.Without(itself), "Each doubling has the same effect."+instead)
		offer(c.summary.Min >= 0, formula.Sqrt(c.Name), f.Without(itself), "Large values count for less."+instead)
		centre := toDigits(c.summary.Median, 2)
		offer(centre != 0, formula.Centred(c.Name, centre), f.Without(itself), "Centring makes the baseline that of a usual subject."+instead)
		offer(true, formula.Square(c.Name), f.With(itself), "Beside "+c.Name+" itself, it lets the effect bend.")
		offer(c.summary.Distinct <= 2*mostPlainGroups, formula.Factor(c.Name), f.Without(itself), "Each value gets its own coefficient."+instead)
	}
	if menu.Items == nil {
		return Menu{}, errors.New("no numeric column is left to transform")
	}
	return menu, nil
}

func (e termEditor) references(j *job, _ *Page) (Menu, error) {
	g, err := j.regression(e.usual, nil)
	if err != nil {
		return Menu{}, err
	}
	menu := Menu{Title: "Reference levels", Stays: true}
	for _, in := range g.design.Inputs {
		for _, level := range slices.Sorted(slices.Values(in.Levels)) {
			pair, current := formula.Setting{Column: in.Column, Value: level}, level == in.Levels[0]
			menu.Items = append(menu.Items, Item{Label: pair.String(), Value: when(current, "reference", ""), Do: change(func(s *State) {
				others := keepPairs(s.terms.references, func(column string) bool { return g.design.Input(column) != in })
				s.terms.references = append(others, pair.String())
			})})
		}
	}
	if menu.Items == nil {
		return Menu{}, errors.New("no term is a factor; transforms can make one of a number")
	}
	return menu, nil
}
