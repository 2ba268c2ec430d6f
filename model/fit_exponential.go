package model

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/riskset/riskset/datasets"
	"github.com/riskset/riskset/stats"
	"github.com/riskset/riskset/stats/dist"
	"github.com/riskset/riskset/stats/parametric"
)

// A rateInterval is one way to put limits on a constant rate.
type rateInterval struct {
	method string
	stats.Estimate
	lines []Line
}

// addExponential adds what can be worked by hand for a constant rate.
func (f *fitting) addExponential(r *Report) error {
	var groups []int
	for _, fit := range f.fits {
		if fit.family == dist.Exponential && !f.hasTerms() && f.d.shape == rightCensored {
			groups = append(groups, fit.group)
		}
	}
	asked := f.fit.nullRate > 0 || f.fit.longest != ""
	if len(groups) == 0 {
		if asked {
			r.note("unused_setting", "--rate and --longest need the exponential, on right-censored data and without terms, so they are not used.")
		}
		return nil
	}
	when(asked || len(f.fitFamilies()) == 1, r.table, r.tableOnRequest)("exponential", func() (*Table, error) {
		var tables []*Table
		for _, g := range groups {
			intervals, err := f.rateIntervals(g)
			if err != nil {
				return nil, err
			}
			tables = append(tables, f.intervalTable(intervals))
		}
		return stacked("group", f.d.labels(groups), tables).titled("method"), nil
	})
	if f.fit.nullRate > 0 {
		r.table("rate_tests", sure(func() *Table {
			return f.d.byGroup(groups, func(g int) *Table {
				t := f.constantRate(g).Test(f.fit.nullRate)
				return testTable("Tests of λ = "+plain(f.fit.nullRate), "test", []labelledTest{{"lr", t.LikelihoodRatio}, {"wald", t.Wald}, {"score", t.Score}})
			}).titled("test")
		}))
	}
	r.tabInParts("exponential", "Exponential", f.d.labels(groups), func(part int) (walk, error) { return f.exponentialWalk(groups[part]) })
	return nil
}

func (f *fitting) constantRate(g int) parametric.ConstantRate {
	return parametric.ConstantRate(f.d.totalsOf([]int{g}))
}

func (f *fitting) rateIntervals(g int) ([]rateInterval, error) {
	c, level, z := f.constantRate(g), f.confidenceLevel(), num(f.conf.Z)
	wald, logScale, exact := c.Wald(level), c.LogScale(level), c.Exact(level)
	rate, d := num(wald.Value), count(c.Events)
	span := func(e stats.Estimate) Line { return result("%s to %s %s", num(e.Lower), num(e.Upper), f.d.words.per()) }
	exactLines := []Line{say("This needs every time to be seen. Here %s censored, so there is none.", count(c.Subjects-c.Events)+when(c.Subjects-c.Events == 1, " is", " are"))}
	if !math.IsNaN(exact.Lower) {
		exactLines = []Line{say("With no censoring, 2λ × %s is exactly χ² on %s df.", exposure(c.Exposure), count(2*c.Events)),
			working("%s/%s to %s/%[2]s", num(2*c.Exposure*exact.Lower), exposure(2*c.Exposure), num(2*c.Exposure*exact.Upper)), span(exact)}
	}
	intervals := []rateInterval{
		{"wald", wald, []Line{
			working("λ = %s/%s = %s", d, exposure(c.Exposure), rate), working("SE = λ/√%s = %s", d, num(wald.StdErr)), working("λ ± %s × SE gives", z), span(wald),
			say("The mean is 1/λ = %s.", f.lasting(1/wald.Value)).optional(), aside("Symmetric, though log L is not."),
		}},
		{"log", logScale, []Line{say("log λ is nearer to normal, with SE 1/√%s, and its limits stay above 0.", d), working("%s × exp(± %s/√%s) gives", rate, z, d), span(logScale)}},
		{"exact", exact, exactLines},
	}
	name := cmp.Or(f.fit.longest, f.d.builtin.FollowUp)
	if name == "" || name == "none" || f.fit.longest == "" && (f.d.original != nil || f.roles.SinceEntry || len(f.roles.Time) > 0) {
		return intervals, nil
	}
	expected, err := f.expectedEvents(g, name, wald.Value)
	stdErr := wald.Value / math.Sqrt(expected)
	e := stats.Estimate{Value: wald.Value, StdErr: stdErr, Lower: wald.Value - f.conf.Z*stdErr, Upper: wald.Value + f.conf.Z*stdErr}
	return append(intervals, rateInterval{"expected", e, []Line{
		say("Followed for as long as %s allows, we expect Σ(1 − exp(−λc)) = %s %s.", name, num(expected), f.d.words.nouns),
		working("SE = λ/√%s = %s", num(expected), num(stdErr)), span(e),
	}}), err
}

func (f *fitting) expectedEvents(g int, name string, rate float64) (float64, error) {
	columns, err := f.d.frame.Columns(f.ctx, name)
	if err != nil {
		return 0, err
	}
	if columns[0].Kind != datasets.Number {
		return 0, fmt.Errorf("--longest %s: the column must hold numbers, in the unit of time", columns[0].Name)
	}
	longest := mapped(f.d.cohort.Row, func(row int32) float64 { return columns[0].Values[row] })
	expected, err := parametric.ExpectedEvents(f.d.parts()[g], rate, longest)
	return expected, f.d.locate(err)
}

func (f *fitting) intervalTable(intervals []rateInterval) *Table {
	return &Table{Title: "The exponential rate, " + percent(f.confidenceLevel()) + " limits", Rows: len(intervals), Columns: append(
		[]Column{textCol("method", "method", func(row int) string { return intervals[row].method })},
		spreadCols("rate", "λ", "", coefColumn, func(row int) stats.Estimate { return intervals[row].Estimate })...)}
}

func (f *fitting) exponentialWalk(g int) (walk, error) {
	rows, err := f.rateIntervals(g)
	if err != nil {
		return walk{}, err
	}
	c, null := f.constantRate(g), f.fit.nullRate
	wald, trial := rows[0].Estimate, rateInterval{"test of λ₀", unknown, []Line{say("Choose a rate λ₀ with < and >, or under s, to test it against the data.")}}
	if null > 0 {
		t := c.Test(null)
		trial.Value, trial.lines = null, []Line{
			say("At λ₀ = %s we expect %s %s, and see %s.", plain(null), num(null*c.Exposure), f.d.words.nouns, count(c.Events)),
			result("LR χ² = %s, %s", num(t.LikelihoodRatio.Statistic), pEquals(t.LikelihoodRatio.P)),
			working("Wald χ² = %s, %s", num(t.Wald.Statistic), pEquals(t.Wald.P)), working("score χ² = %s, %s", num(t.Score.Statistic), pEquals(t.Score.P)),
		}
	}
	rows = append(rows, trial)
	// Relative to the top, log L is minus half of the likelihood-ratio statistic.
	drop := func(rate float64) float64 {
		return when(rate > 0, -c.Test(rate).LikelihoodRatio.Statistic/2, math.NaN())
	}
	level, reach := -f.conf.Z*f.conf.Z/2, 1.4*f.conf.Z/math.Sqrt(c.Events)
	return walk{
		table: f.intervalTable(rows).titled("method").only("method", "rate", "lower", "upper", "std_err"),
		knob: &knob{label: "λ₀", turn: func(s *State, _, by int) error {
			s.fit.nullRate, s.view.cursor = geometric(cmp.Or(s.fit.nullRate, wald.Value), by), len(rows)-1
			return nil
		}},
		charts: []chartSource{quickChart("loglik", func(row int) Chart {
			e := rows[row]
			chart := Chart{
				Title: fmt.Sprintf("log L = %s log λ − %sλ, less its top", count(c.Events), exposure(c.Exposure)),
				X:     Axis{Label: "λ " + f.d.words.per(), Min: max(0, wald.Value*(1-reach)), Max: wald.Value * math.Exp(min(reach, 2))}, Y: Axis{Label: "log L", Min: 2.2 * level, Max: -level / 5},
				Series: []Series{{Label: "log L", Shape: Smooth, At: drop}},
			}
			if !math.IsNaN(e.Lower) {
				middle := Point{e.Value, level}
				chart.Series = slices.Insert(chart.Series, 0, Series{Label: titleOf(e.method) + " limits", Shape: Segments, Colour: 1, Segments: []Segment{
					{From: Point{max(0, e.Lower), level}, To: Point{e.Upper, level}}, {middle, middle, EstimateMark},
				}})
			}
			if row == len(rows)-1 && null > 0 {
				chart.X.Min, chart.X.Max, chart.Cursor = min(chart.X.Min, null), max(chart.X.Max, null), &Point{null, max(chart.Y.Min, drop(null))}
			}
			return chart
		})},
		explain: func(row int) Step {
			return Step{Title: titleOf(rows[row].method) + f.d.inGroup(g), Lines: rows[row].lines}
		},
	}, nil
}
