package tracer

import (
	"context"
	"math"
	"slices"

	"eigentrace/internal/linalg"
	"eigentrace/internal/tensor"
)

// A method is a way to solve the Newton systems.
type method uint8

const (
	byKrylov method = iota
	bySparse
	byDense
)

// Sums of f outside this range, or its inverse, put its small entries at risk.
const safeTotal = 1e-60

// A system is the map g = f/Σf, linearised at one point, with the bordered matrix
//
//	⎡ I - diag(row)·Dg·diag(scale)   -drift ⎤
//	⎣              border                   ⎦
//
// of a Newton step there. It picks the method that solves it.
type system struct {
	ctx       context.Context
	tensor    *tensor.Tensor
	evaluator *tensor.Evaluator
	n         int
	// evaluations counts every evaluation of f since begin.
	evaluations int

	// f was evaluated at z = zoom·x, where it summed to total. g does not
	// depend on zoom, which keeps f in range at high order.
	z, g        []float64
	zoom, total float64
	// boost is the largest entry of z.
	boost float64

	// The caller fills these between evaluate and factor.
	row, scale, drift, border []float64
	// column is scale·zoom/total, which turns the Jacobian of f into that of g.
	column []float64

	method method
	// stalled is set once an iterative solve has failed with no way out.
	stalled bool
	dense   denseSolver
	sparse  sparseSolver
	krylov  krylovSolver
}

func newSystem(t *tensor.Tensor) *system {
	n := t.Dim()
	vector := func() []float64 { return make([]float64, n) }
	return &system{
		tensor: t, evaluator: t.NewEvaluator(), n: n,
		z: vector(), g: vector(), row: vector(), scale: vector(), drift: vector(), column: vector(),
		border: make([]float64, n+1),
	}
}

// begin forgets the last curve, so that no result depends on the order of work.
func (s *system) begin(ctx context.Context) {
	s.ctx, s.evaluations, s.boost, s.stalled = ctx, 0, 1, false
	s.method = byKrylov
	if s.denseWork() <= max(smallDenseWork, quickProducts*float64(s.tensor.Work())) && s.n <= mostSignedDense {
		s.method = byDense
	}
}

func (s *system) cancelled() bool { return s.ctx.Err() != nil }

// evaluate sets g, and its derivative if asked, at x ≥ 0. It reports false where
// g is undefined, and then total is 0 if f is.
func (s *system) evaluate(x []float64, derivative bool) bool {
	top, boost := slices.Max(x), s.boost
	degree := float64(s.tensor.Order() - 1)
	for range 4 {
		s.zoom = boost / top
		for i, v := range x {
			s.z[i] = v * s.zoom
		}
		s.load(derivative)
		switch {
		case s.total >= safeTotal && s.total <= 1/safeTotal:
			s.boost = boost
			return true
		case s.total == 0 && slices.Contains(x, 0):
			return false
		case s.total == 0:
			boost *= math.Pow(1e250, 1/degree)
		case s.total <= math.MaxFloat64:
			boost *= math.Pow(s.total, -1/degree)
		default:
			boost = min(boost/2, top/linalg.Sum(x))
		}
	}
	return false
}

// load evaluates at z in the form that the method needs.
func (s *system) load(derivative bool) {
	s.evaluations++
	switch {
	case !derivative:
		s.evaluator.Apply(s.z, s.g)
	case s.method == byDense:
		s.dense.load(s)
	case s.method == bySparse:
		s.sparse.load(s)
	default:
		s.evaluator.Linearize(s.z, s.g)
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
// determinant, or 0 if that is not known.
func (s *system) factor() int {
	unit := s.zoom / s.total
	for j, q := range s.scale {
		s.column[j] = q * unit
	}
	switch s.method {
	case byDense:
		return s.dense.factor(s)
	case bySparse:
		return s.sparse.factor(s, sparseShift)
	case byKrylov:
	}
	return 0
}

// solve overwrites b with the solution. An iterative method stops at the
// relative residual tol, and gives way to dense factors as a last resort.
func (s *system) solve(b []float64, tol float64) bool {
	solved := s.solveCheaply(b, tol)
	if solved || s.method == byDense {
		return solved
	}
	if s.cancelled() || s.n > mostDense {
		s.stalled = true
		return false
	}
	s.switchTo(byDense)
	return s.dense.solve(b)
}

// solveCheaply is solve without the last resort, for a matrix that may be singular.
func (s *system) solveCheaply(b []float64, tol float64) bool {
	if s.method == byDense {
		return s.dense.solve(b)
	}
	// Rounding need not be explained, and a singular matrix cannot explain it.
	tol = max(tol, min(0.5, rounding*math.Sqrt(float64(s.n))/linalg.Norm(b)))
	switch {
	case s.krylov.solve(s, b, tol, quickProducts):
		return true
	case s.cancelled():
		return false
	case s.method == byKrylov && s.sparse.affordable(s):
		s.switchTo(bySparse)
	case s.n <= mostSignedDense && s.denseWork() <= patientProducts*float64(s.tensor.Work()):
		s.switchTo(byDense)
	default:
		return s.method == byKrylov && s.krylov.solve(s, b, tol, patientProducts)
	}
	return s.solveCheaply(b, tol)
}

// switchTo takes another method for the matrix at hand, and returns as factor does.
func (s *system) switchTo(m method) int {
	s.method = m
	s.load(true)
	return s.factor()
}

// signingMethod returns the cheapest method that tells the determinant's sign,
// or byKrylov if none is affordable.
func (s *system) signingMethod() method {
	switch {
	case s.method != byKrylov && s.n <= mostSignedDense:
		return s.method
	case s.sparse.affordable(s):
		return bySparse
	case s.n <= mostSignedDense:
		return byDense
	}
	return byKrylov
}

func (s *system) denseWork() float64 {
	n := float64(s.n)
	return n * n * n * 2 / 3
}
