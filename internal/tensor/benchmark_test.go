package tensor

import (
	"math/rand/v2"
	"testing"

	"eigentrace/internal/linalg"
)

func BenchmarkTensor(b *testing.B) {
	r := rand.New(rand.NewPCG(1, 6))
	edges := func(nodes, count, smallest, largest int) func() *Definition {
		return func() *Definition {
			return &Definition{Hypergraph: randomHypergraph(r, nodes, count, smallest, largest)}
		}
	}
	dense := func(order, dim int, listed bool) func() *Definition {
		return func() *Definition {
			e := &Entries{Order: order, Dim: dim, Value: randomVector(r, int(linalg.Power(float64(dim), order)))}
			if listed {
				list, values := e.positive(1)
				e.Index, e.Value = list.index, values
			}
			return &Definition{Entries: e}
		}
	}
	for _, c := range []struct {
		name  string
		build func() *Definition
	}{
		{"triples-280k", edges(3000, 280_000, 3, 3)},
		{"triples-3M", edges(500_000, 3_000_000, 3, 3)},
		{"quintuples-25k", edges(2500, 25_000, 5, 5)},
		{"mixed-16", edges(2500, 20_000, 2, 16)},
		{"mixed-64", edges(2500, 1000, 2, 64)},
		{"small-in-64", func() *Definition {
			d := edges(2500, 20_000, 2, 6)()
			d.Hypergraph.MinOrder = 64
			return d
		}},
		{"sparse-1M", func() *Definition { return &Definition{Entries: randomEntries(r, 3, 10_000, 1_000_000)} }},
		{"array-100^3", dense(3, 100, false)},
		{"array-50^4", dense(4, 50, false)},
		{"array-20^5", dense(5, 20, false)},
		{"list-50^4", dense(4, 50, true)},
	} {
		b.Run(c.name, func(b *testing.B) { benchmarkDefinition(b, c.build()) })
	}
}

func benchmarkDefinition(b *testing.B, d *Definition) {
	e, x, f := mustCompile(b, d).NewEvaluator(), filled(d.Dim(), 0.7), make([]float64, d.Dim())
	e.Linearize(x, f)
	step := func(name string, run func()) {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				run()
			}
		})
	}
	step("Compile", func() { mustCompile(b, d) })
	step("Hash", func() { d.Hash() })
	step("Blocks", func() { d.Blocks() })
	step("Irreducible", func() { d.Irreducible() })
	step("Symmetric", func() { d.Symmetric() })
	step("Apply", func() { e.Apply(x, f) })
	step("Linearize", func() { e.Linearize(x, f) })
	step("Product", func() { e.Product(x, f) })
}
