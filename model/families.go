package model

import (
	"cmp"

	"github.com/riskset/riskset/stats/dist"
)

// familyFacts are the words for each family. Its parameters are explained in the order of [dist.Family.Parameters].
var familyFacts = [...]struct {
	// title is its name in prose, and tag its letter on a chart.
	title, tag      string
	formula, hazard string
	parameters      []string
}{
	dist.Exponential: {"exponential", "E", "S = exp(−λt)", "constant hazard", []string{
		"λ is the hazard itself, the same at every time. The mean is 1/λ."}},
	dist.Weibull: {"Weibull", "W", "S = exp(−(λt)^γ)", "rising or falling hazard", []string{
		"λ sets the pace: 63% have failed by the time 1/λ.",
		"The hazard rises if γ is above 1, falls if it is below, and is flat at 1."}},
	dist.Lognormal: {"lognormal", "N", "S = 1 − Φ((log t − μ)/σ)", "humped hazard", []string{
		"μ is the mean of log T, so the median is exp(μ).",
		"σ is the spread of log T: the larger, the earlier the hump and the longer the tail."}},
	dist.Loglogistic: {"log-logistic", "L", "S = 1/(1 + (λt)^γ)", "humped or falling hazard", []string{
		"λ sets the pace: the median is 1/λ.",
		"The hazard has a hump if γ is above 1. Otherwise it falls, and the mean is infinite."}},
	dist.Gaussian: {"Gaussian", "n", "S = 1 − Φ((t − μ)/σ)", "rising hazard; allows t < 0", []string{
		"μ is both the mean and the median.",
		"σ is the standard deviation: 95% fail within 1.96σ of μ."}},
	dist.Logistic: {"logistic", "l", "S = 1/(1 + exp((t − μ)/σ))", "hazard levels off; allows t < 0", []string{
		"μ is both the mean and the median.",
		"σ sets the spread, and the hazard levels off at 1/σ."}},
	dist.Extreme: {"extreme value", "X", "S = exp(−exp((t − μ)/σ))", "soaring hazard; allows t < 0", []string{
		"μ is the commonest time: 63% have failed by then.",
		"The hazard doubles with every 0.69σ of time."}},
	dist.Gamma: {"gamma", "G", "f = λ(λt)^(k−1) exp(−λt)/Γ(k)", "hazard that levels off", []string{
		"λ is the level to which the hazard settles. The mean is k/λ.",
		"Failure comes after k stages: the hazard rises if k is above 1, and falls if it is below."}},
	dist.Gompertz: {"Gompertz", "Z", "h = b × exp(at)", "geometric growth or decay", []string{
		"b is the hazard at time 0.",
		"The hazard grows by the factor exp(a) in each unit of time. If a is below 0, some never fail."}},
	dist.GenGamma: {"gen. gamma", "Q", "log T = μ + σW, W of shape Q", "any of the five shapes", []string{
		"μ shifts log T: adding 0.69 doubles every time.",
		"σ sets the spread of log T.",
		"Q = 1 is the Weibull, Q = 0 the lognormal and Q = σ the gamma."}},
	dist.Cure: {"cure", "C", "S = π + (1 − π) exp(−(λt)^γ)", "a share never fail", []string{
		"λ sets the pace of those not cured: 63% of them have failed by 1/λ.",
		"Among those not cured, the hazard rises if γ is above 1.",
		"π is the share who never fail: the level at which S flattens."}},
}

func familyTitle(f dist.Family) string { return familyFacts[f].title }

// titles are the words for a reader, where files hold the name of a family, test or method.
var titles = func() map[string]string {
	words := map[string]string{"lr": "LR", "wald": "Wald"}
	for _, family := range dist.Families() {
		words[family.String()] = familyTitle(family)
	}
	return words
}()

func titleOf(name string) string { return cmp.Or(titles[name], name) }

// titled shows a column of such names as their titles.
func (c Column) titled() Column {
	c.shown = func(row int) string { return titleOf(c.Text(row)) }
	return c
}

// titled does so to one column. It comes after any stacking.
func (t *Table) titled(name string) *Table {
	i := t.index(name)
	t.Columns[i] = t.Columns[i].titled()
	return t
}
