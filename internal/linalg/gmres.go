package linalg

import "math"

const (
	// A restart has gained nothing unless it brought the residual below restartGain of
	// the last. It is empirical.
	restartGain = 0.999
	// A column is dependent if all but this part of it, a few roundings, cancels.
	dependent = 1e-15
)

// A System is a square matrix known by its products.
type System struct {
	// Apply sets out to A·v.
	Apply func(v, out []float64)
	// Precondition overwrites v with an approximation of A⁻¹v. It may be nil.
	// It acts on the right, so the residual that is tested is the true one.
	Precondition func(v []float64)
	// Cancelled, if set, is asked before each product.
	Cancelled func() bool
}

// A Convergence says how far an iterative solve came.
type Convergence struct {
	Converged bool
	// Residual estimates ‖b-Ax‖₂/‖b‖₂.
	Residual float64
	Products int
}

// GMRES is the workspace of the restarted method. gonum's main module has no
// Krylov solver.
type GMRES struct {
	n, restart int
	// basis grows as it is used: most solves need a few of its vectors.
	basis [][]float64
	// triangle holds column j of the rotated Hessenberg matrix at j·restart.
	triangle      []float64
	cos, sin, rhs []float64
	scratch       []float64
}

// NewGMRES returns a solver for n unknowns that restarts after so many products.
func NewGMRES(n, restart int) *GMRES {
	restart = max(1, min(restart, n))
	return &GMRES{
		n: n, restart: restart,
		triangle: make([]float64, restart*restart),
		cos:      make([]float64, restart),
		sin:      make([]float64, restart),
		rhs:      make([]float64, restart+1),
		scratch:  make([]float64, n),
	}
}

// Solve sets x to an approximation of A⁻¹b, starting from zero. It stops at the
// relative residual tol, after maxProducts, or when a restart gained nothing.
// x and b must not overlap.
func (g *GMRES) Solve(s System, b, x []float64, tol float64, maxProducts int) Convergence {
	b, x = b[:g.n], x[:g.n]
	clear(x)
	scale := Norm(b)
	if scale == 0 {
		return Convergence{Converged: true}
	}
	c := Convergence{Residual: 1}
	r := g.vector(0)
	copy(r, b)
	for {
		before := c.Residual
		products, residual := g.cycle(s, x, tol*scale, maxProducts-c.Products)
		c.Products += products
		c.Residual = residual / scale
		c.Converged = c.Residual <= tol
		if c.Converged || c.Products+1 >= maxProducts || !(c.Residual < restartGain*before) {
			return c
		}
		s.Apply(x, r)
		c.Products++
		for i, v := range b {
			r[i] = v - r[i]
		}
	}
}

func (g *GMRES) vector(j int) []float64 {
	if j == len(g.basis) {
		g.basis = append(g.basis, make([]float64, g.n))
	}
	return g.basis[j]
}

// cycle improves x from the residual in the first basis vector.
func (g *GMRES) cycle(s System, x []float64, target float64, budget int) (products int, residual float64) {
	g.rhs[0] = Normalize(g.vector(0))
	size := 0
	for size < min(g.restart, budget) && math.Abs(g.rhs[size]) > target {
		if s.Cancelled != nil && s.Cancelled() {
			break
		}
		products++
		if !g.rotate(size, g.extend(s, size)) {
			break
		}
		size++
	}
	g.update(s, x, size)
	return products, math.Abs(g.rhs[size])
}

// extend adds basis vector j+1, fills column j and returns its subdiagonal entry.
func (g *GMRES) extend(s System, j int) float64 {
	v, w := g.basis[j], g.vector(j+1)
	if s.Precondition != nil {
		copy(g.scratch, v)
		v = g.scratch
		s.Precondition(v)
	}
	s.Apply(v, w)
	column := g.triangle[j*g.restart:]
	for i, u := range g.basis[:j+1] {
		column[i] = Dot(u, w)
		Axpy(-column[i], u, w)
	}
	length := Norm(w)
	scaleDown(w, length)
	return length
}

// rotate makes column j triangular, and reports whether it is independent.
func (g *GMRES) rotate(j int, below float64) bool {
	h := g.triangle[j*g.restart:][:j+1]
	for i := range j {
		h[i], h[i+1] = g.cos[i]*h[i]+g.sin[i]*h[i+1], g.cos[i]*h[i+1]-g.sin[i]*h[i]
	}
	length := math.Hypot(h[j], below)
	if !usablePivot(length) || length <= dependent*MaxAbs(h) {
		return false
	}
	g.cos[j], g.sin[j], h[j] = h[j]/length, below/length, length
	g.rhs[j], g.rhs[j+1] = g.cos[j]*g.rhs[j], -g.sin[j]*g.rhs[j]
	return true
}

// update adds to x the best combination of the first size basis vectors.
func (g *GMRES) update(s System, x []float64, size int) {
	if size == 0 {
		return
	}
	clear(g.scratch)
	for j := size - 1; j >= 0; j-- {
		column := g.triangle[j*g.restart:]
		y := g.rhs[j] / column[j]
		Axpy(-y, column[:j], g.rhs)
		Axpy(y, g.basis[j], g.scratch)
	}
	if s.Precondition != nil {
		s.Precondition(g.scratch)
	}
	Axpy(1, g.scratch, x)
}
