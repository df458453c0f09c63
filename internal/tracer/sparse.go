package tracer

import "eigentrace/internal/linalg"

const (
	// These cap the Jacobian's entries, a factor's entries, and the multiply-adds
	// of a factorisation. The last two grow with n, so that a long path always fits.
	mostPattern    = 1 << 24
	mostFill       = 1 << 21
	mostSparseWork = 1e8
	// quickRowWork is the multiply-adds a row up to which factors are used unasked.
	quickRowWork = 300
	// sparseShift keeps the sparse part regular where only the whole matrix is.
	sparseShift = 1e-11
	// wideShift also saves pivots that cancel, where the matrix is far from singular.
	wideShift = 1e-6
	// denseRank is the rank of the rest: the scaling of g, the tensor's own
	// rank-one part, and the border's column and row.
	denseRank = 4
)

// A sparseSolver factors the sparse part of the bordered matrix, and adds the
// rest, Σ u·vᵀ, by the Woodbury identity.
type sparseSolver struct {
	analysed       bool
	lu             *linalg.SparseLU
	rowStart, cols []int32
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

// affordable orders the pattern on its first call.
func (p *sparseSolver) affordable(s *system) bool {
	if !p.analysed {
		p.analysed = true
		p.analyse(s)
	}
	return p.lu != nil
}

// quick reports whether the factors have so little fill that they beat GMRES.
func (p *sparseSolver) quick(s *system) bool {
	return p.affordable(s) && p.lu.Work <= quickRowWork*int64(s.n)
}

func (p *sparseSolver) analyse(s *system) {
	rowStart, cols, ok := s.tensor.Pattern(mostPattern)
	if !ok {
		return
	}
	limits := linalg.Limits{Fill: mostFill + 8*s.n, Work: int64(min(mostSparseWork+100*float64(s.n), s.denseWork()/8))}
	lu, ok := linalg.Analyse(rowStart, cols, limits)
	if !ok {
		return
	}
	p.lu, p.rowStart, p.cols = lu, rowStart, cols
	p.values, p.matrix = make([]float64, len(cols)), make([]float64, len(cols))
	p.left, p.right = make([]float64, s.n), make([]float64, s.n)
	for k := range denseRank {
		p.u[k], p.v[k] = make([]float64, s.n+1), make([]float64, s.n+1)
	}
}

func (p *sparseSolver) load(s *system) {
	s.evaluator.SparseJacobian(s.z, s.g, p.values, p.left, p.right)
}

// product sets out to the Jacobian of f times v.
func (p *sparseSolver) product(v, out []float64) {
	along := linalg.Dot(p.right, v)
	for i := range out {
		sum := p.left[i] * along
		for e := p.rowStart[i]; e < p.rowStart[i+1]; e++ {
			sum += p.values[e] * v[p.cols[e]]
		}
		out[i] = sum
	}
}

func (p *sparseSolver) factor(s *system, shift float64) int {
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
	p.regular = smallSign != 0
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
		for e := p.rowStart[i]; e < p.rowStart[i+1]; e++ {
			j := p.cols[e]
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
