package stats

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
)

// Permutations say how a permutation p-value is found. It is (1 + as extreme)/(1 + Count).
type Permutations struct {
	Count int
	Seed  uint64
}

// mostPermuted bounds the subjects that weights may stand for, as each is permuted alone.
const mostPermuted = 20_000_000

// An IntervalRankTest is Sun's generalised log-rank test for interval-censored groups.
type IntervalRankTest struct {
	// Test takes its p-value from the χ² distribution, with the permutation variance.
	Test
	PermutationP float64
	// Scores has each row's O − E under the pooled estimate, and Sums their totals by group.
	Scores, Sums []float64
	Pooled       *TurnbullFit
}

// IntervalLogRank compares the groups of an interval-censored sample. Strata are ignored.
func IntervalLogRank(ctx context.Context, s *Sample, permutations Permutations) (*IntervalRankTest, error) {
	pooled, err := Turnbull(ctx, s)
	if err != nil {
		return nil, err
	}
	rows, groups, err := s.subjects()
	if err != nil {
		return nil, err
	}
	// A score is the mean of 1 − H over a row's interval, which is the fall in −S·H across it over the fall in S.
	weighted, cumHaz := make([]float64, len(pooled.Mass)+1), 0.0
	for j, mass := range pooled.Mass {
		if mass > 0 {
			cumHaz += mass / pooled.After(j-1)
		}
		weighted[j+1] = pooled.After(j) * cumHaz
	}
	t := &IntervalRankTest{Scores: make([]float64, s.Len()), Pooled: pooled}
	squares, sizes := 0.0, make([]float64, s.Groups)
	for row := range t.Scores {
		first, end := pooled.Span(row)
		t.Scores[row] = (weighted[end] - weighted[first]) / pooled.Chance(row)
		squares += s.Count(row) * t.Scores[row] * t.Scores[row]
		sizes[s.group(row)] += s.Count(row)
	}
	statistic := func() (sums []float64, chiSquare float64) {
		sums = make([]float64, s.Groups)
		for i, row := range rows {
			sums[groups[i]] += t.Scores[row]
		}
		for g, sum := range sums {
			chiSquare += sum * sum / max(sizes[g], 1) * float64(len(rows)-1) / squares
		}
		return sums, chiSquare
	}
	var observed float64
	t.Sums, observed = statistic()
	df := len(slices.DeleteFunc(slices.Clone(sizes), func(n float64) bool { return n == 0 })) - 1
	if t.Test, t.PermutationP = chiSquareIfAny(observed, df*oneIf(squares > 0)), math.NaN(); t.DF == 0 {
		return t, nil
	}
	p, err := permutations.run(ctx, groups, []float64{observed}, func() ([]float64, error) {
		_, chiSquare := statistic()
		return []float64{chiSquare}, nil
	})
	if err != nil {
		return nil, err
	}
	t.PermutationP = p[0]
	return t, nil
}

// A Distance is the widest gap between two curves, where it lies, and its permutation p-value.
type Distance struct{ Gap, Time, P float64 }

// Distances are the Kolmogorov-Smirnov distances between two curves: either way, with the
// first above the second, and with the first below.
type Distances struct{ TwoSided, Above, Below Distance }

// KolmogorovSmirnov compares the Turnbull curves of groups 0 and 1, each taken to drop at the
// right ends of its intervals. Every permutation fits both curves again.
func KolmogorovSmirnov(ctx context.Context, s *Sample, permutations Permutations) (Distances, error) {
	if s.Groups != 2 {
		return Distances{}, errors.New("the distance is between exactly two groups")
	}
	rows, groups, err := s.subjects()
	if err != nil {
		return Distances{}, err
	}
	each := &Sample{Data: s.take(rows), Row: rows, Groups: 2}
	each.Weight, each.Group = nil, groups
	observed, err := distances(ctx, each)
	if err != nil {
		return Distances{}, err
	}
	gaps := func(d Distances) []float64 { return []float64{d.TwoSided.Gap, d.Above.Gap, d.Below.Gap} }
	p, err := permutations.run(ctx, groups, gaps(observed), func() ([]float64, error) {
		d, err := distances(ctx, each)
		return gaps(d), err
	})
	if err != nil {
		return Distances{}, err
	}
	observed.TwoSided.P, observed.Above.P, observed.Below.P = p[0], p[1], p[2]
	return observed, nil
}

func distances(ctx context.Context, s *Sample) (d Distances, err error) {
	var fits [2]*TurnbullFit
	for g, part := range s.ByGroup() {
		if fits[g], err = Turnbull(ctx, part); err != nil {
			return d, err
		}
	}
	for _, t := range slices.Concat(fits[0].Right, fits[1].Right) {
		gap := fits[0].After(lastAt(fits[0].Right, t)) - fits[1].After(lastAt(fits[1].Right, t))
		if gap > d.Above.Gap+tolerance {
			d.Above = Distance{Gap: gap, Time: t}
		}
		if -gap > d.Below.Gap+tolerance {
			d.Below = Distance{Gap: -gap, Time: t}
		}
	}
	if d.TwoSided = d.Above; d.Below.Gap > d.Above.Gap {
		d.TwoSided = d.Below
	}
	return d, nil
}

// subjects lists each row once for every subject that it stands for, with its group.
func (s *Sample) subjects() (rows, groups []int32, err error) {
	if s.subjectCount() > mostPermuted {
		return nil, nil, errors.New("there are too many subjects to permute")
	}
	for row := range s.Time {
		for range int(s.Count(row)) {
			rows, groups = append(rows, int32(row)), append(groups, s.group(row))
		}
	}
	return rows, groups, nil
}

// run shuffles the groups in place, and gives the p-value of each observed statistic.
func (p Permutations) run(ctx context.Context, groups []int32, observed []float64, statistics func() ([]float64, error)) ([]float64, error) {
	random := rand.New(rand.NewPCG(p.Seed, 0))
	extreme := slices.Repeat([]float64{1}, len(observed))
	for range p.Count {
		random.Shuffle(len(groups), func(i, j int) { groups[i], groups[j] = groups[j], groups[i] })
		values, err := statistics()
		if err = errors.Join(err, ctx.Err()); err != nil {
			return nil, err
		}
		for i, value := range values {
			extreme[i] += indicator(value >= observed[i]*(1-1e-6))
		}
	}
	for i := range extreme {
		extreme[i] /= float64(1 + p.Count)
	}
	return extreme, nil
}
