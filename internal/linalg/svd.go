package linalg

import (
	"math"

	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/lapack"
	"gonum.org/v1/gonum/lapack/lapack64"
)

// An SVD is a thin singular value decomposition. The zero value is ready.
type SVD struct {
	u, vt        blas64.General
	values       []float64
	work, coeffs []float64
}

// Factor decomposes the rows×cols matrix a, and destroys it. It reports false
// if a is not finite or the iteration fails.
func (s *SVD) Factor(a []float64, rows, cols int) bool {
	a = a[:rows*cols]
	if !(MaxAbs(a) <= math.MaxFloat64) {
		return false
	}
	k := min(rows, cols)
	s.u = blas64.General{Rows: rows, Cols: k, Stride: k, Data: resize(s.u.Data, rows*k)}
	s.vt = blas64.General{Rows: k, Cols: cols, Stride: cols, Data: resize(s.vt.Data, k*cols)}
	s.values, s.coeffs, s.work = resize(s.values, k), resize(s.coeffs, k), resize(s.work, 1)
	matrix := blas64.General{Rows: rows, Cols: cols, Stride: cols, Data: a}
	lapack64.Gesvd(lapack.SVDStore, lapack.SVDStore, matrix, s.u, s.vt, s.values, s.work, -1)
	s.work = resize(s.work, int(s.work[0]))
	return lapack64.Gesvd(lapack.SVDStore, lapack.SVDStore, matrix, s.u, s.vt, s.values, s.work, len(s.work))
}

// Values returns the singular values, largest first, valid until the next Factor.
func (s *SVD) Values() []float64 { return s.values }

// Right returns the right singular vector of Values()[k], valid until the next Factor.
func (s *SVD) Right(k int) []float64 { return s.vt.Data[k*s.vt.Stride:][:s.vt.Cols] }

// SmallestSingular returns the least singular value and its right vector.
func (s *SVD) SmallestSingular() (value float64, vector []float64) {
	last := len(s.values) - 1
	return s.values[last], s.Right(last)
}

// LeastSquares sets x to the shortest minimiser of ‖Ax-b‖₂, where singular
// values at or below cutoff count as zero. x and b may be the same slice.
func (s *SVD) LeastSquares(b, x []float64, cutoff float64) {
	clear(s.coeffs)
	for i := range s.u.Rows {
		Axpy(b[i], s.u.Data[i*s.u.Stride:][:s.u.Cols], s.coeffs)
	}
	clear(x[:s.vt.Cols])
	for k, value := range s.values {
		if value > cutoff {
			Axpy(s.coeffs[k]/value, s.Right(k), x)
		}
	}
}
