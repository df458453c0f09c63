package edge

import (
	"math/rand/v2"
	"slices"
	"testing"
)

// Small integers multiply exactly, with or without FMA.
func TestStripKernelAgreesWithItsTwinAndStaysInBounds(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 1))
	integers := func(n int) []float64 {
		values := make([]float64, n)
		for i := range values {
			values[i] = float64(r.IntN(99) - 49)
		}
		return values
	}
	for range 100 {
		columns, depth, aStride, offset := tileColumns*(1+r.IntN(4)), 1+r.IntN(9), tileRows+r.IntN(9), r.IntN(4)
		stride := columns + r.IntN(9)
		a, b, got := integers(depth*aStride), integers(depth*stride), integers(tileRows*stride+8)
		want := slices.Clone(got)
		multiplyStrip(level, got[offset:], a, b, aStride, stride, columns, depth)
		multiplyStripGo(want[offset:], a, b, aStride, stride, columns, depth)
		if !slices.Equal(got, want) {
			t.Fatalf("%d columns at depth %d: %v, want %v", columns, depth, got, want)
		}
	}
}
