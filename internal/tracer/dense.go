package tracer

import "eigentrace/internal/linalg"

// A denseSolver factors the whole bordered matrix.
type denseSolver struct {
	matrix, sums []float64
	lu           linalg.LU
	regular      bool
}

// load sets f and its Jacobian at z.
func (d *denseSolver) load(s *system, z []float64) {
	if d.matrix == nil {
		d.matrix, d.sums = make([]float64, (s.n+1)*(s.n+1)), make([]float64, s.n)
	}
	s.evaluator.Jacobian(z, s.g, d.matrix, s.n+1)
}

// factor builds the matrix in place of the Jacobian J, by Dg = (I - g·1ᵀ)·J/Σf.
func (d *denseSolver) factor(s *system) linalg.Sign {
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
	d.regular = sign != linalg.Zero
	return sign
}

func (d *denseSolver) solve(b []float64) bool {
	if d.regular {
		d.lu.Solve(b)
	}
	return d.regular
}

// signOfMinor returns the sign of the Jacobian of f at x, without the given column and
// row. That column must be zero.
func (d *denseSolver) signOfMinor(s *system, x []float64, without int) linalg.Sign {
	n := s.n
	s.evaluations++
	d.load(s, x)
	for i := range n {
		copy(d.matrix[i*n:][:n], d.matrix[i*(n+1):][:n])
	}
	d.matrix[without*n+without] = 1
	d.regular = false
	return d.lu.Factor(d.matrix[:n*n], n)
}
