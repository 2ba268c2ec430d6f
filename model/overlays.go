package model

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/riskset/riskset/stats"
	"github.com/riskset/riskset/stats/dist"
	"github.com/riskset/riskset/stats/parametric"
)

var overlaySetting = Setting{Name: "dist", Title: "Distributions", Value: "D[,D]", Choices: familyNames(), Help: "distributions to fit: " + wordList(familyNames(), "or") + "; or all"}.
	list(func(s *State) *[]string { return &s.dists }).checked(checkFamilies)

func familyNames() []string { return mapped(dist.Families(), dist.Family.String) }

func checkFamilies(s *State) error {
	names := mapped(s.dists, strings.ToLower)
	for _, name := range names {
		if name != "all" && !slices.Contains(familyNames(), name) {
			return fmt.Errorf("%q is no distribution; choose from %s, or all", name, wordList(familyNames(), "and"))
		}
	}
	s.dists = nil
	for _, name := range familyNames() {
		if slices.Contains(names, name) || slices.Contains(names, "all") {
			s.dists = append(s.dists, name)
		}
	}
	return nil
}

// families are the chosen distributions, in their usual order.
func (s State) families() []dist.Family {
	return slices.DeleteFunc(dist.Families(), func(f dist.Family) bool { return !slices.Contains(s.dists, f.String()) })
}

// A fitted is one family fitted to one group. It has either a model or the reason for none.
type fitted struct {
	group  int
	family dist.Family
	model  *parametric.Model
	err    error
	// from is the first entry.
	from float64
}

// fitGroup fits a family to a group, without covariates. Only a cancelled fit is an error.
func (j *job) fitGroup(d *dataset, g int, family dist.Family) (fitted, error) {
	type groupFits dist.Family
	fits := recall(&d.memo, groupFits(family), func() *memo { return &memo{limit: 2 * mostCurves} })
	return remember(fits, g, func() (fitted, error) {
		model, err := parametric.Fit(j.ctx, d.parts()[g], stats.Covariates{}, parametric.Options{Family: family})
		f := fitted{group: g, family: family, model: model, err: d.locate(err)}
		if entry := d.parts()[g].Entry; len(entry) > 0 {
			f.from = slices.Min(entry)
		}
		return f, j.ctx.Err()
	})
}

// addOverlays fits the chosen distributions to each group on show, and adds their tables and tab.
func (v survey) addOverlays(r *Report, picture func() *curvePicture) ([]fitted, error) {
	var fits []fitted
	var failure error
	for _, g := range v.groups {
		for _, family := range v.families() {
			f, err := v.fitGroup(v.d, g, family)
			if err != nil {
				return nil, err
			}
			if f.err == nil {
				fits = append(fits, f)
				continue
			}
			failure = fmt.Errorf("the %s cannot be fitted%s: %w", familyTitle(family), v.d.inGroup(g), f.err)
			if len(r.Notes) < mostGroupNotes {
				r.note(when(errors.Is(f.err, parametric.ErrNoEvents), "no_events", "not_converged"), Sentence(failure.Error())+when(errors.As(f.err, new(*stats.RowError)), " Leave such rows out with --where, or try the Gompertz.", ""))
			}
		}
	}
	if len(fits) == 0 {
		for _, name := range []string{"model", "parameters"} {
			r.unavailable(name, cmp.Or[error](failure, usageError("--table "+name+": name a distribution to fit with --dist")))
		}
		return nil, nil
	}
	r.table("model", sure(func() *Table { return modelTable(v.d, fits) }))
	r.table("parameters", sure(func() *Table { return parameterTable(v.d, fits, v.confidenceLevel()) }))
	r.tab("fits", "Fits", func() (walk, error) {
		return walk{
			table: modelTable(v.d, fits), wide: true,
			charts:  picture().charts(func(row int) place { return place{group: fits[row].group, time: math.NaN()} }),
			explain: func(row int) Step { return v.explainFit(fits, fits[row]) },
		}, nil
	})
	return fits, nil
}

func (v survey) explainFit(fits []fitted, f fitted) Step {
	best := f
	for _, other := range fits {
		if other.group == f.group && other.model.AIC() < best.model.AIC() {
			best = other
		}
	}
	return Step{Title: familyTitle(f.family) + v.d.inGroup(f.group), Lines: []Line{
		say("%s; median %s%s.", capitalised(f.parameters()), v.d.words.withUnit(num(v.typicalMedian(f.model))), v.condition()),
		f.aicLine(),
		when(best.family == f.family, aside("No chosen distribution has a lower AIC. Screen 5 checks the fit."),
			aside("The %s is lower by %s; under 2 is hardly a difference.", familyTitle(best.family), fixed(f.model.AIC()-best.model.AIC(), 1))),
	}}
}

func (f fitted) aicLine() Line {
	return result("AIC = 2 × %d − 2 × %s = %s", f.model.DF(), signed(fixed(f.model.LogLik, 2)), fixed(f.model.AIC(), 2))
}

// parameters is "rate 0.0908, shape 2.77".
func (f fitted) parameters() string {
	own := f.model.Parameters(defaultLevel)[:len(f.family.Parameters())]
	return strings.Join(mapped(own, func(p parametric.Parameter) string { return p.Name + " " + num(p.Value) }), ", ")
}

// series draws a fit. Among groups, where it is given its group's name, it takes its group's colour, and alone a colour of its own.
func (f fitted) series(view curveView, group string, inFocus bool) Series {
	law := f.model.Distribution()
	s := Series{Label: familyTitle(f.family), Tag: familyFacts[f.family].tag, Shape: Smooth, Colour: f.group + 1 + int(f.family)%7}
	if group != "" {
		s.Colour, s.Dash = f.group, int(f.family)
	}
	if aic := "AIC " + fixed(f.model.AIC(), 1); inFocus {
		s.Details = mapped([]string{f.parameters() + ", " + aic, aic}, func(figures string) string {
			return when(group == "", "", "for "+group+": ") + figures
		})
	}
	// With late entry the estimate beneath is conditional on lasting to the first entry, so the fit is too.
	start := law.CumHazard(f.from)
	if f.from == 0 {
		start = 0
	}
	s.At = law.Hazard
	if view.from != nil {
		s.At = func(x float64) float64 {
			return when(x < f.from, math.NaN(), view.from(math.Exp(start-law.CumHazard(x))))
		}
	}
	return s
}

func overlayMenu(j *job, p *Page) (Menu, error) {
	d := p.report.data
	if d == nil || p.err != nil && len(j.dists) == 0 {
		return Menu{}, errors.New("there is no curve here to fit a distribution to")
	}
	g := max(0, slices.Index(d.groups, p.Part))
	if groups, err := d.visible(j.State); err == nil && !slices.Contains(groups, g) {
		g = groups[0]
	}
	return familyChecklist(d, g, State.families, func(family dist.Family) (fitted, error) { return j.fitGroup(d, g, family) }, j.State)
}

// familyChecklist lists the distributions, with one group's figures for those chosen.
func familyChecklist(d *dataset, g int, chosen func(State) []dist.Family, fit func(dist.Family) (fitted, error), now State) (Menu, error) {
	menu := Menu{Title: facts("Distributions", when(d.grouped(), "figures for "+d.groups[g], "")), Checklist: true}
	for _, family := range dist.Families() {
		about := familyFacts[family]
		item := Item{Label: about.title, Value: about.hazard, Help: about.formula, Checked: slices.Contains(chosen(now), family)}
		item.Do = func(s *State, _ *Page) error {
			s.dists = toggled(mapped(chosen(*s), dist.Family.String), family.String())
			if len(s.dists) == 0 && len(chosen(*s)) > 0 {
				return errors.New("keep at least one distribution")
			}
			return checkFamilies(s)
		}
		if item.Checked {
			f, err := fit(family)
			switch {
			case err != nil:
				return Menu{}, err
			case f.err != nil:
				item.Value = f.err.Error()
			default:
				item.Value = facts("AIC "+fixed(f.model.AIC(), 1), when(len(f.model.Kept) > 0, "", f.parameters()))
			}
		}
		menu.Items = append(menu.Items, item)
	}
	return menu, nil
}

func fitCols(d *dataset, fit func(row int) fitted) []Column {
	return []Column{
		textCol("group", "group", func(row int) string { return d.groups[fit(row).group] }),
		textCol("dist", "distribution", func(row int) string { return fit(row).family.String() }).titled(),
	}
}

func modelTable(d *dataset, fits []fitted) *Table {
	return &Table{Name: "model", Title: "Fits by maximum likelihood", Rows: len(fits), Columns: append(fitCols(d, func(row int) fitted { return fits[row] }),
		numberCol("n", "n", countColumn, func(row int) float64 { return fits[row].model.Subjects }),
		numberCol("events", "events", countColumn, func(row int) float64 { return fits[row].model.Events }),
		numberCol("loglik", "log L", numberColumn, func(row int) float64 { return fits[row].model.LogLik }),
		numberCol("df", "df", countColumn, func(row int) float64 { return float64(fits[row].model.DF()) }),
		numberCol("aic", "AIC", numberColumn, func(row int) float64 { return fits[row].model.AIC() }),
		numberCol("bic", "BIC", numberColumn, func(row int) float64 { return fits[row].model.BIC() }),
	)}
}

func parameterTable(d *dataset, fits []fitted, level float64) *Table {
	var owners []fitted
	var all []parametric.Parameter
	for _, f := range fits {
		for _, p := range f.model.Parameters(level) {
			owners, all = append(owners, f), append(all, p)
		}
	}
	return &Table{Name: "parameters", Title: "Parameters in textbook form, " + percent(level) + " limits", Rows: len(all), Columns: append(fitCols(d, func(row int) fitted { return owners[row] }),
		textCol("name", "parameter", func(row int) string { return all[row].Name }),
		numberCol("estimate", "estimate", coefColumn, func(row int) float64 { return all[row].Value }),
		numberCol("std_err", "SE", coefColumn, func(row int) float64 { return all[row].StdErr }),
		numberCol("lower", "lower", coefColumn, func(row int) float64 { return all[row].Lower }),
		numberCol("upper", "upper", coefColumn, func(row int) float64 { return all[row].Upper }),
	)}
}
