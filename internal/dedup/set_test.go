package dedup

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"pgregory.net/rapid"

	"eigentrace/internal/linalg"
	"eigentrace/internal/testutil/seeded"
)

func randomUnit(random *rand.Rand, dim int) []float64 {
	x := make([]float64, dim)
	for i := range x {
		x[i] = random.NormFloat64()
	}
	floats.Scale(1/floats.Norm(x, 2), x)
	return x
}

func nudged(random *rand.Rand, x []float64, by float64) []float64 {
	return floats.AddScaledTo(make([]float64, len(x)), x, by, randomUnit(random, len(x)))
}

func TestFindAgreesWithComparingEveryVector(t *testing.T) {
	seeded.Check(t, func(t *rapid.T) {
		dim := rapid.IntRange(1, 30).Draw(t, "dim")
		tol := math.Pow(10, rapid.Float64Range(-13, -1).Draw(t, "log tol"))
		random := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
		s := New(dim, tol)
		for range 200 {
			x, sign := randomUnit(random, dim), linalg.Sign(random.IntN(3)-1)
			if s.Len() > 0 && random.IntN(3) > 0 {
				x = nudged(random, s.Vector(random.IntN(s.Len())), 2*tol*random.Float64())
			}
			same := func(id int) bool { return s.Sign(id)*sign >= 0 && s.isClose(x, id) }
			want := false
			for id := range s.Len() {
				want = want || same(id)
			}
			id, found := s.Find(x, sign)
			if found != want || found && !same(id) {
				t.Fatalf("Find gives %d, %v; a match exists: %v", id, found, want)
			}
			if !found && !slices.Equal(s.Vector(s.Add(x, sign)), x) {
				t.Fatal("the stored vector differs")
			}
		}
	})
}

func TestVectorsEitherSideOfACellEdgeAreOne(t *testing.T) {
	const tol = 1e-7
	random := rand.New(rand.NewPCG(1, 1))
	s, straddling := New(3, tol), 0
	for range 50_000 {
		x := randomUnit(random, 3)
		id, y := s.Add(x, linalg.Plus), nudged(random, x, 0.99*tol)
		if p, q := s.Sketcher.Of(x), s.Sketcher.Of(y); s.grid.hash(&p, 0, 0) != s.grid.hash(&q, 0, 0) {
			straddling++
		}
		if got, found := s.Find(y, linalg.Plus); !found || got != id {
			t.Fatalf("vector %d is lost", id)
		}
	}
	if straddling < 100 {
		t.Fatalf("only %d trials crossed an edge", straddling)
	}
}

func TestCloseVectorsOfOppositeSignAreTwo(t *testing.T) {
	s, x := New(2, 1e-7), []float64{0.6, 0.8}
	plus := s.Add(x, linalg.Plus)
	if _, found := s.Find(x, linalg.Minus); found {
		t.Fatal("opposite signs were merged")
	}
	minus := s.Add(x, linalg.Minus)
	for sign, want := range map[linalg.Sign]int{linalg.Plus: plus, linalg.Minus: minus} {
		if got, _ := s.Find(x, sign); got != want {
			t.Errorf("sign %d finds %d, want %d", sign, got, want)
		}
	}
}

// permutations fills a set with reorderings of one vector, which is what a symmetric
// tensor's eigenvectors of one λ look like.
func permutations(count int) *Set {
	random := rand.New(rand.NewPCG(2, 2))
	s, x := New(20, 1e-7), randomUnit(random, 20)
	for s.Len() < count {
		random.Shuffle(len(x), func(i, j int) { x[i], x[j] = x[j], x[i] })
		s.Add(x, linalg.Plus)
	}
	return s
}

func TestPermutedVectorsDoNotCrowdACell(t *testing.T) {
	cells := map[uint32]int{}
	for _, slot := range permutations(100_000).table.slots {
		if !slot.empty() {
			if cells[slot.cell]++; cells[slot.cell] > 3 {
				t.Fatal("more than three vectors share a cell")
			}
		}
	}
}

func BenchmarkFind(b *testing.B) {
	for _, count := range []int{4_000, 400_000, 4_000_000} {
		b.Run(fmt.Sprint(count), func(b *testing.B) {
			s := permutations(count)
			for id := 0; b.Loop(); id = (id + 7919) % count {
				s.Find(s.Vector(id), linalg.Plus)
			}
		})
	}
}

func TestSketchMatchesCopiesAndNoOtherVector(t *testing.T) {
	const dim, tol = 20, 1e-7
	random := rand.New(rand.NewPCG(3, 3))
	s := New(dim, tol)
	for range 20_000 {
		x := randomUnit(random, dim)
		id := s.Add(x, linalg.Plus)
		if got, found := s.Match(new(s.Sketcher.Of(nudged(random, x, 4e-10))), linalg.Plus); !found || got != id {
			t.Fatalf("a copy of vector %d does not match", id)
		}
		if _, found := s.Match(new(s.Sketcher.Of(nudged(random, x, 2*tol))), linalg.Plus); found {
			t.Fatalf("a neighbour of vector %d matches", id)
		}
		if _, found := s.Match(new(s.Sketcher.Of(x)), linalg.Minus); found {
			t.Fatal("the other sign matches")
		}
	}
	if !s.SketchesSuffice() || New(dim, 1e-9).SketchesSuffice() || New(1000, tol).SketchesSuffice() {
		t.Error("sketches are trusted at the wrong tolerances")
	}
}

// The stated chance is tested where it is large enough to see.
func TestChanceOfAFalseMatchIsAsStated(t *testing.T) {
	const dim, trials, distance = 100, 50_000, 2e-8
	random, sketcher, matches := rand.New(rand.NewPCG(4, 4)), NewSketcher(dim), 0.0
	for range trials {
		x := randomUnit(random, dim)
		if a, b := sketcher.Of(x), sketcher.Of(nudged(random, x, distance)); a.within(&b, 1) {
			matches++
		}
	}
	if want := trials * math.Pow(5.6e-10*math.Sqrt(dim)/distance, 4); matches < 0.7*want || matches > 1.2*want {
		t.Errorf("%v matches, and %.0f were expected", matches, want)
	}
}
