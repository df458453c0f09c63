package tracer

import (
	"context"
	"math"
	"testing"

	"eigentrace/internal/tensor"
	"eigentrace/internal/testutil/tensortest"
)

// checkH recomputes the Collatz bounds of e.
func checkH(t *testing.T, a *tensor.Tensor, e HEndpoint) {
	t.Helper()
	if e.Status != Arrived || e.Lower > e.Lambda || e.Lambda > e.Upper || !within(e.Lower, e.Upper, 1e-10) {
		t.Fatalf("%v with %v ≤ %v ≤ %v", e.Status, e.Lower, e.Lambda, e.Upper)
	}
	f := make([]float64, a.Dim())
	a.NewEvaluator().Apply(e.X, f)
	for i, x := range e.X {
		if ratio := f[i] * a.Scale() / math.Pow(x, float64(a.Order()-1)); !within(ratio, e.Lambda, 1e-10) {
			t.Fatalf("entry %d has ratio %v for λ = %v", i, ratio, e.Lambda)
		}
	}
}

func TestHOfLoosePaths(t *testing.T) {
	for _, size := range []int{2, 3, 7, 64} {
		for _, length := range []int{1, 4, 1200 / size} {
			a := tensortest.Compile(t, &tensor.Definition{Hypergraph: hypergraphOf(loosePath(size, length))})
			e := (HCurve{}).Follow(context.Background(), a)
			checkH(t, a, e)
			if want := math.Pow(2*math.Cos(math.Pi/float64(length+2)), 2/float64(size)); !within(e.Lambda, want, 1e-11) {
				t.Errorf("%d edges of size %d: λ = %v, want %v", length, size, e.Lambda, want)
			}
		}
	}
}

func TestHOfNearlyReducibleTensors(t *testing.T) {
	for seed := range 600 {
		rng := seeded(seed)
		order, dim := 2+rng.IntN(5+seed%2*30), 1+rng.IntN(6)
		d := tensor.Definition{Entries: randomEntries(rng, order, dim, rng.IntN(3*dim), float64(seed%7)), Perturb: math.Pow(10, -float64(seed%40))}
		a := tensortest.Compile(t, &d)
		checkH(t, a, HCurve{Start: plainStart(rng, dim)}.Follow(context.Background(), a))
	}
}

func TestHWithEntriesOverManyDecades(t *testing.T) {
	edges := loosePath(2, 100)
	for leaf := range int32(50) {
		edges = append(edges, []int32{0, 101 + leaf})
	}
	a := tensortest.Compile(t, &tensor.Definition{Hypergraph: hypergraphOf(edges)})
	e := (HCurve{}).Follow(context.Background(), a)
	if checkH(t, a, e); e.X[100] > 1e-80 {
		t.Errorf("the tail ends at %g", e.X[100])
	}
}

// The limits are the paper's Tables 5.1 and 5.5.
func TestNoMoreEvaluationsThanThePaper(t *testing.T) {
	for _, row := range []struct{ order, dim, z, h int }{
		{3, 20, 67, 18}, {3, 50, 94, 36}, {3, 100, 106, 56},
		{4, 20, 91, 18}, {4, 50, 128, 30}, {4, 100, 160, 42},
		{5, 20, 103, 19}, {5, 50, 148, 25}, {5, 100, 176, 45},
	} {
		a := signlessTensor(t, row.order, row.dim, 1, 0)
		start := make([]float64, row.dim)
		for i := range start {
			_, start[i] = math.Modf(float64(i+1) * math.Phi)
		}
		z, h := New(a).Follow(context.Background(), Curve{Start: start}), (HCurve{}).Follow(context.Background(), a)
		if checkH(t, a, h); z.Status != Arrived || z.Evaluations > row.z || h.Evaluations > row.h {
			t.Errorf("%+v: %v after %d evaluations; H took %d", row, z.Status, z.Evaluations, h.Evaluations)
		}
	}
}
