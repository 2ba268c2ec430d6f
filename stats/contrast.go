package stats

import (
	"cmp"
	"math"
	"slices"
)

// A contrastCovariance is the covariance of group scores that sum to zero. Its rows then sum to
// zero too, so only the links are kept: Cov(g, h) = −(c[g][h] + c[h][g]).
type contrastCovariance [][]float64

func newContrastCovariance(groups int) contrastCovariance {
	c := make(contrastCovariance, groups)
	for g := range c {
		c[g] = make([]float64, groups)
	}
	return c
}

func (c contrastCovariance) link(g, h int) float64 { return c[g][h] + c[h][g] }

func (c contrastCovariance) variance(g int) float64 {
	sum := 0.0
	for h := range c {
		if h != g {
			sum += c.link(g, h)
		}
	}
	return sum
}

// test is u′V⁻u on the rank of V. Groups are eliminated one by one through their links, which needs
// no subtraction, and one with no link left adds no degree of freedom.
func (c contrastCovariance) test(u []float64) Test {
	u = slices.Clone(u)
	links, scale := newContrastCovariance(len(c)), 0.0
	for g := range c {
		for h := g + 1; h < len(c); h++ {
			links[g][h] = c.link(g, h)
			scale = max(scale, links[g][h])
		}
	}
	statistic, df := 0.0, 0
	for g, row := range links {
		variance := 0.0
		for _, link := range row[g+1:] {
			variance += link
		}
		if !(variance > 1e-13*scale) {
			continue
		}
		statistic += u[g] * u[g] / variance
		df++
		for h := g + 1; h < len(row); h++ {
			share := row[h] / variance
			u[h] += share * u[g]
			for j := h + 1; j < len(row) && share != 0; j++ {
				links[h][j] += share * row[j]
			}
		}
	}
	return chiSquareIfAny(statistic, df)
}

// chiSquareIfAny is undefined where nothing could be compared.
func chiSquareIfAny(statistic float64, df int) Test {
	if df <= 0 || math.IsNaN(statistic) {
		return Test{Statistic: math.NaN(), P: math.NaN()}
	}
	return ChiSquare(statistic, df)
}

// Homogeneity is Wald's test that independent estimates share one value. For two it is
// (a − b)²/(SE(a)² + SE(b)²). It is undefined if more than one has no error.
func Homogeneity(values, stdErrs []float64) Test {
	if len(values) < 2 || len(values) != len(stdErrs) {
		return chiSquareIfAny(0, 0)
	}
	// Each estimate is tested against the pool of those before it, and then joins the pool.
	pooled, pooledErr, statistic := values[0], stdErrs[0], 0.0
	for i := 1; i < len(values); i++ {
		spread := math.Hypot(pooledErr, stdErrs[i])
		if !(spread > 0) {
			return chiSquareIfAny(0, 0)
		}
		z, share := (values[i]-pooled)/spread, pooledErr/spread
		statistic += z * z
		pooled, pooledErr = pooled+share*share*(values[i]-pooled), share*stdErrs[i]
	}
	return chiSquareIfAny(statistic, len(values)-1)
}

// CompareRates tests whether groups share one constant hazard, λ = events/exposure.
// Wald's test takes λ²/events as each variance, and is undefined if a group has no events.
func CompareRates(groups []Totals) (wald, likelihoodRatio Test) {
	var all Totals
	var rates, stdErrs []float64
	for _, g := range groups {
		all.Events += g.Events
		all.Exposure += g.Exposure
		rates, stdErrs = append(rates, g.Events/g.Exposure), append(stdErrs, g.Events/g.Exposure/math.Sqrt(g.Events))
	}
	statistic := 0.0
	for i, g := range groups {
		if g.Events > 0 {
			statistic += 2 * g.Events * math.Log(rates[i]/(all.Events/all.Exposure))
		}
	}
	if all.Events == 0 || math.IsInf(statistic, 0) {
		statistic = math.NaN()
	}
	return Homogeneity(rates, stdErrs), chiSquareIfAny(max(0, statistic), len(groups)-1)
}

// Holm corrects p-values for being many. Undefined ones are not counted.
func Holm(p []float64) []float64 {
	var order []int
	for i := range p {
		if !math.IsNaN(p[i]) {
			order = append(order, i)
		}
	}
	slices.SortFunc(order, func(a, b int) int { return cmp.Compare(p[a], p[b]) })
	adjusted, highest := slices.Clone(p), 0.0
	for rank, i := range order {
		highest = max(highest, min(1, float64(len(order)-rank)*p[i]))
		adjusted[i] = highest
	}
	return adjusted
}
