// Package linalg holds the linear algebra of the inner loops: vector helpers,
// dense and sparse LU, GMRES, and the Chooser that picks among them for every
// caller. Matrices are row-major. Each solver keeps its workspace, so it belongs
// to one goroutine and allocates only when it meets a larger problem.
package linalg

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// Sum returns Σx. gonum's rounds differently as x is aligned in memory, which
// would make a result depend on where its vectors happen to lie.
func Sum(x []float64) float64 {
	var a, b, c, d float64
	for ; len(x) >= 4; x = x[4:] {
		a, b, c, d = a+x[0], b+x[1], c+x[2], d+x[3]
	}
	for _, v := range x {
		a += v
	}
	return (a + b) + (c + d)
}

// Scale multiplies x by a.
func Scale(a float64, x []float64) { floats.Scale(a, x) }

// Fill sets every entry of x to v.
func Fill(x []float64, v float64) {
	for i := range x {
		x[i] = v
	}
}

// Norm returns ‖x‖₂, without overflow or underflow.
func Norm(x []float64) float64 {
	// The guarded sum divides for each entry, so it runs only where it must.
	if s := Dot(x, x); s > 1e-280 && s < 1e280 {
		return math.Sqrt(s)
	}
	return floats.Norm(x, 2)
}

// MaxAbs returns ‖x‖∞, which is NaN if an entry is.
func MaxAbs(x []float64) float64 {
	// Without their signs, floats are ordered as their bits are, with NaN on top. That
	// compares several times faster.
	var largest uint64
	for _, v := range x {
		largest = max(largest, math.Float64bits(v)<<1)
	}
	return math.Float64frombits(largest >> 1)
}

// Distance returns ‖x-y‖₂.
func Distance(x, y []float64) float64 {
	s := 0.0
	for i, v := range x {
		d := v - y[i]
		s += d * d
	}
	if s > 1e-280 && s < 1e280 {
		return math.Sqrt(s)
	}
	return floats.Distance(x, y[:len(x)], 2)
}

// Normalize scales x to 2-norm 1 and returns the norm it had. It leaves a zero
// vector alone.
func Normalize(x []float64) float64 { return divide(x, Norm(x)) }

// NormalizeSum scales x to sum 1 and returns the sum it had. It leaves x alone
// if that is zero.
func NormalizeSum(x []float64) float64 { return divide(x, Sum(x)) }

// divide does not multiply by 1/d, which may overflow and would not turn a
// lone entry into exactly 1.
func divide(x []float64, d float64) float64 {
	if d != 0 {
		for i := range x {
			x[i] /= d
		}
	}
	return d
}

// scaleDown is divide where the last bit does not matter, and is quicker.
func scaleDown(x []float64, d float64) {
	if reciprocal := 1 / d; usablePivot(reciprocal) {
		Scale(reciprocal, x)
	} else {
		divide(x, d)
	}
}

// Power returns v^k for k ≥ 0, several times faster than math.Pow.
func Power(v float64, k int) float64 {
	p := 1.0
	for ; k > 1; k >>= 1 {
		if k&1 == 1 {
			p *= v
		}
		v *= v
	}
	if k == 1 {
		p *= v
	}
	return p
}

// AbsDot returns Σ |xᵢ|·yᵢ, added in order.
func AbsDot(x, y []float64) float64 {
	y = y[:len(x)]
	sum := 0.0
	for j, xj := range x {
		sum += math.Abs(xj) * y[j]
	}
	return sum
}
