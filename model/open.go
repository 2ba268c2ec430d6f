package model

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/sahilm/fuzzy"

	"github.com/riskset/riskset/datasets"
)

// OpenMenu is the picker: the data files in the current folder, the built-ins and the lessons.
func OpenMenu(*job, *Page) (Menu, error) {
	menu := Menu{Title: "Open a dataset", Search: true, Browse: true}
	for _, path := range datasets.Files(".") {
		menu.Items = append(menu.Items, Item{
			Label: datasets.Clean(filepath.Base(path)), Value: "a file in this folder", Do: open(path),
			Help: "riskset reads the file and never changes it.",
		})
	}
	for _, b := range datasets.Builtins() {
		menu.Items = append(menu.Items, Item{
			Label: b.Name, Value: b.Description, Do: open(builtinPrefix + b.Name),
			Help: strings.TrimSuffix(b.Description, ".") + ". " + when(b.Unit == "", "", "Time is in "+b.Unit+". ") + "Source: " + strings.TrimSuffix(b.Credit, ".") + ".",
		})
	}
	menu.Items = append(menu.Items,
		Item{Label: "another file…", Value: "type its path", Ask: &Prompt{Label: "File", Help: "A path to CSV, Excel, Parquet, R, Stata, SPSS or SAS transport data.", Then: openPath}},
		typeDataItem(),
	)
	lessons, err := lessonItems()
	menu.Items = append(menu.Items, lessons...)
	return menu, err
}

// ExpandHome does for a typed path what a shell does for ~/.
func ExpandHome(path string) string {
	if rest, ok := strings.CutPrefix(path, "~/"); ok {
		if home, err := os.UserHomeDir(); err == nil {
			return filepath.Join(home, rest)
		}
	}
	return path
}

func openPath(path string) Action {
	if path = ExpandHome(strings.TrimSpace(path)); path == "" {
		return together()
	}
	return open(when(path == stdinName, "./-", path))
}

func typeDataItem() Item {
	return Item{Label: "type data…", Value: "a few times, such as 3 4+ 5.7+ 6.5", Ask: &Prompt{
		Label: "Times", Help: "A + marks a censored time: 3 4+ 5.7+ 6.5. For groups, write A: 3 4+ 5; B: 2 7+",
		Then: func(text string) Action { return open(typedPrefix + text) },
	}}
}

// suggestBuiltin is the error for a missing file whose name could have meant a built-in, or nil.
func suggestBuiltin(name string) error {
	if strings.ContainsAny(name, `./\`) {
		return nil
	}
	mend := "riskset datasets lists the built-ins"
	names := mapped(datasets.Builtins(), func(b datasets.Builtin) string { return b.Name })
	if matches := fuzzy.Find(name, names); len(matches) > 0 {
		mend = "did you mean " + matches[0].Str + "?"
	}
	return fmt.Errorf("%s: no such file or built-in dataset; %s", datasets.Clean(name), mend)
}

func datasetsCommand() *Command {
	return &Command{
		Name: "datasets", Summary: "List the built-in datasets, with their sources", NoData: true,
		Examples: []string{"riskset datasets", "riskset data lung --table rows --format csv"},
		screen:   dataScreen, build: buildDatasets,
	}
}

func buildDatasets(_ *job, r *Report) error {
	all := datasets.Builtins()
	table := &Table{Title: "Built-in datasets", Rows: len(all), Columns: []Column{
		textCol("name", "name", func(row int) string { return all[row].Name }),
		textCol("unit", "unit", func(row int) string { return all[row].Unit }),
		textCol("description", "description", func(row int) string { return all[row].Description }),
		textCol("source", "source", func(row int) string { return all[row].Credit }),
	}}
	r.headline = func() []string { return []string{counted(float64(len(all)), "built-in dataset")} }
	r.table("datasets", sure(func() *Table { return table }))
	r.tab("datasets", "Built-in datasets", func() (walk, error) {
		return walk{
			table: table, wide: true,
			choose: func(row int) Action { return open(builtinPrefix + all[row].Name) },
			explain: func(row int) Step {
				return Step{Title: all[row].Name, Lines: []Line{say("%s", all[row].Description), say("Source: %s", all[row].Credit), aside("Enter opens it.")}}
			},
		}, nil
	})
	return nil
}
