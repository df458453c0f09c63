package iterate

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"eigentrace/internal/linalg"
	"eigentrace/internal/tensor"
	"eigentrace/internal/testutil/tensortest"
)

type method = func(context.Context, *tensor.Tensor, Settings) Outcome

// randomEntries has perRow entries in each row, one of which joins the rows in a ring.
func randomEntries(rng *rand.Rand, order, n, perRow int) *tensor.Entries {
	e := &tensor.Entries{Order: order, Dim: n}
	for i := range n {
		for k := range perRow {
			e.Index, e.Value = append(e.Index, int32(i)), append(e.Value, 0.1+rng.Float64())
			for range order - 1 {
				j := rng.IntN(n)
				if k == 0 {
					j = (i + 1) % n
				}
				e.Index = append(e.Index, int32(j))
			}
		}
	}
	return e
}

// loosePath has edges of the given size, each sharing one node with the next.
func loosePath(size, edges int) *tensor.Definition {
	h := &tensor.Hypergraph{Nodes: edges*(size-1) + 1, Start: []int32{0}}
	for e := range edges {
		for k := range size {
			h.Members = append(h.Members, int32(e*(size-1)+k))
		}
		h.Start = append(h.Start, int32(len(h.Members)))
	}
	return &tensor.Definition{Hypergraph: h}
}

func loosePathRadius(size, edges int) float64 {
	return math.Pow(2*math.Cos(math.Pi/float64(edges+2)), 2/float64(size))
}

func TestHMethodsAgreeOnEveryKindOfSystem(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	definitions := map[string]*tensor.Definition{
		"dense":            {Entries: randomEntries(rng, 4, 8, 30)},
		"matrix":           {Entries: randomEntries(rng, 2, 20, 5)},
		"sparse":           {Entries: randomEntries(rng, 3, 150, 3)},
		"sparse perturbed": {Entries: randomEntries(rng, 3, 150, 3), Perturb: 1e-5},
		"krylov":           {Entries: randomEntries(rng, 3, 500, 40)},
	}
	for name, d := range definitions {
		compiled := tensortest.Compile(t, d)
		want := ShiftedPower(t.Context(), compiled, Settings{})
		for k, run := range []method{NQZ, QuickPower, NNI, InversePower} {
			got := run(t.Context(), compiled, Settings{})
			if got.Status != Converged || got.Error > acceptable || math.Abs(got.Lambda/want.Lambda-1) > 1e-10 || linalg.Distance(got.X, want.X) > 1e-8 {
				t.Errorf("%s, method %d: status %d, λ %v, gap %g; want λ %v", name, k, got.Status, got.Lambda, got.Error, want.Lambda)
			}
			if k >= 2 && got.Evaluations > 60 {
				t.Errorf("%s, method %d: %d evaluations is not Newton's pace", name, k, got.Evaluations)
			}
		}
	}
}

func TestNodaMethodsSolveLongPaths(t *testing.T) {
	for _, size := range []int{2, 3, 5} {
		for edges, run := range map[int]method{100: NNI, 2000: InversePower} {
			got := run(t.Context(), tensortest.Compile(t, loosePath(size, edges)), Settings{})
			if want := loosePathRadius(size, edges); got.Status != Converged || math.Abs(got.Lambda/want-1) > 1e-11 {
				t.Errorf("size %d: status %d, λ %v, want %v", size, got.Status, got.Lambda, want)
			}
		}
	}
}

func TestPowerMethodsOnCyclesAndLongPaths(t *testing.T) {
	star := tensortest.Compile(t, loosePath(2, 2))
	if got := NQZ(t.Context(), star, Settings{MaxEvaluations: 500}); got.Status != Exhausted || got.Evaluations != 500 {
		t.Errorf("NQZ on a bipartite graph: %+v", got)
	}
	if got := QuickPower(t.Context(), star, Settings{}); got.Status != Converged || math.Abs(got.Lambda-math.Sqrt2) > 1e-14 {
		t.Errorf("QuickPower on a bipartite graph: %+v", got)
	}
	if got := QuickPower(t.Context(), tensortest.Compile(t, loosePath(3, 500)), Settings{}); got.Status != Stalled || got.Evaluations > 100 {
		t.Errorf("QuickPower on a long path: status %d after %d evaluations", got.Status, got.Evaluations)
	}
}

func TestRootInvertsPower(t *testing.T) {
	for degree := 1; degree < 70; degree++ {
		for _, v := range []float64{1e-200, 0.3, 1 - 9e-5, 1, 1 + 9e-5, 1e200} {
			if got := linalg.Power(root(v, degree), degree) / v; math.Abs(got-1) > 1e-15*(float64(degree)+math.Abs(math.Log(v))) {
				t.Errorf("degree %d, %g: off by %g", degree, v, got-1)
			}
		}
	}
}

func TestSSHOPMFindsAPairAtAnyScale(t *testing.T) {
	start := make([]float64, 20)
	for i := range start {
		start[i] = 1 / float64(1+(i+7)%20)
	}
	for _, scale := range []float64{1e-120, 1, 1e120} {
		entries, _ := tensor.Signless(4, 20, 1)
		linalg.Scale(scale, entries.Value)
		compiled := tensortest.Compile(t, &tensor.Definition{Entries: entries})
		slow := SSHOPM(t.Context(), compiled, 145*scale, Settings{Start: start})
		quick := AdaptiveSSHOPM(t.Context(), compiled, Settings{Start: start})
		for _, got := range []Outcome{slow, quick} {
			if _, _, ok := compiled.NewEvaluator().CheckZ(got.X); got.Status != Converged || !ok || math.Abs(got.Lambda/scale-4) > 1e-9 {
				t.Errorf("scale %g: status %d, λ %g", scale, got.Status, got.Lambda)
			}
		}
		if slow.Evaluations < 10*quick.Evaluations {
			t.Errorf("scale %g: %d evaluations with a large shift, %d with the adaptive", scale, slow.Evaluations, quick.Evaluations)
		}
	}
}

func TestRitzFindsTheLeastEigenvalue(t *testing.T) {
	for _, edges := range []int{1, 4, 30} {
		compiled := tensortest.Compile(t, loosePath(3, edges))
		n, e := compiled.Dim(), compiled.NewEvaluator()
		x, f, jacobian := Settings{}.first(n), make([]float64, n), make([]float64, n*n)
		e.Jacobian(x, f, jacobian, n)
		var eigen mat.EigenSym
		eigen.Factorize(mat.NewSymDense(n, jacobian), false)
		e.Linearize(x, f)
		r, got := newRitz(n), 0.0
		for range 200 {
			got, _ = r.least(e)
		}
		if want := slices.Min(eigen.Values(nil)); math.Abs(got-want) > 1e-4 {
			t.Errorf("%d edges: %g, want %g", edges, got, want)
		}
	}
}

func TestPageRankMethodsAgreeWhereTheVectorIsUnique(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	for _, c := range []struct {
		order, n, perRow int
		alpha            float64
	}{{2, 6, 3, 0.85}, {3, 5, 20, 0.5}, {4, 4, 40, 0.3}, {2, 400, 2, 0.85}, {3, 100, 3, 0.49}, {3, 400, 60, 0.45}} {
		compiled := tensortest.Compile(t, &tensor.Definition{Entries: randomEntries(rng, c.order, c.n, c.perRow), Walk: &tensor.Walk{Alpha: c.alpha}})
		plain, newton := FixedPoint(t.Context(), compiled, Settings{}), Newton(t.Context(), compiled, Settings{})
		if plain.Status != Converged || newton.Status != Converged || linalg.Distance(plain.X, newton.X) > 1e-9 || newton.Evaluations > 7 {
			t.Errorf("%+v: statuses %d and %d, %d Newton steps", c, plain.Status, newton.Status, newton.Evaluations)
		}
	}
}

func TestEveryMethodHeedsItsContext(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	entries := randomEntries(rand.New(rand.NewPCG(3, 3)), 3, 10, 10)
	compiled := tensortest.Compile(t, &tensor.Definition{Entries: entries, Walk: &tensor.Walk{Alpha: 0.9}})
	for k, run := range []method{NQZ, QuickPower, ShiftedPower, NNI, InversePower, AdaptiveSSHOPM, FixedPoint, Newton} {
		if got := run(ctx, compiled, Settings{}); got.Status != Cancelled {
			t.Errorf("method %d: status %d", k, got.Status)
		}
	}
}

func TestASlowKrylovSolveGivesWayToFactors(t *testing.T) {
	const edges = 3000
	compiled := tensortest.Compile(t, loosePath(2, edges))
	n := newNoda(t.Context(), compiled, Settings{})
	n.system.sparse = nil
	n.measure(n.system.evaluate)
	if !n.solve() || n.system.sparse == nil || slices.Min(n.growth) != 1 {
		t.Fatalf("factors found: %t", n.system.sparse != nil)
	}
	if n.measure(n.system.evaluate); !n.solve() || !(n.growth[edges/2] > 100*n.growth[0]) {
		t.Errorf("growth %v at the end and %v in the middle", n.growth[0], n.growth[edges/2])
	}
}
