package tracer

import "eigentrace/internal/linalg"

const (
	// sparseShift, added to the diagonal, keeps the sparse part regular where only the
	// whole matrix is. It lies well between rounding and singularGap.
	sparseShift = 1e-11
	// wideShift also saves pivots that cancel, where the matrix is far from singular.
	// It is empirical.
	wideShift = 1e-6
	// denseRank is the rank of the rest: the scaling of g, the tensor's own
	// rank-one part, and the border's column and row.
	denseRank = 4
)

// A sparseSolver factors the sparse part of the bordered matrix, and adds the
// rest, Σ u·vᵀ, by the Woodbury identity.
type sparseSolver struct {
	lu *linalg.SparseLU
	// The Jacobian is values + left·rightᵀ.
	values, left, right []float64
	matrix              []float64
	// After factor, each u has been multiplied by the sparse part's inverse.
	u, v        [denseRank][]float64
	capacitance [denseRank * denseRank]float64
	weights     [denseRank]float64
	small       linalg.LU
	regular     bool
}

func (p *sparseSolver) allocate(lu *linalg.SparseLU, n int) {
	p.lu = lu
	p.values, p.matrix = make([]float64, len(lu.Cols)), make([]float64, len(lu.Cols))
	p.left, p.right = make([]float64, n), make([]float64, n)
	for k := range denseRank {
		p.u[k], p.v[k] = make([]float64, n+1), make([]float64, n+1)
	}
}

func (p *sparseSolver) load(s *system) {
	if p.lu == nil {
		p.allocate(s.chooser.NewSparseLU(), s.n)
	}
	s.evaluator.SparseJacobian(s.z, s.g, p.values, p.left, p.right)
}

// product sets out to the Jacobian of f times v.
func (p *sparseSolver) product(v, out []float64) {
	linalg.MultiplySparse(p.lu.RowStart, p.lu.Cols, p.values, v, out)
	linalg.Axpy(linalg.Dot(p.right, v), p.left, out)
}

func (p *sparseSolver) factor(s *system, shift float64) linalg.Sign {
	p.split(s, shift)
	sign := p.lu.Factor(p.matrix)
	for _, u := range p.u[:denseRank-1] {
		p.lu.Solve(u[:s.n])
	}
	for k, v := range p.v {
		for l, u := range p.u {
			p.capacitance[k*denseRank+l] = linalg.Dot(v, u)
		}
		p.capacitance[k*denseRank+k]++
	}
	smallSign := p.small.Factor(p.capacitance[:], denseRank)
	p.regular = smallSign != linalg.Zero
	return sign * smallSign
}

// split writes the bordered matrix as diag(matrix, 1) + Σ u·vᵀ, but for the shift.
func (p *sparseSolver) split(s *system, shift float64) {
	n, sums, leftSum := s.n, p.v[0], linalg.Sum(p.left)
	for j, right := range p.right {
		p.v[1][j] = right * s.column[j]
		sums[j] = leftSum * p.v[1][j]
	}
	for i, r := range s.row {
		for e := p.lu.RowStart[i]; e < p.lu.RowStart[i+1]; e++ {
			j := p.lu.Cols[e]
			scaled := p.values[e] * s.column[j]
			sums[j] += scaled
			p.matrix[e] = -r * scaled
			if int(j) == i {
				p.matrix[e] += 1 + shift
			}
		}
		p.u[0][i], p.u[1][i], p.u[2][i] = r*s.g[i], -r*p.left[i], -s.drift[i]
	}
	p.v[2][n], p.u[3][n] = 1, 1
	copy(p.v[3], s.border)
	p.v[3][n]--
}

// solve overwrites b with nearly the solution: GMRES removes the shift's error.
func (p *sparseSolver) solve(b []float64) {
	p.lu.Solve(b[:len(b)-1])
	if !p.regular {
		return
	}
	for k, v := range p.v {
		p.weights[k] = linalg.Dot(v, b)
	}
	p.small.Solve(p.weights[:])
	for k, u := range p.u {
		linalg.Axpy(-p.weights[k], u, b)
	}
}
