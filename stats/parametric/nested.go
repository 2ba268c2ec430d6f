package parametric

import (
	"slices"

	"github.com/riskset/riskset/stats"
	"github.com/riskset/riskset/stats/dist"
)

// contains lists the families that are special cases of each.
var contains = map[dist.Family][]dist.Family{
	dist.Weibull:  {dist.Exponential},
	dist.Gamma:    {dist.Exponential},
	dist.Gompertz: {dist.Exponential},
	dist.GenGamma: {dist.Exponential, dist.Weibull, dist.Lognormal, dist.Gamma},
	dist.Cure:     {dist.Weibull},
}

// CompareFamilies is the likelihood-ratio test of a family against one that contains it, both
// fitted to the same sample and covariates. It is false if they are not nested. The Weibull
// lies on the edge of the cure model, at π = 0, so there the p-value is halved.
func CompareFamilies(simple, general *Model) (stats.Test, bool) {
	if !slices.Contains(contains[general.Family], simple.Family) {
		return stats.Test{}, false
	}
	test := stats.ChiSquare(2*(general.LogLik-simple.LogLik), general.DF()-simple.DF())
	if general.Family == dist.Cure && test.Statistic > 1e-6 {
		test.P /= 2
	}
	return test, true
}
