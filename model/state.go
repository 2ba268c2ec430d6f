package model

import (
	"cmp"
	"reflect"
	"slices"
	"strings"

	"github.com/riskset/riskset/datasets"
)

// A State is all that decides what is shown. The zero value is the explorer with no data, and
// the zero value of every field is its default. Slices are shared between copies: replace
// them, never change them in place.
type State struct {
	source source
	roles  datasets.Roles // only those that the user gave
	edits  []edit
	hidden []string // group labels

	command string
	tab     string
	chart   string
	part    string // the group, or other part, whose table is shown

	level float64
	band  bool
	dists []string
	times []float64
	tau   float64

	curves  curveOptions
	life    lifeOptions
	compare compareOptions
	terms   termOptions
	fit     fitOptions
	rates   rateOptions
	cox     coxOptions
	lab     labOptions
	lesson  lessonPlace

	view viewpoint
}

// A viewpoint is the part of the state that needs nothing computed again.
type viewpoint struct {
	cursor   int
	column   int
	zoom     int
	fullSize bool
	quiz     quizScore
}

// NewState starts on a command, which may be empty, and its argument: data, or for learn a lesson.
func NewState(command, argument string) State {
	if findCommand(command).NoData {
		return State{command: command, lesson: lessonPlace{name: argument}}
	}
	return State{command: command, source: source{name: argument}}
}

// DataPath is the path of the data, if they are in a file.
func (s State) DataPath() string { return s.source.name }

// Stem is a short name for the data, with which to start a file's name.
func (s State) Stem() string {
	stem, _, _ := strings.Cut(s.source.title(), ".")
	return when(s.HasData() && stem != "", strings.ReplaceAll(stem, " ", "-"), "riskset")
}

// HasData reports whether any data have been named.
func (s State) HasData() bool { return s.source.name != "" }

// IsBlank reports whether there is nothing to show until data are chosen.
func (s State) IsBlank() bool { return !s.HasData() && s.command == "" }

// ReadsStdin reports whether the data come from standard input.
func (s State) ReadsStdin() bool { return s.source.name == stdinName }

// FirstColumn is how many of the table's columns are scrolled out of sight.
func (s State) FirstColumn() int { return s.view.column }

// FullSize reports whether the chart has the whole window.
func (s State) FullSize() bool { return s.view.fullSize }

// SamePage reports whether one [Page] serves both states.
func (s State) SamePage(other State) bool {
	s.view, other.view = viewpoint{}, viewpoint{}
	return reflect.DeepEqual(s, other)
}

// SameScreen reports whether both states show one analysis of the same data.
func (s State) SameScreen(other State) bool {
	return s.command == other.command && s.source.name == other.source.name
}

const defaultLevel = 0.95

func (s State) confidenceLevel() float64 { return cmp.Or(s.level, defaultLevel) }

// show turns to a command's first tab.
func (s *State) show(command string) {
	s.command, s.part = command, ""
	s.showTab("")
	s.view.zoom = 0
}

func (s *State) showTab(name string) {
	s.tab, s.chart = name, ""
	s.view.cursor, s.view.column = 0, 0
}

// toggled is a copy of list with item added or taken out.
func toggled(list []string, item string) []string {
	if i := slices.Index(list, item); i >= 0 {
		return slices.Concat(list[:i], list[i+1:])
	}
	return slices.Concat(list, []string{item})
}
