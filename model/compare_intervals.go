package model

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"github.com/riskset/riskset/stats"
)

// mostRefitted is the number of subjects past which the distance is not tested, as each shuffle fits two curves.
const mostRefitted = 20000

// An intervalComparison holds the tests for groups whose times are known only as intervals.
type intervalComparison struct {
	rank  *stats.IntervalRankTest
	tests []intervalTest
}

type intervalTest struct {
	testRow
	// asymptotic is the p-value from χ², where there is one; P is by permutation.
	asymptotic, time float64
}

func (v survey) permutations() stats.Permutations {
	subjects := v.d.totalsOf(v.groups).Subjects
	usual := when(subjects <= 500, 999.0, when(subjects <= 2000, 199.0, 99.0))
	return stats.Permutations{Count: int(cmp.Or(v.compare.permutations, usual)), Seed: uint64(cmp.Or(v.compare.seed, 1))}
}

func (v survey) compareIntervals() (intervalComparison, error) {
	type key struct {
		groups       []int
		permutations stats.Permutations
	}
	shuffles := v.permutations()
	return remember(&v.d.memo, key{v.groups, shuffles}, func() (c intervalComparison, err error) {
		if c.rank, err = stats.IntervalLogRank(v.ctx, v.shown(), shuffles); err != nil {
			return c, err
		}
		c.tests = []intervalTest{{testRow{"generalised_logrank", "generalised log-rank", stats.Test{Statistic: c.rank.Statistic, DF: c.rank.DF, P: c.rank.PermutationP},
			[]Line{say("Each subject gets a score, its O − E under the pooled curve, and the groups' sums are compared.")}}, c.rank.P, math.NaN()}}
		if len(v.groups) != 2 || v.d.totalsOf(v.groups).Subjects > mostRefitted {
			return c, nil
		}
		gaps, err := stats.KolmogorovSmirnov(v.ctx, v.shown(), shuffles)
		first, second := v.d.groups[v.groups[0]], v.d.groups[v.groups[1]]
		add := func(name, title, which string, d stats.Distance) {
			line := when(d.Gap == 0, say("There is no gap %s.", which), say("The widest gap %s is %s, at %s.", which, prob(d.Gap), v.d.words.time(d.Time)))
			c.tests = append(c.tests, intervalTest{testRow{name, title, stats.Test{Statistic: d.Gap, P: d.P}, []Line{line}}, math.NaN(), when(d.Gap == 0, math.NaN(), d.Time)})
		}
		add("ks", "KS distance", "between the curves", gaps.TwoSided)
		add("ks_above", "KS, "+first+" above", "with "+first+" above "+second, gaps.Above)
		add("ks_below", "KS, "+first+" below", "with "+first+" below "+second, gaps.Below)
		return c, err
	})
}

func (v survey) buildIntervalComparison(r *Report) error {
	if v.d.sample.Strata > 1 {
		return errors.New("the tests for interval-censored groups take no strata; leave out --strata, or adjust for it with riskset fit --terms")
	}
	curves, err := v.turnbull()
	if err != nil {
		return err
	}
	c, err := v.compareIntervals()
	if err != nil {
		return err
	}
	shuffles := v.permutations()
	if len(c.tests) == 1 {
		r.note("no_distance", fmt.Sprintf("The Kolmogorov-Smirnov distance is tested between two groups of at most %s subjects in all.", count(mostRefitted)))
	}
	r.rCode = v.intervalComparisonInR
	r.headline = func() []string {
		return []string{counted(float64(len(v.groups)), "group"), "generalised log-rank " + pEquals(c.rank.PermutationP) + " by permutation"}
	}
	tests := titledTestTable(mapped(c.tests, func(t intervalTest) testRow { return t.testRow }), fmt.Sprintf("Tests for interval-censored groups, p from %d permutations with seed %d", shuffles.Count, shuffles.Seed))
	tests.Columns[1].Head = "statistic"
	tests.Columns[2].Number = func(row int) float64 { return when(c.tests[row].DF == 0, math.NaN(), float64(c.tests[row].DF)) }
	tests.Columns = append(tests.Columns, numberCol("p_asymptotic", "p from χ²", pColumn, func(row int) float64 { return c.tests[row].asymptotic }))
	groups := &Table{Title: "Sums of the generalised log-rank scores", Rows: len(v.groups), Columns: append(v.censusCols(), sliceCol("score", "O − E", numberColumn, c.rank.Sums))}
	r.table("tests", sure(func() *Table { return tests }))
	r.table("groups", sure(func() *Table { return groups }))
	r.tab("tests", "Tests", func() (walk, error) {
		return walk{
			table: tests, wide: true,
			charts: curves.picture().charts(func(row int) place { return place{group: v.groups[0], time: c.tests[row].time} }),
			explain: func(row int) Step {
				t := c.tests[row]
				return Step{Title: t.title, Lines: append(t.lines[:1:1],
					result("%s of %d shuffles of the groups did as much, so %s", count(math.Round(t.P*float64(shuffles.Count+1))-1), shuffles.Count, pEquals(t.P)),
					aside("%s", verdict(t.P)))}
			},
		}, nil
	})
	r.tabInParts("steps", "Scores", v.d.labels(v.groups), func(part int) (walk, error) { return v.scoresWalk(c.rank, part), nil })
	r.stepsTab = "steps"
	return nil
}

func (v survey) scoresWalk(test *stats.IntervalRankTest, part int) walk {
	s := v.shown()
	var rows []int
	var running []float64
	sum := 0.0
	for row, g := range s.Group {
		if int(g) == part {
			sum += s.Count(row) * test.Scores[row]
			rows, running = append(rows, row), append(running, sum)
		}
	}
	places := make([]float64, len(rows))
	for i := range places {
		places[i] = float64(i + 1)
	}
	score := func(i int) float64 { return test.Scores[rows[i]] }
	return walk{
		table: &Table{Name: "scores", Title: "Generalised log-rank scores", Rows: len(rows), Columns: append(intervalCols(func(i int) (float64, float64) { return s.Interval(rows[i]) }),
			numberCol("score", "score", probColumn, score), sliceCol("sum", "sum", probColumn, running))},
		predicts: "sum", given: []string{"right", "score"},
		subjects: func(i int) []int32 { return s.Row[rows[i]:][:1] },
		charts: []chartSource{quickChart("difference", func(i int) Chart {
			return Chart{
				Title: "Running sum of scores", X: Axis{Label: "subjects, by left end", Max: float64(len(rows))}, Y: amountAxis("observed − expected"),
				Series: []Series{guide(0), {
					Label: v.d.groups[v.groups[part]], Shape: Steps, Colour: v.groups[part], Followed: true,
					X: places, At: staircase(places, 0, func(i int) float64 { return running[i] }),
				}},
				Cursor: &Point{places[i], running[i]},
			}
		})},
		explain: func(i int) Step {
			left, right := s.Interval(rows[i])
			observed := when(math.IsInf(right, 1), 0.0, 1.0)
			step := Step{Title: intervalName(left, right), Lines: []Line{
				say("O is 1 if the event is known to occur. E is the pooled cumulative hazard, averaged over where it may lie.").optional(),
				result("score = %s − %s = %s", count(observed), prob(observed-score(i)), prob(score(i))),
				working("sum so far = %s", prob(running[i])),
			}}
			if i == len(rows)-1 {
				step.add(result("%s", testPhrase(test.Test)), say("Shuffling the groups gives %s.", pEquals(test.PermutationP)))
			}
			return step
		},
	}
}
