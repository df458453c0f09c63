package perron

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"eigentrace/internal/linalg/extended"
	"eigentrace/internal/perron/method"
	"eigentrace/internal/tensor"
	"eigentrace/internal/testutil/tensortest"
)

// sets adds edges of random nodes below the given count, with sizes that are
// log-uniform between the two given.
func (l *edgeList) sets(rng *rand.Rand, edges, nodes, smallest, largest int) *edgeList {
	for range edges {
		size := int(float64(smallest) * math.Pow(float64(largest)/float64(smallest), rng.Float64()))
		chosen := map[int]bool{}
		for len(chosen) < size {
			chosen[rng.IntN(nodes)] = true
		}
		l.add(slices.Collect(maps.Keys(chosen))...)
	}
	return l
}

func TestWideEdgesConvergeInFewSteps(t *testing.T) {
	for name, build := range map[string]func(rng *rand.Rand) *edgeList{
		"much overlap":   func(rng *rand.Rand) *edgeList { return newEdgeList().sets(rng, 60, 700, 10, 600) },
		"little overlap": func(rng *rand.Rand) *edgeList { return newEdgeList().path(0, 900, 1).sets(rng, 40, 6000, 10, 300) },
		"with small": func(rng *rand.Rand) *edgeList {
			return newEdgeList().sets(rng, 3, 2000, 300, 1500).sets(rng, 1500, 2000, 1, 5)
		},
		"chain":          func(*rand.Rand) *edgeList { return newEdgeList().path(0, 30, 60) },
		"core and chain": func(*rand.Rand) *edgeList { return newEdgeList().clique(0, 6, 2).path(5, 100, 30) },
		"two cores":      func(*rand.Rand) *edgeList { return newEdgeList().clique(0, 6, 2).path(5, 50, 6).clique(299, 6, 2) },
		"widest": func(rng *rand.Rand) *edgeList {
			return newEdgeList().path(0, tensor.MaxEdgeSize, 1).sets(rng, 12, 18000, 2, 3000)
		},
	} {
		for _, variant := range []int{0, 3} { // plain, and weighted and signless
			t.Run(fmt.Sprint(name, " ", variant), func(t *testing.T) {
				rng := rand.New(rand.NewPCG(uint64(variant), 1))
				l := build(rng)
				for range l.Edges() * (variant & 1) {
					l.Weight = append(l.Weight, math.Pow(100, rng.Float64()))
				}
				d := l.definition()
				d.Signless = variant&2 != 0
				s := solveSoundly(t, d, Options{})
				if slices.Min(s.Blocks[s.Lead].X) == 0 || s.Evaluations > 150 {
					t.Errorf("%d evaluations, and the least entry is %g", s.Evaluations, slices.Min(s.Blocks[s.Lead].X))
				}
			})
		}
	}
}

// A sunflower of p petals has λ = p^(1/m), and x is λ times as large at its centre.
// A loose path of e edges has λ = (2·cos(π/(e+2)))^(2/m).
func TestWideEdgesHaveTheirKnownRadius(t *testing.T) {
	const petals, edges = 5, 7
	for _, size := range []int{17, 600, 10000} {
		l := newEdgeList()
		for p := range petals {
			nodes := []int{0}
			for k := 1; k < size; k++ {
				nodes = append(nodes, p*(size-1)+k)
			}
			l.add(nodes...)
		}
		s := solveSoundly(t, l.definition(), Options{})
		if checkLambda(t, s, math.Pow(petals, 1/float64(size))); math.Abs(s.X[0]/s.X[1]-s.Lambda) > 1e-9 {
			t.Errorf("size %d: the centre is %v times a petal's node", size, s.X[0]/s.X[1])
		}
		s = solveSoundly(t, newEdgeList().path(0, size, edges).definition(), Options{})
		checkLambda(t, s, math.Pow(2*math.Cos(math.Pi/(edges+2)), 2/float64(size)))
	}
}

func TestATailBeyondFloatingPointStillGivesTheRadius(t *testing.T) {
	build := func(tail int) *tensor.Definition {
		return newEdgeList().clique(0, 40, 2).path(39, 20, tail).definition()
	}
	checkLambda(t, solveSoundly(t, build(250), Options{}), solveSoundly(t, build(10), Options{}).Lambda)
}

func TestHighOrdersAreRightOrRefused(t *testing.T) {
	d := newEdgeList().path(0, 100, 1).path(99, 3, 10).definition()
	d.Perturb = 1e-200
	if s, least := solveSoundly(t, d, Options{}), extended.Of(120).Pow(99).Times(d.Perturb).Float64(); s.Lambda < least || s.Lambda > least+3 {
		t.Errorf("λ = %v, and the perturbation alone gives %v", s.Lambda, least)
	}
	d = newEdgeList().path(0, 600, 2).definition()
	if _, err := Solve(t.Context(), tensortest.Compile(t, d), Options{Record: true}); !errors.Is(err, ErrOrder) {
		t.Errorf("a curve: %v", err)
	}
	d.Perturb = 1e-300
	if _, err := Solve(t.Context(), tensortest.Compile(t, d), Options{}); !errors.Is(err, ErrPerturbation) {
		t.Errorf("perturbed: %v", err)
	}
}

func TestAStoppedSolveKeepsBoundsThatHold(t *testing.T) {
	for name, d := range map[string]*tensor.Definition{
		"wide":       newEdgeList().clique(0, 6, 2).path(5, 40, 3).definition(),
		"tail":       newEdgeList().clique(0, 12, 2).path(11, 2, 400).definition(),
		"components": newEdgeList().path(0, 3, 9).clique(30, 5, 3).path(34, 3, 4).definition(),
		"reducible":  newEntryList(2, 3).add(3, 0, 0).add(1, 0, 1).add(2, 1, 0).add(1, 2, 0).add(1, 2, 2).definition(),
	} {
		want := solveSoundly(t, d, Options{}).Lambda
		for _, way := range []string{method.Auto, method.Continuation, method.NNI} {
			for _, reports := range []int{1, 2, 3} {
				ctx, cancel := context.WithCancel(t.Context())
				s, err := Solve(ctx, tensortest.Compile(t, d), Options{Method: way, Progress: func(float64, float64) {
					if reports--; reports == 0 {
						cancel()
					}
				}})
				cancel()
				if err != nil || !s.Unconverged || !(s.Lower <= min(want, s.Lambda) && max(want, s.Lambda) <= s.Upper) || len(s.X) != d.Dim() {
					t.Errorf("%s by %s: %v; %v, with [%v, %v] for λ = %v", name, way, err, s.Unconverged, s.Lower, s.Upper, want)
				}
			}
		}
	}
}
