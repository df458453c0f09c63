package linalg

import (
	"math"
	"slices"
)

const (
	// largestPlainLU is the size up to which plain loops beat blocks (see BenchmarkLU).
	largestPlainLU = 16
	// panelWidth is how many columns are eliminated at once. So many rows of a few
	// hundred entries stay in the first cache.
	panelWidth = 16
)

// An LU is a dense factorisation with row pivoting. The zero value is ready. gonum's
// is several times slower (see BenchmarkLU), as its kernels use neither AVX nor FMA.
type LU struct {
	a     []float64
	pivot []int
	// panel holds the columns being eliminated, each as a row.
	panel []float64
}

// Factor overwrites the n×n matrix a with its factors, and keeps a for Solve.
// It returns the sign of the determinant, or Zero if a pivot is zero or not
// finite, and then Solve must not be called.
func (lu *LU) Factor(a []float64, n int) (sign Sign) {
	lu.a, lu.pivot = a[:n*n], slices.Grow(lu.pivot[:0], n)[:n]
	if n <= largestPlainLU {
		lu.factorPlain()
	} else {
		lu.factorBlocked()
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

// factorBlocked eliminates one panel of columns at a time. All its arithmetic is then
// to take a few rows from another.
func (lu *LU) factorBlocked() {
	a, n := lu.a, len(lu.pivot)
	lu.panel = slices.Grow(lu.panel[:0], panelWidth*n)[:panelWidth*n]
	for first := 0; first < n; first += panelWidth {
		width := min(panelWidth, n-first)
		height, rest := n-first, first+width
		for i := range height {
			for k, v := range a[(first+i)*n+first:][:width] {
				lu.panel[k*height+i] = v
			}
		}
		lu.factorPanel(first, width)
		for k := first; k < rest; k++ {
			if p := lu.pivot[k]; p != k {
				swap(a[k*n:][:n], a[p*n:])
			}
		}
		for i := range height {
			row := a[(first+i)*n+first:][:width]
			for k := range row {
				row[k] = lu.panel[k*height+i]
			}
		}
		lu.updateRest(first, rest)
	}
}

// updateRest applies the steps from first up to rest to the columns after them.
func (lu *LU) updateRest(first, rest int) {
	a, n := lu.a, len(lu.pivot)
	pivotRows := a[first*n+rest:]
	for i := first + 1; i < n && rest < n; i++ {
		if i >= rest && i+4 <= n {
			subtractFromFour(level, a[i*n+rest:], n-rest, pivotRows, n, a[i*n+first:], rest-first)
			i += 3
			continue
		}
		row := a[i*n:][:n]
		subtractRows(level, row[rest:], pivotRows, n, row[first:min(i, rest)])
	}
}

// factorPanel factors the panel whose corner is at row and column first.
func (lu *LU) factorPanel(first, width int) {
	panel, height := lu.panel, len(lu.pivot)-first
	for k := range width {
		column := panel[k*height:][:height]
		for i := 1; i < k; i++ {
			for j, above := range column[:i] {
				column[i] -= panel[j*height+i] * above
			}
		}
		subtractRows(level, column[k:], panel[k:], height, column[:k])
		p, largest := k, math.Abs(column[k])
		for i, v := range column[k:] {
			if v = math.Abs(v); v > largest {
				p, largest = k+i, v
			}
		}
		lu.pivot[first+k] = first + p
		for j := range width {
			panel[j*height+k], panel[j*height+p] = panel[j*height+p], panel[j*height+k]
		}
		scaleDown(column[k+1:], column[k])
	}
}

func swap(x, y []float64) {
	for j, v := range y[:len(x)] {
		y[j], x[j] = x[j], v
	}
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
			swap(top, a[p*n:])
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
		b[i] -= Dot(a[i*n:i*n+i], b)
	}
	for i := n - 1; i >= 0; i-- {
		b[i] = (b[i] - Dot(a[i*n+i+1:i*n+n], b[i+1:])) / a[i*n+i]
	}
}
