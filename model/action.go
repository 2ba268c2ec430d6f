package model

import (
	"errors"
	"fmt"
	"os"
	"slices"

	"github.com/riskset/riskset/datasets"
)

// An Action changes a state, given the page on show. One that cannot run says why.
type Action func(s *State, p *Page) error

// Apply returns the state after an action, or the state unchanged with the reason.
func (s State) Apply(action Action, p *Page) (State, error) {
	next := s
	if err := action(&next, p); err != nil {
		return s, err
	}
	return next, nil
}

// change makes an action of a plain change that cannot fail.
func change(do func(*State)) Action {
	return func(s *State, _ *Page) error { do(s); return nil }
}

// together runs actions in turn as one.
func together(actions ...Action) Action {
	return func(s *State, p *Page) error {
		for _, action := range actions {
			if err := action(s, p); err != nil {
				return err
			}
		}
		return nil
	}
}

// Move steps the cursor by a number of rows, stopping at either end.
func Move(by int) Action {
	return func(s *State, p *Page) error {
		if p.Rows() == 0 {
			return errors.New("there is nothing to step through here")
		}
		s.view.cursor = clamp(p.Cursor(*s)+clamp(by, -p.Rows(), p.Rows()), 0, p.Rows()-1)
		return nil
	}
}

// Scroll moves through the table's columns, or turns the knob on a page that is all about it.
func Scroll(by int) Action {
	return func(s *State, p *Page) error {
		if p.walk.knob != nil && p.walk.knob.onArrows {
			return Turn(by)(s, p)
		}
		if p.Table() == nil {
			return errors.New("there is no table here")
		}
		s.view.column = clamp(s.view.column+by, 0, len(p.Table().Columns)-2)
		return nil
	}
}

// Turn moves the one value that this page lets the user slide.
func Turn(by int) Action {
	return func(s *State, p *Page) error {
		if p.walk.knob == nil {
			return errors.New("nothing slides here; s lists this screen's settings")
		}
		return p.walk.knob.turn(s, p.Cursor(*s), by)
	}
}

// ShowScreen turns to a screen, counted from 0.
func ShowScreen(index int) Action {
	return func(s *State, p *Page) error {
		// The page may be that of an earlier state, while a slow one is made.
		if p.Screen != index || !s.SameScreen(p.report.state) {
			s.show(screens[index].command)
		}
		return nil
	}
}

// NextTab turns to a later or earlier table or walk-through of this screen.
func NextTab(by int) Action {
	return func(s *State, p *Page) error {
		if len(p.report.tabs) < 2 {
			return errors.New("this screen has no other table")
		}
		s.showTab(following(p.report.tabs, func(t tab) string { return t.name }, s.tab, by).name)
		return nil
	}
}

// NextChart turns to a later or earlier chart.
func NextChart(by int) Action {
	return func(s *State, p *Page) error {
		if len(p.walk.charts) < 2 {
			return errors.New("this table has no other chart; Tab shows the next table")
		}
		s.chart = following(p.walk.charts, func(c chartSource) string { return c.name }, s.chart, by).name
		return nil
	}
}

// NextPart shows the table of another group, stratum or cause.
func NextPart(by int) Action {
	return func(s *State, p *Page) error {
		if len(p.parts) < 2 {
			return errors.New("this table has no other group to switch to")
		}
		s.part = following(p.parts, func(label string) string { return label }, s.part, by)
		s.view.cursor = 0
		return nil
	}
}

// following goes round a list from the item with the current name, or from the first.
func following[T any](items []T, name func(T) string, current string, by int) T {
	at := max(0, slices.IndexFunc(items, func(item T) bool { return name(item) == current }))
	return items[(at+by+len(items))%len(items)]
}

const deepestZoom = 20

// Zoom halves or doubles the stretch of time on show.
func Zoom(by int) Action {
	return func(s *State, p *Page) error {
		charts := p.Charts(*s)
		switch {
		case len(charts) == 0 || !charts[0].X.zooms:
			return errors.New("this chart has no time axis to zoom")
		case s.view.zoom+by < 0:
			return errors.New("the whole of follow-up is on show")
		}
		s.view.zoom = min(s.view.zoom+by, deepestZoom)
		return nil
	}
}

// ToggleFullSize gives the chart the whole window, or takes it back.
func ToggleFullSize(s *State, p *Page) error {
	if len(p.drawings) == 0 && !s.view.fullSize {
		return errors.New("there is no chart here")
	}
	s.view.fullSize = !s.view.fullSize
	return nil
}

// ToggleBand shows or hides confidence bands.
func ToggleBand(s *State, p *Page) error {
	if !s.band && !p.HasBand(*s) {
		return errors.New("this chart has no confidence band")
	}
	s.band = !s.band
	return nil
}

// Set gives a setting the value that its flag would.
func Set(name, value string) Action {
	return func(s *State, p *Page) error {
		command := s.command
		if p != nil && p.command != nil {
			command = p.command.Name
		}
		setting := findSetting(command, name)
		if setting == nil {
			return usageError(fmt.Sprintf("there is no setting --%s here", name))
		}
		return setting.apply(s, value)
	}
}

// open turns to other data. Only choices that do not depend on the data carry over.
func open(name string) Action {
	return change(func(s *State) {
		*s = State{source: source{name: name}, level: s.level, band: s.band, lab: s.lab, lesson: s.lesson}
		if info, err := os.Stat(name); err == nil {
			s.source.modified = info.ModTime().UnixNano()
		}
	})
}

// answers offers the ways to settle a question about the data.
func answers(question *datasets.Question) []Item {
	items := make([]Item, len(question.Answers))
	for i, answer := range question.Answers {
		items[i] = Item{Label: answer.Label, Do: Set(answer.Flag, answer.Value)}
	}
	return items
}

func clamp(x, low, high int) int { return max(low, min(x, high)) }
