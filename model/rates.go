package model

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/riskset/riskset/model/internal/formula"
	"github.com/riskset/riskset/stats"
	"github.com/riskset/riskset/stats/rates"
)

type rateOptions struct {
	breaks []float64
	link   string
}

const mostBands = 200

var (
	bandsSetting = Setting{Name: "breaks", Title: "Breaks", Value: "T[,T]", Help: "cut follow-up into bands (a, b] at these times, and add the factor band to the model"}.
			numbers(nonNegative, func(s *State) *[]float64 { return &s.rates.breaks }).
			checked(func(s *State) error {
			if len(s.rates.breaks) > mostBands {
				return fmt.Errorf("give at most %d breaks", mostBands)
			}
			_, err := rates.NewBands(s.rates.breaks)
			return err
		})
	linkSetting = Setting{Name: "link", Title: "Link", Default: "log", Choices: []string{"log", "identity"}, Help: "log makes effects multiply the rate, and identity makes them add to it"}.
			choice(func(s *State) *string { return &s.rates.link })
)

func rateCommands() []*Command {
	return []*Command{{
		Name: "rates", Summary: "Events over person-time in bands of follow-up, and Poisson models of the rate",
		Examples: []string{"riskset rates veteran --terms \"arm + cell\" --breaks 0,30,90,200", "riskset rates lung --terms sex --link identity"},
		Settings: slices.Concat([]*Setting{bandsSetting, linkSetting, levelSetting}, termSettings),
		screen:   ratesScreen, build: buildRates, terms: termsMenu(carriedTerms),
	}}
}

// personTime is the Rates screen.
type personTime struct {
	*job
	*regression
	// classes is the sample with the rows of the table of cells as its groups.
	classes *stats.Sample
	labels  []string
	bands   rates.Bands
	// ends are the classes' last times.
	ends []float64
}

// withoutBandTerm accepts the term band, which --breaks adds by itself, unless the data have a column of that name.
func (j *job) withoutBandTerm() (*job, error) {
	const band = "band"
	frame, err := j.frame()
	terms := j.formula(noTerms)
	if err != nil || !slices.Contains(terms.Columns(), band) || containsName(frame.Names(), band) {
		return j, err
	}
	terms = terms.Without(formula.Term{formula.Plain(band)}).Without(formula.Term{formula.Factor(band)})
	if j.rates.breaks == nil || slices.Contains(terms.Columns(), band) {
		return nil, errors.New("band comes from --breaks, and only as a term of its own; to see an effect in later follow-up alone, use --after")
	}
	without := *j
	without.terms.typed = cmp.Or(terms.String(), "1")
	return &without, nil
}

func buildRates(j *job, r *Report) error {
	j, err := j.withoutBandTerm()
	if err != nil {
		return err
	}
	g, err := j.regression(carriedTerms, nil)
	if err != nil {
		return err
	}
	r.describe(g.d)
	if err := g.d.require("A rate over person-time", rightCensored); err != nil {
		return err
	}
	if g.d.totals.Exposure == 0 {
		return fmt.Errorf("%s: every time is 0, so there is no person-time to divide by", g.d.name)
	}
	r.noteIgnoredStrata(g)
	if advice := j.cutAdvice(g); advice != "" {
		r.note("unused_option", "The groups divide the cells, but are not in the model; "+advice+".")
	}
	p := &personTime{job: j, regression: g}
	if p.bands, err = rates.NewBands(j.rates.breaks); err != nil {
		return err
	}
	if err := p.classify(); err != nil {
		return err
	}
	p.ends = make([]float64, len(p.labels))
	for i, t := range p.classes.Time {
		if p.classes.Group == nil {
			p.ends[0] = t
		} else {
			p.ends[p.classes.Group[i]] = t
		}
	}
	// The cells need no model, so its failure waits until it is asked for.
	m, failure := p.fit(g)
	var change *termChange
	if failure == nil {
		p.addNotes(r, m)
		change, failure = j.versus(g, func(g *regression) (maximum, error) {
			m, err := p.fit(g)
			if err != nil {
				return maximum{}, err
			}
			return maximum{m.LogLik, m.DF()}, nil
		})
	}
	if err := j.ctx.Err(); err != nil {
		return err
	}
	r.headline = func() []string { return p.headline(change) }
	r.rCode = p.rCode
	r.table("cells", func() (*Table, error) { return p.cellTable(p.bands, m) })
	r.table("coefficients", unless(failure, func() *Table { return p.coefficientTable(m) }))
	r.table("model", unless(failure, func() *Table { return p.modelTable(m) }))
	if change != nil {
		r.table("versus", sure(change.table))
	}
	r.tableOnRequest("records", sure(p.recordTable))
	r.tab("cells", "Cells", p.cellWalk)
	r.tab("records", "Split records", p.recordWalk)
	r.tab("coefficients", "Poisson model", func() (walk, error) {
		if failure != nil {
			return walk{}, failure
		}
		return p.coefficientWalk(m)
	})
	return nil
}

// unless is a table that stands or falls with an earlier step.
func unless(failure error, build func() *Table) func() (*Table, error) {
	return func() (*Table, error) {
		if failure != nil {
			return nil, failure
		}
		return build(), nil
	}
}

func (p *personTime) additive() bool { return p.rates.link == "identity" }

func (p *personTime) fit(g *regression) (*rates.Model, error) {
	type key struct {
		designKey
		rateOptions
	}
	m, err := remember(&g.d.memo, key{g.key, p.rates}, func() (*rates.Model, error) {
		return rates.Fit(p.ctx, g.d.sample, g.design.Covariates, rates.Options{Bands: p.bands, Link: when(p.additive(), rates.Identity, rates.Log)})
	})
	switch {
	case errors.Is(err, rates.ErrNegativeRate):
		return nil, &problem{
			text:    fmt.Sprintf("%s: %v; use fewer terms or bands, or --link log", g.d.name, err),
			prompt:  "The best additive model would give some subjects a rate of 0 or less.",
			choices: []Item{{Label: "Let effects multiply instead", Do: linkSetting.to("")}, {Label: "Change the terms", Open: TermsMenu}},
		}
	case errors.Is(err, rates.ErrNoEvents):
		return nil, fmt.Errorf("%s has no events, so there is no rate to model; --table cells gives its upper limit", g.d.name)
	}
	return m, g.d.locate(err)
}

// classify settles the rows of the table of cells: the factors among the typed terms, unless the
// user chose a group or there are none.
func (p *personTime) classify() error {
	var factors []string
	for _, in := range p.design.Inputs {
		if in.Levels != nil || p.isBinary(in) {
			factors = append(factors, in.Column)
		}
	}
	p.classes, p.labels = p.d.sample, p.d.groups
	if len(factors) == 0 || len(p.roles.Group) > 0 && p.d.grouped() || p.terms.typed == "" && p.d.grouped() {
		return nil
	}
	columns, err := p.d.frame.Columns(p.ctx, factors...)
	if err != nil {
		return err
	}
	type classesOf []string
	type classes struct {
		sample *stats.Sample
		labels []string
	}
	found := recall(&p.d.memo, classesOf(factors), func() classes {
		s, labels := *p.d.sample, []string{""}
		s.Group = make([]int32, s.Len())
		for _, c := range columns {
			f := c.AsFactor()
			crossed := make([]int, s.Len())
			for i, row := range s.Row {
				crossed[i] = int(s.Group[i])*len(f.Levels) + int(f.Codes[p.d.cohort.Row[row]])
			}
			seen := slices.Compact(slices.Sorted(slices.Values(crossed)))
			for i, code := range crossed {
				place, _ := slices.BinarySearch(seen, code)
				s.Group[i] = int32(place)
			}
			labels = mapped(seen, func(code int) string {
				level := when(c.Values != nil && len(columns) > 1, c.Name+"=", "") + f.Levels[code%len(f.Levels)]
				return strings.TrimPrefix(labels[code/len(f.Levels)]+", "+level, ", ")
			})
		}
		s.Groups = len(labels)
		return classes{&s, labels}
	})
	p.classes, p.labels = found.sample, found.labels
	return nil
}

func (p *personTime) headline(change *termChange) []string {
	totals := p.d.totals
	parts := []string{
		fmt.Sprintf("%s in %s", p.d.words.events(totals.Events), p.personTime(totals.Exposure)),
		num(totals.Events/totals.Exposure) + " " + p.d.words.per(),
	}
	if change != nil {
		parts = slices.Insert(parts, 0, change.brief())
	}
	terms := mapped(p.design.Formula.Terms, formula.Term.String)
	if p.bands.Len() > 1 {
		terms = append(terms, "band")
	}
	return append(parts, cmp.Or(strings.Join(terms, " + "), "one rate"))
}

// personTime is "308 person-days".
func (p *personTime) personTime(amount float64) string {
	return exposure(amount) + when(p.d.words.unit == "", " of person-time", " person-"+p.d.words.unit)
}

func exposure(amount float64) string {
	return when(amount >= 1e4, count(math.Round(amount)), plain(toDigits(amount, 5)))
}

func bandLabel(bands rates.Bands, band int) string {
	start, end := bands.Limits(band)
	return plain(start) + when(math.IsInf(end, 1), "+", "-"+plain(end))
}

// estimateNames labels the model's estimates.
func (p *personTime) estimateNames(m *rates.Model) []string {
	return slices.Concat([]string{"(Intercept)"},
		mapped(m.Kept, func(j int) string { return p.design.Names[j] }),
		mapped(m.Bands, func(band int) string { return "band=" + bandLabel(p.bands, band) }))
}

func (p *personTime) addNotes(r *Report, m *rates.Model) {
	if len(m.Aliased) > 0 {
		r.noteAliased(p.names(m.Aliased), len(m.Aliased), "")
	}
	if len(m.AliasedBands) > 0 {
		r.noteAliased("the band "+wordList(mapped(m.AliasedBands, func(band int) string { return bandLabel(p.bands, band) }), "and"), len(m.AliasedBands), "")
	}
	r.noteUnbounded(p.estimateNames(m), m.Search.Unbounded, "", p.d.words)
}

func (p *personTime) modelTitle() string {
	return when(p.additive(), "Additive Poisson model, expected information", "Multiplicative Poisson model")
}

func (p *personTime) coefficientTable(m *rates.Model) *Table {
	level := p.confidenceLevel()
	names, at := p.estimateNames(m), func(row int) stats.Estimate { return coefficient(&m.Search, row, level) }
	table := &Table{Title: fmt.Sprintf("%s, %s Wald limits", p.modelTitle(), percent(level)), Rows: m.DF(), Columns: waldCols(func(row int) string { return names[row] }, at)}
	if !p.additive() {
		table.Columns = append(table.Columns, ratioCols("rate_ratio", "rate ratio", func(row int) stats.Estimate {
			return when(row == 0, unknown, exponentiated(at(row)))
		})...)
	}
	return table
}

func (p *personTime) modelTable(m *rates.Model) *Table {
	return &Table{Title: p.modelTitle() + "; the likelihood is that of the times", Rows: 1, Columns: []Column{
		textCol("link", "link", func(int) string { return cmp.Or(p.rates.link, linkSetting.Default) }),
		single("n", "n", countColumn, p.d.totals.Subjects), single("events", "events", countColumn, p.d.totals.Events),
		single("exposure", "person-time", numberColumn, p.d.totals.Exposure), single("loglik", "log L", probColumn, m.LogLik),
		single("df", "df", countColumn, float64(m.DF())), single("aic", "AIC", numberColumn, m.AIC()),
	}}
}

func (p *personTime) coefficientWalk(m *rates.Model) (walk, error) {
	grid, err := p.tabulate(p.bands, m)
	if err != nil {
		return walk{}, err
	}
	names, level, words := p.estimateNames(m), p.confidenceLevel(), p.d.words
	acts := effect{"rate", when(p.additive(), "rate difference", "rate ratio"), p.additive(), words.per()}
	charts := []chartSource{quickChart("fitted", func(int) Chart { return p.fittedChart(grid) })}
	if len(names) > 1 {
		charts = slices.Insert(charts, 0, acts.chart("Poisson model", names, &m.Search, level))
	}
	firstBand := slices.MinFunc(grid.cells, func(a, b rates.Cell) int { return a.Band - b.Band }).Band
	table := p.coefficientTable(m)
	if !p.additive() {
		table = table.only("term", "estimate", "std_err", "z", "p", "rate_ratio", "rate_ratio_lower", "rate_ratio_upper")
	}
	return walk{
		table: table, wide: true, charts: charts,
		explain: func(row int) Step {
			beta, step := coefficient(&m.Search, row, level), Step{Title: names[row]}
			switch rate := when(p.additive(), beta, exponentiated(beta)); {
			case m.Search.Unbounded[row]:
				step.add(unboundedLine(beta))
			case row == 0:
				step.add(say("%s the rate is %s %s.", when(len(names) == 1, "Throughout,", "With every other term at 0 or its reference,"), num(rate.Value), words.per()),
					result("rate = %s%s, %s", when(p.additive(), "", "exp("+significant(beta.Value, 4)+") = "), num(rate.Value), within(rate, level)))
			case row <= len(m.Kept):
				who, proviso, per := p.comparison(m.Kept[row-1], beta, acts)
				step.Lines = acts.read(who, proviso, per, beta, level)
			default:
				who := fmt.Sprintf("Against %s, the band %s", words.withUnit(bandLabel(p.bands, firstBand)), bandLabel(p.bands, m.Bands[row-1-len(m.Kept)]))
				step.Lines = acts.read(who, when(len(m.Kept) > 0, ", other terms being equal", ""), 1, beta, level)
			}
			return step
		},
	}, nil
}
