package tensor

import (
	"eigentrace/internal/linalg/extended"
	"eigentrace/internal/tensor/edge"
)

// Shares splits a hypergraph's f(x) by the edges that it comes from, in a range
// that no order can exceed.
type Shares struct {
	// Edges has the distinct edges, with no weights. A signless Laplacian adds an
	// edge of one node for each degree, and a perturbation one edge of all nodes.
	Edges Hypergraph
	// Values has, for each of Edges.Members, what the edge adds to that node's f.
	Values []extended.Float

	tensor *Tensor
	form   *edgeForm
}

// NewShares returns the Shares of a hypergraph's tensor that has no Walk.
func (t *Tensor) NewShares() *Shares {
	s := &Shares{tensor: t, form: t.kernel.newForm(&t.threads).(*edgeForm)}
	s.Edges = s.form.hypergraph()
	for v := range s.form.degrees {
		s.Edges.add(int32(v))
	}
	if t.rankOne != nil {
		s.Edges.add(identity(t.dim)...)
	}
	s.Values = make([]extended.Float, len(s.Edges.Members))
	return s
}

// Evaluate sets Values, for A/Scale.
func (s *Shares) Evaluate(x []float64) {
	values, degree := s.Values[:0], s.tensor.order-1
	s.form.blocks.visit(s.form.groups, x, false, func(_ []int32, b *edge.Block) { values = append(values, b.Values...) })
	for v, weight := range s.form.degrees {
		values = append(values, extended.Of(x[v]).Pow(degree).Times(weight))
	}
	if s.tensor.rankOne != nil {
		amount := s.tensor.perturbation(x).Div(extended.Of(s.tensor.scale))
		for range x {
			values = append(values, amount)
		}
	}
}

// perturbation returns what Perturb adds to each row, in the user's scale.
func (t *Tensor) perturbation(x []float64) extended.Float {
	return extended.Of(sum(x)).Pow(t.order - 1).Times(t.definition.Perturb)
}
