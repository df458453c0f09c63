package linalg

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/lapack/lapack64"
)

// largestPlainLU is the size up to which plain loops beat LAPACK, whose calls
// cost more than their arithmetic on short rows (see BenchmarkLU).
const largestPlainLU = 16

// An LU is a dense factorisation with row pivoting. The zero value is ready.
type LU struct {
	a     []float64
	pivot []int
}

// Factor overwrites the n×n matrix a with its factors, and keeps a for Solve.
// It returns the sign of the determinant, or Zero if a pivot is zero or not
// finite, and then Solve must not be called.
func (lu *LU) Factor(a []float64, n int) (sign Sign) {
	lu.a, lu.pivot = a[:n*n], slices.Grow(lu.pivot[:0], n)[:n]
	if n <= largestPlainLU {
		lu.factorPlain()
	} else {
		lu.factorLAPACK()
	}
	sign = Plus
	for k, p := range lu.pivot {
		d := a[k*n+k]
		if !usablePivot(d) {
			return Zero
		}
		if (d < 0) != (p != k) {
			sign = -sign
		}
	}
	return sign
}

func usablePivot(d float64) bool { return d != 0 && math.Abs(d) <= math.MaxFloat64 }

func (lu *LU) factorLAPACK() {
	n := len(lu.pivot)
	lapack64.Getrf(blas64.General{Rows: n, Cols: n, Stride: n, Data: lu.a}, lu.pivot)
}

func (lu *LU) factorPlain() {
	a, n := lu.a, len(lu.pivot)
	for k := range n {
		p, largest := k, math.Abs(a[k*n+k])
		for i := k + 1; i < n; i++ {
			if v := math.Abs(a[i*n+k]); v > largest {
				p, largest = i, v
			}
		}
		lu.pivot[k] = p
		top := a[k*n : k*n+n]
		if p != k {
			for j, v := range a[p*n:][:len(top)] {
				a[p*n+j], top[j] = top[j], v
			}
		}
		pivot, rest := top[k], top[k+1:]
		for i := k + 1; i < n; i++ {
			factor := a[i*n+k] / pivot
			a[i*n+k] = factor
			row := a[i*n+k+1:][:len(rest)]
			for j, v := range rest {
				row[j] -= factor * v
			}
		}
	}
}

// Solve overwrites b with A⁻¹b.
func (lu *LU) Solve(b []float64) {
	a, n := lu.a, len(lu.pivot)
	b = b[:n]
	for k, p := range lu.pivot {
		b[k], b[p] = b[p], b[k]
	}
	for i := 1; i < n; i++ {
		b[i] -= shortDot(a[i*n:i*n+i], b)
	}
	for i := n - 1; i >= 0; i-- {
		b[i] = (b[i] - shortDot(a[i*n+i+1:i*n+n], b[i+1:])) / a[i*n+i]
	}
}

// shortDot is Dot without the call into assembly where x is short.
func shortDot(x, y []float64) float64 {
	if len(x) > largestPlainLU {
		return Dot(x, y)
	}
	y = y[:len(x)]
	s := 0.0
	for i, v := range x {
		s += v * y[i]
	}
	return s
}
