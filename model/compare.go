package model

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"sync"

	"github.com/riskset/riskset/stats"
)

type compareOptions struct {
	test               string
	fh                 []float64
	permutations, seed float64
}

// A rankMethod is one weighting of the log-rank test.
type rankMethod struct {
	name, title string
	// weighs says what each event time is weighed by.
	weighs string
	weight stats.RankWeight
}

var rankMethods = []rankMethod{
	{"logrank", "log-rank", "Every event time counts alike, which is most powerful when the hazards are proportional.", stats.LogRankWeight},
	{"gehan", "Gehan", "Each time is weighed by the number at risk, so early differences count most.", stats.GehanWeight},
	{"tarone_ware", "Tarone-Ware", "Each time is weighed by the root of the number at risk: between Gehan and the log-rank.", stats.TaroneWareWeight},
	{"peto", "Peto", "Each time is weighed by the pooled survival, so early differences count most, whatever the censoring.", stats.PetoWeight},
}

const flemingHarrington = "fleming_harrington"

var (
	testSetting = Setting{Name: "test", Title: "Test to walk through", Default: "logrank", Choices: []string{"logrank", "gehan", "tarone_ware", "peto", flemingHarrington}, Help: "the rank test whose steps are shown"}.
			choice(func(s *State) *string { return &s.compare.test })
	fhSetting = Setting{Name: "fh", Title: "Fleming-Harrington", Value: "RHO,GAMMA", Help: "add the test with weights S^rho (1 - S)^gamma; 0,1 stresses late differences"}.
			numbers(nonNegative, func(s *State) *[]float64 { return &s.compare.fh }).
			checked(func(s *State) error {
			return when(len(s.compare.fh) == 0 || len(s.compare.fh) == 2, nil, errors.New("give two numbers, such as 0,1"))
		})
	permutationsSetting = Setting{Name: "permutations", Title: "Permutations", Value: "N", Help: "for interval-censored groups, the shuffles behind a p-value; by default 999, or fewer on large data"}.
				number(wholeBetween(1, 1e6), func(s *State) *float64 { return &s.compare.permutations })
	shuffleSeedSetting = Setting{Name: "seed", Title: "Seed", Value: "N", Default: "1", Help: "the seed of the permutations"}.
				number(wholeBetween(1, math.MaxInt32), func(s *State) *float64 { return &s.compare.seed })
)

func compareCommand() *Command {
	return &Command{
		Name: "compare", Summary: "The log-rank test and its relatives, between groups",
		Examples: []string{"riskset compare brain --steps", "riskset compare veteran --group arm --strata cell --fh 0,1"},
		Settings: []*Setting{testSetting, fhSetting, tauSetting, levelSetting, permutationsSetting, shuffleSeedSetting},
		screen:   compareScreen, build: buildCompare,
	}
}

const (
	// mostCompared bounds the covariance matrix, and mostPaired the table of pairs.
	mostCompared = 1000
	mostPaired   = 30
)

// A comparison is the Compare screen for right-censored data. Groups are counted by their place among those on show.
type comparison struct {
	survey
	methods []rankMethod
	ranks   []*stats.RankTest // by method
	rows    []testRow
	// broken marks a risk set that runs dry, after which a curve means little.
	broken bool
}

// A testRow is one test, with the words that read it.
type testRow struct {
	name, title string
	stats.Test
	lines []Line
}

func buildCompare(j *job, r *Report) error {
	d, err := j.data(nil)
	if err != nil {
		return err
	}
	v, err := j.survey(r, d)
	if err = cmp.Or(d.require("A comparison of curves", rightCensored, leftCensored, intervalCensored), err, v.needGroups()); err != nil {
		return err
	}
	if d.shape != rightCensored {
		return v.buildIntervalComparison(r)
	}
	c := &comparison{survey: v, methods: rankMethods}
	if fh := j.compare.fh; fh != nil || j.compare.test == flemingHarrington {
		fh = when(fh == nil, []float64{0, 1}, fh)
		c.methods = append(slices.Clip(c.methods), rankMethod{
			flemingHarrington, fmt.Sprintf("Fleming-Harrington %s, %s", plain(fh[0]), plain(fh[1])),
			fmt.Sprintf("Each time is weighed by S^%s × (1 − S)^%s, with S the pooled survival just before.", plain(fh[0]), plain(fh[1])),
			stats.FlemingHarrington(fh[0], fh[1]),
		})
	}
	if d.totalsOf(v.groups).Events == 0 {
		return fmt.Errorf("there are no %s in any group, so there is nothing to compare", d.words.nouns)
	}
	if err := v.checkRestriction(r); err != nil {
		return err
	}
	c.broken = v.noteGaps(r)
	c.runTests()
	if df := c.ranks[0].DF; df < len(v.groups)-1 {
		r.note("empty_risk_set", fmt.Sprintf("Some groups are never at risk beside another when an event occurs, so the rank tests have %d df, not %d.", df, len(v.groups)-1))
	}
	r.headline = func() []string {
		return []string{counted(float64(len(v.groups)), "group") + v.withinStrata(), "log-rank " + testPhrase(c.ranks[0].Test), d.census(d.totalsOf(v.groups))}
	}
	r.table("tests", sure(func() *Table {
		return titledTestTable(c.rows, "Tests that the groups share one curve"+v.withinStrata())
	}))
	r.rCode = c.rCode
	r.table("groups", sure(c.groupTable))
	r.tabInParts("steps", capitalised(c.methods[c.chosen()].title), d.labels(v.groups), c.stepsWalk)
	r.tab("tests", "Tests", c.testsWalk)
	r.tab("groups", "Groups", c.groupsWalk)
	if d.sample.Strata > 1 {
		r.tableOnRequest("strata", sure(c.strataTable))
		r.tab("strata", "Strata", c.strataWalk)
	}
	if k := len(v.groups); k <= mostPaired {
		when(k > 2, r.table, r.tableOnRequest)("pairwise", c.pairTable)
		if k > 2 {
			r.tab("pairwise", "Pairs", c.pairsWalk)
		}
	} else {
		why := fmt.Errorf("pairs are compared among at most %d groups; hide some, or filter the rows", mostPaired)
		r.note("too_many_groups", Sentence(why.Error()))
		r.unavailable("pairwise", why)
	}
	return nil
}

func (v survey) needGroups() error {
	switch {
	case !v.d.grouped():
		return &problem{text: "there are no groups to compare; name a column with --group", prompt: "There are no groups to compare.", choices: []Item{{Label: "Group by a column", Open: GroupByMenu}}}
	case len(v.groups) == 1:
		return &problem{
			text:    fmt.Sprintf("only the group %s is in use; a comparison needs two or more", v.d.groups[v.groups[0]]),
			choices: []Item{{Label: "Show more groups", Open: GroupsMenu}, {Label: "Group by another column", Open: GroupByMenu}},
		}
	case len(v.groups) > mostCompared:
		return fmt.Errorf("there are %s groups, and at most %d can be compared; cut a numeric column, as in --group age@quartiles", count(float64(len(v.groups))), mostCompared)
	}
	return nil
}

func (v survey) withinStrata() string {
	return when(v.d.sample.Strata > 1, " within "+strings.Join(v.d.cohort.Roles.Strata, ", "), "")
}

// shown is the sample of the groups on show, numbered by their place among them.
func (v survey) shown() *stats.Sample {
	type shownGroups []int
	return recall(&v.d.memo, shownGroups(v.groups), func() *stats.Sample { return v.d.sample.OnlyGroups(v.groups...) })
}

// logRank is the plain test of the groups on show, for the Curves screen's headline.
func (v survey) logRank() stats.Test {
	const mostForHeadline = 100
	if len(v.groups) > mostForHeadline {
		return stats.Test{}
	}
	type plainTest []int
	return recall(&v.d.memo, plainTest(v.groups), func() stats.Test { return stats.LogRank(v.shown())[0].Test })
}

// verdict reads a p-value, and claims no more than it shows.
func verdict(p float64) string {
	switch {
	case math.IsNaN(p):
		return "These data cannot tell the groups apart by this test."
	case p < 0.001:
		return "Chance alone would very rarely give such a gap."
	case p < 0.05:
		return "Chance alone would seldom give such a gap."
	}
	return "Chance could give this gap, which is no proof that there is none."
}

func (c *comparison) chosen() int {
	return max(0, slices.IndexFunc(c.methods, func(m rankMethod) bool { return m.name == c.compare.test }))
}

func (c *comparison) runTests() {
	// The tests on curves and on ranks share nothing, so they run side by side.
	var others []testRow
	var wg sync.WaitGroup
	if c.d.sample.Strata == 1 {
		wg.Go(func() { others = append(c.exponentialTests(), c.restrictedMeanTest()) })
	}
	type rankTests struct {
		groups []int
		titles []string
	}
	c.ranks = recall(&c.d.memo, rankTests{c.groups, mapped(c.methods, func(m rankMethod) string { return m.title })}, func() []*stats.RankTest {
		return stats.LogRank(c.shown(), mapped(c.methods, func(m rankMethod) stats.RankWeight { return m.weight })...)
	})
	for i, m := range c.methods {
		c.rows = append(c.rows, testRow{m.name, m.title, c.ranks[i].Test, []Line{say("%s", m.weighs), aside("Enter walks through this test.")}})
	}
	plainTest := c.ranks[0]
	c.rows = slices.Insert(c.rows, 1, testRow{"logrank_approx", "log-rank by hand", plainTest.ByHand(), []Line{
		working("Σ(O − E)²/E = %s = %s", sumOf(len(c.groups), func(g int) string { return num(handTerm(plainTest, g)) }), num(plainTest.ByHand().Statistic)),
		say("E overstates the variance, so this is never larger than the log-rank's %s.", num(plainTest.Statistic)),
	}})
	if scores := c.d.cohort.GroupScores; len(c.groups) > 2 && scores != nil {
		c.rows = append(c.rows, testRow{"trend", "trend", plainTest.Trend(picked(scores, c.groups)), []Line{
			say("Each group's O − E is weighed by the group's own value, to ask whether the hazard rises or falls along them."),
			say("The values are %s.", wordList(mapped(picked(scores, c.groups[:min(len(c.groups), 12)]), plain), "and")+when(len(c.groups) > 12, ", and so on", "")),
		}})
	}
	wg.Wait()
	c.rows = append(c.rows, others...)
}

func handTerm(t *stats.RankTest, g int) float64 {
	gap := t.Observed[g] - t.Expected[g]
	return when(t.Expected[g] > 0, gap*gap/t.Expected[g], 0)
}

// sumOf writes out a sum of up to four terms.
func sumOf(terms int, term func(i int) string) string {
	var parts []string
	for i := range min(terms, 4) {
		parts = append(parts, term(i))
	}
	return strings.Join(parts, " + ") + when(terms > 4, " + …", "")
}

func (c *comparison) exponentialTests() []testRow {
	totals := mapped(c.groups, func(g int) stats.Totals { return c.d.totalsOf([]int{g}) })
	wald, ratio := stats.CompareRates(totals)
	rates := mapped(totals[:min(len(totals), 3)], func(t stats.Totals) string {
		return count(t.Events) + "/" + plain(t.Exposure) + " = " + num(t.Events/t.Exposure)
	})
	own := working("λ = events/exposure: %s%s", strings.Join(rates, " and "), when(len(totals) > 3, " …", ""))
	return []testRow{
		{"exponential_wald", "exponential Wald", wald, []Line{own, when(wald.DF == 1,
			say("If hazards are constant, the gap in λ is z = %s standard errors.", num(math.Sqrt(wald.Statistic))),
			say("If hazards are constant, this tests that the rates are one. Each group needs an event."))}},
		{"exponential_lr", "exponential LR", ratio, []Line{own, say("Twice the gain in log-likelihood from giving each group a constant hazard of its own.")}},
	}
}

func (c *comparison) restrictedMeanTest() testRow {
	if c.broken {
		return testRow{"rmst", "restricted mean", stats.ChiSquare(math.NaN(), 0), []Line{say("It is withheld: a risk set runs dry, so the area under that curve means little. Condition on a later time.")}}
	}
	tau := c.restriction()
	type meansOf struct {
		groups []int
		tau    float64
	}
	both := recall(&c.d.memo, meansOf{c.groups, tau}, func() (both [2][]float64) {
		both[0], both[1] = stats.RestrictedMeans(c.shown(), tau)
		return both
	})
	means, stdErrs := both[0], both[1]
	row := testRow{"rmst", "restricted mean", stats.Homogeneity(means, stdErrs), []Line{say("The areas under the curves up to %s are compared.", c.d.words.time(tau))}}
	if len(means) == 2 {
		gap, margin := means[1]-means[0], c.conf.Z*math.Hypot(stdErrs[0], stdErrs[1])
		row.lines = append(row.lines, working("%s − %s = %s − %s = %s (%s: %s to %s)", c.d.legend(c.groups[1]), c.d.legend(c.groups[0]),
			num(means[1]), num(means[0]), c.d.words.withUnit(num(gap)), percent(c.confidenceLevel()), num(gap-margin), num(gap+margin)))
	}
	return row
}

func titledTestTable(rows []testRow, title string) *Table {
	table := testTable(title, "test", mapped(rows, func(row testRow) labelledTest { return labelledTest{row.name, row.Test} }))
	table.Name, table.Columns[0].shown = "tests", func(row int) string { return rows[row].title }
	return table
}
