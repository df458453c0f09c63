package support

import (
	"math/big"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"eigentrace/internal/tensor"
	"eigentrace/internal/testutil/exacttest"
	"eigentrace/internal/testutil/seeded"
)

// drawSparse draws entries, a walk or a hypergraph, with few terms.
func drawSparse(t *rapid.T) *tensor.Definition {
	order, dim := rapid.IntRange(2, 4).Draw(t, "order"), rapid.IntRange(1, 5).Draw(t, "dim")
	index, terms := rapid.Int32Range(0, int32(dim-1)), rapid.IntRange(1, 12).Draw(t, "terms")
	if rapid.Bool().Draw(t, "hypergraph") {
		h := &tensor.Hypergraph{Nodes: dim, Start: []int32{0}}
		for range 1 + terms/3 {
			h.Members = append(h.Members, distinct(rapid.SliceOfN(index, 1, order).Draw(t, "edge"))...)
			h.Start = append(h.Start, int32(len(h.Members)))
		}
		return &tensor.Definition{Hypergraph: h, Signless: rapid.Bool().Draw(t, "signless")}
	}
	d := &tensor.Definition{Entries: &tensor.Entries{
		Order: order, Dim: dim, Index: rapid.SliceOfN(index, terms*order, terms*order).Draw(t, "index"), Value: slices.Repeat([]float64{1}, terms),
	}}
	if rapid.Bool().Draw(t, "walk") {
		d.Walk = &tensor.Walk{Alpha: rapid.SampledFrom([]float64{1, 0.5, 0}).Draw(t, "alpha"), Teleport: make([]float64, dim), Mode: terms % order}
		d.Walk.Teleport[index.Draw(t, "teleport")] = 1
	}
	return d
}

// images gives the support of f on each subset, by its bits, in exact arithmetic.
func images(d *tensor.Definition) []int {
	exact, images := exacttest.NewTensor(d), make([]int, 1<<d.Dim())
	for subset := range images {
		x := make([]*big.Rat, d.Dim())
		for i := range x {
			x[i] = big.NewRat(int64(subset>>i&1), 1)
		}
		f, _ := exact.Linearize(x)
		for i, v := range f {
			images[subset] |= v.Sign() << i
		}
	}
	return images
}

func bits(s Set) (subset int) {
	for _, i := range s {
		subset |= 1 << i
	}
	return subset
}

func TestEachFaceIsOneUnionOfConnectedFacesThatAreApart(t *testing.T) {
	seeded.Check(t, func(t *rapid.T) {
		d := drawSparse(t)
		rules := NewRules(d)
		connected, all := rules.Faces(1000)
		var got, want []int
		var unite func(union Set, first int)
		unite = func(union Set, first int) {
			for k := first; k < len(connected); k++ {
				if union == nil || rules.Apart(union, connected[k]) {
					larger := distinct(slices.Concat(union, connected[k]))
					got = append(got, bits(larger))
					unite(larger, k+1)
				}
			}
		}
		unite(nil, 0)
		reducible := false
		for subset, image := range images(d) {
			reducible = reducible || subset > 0 && subset < 1<<d.Dim()-1 && image&^subset == 0
			if subset > 0 && image == subset {
				want = append(want, subset)
			}
		}
		if yes, known := rules.Irreducible(); !known || yes == reducible {
			t.Fatalf("irreducible: %t, known: %t", yes, known)
		}
		if slices.Sort(got); !all || !slices.Equal(got, want) {
			t.Fatalf("got %b from %v (all: %t), want %b", got, connected, all, want)
		}
	})
}

func TestNullSupportsAreTheMaximalSetsOnWhichFVanishes(t *testing.T) {
	seeded.Check(t, func(t *rapid.T) {
		d := drawSparse(t)
		supports, all := NewRules(d).NullSupports()
		var got, want []int
		for _, s := range supports {
			got = append(got, bits(s))
		}
		images := images(d)
		for subset, image := range images {
			grows := slices.ContainsFunc(All(d.Dim()), func(i int32) bool { return subset>>i&1 == 0 && images[subset|1<<i] == 0 })
			if subset > 0 && image == 0 && !grows {
				want = append(want, subset)
			}
		}
		if slices.Sort(got); !all || !slices.Equal(got, want) {
			t.Fatalf("got %b (all: %t), want %b", got, all, want)
		}
	})
}

// edges returns a hypergraph of count separate triples, and then the extra edges.
func edges(count int, extra ...Set) *tensor.Definition {
	h := &tensor.Hypergraph{Nodes: 3 * count, Start: []int32{0}}
	for _, edge := range append(slices.Collect(slices.Chunk(All(3*count), 3)), extra...) {
		h.Members = append(h.Members, edge...)
		h.Start = append(h.Start, int32(len(h.Members)))
	}
	return &tensor.Definition{Hypergraph: h}
}

func TestListsThatAreCutShortSaySo(t *testing.T) {
	rules := NewRules(edges(20))
	if supports, all := rules.NullSupports(); all || len(supports) != mostNullSupports {
		t.Errorf("%d of 3^20 null supports, all: %t", len(supports), all)
	}
	for budget, want := range map[int]int{59: 19, 60: 20} {
		if faces, all := rules.Faces(budget); len(faces) != want || all != (want == 20) {
			t.Errorf("budget %d: %d faces, all: %t", budget, len(faces), all)
		}
	}
}

func TestOverlappingEdgesComeFirstAmongClusters(t *testing.T) {
	clusters := Clusters(edges(100, Set{150, 151, 299}), 4)
	if len(clusters) != 4 || !slices.ContainsFunc(clusters, func(s Set) bool { return slices.Equal(s, Set{150, 151, 152, 299}) }) {
		t.Errorf("got %v", clusters)
	}
}
