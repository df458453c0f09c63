package linalg

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/lapack/lapack64"
	"gonum.org/v1/gonum/mat"
)

func randomVector(rng *rand.Rand, n int) []float64 {
	x := make([]float64, n)
	for i := range x {
		x[i] = rng.NormFloat64()
	}
	return x
}

func product(a mat.Matrix, x []float64) []float64 {
	var y mat.VecDense
	y.MulVec(a, mat.NewVecDense(len(x), x))
	return y.RawVector().Data
}

func determinantSign(a mat.Matrix) Sign {
	_, sign := mat.LogDet(a)
	return Sign(sign)
}

func TestNormsSurviveExtremeScales(t *testing.T) {
	for _, scale := range []float64{1e-310, 1e-200, 1, 1e200} {
		x := []float64{3 * scale, -4 * scale}
		if got := Distance(x, []float64{0, 0}) / scale; math.Abs(got-5) > 1e-10 {
			t.Errorf("scale %g: distance %g", scale, got)
		}
		if got := Normalize(x) / scale; math.Abs(got-5) > 1e-10 || math.Abs(x[0]-0.6) > 1e-10 {
			t.Errorf("scale %g: norm %g, x %v", scale, got, x)
		}
	}
}

func TestLUSolvesAndSigns(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	var lu LU
	for _, n := range []int{1, 2, 3, 7, largestPlainLU, largestPlainLU + 1, 130, 5} {
		for range 5 {
			a := mat.NewDense(n, n, randomVector(rng, n*n))
			if got, want := lu.Factor(slices.Clone(a.RawMatrix().Data), n), determinantSign(a); got != want {
				t.Fatalf("n = %d: sign %d, want %d", n, got, want)
			}
			x := randomVector(rng, n)
			b := product(a, x)
			lu.Solve(b)
			if e := Distance(b, x); !(e < 1e-8) {
				t.Errorf("n = %d: error %g", n, e)
			}
		}
	}
}

func TestLURefusesSingularAndNonFiniteMatrices(t *testing.T) {
	var lu LU
	for _, n := range []int{2, 40} {
		for _, bad := range []float64{0, math.NaN(), math.Inf(1)} {
			a := make([]float64, n*n)
			for i := range n {
				a[i*n+i] = 1
			}
			a[0] = bad
			if sign := lu.Factor(a, n); sign != 0 {
				t.Errorf("n = %d, pivot %g: sign %d", n, bad, sign)
			}
		}
	}
}

func TestLUDoesNotAllocate(t *testing.T) {
	for _, n := range []int{5, 60} {
		original, a, b := randomVector(rand.New(rand.NewPCG(3, 4)), n*n), make([]float64, n*n), make([]float64, n)
		var lu LU
		if allocs := testing.AllocsPerRun(5, func() { copy(a, original); lu.Factor(a, n); lu.Solve(b) }); allocs > 0 {
			t.Errorf("n = %d: %g allocations", n, allocs)
		}
	}
}

func BenchmarkLU(b *testing.B) {
	for _, n := range []int{5, 12, 24, 48, 100, 283, 800} {
		original := randomVector(rand.New(rand.NewPCG(1, 1)), n*n)
		lu := LU{a: make([]float64, n*n), pivot: make([]int, n)}
		gonum := func() { lapack64.Getrf(blas64.General{Rows: n, Cols: n, Stride: n, Data: lu.a}, lu.pivot) }
		for name, factor := range map[string]func(){"plain": lu.factorPlain, "blocked": lu.factorBlocked, "gonum": gonum} {
			b.Run(fmt.Sprint(name, "/", n), func(b *testing.B) {
				for b.Loop() {
					copy(lu.a, original)
					factor()
				}
			})
		}
	}
}
