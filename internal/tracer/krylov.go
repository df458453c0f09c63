package tracer

import "eigentrace/internal/linalg"

const (
	// preconditionedProducts is how long GMRES may run with sparse factors, which
	// help at once or not at all. It is empirical.
	preconditionedProducts = 30
	// The Krylov basis holds at most krylovMemory numbers, or 256 MB, and a number of
	// vectors within the empirical bounds that follow.
	krylovMemory              = 1 << 25
	leastRestart, mostRestart = 20, 200
	// loosestAccuracy makes every solve at least halve its residual.
	loosestAccuracy = 0.5
)

// A krylovSolver runs GMRES on the bordered matrix: matrix-free, or with the
// sparse factors as its preconditioner.
type krylovSolver struct {
	gmres                      *linalg.GMRES
	matrixFree, preconditioned linalg.System
	scaled, solution           []float64
}

// iterate overwrites b with the solution if GMRES reaches tol, and else leaves b alone.
func (s *system) iterate(b []float64, tol float64, products int) bool {
	if !s.approximate(s.krylov.solution, b, tol, products) {
		return false
	}
	copy(b, s.krylov.solution)
	return true
}

// approximate sets solution to the best that so many products give, and reports
// whether that is within tol.
func (s *system) approximate(solution, b []float64, tol float64, products int) bool {
	k := &s.krylov
	if k.gmres == nil {
		k.gmres = linalg.NewGMRES(s.n+1, min(max(krylovMemory/s.n, leastRestart), mostRestart))
		k.matrixFree = linalg.System{Apply: s.multiply, Cancelled: s.cancelled}
		k.preconditioned = k.matrixFree
		k.preconditioned.Precondition = s.sparse.solve
	}
	operator := k.matrixFree
	if s.method == linalg.Sparse {
		operator, products = k.preconditioned, min(products, preconditionedProducts)
	}
	return k.gmres.Solve(operator, b, solution, tol, products).Converged
}

// multiply sets out to the bordered matrix times v.
func (s *system) multiply(v, out []float64) {
	n := s.n
	scaled, column, x, image := s.krylov.scaled[:n], s.column[:n], v[:n], out[:n]
	for j, q := range column {
		scaled[j] = q * x[j]
	}
	if s.method == linalg.Sparse {
		s.sparse.product(scaled, image)
	} else {
		s.linearizer.Product(scaled, image)
	}
	sum, sigma, row, drift := linalg.Sum(image), v[n], s.row[:n], s.drift[:n]
	for i, g := range s.g[:n] {
		image[i] = x[i] - row[i]*(image[i]-g*sum) - drift[i]*sigma
	}
	out[n] = linalg.Dot(s.border, v)
}
