package certify

import (
	"context"
	"math"

	"eigentrace/internal/linalg"
	"eigentrace/internal/proof/interval"
)

// factors is a factorisation P·A = L·U in place. It is kept apart from
// linalg.LU because the bounds below depend on exactly which operations are
// done: each entry is a sum of at most n products, times one reciprocal. So
// |P·A - L·U| ≤ γ·|L|·|U| with γ = Gamma(n+2), and likewise for the inverses.
type factors struct {
	n     int
	a     []float64
	pivot []int
	sign  linalg.Sign
	// size bounds the row sums of |L|·|U|.
	size      float64
	sums, row []float64
}

// largestSize keeps every loss to underflow within interval.Tiny.
const largestSize = 0x1p250

// reset returns the n×n matrix for the caller to fill.
func (f *factors) reset(n int) []float64 {
	if len(f.pivot) < n {
		f.a, f.pivot = make([]float64, n*n), make([]int, n)
		f.sums, f.row = make([]float64, n), make([]float64, n)
	}
	f.n = n
	return f.a[:n*n]
}

// factor reports false if a pivot is lost, the entries are huge, or ctx ends.
func (f *factors) factor(ctx context.Context) bool {
	n, a := f.n, f.a
	f.sign = 1
	for k := range n {
		if k%32 == 31 && ctx.Err() != nil {
			return false
		}
		f.choosePivot(k)
		pivot := a[k*n+k]
		if !(math.Abs(pivot) > interval.Tiny) {
			return false
		}
		if pivot < 0 {
			f.sign = -f.sign
		}
		reciprocal, upper := 1/pivot, a[k*n+k+1:(k+1)*n]
		for i := k + 1; i < n; i++ {
			row := a[i*n+k : (i+1)*n]
			row[0] *= reciprocal
			subtractMultiple(row[1:], row[0], upper)
		}
	}
	f.measure()
	return f.size < largestSize
}

func (f *factors) choosePivot(k int) {
	n, a := f.n, f.a
	best, largest := k, math.Abs(a[k*n+k])
	for i := k + 1; i < n; i++ {
		if size := math.Abs(a[i*n+k]); size > largest {
			best, largest = i, size
		}
	}
	if f.pivot[k] = best; best != k {
		f.sign = -f.sign
		for j := range n {
			a[k*n+j], a[best*n+j] = a[best*n+j], a[k*n+j]
		}
	}
}

func (f *factors) measure() {
	n, size := f.n, 0.0
	for i := range n {
		row := f.a[i*n : (i+1)*n]
		f.sums[i] = 0
		for _, u := range row[i:] {
			f.sums[i] += math.Abs(u)
		}
		size = max(size, f.sums[i]+linalg.AbsDot(row[:i], f.sums))
	}
	f.size = interval.Roundings(2*n + 2).Above(size)
}

// solve overwrites b with an approximation of A⁻¹·b.
func (f *factors) solve(b []float64) {
	n := f.n
	for k, p := range f.pivot[:n] {
		b[k], b[p] = b[p], b[k]
	}
	for i := range n {
		b[i] -= linalg.Dot(f.a[i*n:i*n+i], b)
	}
	for i := n - 1; i >= 0; i-- {
		b[i] = (b[i] - linalg.Dot(f.a[i*n+i+1:(i+1)*n], b[i+1:])) / f.a[i*n+i]
	}
}

// Both bounds below are for a preconditioner C whose determinant has the sign
// f.sign. They return c ≥ ‖C‖∞ such that ‖I - C·A‖∞ ≤ c·f.defect().

func (f *factors) defect() float64 {
	return interval.Roundings(2).Above(3 * interval.Gamma(f.n+2) * f.size)
}

// quickBound takes C = (L·U)⁻¹·P exactly, and bounds it in O(n²) by solving
// with the absolute values of the factors. It can be far too large for large n.
func (f *factors) quickBound() float64 {
	n, v := f.n, f.sums
	slack, norm := interval.Roundings(n+2), 0.0
	for i := range n {
		v[i] = slack.Above(1 + linalg.AbsDot(f.a[i*n:i*n+i], v))
	}
	for i := n - 1; i >= 0; i-- {
		row := f.a[i*n+i : (i+1)*n]
		v[i] = slack.Above((v[i] + linalg.AbsDot(row[1:], v[i+1:])) / math.Abs(row[0]))
		norm = max(norm, v[i])
	}
	return norm
}

// tightBound takes C = X·Y·P, where X and Y are the computed left inverses of U
// and L, and bounds |X|·|Y| one row at a time.
func (f *factors) tightBound(ctx context.Context) float64 {
	n, a, row := f.n, f.a, f.row[:f.n]
	slack, norm := interval.Roundings(n+1), 0.0
	for i := n - 1; i >= 0; i-- {
		if i%32 == 31 && ctx.Err() != nil {
			return math.Inf(1)
		}
		clear(row)
		row[i] = 1
		for j := i; j > 0; j-- {
			subtractMultiple(row, row[j], a[j*n:j*n+j])
		}
		sum := 0.0
		for _, y := range row {
			sum += math.Abs(y)
		}
		f.sums[i] = slack.Above(sum)

		clear(row)
		row[i] = 1
		for j := i; j < n; j++ {
			row[j] /= a[j*n+j]
			subtractMultiple(row[j+1:], row[j], a[j*n+j+1:(j+1)*n])
		}
		norm = max(norm, slack.Above(linalg.AbsDot(row[i:], f.sums[i:])))
	}
	return norm
}

// subtractMultiple subtracts a·x from y, over the length of x.
func subtractMultiple(y []float64, a float64, x []float64) {
	const worthACall = 12
	switch {
	case a == 0:
	case len(x) >= worthACall:
		linalg.Axpy(-a, x, y)
	default:
		y = y[:len(x)]
		for j, xj := range x {
			y[j] -= a * xj
		}
	}
}
