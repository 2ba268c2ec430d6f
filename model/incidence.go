package model

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/riskset/riskset/datasets"
	"github.com/riskset/riskset/stats"
)

func cifCommand() *Command {
	return &Command{
		Name: "cif", Summary: "Cumulative incidence under competing risks, with Gray's test",
		Examples: []string{"riskset cif mgus --times 60,120,240", "riskset cif trial.csv --event outcome --censor-value alive --group arm"},
		Settings: []*Setting{intervalSetting, levelSetting, timesSetting},
		screen:   curvesScreen, build: buildIncidence,
	}
}

// mostGray bounds the groups in Gray's test, whose work grows with their cube.
const mostGray = 20

// incidences is the Curves screen for competing risks.
type incidences struct {
	survey
	causes []string
	curves [][]*stats.Incidence // by group code and cause
	// chosen are the causes on show, and pairs their curves.
	chosen []int
	pairs  []causeInGroup
}

type causeInGroup struct{ group, cause int }

// competingData takes every status code but censoring as a cause. Codes named by --event-value then only
// choose the causes to show: censoring the others would give 1 − KM, which is the error that this method mends.
func (j *job) competingData() (d *dataset, wanted []string, err error) {
	d, err = j.data(func(roles *datasets.Roles) {
		if roles.Censored == "" && roles.Left == "" && roles.Deaths+roles.Withdrawn == "" && !roles.Untimed && !roles.LeftCensored {
			roles.Competing, wanted, roles.EventValues = true, roles.EventValues, nil
		}
	})
	if len(wanted) == 0 {
		return d, nil, err
	}
	if err == nil && !slices.ContainsFunc(wanted, func(name string) bool { return !containsName(d.cohort.Cause.Levels, name) }) {
		return d, wanted, nil
	}
	d, err = j.data(nil)
	return d, nil, err
}

func buildIncidence(j *job, r *Report) error {
	d, wanted, err := j.competingData()
	if err != nil {
		return err
	}
	v, err := j.survey(r, d)
	if err = cmp.Or(d.require("Cumulative incidence", competingRisks, rightCensored), err); err != nil {
		return err
	}
	c := &incidences{survey: v, causes: when(len(d.cohort.Cause.Levels) == 0, []string{d.words.noun}, d.cohort.Cause.Levels)}
	c.curves = recall(&d.memo, "incidence", func() [][]*stats.Incidence { return inParallel(d.parts(), stats.CumulativeIncidence) })
	for cause, name := range c.causes {
		if wanted == nil || containsName(wanted, name) {
			c.chosen = append(c.chosen, cause)
		}
	}
	if len(d.cohort.Cause.Levels) < 2 {
		r.note("one_cause", "There is only one cause here, so its incidence is 1 − Kaplan-Meier.")
	}
	v.noteGaps(r)
	v.noteStrata(r)
	for _, g := range v.groups {
		for _, cause := range c.chosen {
			c.pairs = append(c.pairs, causeInGroup{g, cause})
		}
	}
	r.headline, r.mainTable = c.headline, "curve"
	r.rCode = c.rCode
	r.table("summary", sure(c.summaryTable))
	r.table("curve", sure(func() *Table { return c.stack(c.curveTable) }))
	r.timedTable(c.atTable)
	r.tabInParts("cif", "Incidence", mapped(c.pairs, c.label), func(part int) (walk, error) { return c.sumWalk(c.pairs[part]), nil })
	r.tab("at", "At times", c.atWalk)
	if len(v.groups) < 2 || len(v.groups) > mostGray || d.entersLate() {
		why := fmt.Errorf("there is no Gray's test: it needs 2 to %d groups (--group), all followed from the same start", mostGray)
		if r.unavailable("tests", why); len(v.groups) > 1 {
			r.note("no_test", Sentence(why.Error()))
		}
		return nil
	}
	r.table("tests", c.grayTable)
	r.tab("tests", "Gray's test", c.grayWalk)
	return nil
}

func (c *incidences) of(p causeInGroup) *stats.Incidence { return c.curves[p.group][p.cause] }

func (c *incidences) label(p causeInGroup) string {
	return when(c.d.grouped(), c.d.legend(p.group)+": ", "") + c.name(p.cause)
}

// name is "death", or "cause 1" where the code is a number.
func (c *incidences) name(cause int) string {
	_, err := strconv.ParseFloat(c.causes[cause], 64)
	return when(err == nil, "cause ", "") + c.causes[cause]
}

func (c *incidences) headline() []string {
	totals, counts := c.d.totalsOf(c.groups), make([]float64, len(c.causes))
	parts := []string{c.d.size(totals)}
	for cause := range c.causes {
		for _, g := range c.groups {
			counts[cause] += total(c.curves[g][cause].Events)
		}
		parts = append(parts, c.name(cause)+": "+count(counts[cause]))
	}
	return append(parts, when(c.d.entersLate(), "none: ", "censored: ")+count(totals.Subjects-totals.Events))
}

func (c *incidences) stack(table func(causeInGroup) *Table) *Table {
	return c.d.byGroup(c.groups, func(g int) *Table {
		return stacked("cause", picked(c.causes, c.chosen), mapped(c.chosen, func(cause int) *Table { return table(causeInGroup{g, cause}) }))
	})
}

func (c *incidences) summaryTable() *Table {
	return c.stack(func(p causeInGroup) *Table {
		curve := c.of(p)
		last := len(curve.CIF) - 1
		return &Table{Name: "summary", Title: "Cumulative incidence at the end of follow-up", Rows: 1, Columns: append([]Column{
			numberCol("events", "events", countColumn, func(int) float64 { return total(curve.Events) }),
			sliceCol("time", "by time", timeColumn, curve.All.Time[last:]),
		}, append(estimateCols("cif", "CIF", func(int) stats.Estimate { return curve.Estimate(last, c.conf) }), sliceCol("one_minus_km", "1−KM", probColumn, curve.Naive[last:]))...)}
	})
}

func (c *incidences) curveTable(p causeInGroup) *Table {
	curve := c.of(p)
	estimate := estimateCols("cif", "CIF", func(row int) stats.Estimate { return curve.Estimate(row, c.conf) })
	return &Table{Name: "curve", Title: "Aalen-Johansen estimate, jackknife errors, " + c.intervalTitle(), Rows: len(curve.CIF), Columns: slices.Concat(
		riskCols(curve.All.RiskTable)[:2],
		[]Column{sliceCol("n_event", "event", countColumn, curve.Events), estimate[0], sliceCol("one_minus_km", "1−KM", probColumn, curve.Naive)},
		estimate[1:],
		[]Column{sliceCol("surv", "S(t)", probColumn, curve.All.Surv)},
	)}
}

func (c *incidences) series(p causeInGroup, colour int, label string, followed bool) []Series {
	curve := c.of(p)
	part := func(read func(stats.Estimate) float64) func(float64) float64 {
		return staircase(curve.All.Time, 0, func(i int) float64 { return read(curve.Estimate(i, c.conf)) })
	}
	return []Series{
		{Shape: Band, Colour: colour, X: curve.All.Time, At: part(func(e stats.Estimate) float64 { return e.Lower }), Upper: part(func(e stats.Estimate) float64 { return e.Upper })},
		{Label: label, Shape: Steps, Colour: colour, Followed: followed, X: curve.All.Time, At: part(func(e stats.Estimate) float64 { return e.Value })},
	}
}

// mostTogether is the most curves with which one chart holds every group's causes.
const mostTogether = 4

func (c *incidences) riskRow(g, colour int, focus causeInGroup) RiskRow {
	return RiskRow{c.d.legend(g), colour, g == focus.group, c.d.atRisk(c.curves[g][0].All.RiskTable)}
}

// charts show the causes together, one cause's groups, and one curve against 1 − KM.
func (c *incidences) charts(at func(row int) (causeInGroup, float64), walking bool) []chartSource {
	last := c.lastTime()
	chart := func(name string, fill func(p causeInGroup, chart *Chart) (subject string)) chartSource {
		return quickChart(name, func(row int) Chart {
			p, t := at(row)
			chart := Chart{X: c.d.words.timeAxis(last), Y: amountAxis("cumulative incidence")}
			chart.Title = facts(when(len(c.pairs) > 2, "Incidence", "Cumulative incidence"), fill(p, &chart), when(c.band, percent(c.confidenceLevel())+" "+c.intervalName()+" band", ""))
			if chart.AtRisk == nil {
				chart.AtRisk = []RiskRow{c.riskRow(p.group, Neutral, p)}
			}
			if !math.IsNaN(t) {
				chart.Cursor = &Point{t, c.of(p).At(t, c.conf).Value}
			}
			return chart
		})
	}
	charts := []chartSource{
		chart("incidence", func(p causeInGroup, chart *Chart) string {
			if len(c.pairs) <= mostTogether {
				for i, other := range c.pairs {
					chart.Series = append(chart.Series, c.series(other, i, c.label(other), walking && other == p)...)
				}
				for _, g := range c.groups {
					chart.AtRisk = append(chart.AtRisk, c.riskRow(g, Neutral, p))
				}
				return ""
			}
			for _, cause := range c.chosen[:min(len(c.chosen), mostCurves)] {
				chart.Series = append(chart.Series, c.series(causeInGroup{p.group, cause}, cause, c.name(cause), walking && cause == p.cause)...)
			}
			return when(c.d.grouped(), c.d.legend(p.group)+" only", "")
		}),
		chart("overstated", func(p causeInGroup, chart *Chart) string {
			curve := c.of(p)
			chart.Series = append(c.series(p, p.cause, "Aalen-Johansen", walking), Series{
				Label: "1 − KM", Shape: Steps, Colour: len(c.causes), X: curve.All.Time, At: staircase(curve.All.Time, 0, func(i int) float64 { return curve.Naive[i] }),
			})
			return c.label(p)
		}),
	}
	if len(c.groups) > 1 {
		charts = append(charts, chart("groups", func(p causeInGroup, chart *Chart) string {
			groups, remark := drawn(c.groups, p.group)
			for _, g := range groups {
				chart.Series = append(chart.Series, c.series(causeInGroup{g, p.cause}, g, c.d.legend(g), walking && g == p.group)...)
				chart.AtRisk = append(chart.AtRisk, c.riskRow(g, g, p))
			}
			return facts(c.name(p.cause), remark)
		}))
	}
	return charts
}

func (c *incidences) sumWalk(p causeInGroup) walk {
	curve, cause := c.of(p), c.name(p.cause)
	all := curve.All
	before := func(row int) float64 { return curve.Estimate(row-1, c.conf).Value }
	return walk{
		table: c.curveTable(p), predicts: "cif", given: []string{"n_risk", "n_event"}, subjects: leavingAt(c.d.parts()[p.group], all.Time),
		ask: func(row int) string { return "Just before it, S = " + prob(all.Before(row)) + "." },
		mistakes: func(row int) []mistake {
			return []mistake{
				{before(row) + curve.Events[row]/all.AtRisk[row], "You left out S(t−): only those still free of every cause can fail."},
				{all.Before(row) * curve.Events[row] / all.AtRisk[row], "That is this step's share alone: add the incidence so far."},
			}
		},
		charts: c.charts(func(row int) (causeInGroup, float64) { return p, all.Time[row] }, true),
		explain: func(row int) Step {
			n, d, others := all.AtRisk[row], curve.Events[row], all.Events[row]-curve.Events[row]
			step := Step{Title: "t = " + c.d.words.time(all.Time[row])}
			if row == 0 {
				step.add(say("Incidence adds up the chance of lasting to each time, and of this cause then.").optional())
			}
			step.add(say("%s; %s end%s in %s, and %s in another cause.", atRisk(n), count(d), when(d == 1, "s", ""), cause, count(others)),
				result("CIF = %s + %s × %s = %s", prob(before(row)), prob(all.Before(row)), ratio(d, n), prob(curve.CIF[row])),
				working("1 − KM would say %s", prob(curve.Naive[row])))
			if row == len(all.Time)-1 {
				step.add(c.read(p, all.Time[row]))
			}
			step.add(aside("%s is S just before, from all causes. 1 − KM acts as if the others could not occur.", prob(all.Before(row))))
			return step
		},
	}
}

func (c *incidences) read(p causeInGroup, t float64) Line {
	e := c.of(p).At(t, c.conf)
	if math.IsNaN(e.Value) {
		return say("Follow-up ends at %s, and the data say nothing past it.", c.d.words.time(c.of(p).All.Last()))
	}
	return say("By %s, the chance of %s first is %s (%s: %s to %s).", c.d.words.time(t), c.name(p.cause), prob(e.Value), percent(c.confidenceLevel()), prob(e.Lower), prob(e.Upper))
}

func (c *incidences) atTable() *Table {
	times := c.readingTimes(c.lastTime())
	return c.stack(func(p causeInGroup) *Table {
		return &Table{Name: "at", Title: "Cumulative incidence at chosen times, " + c.intervalTitle(), Rows: len(times), Columns: append([]Column{sliceCol("time", "time", timeColumn, times)},
			estimateCols("cif", "CIF", func(row int) stats.Estimate { return c.of(p).At(times[row], c.conf) })...)}
	})
}

func (c *incidences) atWalk() (walk, error) {
	times := c.readingTimes(c.lastTime())
	at := func(row int) (causeInGroup, float64) { return c.pairs[row/len(times)], times[row%len(times)] }
	return walk{table: c.atTable(), charts: c.charts(at, false), explain: func(row int) Step {
		p, t := at(row)
		return Step{Title: c.label(p), Lines: []Line{c.read(p, t), aside("Choose other times under s.")}}
	}}, nil
}

func (c *incidences) gray() ([]stats.Test, error) {
	type grayOf []int
	return remember(&c.d.memo, grayOf(c.groups), func() (tests []stats.Test, err error) {
		for cause := range c.causes {
			test, err := stats.Gray(c.shown(), cause)
			if err = cmp.Or(err, c.ctx.Err()); err != nil {
				return nil, err
			}
			tests = append(tests, test)
		}
		return tests, nil
	})
}

func (c *incidences) grayTable() (*Table, error) {
	tests, err := c.gray()
	return &Table{Name: "tests", Title: "Gray's test that the groups share a cause's incidence" + c.withinStrata(), Rows: len(tests), Columns: append(
		[]Column{textCol("cause", "cause", func(row int) string { return c.causes[row] })}, chiSquareCols(func(row int) stats.Test { return tests[row] })...)}, err
}

func (c *incidences) grayWalk() (walk, error) {
	table, err := c.grayTable()
	tests, _ := c.gray()
	charts := c.charts(func(row int) (causeInGroup, float64) { return causeInGroup{c.groups[0], row}, math.NaN() }, false)
	return walk{table: table, charts: charts[len(charts)-1:], explain: func(row int) Step {
		return explainTest(testRow{title: c.name(row), Test: tests[row], lines: []Line{
			say("Like the log-rank test, but those lost to another cause stay in the risk set, so it compares incidence and not hazard."),
		}})
	}}, err
}
