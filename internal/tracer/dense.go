package tracer

import "eigentrace/internal/linalg"

const (
	// smallDenseWork is the cost, in flops, of a factorisation that is always
	// worth the orientation that it tells.
	smallDenseWork = 2.5e6
	// mostSignedDense is the largest n that is factored only to learn a sign.
	mostSignedDense = 800
	// mostDense is the largest n that is factored when nothing else solves.
	mostDense = 3500
)

// A denseSolver factors the whole bordered matrix.
type denseSolver struct {
	matrix, sums []float64
	lu           linalg.LU
	regular      bool
}

func (d *denseSolver) load(s *system) {
	if d.matrix == nil {
		d.matrix, d.sums = make([]float64, (s.n+1)*(s.n+1)), make([]float64, s.n)
	}
	s.evaluator.Jacobian(s.z, s.g, d.matrix, s.n+1)
}

// factor builds the matrix in place of the Jacobian J, by Dg = (I - g·1ᵀ)·J/Σf.
func (d *denseSolver) factor(s *system) int {
	n, stride := s.n, s.n+1
	sums, column := d.sums[:n], s.column[:n]
	clear(sums)
	for i := range n {
		linalg.Axpy(1, d.matrix[i*stride:][:n], sums)
	}
	for i, g := range s.g {
		line, r := d.matrix[i*stride:][:n], s.row[i]
		for j, v := range line {
			line[j] = (g*sums[j] - v) * column[j] * r
		}
		line[i]++
		d.matrix[i*stride+n] = -s.drift[i]
	}
	copy(d.matrix[n*stride:], s.border)
	sign := d.lu.Factor(d.matrix, stride)
	d.regular = sign != 0
	return sign
}

func (d *denseSolver) solve(b []float64) bool {
	if d.regular {
		d.lu.Solve(b)
	}
	return d.regular
}
