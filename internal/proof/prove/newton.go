package prove

import (
	"math"

	"eigentrace/internal/linalg"
	"eigentrace/internal/proof/enclosure"
	"eigentrace/internal/proof/interval"
)

// A linearizer treats all the equations F = f(x) - λ·x of a box together. With c
// its centre and r its radius,
//
//	F(c + δ) = F(c) + A·δ + R(δ),   |δ| ≤ r.
//
// f has nonnegative coefficients, so its remainder is largest at δ = r: one more
// evaluation bounds it. Any matrix C then gives the Krawczyk image of the box,
// δ = -C·F(c) + (I - C·A)·δ - C·R, so C itself needs no rigour.
type linearizer struct {
	n              int
	middle, corner *enclosure.Values
	// gamma covers the error of f, and the roundings of the sums formed here.
	gamma float64
	slack interval.Slack

	point, centre, radius []float64
	residual, remainder   []float64
	a, inverse, change    []float64
	row, weight           []float64
	pivots                []int
}

func newLinearizer(m *enclosure.Map) *linearizer {
	n := m.Dim()
	vector := func() []float64 { return make([]float64, n) }
	matrix := func() []float64 { return make([]float64, n*n) }
	return &linearizer{
		n: n, middle: m.NewValues(), corner: m.NewValues(),
		gamma: interval.Up(m.Gamma() + interval.Gamma(n+6)), slack: interval.Roundings(2*n + 12),
		point: vector(), centre: vector(), radius: vector(), residual: vector(), remainder: vector(),
		a: matrix(), inverse: matrix(), change: matrix(), row: vector(), weight: vector(), pivots: make([]int, n),
	}
}

// expand sets centre, radius, residual, a and inverse, and leaves point at the
// upper corner. It reports false if that is of no use.
func (l *linearizer) expand(b *box) bool {
	n, k := l.n, b.Chart
	// A larger λ would magnify underflow beyond its allowance.
	if !(b.Hi[k] < 0x1p250) {
		return false
	}
	for i, lo := range b.Lo {
		c := (lo + b.Hi[i]) / 2
		l.centre[i], l.point[i], l.radius[i] = c, c, interval.Up(max(c-lo, b.Hi[i]-c))
	}
	l.point[k] = 1
	l.middle.Linearize(l.point)
	copy(l.a, l.middle.Jacobian)
	for i, xi := range l.point {
		l.residual[i] = l.middle.F[i] - l.centre[k]*xi
		l.a[i*n+i] -= l.centre[k]
		l.a[i*n+k] = -xi
		if i != k {
			l.point[i] = interval.Up(xi + l.radius[i])
		}
	}
	copy(l.inverse, l.a)
	return invert(l.inverse, l.pivots)
}

// contract cuts b down to its Krawczyk image, and reports false if it is empty.
func (l *linearizer) contract(b *box) bool {
	if !l.expand(b) {
		return true
	}
	l.boundRemainder(b.Chart)
	for i := range l.n {
		step, deviation := 0.0, 0.0
		for j, c := range l.inverse[i*l.n:][:l.n] {
			step -= c * l.residual[j]
			deviation += math.Abs(c) * l.remainder[j]
		}
		// A sum that overflowed on the way may have any true value.
		if math.IsInf(step, 0) || !(deviation-math.Abs(step) < l.radius[i]) {
			continue
		}
		for j, d := range l.defectRow(i) {
			deviation += math.Abs(d) * l.radius[j]
		}
		image := interval.Around(step, l.slack.Above(deviation)).Add(interval.Point(l.centre[i]))
		if !narrow(b, i, image.Lo, image.Hi) {
			return false
		}
	}
	return true
}

// boundRemainder bounds |R|, together with the errors of F(c) and A·δ and those
// of multiplying them by C.
func (l *linearizer) boundRemainder(k int) {
	n := l.n
	l.corner.Apply(l.point)
	lambda, lambdaRadius := l.centre[k], l.radius[k]
	r := l.row
	copy(r, l.radius)
	r[k] = 0
	for i := range n {
		linear := 0.0
		for j, d := range l.middle.Jacobian[i*n:][:n] {
			linear += d * r[j]
		}
		far, near := l.corner.F[i], l.middle.F[i]
		curved := max(far-near-linear, 0) + lambdaRadius*r[i]
		size := far + 2*(near+linear) + (lambda+lambdaRadius)*l.point[i]
		floor := l.corner.Floor[i] + float64(2*n+2)*l.middle.Floor[i]
		l.remainder[i] = curved + l.gamma*size + floor
	}
}

// defectRow returns row i of C·A - I, as computed.
func (l *linearizer) defectRow(i int) []float64 {
	row := l.row
	clear(row)
	for j, c := range l.inverse[i*l.n:][:l.n] {
		for p, a := range l.a[j*l.n:][:len(row)] {
			row[p] += c * a
		}
	}
	row[i]--
	return row
}

// isInjective reports that b holds at most one eigenvector. That is so if some
// positive weights w have |I - C·F'|·w < w all over the box.
func (l *linearizer) isInjective(b *box) bool {
	if !l.expand(b) {
		return false
	}
	l.boundChange(b.Chart)
	n, w, pushed, image := l.n, l.weight, l.remainder, l.residual
	for i := range w {
		w[i] = 1
	}
	// Each round of the power method improves the weights.
	const rounds = 6
	for range rounds {
		for i := range n {
			pushed[i] = linalg.AbsDot(l.change[i*n:][:n], w) + interval.Tiny
		}
		contracts, largest := true, 0.0
		for i := range n {
			image[i] = l.slack.Above(linalg.AbsDot(l.inverse[i*n:][:n], pushed) + linalg.AbsDot(l.defectRow(i), w))
			contracts, largest = contracts && image[i] < w[i], max(largest, image[i])
		}
		if contracts {
			return true
		}
		for i := range w {
			w[i] = image[i] / largest
		}
	}
	return false
}

// boundChange bounds |F' - A| over the box, and the error of C·A. The Jacobian of
// f changes most towards the upper corner, as f does.
func (l *linearizer) boundChange(k int) {
	n := l.n
	l.corner.Linearize(l.point)
	for i := range n {
		change, floor := l.change[i*n:][:n], l.corner.Floor[i]+2*l.middle.Floor[i]
		for j := range change {
			far, near := l.corner.Jacobian[i*n+j], l.middle.Jacobian[i*n+j]
			change[j] = max(far-near, 0) + l.gamma*(far+2*near) + floor
		}
		change[k] = l.gamma * l.point[i]
		if i != k {
			change[k] += l.radius[i]
			change[i] += l.radius[k] + l.gamma*l.centre[k]
		}
	}
}

// invert replaces a by its approximate inverse, by Gauss-Jordan elimination. At
// these sizes that is several times quicker than LAPACK's blocked routines.
func invert(a []float64, pivots []int) bool {
	n := len(pivots)
	for k := range n {
		best := k
		for i := k + 1; i < n; i++ {
			if math.Abs(a[i*n+k]) > math.Abs(a[best*n+k]) {
				best = i
			}
		}
		pivots[k] = best
		row, other := a[k*n:][:n], a[best*n:][:n]
		if other[k] == 0 {
			return false
		}
		reciprocal := 1 / other[k]
		other[k] = 1
		for j, v := range other {
			other[j], row[j] = row[j], v*reciprocal
		}
		for i := range n {
			target := a[i*n:][:len(row)]
			if factor := target[k]; i != k && factor != 0 {
				target[k] = 0
				for j, v := range row {
					target[j] -= factor * v
				}
			}
		}
	}
	for k := n - 1; k >= 0; k-- {
		for i, p := 0, pivots[k]; i < n && p != k; i++ {
			a[i*n+k], a[i*n+p] = a[i*n+p], a[i*n+k]
		}
	}
	return true
}
