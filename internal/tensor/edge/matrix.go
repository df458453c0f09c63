package edge

import "eigentrace/internal/platform/simd"

// A matrix is a small row-major scratch matrix, padded to whole tiles. The padding
// holds anything.
type matrix struct {
	stride int
	data   []float64
}

// A product is formed in tiles of this size, which fill eight AVX2 registers.
const tileRows, tileColumns = 4, 8

// level picks the kernel. A Jacobian of short edges is mostly these products, and
// they are too small for gonum's Dgemm to pay.
var level, _ = simd.Choose()

func (m *matrix) reset(rows, columns int) {
	m.stride = (columns + tileColumns - 1) &^ (tileColumns - 1)
	m.data = resize(m.data, (rows+tileRows-1)&^(tileRows-1)*m.stride)
}

// row returns row i, with its padding.
func (m *matrix) row(i int) []float64 { return m.data[i*m.stride:][:m.stride] }

// setStrip sets tileRows rows of m, from row first on, to those of aᵀ·b. It takes
// depth rows of a and b, and may skip the columns before from. b is as wide as m.
func (m *matrix) setStrip(first, from int, a, b *matrix, depth int) {
	from &^= tileColumns - 1
	multiplyStrip(level, m.data[first*m.stride+from:(first+tileRows)*m.stride],
		a.data[first:depth*a.stride], b.data[from:depth*m.stride], a.stride, m.stride, m.stride-from, depth)
}

// multiplyStripGo sets c[i·stride+j] to Σ a[d·aStride+i]·b[d·stride+j] over d below
// depth, which is positive, for i below tileRows and j below columns.
func multiplyStripGo(c, a, b []float64, aStride, stride, columns, depth int) {
	for j := 0; j < columns; j += 2 {
		var c00, c01, c10, c11, c20, c21, c30, c31 float64
		for d := range depth {
			left, right := (*[tileRows]float64)(a[d*aStride:]), (*[2]float64)(b[d*stride+j:])
			c00, c01 = c00+left[0]*right[0], c01+left[0]*right[1]
			c10, c11 = c10+left[1]*right[0], c11+left[1]*right[1]
			c20, c21 = c20+left[2]*right[0], c21+left[2]*right[1]
			c30, c31 = c30+left[3]*right[0], c31+left[3]*right[1]
		}
		c[j], c[j+1], c[stride+j], c[stride+j+1] = c00, c01, c10, c11
		c[2*stride+j], c[2*stride+j+1], c[3*stride+j], c[3*stride+j+1] = c20, c21, c30, c31
	}
}
