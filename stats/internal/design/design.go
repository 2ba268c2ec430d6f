// Package design prepares covariates for a regression and sums over their rows.
package design

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/riskset/riskset/stats"
)

// A Matrix holds covariates row by row in the order of a sample, each with mean 0 and
// standard deviation 1. It has no intercept. X and Cols alone are enough for the sums.
type Matrix struct {
	X    []float64
	Cols int
	// Column j is (covariate Kept[j] − Centre[j]) / Scale[j].
	Centre, Scale []float64
	Kept          []int
	// Aliased lists the covariates that are left out: each is constant, or a constant plus
	// a combination of earlier ones.
	Aliased []int
}

// New gathers the sample's rows of c. A value that is not finite is a [*stats.RowError].
func New(ctx context.Context, s *stats.Sample, c stats.Covariates) (*Matrix, error) {
	n, p := s.Len(), len(c.Columns)
	if len(c.Names) != p {
		return nil, errors.New("each covariate needs one name")
	}
	m := &Matrix{X: make([]float64, n*p), Cols: p, Centre: make([]float64, p), Scale: make([]float64, p), Kept: make([]int, p)}
	if p == 0 {
		return m, nil
	}
	if n == 0 {
		return nil, errors.New("there are no rows")
	}
	lastRow := int(slices.Max(s.Row))
	for j, column := range c.Columns {
		if len(column) <= lastRow {
			return nil, fmt.Errorf("the covariate %s is shorter than the data", c.Names[j])
		}
		m.Kept[j] = j
	}
	subjects := s.Totals().Subjects
	spread := m.gather(ctx, s, c, subjects)
	for j, size := range spread {
		if !isFinite(size) {
			return nil, notFinite(s, c.Names[j], c.Columns[j])
		}
	}
	gram := m.standardise(ctx, s, spread, subjects)
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	m.Drop(Redundant(gram, p))
	return m, nil
}

func isFinite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }

func notFinite(s *stats.Sample, name string, column []float64) error {
	first := len(column)
	for _, row := range s.Row {
		if !isFinite(column[row]) {
			first = min(first, int(row))
		}
	}
	if first == len(column) {
		return fmt.Errorf("the values of %s are too large to compute with", name)
	}
	return &stats.RowError{Row: first, Reason: name + " is missing or infinite"}
}

// gather fills X and Centre, and returns each column's mean distance from its first value.
// That is exactly 0 for a constant, and otherwise a unit in which squares cannot overflow.
func (m *Matrix) gather(ctx context.Context, s *stats.Sample, c stats.Covariates, subjects float64) []float64 {
	p := m.Cols
	for j, column := range c.Columns {
		m.Centre[j] = column[s.Row[0]]
	}
	m.copyRows(ctx, s.Row, c.Columns)
	sums := Sum(ctx, s.Len(), 2*p, func(first, end int, sum []float64) {
		for i := first; i < end; i++ {
			share := s.Count(i) / subjects
			for j, x := range m.Row(i) {
				distance := share * (x - m.Centre[j])
				sum[j] += distance
				sum[p+j] += math.Abs(distance)
			}
		}
	})
	floats.Add(m.Centre, sums[:p])
	return sums[p:]
}

// copyRows goes through the data in their own order if it can. That costs a cache miss a row,
// where going in the sample's order costs one a value.
func (m *Matrix) copyRows(ctx context.Context, rows []int32, columns [][]float64) {
	copyRow := func(i, row int) {
		x := m.Row(i)
		for j, column := range columns {
			x[j] = column[row]
		}
	}
	span := int(slices.Max(rows)) + 1
	if span > 8*len(rows) {
		for i, row := range rows {
			copyRow(i, int(row))
		}
		return
	}
	// A place counts from 1, which leaves 0 for a row that is not in the sample.
	places := make([]int32, span)
	for i, row := range rows {
		places[row] = int32(i) + 1
	}
	Sum(ctx, span, 0, func(first, end int, _ []float64) {
		for row := first; row < end; row++ {
			if place := int(places[row]); place > 0 {
				copyRow(place-1, row)
			}
		}
	})
}

// standardise centres and scales X, and returns its correlation matrix. A constant column becomes 0.
func (m *Matrix) standardise(ctx context.Context, s *stats.Sample, spread []float64, subjects float64) []float64 {
	p := m.Cols
	factor := make([]float64, p)
	for j, size := range spread {
		// A spread in the last bits of the values is rounding error.
		if size > max(1e-15*math.Abs(m.Centre[j]), 1e-300) {
			factor[j] = 1 / size
		}
	}
	gram := Sum(ctx, s.Len(), p*p, func(first, end int, sum []float64) {
		var shares [Block]float64
		for i := first; i < end; i++ {
			shares[i-first] = s.Count(i) / subjects
			row := m.Row(i)
			for j, x := range row {
				row[j] = (x - m.Centre[j]) * factor[j]
			}
		}
		m.AddGram(first, shares[:end-first], sum, p)
	})
	for j := range factor {
		if deviation := math.Sqrt(gram[j*p+j]); deviation > 0 {
			m.Scale[j], factor[j] = spread[j]*deviation, 1/deviation
		}
	}
	Sum(ctx, s.Len(), 0, func(first, end int, _ []float64) {
		for i := first; i < end; i++ {
			row := m.Row(i)
			for j, by := range factor {
				row[j] *= by
			}
		}
	})
	return gram
}

// Row is row i, not a copy.
func (m *Matrix) Row(i int) []float64 { return m.X[i*m.Cols:][:m.Cols] }

// Redundant marks each column of a cross-product or information matrix that is nil or is
// explained by the columns before it. It reads the upper triangle of a row-major p×p matrix.
func Redundant(gram []float64, p int) []bool {
	const unexplained = 1e-11
	left, redundant := slices.Clone(gram), make([]bool, p)
	for j := range p {
		pivot := left[j*p+j]
		if redundant[j] = !(pivot > unexplained*math.Abs(gram[j*p+j])); redundant[j] {
			continue
		}
		for k := j + 1; k < p; k++ {
			floats.AddScaled(left[k*p+k:(k+1)*p], -left[j*p+k]/pivot, left[j*p+k:(j+1)*p])
		}
	}
	return redundant
}

// Drop removes the marked columns in place, and lists them in Aliased.
func (m *Matrix) Drop(columns []bool) {
	if !slices.Contains(columns, true) {
		return
	}
	for j, dropped := range columns {
		if dropped {
			m.Aliased = append(m.Aliased, m.Kept[j])
		}
	}
	slices.Sort(m.Aliased)
	m.X, m.Centre, m.Scale, m.Kept = without(m.X, columns), without(m.Centre, columns), without(m.Scale, columns), without(m.Kept, columns)
	m.Cols = len(m.Kept)
}

func without[T any](rows []T, columns []bool) []T {
	kept := rows[:0]
	for row := range slices.Chunk(rows, len(columns)) {
		for j, x := range row {
			if !columns[j] {
				kept = append(kept, x)
			}
		}
	}
	return kept
}

// Standardise turns one value for each of the user's covariates into a row like those of X.
func (m *Matrix) Standardise(values []float64) []float64 {
	row := make([]float64, m.Cols)
	for j, covariate := range m.Kept {
		row[j] = (values[covariate] - m.Centre[j]) / m.Scale[j]
	}
	return row
}

// Unscale is the matrix that turns working estimates into the user's. The estimates are an
// intercept if there is one, a coefficient for each column, then extra ones that stay as they
// are. It is nil when there are none at all.
func (m *Matrix) Unscale(intercept bool, extra int) *mat.TriDense {
	first := 0
	if intercept {
		first = 1
	}
	size := first + m.Cols + extra
	if size == 0 {
		return nil
	}
	linear := mat.NewTriDense(size, mat.Upper, nil)
	for j := range size {
		linear.SetTri(j, j, 1)
	}
	for j, scale := range m.Scale {
		linear.SetTri(first+j, first+j, 1/scale)
		if intercept {
			linear.SetTri(0, first+j, -m.Centre[j]/scale)
		}
	}
	return linear
}
