//go:build !amd64

package edge

import "eigentrace/internal/platform/simd"

func multiplyStrip(_ simd.Level, c, a, b []float64, aStride, stride, columns, depth int) {
	multiplyStripGo(c, a, b, aStride, stride, columns, depth)
}
