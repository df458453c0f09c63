// Package tensor stores nonnegative tensors and evaluates f(x) = A·x^(m-1)
// and its Jacobian. It does no I/O.
package tensor

import "iter"

// A Definition fixes f exactly as the user gave it, before any rounding. It is
// what travels to workers and what proofs are about. Exactly one of Entries
// and Hypergraph is set.
type Definition struct {
	Entries    *Entries
	Hypergraph *Hypergraph
	// Signless adds each node's weighted degree to a hypergraph's diagonal.
	Signless bool
	// Perturb is added to every entry, implicitly.
	Perturb float64
	// Walk, if set, makes f the multilinear PageRank map of the tensor.
	Walk *Walk
}

// Entries is a cubical tensor with finite, nonnegative values.
type Entries struct {
	Order, Dim int
	// Index holds Order indices, from 0, for each value; repeated entries add
	// up. If it is nil, Value is the whole array with the last index fastest.
	Index []int32
	Value []float64
}

// All yields each stored entry. The index slice is only valid until the next.
func (e *Entries) All() iter.Seq2[[]int32, float64] {
	return func(yield func([]int32, float64) bool) {
		if e.Index != nil {
			for k, v := range e.Value {
				if !yield(e.Index[k*e.Order:(k+1)*e.Order], v) {
					return
				}
			}
			return
		}
		index := make([]int32, e.Order)
		for _, v := range e.Value {
			if !yield(index, v) {
				return
			}
			for p := e.Order - 1; p >= 0; p-- {
				if index[p]++; int(index[p]) < e.Dim {
					break
				}
				index[p] = 0
			}
		}
	}
}

// Nonzeros counts the stored entries that are not zero.
func (e *Entries) Nonzeros() int { return countPositive(e.Value) }

// A Hypergraph is a list of weighted edges on the nodes 0 to Nodes-1. Repeated
// edges add up, and a node may be in no edge.
type Hypergraph struct {
	Nodes int
	// Edge k is Members[Start[k]:Start[k+1]], ascending and without repeats.
	Start   []int32
	Members []int32
	// Weight is positive for each edge. Nil means that all are 1.
	Weight []float64
	// MinOrder raises the order above the largest edge size. A part of a
	// hypergraph uses it to keep the order of the whole.
	MinOrder int
}

// Edges returns the number of edges.
func (h *Hypergraph) Edges() int { return max(0, len(h.Start)-1) }

// Edge returns the nodes and the weight of edge k.
func (h *Hypergraph) Edge(k int) (nodes []int32, weight float64) {
	nodes = h.Members[h.Start[k]:h.Start[k+1]]
	if h.Weight == nil {
		return nodes, 1
	}
	return nodes, h.Weight[k]
}

// Order returns the order of the hypergraph's tensor: its largest edge size,
// and at least 2 and MinOrder.
func (h *Hypergraph) Order() int {
	order := max(2, h.MinOrder)
	for k := range h.Edges() {
		order = max(order, int(h.Start[k+1]-h.Start[k]))
	}
	return order
}

// Uniform reports whether every edge has as many nodes as the order.
func (h *Hypergraph) Uniform() bool { return len(h.Members) == h.Edges()*h.Order() }

// Order returns m.
func (d *Definition) Order() int {
	if d.Hypergraph != nil {
		return d.Hypergraph.Order()
	}
	return d.Entries.Order
}

// Dim returns n.
func (d *Definition) Dim() int {
	if d.Hypergraph != nil {
		return d.Hypergraph.Nodes
	}
	return d.Entries.Dim
}
