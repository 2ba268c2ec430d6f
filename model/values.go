package model

import (
	"errors"
	"fmt"
	"slices"

	"github.com/riskset/riskset/datasets"
)

// valueMenu lists what the file holds for a setting. It is nil for one whose value has to be typed.
func (o *Setting) valueMenu() Opener {
	switch o.Name {
	case "sheet", "object":
		return o.tableMenu
	case "event-value":
		return o.eventCodeMenu
	case "censor-value":
		return o.censorCodeMenu
	}
	return nil
}

// tableMenu lists a workbook's sheets, or the data frames in a file.
func (o *Setting) tableMenu(j *job, _ *Page) (Menu, error) {
	frame, err := j.frame()
	if question := new(datasets.Question); errors.As(err, &question) && question.Answers[0].Flag == o.Name {
		return Menu{Title: o.Title, Items: answers(question)}, nil
	} else if err != nil {
		return Menu{}, err
	}
	contents := frame.Contents()
	if (contents.Noun == "sheet") != (o.Name == "sheet") || len(contents.Names) == 0 {
		return Menu{}, fmt.Errorf("%s has no %ss to choose from", j.source.title(), o.Name)
	}
	menu := Menu{Title: o.Title}
	for _, name := range contents.Names {
		item := Item{Label: name, Checked: name == contents.Chosen, Do: together()}
		if !item.Checked {
			item.Help = "Its columns take their roles afresh."
			item.Do = together(open(j.source.name), change(func(s *State) { s.source = j.source }), o.to(name))
		}
		menu.Items = append(menu.Items, item)
	}
	return menu, nil
}

// mostListedCodes is far more than a status has, and keeps a wrong column from making an endless list.
const mostListedCodes = 200

func (j *job) statusCodes(p *Page) ([]datasets.StatusCode, error) {
	frame, err := j.frame()
	if err != nil {
		return nil, err
	}
	builtin, _ := j.source.builtin()
	roles := j.roles.Over(builtin.Roles)
	if d := p.report.data; d != nil {
		roles = d.cohort.Roles
	}
	codes, err := frame.StatusCodes(j.ctx, roles)
	if len(codes) > mostListedCodes {
		return nil, fmt.Errorf("the status column holds %s, too many to list; choose another column", counted(float64(len(codes)), "value"))
	}
	return codes, err
}

func (o *Setting) eventCodeMenu(j *job, p *Page) (Menu, error) {
	codes, err := j.statusCodes(p)
	var events []string
	for _, code := range codes {
		if code.IsEvent {
			events = append(events, code.Name)
		}
	}
	return Menu{Title: o.Title, Checklist: true, Items: mapped(codes, func(code datasets.StatusCode) Item {
		return Item{
			Label: code.Name, Value: counted(float64(code.Rows), "row"), Checked: code.IsEvent,
			Help: "Ticked codes are events, and the others are censored.",
			Do: func(s *State, _ *Page) error {
				if slices.Equal(events, []string{code.Name}) {
					return errors.New("some code must be the event; tick another first")
				}
				s.roles.EventValues, s.roles.Competing, s.roles.CensorValue = toggled(events, code.Name), false, ""
				return nil
			},
		}
	})}, err
}

func (o *Setting) censorCodeMenu(j *job, p *Page) (Menu, error) {
	codes, err := j.statusCodes(p)
	choose := func(label, value, brief string) Item {
		return Item{Label: label, Value: brief, Checked: o.get(j.State) == value, Do: change(func(s *State) { s.roles.CensorValue, s.roles.EventValues = value, nil })}
	}
	menu := Menu{Title: o.Title, Items: []Item{choose("the default", "", "")}}
	for _, code := range codes {
		menu.Items = append(menu.Items, choose(code.Name, code.Name, counted(float64(code.Rows), "row")))
	}
	menu.Items = append(menu.Items, choose("none", "none", "no row is censored"))
	return menu, err
}
