package model

import (
	"slices"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/riskset/riskset/datasets"
	"github.com/riskset/riskset/model/internal/lesson"
)

func TestGlossaryEntriesAreWholeAndShort(t *testing.T) {
	entries := glossary()
	if lines := strings.Count(glossaryText, "\n"); len(entries) != lines {
		t.Errorf("%d lines gave %d entries", lines, len(entries))
	}
	for _, entry := range entries {
		if utf8.RuneCountInString(entry.Label) > 32 || utf8.RuneCountInString(entry.Value) > 44 || utf8.RuneCountInString(entry.Help) > 300 {
			t.Errorf("%s is too long for 80 columns", entry.Label)
		}
		if !strings.HasSuffix(entry.Help, ".") || strings.Contains(entry.Help, " | ") {
			t.Errorf("%s: the explanation is %q", entry.Label, entry.Help)
		}
	}
}

// everyScreen is each command on each built-in, with the options that add tabs or columns.
func everyScreen(t *testing.T) (states []State) {
	lines := []string{
		"km tumour --dist weibull", "km tumour --after 4", "km simulated:n=20", "turnbull cosmesis --dist weibull", "compare veteran --group arm --strata cell",
		"fit hiv --terms age --versus 1", "fit leukaemia --terms ag --dist weibull,exponential", "fit lung10 --dist exponential --rate 0.01",
		"cox veteran --versus arm --strata prior", "cox heart --cluster id", "cox seven --baseline product",
		"rates veteran --terms arm --versus 1 --breaks 100", "rates veteran --terms arm --link identity",
	}
	for _, command := range commands {
		if command.NoData {
			states = append(states, State{command: command.Name})
			continue
		}
		for _, b := range datasets.Builtins() {
			lines = append(lines, command.Name+" "+b.Name)
		}
	}
	for _, line := range lines {
		state, err := (&script{number: 1}).state(lesson.View{Arguments: strings.Fields(line)})
		if err != nil {
			t.Fatalf("%s: %v", line, err)
		}
		states = append(states, state)
	}
	return states
}

func TestGlossaryExplainsEveryColumnOnEveryScreen(t *testing.T) {
	session, entries, seen := NewSession(SessionOptions{}), glossary(), map[string]bool{}
	for _, state := range everyScreen(t) {
		report, err := session.Report(t.Context(), state)
		if err != nil {
			continue // the method does not suit these data
		}
		for _, tab := range report.tabs {
			w, err := tab.open(0)
			if err != nil || w.table == nil {
				continue
			}
			// These tables go on with the data's own columns, terms or bands.
			own, isOpenEnded := map[string]int{"rows": 0, "covariance": 1, "records": 3}[tab.name]
			for _, column := range w.table.Columns[:when(isOpenEnded, own, len(w.table.Columns))] {
				if !seen[column.Head] && column.Head != "" && !slices.ContainsFunc(entries, func(e Item) bool { return explains(e, column.Head) }) {
					t.Errorf("%s --tab %s: the glossary lacks %q", report.Command, tab.name, column.Head)
				}
				seen[column.Head] = true
			}
		}
	}
	if len(seen) < 100 {
		t.Errorf("only %d column heads were met", len(seen))
	}
}

func TestGlossaryStartsWithTheColumnsOnShow(t *testing.T) {
	session, state := NewSession(SessionOptions{}), NewState("km", "tumour")
	menu, err := session.Menu(t.Context(), state, session.Page(t.Context(), state), GlossaryMenu)
	if err != nil || !explains(menu.Items[0], "time") || !slices.ContainsFunc(menu.Items[:4], func(e Item) bool { return explains(e, "risk") }) {
		t.Errorf("it starts %v, with error %v", menu.Items[:4], err)
	}
}
