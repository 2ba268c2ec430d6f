package stats

import "errors"

// Gray tests whether the groups share one cumulative incidence of a cause, within strata
// (Gray 1988, with equal weights). Time is linear in rows × groups³.
func Gray(s *Sample, cause int) (Test, error) {
	for _, entry := range s.Entry {
		if entry != s.Entry[0] {
			return Test{}, errors.New("Gray's test does not allow for late entry") //nolint:staticcheck // a name keeps its capital
		}
	}
	k := s.Groups
	score, covariance := make([]float64, k), newContrastCovariance(k)
	effect := make([]float64, k)
	addOuter := func(variance float64) {
		for g := range k {
			for h := range g {
				covariance[g][h] -= effect[g] * effect[h] * variance
			}
		}
	}
	for _, stratum := range s.ByStratum() {
		// An event moves the score at once and through all later risk sets, so a first sweep totals the later part.
		whole := graySweep(stratum, int32(cause), func(m *grayMoment) {
			for g, group := range m.groups {
				score[g] += group.own - m.own*group.size*(1-group.cif)/m.yetToFail
			}
		})
		graySweep(stratum, int32(cause), func(m *grayMoment) {
			for r, group := range m.groups {
				if group.atRisk == 0 {
					continue
				}
				after := group.surv * (1 - (group.own+group.other)/group.atRisk)
				lost := 0.0
				if after > 0 {
					lost = (1 - m.cif) / after
				}
				if m.own > 0 {
					for g := range effect {
						effect[g] = m.contrast(g, r) + (1-lost)*(whole[g][r]-m.carried[g][r])
					}
					addOuter(withoutReplacement(m.size*group.surv, m.own) * m.own / (m.size * group.size))
				}
				if group.other > 0 {
					for g := range effect {
						effect[g] = lost * (whole[g][r] - m.carried[g][r])
					}
					addOuter(withoutReplacement(group.atRisk, group.other) * group.other / (group.size * group.size))
				}
			}
		})
	}
	return covariance.test(score), nil
}

// withoutReplacement is the correction for d tied events among n.
func withoutReplacement(n, d float64) float64 {
	if d <= 1 {
		return 1
	}
	return (n - d) / (n - 1)
}

// A grayGroup is one group just before an event time.
type grayGroup struct {
	atRisk, own, other float64 // own counts the cause under test
	surv, cif          float64
	// size is atRisk/surv: the group's size had nobody failed, but censoring gone on.
	size float64
}

type grayMoment struct {
	groups []grayGroup
	// own and size are summed over groups, and yetToFail is Σ size·(1 − cif).
	own, size, yetToFail float64
	// cif is the pooled incidence, this time included.
	cif float64
	// carried is Σ contrast × the pooled subdistribution hazard so far.
	carried [][]float64
}

// contrast is the effect on group g's score of a rise in group r's subdistribution hazard.
func (m *grayMoment) contrast(g, r int) float64 {
	return m.groups[g].size * (indicator(g == r) - m.groups[r].size/m.size)
}

// graySweep visits each event time, and returns the final value of carried.
func graySweep(s *Sample, cause int32, visit func(*grayMoment)) [][]float64 {
	m := &grayMoment{groups: make([]grayGroup, s.Groups), carried: newContrastCovariance(s.Groups)}
	for row := range s.Time {
		m.groups[s.group(row)].atRisk += s.Count(row)
		m.groups[s.group(row)].surv = 1
	}
	sets := s.RiskSets()
	for i := range sets.Len() {
		first, end := sets.Leaving(i)
		events := false
		for row := first; row < end; row++ {
			group, own := &m.groups[s.group(row)], s.failsFrom(row, cause)
			group.own += s.Count(row) * indicator(own)
			group.other += s.Count(row) * indicator(s.Event[row] && !own)
			events = events || s.Event[row]
		}
		if events {
			m.pool()
			visit(m)
			m.advance()
		}
		for row := first; row < end; row++ {
			m.groups[s.group(row)].atRisk -= s.Count(row)
		}
	}
	return m.carried
}

func (m *grayMoment) pool() {
	m.own, m.size, m.yetToFail = 0, 0, 0
	for g := range m.groups {
		group := &m.groups[g]
		if group.size = 0; group.atRisk > 0 {
			group.size = group.atRisk / group.surv
		}
		m.own += group.own
		m.size += group.size
		m.yetToFail += group.size * (1 - group.cif)
	}
	for g := range m.carried {
		for r := range m.carried {
			if contrast := m.contrast(g, r); contrast != 0 {
				m.carried[g][r] += contrast * m.own / (m.size * (1 - m.cif))
			}
		}
	}
	m.cif += m.own / m.size
}

func (m *grayMoment) advance() {
	for g := range m.groups {
		if group := &m.groups[g]; group.atRisk > 0 {
			group.cif += group.own / group.size
			group.surv *= 1 - (group.own+group.other)/group.atRisk
			group.own, group.other = 0, 0
		}
	}
}
