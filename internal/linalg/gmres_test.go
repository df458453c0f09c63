package linalg

import (
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"
)

func denseSystem(a mat.Matrix) System {
	return System{Apply: func(v, out []float64) { copy(out, product(a, v)) }}
}

func TestGMRESSolvesAcrossRestarts(t *testing.T) {
	const n = 60
	rng := rand.New(rand.NewPCG(7, 8))
	a := mat.NewDense(n, n, randomVector(rng, n*n))
	for i := range n {
		a.Set(i, i, 12)
	}
	b, x := randomVector(rng, n), make([]float64, n)
	for _, restart := range []int{5, n, 2 * n} {
		c := NewGMRES(n, restart).Solve(denseSystem(a), b, x, 1e-11, 1000)
		if r := Distance(product(a, x), b) / Norm(b); !c.Converged || r > 2e-11 {
			t.Errorf("restart %d: %+v, true residual %g", restart, c, r)
		}
	}
	if c := NewGMRES(n, 5).Solve(denseSystem(a), b, x, 1e-11, 8); c.Converged || c.Products > 8 {
		t.Errorf("on a budget of 8: %+v", c)
	}

	var lu LU
	lu.Factor(slices.Clone(a.RawMatrix().Data), n)
	system := denseSystem(a)
	system.Precondition = lu.Solve
	if c := NewGMRES(n, 5).Solve(system, b, x, 1e-11, 1000); c.Products != 1 || Distance(product(a, x), b) > 1e-10 {
		t.Errorf("with an exact preconditioner: %+v", c)
	}
	system.Cancelled = func() bool { return true }
	if c := NewGMRES(n, 5).Solve(system, b, x, 1e-11, 1000); c.Converged || c.Products != 0 {
		t.Errorf("when cancelled: %+v", c)
	}
}

func TestGMRESGivesUpOnAnInconsistentSystem(t *testing.T) {
	x := make([]float64, 2)
	c := NewGMRES(2, 2).Solve(denseSystem(mat.NewDense(2, 2, []float64{1, 0, 0, 0})), []float64{1, 1}, x, 1e-10, 1000)
	if c.Converged || c.Products > 10 || !(MaxAbs(x) < 10) {
		t.Errorf("%+v, x = %v", c, x)
	}
}
