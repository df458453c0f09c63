//go:build !amd64

package linalg

import (
	"gonum.org/v1/gonum/floats"

	"eigentrace/internal/platform/simd"
)

func dot(_ simd.Level, x, y []float64) float64 { return floats.Dot(x, y) }

func subtractRows(_ simd.Level, y, a []float64, stride int, weights []float64) {
	subtractRowsGo(y, a, stride, weights)
}

func subtractFromFour(l simd.Level, y []float64, length int, a []float64, stride int, weights []float64, count int) {
	subtractFromEach(l, y, length, a, stride, weights, count)
}

func multiplyByExp(_ simd.Level, x, exponents []float64) { multiplyByExpGo(x, exponents) }

func logRatios(_ simd.Level, out, a, b []float64) { logRatiosGo(out, a, b) }
