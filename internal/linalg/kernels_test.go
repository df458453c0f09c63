package linalg

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"eigentrace/internal/platform/simd"
)

// agree reports whether two floats are the same but for so many roundings of size.
func agree(got, want, roundings, size float64) bool {
	return got == want || math.Abs(got-want) <= roundings*0x1p-52*size || math.IsNaN(got) && math.IsNaN(want)
}

// forEachLength tries every kernel on every length that ends its loops differently.
func forEachLength(try func(l simd.Level, n int, rng *rand.Rand)) {
	for _, l := range simd.Supported() {
		for n := range 100 {
			try(l, n, rand.New(rand.NewPCG(uint64(n), 1)))
		}
	}
}

func TestDotKernels(t *testing.T) {
	forEachLength(func(l simd.Level, n int, rng *rand.Rand) {
		x, y, want := randomVector(rng, n+1)[1:], randomVector(rng, n), 0.0
		for i, v := range x {
			want += v * y[i]
		}
		if got := dot(l, x, y); !agree(got, want, 8, float64(n)) {
			t.Errorf("%v, n = %d: got %v, want %v", l, n, got, want)
		}
	})
}

func TestSubtractRowsKernelsStayWithinTheirVector(t *testing.T) {
	forEachLength(func(l simd.Level, n int, rng *rand.Rand) {
		const guard = 40
		stride, weights := n+rng.IntN(3), randomVector(rng, rng.IntN(11))
		a, got := randomVector(rng, stride*len(weights)), randomVector(rng, n+2*guard)
		want := slices.Clone(got)
		for k, w := range weights {
			for j := range n {
				want[guard+j] -= w * a[k*stride+j]
			}
		}
		subtractRows(l, got[guard:][:n], a, stride, weights)
		if !slices.EqualFunc(got, want, func(g, w float64) bool { return agree(g, w, 100, 1) }) {
			t.Errorf("%v, n = %d: got %v, want %v", l, n, got, want)
		}
	})
}

func TestFourVectorsAtOnceAreEachAlone(t *testing.T) {
	forEachLength(func(l simd.Level, n int, rng *rand.Rand) {
		stride, count := n+40, rng.IntN(11)
		a, weights, got := randomVector(rng, stride*count), randomVector(rng, 4*stride), randomVector(rng, 5*stride)
		want := slices.Clone(got)
		subtractFromFour(l, got, n, a, stride, weights, count)
		subtractFromEach(simd.Go, want, n, a, stride, weights, count)
		if !slices.EqualFunc(got, want, func(g, w float64) bool { return agree(g, w, 100, 1) }) {
			t.Errorf("%v, n = %d: got %v, want %v", l, n, got, want)
		}
	})
}

// withOddEntry puts a value that the kernels must leave to Go into every third vector.
func withOddEntry(rng *rand.Rand, x []float64) []float64 {
	odd := []float64{0, -1, 5e-324, 1e-305, 709, -740, 1e305, math.Inf(1), math.Inf(-1), math.NaN()}
	if len(x)%3 == 1 {
		x[rng.IntN(len(x))] = odd[rng.IntN(len(odd))]
	}
	return x
}

func TestExpKernels(t *testing.T) {
	forEachLength(func(l simd.Level, n int, rng *rand.Rand) {
		got, exponents := randomVector(rng, n+1), withOddEntry(rng, randomVector(rng, n))
		for i := range exponents {
			exponents[i] *= []float64{1, 1e-9, 200}[i%3]
		}
		want := slices.Clone(got)
		multiplyByExpGo(want[:n], exponents)
		multiplyByExp(l, got[:n], exponents)
		if !slices.EqualFunc(got, want, func(g, w float64) bool { return agree(g, w, 4, math.Abs(w)) }) {
			t.Errorf("%v, %v: got %v, want %v", l, exponents, got, want)
		}
	})
}

func TestLogKernelsKeepTheDigitsOfRatiosNearOne(t *testing.T) {
	forEachLength(func(l simd.Level, n int, rng *rand.Rand) {
		a, b := make([]float64, n), make([]float64, n)
		for i := range a {
			b[i] = math.Exp(600 * (rng.Float64() - 0.5))
			a[i] = b[i] * math.Exp([]float64{1e-14, 1e-5, 2, 600, 0}[i%5]*(rng.Float64()-0.5))
		}
		withOddEntry(rng, [][]float64{a, b}[n%2])
		got, want := make([]float64, n+1), make([]float64, n+1)
		logRatiosGo(want[:n], a, b)
		logRatios(l, got[:n], a, b)
		if !slices.EqualFunc(got, want, func(g, w float64) bool { return agree(g, w, 4, math.Abs(w)) }) {
			t.Errorf("%v, %v over %v: got %v, want %v", l, a, b, got, want)
		}
	})
}
