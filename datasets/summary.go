package datasets

import (
	"math"
	"slices"
)

// MaxDistinct is where a [Summary] stops counting the distinct values of numbers and dates.
const MaxDistinct = 1000

// A Summary describes a column in brief.
type Summary struct {
	// Distinct is exact for text. For numbers and dates, MaxDistinct means that many or more.
	Missing, Distinct int
	// These are NaN for text, and for a column with no value.
	Min, Median, Max float64
}

// Summary describes the column, in linear time.
func (c *Column) Summary() Summary {
	s := Summary{Min: math.NaN(), Median: math.NaN(), Max: math.NaN()}
	if c.Kind == Text {
		for _, code := range c.Codes {
			if code < 0 {
				s.Missing++
			}
		}
		s.Distinct = len(c.occurring().Levels)
		return s
	}
	values := slices.DeleteFunc(slices.Clone(c.Values), math.IsNaN)
	seen := map[float64]bool{}
	for i := 0; i < len(values) && len(seen) < MaxDistinct; i++ {
		seen[values[i]] = true
	}
	s.Missing, s.Distinct = len(c.Values)-len(values), len(seen)
	if len(values) > 0 {
		s.Min, s.Max, s.Median = slices.Min(values), slices.Max(values), quantile(values, 0.5)
	}
	return s
}

// quantile is R's default (type 7). It reorders values, which hold no NaN.
func quantile(values []float64, p float64) float64 {
	whole, part := math.Modf(p * float64(len(values)-1))
	k := int(whole)
	placeKth(values, k)
	if part == 0 || math.IsInf(values[k], 0) {
		return values[k]
	}
	return values[k] + part*(slices.Min(values[k+1:])-values[k])
}

// placeKth is Hoare's selection: afterwards nothing before values[k] is larger, and nothing after it smaller.
func placeKth(values []float64, k int) {
	low, high := 0, len(values)-1
	for rounds := 0; low < high; rounds++ {
		if rounds == 64 { // unlucky pivots
			slices.Sort(values[low : high+1])
			return
		}
		pivot, i, j := values[k], low, high
		for i <= j {
			for values[i] < pivot {
				i++
			}
			for values[j] > pivot {
				j--
			}
			if i <= j {
				values[i], values[j] = values[j], values[i]
				i, j = i+1, j-1
			}
		}
		if j < k {
			low = i
		}
		if k < i {
			high = j
		}
	}
}
