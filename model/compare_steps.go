package model

import (
	"fmt"
	"math"
	"slices"
	"sort"
	"strings"
	"unicode/utf8"

	"github.com/riskset/riskset/stats"
)

// curveCharts are the Kaplan-Meier curves that are being compared.
func (c *comparison) curveCharts(at func(row int) place) []chartSource {
	return (&kaplanMeier{survey: c.survey, curves: c.d.curves()}).picture().charts(at)
}

func (c *comparison) stepsWalk(part int) (walk, error) {
	method, test, label := c.methods[c.chosen()], c.ranks[c.chosen()], c.d.legend(c.groups[part])
	type stepsOf struct {
		groups []int
		part   int
		method string
	}
	steps := recall(&c.d.memo, stepsOf{c.groups, part, method.title}, func() *stats.RankSteps { return stats.LogRankSteps(c.shown(), part, method.weight) })
	weighted, last := c.chosen() > 0, len(steps.Time)-1
	before := func(row int) float64 { return when(row == 0, 0, steps.Difference[max(0, row-1)]) }
	table := &Table{Name: "logrank_steps", Title: capitalised(method.title) + " test, time by time, for " + label, Rows: len(steps.Time), Columns: []Column{
		sliceCol("time", "time", timeColumn, steps.Time),
		sliceCol("observed", "O", countColumn, steps.Observed),
		sliceCol("expected", "E", probColumn, steps.Expected),
		sliceCol("variance", "V", probColumn, steps.Variance),
		sliceCol("difference", when(weighted, "Σw(O−E)", "Σ(O−E)"), probColumn, steps.Difference),
		sliceCol("n_risk_group", "own risk", countColumn, steps.GroupAtRisk),
		sliceCol("n_risk", "all risk", countColumn, steps.AtRisk),
		sliceCol("n_event", "all events", countColumn, steps.Events),
		sliceCol("weight", "w", numberColumn, steps.Weight),
	}}
	stratum := func(row int) string { return "" }
	if c.d.sample.Strata > 1 {
		stratum = func(row int) string { return c.d.cohort.Stratum.Levels[steps.Stratum[row]] }
		table.Columns = append(table.Columns, textCol("stratum", "stratum", stratum))
	}
	return walk{
		table: table, predicts: "expected", given: []string{"observed", "n_risk_group", "n_risk", "n_event"},
		ask: func(row int) string {
			return fmt.Sprintf("%s of the %s at risk are in %s, and %s.", count(steps.GroupAtRisk[row]), count(steps.AtRisk[row]), label, c.d.words.happen(steps.Events[row]))
		},
		mistakes: func(row int) []mistake {
			return []mistake{
				{steps.Events[row] / float64(len(c.groups)), "Events are expected in proportion to the numbers at risk, not evenly by group."},
				{steps.GroupAtRisk[row] / steps.AtRisk[row], "That is the group's share of the risk set: multiply it by the number of events."},
				{steps.Events[row] - steps.Expected[row], "That is the other groups' E."},
			}
		},
		charts: append([]chartSource{quickChart("difference", func(row int) Chart { return c.differenceChart(steps, part, row, stratum(row)) })},
			c.curveCharts(func(row int) place { return place{group: c.groups[part], time: steps.Time[row], walking: true} })...),
		explain: func(row int) Step {
			n, d, own, e := steps.AtRisk[row], steps.Events[row], steps.GroupAtRisk[row], steps.Expected[row]
			step := Step{Title: facts("t = "+c.d.words.time(steps.Time[row]), stratum(row))}
			if row == 0 {
				step.add(say("With equal hazards, events fall on each group by its share at risk.").optional())
			}
			counts := c.crossTable(steps, part, row)
			step.add(when(row == last, counts.optional(), counts))
			gain := fmt.Sprintf("%s − %s", count(steps.Observed[row]), prob(e))
			step.add(result("E = %s × %s = %s", count(d), ratio(own, n), prob(e)),
				working("sum = %s + %s = %s", prob(before(row)), when(weighted, fmt.Sprintf("%s(%s)", num(steps.Weight[row]), gain), gain), prob(steps.Difference[row])))
			if row == last {
				step.add(c.conclusion(test, steps)...)
			} else if steps.Stratum[row+1] != steps.Stratum[row] {
				first := sort.SearchInts(steps.Stratum, steps.Stratum[row])
				step.add(say("This stratum adds %s in all.", prob(steps.Difference[row]-before(first))))
			}
			step.add(working("V = %s × %s%s = %s", prob(e), ratio(n-own, n), when(d > 1, " × "+ratio(n-d, n-1), ""), prob(steps.Variance[row])).optional())
			if w := steps.Weight[row]; weighted {
				step.add(working("w²V = %s × %s, making %s so far", num(w*w), prob(steps.Variance[row]), num(steps.DifferenceVariance[row])).optional())
			}
			return step
		},
	}, nil
}

func (c *comparison) conclusion(test *stats.RankTest, steps *stats.RankSteps) []Line {
	last := len(steps.Time) - 1
	u, variance := steps.Difference[last], steps.DifferenceVariance[last]
	var lines []Line
	if len(c.groups) == 2 && variance > 0 {
		lines = append(lines, working("Z = %s/√%s = %s", num(u), num(variance), num(u/math.Sqrt(variance))))
	}
	return append(lines, result("%s", when(len(c.groups) > 2, "all groups: ", "")+testPhrase(test.Test)), say("%s", verdict(test.P)))
}

// crossTable is one time's 2×k table. Where the groups do not fit side by side, the others are pooled.
func (c *comparison) crossTable(steps *stats.RankSteps, part, row int) Line {
	const paneWidth, longestHead = 39, 8
	type cell struct {
		head           string
		atRisk, events float64
	}
	n, d := steps.AtRisk[row], steps.Events[row]
	cells := []cell{{c.d.groups[c.groups[part]], steps.GroupAtRisk[row], steps.Observed[row]}, {"others", n - steps.GroupAtRisk[row], d - steps.Observed[row]}}
	if len(c.groups) <= 4 && (len(c.groups)+1)*(1+len(count(n))) <= paneWidth-len("at risk") {
		cells = nil
		for i, g := range c.groups {
			atRisk, events := steps.Cell(row, i)
			cells = append(cells, cell{c.d.groups[g], atRisk, events})
		}
	}
	cells = append(cells, cell{"all", n, d})
	rows := []string{"       ", "events ", "at risk"}
	for _, column := range cells {
		head := []rune(column.head)
		texts := []string{string(head[:min(len(head), when(len(cells) > 4, 6, longestHead))]), count(column.events), count(column.atRisk)}
		width := slices.Max(mapped(texts, utf8.RuneCountInString)) + when(len(cells) > 3, 1, 2)
		for i, text := range texts {
			rows[i] += strings.Repeat(" ", width-utf8.RuneCountInString(text)) + text
		}
	}
	return tabular(rows)
}

func (c *comparison) differenceChart(steps *stats.RankSteps, part, row int, stratum string) Chart {
	first, end := sort.SearchInts(steps.Stratum, steps.Stratum[row]), sort.SearchInts(steps.Stratum, steps.Stratum[row]+1)
	times, g := steps.Time[first:end], c.groups[part]
	running := func(column []float64, transform func(float64) float64) func(float64) float64 {
		return staircase(times, when(first == 0, 0, transform(column[max(0, first-1)])), func(i int) float64 { return transform(column[first+i]) })
	}
	return Chart{
		Title: facts("Running O − E", when(c.chosen() > 0, "weighted", ""), stratum, when(c.band, percent(c.confidenceLevel())+" range under equal hazards", "")),
		X:     c.d.words.timeAxis(times[len(times)-1]), Y: amountAxis("observed − expected"),
		Series: []Series{
			guide(0),
			{
				Shape: Band, Colour: Neutral, X: times,
				At:    running(steps.DifferenceVariance, func(v float64) float64 { return -c.conf.Z * math.Sqrt(v) }),
				Upper: running(steps.DifferenceVariance, func(v float64) float64 { return c.conf.Z * math.Sqrt(v) }),
			},
			{Label: c.d.legend(g), Shape: Steps, Colour: g, Followed: true, X: times, At: running(steps.Difference, func(u float64) float64 { return u })},
		},
		Cursor: &Point{steps.Time[row], steps.Difference[row]},
	}
}

func (v survey) nowhere(int) place { return place{group: v.groups[0], time: math.NaN()} }

func explainTest(row testRow) Step {
	step := Step{Title: row.title, Lines: []Line{result("%s", testPhrase(row.Test))}}
	step.add(row.lines...)
	step.add(aside("%s", verdict(row.P)))
	return step
}

func (c *comparison) testsWalk() (walk, error) {
	return walk{
		table: titledTestTable(c.rows, "Tests that the groups share one curve"+c.withinStrata()), charts: c.curveCharts(c.nowhere),
		explain: func(row int) Step { return explainTest(c.rows[row]) },
		choose: func(row int) Action {
			if !slices.Contains(testSetting.Choices, c.rows[row].name) {
				return nil
			}
			return together(testSetting.to(c.rows[row].name), change(func(s *State) { s.showTab("steps") }))
		},
	}, nil
}

func observedCols(test func(row int) (*stats.RankTest, int)) []Column {
	value := func(read func(t *stats.RankTest, g int) float64) func(int) float64 {
		return func(row int) float64 { return read(test(row)) }
	}
	return []Column{
		numberCol("observed", "O", countColumn, value(func(t *stats.RankTest, g int) float64 { return t.Observed[g] })),
		numberCol("expected", "E", numberColumn, value(func(t *stats.RankTest, g int) float64 { return t.Expected[g] })),
		numberCol("ratio", "O/E", numberColumn, value(func(t *stats.RankTest, g int) float64 { return t.Observed[g] / t.Expected[g] })),
		numberCol("variance", "V", numberColumn, value((*stats.RankTest).Variance)),
	}
}

func (c *comparison) groupTable() *Table {
	return &Table{
		Name: "groups", Title: "Events observed, and expected under equal hazards", Rows: len(c.groups),
		Columns: append(c.censusCols()[:2], observedCols(func(row int) (*stats.RankTest, int) { return c.ranks[0], row })...),
	}
}

func (c *comparison) readObserved(t *stats.RankTest, part int) Line {
	return say("%s has %s where equal hazards would give it %s.", c.d.legend(c.groups[part]), c.d.words.events(t.Observed[part]), num(t.Expected[part]))
}

func (c *comparison) groupsWalk() (walk, error) {
	t := c.ranks[0]
	return walk{
		table: c.groupTable(), charts: c.curveCharts(func(row int) place { return place{group: c.groups[row], time: math.NaN()} }),
		explain: func(row int) Step {
			return Step{Title: c.d.groups[c.groups[row]], Lines: []Line{
				c.readObserved(t, row),
				result("(%s − %s)²/%s = %s", count(t.Observed[row]), num(t.Expected[row]), num(t.Expected[row]), num(handTerm(t, row))),
				say("Such terms add up to %s, the log-rank test by hand.", num(t.ByHand().Statistic)),
			}}
		},
	}, nil
}

func (c *comparison) byStratum() []*stats.RankTest {
	type strataOf []int
	return recall(&c.d.memo, strataOf(c.groups), func() []*stats.RankTest {
		return mapped(c.shown().ByStratum(), func(s *stats.Sample) *stats.RankTest { return stats.LogRank(s)[0] })
	})
}

func (c *comparison) strataTable() *Table {
	tests, k := c.byStratum(), len(c.groups)
	return &Table{Name: "strata", Title: "Events observed and expected in each stratum", Rows: len(tests) * k, Columns: append([]Column{
		textCol("stratum", "stratum", func(row int) string { return c.d.cohort.Stratum.Levels[row/k] }),
		c.groupCol(func(row int) int { return c.groups[row%k] }),
	}, observedCols(func(row int) (*stats.RankTest, int) { return tests[row/k], row % k })...)}
}

func (c *comparison) strataWalk() (walk, error) {
	tests, k := c.byStratum(), len(c.groups)
	return walk{table: c.strataTable(), charts: c.curveCharts(c.nowhere), explain: func(row int) Step {
		return Step{Title: c.d.cohort.Stratum.Levels[row/k], Lines: []Line{
			c.readObserved(tests[row/k], row%k),
			say("O − E and V are added over the strata before the test is made."),
			aside("This stratum alone: %s.", testPhrase(tests[row/k].Test)),
		}}
	}}, nil
}

// A pair is the log-rank test on two groups' rows alone.
type pair struct {
	first, second int // group codes
	stats.Test
	holm float64
}

func (c *comparison) pairs() ([]pair, error) {
	type pairsOf []int
	return remember(&c.d.memo, pairsOf(c.groups), func() ([]pair, error) {
		var pairs []pair
		for i, first := range c.groups {
			for _, second := range c.groups[i+1:] {
				pairs = append(pairs, pair{first: first, second: second})
			}
		}
		pairs = inParallel(pairs, func(p pair) pair {
			if c.ctx.Err() == nil {
				p.Test = stats.LogRank(c.d.sample.OnlyGroups(p.first, p.second))[0].Test
			}
			return p
		})
		for i, p := range stats.Holm(mapped(pairs, func(p pair) float64 { return p.P })) {
			pairs[i].holm = p
		}
		return pairs, c.ctx.Err()
	})
}

func (c *comparison) pairTable() (*Table, error) {
	pairs, err := c.pairs()
	return &Table{Name: "pairwise", Title: "Log-rank tests of each pair, with Holm's correction", Rows: len(pairs), Columns: []Column{
		textCol("group1", "group", func(row int) string { return c.d.groups[pairs[row].first] }),
		textCol("group2", "against", func(row int) string { return c.d.groups[pairs[row].second] }),
		numberCol("statistic", "χ²", numberColumn, func(row int) float64 { return pairs[row].Statistic }),
		numberCol("p", "p", pColumn, func(row int) float64 { return pairs[row].P }),
		numberCol("p_holm", "Holm p", pColumn, func(row int) float64 { return pairs[row].holm }),
	}}, err
}

func (c *comparison) pairsWalk() (walk, error) {
	table, err := c.pairTable()
	if err != nil {
		return walk{}, err
	}
	pairs, _ := c.pairs()
	picture := (&kaplanMeier{survey: c.survey, curves: c.d.curves()}).picture()
	return walk{
		table: table, wide: true,
		charts: []chartSource{quickChart("survival", func(row int) Chart {
			two := *picture
			two.groups = []int{pairs[row].first, pairs[row].second}
			return two.draw(curveViews[0], place{group: pairs[row].first, time: math.NaN()})
		})},
		explain: func(row int) Step {
			p := pairs[row]
			return Step{Title: c.d.groups[p.first] + " against " + c.d.groups[p.second], Lines: []Line{
				result("%s", testPhrase(p.Test)),
				say("Among %d pairs one may look different by chance, so Holm's method raises p to %s.", len(pairs), pValue(p.holm)),
				aside("%s", verdict(p.holm)),
			}}
		},
	}, nil
}
