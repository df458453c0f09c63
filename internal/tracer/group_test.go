package tracer

import (
	"context"
	"math"
	"reflect"
	"runtime"
	"slices"
	"testing"

	"eigentrace/internal/linalg"
	"eigentrace/internal/platform/simd"
	"eigentrace/internal/tensor"
	"eigentrace/internal/testutil/tensortest"
)

// largeSparse returns tensors that are traced by GMRES.
func largeSparse(t *testing.T) map[string]*tensor.Tensor {
	t.Helper()
	const n = 300
	tensors := map[string]*tensor.Tensor{}
	for name, d := range map[string]tensor.Definition{
		"edges":    {Hypergraph: hypergraphOf(hubbedEdges(seeded(1), n, 6*n, 3, 3))},
		"signless": {Hypergraph: hypergraphOf(hubbedEdges(seeded(2), n, 4*n, 4, 4)), Signless: true, Perturb: 1e-7},
		"walk":     {Entries: randomEntries(seeded(3), 3, n, 8*n, 1), Walk: &tensor.Walk{Alpha: 0.99}},
	} {
		if tensors[name] = tensortest.Compile(t, &d); !suitsGroup(tensors[name], newChooser(tensors[name])) {
			t.Fatalf("%s does not suit a group", name)
		}
	}
	return tensors
}

func groupCurves(n, count int) (curves []Curve) {
	for k := range count {
		curves = append(curves, Curve{Start: plainStart(seeded(k), n), InLane: k != 1})
	}
	return curves
}

func followInGroup(ctx context.Context, g *group, curves []Curve) []Endpoint {
	ends := make([]Endpoint, len(curves))
	g.Follow(ctx, curves, func(k int, end *Endpoint) {
		ends[k] = *end
		ends[k].X = slices.Clone(end.X)
	})
	return ends
}

func TestGroupsEndWhereASingleTracerDoesWhateverTravelsWithThem(t *testing.T) {
	for name, a := range largeSparse(t) {
		curves := groupCurves(a.Dim(), tensor.MostLanes+2)
		for _, level := range simd.Supported() {
			g := newGroup(a.Fibres(level), New(a))
			ends := followInGroup(t.Context(), g, curves)
			for _, k := range []int{1, 5, len(curves) - 1} {
				got, want := ends[k], New(a).Follow(t.Context(), curves[k])
				if got.Status != Arrived || got.Class != want.Class || linalg.Distance(got.X, want.X) > 1e-12 {
					t.Errorf("%s, %v, curve %d: %v at λ = %v, want %v", name, level, k, got.Status, got.Lambda, want.Lambda)
				}
				if lone := followInGroup(t.Context(), g, curves[k:k+1])[0]; !reflect.DeepEqual(lone, got) {
					t.Errorf("%s, %v: curve %d ends elsewhere without the others", name, level, k)
				}
			}
		}
	}
}

func TestAGroupStopsWhenCancelledAndLeavesNoCoroutineAfterAPanic(t *testing.T) {
	a := largeSparse(t)["walk"]
	g, curves := newGroup(a.Fibres(simd.Widest()), New(a)), groupCurves(a.Dim(), 20)
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	for k, end := range followInGroup(ctx, g, curves) {
		if end.Status != Cancelled {
			t.Errorf("curve %d: %v", k, end.Status)
		}
	}
	before, calls := runtime.NumGoroutine(), 0
	defer func() {
		if fault := recover(); fault != "fault" || runtime.NumGoroutine() > before || calls != 1 {
			t.Errorf("recovered %v after %d calls, with %d goroutines for %d", fault, calls, runtime.NumGoroutine(), before)
		}
	}()
	g.Follow(t.Context(), curves[2:], func(int, *Endpoint) {
		calls++
		panic("fault")
	})
}

// A uselessProduct makes every GMRES solve fail.
type uselessProduct struct{ linearizer }

func (uselessProduct) Product(_, out []float64) { linalg.Fill(out, math.NaN()) }

func TestAGroupHandsTheLastResortToOneTracer(t *testing.T) {
	a := largeSparse(t)["walk"]
	n := a.Dim()
	noFactors := linalg.Family{Size: n, Pattern: func(int) (_, _ []int32, _ bool) { return nil, nil, false }}
	g := newGroup(a.Fibres(simd.Widest()), newTracer(newSystem(a, linalg.NewChooser(noFactors))))
	first := g.members[0].tracer.system
	first.linearizer = uselessProduct{first.linearizer}
	end := followInGroup(t.Context(), g, groupCurves(n, 1))[0]
	if end.Status != Arrived || !first.abandoned || first.dense.matrix != nil {
		t.Errorf("%v; the member abandoned it: %t, with %d dense entries", end.Status, first.abandoned, len(first.dense.matrix))
	}
}
