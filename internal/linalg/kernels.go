package linalg

import (
	"math"

	"eigentrace/internal/platform/simd"
)

// level picks the kernels of this file. The programs refuse a bad setting as they
// start. gonum's kernels stop at SSE2, and it has none for exp and log; profiles of
// large tensors were dominated by these few loops.
var level, _ = simd.Choose()

// shortVector is the length up to which a call into assembly costs more than it saves.
const shortVector = 16

// Dot returns xᵀy over the length of x.
func Dot(x, y []float64) float64 {
	y = y[:len(x)]
	if len(x) > shortVector {
		return dot(level, x, y)
	}
	s := 0.0
	for i, v := range x {
		s += v * y[i]
	}
	return s
}

// Axpy adds a·x to y, over the length of x.
func Axpy(a float64, x, y []float64) { subtractRows(level, y[:len(x)], x, 0, []float64{-a}) }

// subtractRowsGo takes from y the rows of a, which lie stride apart, each times its weight.
func subtractRowsGo(y, a []float64, stride int, weights []float64) {
	row := func(k int) []float64 { return a[k*stride:][:len(y)] }
	k := 0
	for ; k+4 <= len(weights); k += 4 {
		w, r0, r1, r2, r3 := [4]float64(weights[k:]), row(k), row(k+1), row(k+2), row(k+3)
		for j := range y {
			y[j] -= (w[0]*r0[j] + w[1]*r1[j]) + (w[2]*r2[j] + w[3]*r3[j])
		}
	}
	for ; k < len(weights); k++ {
		w := weights[k]
		for j, v := range row(k) {
			y[j] -= w * v
		}
	}
}

// subtractFromEach is subtractRows for four vectors of that length, each with count
// weights. Both lie stride apart, as the rows do.
func subtractFromEach(l simd.Level, y []float64, length int, a []float64, stride int, weights []float64, count int) {
	for k := range 4 {
		at := k * stride
		subtractRows(l, y[at:][:length], a, stride, weights[at:][:count])
	}
}

// MultiplyByExp multiplies each entry of x by e to the power of that of exponents.
func MultiplyByExp(x, exponents []float64) { multiplyByExp(level, x, exponents[:len(x)]) }

func multiplyByExpGo(x, exponents []float64) {
	for i := range x {
		x[i] *= math.Exp(exponents[i])
	}
}

// LogRatios sets out to LogRatio of the entries of a and b, over the length of b. It may be a.
func LogRatios(out, a, b []float64) { logRatios(level, out[:len(b)], a[:len(b)], b) }

func logRatiosGo(out, a, b []float64) {
	for i := range out {
		out[i] = LogRatio(a[i], b[i])
	}
}

// LogRatio returns log(a/b), to full precision where a is near b.
func LogRatio(a, b float64) float64 {
	if ratio := a / b; !(ratio > 0.5 && ratio < 2) {
		return math.Log(ratio)
	}
	return math.Log1p((a - b) / b)
}
