//go:build !amd64

package tensor

func (f *Fibres) addProducts(x, v, out, _ []float64) { f.addProductsGo(x, v, out) }
