package model

import (
	_ "embed"
	"slices"
	"strings"
)

// glossaryText has a line for each entry: the term, with its other names and column heads after
// commas; a few words on it; and its explanation, all separated by " | ".
//
//go:embed glossary.txt
var glossaryText string

// GlossaryMenu explains the terms and columns on the screens, starting with the columns on show.
func GlossaryMenu(_ *job, p *Page) (Menu, error) {
	var entries, onShow []Item
	for line := range strings.Lines(glossaryText) {
		if fields := strings.Split(strings.TrimSpace(line), " | "); len(fields) == 3 {
			entries = append(entries, Item{Label: fields[0], Value: fields[1], Help: fields[2]})
		}
	}
	slices.SortStableFunc(entries, func(a, b Item) int { return strings.Compare(strings.ToLower(a.Label), strings.ToLower(b.Label)) })
	if table := p.Table(); table != nil {
		for _, column := range table.Columns {
			if i := slices.IndexFunc(entries, func(entry Item) bool { return explains(entry, column.Head) }); i >= 0 {
				onShow = append(onShow, entries[i])
				entries = slices.Delete(entries, i, i+1)
			}
		}
	}
	return Menu{Title: "Glossary", Search: true, Items: append(onShow, entries...)}, nil
}

func explains(entry Item, head string) bool {
	return slices.Contains(strings.Split(entry.Label, ", "), head)
}
