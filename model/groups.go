package model

import (
	"errors"
	"fmt"
	"slices"

	"github.com/riskset/riskset/datasets"
)

// GroupsMenu is the checklist of groups.
func GroupsMenu(j *job, p *Page) (Menu, error) {
	d := p.report.data
	if d == nil || !d.grouped() {
		return Menu{}, errors.New("there are no groups here; b groups by a column")
	}
	if !p.hidesGroups() {
		return Menu{}, errors.New("this screen uses every group; / filters rows")
	}
	menu := Menu{Title: "Groups", Checklist: true}
	for g, label := range d.groups {
		totals := d.totalsOf([]int{g})
		menu.Items = append(menu.Items, Item{
			Label: label, Checked: !slices.Contains(j.hidden, label), Colour: g + 1,
			Value: counted(totals.Subjects, "subject") + ", " + d.words.events(totals.Events),
			Do:    change(func(s *State) { s.hidden = toggled(s.hidden, label) }),
		})
	}
	return menu, nil
}

// mostPlainGroups is the number of values past which a numeric column is cut before it is grouped.
const mostPlainGroups = 10

// GroupByMenu lists the columns to group by.
func GroupByMenu(j *job, p *Page) (Menu, error) {
	columns, err := j.allColumns()
	if err != nil {
		return Menu{}, err
	}
	var settled datasets.Roles
	if d := p.report.data; d != nil {
		settled = d.cohort.Roles
	}
	menu := Menu{Title: "Group by", Items: []Item{{Label: "no groups", Do: groupBy("none"), Checked: len(settled.Group) == 0}}}
	for _, c := range columns {
		if role := roleOf(settled, c.Name); role != "" && role != "group" && role != "strata" {
			continue
		}
		item := Item{Label: c.Name, Value: c.brief, Checked: slices.Equal(settled.Group, []string{c.Name})}
		if c.Kind == datasets.Number && c.summary.Distinct > mostPlainGroups {
			item.Open = cutMenu(c)
		} else {
			item.Do = groupBy(c.Name)
		}
		menu.Items = append(menu.Items, item)
	}
	if len(menu.Items) == 1 && len(settled.Group) == 0 {
		return Menu{}, errors.New("these data have no other column to group by")
	}
	menu.Items = append(menu.Items, Item{Label: "several columns…", Ask: &Prompt{
		Label: "Group by", Initial: groupSetting.get(j.State), Help: "Column names between commas.",
		Then: func(text string) Action { return together(groupBy("none"), groupSetting.to(text)) },
	}})
	return menu, nil
}

func groupBy(column string) Action {
	return change(func(s *State) {
		s.roles.Group, s.hidden, s.part, s.view.cursor = []string{column}, nil, "", 0
	})
}

func cutMenu(c summarisedColumn) Opener {
	return func(*job, *Page) (Menu, error) {
		return Menu{Title: "Group by " + c.Name, Items: []Item{
			{Label: "at its median", Value: plain(c.summary.Median), Do: groupBy(c.Name + "@median")},
			{Label: "at its quartiles", Do: groupBy(c.Name + "@quartiles")},
			{Label: "at cut points…", Ask: &Prompt{
				Label: "Cut " + c.Name + " at", Help: fmt.Sprintf("Numbers between commas; %s runs from %s.", c.Name, c.brief),
				Then: func(text string) Action { return groupBy(c.Name + "@" + cutSeparators.ReplaceAllString(text, "/")) },
			}},
			{Label: "a group for each value", Do: groupBy(c.Name)},
		}}, nil
	}
}
