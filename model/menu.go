package model

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"strings"
)

// A Menu is a list to choose from. It is made afresh after every change, so it always shows the state.
type Menu struct {
	Title string
	Items []Item
	// Checklist items are toggled by Space, and the list stays open.
	Checklist bool
	// Stays keeps the list open after a choice.
	Stays bool
	// Search gives the list the whole window, and lets typing narrow it.
	Search bool
	// Browse marks a searchable list that is mostly looked through, so that j, k and q keep their meaning.
	Browse bool
	// Ask, if set, is asked straight away, in place of a list.
	Ask *Prompt
}

// An Item does one of three things when chosen: acts, opens another list, or asks for text.
// A checked item is where the cursor starts in a list that is no checklist.
type Item struct {
	Label, Value string
	// Help is shown while the cursor is on the item.
	Help    string
	Checked bool
	// Colour, in a list of groups, is 1 more than the group's place in the palette.
	Colour int
	Do     Action
	Open   Opener
	Ask    *Prompt
}

// A Prompt asks for a line of text.
type Prompt struct {
	Label, Initial, Help string
	Then                 func(text string) Action
}

// An Opener makes a menu for the page on show, or says why there is none. It may be slow.
type Opener func(j *job, p *Page) (Menu, error)

// Menu runs an opener.
func (s *Session) Menu(ctx context.Context, state State, p *Page, open Opener) (Menu, error) {
	return open(&job{state, ctx, s}, p)
}

// ChoicesMenu lists the ways forward from a page's problem, or from its current row.
func ChoicesMenu(j *job, p *Page) (Menu, error) {
	ways := p.WaysForward(j.State)
	if len(ways) == 0 {
		return Menu{}, errors.New("there is nothing to choose here")
	}
	return Menu{Title: "What next?", Items: ways}, nil
}

// DistributionsMenu is the checklist of distributions.
func DistributionsMenu(j *job, p *Page) (Menu, error) {
	if p.command.distributions == nil {
		return Menu{}, errors.New("distributions are fitted on the Curves and Fit screens (2 and 5)")
	}
	return p.command.distributions(j, p)
}

// TermsMenu is the checklist of a model's terms.
func TermsMenu(j *job, p *Page) (Menu, error) {
	if p.command.terms == nil {
		return Menu{}, errors.New("models have terms on the Fit, Cox and Rates screens (5, 6 and 7)")
	}
	return p.command.terms(j, p)
}

// SettingsMenu lists the settings of the screen on show.
func SettingsMenu(j *job, p *Page) (Menu, error) {
	if p.Screen == dataScreen {
		return RolesMenu(j, p)
	}
	settings := p.command.Settings
	if !p.command.NoData {
		settings = slices.Concat(settings, []*Setting{afterSetting, untilSetting})
		if d := p.report.data; j.roles.SinceEntry || d != nil && d.cohort.Roles.Entry != "" {
			settings = append(settings, clockSetting)
		}
		if p.Screen == compareScreen || p.Screen == coxScreen {
			settings = append(settings, strataSetting)
		}
	}
	if len(settings) == 0 {
		return Menu{}, errors.New("this screen has no settings")
	}
	var items []Item
	for i, setting := range settings {
		if slices.Index(settings, setting) == i {
			items = append(items, setting.item(j.State))
		}
	}
	return Menu{Title: "Settings", Items: items, Stays: true}, nil
}

// PaletteItems lists the page's tabs and charts, the landmarks, every analysis, and every setting that the page answers to.
func (p *Page) PaletteItems(s State) []Item {
	var items []Item
	for _, t := range p.report.tabs {
		items = append(items, Item{Label: "Table: " + t.title, Value: "--tab " + t.name, Do: change(func(s *State) { s.showTab(t.name) })})
	}
	for _, c := range p.walk.charts {
		items = append(items, Item{Label: "Chart: " + c.name, Value: "--chart " + c.name, Do: change(func(s *State) { s.chart = c.name })})
	}
	for _, l := range landmarks {
		items = append(items, Item{Label: "Show " + l.title, Value: screens[findCommand(l.command).screen].title, Do: change(func(s *State) {
			s.show(l.command)
			s.tab, s.chart = l.tab, l.chart
		})})
	}
	for _, command := range commands {
		item := goTo("Analysis: "+command.Name, command.Name)
		item.Value = command.Summary
		items = append(items, item)
	}
	for _, setting := range p.command.allSettings() {
		if setting.Title != "" {
			item := setting.item(s)
			item.Label, item.Value = "Set: "+strings.ToLower(item.Label), "--"+setting.Name
			items = append(items, item)
		}
	}
	return append(items, s.rereading()...)
}

// FilterPrompt asks which rows to keep.
func FilterPrompt(s State) *Prompt { return whereSetting.item(s).Ask }

// item is the setting's line in a list: choosing it turns a switch, goes on to the next choice, or asks.
func (o *Setting) item(s State) Item {
	value := o.get(s)
	item := Item{Label: o.Title, Value: cmp.Or(value, o.Default, dash), Help: capitalised(o.Help) + " (--" + o.Name + ")."}
	switch {
	case o.Value == "":
		item.Value, item.Do = when(value == "", "no", "yes"), o.to(when(value == "", "true", ""))
	case o.valueMenu() != nil:
		item.Open = o.valueMenu()
	case o.NamesColumns:
		item.Open = o.columnMenu
	case len(o.Choices) > 0 && strings.Contains(o.Value, "|"):
		choices := when(o.Default == "", slices.Concat([]string{""}, o.Choices), o.Choices)
		item.Do = o.to(following(choices, func(c string) string { return c }, cmp.Or(value, o.Default), 1))
	default:
		item.Ask = &Prompt{Label: o.Title, Initial: value, Help: capitalised(o.Help) + ". Leave it empty for the default.", Then: o.to}
	}
	return item
}
