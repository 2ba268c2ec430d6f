package model

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
)

// A Handout is a whole lesson, to be printed.
type Handout struct {
	Title, About string
	Pages        []HandoutPage
}

// A HandoutPage has a chart, table and step only where they differ from the page before.
type HandoutPage struct {
	Number     int
	Title      string
	Paragraphs []string
	Chart      *Chart
	Table      *Table
	Step       Step
	// Question is followed by its Choices, if it has any, each with its letter.
	Question, Answer string
	Choices          []string
}

func learnCommand() *Command {
	return &Command{
		Name: "learn", Summary: "Lessons that drive the real screens, or print as handouts", NoData: true, Argument: "NUMBER|FILE",
		Examples: []string{"riskset learn", "riskset learn 4 -i", "riskset learn 4 --format md", "riskset learn my-lesson.txt --page 3 -i"},
		Settings: []*Setting{
			Setting{Name: "page", Title: "Start at page", Value: "N", Help: "the page on which a lesson opens, or the only one to print"}.
				number(wholeBetween(1, math.MaxInt16), func(s *State) *float64 { return &s.lesson.start }),
		},
		screen: learnScreen, build: buildLearn,
	}
}

// lessonNumbers is for completion, which has no way to report an error.
func lessonNumbers() []string {
	all, _ := builtinLessons()
	return mapped(all, func(l *script) string { return l.name })
}

// lessonItems are the lessons' lines in the picker.
func lessonItems() ([]Item, error) {
	all, err := builtinLessons()
	return mapped(all, func(l *script) Item {
		return Item{Label: "lesson " + l.name, Value: l.Title, Help: l.About, Do: l.open}
	}), err
}

func buildLearn(j *job, r *Report) error {
	all, err := builtinLessons()
	if err != nil {
		return err
	}
	table := &Table{Title: "Lessons: riskset learn 1 -i opens the first", Rows: len(all), Columns: []Column{
		numberCol("lesson", "lesson", countColumn, func(row int) float64 { return float64(all[row].number) }),
		textCol("title", "title", func(row int) string { return all[row].Title }),
		numberCol("pages", "pages", countColumn, func(row int) float64 { return float64(len(all[row].Pages)) }),
	}}
	r.headline = func() []string {
		return []string{counted(float64(len(all)), "lesson"), "survival analysis, from means and p-values on"}
	}
	r.tab("lessons", "Lessons", func() (walk, error) {
		return walk{
			table: table, wide: true,
			choose: func(row int) Action { return all[row].open },
			explain: func(row int) Step {
				return Step{Noun: "Lesson", Title: all[row].Title, Lines: []Line{say("%s", all[row].About), aside("Enter opens it. It uses %s.", all[row].dataUsed())}}
			},
		}, nil
	})
	if j.lesson.name != "" {
		return j.printLesson(r)
	}
	r.table("lessons", sure(func() *Table { return table }))
	return nil
}

// dataUsed names the built-ins that a lesson shows, or the Lab.
func (l *script) dataUsed() string {
	var names []string
	for _, page := range l.Pages {
		state, _ := l.state(page.View) // a faulty view is reported when its page is opened
		name, isBuiltin := strings.CutPrefix(state.source.name, builtinPrefix)
		if isBuiltin && !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	return cmp.Or(wordList(names, "and"), "the Lab")
}

// printLesson makes a report of one lesson: a handout to read, and a table of its pages.
func (j *job) printLesson(r *Report) error {
	l, err := findLesson(j.lesson.name)
	if err != nil {
		return err
	}
	first, err := l.firstPage(j.State)
	if err != nil {
		return err
	}
	pages, err := j.fillAll(l)
	if err != nil {
		return err
	}
	h := &Handout{
		Title: when(l.number > 0, "Lesson "+l.name+": ", "") + l.Title,
		About: strings.TrimSpace(l.About + " Any keys that it names work on screen: add -i to the command."),
	}
	var before openView
	for i, page := range pages {
		if j.lesson.start == 0 || i == first {
			h.Pages = append(h.Pages, page.printed(i+1, l.Pages[i].Title, before))
			before = page.view
		}
	}
	r.headline = func() []string { return []string{h.Title} }
	r.handout = func() (*Handout, error) { return h, nil }
	r.table("pages", sure(h.table))
	return nil
}

func (p *filledPage) printed(number int, title string, before openView) HandoutPage {
	page := HandoutPage{Number: number, Title: title, Paragraphs: p.paragraphs, Question: p.question}
	for i, option := range p.options {
		if !p.numeric {
			option.text = fmt.Sprintf("(%c) %s", 'a'+i%26, option.text)
			page.Choices = append(page.Choices, option.text)
		}
		if option.right {
			page.Answer = strings.TrimSuffix(option.text, ".") + ". " + option.response
		}
	}
	now, then := p.view.state, before.state
	samePage := before.Page != nil && now.SamePage(then)
	if charts := p.view.Charts(now); len(charts) > 0 && (!samePage || now.view.zoom != then.view.zoom) {
		page.Chart = &charts[0]
	}
	then.chart, then.band = now.chart, now.band
	sameTable := before.Page != nil && now.SamePage(then)
	if !sameTable {
		page.Table = p.view.Table()
	}
	// The step would give the answer away.
	if p.question == "" && (!sameTable || now.view.cursor != then.view.cursor) {
		page.Step = p.view.Step(p.view.Cursor(now))
	}
	return page
}

func (h *Handout) table() *Table {
	text := func(name string, of func(HandoutPage) []string) Column {
		return textCol(name, name, func(row int) string { return strings.Join(of(h.Pages[row]), "\n") })
	}
	return &Table{Title: h.Title, Rows: len(h.Pages), Columns: []Column{
		numberCol("page", "page", countColumn, func(row int) float64 { return float64(h.Pages[row].Number) }),
		textCol("title", "title", func(row int) string { return h.Pages[row].Title }),
		text("text", func(p HandoutPage) []string { return p.Paragraphs }),
		textCol("question", "question", func(row int) string { return h.Pages[row].Question }),
		text("choices", func(p HandoutPage) []string { return p.Choices }),
		textCol("answer", "answer", func(row int) string { return h.Pages[row].Answer }),
	}}
}
