package newton

import (
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/lapack64"
	"gonum.org/v1/gonum/mat"

	"github.com/riskset/riskset/stats"
)

// Units map working estimates to the user's: user = Linear × working + Offset.
// The zero value changes nothing.
type Units struct {
	// Linear is upper triangular.
	Linear *mat.TriDense
	Offset []float64
	// LogLik is added to every log-likelihood.
	LogLik float64
}

// result puts a finished path in the user's units.
func (u Units) result(path []*point, stop stats.Stop) *Result {
	last := path[len(path)-1]
	p := len(last.Estimate)
	linear := u.Linear
	if linear == nil {
		linear = mat.NewTriDense(p, mat.Upper, nil)
		for j := range p {
			linear.SetTri(j, j, 1)
		}
	}
	r := &Result{Working: last.Estimate, WorkingCovariance: last.covariance()}
	// LAPACK is called directly because mat refuses a matrix whose scales lie very far apart.
	inverse := mat.NewTriDense(p, mat.Upper, nil)
	inverse.Copy(linear)
	lapack64.Trtri(inverse.RawTriangular())

	for _, at := range path {
		user := at.Iteration
		user.LogLik += u.LogLik
		user.Estimate, user.Step, user.Score = apply(linear, at.Estimate), apply(linear, at.Step), apply(inverse.T(), at.Score)
		if u.Offset != nil {
			floats.Add(user.Estimate, u.Offset)
		}
		user.Information = sandwich(inverse.T(), at.Information)
		r.Iterations = append(r.Iterations, user)
	}
	r.Stop, r.Covariance, r.Unbounded = stop, sandwich(linear, r.WorkingCovariance), make([]bool, p)
	r.Undetermined = make([]bool, p)
	if stop != stats.Unbounded && stop != stats.NoMaximum {
		return r
	}
	r.Plateau = Plateau{path[0].covariance(), path[max(0, len(path)-2)].covariance(), r.WorkingCovariance}
	for j, step := range r.Last().Step {
		// In squared standard errors, a drifting estimate's step is a fair share of the gain,
		// and a settled one's is of the order of the gain's square.
		variance := r.Covariance.At(j, j)
		grows := stop == stats.Unbounded && step*step > 1e-5*last.gain*variance
		r.Undetermined[j] = !grows && r.Plateau.LeavesOpen(mat.Row(nil, j, linear), variance)
		r.Unbounded[j] = grows || r.Undetermined[j]
	}
	return r
}

func (at *point) covariance() *mat.SymDense {
	var inverse mat.SymDense
	// The only error is a warning of poor condition, which is expected of a drift.
	_ = at.factor.InverseTo(&inverse)
	return &inverse
}

func apply(a mat.Matrix, x []float64) []float64 {
	y := make([]float64, len(x))
	mat.NewVecDense(len(y), y).MulVec(a, mat.NewVecDense(len(x), x))
	return y
}

// sandwich is A S Aᵀ.
func sandwich(a mat.Matrix, s *mat.SymDense) *mat.SymDense {
	var half, whole mat.Dense
	half.Mul(a, s)
	whole.Mul(&half, a.T())
	return mat.NewSymDense(s.SymmetricDim(), whole.RawMatrix().Data)
}

// Covariance puts another working covariance, such as a robust one, in the user's units.
func (u Units) Covariance(working *mat.SymDense) *mat.SymDense {
	if u.Linear == nil {
		return working
	}
	return sandwich(u.Linear, working)
}
