package tracer

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"eigentrace/internal/linalg"
	"eigentrace/internal/tensor"
)

const (
	// Sums of f outside this range, or its inverse, put its small entries at risk: it
	// leaves them about 250 decades above underflow.
	safeTotal = 1e-60
	// underflowGain multiplies an f that underflowed to 0. It cannot make that overflow.
	underflowGain = 1e250
	// mostZooms allows for an underflow or two, a correction, and the final evaluation.
	mostZooms = 4
)

// A linearizer evaluates f, and multiplies by its Jacobian at the last point linearised.
type linearizer interface {
	Apply(x, f []float64)
	Linearize(x, f []float64)
	Product(v, out []float64)
}

// A system is the map g = f/Σf, linearised at one point, with the bordered matrix
//
//	⎡ I - diag(row)·Dg·diag(scale)   -drift ⎤
//	⎣              border                   ⎦
//
// of a Newton step there. Its use is: evaluate, fill the four vectors, factor, and then
// solve any number of times.
type system struct {
	ctx       context.Context
	tensor    *tensor.Tensor
	evaluator *tensor.Evaluator
	// linearizer serves GMRES. It is the evaluator, or in a group a lane.
	linearizer linearizer
	chooser    *linalg.Chooser
	n          int
	// evaluations counts every evaluation of f since begin.
	evaluations int

	// f was evaluated at z = zoom·x, where it summed to total. g does not
	// depend on zoom, which keeps f in range at high order.
	z, g        []float64
	zoom, total float64
	// height is the largest entry of z, which the next evaluation tries first.
	height float64

	// The caller fills these between evaluate and factor.
	row, scale, drift, border []float64
	// column is scale·zoom/total, which turns the Jacobian of f into that of g.
	column []float64

	method linalg.Method
	// stalled is set once an iterative solve has failed with no way out.
	stalled bool
	// A member of a group abandons its curve at the last resort, as the memory of such
	// factors would be multiplied by the number of lanes.
	inGroup, abandoned bool
	dense              denseSolver
	sparse             sparseSolver
	krylov             krylovSolver
}

// newChooser returns the chooser of linear solvers for the Newton systems of t.
func newChooser(t *tensor.Tensor) *linalg.Chooser {
	return linalg.NewChooser(linalg.Family{Size: t.Dim(), ProductWork: t.Work(), Pattern: t.Pattern})
}

func newSystem(t *tensor.Tensor, chooser *linalg.Chooser) *system {
	n, evaluator := t.Dim(), t.NewEvaluator()
	vector := func() []float64 { return make([]float64, n) }
	return &system{
		tensor: t, evaluator: evaluator, linearizer: evaluator, chooser: chooser, n: n,
		z: vector(), g: vector(), row: vector(), scale: vector(), drift: vector(), column: vector(),
		border: make([]float64, n+1),
		krylov: krylovSolver{scaled: vector(), solution: make([]float64, n+1)},
	}
}

// begin forgets the last curve, so that no result depends on the order of work.
func (s *system) begin(ctx context.Context) {
	s.ctx, s.evaluations, s.height, s.stalled, s.abandoned = ctx, 0, 1, false, false
	s.method = s.chooser.Quickest()
}

func (s *system) cancelled() bool { return s.abandoned || s.ctx.Err() != nil }

// evaluate sets g, and its derivative if asked, at x ≥ 0. It reports false where
// g is undefined, and then total is 0 if f is.
func (s *system) evaluate(x []float64, derivative bool) bool {
	top, height := linalg.MaxAbs(x), s.height
	degree := float64(s.tensor.Order() - 1)
	for range mostZooms {
		s.zoom = height / top
		floats.ScaleTo(s.z, s.zoom, x)
		s.load(derivative)
		switch {
		case s.total >= safeTotal && s.total <= 1/safeTotal:
			s.height = height
			return true
		case s.total == 0 && slices.Contains(x, 0):
			return false
		case s.total == 0:
			height *= math.Pow(underflowGain, 1/degree)
		case s.total <= math.MaxFloat64:
			height *= math.Pow(s.total, -1/degree)
		default:
			height = min(height/2, top/linalg.Sum(x))
		}
	}
	return false
}

// load evaluates at z in the form that the method needs.
func (s *system) load(derivative bool) {
	s.evaluations++
	switch {
	case !derivative:
		s.linearizer.Apply(s.z, s.g)
	case s.method == linalg.Dense:
		s.dense.load(s, s.z)
	case s.method == linalg.Sparse:
		s.sparse.load(s)
	default:
		s.linearizer.Linearize(s.z, s.g)
	}
	s.total = linalg.Sum(s.g)
	for i := range s.g {
		s.g[i] /= s.total
	}
}

// holdParameter makes the last equation keep τ as it is.
func (s *system) holdParameter() {
	clear(s.border)
	s.border[s.n] = 1
}

// atEnd makes the matrix I - Dg, in units of scale.
func (s *system) atEnd() {
	for i, q := range s.scale {
		s.row[i] = 1 / q
	}
	clear(s.drift)
	s.holdParameter()
}

// factor prepares to solve, once for each evaluation. It returns the sign of the
// determinant, or Zero if that is not known.
func (s *system) factor() linalg.Sign {
	unit := s.zoom / s.total
	floats.ScaleTo(s.column, unit, s.scale)
	switch s.method {
	case linalg.Dense:
		return s.dense.factor(s)
	case linalg.Sparse:
		return s.sparse.factor(s, sparseShift)
	case linalg.Krylov:
	}
	return linalg.Zero
}

// solve overwrites b with the solution. An iterative method stops at the
// relative residual tol, and gives way to dense factors as a last resort.
func (s *system) solve(b []float64, tol float64) bool {
	solved := s.solveCheaply(b, tol)
	if solved || s.method == linalg.Dense {
		return solved
	}
	if s.cancelled() || !s.chooser.DenseIsPossible() {
		s.stalled = true
		return false
	}
	if s.inGroup {
		s.abandoned = true
		return false
	}
	s.switchTo(linalg.Dense)
	return s.dense.solve(b)
}

// solveCheaply is solve without the last resort, for a matrix that may be singular.
func (s *system) solveCheaply(b []float64, tol float64) bool {
	if s.method == linalg.Dense {
		return s.dense.solve(b)
	}
	// Each entry of b has an error at rounding level. Solving for that too would gain
	// nothing, and with a singular matrix it could not be done.
	tol = max(tol, min(loosestAccuracy, rounding*math.Sqrt(float64(s.n))/linalg.Norm(b)))
	if solved := s.iterate(b, tol, linalg.QuickProducts); solved || s.cancelled() {
		return solved
	}
	next := s.chooser.AfterSlow(s.method)
	if next == s.method {
		return s.method == linalg.Krylov && s.iterate(b, tol, linalg.PatientProducts)
	}
	s.switchTo(next)
	return s.solveCheaply(b, tol)
}

// use sets the method for the evaluations to come, and returns the one before. So
// "defer s.use(s.use(m))" uses m until the function returns.
func (s *system) use(m linalg.Method) (before linalg.Method) {
	before, s.method = s.method, m
	return before
}

// switchTo takes another method for the matrix at hand, and returns as factor does.
func (s *system) switchTo(m linalg.Method) linalg.Sign {
	s.method = m
	s.load(true)
	return s.factor()
}

// signingMethod returns a method that tells the determinant's sign, or Krylov if none
// is affordable. It keeps to the factors in use where it can.
func (s *system) signingMethod() linalg.Method {
	if s.method != linalg.Krylov && s.chooser.DenseIsRoutine() {
		return s.method
	}
	return s.chooser.ForSign()
}
