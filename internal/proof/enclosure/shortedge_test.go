package enclosure

import (
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"eigentrace/internal/tensor"
)

// bySubsets returns what one edge adds to f_0 by inclusion and exclusion, with bits
// to spare for the cancellation. The edge has node 0, then many nodes at one value,
// then a last node.
func bySubsets(first, middle, last float64, many, order int) *big.Float {
	number := func(v float64) *big.Float { return new(big.Float).SetPrec(8192).SetFloat64(v) }
	total := number(0)
	for count := range many + 1 {
		ways := number(0).SetInt(new(big.Int).Binomial(int64(many), int64(count)))
		for with, extra := range []float64{0, last} {
			base, term := number(middle), number(0).Set(ways)
			base.Mul(base, number(float64(count))).Add(base, number(first)).Add(base, number(extra))
			for k := order - 1; k > 0; k /= 2 {
				if k%2 == 1 {
					term.Mul(term, base)
				}
				base.Mul(base, base)
			}
			if (many-count+1-with)%2 == 1 {
				term.Neg(term)
			}
			total.Add(total, term)
		}
	}
	return total
}

func TestPeaksAndPowersEncloseEdgesOfHighOrder(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for _, c := range [][2]int{{3, 40}, {3, 200}, {3, 16000}, {30, 100}, {30, 1800}, {100, 389}, {200, 201}, {200, 260}, {120, 5000}} {
		size, order := c[0], c[1]
		h := &tensor.Hypergraph{Nodes: size, Start: []int32{0, int32(size)}, MinOrder: order}
		for v := range int32(size) {
			h.Members = append(h.Members, v)
		}
		norm := bySubsets(1, 1, 1, size-2, order)
		for _, decades := range []float64{0.1, 3, 12} {
			x := slices.Repeat([]float64{1}, size)
			x[0], x[size-1] = math.Pow(10, decades*(2*r.Float64()-1)), math.Pow(10, decades*(2*r.Float64()-1))
			f, err := Apply(t.Context(), &tensor.Definition{Hypergraph: h}, x, nil)
			if err != nil {
				t.Fatal(err)
			}
			want, shift := bySubsets(x[0], 1, x[size-1], size-2, order), -f[0].Exponent()
			want.SetMantExp(want.Quo(want, norm), shift)
			got := f[0].Ldexp(shift).Enclose()
			if want.Cmp(big.NewFloat(got.Lo)) < 0 || want.Cmp(big.NewFloat(got.Hi)) > 0 || got.Hi-got.Lo > 32*0x1p-53*float64(order) {
				t.Errorf("%d nodes at order %d, ends %g and %g: %v does not hold %.17g tightly", size, order, x[0], x[size-1], got, want)
			}
		}
	}
}
