package model

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/riskset/riskset/model/internal/arithmetic"
	"github.com/riskset/riskset/model/internal/lesson"
)

// A filledPage is a page of a lesson with its figures put in. They come from the page's own
// views, so they stay true to the text however the learner explores.
type filledPage struct {
	view       openView
	paragraphs []string
	question   string
	numeric    bool
	options    []filledOption
}

type filledOption struct {
	text, response string
	value          float64
	right          bool
}

func (p *filledPage) rightOption() int {
	return slices.IndexFunc(p.options, func(o filledOption) bool { return o.right })
}

type openView struct {
	*Page
	state State
}

// A filler works out one page. It keeps the first error, and opens each view once.
type filler struct {
	job    *job
	script *script
	page   lesson.Page
	views  map[string]openView
	err    error
}

func (j *job) fill(l *script, index int) (*filledPage, error) {
	return remember(&l.filled, index, func() (*filledPage, error) {
		f := filler{job: j, script: l, page: l.Pages[index], views: map[string]openView{}}
		p := &filledPage{}
		p.view, f.err = f.view("")
		for _, other := range f.page.Others {
			if other.Line > f.page.Line && f.err == nil {
				_, f.err = f.view(other.Name)
			}
		}
		p.paragraphs = mapped(f.page.Paragraphs, f.text)
		if q := f.page.Question; q != nil {
			p.question, p.numeric = f.text(q.Text), q.Numeric
			p.options = mapped(q.Options, f.option)
		}
		return p, l.fault(f.err)
	})
}

// fillAll finds any fault in a lesson.
func (j *job) fillAll(l *script) (pages []*filledPage, err error) {
	pages = make([]*filledPage, len(l.Pages))
	for i := range pages {
		if pages[i], err = j.fill(l, i); err != nil {
			return nil, err
		}
	}
	return pages, nil
}

func (f *filler) view(name string) (openView, error) {
	if view, ok := f.views[name]; ok {
		return view, nil
	}
	views := append([]lesson.View{f.page.View}, f.page.Others...)
	i := slices.IndexFunc(views, func(v lesson.View) bool { return v.Name == name })
	if i < 0 {
		return openView{}, fmt.Errorf("no view is named %s; name one with a line such as: $%[1]s riskset km dogs", name)
	}
	state, err := f.script.state(views[i])
	if err != nil {
		return openView{}, err
	}
	page, err := f.job.exactPage(state)
	if err != nil {
		return openView{}, lesson.At(views[i].Line, err)
	}
	f.views[name] = openView{page, state}
	return f.views[name], nil
}

// exactPage refuses a state that the explorer would show only by falling back on something else.
func (j *job) exactPage(state State) (*Page, error) {
	report, err := j.session.Report(j.ctx, state)
	if err != nil {
		return nil, err
	}
	pages, err := report.Pages(false)
	if err != nil {
		return nil, err
	}
	switch p := pages[0]; {
	case state.tab == "" && p.Tab > 0:
		return nil, fmt.Errorf("--chart %s: add --tab %s, which has that chart", state.chart, report.tabs[p.Tab].name)
	case state.view.cursor >= max(1, p.Rows()):
		return nil, fmt.Errorf("--step %d: the table has only %s", state.view.cursor+1, counted(float64(p.Rows()), "row"))
	}
	return pages[0], nil
}

func (f *filler) option(o lesson.Option) filledOption {
	filled := filledOption{text: f.text(o.Text), response: f.text(o.Response), right: o.Right}
	if f.page.Question.Numeric {
		filled.value = f.number(o.Text[0].Figure)
	}
	return filled
}

func (f *filler) text(text lesson.Text) string { return joinPieces(text, f.written) }

func joinPieces(text lesson.Text, write func(*lesson.Figure) string) string {
	return strings.Join(mapped(text, func(piece lesson.Piece) string {
		if piece.Figure == nil {
			return piece.Words
		}
		return write(piece.Figure)
	}), "")
}

func (f *filler) fail(figure *lesson.Figure, err error) {
	f.err = cmp.Or(f.err, lesson.At(figure.Line, err))
}

var errUndefinedFigure = errors.New("the data do not define this figure")

func (f *filler) written(figure *lesson.Figure) string {
	switch format := figure.Format; {
	case format != nil && format.Percent:
		return fixed(100*f.number(figure), format.Decimals) + "%"
	case format != nil:
		return fixed(f.number(figure), format.Decimals)
	case figure.Sum != nil:
		x := f.number(figure)
		return when(x == math.Trunc(x), count(x), num(x))
	}
	table, column, row, err := f.cell(figure)
	if err != nil {
		f.fail(figure, err)
		return ""
	}
	text := strings.TrimSpace(table.Formatter(column)(row))
	if c := table.Columns[column]; c.kind == timeColumn && strings.Contains(text, ".") && !strings.ContainsAny(text, "e ") {
		text = strings.TrimSuffix(strings.TrimRight(text, "0"), ".") // the zeros only lined the column up
	}
	if text == dash || text == "" {
		f.fail(figure, errUndefinedFigure)
	}
	return text
}

func (f *filler) number(figure *lesson.Figure) float64 {
	if figure.Sum != nil {
		answer, err := arithmetic.Parse(joinPieces(figure.Sum, func(term *lesson.Figure) string {
			return "(" + strconv.FormatFloat(f.number(term), 'g', 12, 64) + ")"
		}))
		if err != nil {
			f.fail(figure, errors.New("this sum cannot be worked out; use up to ten numbers and figures, with + - * / and brackets"))
		}
		return answer.Value
	}
	table, column, row, err := f.cell(figure)
	switch {
	case err != nil:
	case table.Columns[column].Number == nil:
		err = fmt.Errorf("the column %s holds words, and a number is needed here", figure.Column)
	case math.IsNaN(table.Columns[column].Number(row)):
		err = errUndefinedFigure
	default:
		return table.Columns[column].Number(row)
	}
	f.fail(figure, err)
	return 0
}

func (f *filler) cell(figure *lesson.Figure) (table *Table, column, row int, err error) {
	view, err := f.view(figure.View)
	if err == nil {
		table, err = view.table(figure.Table)
	}
	if err == nil {
		column, err = table.find(figure.Column)
	}
	if err != nil {
		return nil, 0, 0, err
	}
	if figure.Table == "" && figure.Picks == nil && figure.Nth == 0 && table.Rows > 0 {
		return table, column, view.Cursor(view.state), nil
	}
	row, err = table.pick(figure.Picks, figure.Nth)
	return table, column, row, err
}

// table finds a table that --table prints or, with no name, the one on show.
func (v openView) table(name string) (*Table, error) {
	if name == "" && v.Table() != nil {
		return v.Table(), nil
	}
	if names := v.report.tableNames(); !slices.Contains(names, name) {
		return nil, fmt.Errorf("this view has no table %q; choose %s", name, wordList(names, "or"))
	}
	tables, err := v.report.Tables(name)
	if err != nil {
		return nil, err
	}
	return tables[0], nil
}

func (t *Table) find(name string) (int, error) {
	if column := t.index(name); column >= 0 {
		return column, nil
	}
	names := mapped(t.Columns, func(c Column) string { return c.Name })
	return 0, fmt.Errorf("the table has no column %q; choose %s", name, wordList(names, "or"))
}

// pick finds the one row that is meant.
func (t *Table) pick(picks []lesson.Pick, nth int) (int, error) {
	rows := make([]int, t.Rows)
	for row := range rows {
		rows[row] = row
	}
	for _, pick := range picks {
		column, err := t.find(pick.Column)
		if err != nil {
			return 0, err
		}
		if rows = slices.DeleteFunc(rows, func(row int) bool { return !t.Columns[column].holds(row, pick.Value) }); len(rows) == 0 {
			return 0, fmt.Errorf("no row has %s=%s", pick.Column, pick.Value)
		}
	}
	switch {
	case len(rows) == 0 || nth > len(rows):
		return 0, fmt.Errorf("there is no such row among the %d", len(rows))
	case nth == lesson.Last:
		return rows[len(rows)-1], nil
	case nth == 0 && len(rows) > 1:
		return 0, fmt.Errorf("%d rows fit; pick one with COLUMN=VALUE, #3 or #last", len(rows))
	}
	return rows[max(0, nth-1)], nil
}

func (c Column) holds(row int, value string) bool {
	if c.Text != nil {
		return c.Text(row) == value || c.shown != nil && c.shown(row) == value
	}
	x, err := strconv.ParseFloat(value, 64)
	return err == nil && tidy(c.Number(row)) == tidy(x)
}
