package enclosure

import (
	"context"
	"slices"

	"eigentrace/internal/proof/interval"
	"eigentrace/internal/tensor"
)

// Apply returns f(x) for a finite, nonnegative x and a definition without a
// Walk. It writes nothing out and cannot underflow, so it serves any size and
// order.
//
// If part is not nil it gives each index a number, and only the entries whose
// indices all have the same number count: the result is that of the principal
// subtensors side by side. A perturbed tensor is always taken whole.
func Apply(ctx context.Context, d *tensor.Definition, x []float64, part []int32) ([]interval.Wide, error) {
	s := stream{plain: x, x: make([]interval.Wide, len(x)), rows: make([]interval.Sum, len(x)), degree: d.Order() - 1}
	if d.Perturb == 0 {
		s.part = part
	}
	var total interval.Sum
	for i, xi := range x {
		s.x[i] = interval.Exact(xi)
		total.Add(s.x[i])
	}
	if d.Hypergraph != nil {
		if err := s.addEdges(ctx, d.Hypergraph, d.Signless); err != nil {
			return nil, err
		}
	} else {
		visitEntries(d.Entries, 0, s.addTerm)
	}
	perturbation := interval.Exact(d.Perturb).Mul(total.Value().Pow(s.degree))
	f := make([]interval.Wide, len(x))
	for i := range f {
		f[i] = s.rows[i].Value().Add(perturbation)
	}
	return f, nil
}

type stream struct {
	plain  []float64
	x      []interval.Wide
	rows   []interval.Sum
	part   []int32
	degree int
	// Scratch for the partial products of an edge.
	before []interval.Wide
}

func (s *stream) apart(row int32, others []int32) bool {
	return s.part != nil && slices.ContainsFunc(others, func(j int32) bool { return s.part[j] != s.part[row] })
}

func (s *stream) addTerm(row int32, factors []int32, term interval.Wide) {
	if s.apart(row, factors) {
		return
	}
	for _, j := range factors {
		term = term.Mul(s.x[j])
	}
	s.rows[row].Add(term)
}

func (s *stream) addEdges(ctx context.Context, h *tensor.Hypergraph, signless bool) error {
	short := shortEdges{order: s.degree + 1, norms: map[int]interval.Wide{}}
	for k := range h.Edges() {
		nodes, value := h.Edge(k)
		weight := interval.Exact(value)
		if signless {
			for _, v := range nodes {
				s.rows[v].Add(weight.Mul(s.x[v].Pow(s.degree)))
			}
		}
		switch {
		case len(nodes) == 0 || s.apart(nodes[0], nodes):
		case len(nodes) == s.degree+1:
			s.addProducts(nodes, weight, nil)
		default:
			norm, factors, err := short.factors(ctx, nodes, s.plain)
			if err != nil {
				return err
			}
			s.addProducts(nodes, weight.Mul(norm), factors)
		}
	}
	return nil
}

// addProducts adds weight·Π_{u≠v} x_u to each row v, times v's factor if there are any.
func (s *stream) addProducts(nodes []int32, weight interval.Wide, factors []interval.Wide) {
	before := s.before[:0]
	for _, v := range nodes {
		before = append(before, weight)
		weight = weight.Mul(s.x[v])
	}
	s.before = before
	after := interval.Exact(1)
	for p, v := range slices.Backward(nodes) {
		term := before[p].Mul(after)
		if factors != nil {
			term = term.Mul(factors[p])
		}
		s.rows[v].Add(term)
		after = after.Mul(s.x[v])
	}
}
