package tracer

import "eigentrace/internal/linalg"

const (
	// quickProducts is how long GMRES may run before a direct method is preferred.
	quickProducts = 80
	// patientProducts is how long it may run where there is no cheap direct method.
	patientProducts = 2000
	// preconditionedProducts is how long it may run with sparse factors, which
	// help at once or not at all.
	preconditionedProducts = 30
	// krylovMemory bounds the numbers held in the Krylov basis.
	krylovMemory = 1 << 25
)

// A krylovSolver runs GMRES on the bordered matrix: matrix-free, or with the
// sparse factors as its preconditioner.
type krylovSolver struct {
	gmres                      *linalg.GMRES
	matrixFree, preconditioned linalg.System
	scaled, solution           []float64
}

// solve overwrites b with the solution if it reaches tol, and else leaves b alone.
func (k *krylovSolver) solve(s *system, b []float64, tol float64, products int) bool {
	if !k.approximate(s, b, tol, products).Converged {
		return false
	}
	copy(b, k.solution)
	return true
}

// approximate leaves in k.solution the best that so many products give.
func (k *krylovSolver) approximate(s *system, b []float64, tol float64, products int) linalg.Convergence {
	if k.gmres == nil {
		k.prepare(s)
	}
	operator := k.matrixFree
	if s.method == bySparse {
		operator, products = k.preconditioned, min(products, preconditionedProducts)
	}
	return k.gmres.Solve(operator, b, k.solution, tol, products)
}

func (k *krylovSolver) prepare(s *system) {
	k.gmres = linalg.NewGMRES(s.n+1, min(max(krylovMemory/s.n, 20), 200))
	k.scaled, k.solution = make([]float64, s.n), make([]float64, s.n+1)
	k.matrixFree = linalg.System{Apply: s.apply, Cancelled: s.cancelled}
	k.preconditioned = k.matrixFree
	k.preconditioned.Precondition = s.sparse.solve
}

// apply sets out to the bordered matrix times v.
func (s *system) apply(v, out []float64) {
	n, scaled := s.n, s.krylov.scaled
	for j, q := range s.column {
		scaled[j] = q * v[j]
	}
	if s.method == bySparse {
		s.sparse.product(scaled, out[:n])
	} else {
		s.evaluator.Product(scaled, out[:n])
	}
	sum := linalg.Sum(out[:n])
	for i, g := range s.g {
		out[i] = v[i] - s.row[i]*(out[i]-g*sum) - s.drift[i]*v[n]
	}
	out[n] = linalg.Dot(s.border, v)
}
