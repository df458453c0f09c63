package tracer

import (
	"context"
	"math"
	"testing"

	"eigentrace/internal/linalg"
	"eigentrace/internal/tensor"
	"eigentrace/internal/testutil/tensortest"
)

// offCurve returns how far p is from solving its equations, in log x.
func offCurve(t *testing.T, k *tracker, p *curvePoint) float64 {
	t.Helper()
	residual := make([]float64, k.n+1)
	if !k.linearize(p, residual) {
		t.Fatal("the map is undefined")
	}
	return linalg.MaxAbs(residual)
}

func startedTracker(t *testing.T, d *tensor.Definition, seed int) *tracker {
	t.Helper()
	tr := New(tensortest.Compile(t, d))
	tr.system.begin(context.Background())
	if status := tr.tracker.begin(Curve{Start: plainStart(seeded(seed), d.Dim())}); status != Arrived {
		t.Fatalf("the curve did not start: %v", status)
	}
	return &tr.tracker
}

// At alpha 0 the map is the teleport vector everywhere, so the curve is its line.
func TestPredictionIsExactWhereTheMapIsConstant(t *testing.T) {
	for seed := range 20 {
		rng, teleport := seeded(seed), make([]float64, 6)
		for i := range teleport {
			teleport[i] = math.Pow(10, -12*rng.Float64())
		}
		k := startedTracker(t, &tensor.Definition{Entries: randomEntries(rng, 3, 6, 20, 1), Walk: &tensor.Walk{Teleport: teleport}}, seed)
		for step := range 5 {
			k.predict(k.control.step / 4)
			if miss := offCurve(t, k, &k.next); !(miss < 1e-10) {
				t.Fatalf("seed %d, step %d: the prediction is off by %g", seed, step, miss)
			}
			k.advance()
		}
	}
}

func TestStepsThatReuseTheirFactorsEndOnTheCurve(t *testing.T) {
	for seed := range 5 {
		entries := randomEntries(seeded(seed), 3, leastChordDim+seed, 400, 2)
		k := startedTracker(t, &tensor.Definition{Entries: entries, Perturb: 1e-6}, seed)
		for step := 0; step < 30 && k.here.rest > 0.05; step++ {
			k.advance()
			if miss := offCurve(t, k, &k.here); !(miss < k.control.tolerance(1)/10) {
				t.Fatalf("seed %d, step %d: the point is off by %g", seed, step, miss)
			}
		}
	}
}
