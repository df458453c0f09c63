package prove

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"eigentrace/internal/linalg"
	"eigentrace/internal/proof/certify"
	"eigentrace/internal/proof/interval"
	"eigentrace/internal/tensor"
	exact "eigentrace/internal/testutil/exacttest"
	"eigentrace/internal/testutil/seeded"
)

func TestABandKeepsTheRootsThatItBarelyHolds(t *testing.T) {
	for range 5 {
		seeded.Check(t, func(t *rapid.T) {
			d, root := exact.Planted(t)
			r, squared := NewRunner(mustPrepare(d)), exact.NewTensor(d).SquaredLambda(root)
			lambda, margins := exact.Root(squared), rapid.SampledFrom([]float64{1, 1 + 1e-12, 1.01, 3, math.Inf(1)})
			r.band.seek(Band{lambda.Lo / margins.Draw(t, "under"), lambda.Hi * margins.Draw(t, "over")})
			start, point := boxAround(t, d, root)
			expectKept(t, start, point, map[string]func(*box) bool{"band": r.band.prune, "all": r.contract})
			if bounds := r.band.eigenvalues(&start); !exact.HoldsRoot(bounds, squared) {
				t.Fatalf("%v has the eigenvalues %v, without %v", start, bounds, lambda)
			}
		})
	}
}

func holdsRoot(pairs []*certify.Entry, root []float64) bool {
	root = slices.Clone(root)
	linalg.Normalize(root)
	return slices.ContainsFunc(pairs, func(e *certify.Entry) bool { return linalg.Distance(e.X, root) <= 2*e.Radius })
}

func TestAPlantedRootIsFoundOrInTheUndecidedRange(t *testing.T) {
	found, undecided := 0, 0
	for range 3 {
		seeded.Check(t, func(t *rapid.T) {
			d, root := exact.Planted(t)
			squared := exact.NewTensor(d).SquaredLambda(root)
			lambda, factors := exact.Root(squared).Lo, rapid.SampledFrom([]float64{0, 1, 0.1})
			plan := planFor(Config{
				Map: mustPrepare(d), MaxWork: rapid.SampledFrom([]float64{3e6, 1e5, 1e3}).Draw(t, "work"),
				MinLambda: lambda * factors.Draw(t, "floor"), Largest: 2 * lambda * factors.Draw(t, "guess"),
				LargestFirst: rapid.Bool().Draw(t, "largest first"), Doubtful: rapid.Bool().Draw(t, "doubtful"),
			})
			if err := plan.Run(t.Context()); err != nil {
				t.Fatal(err)
			}
			switch got := plan.Outcome(); {
			case !exact.HoldsRoot(interval.Interval{Hi: got.AtMost}, squared):
				t.Fatalf("lambda = %v is above the bound: %+v", lambda, got)
			case holdsRoot(got.Added, root):
				found++
			case got.Undecided != "" && exact.HoldsRoot(got.Lambda, squared):
				undecided++
			default:
				t.Fatalf("%v with lambda = %v is lost: %+v", root, lambda, got)
			}
		})
	}
	if min(found, undecided) < 20 {
		t.Errorf("%d roots were found and %d undecided", found, undecided)
	}
}

func lambdasAbove(pairs []*certify.Entry, floor float64) (lambdas []float64) {
	for _, e := range pairs {
		if e.Lambda.Hi >= floor {
			lambdas = append(lambdas, math.Round(e.Lambda.Hi*1e6))
		}
	}
	slices.Sort(lambdas)
	return lambdas
}

func TestTopFindsTheLargestPairsAndFewOthers(t *testing.T) {
	m := mustPrepare(diagonal(9, 1, 1e-6))
	all := drive(t, freshPlan(m), 1000)
	for _, top := range []int{1, 7, 30} {
		got := drive(t, planFor(Config{Map: m, Top: top}), 1000)
		want, have := lambdasAbove(all.Added, 0), lambdasAbove(got.Added, 0)
		if got.Undecided != "" || !slices.Equal(have[len(have)-top:], want[len(want)-top:]) || got.Boxes > all.Boxes/2 {
			t.Errorf("the top %d took %d of %d boxes: %v, undecided: %q", top, got.Boxes, all.Boxes, have, got.Undecided)
		}
	}
}

func TestAJournalServesAnyLaterFloor(t *testing.T) {
	m := mustPrepare(signless(4, 7))
	all, r, random := drive(t, freshPlan(m), 1000).Added, NewRunner(m), rand.New(rand.NewPCG(3, 4))
	for range 12 {
		var records [][]byte
		for run := range 4 {
			config := Config{Map: m, MinLambda: []float64{0, 1, 2, 3.5, 99}[random.IntN(5)], LargestFirst: random.IntN(2) == 0, Largest: 4}
			if run == 0 {
				config.Top = 3
			}
			plan := replay(t, planFor(config), records)
			// Every other run is cut short.
			for tasks := 0; !plan.Done() && (run%2 == 1 || tasks < 6); tasks++ {
				id, body := step(t, plan, r, 1)
				accept(t, plan, id, body)
				if record := plan.TakeRecord(); record != nil {
					records = append(records, slices.Clone(record))
				}
			}
			got := plan.Outcome()
			if run%2 == 1 && (got.Undecided != "" || !slices.Equal(lambdasAbove(got.Added, config.MinLambda), lambdasAbove(all, config.MinLambda))) {
				t.Fatalf("above %v there are %d pairs, undecided: %q", config.MinLambda, len(got.Added), got.Undecided)
			}
		}
	}
}

func TestARecordOfTheFirstVersionHasNoFloor(t *testing.T) {
	// It closes both charts of a tensor of dimension 2, and leaves a box undecided.
	record := append(appendBoxes([]byte{firstVersion, 2, 0, 0}, []Box{wholeChart(0, 2)}), 0, 2, 0, 1)
	plan := replay(t, planFor(Config{Map: mustPrepare(diagonal(2, 1, 0)), LargestFirst: true, Largest: 1}), [][]byte{record})
	if got := drive(t, plan, 1000); got.Undecided != "" || len(got.Added) != 2 {
		t.Errorf("the undecided chart gave %+v", got)
	}
}

// besideEveryVector has a block in which every vector is an eigenvector, with λ from 1
// to √size, and then a diagonal block. No pair but a diagonal one has a larger λ.
func besideEveryVector(size int, diagonals ...float64) *tensor.Definition {
	e := &tensor.Entries{Order: 3, Dim: size + len(diagonals)}
	for i := range int32(size) {
		for j := range int32(size) {
			e.Index, e.Value = append(e.Index, i, i, j), append(e.Value, 1)
		}
	}
	for i, v := range diagonals {
		e.Index, e.Value = append(e.Index, slices.Repeat([]int32{int32(size + i)}, 3)...), append(e.Value, v)
	}
	return &tensor.Definition{Entries: e}
}

func TestTheRestIsFinishedAroundAContinuum(t *testing.T) {
	for _, size := range []int{2, 4} {
		got := drive(t, planFor(Config{Map: mustPrepare(besideEveryVector(size, 10, 11, 12, 0.5)), MaxWork: 4e8}), 1000)
		if len(got.Added) != 15 || !strings.HasPrefix(got.Undecided, "boxes given up") || strings.Contains(got.Undecided, "not examined") ||
			got.Lambda.Lo < 0.2 || got.Lambda.Hi > 1.5*math.Sqrt(float64(size)) {
			t.Errorf("a continuum of dimension %d: %d pairs, lambda in %v, undecided: %s", size-1, len(got.Added), got.Lambda, got.Undecided)
		}
	}
}

func TestOnlyLambdaZeroIsLeftOfAHypergraph(t *testing.T) {
	h := &tensor.Hypergraph{Nodes: 7, Start: []int32{0, 3, 6, 9}, Members: []int32{0, 1, 2, 1, 2, 3, 4, 5, 6}}
	got := drive(t, freshPlan(mustPrepare(&tensor.Definition{Hypergraph: h})), 1000)
	if len(got.Added) != 3 || got.Lambda != interval.Point(0) || got.Undecided == "" {
		t.Errorf("%+v", got)
	}
}

func TestWidthsAreRelative(t *testing.T) {
	for _, small := range []float64{1e-12, 1e-30, 1e-60} {
		d := diagonal(3, 1, 0)
		d.Entries.Value = []float64{1, small, math.Sqrt(small)}
		if got := drive(t, planFor(Config{Map: mustPrepare(d), MaxWork: 1e8}), 1000); got.Undecided != "" || len(got.Added) != 7 {
			t.Errorf("with %g: %d pairs, undecided: %s", small, len(got.Added), got.Undecided)
		}
	}
}
