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

// homotopyResidual returns the relative residual of p in the paper's equation
// ((1-t)·x₁∘…∘x₁ + t·A)·x^(m-1) = λ·x^[power].
func homotopyResidual(a *tensor.Tensor, start []float64, p Point, power float64) float64 {
	f := make([]float64, a.Dim())
	a.NewEvaluator().Apply(p.X, f)
	linalg.Scale(p.T*a.Scale(), f)
	linalg.Axpy((1-p.T)*math.Pow(linalg.Dot(start, p.X), float64(a.Order()-1)), start, f)
	size := linalg.Norm(f)
	for i, x := range p.X {
		f[i] -= p.Lambda * math.Pow(x, power)
	}
	return linalg.Norm(f) / size
}

func checkPath(t *testing.T, a *tensor.Tensor, start []float64, path *Path, power float64) {
	t.Helper()
	points := path.Points
	if len(points) < 30 || points[0].T != 0 || points[len(points)-1].T != 1 {
		t.Fatalf("%d points, from t = %v to %v", len(points), points[0].T, points[len(points)-1].T)
	}
	turns := 0
	for k, p := range points {
		if r := homotopyResidual(a, start, p, power); !(r < 1e-7) {
			t.Fatalf("point %d has residual %g", k, r)
		}
		if k > 0 && (p.T > points[k-1].T) != (turns%2 == 0) {
			t.Fatalf("t goes the wrong way at point %d, after %d turns", k, turns)
		}
		if p.Turning {
			if path.TurningPoints[turns] != p.T {
				t.Errorf("turn %d is listed at %v, not %v", turns, path.TurningPoints[turns], p.T)
			}
			turns++
		}
	}
	if turns != len(path.TurningPoints) {
		t.Errorf("%d turns marked, %d listed", turns, len(path.TurningPoints))
	}
}

func TestRecordedCurveSolvesThePapersHomotopy(t *testing.T) {
	turns := 0
	for seed := range 12 {
		a := signlessTensor(t, 3+seed%3, 20, float64(1+seed%5), 0)
		start := plainStart(seeded(seed), 20)
		linalg.Scale((0.8+0.05*float64(seed))/linalg.Norm(start), start)
		tr := New(a)
		path := tr.Follow(context.Background(), Curve{Start: start, Record: true}).Path
		checkPath(t, a, start, path, 1)
		finer := tr.Follow(context.Background(), Curve{Start: start, Record: true, RetryLevel: MaxRetryLevel}).Path
		if len(finer.TurningPoints) != len(path.TurningPoints) || linalg.Distance(finer.TurningPoints, path.TurningPoints) > 1e-7 {
			t.Errorf("seed %d: turns at %v, but at %v with more retryLevel", seed, path.TurningPoints, finer.TurningPoints)
		}
		turns += len(path.TurningPoints)
	}
	if turns < 12 {
		t.Errorf("only %d turns were met", turns)
	}
}

func TestRecordedHCurveSolvesThePapersHomotopy(t *testing.T) {
	a, start := signlessTensor(t, 4, 20, 1, 0), plainStart(seeded(1), 20)
	checkPath(t, a, start, (HCurve{Start: start, Record: true}).Follow(context.Background(), a).Path, 3)
}

func TestRecordIsThinnedForLargeTensors(t *testing.T) {
	const n = 1 << 17
	k := New(tensortest.Compile(t, new(sunflower(n/2)))).tracker.corrector
	k.begin(context.Background())
	start := plainStart(seeded(1), k.n)
	k.setStart(start)
	r := newRecorder(&k, start)
	for step := range 100 {
		r.add(&curvePoint{x: k.c, tau: float64(step) / 100, rest: 1 - float64(step)/100}, step == 51)
	}
	path := r.finish(k.c)
	turning := slices.IndexFunc(path.Points, func(p Point) bool { return p.Turning })
	count := len(path.Points)
	if count < leastRecorded/2 || count > leastRecorded+2 || turning < 0 || path.Points[0].T != 0 || path.Points[count-1].T != 1 {
		t.Errorf("%d points, the turning one at %d", count, turning)
	}
}

func TestHiddenTurnsAreSuspected(t *testing.T) {
	// The slopes (s-0.5)² ± 0.01 on [0, 1] have the mean 1/12 ± 0.01.
	if hidesTurns(0.26, 1.0/12+0.01, 0.26) || !hidesTurns(0.24, 1.0/12-0.01, 0.24) {
		t.Error("a parabola's roots were misjudged")
	}
}
