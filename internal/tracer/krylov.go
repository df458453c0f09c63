package tracer

import (
	"math"

	"eigentrace/internal/linalg"
)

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
	// A relative pivot of leastBorderPivot magnifies rounding to well below bestStepAccuracy.
	leastBorderPivot = 1e-5
)

// A krylovSolver runs GMRES on the bordered matrix: plainly, or with the border or the
// sparse factors as its preconditioner.
type krylovSolver struct {
	gmres                     *linalg.GMRES
	plain, byBorder, bySparse linalg.System
	borderPivot               float64
	scaled, solution          []float64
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
		k.plain = linalg.System{Apply: s.multiply, Cancelled: s.cancelled}
		k.bySparse = k.plain
		k.bySparse.Precondition = s.sparse.solve
		k.byBorder = k.plain
		k.byBorder.Precondition = s.solveBorder
	}
	operator := k.plain
	switch {
	case s.method == linalg.Sparse:
		operator, products = k.bySparse, min(products, preconditionedProducts)
	case s.factorBorder():
		operator = k.byBorder
	}
	return k.gmres.Solve(operator, b, solution, tol, products).Converged
}

// factorBorder reports whether solveBorder is stable, and has anything to do.
func (s *system) factorBorder() bool {
	drift := linalg.Norm(s.drift)
	s.krylov.borderPivot = s.border[s.n] + linalg.Dot(s.drift, s.border)
	return drift > 0 && math.Abs(s.krylov.borderPivot) > leastBorderPivot*(1+drift)*linalg.Norm(s.border)
}

// solveBorder solves with the bordered matrix as if Dg were 0. As a preconditioner it
// saves the two products in which GMRES would learn the border.
func (s *system) solveBorder(v []float64) {
	n := s.n
	v[n] = (v[n] - linalg.Dot(v[:n], s.border)) / s.krylov.borderPivot
	linalg.Axpy(v[n], s.drift, v)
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
