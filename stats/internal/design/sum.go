package design

import (
	"context"
	"runtime"
	"sync"
	"sync/atomic"

	"gonum.org/v1/gonum/floats"
)

// Block is the most rows that [Sum] hands over at once. It lets a caller keep its scratch
// in arrays on the stack, and a block's covariates in the cache.
const Block = 256

const (
	rowsPerPart = 8 * Block
	maxParts    = 64
	// maxPartials bounds the memory of all the parts' sums together, in numbers.
	maxPartials = 1 << 22
)

// Sum calls add, on all cores, for consecutive blocks of rows, each time with a running sum
// of the given width, and returns the total. The rows are cut into parts by their number
// alone and the parts are added in order, so the bits are the same on any number of cores.
// After the context ends, the total is incomplete.
func Sum(ctx context.Context, rows, width int, add func(first, end int, sum []float64)) []float64 {
	parts := max(1, min(rows/rowsPerPart, maxParts, max(2, maxPartials/(width+1))))
	// The padding keeps two cores off one cache line.
	stride := width + 16
	partials := make([]float64, parts*stride)
	var next atomic.Int64
	work := func() {
		for part := int(next.Add(1)) - 1; part < parts && ctx.Err() == nil; part = int(next.Add(1)) - 1 {
			sum, end := partials[part*stride:][:width], rows*(part+1)/parts
			for first := rows * part / parts; first < end; first += Block {
				add(first, min(first+Block, end), sum)
			}
		}
	}
	var wg sync.WaitGroup
	for range min(parts, runtime.GOMAXPROCS(0)) - 1 {
		wg.Go(work)
	}
	work()
	wg.Wait()
	total := partials[:width]
	for part := 1; part < parts; part++ {
		floats.Add(total, partials[part*stride:][:width])
	}
	return total
}

// Predict sets eta to Xβ for len(eta) rows from first.
func (m *Matrix) Predict(first int, beta, eta []float64) {
	beta = beta[:m.Cols]
	i := 0
	for ; i+4 <= len(eta); i += 4 {
		x0, x1, x2, x3 := m.fourRows(first + i)
		var e0, e1, e2, e3 float64
		for j, b := range beta {
			e0, e1, e2, e3 = e0+b*x0[j], e1+b*x1[j], e2+b*x2[j], e3+b*x3[j]
		}
		eta[i], eta[i+1], eta[i+2], eta[i+3] = e0, e1, e2, e3
	}
	for ; i < len(eta); i++ {
		eta[i] = 0
		for j, x := range m.Row(first + i) {
			eta[i] += beta[j] * x
		}
	}
}

// AddWeighted adds Xᵀw to sum, for len(w) rows from first.
func (m *Matrix) AddWeighted(first int, w, sum []float64) {
	sum = sum[:m.Cols]
	i := 0
	for ; i+4 <= len(w); i += 4 {
		x0, x1, x2, x3 := m.fourRows(first + i)
		w0, w1, w2, w3 := w[i], w[i+1], w[i+2], w[i+3]
		for j := range sum {
			sum[j] += (w0*x0[j] + w1*x1[j]) + (w2*x2[j] + w3*x3[j])
		}
	}
	for ; i < len(w); i++ {
		floats.AddScaled(sum, w[i], m.Row(first+i))
	}
}

// AddGram adds the upper triangle of XᵀWX to gram, for len(w) rows from first. Element (j, k)
// is gram[j*stride+k], so gram may be a corner of a larger matrix.
func (m *Matrix) AddGram(first int, w, gram []float64, stride int) {
	i := 0
	for ; i+4 <= len(w); i += 4 {
		x0, x1, x2, x3 := m.fourRows(first + i)
		w0, w1, w2, w3 := w[i], w[i+1], w[i+2], w[i+3]
		for j := range x0 {
			a0, a1, a2, a3 := w0*x0[j], w1*x1[j], w2*x2[j], w3*x3[j]
			row := gram[j*stride:][:len(x0)]
			for k := j; k < len(row); k++ {
				row[k] += (a0*x0[k] + a1*x1[k]) + (a2*x2[k] + a3*x3[k])
			}
		}
	}
	for ; i < len(w); i++ {
		x := m.Row(first + i)
		for j := range x {
			floats.AddScaled(gram[j*stride+j:j*stride+len(x)], w[i]*x[j], x[j:])
		}
	}
}

// fourRows slices rows to one length, which spares the inner loops their bounds checks.
func (m *Matrix) fourRows(i int) (x0, x1, x2, x3 []float64) {
	p := m.Cols
	x := m.X[i*p:]
	return x[:p], x[p:][:p], x[2*p:][:p], x[3*p:][:p]
}
