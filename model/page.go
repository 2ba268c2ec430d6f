package model

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/riskset/riskset/datasets"
)

// A Page is one screen, ready to draw: reading it does no slow work.
type Page struct {
	// Screen indexes [Screens].
	Screen   int
	Headline []string
	// Tabs are the titles of the screen's tables, of which Tab is on show.
	Tabs []string
	Tab  int
	// Part is the group, stratum or cause whose table is on show, if there are several.
	Part string
	// Problem says why there is no table. Choices, if any, are the ways forward.
	Problem string
	Choices []Item
	// Lesson is the page of the lesson that drives the screen, if one does.
	Lesson *LessonPage

	err      error
	asks     bool
	command  *Command
	report   *Report
	parts    []string
	walk     walk
	charts   []string // the names of drawings
	drawings []drawing
}

// Page makes the screen for a state. A failure is a page too, with its Problem.
func (s *Session) Page(ctx context.Context, state State) *Page {
	j := &job{state, ctx, s}
	p := &Page{command: j.suitedCommand()}
	p.report, p.err = j.report(p.command)
	p.command = findCommand(p.report.Command) // one command may hand over to another
	p.Screen = p.command.screen
	if p.err == nil {
		p.Headline = p.report.Headline()
		p.err = p.open(state.tab, state.part, true)
	} else if state.HasData() {
		p.Headline = []string{state.source.title()}
	}
	if p.err != nil {
		mends := j.mendingChoices(p.err)
		p.explainFailure()
		p.Choices = when(p.asks, slices.Concat(p.Choices, mends), slices.Concat(mends, p.Choices))
	}
	p.Lesson = j.lessonPage()
	return p
}

// open falls back on the first tab, part and chart where those named are gone.
func (p *Page) open(tabName, part string, withCharts bool) error {
	tabs := p.report.tabs
	p.Tabs = mapped(tabs, func(t tab) string { return t.title })
	p.Tab = max(0, slices.IndexFunc(tabs, func(t tab) bool { return t.name == tabName }))
	p.parts = tabs[p.Tab].parts
	index := max(0, slices.Index(p.parts, part))
	if len(p.parts) > 1 {
		p.Part = p.parts[index]
	}
	w, err := tabs[p.Tab].open(index)
	if err != nil {
		return err
	}
	p.walk = w
	if w.table != nil {
		p.walk.table = w.table.ForReading()
	}
	// The chart after the chosen one is its companion on a wide screen.
	first := max(0, slices.IndexFunc(w.charts, func(c chartSource) bool { return c.name == p.report.state.chart }))
	for i := 0; withCharts && i < min(2, len(w.charts)); i++ {
		source := w.charts[(first+i)%len(w.charts)]
		draw, err := source.load()
		if err != nil {
			return when(i == 0, err, nil)
		}
		p.charts, p.drawings = append(p.charts, source.name), append(p.drawings, draw)
	}
	return nil
}

func (p *Page) explainFailure() {
	var question *datasets.Question
	if p.asks = errors.As(p.err, &question); p.asks {
		p.err = fromQuestion(question)
	}
	p.Problem = Sentence(p.err.Error())
	var known *problem
	switch {
	case errors.As(p.err, &known):
		p.Problem, p.Choices = cmp.Or(known.prompt, p.Problem), known.choices
	case p.Unreadable():
		p.Choices = []Item{{Label: "Open other data", Open: OpenMenu}}
	case p.report.data == nil && !p.command.NoData:
		p.Choices = []Item{{Label: "Change what the columns mean", Open: RolesMenu}, goTo("Look at the data", "data")}
	}
}

// Err is the failure behind Problem, in the words of print mode.
func (p *Page) Err() error { return p.err }

// Asks reports whether the problem is a question about the data, which one of the choices settles.
func (p *Page) Asks() bool { return p.asks && len(p.Choices) > 0 }

// Unreadable reports whether the data did not open at all.
func (p *Page) Unreadable() bool { return errors.As(p.err, new(unreadable)) }

// Replaces reports whether the explorer should turn to this page from the last. If not, the
// change that led here was a mistake: it is taken back, and the error shown over the old view.
func (p *Page) Replaces(last *Page) bool {
	before, after := last.report.state, p.report.state
	switch {
	case p.err == nil || errors.As(p.err, new(*problem)):
		return true
	case p.Unreadable():
		return false
	}
	return last.err != nil || !before.SameScreen(after) || before.tab != after.tab || before.chart != after.chart || before.part != after.part
}

// Table is the table on show, or nil.
func (p *Page) Table() *Table { return p.walk.table }

// Wide reports whether the table wants the window's whole width.
func (p *Page) Wide() bool { return p.walk.wide }

// Knob names the value that < and > slide, or is empty.
func (p *Page) Knob() string {
	if p.walk.knob == nil {
		return ""
	}
	return p.walk.knob.label
}

// Rows is the number of steps.
func (p *Page) Rows() int {
	if p.walk.table == nil {
		return 0
	}
	return p.walk.table.Rows
}

// Cursor is the current row.
func (p *Page) Cursor(s State) int { return clamp(s.view.cursor, 0, p.Rows()-1) }

// Choice is what choosing the current row does, or nil where rows are not chosen.
func (p *Page) Choice(s State) Action {
	if p.walk.choose == nil || p.Rows() == 0 {
		return nil
	}
	return p.walk.choose(p.Cursor(s))
}

// WaysForward are the choices after a problem, or else the remedies for what the current row shows.
func (p *Page) WaysForward(s State) []Item {
	if p.walk.remedies == nil || p.Rows() == 0 {
		return p.Choices
	}
	return p.walk.remedies(p.Cursor(s))
}

// Step explains a row.
func (p *Page) Step(row int) Step {
	if p.walk.explain == nil || row >= p.Rows() {
		return Step{}
	}
	return p.walk.explain(row)
}

// Charts are the chosen chart and, if there is another, its companion.
func (p *Page) Charts(s State) []Chart {
	if p.walk.table != nil && p.Rows() == 0 {
		return nil
	}
	charts := make([]Chart, len(p.drawings))
	for i, draw := range p.drawings {
		charts[i] = draw(p.Cursor(s)).settle(s)
		charts[i].Name, charts[i].Withheld = p.charts[i], p.Predicting(s)
	}
	return charts
}

// HasBand reports whether the chosen chart has a confidence band to show.
func (p *Page) HasBand(s State) bool {
	s.band = true
	charts := p.Charts(s)
	return len(charts) > 0 && slices.ContainsFunc(charts[0].Series, func(series Series) bool { return series.Shape == Band })
}

// Offers says which of the keys that only some pages have would do something here.
type Offers struct{ Charts, Parts, Groups, Distributions, Terms, Predict, WhatIf, Data, Settings bool }

// Offers lists what this page can do, for the footer.
func (p *Page) Offers() Offers {
	d := p.report.data
	return Offers{
		Charts: len(p.walk.charts) > 1, Parts: len(p.parts) > 1, Groups: d != nil && len(d.groups) > 1 && p.hidesGroups(),
		Data: d != nil, Settings: len(p.command.Settings) > 0,
		Distributions: p.command.distributions != nil && d != nil, Terms: p.command.terms != nil && d != nil,
		Predict: p.walk.predicts != "", WhatIf: p.walk.subjects != nil,
	}
}

func (p *Page) hidesGroups() bool { return p.Screen >= curvesScreen && p.Screen <= fitScreen }

// Notes are the report's notes, the most pressing first.
func (p *Page) Notes() []Note {
	notes := slices.Clone(p.report.Notes)
	slices.SortStableFunc(notes, func(a, b Note) int { return urgency(b.Code) - urgency(a.Code) })
	return notes
}

// Notice is the note that deserves a line on the screen, if any does, and whether it is a warning.
// A built-in's roles are known, but what was taken from a user's file must be seen.
func (p *Page) Notice() (text string, warning bool) {
	notes := p.Notes()
	if len(notes) == 0 {
		return "", false
	}
	if level := urgency(notes[0].Code); level >= urgency("rows_dropped") || level > 0 && p.report.data != nil && p.report.data.builtin.Name == "" {
		return notes[0].Text, level >= urgency("rows_dropped")
	}
	return "", false
}

func urgency(code string) int {
	return 1 + slices.Index([]string{
		"roles", "event_coding", "rows_dropped", "unused_option", "tau_past_follow_up", "empty_risk_set", "no_events", "missing_follows_status",
		"aliased_term", "infinite_estimate", "not_converged", "roles_unsettled",
	}, code)
}
