package perron

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"eigentrace/internal/linalg"
	"eigentrace/internal/perron/method"
	"eigentrace/internal/testutil/tensortest"
)

func TestLoosePathsHaveTheirKnownRadius(t *testing.T) {
	for _, name := range []string{method.Auto, method.Continuation} {
		for _, size := range []int{2, 3, 6} {
			for _, edges := range []int{1, 2, 9, 1000} {
				t.Run(fmt.Sprint(name, size, edges), func(t *testing.T) {
					s := solveSoundly(t, newEdgeList().path(0, size, edges).definition(), Options{Method: name})
					checkLambda(t, s, math.Pow(2*math.Cos(math.Pi/float64(edges+2)), 2/float64(size)))
					if len(s.Failures) > 0 || s.Evaluations > 600 {
						t.Errorf("effort %+v", s.Effort)
					}
				})
			}
		}
	}
}

func TestBipartiteGraphDefeatsOnlyNQZ(t *testing.T) {
	l := newEdgeList()
	for i := range 3 {
		for j := range 7 {
			l.add(i, 3+j)
		}
	}
	for _, name := range []string{method.Auto, method.Continuation, method.NNI} {
		checkLambda(t, solveSoundly(t, l.definition(), Options{Method: name}), math.Sqrt(21))
	}
	var stuck *ConvergenceError
	if _, err := Solve(t.Context(), tensortest.Compile(t, l.definition()), Options{Method: method.NQZ}); !errors.As(err, &stuck) {
		t.Errorf("NQZ: %v", err)
	}
}

func TestEachComponentGetsItsOwnPair(t *testing.T) {
	l := newEdgeList().add(0, 1).clique(3, 4, 2).add(7).clique(8, 4, 2)
	s := solveSoundly(t, l.definition(), Options{Record: true})
	var radii []float64
	for _, b := range s.Blocks {
		radii = append(radii, b.Lambda)
	}
	if linalg.Distance(radii, []float64{1, 0, 3, 1, 3}) > 1e-12 || s.Lead != 2 || s.Ties() != 2 {
		t.Errorf("radii %v, lead %d, %d ties", radii, s.Lead, s.Ties())
	}
	if want := []float64{0, 0, 0, .5, .5, .5, .5, 0, 0, 0, 0, 0}; linalg.Distance(s.X, want) > 1e-12 {
		t.Errorf("x = %v", s.X)
	}
	if s.Curve == nil || len(s.Curve.Path.Points[0].X) != 4 {
		t.Errorf("curve %+v", s.Curve)
	}

	joined := l.definition()
	joined.Perturb = 1e-9
	if s := solveSoundly(t, joined, Options{}); len(s.Blocks) != 1 || slices.Min(s.X) == 0 || s.Lambda <= 3 {
		t.Errorf("perturbed: %d blocks, λ %v, x %v", len(s.Blocks), s.Lambda, s.X)
	}
}

func TestMixedSizesAgreeAcrossMethods(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for _, widest := range []int{3, 7, 25, 64} {
		l := newEdgeList().path(0, widest, 1)
		for range 150 {
			l.add(rng.Perm(120)[:1+rng.IntN(3)]...)
		}
		d := l.definition()
		d.Signless = widest == 7
		want := solveSoundly(t, d, Options{})
		for _, name := range []string{method.Continuation, method.NNI} {
			if got := solveSoundly(t, d, Options{Method: name}); linalg.Distance(got.X, want.X) > 1e-7 {
				t.Errorf("order %d, %s: λ %v, and %v by auto", widest, name, got.Lambda, want.Lambda)
			}
		}
	}
}

// A tail's entries fall geometrically, so a short tail gives the radius of any longer one.
func TestTailsThatUnderflow(t *testing.T) {
	for shape, c := range map[string]struct {
		build       func(tail int) *edgeList
		short, long int
	}{
		"graph":      {func(n int) *edgeList { return newEdgeList().clique(0, 12, 2).path(11, 2, n) }, 20, 400},
		"triples":    {func(n int) *edgeList { return newEdgeList().clique(0, 8, 3).path(7, 3, n) }, 20, 200},
		"slow decay": {func(n int) *edgeList { return newEdgeList().clique(0, 3, 2).path(2, 2, n) }, 60, 1600},
		"wide edge":  {func(n int) *edgeList { return newEdgeList().path(0, 12, 1).clique(11, 30, 2).path(40, 2, n) }, 15, 150},
		"two cliques": {func(n int) *edgeList {
			return newEdgeList().clique(0, 20, 2).path(19, 2, n).clique(19+n, 19, 2)
		}, 20, 600},
	} {
		for _, name := range []string{method.Auto, method.Continuation} {
			t.Run(fmt.Sprint(shape, " ", name), func(t *testing.T) {
				want := solveSoundly(t, c.build(c.short).definition(), Options{Method: name})
				got := solveSoundly(t, c.build(c.long).definition(), Options{Method: name})
				checkLambda(t, got, want.Lambda)
				linalg.Normalize(got.X[:10])
				linalg.Normalize(want.X[:10])
				if slices.Min(want.X) == 0 || linalg.Distance(got.X[:10], want.X) > 1e-8 || slices.Min(got.Blocks[0].Above) == 0 {
					t.Errorf("x begins %v, want %v", got.X[:10], want.X[:10])
				}
			})
		}
	}
}

func TestEqualCliquesFarApartShareTheVector(t *testing.T) {
	s := solveSoundly(t, newEdgeList().clique(0, 12, 2).path(11, 2, 600).clique(611, 12, 2).definition(), Options{})
	if first, last := s.X[0], s.X[len(s.X)-1]; math.Abs(first-last) > 1e-9 {
		t.Errorf("%v in one clique and %v in the other", first, last)
	}
}

func BenchmarkSolve(b *testing.B) {
	pieces := newEdgeList()
	for k := range 100000 {
		pieces.path(5*k, 3, 2)
	}
	for name, l := range map[string]*edgeList{
		"loose path": newEdgeList().path(0, 3, 100000),
		"lollipop":   newEdgeList().clique(0, 8, 3).path(7, 3, 100000),
		"components": pieces,
	} {
		compiled := tensortest.Compile(b, l.definition())
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				s, err := Solve(b.Context(), compiled, Options{})
				if err != nil {
					b.Fatal(err)
				}
				b.ReportMetric(float64(s.Evaluations), "evaluations")
			}
		})
	}
}

func TestSmallComponentsAreRecalledOnlyIfEqual(t *testing.T) {
	l := newEdgeList().path(0, 2, 3).add(4, 5).add(4, 6).add(4, 7).path(8, 2, 3).path(12, 2, 3)
	l.Weight = []float64{1, 1, 1, 1, 1, 1, 2, 2, 2, 1, 1, 1}
	s := solveSoundly(t, l.definition(), Options{})
	for k, want := range []float64{math.Phi, math.Sqrt(3), 2 * math.Phi, math.Phi} {
		if b := s.Blocks[k]; math.Abs(b.Lambda-want) > 1e-12 || b.Nodes[0] != int32(4*k) {
			t.Errorf("component %d: λ %v on %v, want %v", k, b.Lambda, b.Nodes, want)
		}
	}
}
