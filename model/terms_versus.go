package model

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/riskset/riskset/model/internal/formula"
	"github.com/riskset/riskset/stats"
)

// A maximum is a fit's log-likelihood with its number of parameters.
type maximum struct {
	logLik float64
	df     int
}

func (m maximum) aic() float64 { return 2*float64(m.df) - 2*m.logLik }

// A termChange compares the present terms with the previous ones, both fitted on the same rows.
type termChange struct {
	before, now maximum
	rows        float64
	// test is undefined unless one model lies within the other.
	test           stats.Test
	added, removed []string
}

// versus fits the previous terms and the present ones on the rows that have the columns of both.
// It is nil when there are no previous terms, or they are the same. fit should remember its
// results, since it is usually asked for the model on show.
func (j *job) versus(g *regression, fit func(*regression) (maximum, error)) (*termChange, error) {
	present := g.design.Formula
	previous, _ := formula.Parse(j.terms.previous) // the setting has checked it
	c := &termChange{added: termsBeyond(present, previous), removed: termsBeyond(previous, present)}
	if j.terms.previous == "" || len(c.added)+len(c.removed) == 0 {
		return nil, nil
	}
	needed := formula.Formula{Terms: slices.Concat(present.Terms, previous.Terms)}.Columns()
	maximise := func(f formula.Formula, references []string) (maximum, error) {
		same, err := j.regressionOn(f, needed, references, g.adapt)
		if err != nil {
			return maximum{}, err
		}
		c.rows = same.d.totals.Subjects
		return fit(same)
	}
	var err error
	if c.before, err = maximise(previous, nil); err != nil {
		return nil, fmt.Errorf("the terms %s, which these are tested against: %w", j.terms.previous, err)
	}
	if c.now, err = maximise(present, g.key.references); err != nil {
		return nil, err
	}
	c.test = stats.ChiSquare(math.NaN(), 0)
	if present.NestedIn(previous) || previous.NestedIn(present) {
		c.test = stats.ChiSquare(2*math.Abs(c.now.logLik-c.before.logLik), max(c.now.df-c.before.df, c.before.df-c.now.df))
	}
	return c, nil
}

func termsBeyond(f, other formula.Formula) []string {
	return mapped(slices.DeleteFunc(slices.Clone(f.Terms), other.Has), formula.Term.String)
}

// what is "adding age", "dropping sex" or "log(age) for age".
func (c *termChange) what() string {
	added, removed := strings.Join(c.added, " + "), strings.Join(c.removed, " + ")
	switch {
	case removed == "":
		return "adding " + added
	case added == "":
		return "dropping " + removed
	}
	return added + " for " + removed
}

// brief suits a headline.
func (c *termChange) brief() string {
	if math.IsNaN(c.test.P) {
		return fmt.Sprintf("%s: AIC %s", c.what(), c.aicChange())
	}
	return fmt.Sprintf("%s: LR χ² %s, %s", c.what(), num(c.test.Statistic), pEquals(c.test.P))
}

func (c *termChange) aicChange() string {
	change := c.now.aic() - c.before.aic()
	return when(change < 0, "falls ", "rises ") + fixed(math.Abs(change), 1)
}

// lines explain the comparison as a step does.
func (c *termChange) lines() []Line {
	lines := []Line{say("Both models are fitted on the same %s, before and after %s.", counted(c.rows, "row"), when(len(c.added)*len(c.removed) > 0, "putting ", "")+c.what())}
	if math.IsNaN(c.test.P) {
		return append(lines, say("Neither is a special case of the other, with fewer coefficients, so there is no test. AIC %s; lower is better.", c.aicChange()))
	}
	low, high := min(c.before.logLik, c.now.logLik), max(c.before.logLik, c.now.logLik)
	return append(lines, result("χ² = 2 × (%s − (%s)) = %s on %d df, %s", fixed(high, 2), fixed(low, 2), num(c.test.Statistic), c.test.DF, pEquals(c.test.P)),
		aside("A small p favours the larger model. AIC %s.", c.aicChange()))
}

func (c *termChange) table() *Table {
	return &Table{Title: "Likelihood-ratio test against other terms, on the same rows", Rows: 1, Columns: slices.Concat(
		[]Column{textCol("change", "change", func(int) string { return c.what() })},
		chiSquareCols(func(int) stats.Test { return c.test }),
		[]Column{
			single("n", "n", countColumn, c.rows),
			single("loglik_versus", "log L before", numberColumn, c.before.logLik),
			single("loglik", "log L", numberColumn, c.now.logLik),
			single("aic_change", "AIC change", numberColumn, c.now.aic()-c.before.aic()),
		})}
}
