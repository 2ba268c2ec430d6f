package tui

import (
	"errors"
	"math"
	"slices"
	"strconv"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/riskset/riskset/model"
	"github.com/riskset/riskset/tui/internal/canvas"
)

// A binding is one thing that a key does. The table of them drives dispatch, the footer,
// help, the palette and the page of keys in the docs.
type binding struct {
	// keys are Bubble Tea's names. A binding without any is reached from the palette.
	keys []string
	name string
	run  func(*explorer)
	// atOnce marks a key that does not wait for a slow screen to open.
	atOnce bool
}

// A keyGroup is one line of help: a few bindings that belong together.
type keyGroup struct {
	section, label, help string
	bindings             []binding
	// footer gives the word for the footer, or nothing where the key is of little use.
	footer func(e *explorer, offers model.Offers) string
	// short is the label in the footer, where that differs.
	short string
}

func acting(action model.Action) func(*explorer) { return func(e *explorer) { e.act(action) } }

func opening(opener model.Opener) func(*explorer) { return func(e *explorer) { e.openMenu(opener) } }

func key(name string, run func(*explorer), keys ...string) binding {
	return binding{keys: keys, name: name, run: run}
}

func (b binding) now() binding {
	b.atOnce = true
	return b
}

func only(holds bool, word string) string {
	if holds {
		return word
	}
	return ""
}

func screenBindings() []binding {
	var bindings []binding
	for i, title := range model.Screens() {
		bindings = append(bindings, key("Go to the "+title+" screen", acting(model.ShowScreen(i)), strconv.Itoa(i+1)).now())
	}
	return bindings
}

// keyTable is filled in init because help and the palette, which it opens, read it.
var keyTable []keyGroup

func init() {
	const pageRows = 10
	keyTable = []keyGroup{
		{section: "Lessons", label: "n N", help: "next or previous page", short: "n/N", bindings: []binding{
			key("Next page of the lesson", (*explorer).readOn, "n"), key("Previous page of the lesson", acting(model.TurnPage(-1)), "N"),
		}, footer: func(e *explorer, _ model.Offers) string { return only(e.page.Lesson != nil, "page") }},
		{section: "Lessons", label: "a", help: "answer the question", bindings: []binding{key("Answer the lesson's question", opening(model.QuestionMenu), "a")},
			footer: func(e *explorer, _ model.Offers) string {
				return only(e.page.Lesson != nil && e.page.Lesson.Open, "answer")
			}},
		{section: "Lessons", label: "L", help: "back to it, or leave", bindings: []binding{key("Return to the lesson's view, or leave it", opening(model.LessonMenu), "L")},
			footer: func(e *explorer, _ model.Offers) string { return only(e.page.Lesson != nil, "back/leave") }},

		{section: "Step", label: "j k ↓ ↑", help: "next or previous step", short: "j/k", bindings: []binding{
			key("Next step", acting(model.Move(1)), "j", "down"), key("Previous step", acting(model.Move(-1)), "k", "up"),
		}, footer: func(e *explorer, _ model.Offers) string { return only(e.page.Rows() > 1, "step") }},
		{section: "Step", label: "g G Home End", help: "first or last step", bindings: []binding{
			key("First step", acting(model.Move(-math.MaxInt32)), "g", "home"), key("Last step", acting(model.Move(math.MaxInt32)), "G", "end"),
		}},
		{section: "Step", label: "PgDn PgUp J K", help: "ten steps, or a leap", bindings: []binding{
			key("Ten steps on", acting(model.Move(pageRows)), "pgdown"), key("Ten steps back", acting(model.Move(-pageRows)), "pgup"),
			key("Leap a twentieth of the table on", func(e *explorer) { e.act(model.Move(1 + e.page.Rows()/20)) }, "J"),
			key("Leap a twentieth of the table back", func(e *explorer) { e.act(model.Move(-1 - e.page.Rows()/20)) }, "K"),
		}},
		{section: "Step", label: "Enter", help: "whole step; open a row", short: "enter", bindings: []binding{key("Read the whole step, or open the row", (*explorer).enter, "enter")},
			footer: func(e *explorer, _ model.Offers) string {
				return only(len(e.page.WaysForward(e.state)) > 0, "choose") + only(e.page.Choice(e.state) != nil, "open")
			}},

		{section: "Look", label: "Tab Shift+Tab", help: "next or previous table", short: "tab", bindings: []binding{
			key("Next table", acting(model.NextTab(1)), "tab"), key("Previous table", acting(model.NextTab(-1)), "shift+tab"),
		}, footer: func(e *explorer, _ model.Offers) string { return only(len(e.page.Tabs) > 1, "table") }},
		{section: "Look", label: "v V", help: "next or previous chart", short: "v", bindings: []binding{
			key("Next chart", acting(model.NextChart(1)), "v"), key("Previous chart", acting(model.NextChart(-1)), "V"),
		}, footer: func(_ *explorer, o model.Offers) string { return only(o.Charts, "view") }},
		{section: "Analyse", label: "< > , .", help: "slide a width or ratio", short: "</>", bindings: []binding{
			key("Slide the smoothing, width, ratio or parameter down", acting(model.Turn(-1)), "<", ","), key("Slide the smoothing, width, ratio or parameter up", acting(model.Turn(1)), ">", "."),
		}, footer: func(e *explorer, _ model.Offers) string { return e.page.Knob() }},
		{section: "Analyse", label: "m", help: "the model's terms", bindings: []binding{key("Choose the model's terms", opening(model.TermsMenu), "m")},
			footer: func(_ *explorer, o model.Offers) string { return only(o.Terms, "model") }},
		{section: "Analyse", label: "t", help: "show or hide groups", bindings: []binding{key("Toggle groups", opening(model.GroupsMenu), "t")},
			footer: func(_ *explorer, o model.Offers) string { return only(o.Groups, "groups") }},
		{section: "Analyse", label: "d", help: "fit distributions", bindings: []binding{key("Toggle distributions", opening(model.DistributionsMenu), "d")},
			footer: func(_ *explorer, o model.Offers) string { return only(o.Distributions, "dists") }},
		{section: "Analyse", label: "r", help: "roles of the columns", bindings: []binding{key("Change the columns' roles", opening(model.RolesMenu), "r")},
			footer: func(e *explorer, _ model.Offers) string { return only(e.page.Screen == 0, "roles") }},
		{section: "Look", label: "c", help: "confidence band", bindings: []binding{key("Toggle the confidence band", acting(model.ToggleBand), "c")},
			footer: func(e *explorer, _ model.Offers) string { return only(e.page.HasBand(e.state), "band") }},
		{section: "Step", label: "Space", help: "play or pause", short: "space", bindings: []binding{key("Play or pause", (*explorer).togglePlay, " ")},
			footer: func(e *explorer, _ model.Offers) string {
				return only(e.playing != 0, "pause") + only(e.playing == 0 && e.page.Rows() > 1 && e.page.Choice(e.state) == nil, "play")
			}},
		{section: "Look", label: "[ ]", help: "which group's table", short: "[/]", bindings: []binding{
			key("Table of the previous group, cause, fit or coefficient", acting(model.NextPart(-1)), "["), key("Table of the next group, cause, fit or coefficient", acting(model.NextPart(1)), "]"),
		}, footer: func(_ *explorer, o model.Offers) string { return only(o.Parts, "switch") }},
		{section: "Analyse", label: "s", help: "this screen's settings", bindings: []binding{key("Settings", opening(model.SettingsMenu), "s")},
			footer: func(_ *explorer, o model.Offers) string { return only(o.Settings, "settings") }},
		{section: "Analyse", label: "b", help: "group by a column", bindings: []binding{key("Group by a column", opening(model.GroupByMenu), "b")},
			footer: func(_ *explorer, o model.Offers) string { return only(o.Data, "by") }},
		{section: "Step", label: "p", help: "predict the next step", bindings: []binding{key("Predict the next step", acting(model.TogglePredict), "p")},
			footer: func(_ *explorer, o model.Offers) string { return only(o.Predict, "predict") }},
		{section: "Analyse", label: "w", help: "what if: edit a subject", bindings: []binding{key("What if: change a subject, or type some data", opening(model.WhatIfMenu), "w")},
			footer: func(_ *explorer, o model.Offers) string { return only(o.WhatIf, "what-if") }},
		{section: "Analyse", label: "o", help: "open other data", bindings: []binding{key("Open data", opening(model.OpenMenu), "o")},
			footer: func(*explorer, model.Offers) string { return "open" }},
		{section: "Analyse", label: "/", help: "filter rows", bindings: []binding{key("Filter rows", func(e *explorer) { e.ask(model.FilterPrompt(e.state)) }, "/")},
			footer: func(_ *explorer, o model.Offers) string { return only(o.Data, "filter") }},
		{section: "Analyse", label: "i", help: "notes on the data", bindings: []binding{key("Read the notes: what was taken, dropped or doubtful", (*explorer).showNotes, "i")}},

		{section: "Look", label: "1-9", help: "screen", bindings: screenBindings()},
		{section: "Look", label: "h l ← →", help: "scroll; in the Lab, move", bindings: []binding{
			key("Scroll left; in the Lab, lower a parameter", acting(model.Scroll(-1)), "h", "left"), key("Scroll right; in the Lab, raise a parameter", acting(model.Scroll(1)), "l", "right"),
		}},
		{section: "Look", label: "+ = -", help: "zoom time in or out", bindings: []binding{
			key("Zoom in", acting(model.Zoom(1)), "+", "="), key("Zoom out", acting(model.Zoom(-1)), "-"),
		}},
		{section: "Look", label: "z", help: "chart at full size", bindings: []binding{key("Toggle the full-size chart", acting(model.ToggleFullSize), "z")}},

		{section: "Anywhere", label: "e y", help: "export; copy the command", short: "e", bindings: []binding{
			key("Export the chart, the table or the walk-through", (*explorer).export, "e"), key("Copy the command for this view, or R code", (*explorer).showCommand, "y"),
		}, footer: func(e *explorer, _ model.Offers) string { return only(e.page.Table() != nil, "export") }},
		{section: "Anywhere", label: "u U Ctrl+R", help: "undo or redo", bindings: []binding{
			key("Undo", func(e *explorer) { e.travel((*model.History).Undo) }, "u"), key("Redo", func(e *explorer) { e.travel((*model.History).Redo) }, "U", "ctrl+r"),
		}},
		{section: "Anywhere", label: ":", help: "find anything by name", bindings: []binding{
			key("Command palette", (*explorer).openPalette, ":"), key("Toggle the mouse wheel", (*explorer).toggleMouse),
			key("Toggle ASCII drawing", func(e *explorer) { e.face.ASCII = !e.face.ASCII }),
		}},
		{section: "Anywhere", label: "? D", help: "this help; the glossary", bindings: []binding{key("Help", (*explorer).showHelp, "?").now(), key("Glossary", opening(model.GlossaryMenu), "D")}},
		{section: "Anywhere", label: "Esc", help: "close, or cancel", bindings: []binding{key("Close a list, or cancel slow work", (*explorer).escape, "esc")}},
		{section: "Anywhere", label: "Ctrl+Z", help: "suspend; fg resumes", bindings: []binding{key("Suspend", func(e *explorer) { e.do(tea.Suspend) }, "ctrl+z")}},
		{section: "Anywhere", label: "q Ctrl+C", help: "quit", bindings: []binding{key("Quit", (*explorer).quit, "q", "ctrl+c").now()}},
	}
}

var sections = []string{"Step", "Look", "Lessons", "Analyse", "Anywhere"}

func boundTo(msg tea.KeyMsg) *binding {
	for _, group := range keyTable {
		for i, b := range group.bindings {
			if slices.Contains(b.keys, msg.String()) {
				return &group.bindings[i]
			}
		}
	}
	return nil
}

func (e *explorer) quit() {
	e.stopWork()
	e.do(tea.Quit)
}

func (e *explorer) escape() {
	if e.state.FullSize() {
		e.act(model.ToggleFullSize)
	}
}

func (e *explorer) toggleMouse() {
	if e.mouse = !e.mouse; e.mouse {
		e.do(tea.EnableMouseCellMotion)
		e.tell(canvas.Muted, "The wheel now steps. Hold Shift to select text.")
	} else {
		e.do(tea.DisableMouse)
	}
}

func (e *explorer) enter() {
	switch choice := e.page.Choice(e.state); {
	case len(e.page.Choices) == 1 && e.page.Choices[0].Open != nil:
		e.openMenu(e.page.Choices[0].Open)
	case len(e.page.WaysForward(e.state)) > 0:
		e.openMenu(model.ChoicesMenu)
	case choice != nil:
		e.act(choice)
	case e.page.Rows() == 0:
		e.fail(errors.New("there is no step to read here"))
	default:
		e.showStep()
	}
}
