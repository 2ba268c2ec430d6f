package stats

import (
	"math"
	"slices"
)

// A RankWeight weighs one event time in a rank test, from the number at risk and the
// stratum's pooled survival just before.
type RankWeight func(atRisk, surv float64) float64

// LogRankWeight weighs every time alike.
func LogRankWeight(_, _ float64) float64 { return 1 }

// GehanWeight is the number at risk, which stresses early times.
func GehanWeight(atRisk, _ float64) float64 { return atRisk }

// TaroneWareWeight is the root of the number at risk.
func TaroneWareWeight(atRisk, _ float64) float64 { return math.Sqrt(atRisk) }

// PetoWeight is the pooled survival.
func PetoWeight(_, surv float64) float64 { return surv }

// FlemingHarrington is the weight S^rho (1 − S)^gamma.
func FlemingHarrington(rho, gamma float64) RankWeight {
	return func(_, surv float64) float64 { return math.Pow(surv, rho) * math.Pow(1-surv, gamma) }
}

// A RankTest compares the groups' events with those expected if all shared one hazard.
// Its degrees of freedom are the rank of the covariance of O − E.
type RankTest struct {
	Test
	// Observed and Expected are the weighted sums over event times, by group.
	Observed, Expected []float64

	covariance contrastCovariance
}

// LogRank tests the groups of a right-censored sample within its strata, once for each weight.
// With no weight it is the log-rank test. Time is linear in rows × groups.
func LogRank(s *Sample, weights ...RankWeight) []*RankTest {
	if len(weights) == 0 {
		weights = []RankWeight{LogRankWeight}
	}
	k := s.Groups
	sums := &rankSums{weights: weights, now: make([]rankTerms, len(weights)), byGroup: make([]rankTotals, k*len(weights)), links: make([]float64, k*k*len(weights))}
	for _, stratum := range s.ByStratum() {
		sums.addStratum(stratum)
	}
	tests := make([]*RankTest, len(weights))
	for w := range tests {
		t := &RankTest{Observed: make([]float64, k), Expected: make([]float64, k), covariance: newContrastCovariance(k)}
		for g := range k {
			t.Observed[g], t.Expected[g] = sums.byGroup[g*len(weights)+w].observed, sums.byGroup[g*len(weights)+w].expected
			for h := range k {
				t.covariance[g][h] = sums.links[(g*k+h)*len(weights)+w]
			}
		}
		t.Test, tests[w] = t.covariance.test(t.differences()), t
	}
	return tests
}

// rankSums settle each row once, as it leaves: E gains the hazard that the row sat through, and the
// covariance with every other group gains the spread that they sat through together.
type rankSums struct {
	weights []RankWeight
	now     []rankTerms  // by weight
	byGroup []rankTotals // by group and weight
	links   []float64    // by group, other group and weight
	atRisk  []float64    // by group
}

type rankTerms struct {
	weight float64 // at the current time
	hazard float64 // Σ w d/n
	spread float64 // Σ w² d(n − d)/((n − 1) n²)
}

type rankTotals struct{ observed, expected float64 }

// leave takes subjects out of a group's risk set. A late entry is a leaving of less than none.
func (r *rankSums) leave(g int, count, events float64) {
	now, k := r.now, len(r.atRisk)
	r.atRisk[g] -= count
	totals := r.byGroup[g*len(now):][:len(now)]
	for w := range now {
		totals[w].observed += events * now[w].weight
		totals[w].expected += count * now[w].hazard
	}
	for step := 1; step < k; step++ {
		h := g + step - k*oneIf(g+step >= k)
		pairs, links := count*r.atRisk[h], r.links[(g*k+h)*len(now):][:len(now)]
		for w := range now {
			links[w] += pairs * now[w].spread
		}
	}
}

func (r *rankSums) addStratum(s *Sample) {
	clear(r.now)
	r.atRisk = make([]float64, s.Groups)
	sets, surv, n := s.RiskSets(), 1.0, 0.0
	if s.Entry == nil {
		n = s.subjectCount()
		for row := range s.Time {
			r.atRisk[s.group(row)] += s.Count(row)
		}
	}
	for i := range sets.Len() {
		for _, row := range sets.Joining(i) {
			r.leave(int(s.group(int(row))), -s.Count(int(row)), 0)
			n += s.Count(int(row))
		}
		first, end := sets.Leaving(i)
		d := 0.0
		for row := first; row < end; row++ {
			d += s.Count(row) * indicator(s.Event[row])
		}
		if d > 0 {
			hazard, spread := d/n, tieFactor(n, d)/(n*n)
			for j, weight := range r.weights {
				w, now := weight(n, surv), &r.now[j]
				*now = rankTerms{w, now.hazard + w*hazard, now.spread + w*w*spread}
			}
			surv *= 1 - hazard
		}
		for row := first; row < end; row++ {
			r.leave(int(s.group(row)), s.Count(row), s.Count(row)*indicator(s.Event[row]))
			n -= s.Count(row)
		}
	}
}

// tieFactor is d(n − d)/(n − 1), from the hypergeometric variance.
func tieFactor(n, d float64) float64 { return d * (n - d) / (n - 1 + indicator(n == 1)) }

func (t *RankTest) differences() []float64 {
	u := make([]float64, len(t.Observed))
	for g := range u {
		u[g] = t.Observed[g] - t.Expected[g]
	}
	return u
}

// Variance is that of one group's O − E.
func (t *RankTest) Variance(group int) float64 { return t.covariance.variance(group) }

// ByHand is the formula Σ(O − E)²/E, which needs no covariance and errs on the small side.
func (t *RankTest) ByHand() Test {
	statistic := 0.0
	for g, u := range t.differences() {
		if t.Expected[g] > 0 {
			statistic += u * u / t.Expected[g]
		}
	}
	return chiSquareIfAny(statistic, t.DF)
}

// Trend tests whether O − E rises or falls with the groups' scores.
func (t *RankTest) Trend(scores []float64) Test {
	if len(scores) != len(t.Observed) {
		return chiSquareIfAny(0, 0)
	}
	var sum, variance float64
	for g, u := range t.differences() {
		sum += (scores[g] - scores[0]) * u
		for h := range g {
			variance += t.covariance.link(g, h) * (scores[g] - scores[h]) * (scores[g] - scores[h])
		}
	}
	return chiSquareIfAny(sum*sum/variance, oneIf(variance > 0))
}

// RankSteps is one group's side of a rank test, with a row for each event time of each stratum.
type RankSteps struct {
	Stratum []int
	// AtRisk and Events count all groups.
	Time, AtRisk, Events, Weight []float64
	// Expected and Variance are the group's hypergeometric moments at that time, unweighted.
	GroupAtRisk, Observed, Expected, Variance []float64
	// Difference is Σ w(O − E) so far, and DifferenceVariance is Σ w²V.
	Difference, DifferenceVariance []float64

	tables [][]*RiskTable // by stratum and group
}

// LogRankSteps lays a rank test out time by time, for one group against the rest.
func LogRankSteps(s *Sample, group int, weight RankWeight) *RankSteps {
	r, most := &RankSteps{}, 0
	for _, event := range s.Event {
		most += oneIf(event)
	}
	for _, column := range []*[]float64{&r.Time, &r.AtRisk, &r.Events, &r.Weight, &r.GroupAtRisk, &r.Observed, &r.Expected, &r.Variance, &r.Difference, &r.DifferenceVariance} {
		*column = make([]float64, 0, most)
	}
	var difference, variance float64
	for code, stratum := range s.ByStratum() {
		tables := stratum.riskTables()
		r.tables = append(r.tables, tables)
		pooled, surv, next := stratum.RiskTable(), 1.0, 0
		for i, t := range pooled.Time {
			n, d := pooled.AtRisk[i], pooled.Events[i]
			if d == 0 || group < 0 || group >= len(tables) {
				continue
			}
			for next < len(tables[group].Time) && tables[group].Time[next] < t {
				next++
			}
			own, observed := tables[group].counts(next, t)
			w, share := weight(n, surv), own/n
			e, v := d*share, tieFactor(n, d)*share*(1-share)
			difference += w * (observed - e)
			variance += w * w * v
			surv *= 1 - d/n
			r.Stratum, r.Time, r.Weight = append(r.Stratum, code), append(r.Time, t), append(r.Weight, w)
			r.AtRisk, r.Events = append(r.AtRisk, n), append(r.Events, d)
			r.GroupAtRisk, r.Observed = append(r.GroupAtRisk, own), append(r.Observed, observed)
			r.Expected, r.Variance = append(r.Expected, e), append(r.Variance, v)
			r.Difference, r.DifferenceVariance = append(r.Difference, difference), append(r.DifferenceVariance, variance)
		}
	}
	return r
}

// Cell gives any group's number at risk and events at a step: one column of that time's 2×k table.
func (r *RankSteps) Cell(step, group int) (atRisk, events float64) {
	table := r.tables[r.Stratum[step]][group]
	next, _ := slices.BinarySearch(table.Time, r.Time[step])
	return table.counts(next, r.Time[step])
}
