package model

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/riskset/riskset/datasets"
)

// A summarisedColumn is a column with what a list shows of it.
type summarisedColumn struct {
	*datasets.Column
	summary datasets.Summary
	// brief is its range, or its first levels.
	brief string
}

// allColumns reads every column of the data, which may be slow.
func (j *job) allColumns() ([]summarisedColumn, error) {
	frame, err := j.frame()
	if err != nil {
		return nil, err
	}
	type columnsOf source
	return remember(&j.session.results, columnsOf(j.source), func() ([]summarisedColumn, error) {
		columns, err := frame.Columns(j.ctx, frame.Names()...)
		return inParallel(columns, summarise), err
	})
}

func summarise(c *datasets.Column) summarisedColumn {
	s := summarisedColumn{Column: c, summary: c.Summary()}
	switch {
	case s.summary.Distinct == 0:
		s.brief = "empty"
	case c.Kind == datasets.Date:
		s.brief = date(s.summary.Min) + " to " + date(s.summary.Max)
	case c.Kind == datasets.Number && s.summary.Distinct > 4:
		s.brief = plain(s.summary.Min) + " to " + plain(s.summary.Max)
	default:
		levels := c.AsFactor().Levels
		s.brief = strings.Join(levels[:min(len(levels), 4)], ", ")
		if len(levels) > 4 {
			s.brief += fmt.Sprintf(" and %s more", count(float64(len(levels)-4)))
		}
	}
	return s
}

func date(days float64) string {
	return time.Unix(int64(days*24*60*60), 0).UTC().Format(time.DateOnly)
}

var cutSeparators = regexp.MustCompile(`[,; ]+`)

// roleOf names the flag under which a column is in use, or is empty.
func roleOf(roles datasets.Roles, name string) string {
	for _, setting := range dataSettings {
		if !setting.NamesColumns {
			continue
		}
		value := setting.get(State{roles: roles})
		names, _ := splitList(value)
		if value == name || slices.ContainsFunc(names, func(n string) bool { return n == name || strings.HasPrefix(n, name+"@") }) {
			return setting.Name
		}
	}
	return ""
}

// RolesMenu lists what the columns mean, and how the file is read.
func RolesMenu(j *job, p *Page) (Menu, error) {
	if _, err := j.frame(); err != nil && !p.Unreadable() {
		return Menu{}, err
	}
	settled := j.State
	if d := p.report.data; d != nil {
		settled.roles = d.cohort.Roles
	}
	menu := Menu{Title: "Roles", Stays: true}
	for _, setting := range dataSettings {
		item := setting.item(j.State)
		if setting.get(j.State) == "" {
			item.Value = setting.item(settled).Value
		}
		menu.Items = append(menu.Items, item)
	}
	return menu, nil
}

// columnMenu lists the columns that a setting can name.
func (o *Setting) columnMenu(j *job, _ *Page) (Menu, error) {
	columns, err := j.allColumns()
	if err != nil {
		return Menu{}, err
	}
	choose := func(label, value, brief string) Item {
		item := Item{Label: label, Value: brief, Checked: o.get(j.State) == value}
		if slices.Contains(dataSettings, o) && o != groupSetting && o != strataSetting {
			item.Open = o.confirmation(label, value)
		} else {
			item.Do = o.assign(value)
		}
		return item
	}
	menu := Menu{Title: o.Title, Items: []Item{choose("the default", "", "")}}
	if slices.Contains([]string{"event", "entry", "group", "strata", "weights", "cluster"}, o.Name) {
		menu.Items = append(menu.Items, choose("none", "none", when(o.Name == "event", "every row is an event", "")))
	}
	several := strings.Contains(o.Value, ",")
	for _, c := range columns {
		menu.Items = append(menu.Items, choose(c.Name, when(several, joinList([]string{c.Name}), c.Name), c.brief))
	}
	if several {
		menu.Items = append(menu.Items, Item{Label: "several columns…", Ask: &Prompt{Label: o.Title, Initial: o.get(j.State), Help: "Column names between commas.", Then: o.assign}})
	}
	return menu, nil
}

// assign gives a column its role, and clears the roles that it takes the place of.
func (o *Setting) assign(value string) Action {
	return together(change(func(s *State) {
		r := &s.roles
		switch o.Name {
		case "event", "censored":
			r.Event, r.Censored, r.EventValues, r.CensorValue, r.Left, r.Right = "", "", nil, "", "", ""
		case "time":
			r.Left, r.Right, r.From, r.To = "", "", "", ""
		case "left", "right":
			r.Time, r.Event, r.Censored, r.From, r.To = nil, "", "", "", ""
		case "from", "to":
			r.Time, r.Left, r.Right = nil, "", ""
		case "group":
			s.hidden = nil
		}
	}), o.to(value))
}

// confirmation shows what a role would make of the data before it is accepted.
func (o *Setting) confirmation(label, value string) Opener {
	return func(j *job, p *Page) (Menu, error) {
		trial := *j
		var err error
		if trial.State, err = j.Apply(o.assign(value), p); err != nil {
			return Menu{}, err
		}
		accept := Item{Label: "Accept", Do: o.assign(value)}
		if d, err := trial.data(nil); err == nil {
			accept.Value = d.census(d.totals)
			accept.Help = cmp.Or(strings.Join(mapped(d.cohort.Notes, func(n datasets.Note) string { return n.Text }), " "), "No rows are dropped.")
		} else {
			accept.Label, accept.Value, accept.Help = "Accept, and settle the rest", "not usable yet", Sentence(err.Error())
			accept.Do = together(accept.Do, ShowScreen(dataScreen))
		}
		return Menu{Title: o.Title + " = " + label, Items: []Item{accept, {Label: "Leave it as it is", Do: together()}}}, nil
	}
}
