package model

import (
	_ "embed"
	"slices"
	"strings"
)

// glossaryText has a line for each entry, in three fields between " | ": the term, with its other
// names and its column heads after commas; a few words on it; and its explanation.
//
//go:embed glossary.txt
var glossaryText string

func glossary() []Item {
	var entries []Item
	for line := range strings.Lines(glossaryText) {
		names, rest, _ := strings.Cut(strings.TrimSpace(line), " | ")
		if brief, explanation, ok := strings.Cut(rest, " | "); ok {
			entries = append(entries, Item{Label: names, Value: brief, Help: explanation})
		}
	}
	return entries
}

func explains(entry Item, head string) bool {
	return slices.Contains(strings.Split(entry.Label, ", "), head)
}

// GlossaryMenu explains the terms and columns on the screens. Those of the table on show come first.
func GlossaryMenu(_ *job, p *Page) (Menu, error) {
	var heads []string
	if table := p.Table(); table != nil {
		heads = mapped(table.Columns, func(c Column) string { return c.Head })
	}
	place := func(entry Item) int {
		column := slices.IndexFunc(heads, func(head string) bool { return explains(entry, head) })
		return when(column < 0, len(heads), column)
	}
	entries := glossary()
	slices.SortStableFunc(entries, func(a, b Item) int { return place(a) - place(b) })
	return Menu{Title: "Glossary", Search: true, Items: entries}, nil
}
