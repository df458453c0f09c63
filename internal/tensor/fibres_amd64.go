package tensor

import "eigentrace/internal/platform/simd"

// addProducts adds J(x)·v to out in every lane. stack has room for 2·depth registers.
func (f *Fibres) addProducts(x, v, out, stack []float64) {
	switch f.level {
	case simd.AVX512:
		addProductsAVX512(f, &x[0], &v[0], &out[0], &stack[0])
	case simd.AVX2:
		addProductsAVX2(f, &x[0], &v[0], &out[0], &stack[0])
	default:
		f.addProductsGo(x, v, out)
	}
}

//go:noescape
func addProductsAVX512(f *Fibres, x, v, out, stack *float64)

//go:noescape
func addProductsAVX2(f *Fibres, x, v, out, stack *float64)
