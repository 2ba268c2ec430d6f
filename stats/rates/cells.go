// Package rates counts events over person-time in bands of follow-up, and fits Poisson
// models to them. The hazard is taken as constant within each band.
package rates

import (
	"errors"
	"iter"
	"math"
	"slices"

	"gonum.org/v1/gonum/mathext"

	"github.com/riskset/riskset/stats"
)

// Bands cut time into (0, a], (a, b] and so on, the last of them open. The zero value is one band.
type Bands struct{ cuts []float64 }

// NewBands cuts at the rising breaks. A first break of 0 and a last of +Inf change nothing.
func NewBands(breaks []float64) (Bands, error) {
	var b Bands
	for i, t := range breaks {
		if !(t >= 0) || i > 0 && t <= breaks[i-1] {
			return Bands{}, errors.New("the breaks must rise, from 0 or more")
		}
		if t > 0 && !math.IsInf(t, 1) {
			b.cuts = append(b.cuts, t)
		}
	}
	return b, nil
}

// Len is the number of bands.
func (b Bands) Len() int { return len(b.cuts) + 1 }

// Limits gives the ends of a band.
func (b Bands) Limits(band int) (start, end float64) {
	if end = math.Inf(1); band < len(b.cuts) {
		end = b.cuts[band]
	}
	if band > 0 {
		start = b.cuts[band-1]
	}
	return start, end
}

// A Record is the part of one subject's follow-up that lies in one band.
type Record struct {
	Band       int
	Start, End float64
	Event      bool
}

// Split cuts row i of the sample into records, in order of time.
func (b Bands) Split(s *stats.Sample, i int) iter.Seq[Record] {
	return func(yield func(Record) bool) {
		var r Record
		if s.Entry != nil {
			var onCut bool
			r.Start = s.Entry[i]
			if r.Band, onCut = slices.BinarySearch(b.cuts, r.Start); onCut {
				r.Band++
			}
		}
		for ; r.Band < len(b.cuts) && b.cuts[r.Band] < s.Time[i]; r.Band, r.Start = r.Band+1, r.End {
			if r.End = b.cuts[r.Band]; !yield(r) {
				return
			}
		}
		r.End, r.Event = s.Time[i], s.Event[i]
		yield(r)
	}
}

// A Cell is one group's follow-up in one band.
type Cell struct {
	Group, Band      int
	Events, Exposure float64
}

// ErrIntervals reports a sample with events that are known only to lie in an interval.
var ErrIntervals = errors.New("person-time needs exact or right-censored times")

func checkExact(s *stats.Sample) error {
	for i, right := range s.Right {
		if s.Event[i] && right != s.Time[i] {
			return ErrIntervals
		}
	}
	return nil
}

// Tabulate adds up the records by group, then band. Cells with no follow-up are left out.
func Tabulate(s *stats.Sample, bands Bands) ([]Cell, error) {
	if err := checkExact(s); err != nil {
		return nil, err
	}
	cells := make([]Cell, s.Groups*bands.Len())
	for i := range cells {
		cells[i].Group, cells[i].Band = i/bands.Len(), i%bands.Len()
	}
	for i := range s.Len() {
		group, count := cells, s.Count(i)
		if s.Group != nil {
			group = cells[int(s.Group[i])*bands.Len():]
		}
		for r := range bands.Split(s, i) {
			group[r.Band].Exposure += count * (r.End - r.Start)
			if r.Event {
				group[r.Band].Events += count
			}
		}
	}
	return slices.DeleteFunc(cells, func(c Cell) bool { return c.Events == 0 && c.Exposure == 0 }), nil
}

// Rate is events over exposure, with Garwood's exact Poisson limits at a level between 0 and 1.
func (c Cell) Rate(level float64) stats.Estimate {
	e := stats.Estimate{Value: c.Events / c.Exposure, StdErr: math.Sqrt(c.Events) / c.Exposure}
	if !(level > 0 && level < 1 && c.Events >= 0) {
		e.Lower, e.Upper = math.NaN(), math.NaN()
		return e
	}
	tail := (1 - level) / 2
	if e.Upper = mathext.GammaIncRegCompInv(c.Events+1, tail) / c.Exposure; c.Events > 0 {
		e.Lower = mathext.GammaIncRegInv(c.Events, tail) / c.Exposure
	}
	return e
}
