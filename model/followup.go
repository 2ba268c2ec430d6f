package model

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/riskset/riskset/stats"
)

const followUpTab = "follow-up"

// interval gives the ends of (left, right] for a row of the cohort.
func (d *dataset) interval(row int32) (left, right float64) {
	return (&stats.Sample{Data: stats.Data{Time: d.cohort.Time, Event: d.cohort.Event, Right: d.cohort.Right}}).Interval(int(row))
}

func (d *dataset) entry(row int32) float64 {
	if d.cohort.Entry == nil {
		return 0
	}
	return d.cohort.Entry[row]
}

func (d *dataset) outcome(row int32) string {
	switch left, right := d.interval(row); {
	case math.IsInf(right, 1):
		return "censored"
	case left < right:
		return when(left == 0, "before", "within")
	case d.cohort.Cause.Codes != nil:
		return d.cohort.Cause.Levels[d.cohort.Cause.Codes[row]]
	}
	return d.words.noun
}

// story tells what is known of one subject.
func (d *dataset) story(row int32) string {
	left, right := d.interval(row)
	start := when(d.entry(row) > 0, "Enters late, at "+plain(d.entry(row))+". ", "")
	if weight := d.cohort.Weight; weight != nil && weight[row] != 1 {
		start += "Stands for " + count(weight[row]) + " subjects. "
	}
	switch {
	case math.IsInf(right, 1):
		return fmt.Sprintf("%sCensored at %s: the %s, if it comes, comes later.", start, d.words.time(left), d.words.noun)
	case left == right:
		return fmt.Sprintf("%sFollow-up ends in %s at %s.", start, d.outcome(row), d.words.time(left))
	case left == 0:
		return fmt.Sprintf("%sLeft-censored: the %s came at or before %s.", start, d.words.noun, d.words.time(right))
	}
	return fmt.Sprintf("%sThe %s came after %s and by %s.", start, d.words.noun, plain(left), d.words.time(right))
}

func (d *dataset) followUpWalk() walk {
	c := d.cohort
	risk := recall(&d.memo, "pooled", d.sample.RiskTable)
	table := &Table{Name: "followup", Title: "Each subject's follow-up", Rows: len(c.Row), Columns: []Column{
		numberCol("subject", "subject", countColumn, func(row int) float64 { return float64(d.subject(int32(row))) }),
	}}
	if c.Entry != nil {
		table.Columns = append(table.Columns, sliceCol("entry", "entry", timeColumn, c.Entry))
	}
	if c.Right != nil {
		table.Columns = append(table.Columns, intervalCols(func(row int) (float64, float64) { return d.interval(int32(row)) })...)
	} else {
		table.Columns = append(table.Columns, sliceCol("time", "time", timeColumn, c.Time))
	}
	table.Columns = append(table.Columns, textCol("outcome", "outcome", func(row int) string { return d.outcome(int32(row)) }))
	if d.grouped() {
		table.Columns = append(table.Columns, textCol("group", "group", func(row int) string { return d.groups[c.Group.Codes[row]] }))
	}
	if c.Right == nil {
		table.Columns = append(table.Columns, numberCol("n_risk", "risk", countColumn, func(row int) float64 { return risk.AtRiskAt(c.Time[row]) }))
	}
	return walk{
		predicts: when(c.Right == nil, "n_risk", ""), given: []string{"entry", "time", "outcome", "group"},
		ask: func(row int) string { return "How many lines reach " + d.words.time(c.Time[row]) + "?" },
		mistakes: func(row int) []mistake {
			return []mistake{{risk.AtRiskAt(c.Time[row]) - 1, "A subject is still at risk at its own time."}}
		},
		table: table, charts: d.followUpCharts(), subjects: func(row int) []int32 { return []int32{int32(row)} },
		explain: func(row int) Step {
			step := Step{Title: "subject " + strconv.Itoa(d.subject(int32(row))), Lines: []Line{say("%s", d.story(int32(row)))}}
			if c.Right == nil {
				step.add(result("%s at %s", atRisk(risk.AtRiskAt(c.Time[row])), d.words.time(c.Time[row])), aside("They are those whose line reaches that time."))
			}
			if c.Start != nil && !math.IsNaN(c.Start[row]) {
				step.add(aside("It began %s. v switches between study and calendar time.", when(c.StartIsDate, "on "+date(c.Start[row]), "at "+plain(c.Start[row]))))
			}
			return step
		},
	}
}

// A clock places a subject's times on a chart.
type clock struct {
	name, title string
	axis        Axis
	place       func(row int32, t float64) float64
	// shared marks the scale on which risk sets are formed.
	shared bool
}

var daysInUnit = map[string]float64{"weeks": 7, "months": 365.25 / 12, "years": 365.25}

func (d *dataset) followUpCharts() []chartSource {
	c := d.cohort
	axis := d.words.timeAxis(0)
	clocks := []clock{{"study", when(c.Entry == nil, "Follow-up in study time", "Follow-up from entry to exit"), axis, func(_ int32, t float64) float64 { return t }, true}}
	if c.Start != nil {
		calendar := Axis{Label: when(c.StartIsDate, "date", axis.Label), Dates: c.StartIsDate, zooms: true}
		scale := when(c.StartIsDate, cmp.Or(daysInUnit[c.Unit], 1), 1)
		clocks = append(clocks, clock{"calendar", "Follow-up in calendar time", calendar, func(row int32, t float64) float64 { return c.Start[row] + t*scale }, false})
	}
	if c.Entry != nil {
		clocks = append(clocks, clock{"since-entry", "Follow-up since entry", axis, func(row int32, t float64) float64 { return t - c.Entry[row] }, false})
	}
	return mapped(clocks, func(k clock) chartSource {
		return chartSource{k.name, func() (drawing, error) {
			k.axis.Min, k.axis.Max = math.Inf(1), math.Inf(-1)
			for row := range int32(len(c.Row)) {
				left, right := d.interval(row)
				if from, to := k.place(row, d.entry(row)), k.place(row, when(math.IsInf(right, 1), left, right)); !math.IsNaN(from) {
					k.axis.Min, k.axis.Max = min(k.axis.Min, from), max(k.axis.Max, to)
				}
			}
			return func(row int) Chart { return d.followUpChart(k, row) }, nil
		}}
	})
}

// linesAPage is how many subjects one chart holds; a terminal shows as many of them as it has rows for.
const linesAPage = 120

// followUpChart draws the page of subjects that holds the cursor. A cursor of −1 is none.
func (d *dataset) followUpChart(k clock, cursor int) Chart {
	first := max(0, cursor) / linesAPage * linesAPage
	chart := Chart{Title: k.title, X: k.axis, Y: Axis{Label: "subject"}}
	var lines []Series
	add := func(label string, colour, dash int, segment Segment) {
		i := slices.IndexFunc(lines, func(s Series) bool { return s.Label == label && s.Colour == colour && s.Dash == dash })
		if i < 0 {
			i, lines = len(lines), append(lines, Series{Label: label, Shape: Segments, Colour: colour, Dash: dash})
		}
		lines[i].Segments = append(lines[i].Segments, segment)
	}
	for row := int32(first); int(row) < min(first+linesAPage, len(d.cohort.Row)); row++ {
		y, g := float64(int(row)-first), 0
		if d.grouped() {
			g = int(d.cohort.Group.Codes[row])
		}
		chart.Y.Names = append(chart.Y.Names, strconv.Itoa(d.subject(row)))
		left, right := d.interval(row)
		start, end := Point{k.place(row, d.entry(row)), y}, Point{k.place(row, left), y}
		add(when(len(d.groups) <= 4, d.legend(g), ""), g, 0, Segment{From: start, To: end})
		switch {
		case math.IsInf(right, 1):
			add("censored", g, 0, Segment{end, end, CensorMark})
		case left == right:
			add(d.words.noun, g, 0, Segment{end, end, EventMark})
		default:
			add(d.words.noun+" in here", g, 1, Segment{From: end, To: Point{k.place(row, right), y}})
		}
		if int(row) == cursor {
			chart.Cursor = &start
		}
	}
	// Marks are drawn after every line, so that none is covered.
	slices.SortStableFunc(lines, func(a, b Series) int { return int(a.Segments[0].End) - int(b.Segments[0].End) })
	if cursor >= 0 && k.shared && d.cohort.Right == nil {
		t := d.cohort.Time[cursor]
		chart.Series = []Series{{Shape: Segments, Colour: Neutral, Faint: true, OfCursor: true, Segments: []Segment{{From: Point{t, 0}, To: Point{t, float64(len(chart.Y.Names) - 1)}}}}}
	}
	chart.Series = append(chart.Series, lines...)
	return chart
}
