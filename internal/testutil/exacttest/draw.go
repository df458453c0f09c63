package exacttest

import (
	"math"
	"slices"

	"pgregory.net/rapid"

	"eigentrace/internal/tensor"
)

// Positive draws a float with all its digits in use, from 2^low to 2^high.
func Positive(low, high int) *rapid.Generator[float64] {
	return rapid.Custom(func(t *rapid.T) float64 {
		// Rapid favours small integers; the product scatters their bits.
		digits := rapid.Uint64().Draw(t, "digits") * 0x9e3779b97f4a7c15 >> 12
		return math.Ldexp(1+float64(digits)*0x1p-52, rapid.IntRange(low, high-1).Draw(t, "exponent"))
	})
}

// Extreme draws a nonnegative float, often near underflow or overflow.
func Extreme() *rapid.Generator[float64] {
	return rapid.OneOf(
		Positive(-3, 3), Positive(-1074, 1024), Positive(-1074, -1010), Positive(1015, 1024), Positive(-545, -505), Positive(505, 520),
		rapid.SampledFrom([]float64{0, 1, math.SmallestNonzeroFloat64, 0x1p-1022, math.MaxFloat64}))
}

// Definition draws a small tensor of any kind, with values of any size.
func Definition(t *rapid.T) *tensor.Definition {
	order, dim := rapid.IntRange(2, 4).Draw(t, "order"), rapid.IntRange(1, 3).Draw(t, "dim")
	values := rapid.SampledFrom([]*rapid.Generator[float64]{
		Positive(-2, 2), Positive(-500, -495), Positive(495, 500), Positive(1020, 1024), Positive(-1074, -1060), Positive(-1074, 1024),
	}).Draw(t, "values")
	d := &tensor.Definition{}
	if rapid.Bool().Draw(t, "hypergraph") {
		d.Hypergraph, d.Signless = drawHypergraph(t, order, dim+1, values), rapid.Bool().Draw(t, "signless")
	} else {
		count := rapid.IntRange(1, 24).Draw(t, "count")
		d.Entries = &tensor.Entries{
			Order: order, Dim: dim,
			Index: rapid.SliceOfN(rapid.Int32Range(0, int32(dim-1)), count*order, count*order).Draw(t, "index"),
			Value: rapid.SliceOfN(values, count, count).Draw(t, "value"),
		}
	}
	switch rapid.IntRange(0, 2).Draw(t, "kind") {
	case 1:
		d.Perturb = values.Draw(t, "perturb")
	case 2:
		d.Walk = &tensor.Walk{
			Alpha: rapid.SampledFrom([]float64{0.85, 0.999, 0.1, 1, 0}).Draw(t, "alpha"),
			Mode:  rapid.IntRange(0, d.Order()-1).Draw(t, "mode"),
		}
		if rapid.Bool().Draw(t, "teleport") {
			d.Walk.Teleport = rapid.SliceOfN(Extreme(), d.Dim(), d.Dim()).Draw(t, "weights")
			d.Walk.Teleport[0] = values.Draw(t, "first weight")
		}
	}
	return d
}

func drawHypergraph(t *rapid.T, order, nodes int, weights *rapid.Generator[float64]) *tensor.Hypergraph {
	h := &tensor.Hypergraph{Nodes: nodes, Start: []int32{0}, MinOrder: order}
	edges := rapid.SliceOfNDistinct(rapid.Int32Range(0, int32(nodes-1)), 1, min(order, nodes), rapid.ID)
	for _, edge := range rapid.SliceOfN(edges, 1, 5).Draw(t, "edges") {
		h.Members = append(h.Members, slices.Sorted(slices.Values(edge))...)
		h.Start, h.Weight = append(h.Start, int32(len(h.Members))), append(h.Weight, weights.Draw(t, "weight"))
	}
	return h
}

// Planted draws a tensor of which root, not normalised, is exactly an
// eigenvector. Its entries may be equal, in simple ratios, tiny or zero.
func Planted(t *rapid.T) (d *tensor.Definition, root []float64) {
	order, dim := rapid.IntRange(2, 4).Draw(t, "order"), rapid.IntRange(1, 4).Draw(t, "dim")
	root = rapid.SliceOfN(rapid.SampledFrom([]float64{4, 2, 3, 5, 1, 0x3p-45, 0}), dim, dim).Draw(t, "root")
	root[rapid.IntRange(0, dim-1).Draw(t, "large entry")] = 4
	scale := rapid.SampledFrom([]float64{1, 0x1p-500, 0x1p500}).Draw(t, "scale")
	e := &tensor.Entries{Order: order, Dim: dim}
	for i, xi := range root {
		// Each of these terms is x_i·60^(m-1) at the root, times the scale.
		for range 5 {
			factors := rapid.SliceOfN(rapid.Int32Range(0, int32(dim-1)), order-1, order-1).Draw(t, "factors")
			value := xi * scale
			for p, j := range factors {
				if xi > 0 && root[j] < 1 {
					factors[p] = int32(slices.Index(root, 4))
				}
				value *= 60 / max(root[factors[p]], 1)
			}
			if xi == 0 {
				factors[0], value = int32(i), rapid.Float64Range(1, 1000).Draw(t, "value")*scale
			}
			e.Index, e.Value = append(append(e.Index, int32(i)), factors...), append(e.Value, value)
		}
	}
	return &tensor.Definition{Entries: e}, root
}

// Pitchfork returns the tensor of order 4 with f₁ = a·x³ + 3x²y + y³, and f₂ its
// mirror image. At a = 2, (1, 1) is a triple root; above, it splits into three.
func Pitchfork(a float64) *tensor.Definition {
	return &tensor.Definition{Entries: &tensor.Entries{
		Order: 4, Dim: 2, Value: []float64{a, 3, 1, 1, 3, a},
		Index: []int32{0, 0, 0, 0, 0, 0, 0, 1, 0, 1, 1, 1, 1, 0, 0, 0, 1, 0, 1, 1, 1, 1, 1, 1},
	}}
}
