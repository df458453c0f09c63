package iterate

import (
	"context"
	"math"

	"eigentrace/internal/linalg"
	"eigentrace/internal/tensor"
)

const (
	// Up to smallDense unknowns a dense solve is quick whatever the pattern, and
	// up to largestDense it is the choice where sparse factors would fill in.
	smallDense   = 32
	largestDense = 300
	// mostFill keeps the factors within about half a gigabyte.
	mostFill = 15e6
	// These three govern one iterative solve.
	krylovRestart   = 30
	krylovProducts  = 400
	krylovTolerance = 1e-6
	// When such a solve runs out of products, factors may cost this much more.
	slowKrylovAllowance = 20
)

// solveCost is roughly how many evaluations one linear solve is worth.
func solveCost(n int) int { return 50 + min(n, largestDense) }

// A shiftedSystem solves with M = σI - diag(rows)·J·diag(columns), for the
// Jacobian J at the last point evaluated. The caller fills the three vectors.
type shiftedSystem struct {
	rows, columns, border []float64

	ctx       context.Context
	tensor    *tensor.Tensor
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
	s := &shiftedSystem{ctx: ctx, tensor: t, evaluator: e, rows: vector(), columns: vector(), border: vector()}
	if n > smallDense {
		s.sparse = analyseJacobian(t, 1)
	}
	if s.sparse == nil && n <= largestDense {
		s.dense = make([]float64, n*n)
		return s
	}
	s.gmres, s.scratch, s.diagonal, s.solution = linalg.NewGMRES(n, krylovRestart), vector(), vector(), vector()
	return s
}

// analyseJacobian returns nil if a factorisation would cost more than so many Krylov solves.
func analyseJacobian(t *tensor.Tensor, solves int) *sparseJacobian {
	n := t.Dim()
	limits := linalg.FactorLimits(n)
	limits.Fill, limits.Work = min(limits.Fill*solves, n*n/4, mostFill), limits.Work*int64(solves)
	rowStart, cols, ok := t.Pattern(limits.Fill)
	if !ok {
		return nil
	}
	lu, ok := linalg.Analyse(rowStart, cols, limits)
	if !ok {
		return nil
	}
	return &sparseJacobian{
		rowStart: rowStart, cols: cols, lu: lu,
		values: make([]float64, len(cols)), left: make([]float64, n), right: make([]float64, n),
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
		s.sparse, s.krylovWasSlow = analyseJacobian(s.tensor, slowKrylovAllowance), true
		if s.sparse != nil {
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
	if s.lu.Factor(s.dense, n) == 0 {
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
		s.diagonal[i] = max(sigma-d*s.columns[i]*s.rows[i], 1e-6*sigma)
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
