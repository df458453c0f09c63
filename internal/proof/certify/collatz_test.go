package certify

import (
	"math"
	"math/big"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"eigentrace/internal/tensor"
	exact "eigentrace/internal/testutil/exacttest"
	"eigentrace/internal/testutil/seeded"
)

func TestCollatzBoundsHoldEveryExactRatio(t *testing.T) {
	seeded.Check(t, func(t *rapid.T) {
		d := exact.Definition(t)
		d.Walk = nil
		x := rapid.SliceOfN(exact.Extreme(), d.Dim(), d.Dim()).Draw(t, "x")
		w := Witness{Below: x, Above: x}
		for i := range x {
			w.Nodes = append(w.Nodes, int32(i))
		}
		bounds, _, err := Collatz(t.Context(), d, []Witness{w})
		if err != nil {
			t.Fatal(err)
		}
		f, _ := exact.NewTensor(d).Linearize(exact.Rats(x))
		for i, xi := range x {
			if xi > 0 && !exact.Holds(bounds, exact.Quo(f[i], exact.Pow(exact.Rat(xi), d.Order()-1))) {
				t.Fatalf("ratio %d is outside %v", i, bounds)
			}
		}
		if slices.Contains(x, 0) && !math.IsInf(bounds.Hi, 1) {
			t.Fatalf("a vector with a zero gave the upper bound %v", bounds.Hi)
		}
	})
}

func TestCollatzBoundsMeetBlockByBlock(t *testing.T) {
	d := &tensor.Definition{Entries: &tensor.Entries{Order: 2, Dim: 2, Value: []float64{3, 1, 0, 1}}}
	single := []float64{1}
	whole, parts, err := Collatz(t.Context(), d, []Witness{{[]int32{1}, single, single}, {[]int32{0}, single, single}})
	if err != nil || !exact.Holds(whole, big.NewRat(3, 1)) || whole.Hi-whole.Lo > 1e-14 || !exact.Holds(parts[0], big.NewRat(1, 1)) {
		t.Errorf("the bounds are %v and %v", whole, parts)
	}
}
