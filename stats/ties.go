package stats

import (
	"math"
	"slices"

	"github.com/riskset/riskset/stats/internal/radix"
)

// tolerance is √ε: the gap under which two times, or two probabilities, are one.
const tolerance = 1.4901161193847656e-8

// roundingError is the relative slack with which a time that is asked for finds its row.
const roundingError = 1e-14

// mergeNearTies undoes rounding error, such as 0.1 + 0.2 against 0.3, across all columns of times.
func (s *Sample) mergeNearTies() {
	if s.Entry == nil && s.Right == nil {
		snap(s.Time)
		return
	}
	times, from := radix.Sort(slices.Concat(s.Time, s.Entry, s.Right))
	finite, _ := slices.BinarySearch(times, math.Inf(1))
	if !snap(times[:finite]) {
		return
	}
	merged := make([]float64, len(times))
	for i, t := range times {
		merged[from[i]] = t
	}
	for _, column := range [][]float64{s.Time, s.Entry, s.Right} {
		merged = merged[copy(column, merged):]
	}
}

// snap gives each run of nearly equal sorted times its first value, and reports whether any moved.
func snap(times []float64) bool {
	if len(times) == 0 || times[len(times)-1] == 0 {
		return false
	}
	// The mean is taken in units of the last time, so that the sum cannot overflow.
	last := times[len(times)-1]
	unit := min(1/last, math.MaxFloat64)
	sum, distinct, closeRows := times[0]*unit, 1, 0
	for i := 1; i < len(times); i++ {
		isNew := oneIf(times[i] != times[i-1])
		sum += float64(isNew) * times[i] * unit
		distinct += isNew
	}
	gap := tolerance * (sum / float64(distinct)) / unit
	for i := 1; i < len(times); i++ {
		closeRows += oneIf(times[i]-times[i-1] <= gap)
	}
	if closeRows == len(times)-distinct {
		return false // every tie is exact already
	}
	previous := times[0]
	for i := 1; i < len(times); i++ {
		t := times[i]
		if t-previous <= gap {
			times[i] = times[i-1]
		}
		previous = t
	}
	return true
}
