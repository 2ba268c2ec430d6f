// Package radix orders non-negative times in linear time.
package radix

import (
	"math"
	"math/bits"
	"runtime"
	"sync"
	"sync/atomic"
)

const (
	digitBits      = 11      // 2,048 counters stay in the first-level cache
	insertionBelow = 40      // shorter runs are quicker by insertion
	parallelFrom   = 1 << 16 // shorter inputs do not repay a goroutine
)

// Sort returns the values in rising order and the position that each came from.
// Equal values keep their order. Values must be zero or more, and not NaN:
// such floats order as their bits do.
func Sort(values []float64) (sorted []float64, from []int32) {
	n := len(values)
	all := run{make([]float64, n), make([]int32, n)}
	if n == 0 {
		return all.values, all.from
	}
	d := digitOf(values, digitBits+2)
	ends := d.offsets(values, make([]int32, d.count))
	for i, v := range values {
		slot := &ends[d.of(v)]
		all.values[*slot], all.from[*slot] = math.Abs(v), int32(i)
		*slot++
	}

	workers := 1
	if n >= parallelFrom {
		workers = runtime.GOMAXPROCS(0)
	}
	var next atomic.Int32
	var wg sync.WaitGroup
	for range workers {
		wg.Go(func() {
			var s sorter
			for b := int(next.Add(1)) - 1; b < len(ends); b = int(next.Add(1)) - 1 {
				start := int32(0)
				if b > 0 {
					start = ends[b-1]
				}
				s.sort(all.slice(start, ends[b]), 0)
			}
		})
	}
	wg.Wait()
	return all.values, all.from
}

type run struct {
	values []float64
	from   []int32
}

func (r run) slice(start, end int32) run { return run{r.values[start:end], r.from[start:end]} }

// key drops the sign, so that −0 orders as 0.
func key(v float64) uint64 { return math.Float64bits(v) &^ (1 << 63) }

// A digit is the leading bits in which a run's keys differ.
type digit struct {
	low   uint64
	shift uint
	count int
}

func digitOf(values []float64, width int) digit {
	low, high := uint64(math.MaxUint64), uint64(0)
	for _, v := range values {
		low, high = min(low, key(v)), max(high, key(v))
	}
	shift := uint(max(0, bits.Len64(high-low)-width))
	return digit{low, shift, int((high-low)>>shift) + 1}
}

func (d digit) of(v float64) uint64 { return (key(v) - d.low) >> (d.shift & 63) }

// offsets fills counters with the position at which each digit's values start.
func (d digit) offsets(values []float64, counters []int32) []int32 {
	clear(counters)
	for _, v := range values {
		counters[d.of(v)]++
	}
	var total int32
	for b, count := range counters {
		counters[b] = total
		total += count
	}
	return counters
}

// A sorter keeps one goroutine's scratch space.
type sorter struct {
	spare    run
	counters [][]int32 // by depth
}

func (s *sorter) sort(r run, depth int) {
	if len(r.values) < insertionBelow {
		insertionSort(r)
		return
	}
	d := digitOf(r.values, min(digitBits, bits.Len(uint(len(r.values)))))
	if d.count == 1 {
		return
	}
	if depth == len(s.counters) {
		s.counters = append(s.counters, make([]int32, 1<<digitBits))
	}
	ends := d.offsets(r.values, s.counters[depth][:d.count])
	s.spare.values = append(s.spare.values[:0], r.values...)
	s.spare.from = append(s.spare.from[:0], r.from...)
	for i, v := range s.spare.values {
		slot := &ends[d.of(v)]
		r.values[*slot], r.from[*slot] = v, s.spare.from[i]
		*slot++
	}
	// Long buckets are sorted alone; one insertion pass then settles all the short ones.
	var start int32
	for _, end := range ends {
		if end-start >= insertionBelow {
			s.sort(r.slice(start, end), depth+1)
		}
		start = end
	}
	insertionSort(r)
}

func insertionSort(r run) {
	for i := 1; i < len(r.values); i++ {
		v, from, j := r.values[i], r.from[i], i
		for ; j > 0 && r.values[j-1] > v; j-- {
			r.values[j], r.from[j] = r.values[j-1], r.from[j-1]
		}
		r.values[j], r.from[j] = v, from
	}
}
