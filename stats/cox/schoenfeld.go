package cox

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/riskset/riskset/stats"
	"github.com/riskset/riskset/stats/internal/radix"
)

// Schoenfeld holds the residuals of each row with an event, in order of time.
type Schoenfeld struct {
	// Row is the position in the data, and Count the events that it stands for.
	Row         []int32
	Time, Count []float64
	// Residual has a column for each kept covariate: its value less that expected in the risk set.
	// Scaled is β + events·I⁻¹·Residual, which scatters about the coefficient at that time.
	Residual, Scaled [][]float64

	variance []float64 // of one scaled residual
}

// Schoenfeld computes the residuals that show a hazard ratio changing with time.
func (m *Model) Schoenfeld() *Schoenfeld {
	s, p := m.fitted, len(m.Kept)
	var rows []int
	var times []float64
	for i, event := range s.Event {
		if event {
			rows, times = append(rows, i), append(times, s.Time[i])
		}
	}
	times, order := radix.Sort(times)
	n := len(rows)
	r := &Schoenfeld{Row: make([]int32, n), Time: times, Count: make([]float64, n)}
	inverse := make([][]float64, p)
	for j, scale := range s.x.Scale {
		r.Residual, r.Scaled = append(r.Residual, make([]float64, n)), append(r.Scaled, make([]float64, n))
		r.variance = append(r.variance, s.events*m.inverse.At(j, j)/(scale*scale))
		for k := range p {
			inverse[j] = append(inverse[j], m.inverse.At(j, k))
		}
	}
	residual := make([]float64, p)
	for e, from := range order {
		i := rows[from]
		r.Row[e], r.Count[e] = s.Row[i], s.Count(i)
		floats.SubTo(residual, s.x.Row(i), s.mean(int(s.through[i])-1))
		for j, scale := range s.x.Scale {
			r.Residual[j][e] = residual[j] * scale
			r.Scaled[j][e] = (s.beta[j] + s.events*floats.Dot(inverse[j], residual)) / scale
		}
	}
	return r
}

// Smooth estimates the j-th kept coefficient as a function of time, at up to 41 event times.
// It fits lines locally to the scaled residuals against the share of events passed, with
// tricube weights that reach half of the events each way. It is empty if all events share a time.
func (r *Schoenfeld) Smooth(j int, conf stats.Confidence) (times []float64, beta []stats.Estimate) {
	const points, reach = 40, 0.5
	share := r.shares()
	for point := range points + 1 {
		at, _ := slices.BinarySearch(share, float64(point)/points)
		at = min(at, len(share)-1)
		if len(times) > 0 && times[len(times)-1] == r.Time[at] {
			continue
		}
		// w, wy and ww hold the moments in distance of the weights, weighted residuals and squared weights.
		var w, wy, ww [3]float64
		for e, y := range r.Scaled[j] {
			distance := share[e] - share[at]
			u := math.Abs(distance) / reach
			if u >= 1 {
				continue
			}
			u = 1 - u*u*u
			kernel, term := u*u*u, r.Count[e]
			for power := range w {
				w[power], wy[power], ww[power] = w[power]+term*kernel, wy[power]+term*kernel*y, ww[power]+term*kernel*kernel
				term *= distance
			}
		}
		if determinant := w[0]*w[2] - w[1]*w[1]; determinant > 0 {
			a, b := w[2]/determinant, -w[1]/determinant
			value, stdErr := a*wy[0]+b*wy[1], math.Sqrt(r.variance[j]*(a*a*ww[0]+2*a*b*ww[1]+b*b*ww[2]))
			times = append(times, r.Time[at])
			beta = append(beta, stats.Estimate{Value: value, StdErr: stdErr, Lower: value - conf.Z*stdErr, Upper: value + conf.Z*stdErr})
		}
	}
	return times, beta
}

// shares is each event's mid-rank over the number of events.
func (r *Schoenfeld) shares() []float64 {
	share, events := make([]float64, len(r.Time)), floats.Sum(r.Count)
	var passed float64
	for first, end := 0, 0; first < len(share); first = end {
		var tied float64
		for ; end < len(share) && r.Time[end] == r.Time[first]; end++ {
			tied += r.Count[end]
		}
		for e := first; e < end; e++ {
			share[e] = (passed + tied/2) / events
		}
		passed += tied
	}
	return share
}
