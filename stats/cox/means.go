package cox

import "github.com/riskset/riskset/stats/internal/design"

// sweepMeans visits every set with the x that is expected of each of its events. For a tied set
// under Efron's rule, gap is the risk-weighted mean of all at risk less that of those who fail;
// otherwise it is nil. Both slices are reused.
func (s *sums) sweepMeans(visit func(k int, mean, gap []float64)) {
	p := s.x.Cols
	moment, mean, gap := make([]total, p), make([]float64, p), make([]float64, p)
	carry := func(i int, sign float64) {
		mass := sign * s.risk[i] * s.Count(i)
		for j, x := range s.x.Row(i)[:len(moment)] {
			moment[j].add(mass * x)
		}
	}
	enter := func(first, end int) {
		for i := first; i < end; i++ {
			if s.joiners != nil {
				carry(i, 1)
				continue
			}
			// Nothing will be taken out again, so the rounding error need not be kept.
			mass := s.risk[i] * s.Count(i)
			for j, x := range s.x.Row(i)[:len(moment)] {
				moment[j].sum += mass * x
			}
		}
	}
	record := func(k int) {
		share := 1 / s.terms[k].sum
		for j, sum := range moment[:len(mean)] {
			mean[j] = sum.value() * share
		}
		switch tie := int(s.sets[k].tie); {
		case tie < 0 || s.ties == Breslow:
			visit(k, mean, nil)
		case s.ties == Exact:
			visit(k, s.exactMeans.Row(tie), nil)
		default:
			s.averageDenominators(k, mean, gap)
			visit(k, mean, gap)
		}
	}
	remove := func(i int) { carry(i, -1) }
	for _, st := range s.strata {
		clear(moment)
		s.backwards(st, enter, record, remove)
	}
}

// averageDenominators sets gap, and turns the mean of all at risk into Efron's. The mean under
// one of his denominators is mean + u·gap, so their average needs only the average u.
func (s *sums) averageDenominators(k int, mean, gap []float64) {
	set := &s.sets[k]
	clear(gap)
	var failing float64
	for i := int(set.first); i < int(set.end); i++ {
		mass := s.risk[i] * s.failures(i)
		failing += mass
		for j, x := range s.x.Row(i)[:len(gap)] {
			gap[j] += mass * x
		}
	}
	share, u := 1/failing, s.terms[k].relief*failing/set.events
	for j := range gap[:len(mean)] {
		gap[j] = mean[j] - gap[j]*share
		mean[j] += u * gap[j]
	}
}

// A meanTable keeps what sweepMeans visits: a mean for each set, and a gap for each tied one.
type meanTable struct{ mean, gap design.Matrix }

func (s *sums) tabulate() *meanTable {
	t := &meanTable{newMatrix(len(s.sets), s.x.Cols), newMatrix(len(s.tied), s.x.Cols)}
	s.sweepMeans(func(k int, mean, gap []float64) {
		if copy(t.mean.Row(k), mean); gap != nil {
			copy(t.gap.Row(int(s.sets[k].tie)), gap)
		}
	})
	return t
}

func (s *sums) mean(k int) []float64 { return s.table().mean.Row(k) }
func (s *sums) gap(k int) []float64  { return s.table().gap.Row(int(s.sets[k].tie)) }
