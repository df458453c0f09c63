package tracer

import (
	"context"
	"math"
	"slices"
	"testing"

	"eigentrace/internal/linalg"
	"eigentrace/internal/tensor"
	"eigentrace/internal/testutil/tensortest"
)

func TestTheThreeMethodsSolveTheSameSystem(t *testing.T) {
	const n = 200
	signs := map[linalg.Sign]bool{}
	for seed := range 12 {
		rng := seeded(seed)
		d := tensor.Definition{Entries: randomEntries(rng, 3, n, 40, 1), Perturb: 1e-5}
		if seed%2 == 1 {
			d.Perturb, d.Walk = 0, &tensor.Walk{Alpha: 0.9}
		}
		k := New(tensortest.Compile(t, &d)).tracker.corrector
		k.begin(context.Background())
		k.setStart(plainStart(rng, n))
		p := curvePoint{x: plainStart(rng, n), tau: 0.9, rest: 0.1}
		linalg.NormalizeSum(p.x)
		copy(k.border, plainStart(rng, n+1))
		if k.chooser.Direct() != linalg.Sparse {
			t.Fatal("no sparse factors")
		}
		var want []float64
		var wantSign linalg.Sign
		step := make([]float64, n+1)
		for _, m := range []linalg.Method{linalg.Dense, linalg.Sparse, linalg.Krylov} {
			k.method = m
			k.linearize(&p, step)
			sign := k.factor()
			if !k.solve(step, 1e-10) || k.method != m && m != linalg.Krylov {
				t.Fatalf("seed %d: method %d failed", seed, m)
			}
			if m == linalg.Dense {
				want, wantSign, signs[sign] = slices.Clone(step), sign, true
			}
			if linalg.Distance(step, want) > 1e-6*linalg.Norm(want) || m == linalg.Sparse && sign != wantSign {
				t.Errorf("seed %d: method %d is off by %g, sign %d for %d", seed, m, linalg.Distance(step, want), sign, wantSign)
			}
		}
	}
	if len(signs) != 2 {
		t.Errorf("only the signs %v were tried", signs)
	}
}

func TestLongPathIsSolvedAndSigned(t *testing.T) {
	const n = 1500
	a := tensortest.Compile(t, &tensor.Definition{Hypergraph: hypergraphOf(loosePath(2, n-1))})
	e := New(a).Follow(context.Background(), Curve{Start: plainStart(seeded(1), n)})
	if e.Status != Arrived || e.Class != Minus || !within(e.Lambda, 2*math.Cos(math.Pi/(n+1)), 1e-13) {
		t.Errorf("%v, class %d, λ = %v", e.Status, e.Class, e.Lambda)
	}
}

func TestCostlySignIsLeftOpen(t *testing.T) {
	const n = 2500
	a := tensortest.Compile(t, &tensor.Definition{Hypergraph: hypergraphOf(hubbedEdges(seeded(1), n, 12*n, 3, 3))})
	tr := New(a)
	e := tr.Follow(context.Background(), Curve{Start: plainStart(seeded(1), n)})
	if e.Status != Arrived || e.Class != Unsigned || tr.system.dense.matrix != nil {
		t.Errorf("%v, class %d, %d dense entries", e.Status, e.Class, len(tr.system.dense.matrix))
	}
}

func TestHypergraphsOfHighOrder(t *testing.T) {
	for name, edges := range map[string][][]int32{
		"mixed":   hubbedEdges(seeded(1), 90, 12, 2, 64),
		"uniform": loosePath(64, 5),
	} {
		a := tensortest.Compile(t, &tensor.Definition{Hypergraph: hypergraphOf(edges)})
		if e := New(a).Follow(context.Background(), Curve{Start: plainStart(seeded(1), a.Dim())}); e.Status != Arrived || !(e.Lambda > 0) {
			t.Errorf("%s: %v, λ = %v", name, e.Status, e.Lambda)
		}
	}
}
