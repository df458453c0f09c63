package edge

import "eigentrace/internal/platform/simd"

func multiplyStrip(l simd.Level, c, a, b []float64, aStride, stride, columns, depth int) {
	if l < simd.AVX2 {
		multiplyStripGo(c, a, b, aStride, stride, columns, depth)
		return
	}
	_, _, _ = c[(tileRows-1)*stride+columns-1], a[(depth-1)*aStride+tileRows-1], b[(depth-1)*stride+columns-1]
	multiplyStripAVX2(&c[0], &a[0], &b[0], aStride, stride, columns, depth)
}

//go:noescape
func multiplyStripAVX2(c, a, b *float64, aStride, stride, columns, depth int)
