package model

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/riskset/riskset/datasets"
)

func dataCommand() *Command {
	return &Command{
		Name: "data", Summary: "What was read: columns, roles, and rows used and dropped",
		Examples: []string{"riskset data trial.dta", "riskset data lung10 --tab follow-up --chart calendar"},
		screen:   dataScreen, build: buildData,
	}
}

const rowsTab = "rows"

// An inventory is the Data screen. It works even when the roles do not, since it is where they are mended.
type inventory struct {
	*job
	frame *datasets.Frame
	// d is nil when the roles give no data, and trouble then says why.
	d       *dataset
	trouble error
}

func buildData(j *job, r *Report) error {
	frame, err := j.frame()
	if err != nil {
		return err
	}
	v := &inventory{job: j, frame: frame}
	if v.d, v.trouble = j.data(nil); j.ctx.Err() != nil {
		return j.ctx.Err()
	}
	size := counted(float64(frame.Rows()), "row") + ", " + counted(float64(len(frame.Names())), "column")
	table, format := tableAndFormat(frame)
	if v.trouble != nil {
		v.d = nil
		r.note("roles_unsettled", Sentence(v.trouble.Error()))
		r.headline = func() []string { return slices.Concat([]string{j.source.title()}, table, []string{size, format}) }
	} else {
		r.describe(v.d)
		r.headline = func() []string { return slices.Concat(table, []string{size, v.d.census(v.d.totals), format}) }
	}
	r.rCode = v.rCode
	r.table("columns", v.columnTable)
	r.tab("columns", "Columns", v.columnsWalk)
	if v.d != nil {
		r.table("counts", sure(func() *Table { return countTable(v.counts()) }))
		if v.d.shape != groupedCounts && v.d.shape != matchedSets {
			r.tab(followUpTab, "Follow-up", func() (walk, error) { return v.d.followUpWalk(), nil })
			r.stepsTab = followUpTab
		}
		r.tab("counts", "Rows used", v.countsWalk)
	}
	r.tableOnRequest("rows", v.rowTable)
	r.tab(rowsTab, "Rows", v.rowsWalk)
	return nil
}

// tableAndFormat takes the name of a sheet or an object out of the format, to stand where a narrow window keeps it.
func tableAndFormat(frame *datasets.Frame) (table []string, format string) {
	contents := frame.Contents()
	name := contents.Noun + " " + contents.Chosen
	if len(contents.Names) < 2 {
		return nil, frame.Format()
	}
	return []string{name}, strings.Replace(frame.Format(), ", "+name, "", 1)
}

func (v *inventory) settledRoles() datasets.Roles {
	if v.d == nil {
		return v.roles
	}
	return v.d.cohort.Roles
}

func (v *inventory) columnTable() (*Table, error) {
	columns, err := v.allColumns()
	return &Table{Name: "columns", Title: "Columns", Rows: len(columns), Columns: []Column{
		textCol("name", "column", func(row int) string { return columns[row].Name }),
		textCol("role", "role", func(row int) string { return roleOf(v.settledRoles(), columns[row].Name) }),
		textCol("type", "type", func(row int) string {
			return []string{datasets.Number: "number", datasets.Text: "text", datasets.Date: "date"}[columns[row].Kind]
		}),
		numberCol("missing", "missing", countColumn, func(row int) float64 { return float64(columns[row].summary.Missing) }),
		textCol("summary", "values", func(row int) string { return columns[row].brief }),
	}}, err
}

func (v *inventory) columnsWalk() (walk, error) {
	table, err := v.columnTable()
	if err != nil {
		return walk{}, err
	}
	columns, _ := v.allColumns()
	w := walk{table: table, wide: true, explain: func(row int) Step {
		c := columns[row]
		step := Step{Title: facts(c.Name, c.Label)}
		if role := roleOf(v.settledRoles(), c.Name); role != "" {
			step.add(say("%s", v.readRole(role)))
		} else {
			step.add(say("It has no role. b groups by a column, and m puts one in a model."))
		}
		var question *datasets.Question
		switch {
		case errors.As(v.trouble, &question):
			step.add(result("%s Press 2 to answer, or r to set the roles.", question.Prompt))
		case v.trouble != nil:
			step.add(result("%s", Sentence(v.trouble.Error())), say("r changes the roles."))
		default:
			step.add(aside("Read as %s. r changes that.", strings.Join(v.d.cohort.Taken, "; ")))
		}
		if c.Kind == datasets.Number && c.summary.Distinct > 4 {
			step.add(aside("Its median is %s.", plain(c.summary.Median)))
		}
		return step
	}}
	// A short list leaves room for a look at the subjects.
	if v.d != nil && len(columns) <= 5 && v.d.shape != groupedCounts && v.d.shape != matchedSets {
		for _, source := range v.d.followUpCharts() {
			w.charts = append(w.charts, chartSource{source.name, func() (drawing, error) {
				draw, err := source.load()
				return func(int) Chart { return draw(-1) }, err
			}})
		}
	}
	return w, nil
}

func (v *inventory) readRole(role string) string {
	switch {
	case role == "time":
		return "It gives the time at which each row's follow-up ends."
	case (role == "event" || role == "censored") && v.d != nil:
		return fmt.Sprintf("It tells how follow-up ends: %s.", v.d.census(v.d.totals))
	case role == "group":
		return "It divides the subjects into groups."
	}
	return Sentence(findSetting("data", role).Help)
}

type rowCount struct {
	what string
	rows float64
	why  string
	// reason is set for dropped rows.
	reason string
}

func (v *inventory) counts() []rowCount {
	d := v.d
	counts := []rowCount{{"read", float64(v.frame.Rows()), "Every row of data in the file, without its header.", ""}}
	for _, dropped := range d.cohort.Dropped {
		counts = append(counts, rowCount{"dropped: " + dropped.Reason, float64(dropped.Rows), "These rows take no part in any analysis.", dropped.Reason})
	}
	if d.shape != groupedCounts {
		counts = append(counts, rowCount{"used", float64(d.sample.Len()), "A model may drop more, where one of its terms is missing.", ""})
	}
	return append(counts,
		rowCount{d.words.nouns, d.totals.Events, "If this looks like the censored count, the status is read backwards: r mends it.", ""},
		rowCount{"censored", d.totals.Subjects - d.totals.Events, "Their event had not come when follow-up ended.", ""})
}

func countTable(counts []rowCount) *Table {
	return &Table{Name: "counts", Title: "Rows read, dropped and used", Rows: len(counts), Columns: []Column{
		textCol("what", "rows", func(row int) string { return counts[row].what }),
		numberCol("count", "count", countColumn, func(row int) float64 { return counts[row].rows }),
	}}
}

// asRead is the data before any what-if.
func (v *inventory) asRead() *dataset { return cmp.Or(v.d.original, v.d) }

// firstDropped finds the first few rows that were left out for a reason.
func (v *inventory) firstDropped(c rowCount) (rows []int) {
	const few = 5
	cohort := v.asRead().cohort
	for row := 0; c.reason != "" && row < v.frame.Rows() && len(rows) < min(few, int(c.rows)); row++ {
		if cohort.Reason(row) == c.reason {
			rows = append(rows, row)
		}
	}
	return rows
}

// places is "lines 4, 9 and 3 more".
func (v *inventory) places(first []int, all float64) string {
	var noun string
	numbers := mapped(first, func(row int) (number string) {
		noun, number, _ = strings.Cut(v.frame.Where(row), " ")
		return number
	})
	if rest := all - float64(len(first)); rest > 0 {
		numbers = append(numbers, count(rest)+" more")
	}
	return noun + when(all > 1, "s ", " ") + wordList(numbers, "and")
}

func (v *inventory) countsWalk() (walk, error) {
	counts := v.counts()
	steps, jumps := make([]Step, len(counts)), make([]Action, len(counts))
	for i, c := range counts {
		steps[i] = Step{Title: c.what, Lines: []Line{say("%s", c.why)}}
		if first := v.firstDropped(c); len(first) > 0 {
			steps[i].add(say("See %s. Enter goes %s.", v.places(first, c.rows), when(c.rows > 1, "to the first", "there")))
			jumps[i] = showRow(first[0])
		}
		for _, note := range v.d.cohort.Notes {
			if note.Code != "rows_dropped" { // the table itself says it
				steps[i].add(aside("%s", note.Text))
			}
		}
	}
	return walk{
		table: countTable(counts), wide: true,
		explain: func(row int) Step { return steps[row] }, choose: func(row int) Action { return jumps[row] },
	}, nil
}

func (v *inventory) rowTable() (*Table, error) {
	columns, err := v.allColumns()
	table := &Table{Name: "rows", Title: "The rows as read", Rows: v.frame.Rows()}
	for _, c := range columns {
		if c.Kind == datasets.Number {
			column := sliceCol(c.Name, c.Name, timeColumn, c.Values)
			column.shown = func(row int) string { return when(math.IsNaN(c.Values[row]), dash, c.Cell(row)) }
			table.Columns = append(table.Columns, column)
		} else {
			table.Columns = append(table.Columns, textCol(c.Name, c.Name, c.Cell))
		}
	}
	return table, err
}

func (v *inventory) rowsWalk() (walk, error) {
	table, err := v.rowTable()
	return walk{table: table, wide: true, explain: func(row int) Step {
		step := Step{Title: v.frame.Where(row)}
		if v.d == nil {
			step.add(say("%s", Sentence(v.trouble.Error())))
			if v.source.inFile() {
				step.add(aside("Once the file is corrected, the palette (:) can read it again."))
			}
			return step
		}
		d := v.asRead()
		if reason := d.cohort.Reason(row); reason != "" {
			step.add(say("This row is left out, as one %s.", reason))
		} else if i, used := slices.BinarySearch(d.cohort.Row, int32(row)); used && d.shape != groupedCounts && d.shape != matchedSets {
			step.add(say("%s", d.story(int32(i))))
		}
		step.add(aside("%s", fmt.Sprintf("h and l scroll through the %s.", counted(float64(len(table.Columns)), "column"))))
		return step
	}}, err
}
