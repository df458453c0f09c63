package iterate

import (
	"context"
	"math"

	"eigentrace/internal/linalg"
	"eigentrace/internal/tensor"
)

// These govern one iterative solve. They are empirical.
const (
	krylovRestart   = 30
	krylovProducts  = 400
	krylovTolerance = 1e-6
	// leastDiagonal, as a part of σ, keeps the diagonal preconditioner positive.
	leastDiagonal = 1e-6
)

// solveCost is roughly how many evaluations one linear solve is worth. It only
// scales a method's default limit on iterations.
func solveCost(n int) int { return 50 + min(n, 300) }

// A shiftedSystem solves with M = σI - diag(rows)·J·diag(columns), for the
// Jacobian J at the last point evaluated. The caller fills the three vectors.
type shiftedSystem struct {
	rows, columns, border []float64

	ctx       context.Context
	chooser   *linalg.Chooser
	evaluator *tensor.Evaluator
	// At most one of dense and sparse is set; with neither, only products are used.
	dense  []float64
	lu     linalg.LU
	sparse *sparseJacobian
	gmres  *linalg.GMRES
	// krylovWasSlow is set once factors have been sought with the larger allowance.
	krylovWasSlow bool

	scratch, diagonal, solution []float64
}

// A sparseJacobian is J = S + left·rightᵀ, with a solver for the pattern of S.
type sparseJacobian struct {
	rowStart, cols      []int32
	values, left, right []float64
	lu                  *linalg.SparseLU
}

func newShiftedSystem(ctx context.Context, t *tensor.Tensor, e *tensor.Evaluator) *shiftedSystem {
	n := t.Dim()
	vector := func() []float64 { return make([]float64, n) }
	s := &shiftedSystem{ctx: ctx, evaluator: e, rows: vector(), columns: vector(), border: vector()}
	s.chooser = linalg.NewChooser(linalg.Family{Size: n, ProductWork: t.Work(), Pattern: t.Pattern})
	switch s.chooser.Direct() {
	case linalg.Dense:
		s.dense = make([]float64, n*n)
		return s
	case linalg.Sparse:
		s.sparse = newSparseJacobian(s.chooser.NewSparseLU())
	case linalg.Krylov:
	}
	s.gmres, s.scratch, s.diagonal, s.solution = linalg.NewGMRES(n, krylovRestart), vector(), vector(), vector()
	return s
}

func newSparseJacobian(lu *linalg.SparseLU) *sparseJacobian {
	n := len(lu.Order)
	return &sparseJacobian{
		rowStart: lu.RowStart, cols: lu.Cols, lu: lu,
		values: make([]float64, len(lu.Cols)), left: make([]float64, n), right: make([]float64, n),
	}
}

// evaluate sets f to f(x), and makes x the point of the next solve, which uses it up.
func (s *shiftedSystem) evaluate(x, f []float64) {
	switch {
	case s.dense != nil:
		s.evaluator.Jacobian(x, f, s.dense, len(x))
	case s.sparse != nil:
		s.evaluator.SparseJacobian(x, f, s.sparse.values, s.sparse.left, s.sparse.right)
	default:
		s.evaluator.Linearize(x, f)
	}
}

// eliminates reports whether solvePositive can be used.
func (s *shiftedSystem) eliminates() bool {
	return s.sparse != nil && linalg.MaxAbs(s.sparse.left) == 0
}

// solvePositive overwrites b with M⁻¹b. If M is an M-matrix and b is positive,
// each entry is accurate, however small.
func (s *shiftedSystem) solvePositive(sigma float64, b []float64) bool {
	s.sparse.factor(sigma, s.rows, s.columns)
	s.sparse.lu.Solve(b)
	return finite(b)
}

// solveBordered overwrites b with (M + border·1ᵀ)⁻¹b.
func (s *shiftedSystem) solveBordered(sigma float64, b []float64) bool {
	if s.dense != nil {
		return s.solveDense(sigma, b)
	}
	system := s.krylovSystem(sigma)
	multiply := system.Apply
	system.Apply = func(v, out []float64) {
		multiply(v, out)
		linalg.Axpy(linalg.Sum(v), s.border, out)
	}
	system.Cancelled = func() bool { return s.ctx.Err() != nil }
	c := s.gmres.Solve(system, b, s.solution, krylovTolerance, krylovProducts)
	copy(b, s.solution)
	if !c.Converged && s.sparse == nil && !s.krylovWasSlow && s.ctx.Err() == nil {
		s.krylovWasSlow = true
		if enlarged := s.chooser.Enlarged(); enlarged.Direct() == linalg.Sparse {
			s.sparse = newSparseJacobian(enlarged.NewSparseLU())
			// Standing still is better than a poor step: the next will be exact.
			clear(b)
			return true
		}
	}
	return c.Residual < 0.5 && finite(b)
}

func (s *shiftedSystem) solveDense(sigma float64, b []float64) bool {
	n := len(b)
	for i := range n {
		row := s.dense[i*n:][:n]
		for j, v := range row {
			row[j] = s.border[i] - v*s.columns[j]*s.rows[i]
		}
		row[i] += sigma
	}
	if s.lu.Factor(s.dense, n) == linalg.Zero {
		return false
	}
	s.lu.Solve(b)
	return finite(b)
}

// krylovSystem returns M, with the best preconditioner at hand.
func (s *shiftedSystem) krylovSystem(sigma float64) linalg.System {
	if s.sparse != nil {
		s.sparse.factor(sigma, s.rows, s.columns)
		return linalg.System{Apply: s.sparse.multiply, Precondition: s.sparse.lu.Solve}
	}
	s.evaluator.Diagonal(s.diagonal)
	for i, d := range s.diagonal {
		s.diagonal[i] = max(sigma-d*s.columns[i]*s.rows[i], leastDiagonal*sigma)
	}
	return linalg.System{
		Apply: func(v, out []float64) {
			for i, c := range s.columns {
				s.scratch[i] = c * v[i]
			}
			s.evaluator.Product(s.scratch, out)
			for i, r := range s.rows {
				out[i] = sigma*v[i] - r*out[i]
			}
		},
		Precondition: func(v []float64) {
			for i, d := range s.diagonal {
				v[i] /= d
			}
		},
	}
}

// factor turns J into M, and factors its sparse part.
func (j *sparseJacobian) factor(sigma float64, rows, columns []float64) {
	for i, r := range rows {
		for e := j.rowStart[i]; e < j.rowStart[i+1]; e++ {
			j.values[e] = -j.values[e] * columns[j.cols[e]] * r
			if int(j.cols[e]) == i {
				j.values[e] += sigma
			}
		}
		j.left[i] *= -r
		j.right[i] *= columns[i]
	}
	j.lu.Factor(j.values)
}

func (j *sparseJacobian) multiply(v, out []float64) {
	linalg.MultiplySparse(j.rowStart, j.cols, j.values, v, out)
	linalg.Axpy(linalg.Dot(j.right, v), j.left, out)
}

func finite(x []float64) bool { return linalg.MaxAbs(x) <= math.MaxFloat64 }
