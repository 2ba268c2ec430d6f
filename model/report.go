package model

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/riskset/riskset/datasets"
)

// A Report is one analysis: its tables for print, its tabs for the explorer, and its notes.
// Tables and tabs are computed only when asked for, and may add notes as they are.
type Report struct {
	Command string
	Notes   []Note

	state State
	data  *dataset
	// headline gives the facts that follow the data's name at the top, the least needed last.
	headline func() []string
	tables   []tableSource
	// mainTable is the one that CSV holds, where that is not the first.
	mainTable string
	tabs      []tab
	handout   func() (*Handout, error)
	// stepsTab names the walk-through that --steps prints, where that is not the first tab.
	stepsTab string
	// rCode gives R that yields the same numbers.
	rCode func() (string, error)
}

// A Note is a remark that the reader should not miss. Its Code is for programs.
type Note struct{ Code, Text string }

type tableSource struct {
	name      string
	onRequest bool
	build     func() (*Table, error)
}

// A tab is one table or walk-through of a screen.
type tab struct {
	name, title string
	// parts are the groups, strata or causes that each have a table of their own, if any do.
	parts []string
	open  func(part int) (walk, error)
}

// A walk is a table whose rows are steps, with the charts on which they are marked.
type walk struct {
	table *Table
	// explain runs on every step, so it must be quick.
	explain func(row int) Step
	charts  []chartSource
	// wide gives the table the window's whole width, with the step beneath it.
	wide bool
	knob *knob
	// predicts names the column that a learner works out for each row; a walk without one cannot
	// be predicted. given names the columns that stay in sight meanwhile, besides the first.
	predicts string
	given    []string
	// ask gives the learner what a row needs and the table does not show.
	ask func(row int) string
	// mistakes lists the wrong answers that have a known cause.
	mistakes func(row int) []mistake
	// subjects lists the rows of the cohort that a step is about, for a what-if.
	subjects func(row int) []int32
	// choose is what Enter does on a row of a list of things to open.
	choose func(row int) Action
	// remedies are what Enter offers on a row that shows a fault.
	remedies func(row int) []Item
}

// A knob is the one value that < and > slide on a page.
type knob struct {
	label string
	// onArrows gives the knob h, l and the arrow keys as well.
	onArrows bool
	turn     func(s *State, row, by int) error
}

// Report runs the analysis that a state names.
func (s *Session) Report(ctx context.Context, state State) (*Report, error) {
	j := &job{state, ctx, s}
	return j.report(j.suitedCommand())
}

func (j *job) report(command *Command) (*Report, error) {
	r := &Report{Command: command.Name, state: j.State}
	err := command.build(j, r)
	if r.data != nil {
		r.tableOnRequest(usedTableName, func() (*Table, error) { return r.data.usedTable(j.ctx) })
	}
	return r, err
}

func (r *Report) note(code, text string) {
	if note := (Note{code, text}); !slices.Contains(r.Notes, note) {
		r.Notes = append(r.Notes, note)
	}
}

// table adds a table to print mode's usual output.
func (r *Report) table(name string, build func() (*Table, error)) {
	r.tables = append(r.tables, tableSource{name: name, build: build})
}

// tableOnRequest adds a table that only --table prints, such as one with a row per subject.
func (r *Report) tableOnRequest(name string, build func() (*Table, error)) {
	r.tables = append(r.tables, tableSource{name, true, build})
}

// unavailable gives --table the reason why there is no such table this time.
func (r *Report) unavailable(name string, why error) {
	r.tableOnRequest(name, func() (*Table, error) { return nil, why })
}

// timedTable adds the table "at", which is printed when there are times to read.
func (r *Report) timedTable(build func() *Table) {
	when(len(r.state.times) > 0, r.table, r.tableOnRequest)("at", sure(build))
}

// sure adapts a table that cannot fail.
func sure(build func() *Table) func() (*Table, error) {
	return func() (*Table, error) { return build(), nil }
}

// tab adds a tab with one table.
func (r *Report) tab(name, title string, open func() (walk, error)) {
	r.tabs = append(r.tabs, tab{name, title, nil, func(int) (walk, error) { return open() }})
}

// tabInParts adds a tab with a table for each label, which [ and ] move between.
func (r *Report) tabInParts(name, title string, parts []string, open func(part int) (walk, error)) {
	r.tabs = append(r.tabs, tab{name, title, parts, open})
}

// Headline is the data's name and then the main facts, the least needed last.
func (r *Report) Headline() []string {
	var parts []string
	if r.data != nil {
		parts = append(parts, r.data.name+when(r.data.original != nil, " (edited)", ""))
		if where := r.data.cohort.Roles.Where; where != "" {
			parts = append(parts, "where "+datasets.Clean(where))
		}
		if after := r.data.cohort.Roles.After; after > 0 {
			parts = append(parts, "given survival to "+plain(after))
		}
		if until := r.data.cohort.Roles.Until; until > 0 {
			parts = append(parts, "censored at "+plain(until))
		}
	}
	if r.headline != nil {
		parts = append(parts, r.headline()...)
	}
	return parts
}

// tableNames lists every table, those that appear only on request too.
func (r *Report) tableNames() []string {
	return mapped(r.tables, func(t tableSource) string { return t.name })
}

// MainTable names the table that a format with room for one holds.
func (r *Report) MainTable() string { return cmp.Or(r.mainTable, r.tables[0].name) }

// Whole is the table of which a page shows a part, with every group and column, or else the page's own.
func (r *Report) Whole(p *Page) *Table {
	if tables, err := r.Tables(p.Table().Name); err == nil && len(tables) == 1 && tables[0].Title == p.Table().Title {
		return tables[0]
	}
	return p.Table()
}

// Handout is the report as pages to read, or nil for any report but a lesson.
func (r *Report) Handout() (*Handout, error) {
	if r.handout == nil {
		return nil, nil
	}
	return r.handout()
}

// RCode is a script for R that gives the report's numbers.
func (r *Report) RCode() (string, error) {
	if r.rCode == nil {
		return "", errors.New("this screen has no counterpart in R")
	}
	return r.rCode()
}

// Tables computes the named table, or with no name all the usual ones.
func (r *Report) Tables(name string) ([]*Table, error) {
	var tables []*Table
	for _, source := range r.tables {
		if source.name != name && (name != "" || source.onRequest) {
			continue
		}
		table, err := source.build()
		if err != nil {
			return nil, err
		}
		table.Name = source.name
		tables = append(tables, table)
	}
	if name != "" && tables == nil {
		return nil, noSuch("table", name, r.tableNames())
	}
	return tables, nil
}

func noSuch(flag, name string, names []string) error {
	if len(names) == 0 {
		return usageError(fmt.Sprintf("--%s %s: there is none to choose here", flag, datasets.Clean(name)))
	}
	return usageError(fmt.Sprintf("--%s %s: choose %s", flag, datasets.Clean(name), wordList(names[:min(len(names), 30)], "or")))
}

// Pages opens the state's tab on the part that the state names, or else on its first part or, for steps, on every one.
// Unlike the explorer, it refuses a tab, part or chart that does not exist. Without a tab, it
// takes the first that has the state's chart.
func (r *Report) Pages(forSteps bool) ([]*Page, error) {
	if forSteps && r.state.chart == "" {
		r.state.tab = cmp.Or(r.state.tab, r.stepsTab)
	}
	t, err := r.namedTab()
	if err != nil {
		return nil, err
	}
	parts := when(len(t.parts) == 0, []string{""}, t.parts)
	if r.state.part != "" {
		if !slices.Contains(t.parts, r.state.part) {
			return nil, noSuch("focus", r.state.part, t.parts)
		}
		parts = []string{r.state.part}
	}
	parts = when(forSteps, parts, parts[:1])
	pages := make([]*Page, len(parts))
	for i, part := range parts {
		pages[i] = &Page{report: r, command: findCommand(r.Command)}
		if err := pages[i].open(t.name, part, i == 0); err != nil {
			return nil, err
		}
	}
	return pages, nil
}

func (r *Report) namedTab() (tab, error) {
	var charts []string
	for _, t := range r.tabs {
		if r.state.tab != "" && r.state.tab != t.name {
			continue
		}
		if r.state.chart == "" {
			return t, nil
		}
		w, err := t.open(0)
		if err != nil && r.state.tab != "" {
			return t, err
		}
		for _, c := range w.charts {
			if c.name == r.state.chart {
				return t, nil
			}
			if !slices.Contains(charts, c.name) {
				charts = append(charts, c.name)
			}
		}
	}
	if names := mapped(r.tabs, func(t tab) string { return t.name }); r.state.tab != "" && !slices.Contains(names, r.state.tab) {
		return tab{}, noSuch("tab", r.state.tab, names)
	}
	return tab{}, noSuch("chart", r.state.chart, charts)
}

// facts joins the parts of a title.
func facts(parts ...string) string {
	return strings.Join(slices.DeleteFunc(parts, func(part string) bool { return part == "" }), " · ")
}
