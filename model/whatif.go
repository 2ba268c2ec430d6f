package model

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
)

// An edit is one what-if. It is applied to the rows in memory, never to the file.
type edit struct {
	kind    string // flip, move, remove or add
	subject int    // for add, the subject whose group and covariates are copied
	time    float64
	event   bool
}

func (e edit) String() string {
	text := e.kind + ":" + strconv.Itoa(e.subject)
	if e.kind == "move" || e.kind == "add" {
		text += ":" + literal(e.time) + when(e.kind == "add" && !e.event, "+", "")
	}
	return text
}

func parseEdit(text string) (edit, error) {
	fields := strings.Split(strings.TrimSpace(text), ":")
	timed := fields[0] == "move" || fields[0] == "add"
	if !timed && fields[0] != "flip" && fields[0] != "remove" || len(fields) != when(timed, 3, 2) {
		return edit{}, errors.New("write flip:ROW, move:ROW:TIME, remove:ROW or add:ROW:TIME, with TIME+ for a censored one")
	}
	subject, err := wholeBetween(1, math.MaxInt32).parse(fields[1])
	if err != nil {
		return edit{}, errors.New("give the row as a whole number from 1")
	}
	e := edit{kind: fields[0], subject: int(subject)}
	if timed {
		time, censored := fields[2], false
		if e.kind == "add" {
			time, censored = strings.CutSuffix(strings.TrimSpace(time), "+")
		}
		e.event = !censored
		if e.time, err = nonNegative.parse(time); err != nil {
			return edit{}, fmt.Errorf("%q is no time; %w", fields[2], err)
		}
	}
	return e, nil
}

var editSetting = &Setting{
	Name: "edit", Title: "What-if edits", Value: "EDIT[,EDIT]",
	Help: "change rows in memory: flip:ROW, move:ROW:TIME, remove:ROW, or add:ROW:TIME[+] for a new subject like ROW",
	get:  func(s State) string { return strings.Join(mapped(s.edits, edit.String), ",") },
	set: func(s *State, value string) error {
		s.edits = nil
		for _, text := range strings.FieldsFunc(value, func(r rune) bool { return r == ',' }) {
			e, err := parseEdit(text)
			if err != nil {
				return err
			}
			s.edits = append(s.edits, e)
		}
		return nil
	},
}

// edited is a copy of the data with edits made. An edit of a subject whom a filter leaves out has no effect.
func (d *dataset) edited(edits []edit) (*dataset, error) {
	c := *d.cohort
	from, subjects := make([]int, len(c.Row)), make([]int32, len(c.Row)) // from indexes the cohort as read
	for i, row := range c.Row {
		from[i], subjects[i] = i, row+1
	}
	times, events, newest := slices.Clone(c.Time), slices.Clone(c.Event), d.frame.Rows()
	for _, e := range edits {
		if e.subject > newest {
			return nil, fmt.Errorf("--edit %s: the data have only %s", e, counted(float64(newest), "row"))
		}
		if d.shape != rightCensored && e.kind != "remove" && (d.shape != competingRisks || e.kind != "move") {
			return nil, fmt.Errorf("--edit %s: only remove suits data that %s", e, shapes[d.shape].description)
		}
		newest += when(e.kind == "add", 1, 0)
		i := slices.Index(subjects, int32(e.subject))
		switch {
		case i < 0:
		case c.Entry != nil && (e.kind == "move" || e.kind == "add") && e.time <= c.Entry[from[i]]:
			return nil, fmt.Errorf("subject %d enters at %s; give a later time than that", e.subject, plain(c.Entry[from[i]]))
		case e.kind == "flip":
			events[i] = !events[i]
		case e.kind == "move":
			times[i] = e.time
		case e.kind == "add":
			from, subjects, times, events = append(from, from[i]), append(subjects, int32(newest)), append(times, e.time), append(events, e.event)
		default:
			from, subjects = slices.Delete(from, i, i+1), slices.Delete(subjects, i, i+1)
			times, events = slices.Delete(times, i, i+1), slices.Delete(events, i, i+1)
		}
	}
	c.Time, c.Event, c.Row = times, events, picked(c.Row, from)
	for _, column := range []*[]float64{&c.Right, &c.Entry, &c.Weight, &c.Start} {
		*column = picked(*column, from)
	}
	for _, codes := range []*[]int32{&c.Group.Codes, &c.Stratum.Codes, &c.Cluster.Codes, &c.Cause.Codes} {
		*codes = picked(*codes, from)
	}
	for i := range c.Weight {
		c.Weight[i] = when(int(subjects[i]) > d.frame.Rows(), 1, c.Weight[i])
	}
	after := &dataset{name: d.name, frame: d.frame, builtin: d.builtin, cohort: &c, subjects: subjects, original: d}
	return after, after.prepare()
}

func picked[T any](column []T, rows []int) []T {
	if column == nil {
		return nil
	}
	return mapped(rows, func(row int) T { return column[row] })
}

// WhatIfMenu offers changes to the subjects at the cursor.
func WhatIfMenu(j *job, p *Page) (Menu, error) {
	menu := Menu{Title: "What if…"}
	if d := p.report.data; p.walk.subjects != nil && p.Rows() > 0 {
		rows := p.walk.subjects(p.Cursor(j.State))
		// Of tied subjects, one of each outcome is enough.
		for _, event := range []bool{true, false} {
			if i := slices.IndexFunc(rows, func(row int32) bool { return d.cohort.Event[row] == event }); i >= 0 {
				menu.Items = append(menu.Items, d.editItems(rows[i], len(menu.Items) == 0)...)
			}
		}
	} else if d != nil {
		menu.Items = append(menu.Items, Item{Label: "pick a subject to change", Value: "on the Data screen", Do: change(func(s *State) {
			s.show("data")
			s.tab = followUpTab
		})})
	}
	if len(j.edits) > 0 {
		menu.Items = append(menu.Items, Item{Label: "drop every edit", Value: counted(float64(len(j.edits)), "edit"), Do: editSetting.to("")})
	}
	menu.Items = append(menu.Items, typeDataItem())
	return menu, nil
}

func (d *dataset) editItems(row int32, withAdd bool) []Item {
	subject, time, event := d.subject(row), d.cohort.Time[row], d.cohort.Event[row]
	made := func(kind string) func(string) Action {
		return func(time string) Action {
			return func(s *State, _ *Page) error {
				e, err := parseEdit(fmt.Sprintf("%s:%d%s", kind, subject, when(kind == "move" || kind == "add", ":"+time, "")))
				s.edits = slices.Concat(s.edits, []edit{e})
				return err
			}
		}
	}
	who := fmt.Sprintf("%s %d", when(d.cohort.Weight == nil, "subject", "row"), subject)
	now := "now " + when(event, d.words.noun, "censored") + " at " + plain(time)
	const safe = "The file is never changed, and u undoes it."
	var items []Item
	if d.shape == rightCensored {
		items = append(items, Item{Label: who + when(event, " were censored", " had the event"), Value: now, Help: safe, Do: made("flip")("")})
	}
	if d.shape == rightCensored || d.shape == competingRisks {
		items = append(items, Item{Label: who + " left at another time…", Value: now, Help: safe, Ask: &Prompt{Label: "New time", Help: capitalised(who) + " is " + now + ".", Then: made("move")}})
	}
	items = append(items, Item{Label: who + " were not there", Value: now, Help: safe, Do: made("remove")("")})
	if withAdd && d.shape == rightCensored {
		items = append(items, Item{Label: "there were one more subject…", Value: "otherwise like " + who, Help: safe, Ask: &Prompt{Label: "Time", Help: "Write 7 for an event, or 7+ for a censored time.", Then: made("add")}})
	}
	return items
}
