package tensor

import (
	"fmt"
	"slices"
)

// maxSignlessEntries bounds the memory of Signless, where an edge has order! entries.
const maxSignlessEntries = 10_000_000

// Signless returns D + weight·C, the tensor of the paper's Examples 5.1 and 5.2,
// with its entries in lexicographic order. C is the adjacency tensor, and D the
// degrees, of the hypergraph whose edges are the runs of order consecutive nodes
// in 1, 2, …, dim, 1.
func Signless(order, dim int, weight float64) (*Entries, error) {
	if err := validateShape(order, MaxOrder, dim); err != nil {
		return nil, err
	}
	if dim < order {
		return nil, fmt.Errorf("the dimension is %d; edges of %d nodes need at least %d", dim, order, order)
	}
	if !finiteNonnegative(weight) {
		return nil, fmt.Errorf("the weight is %g; it must be finite and nonnegative", weight)
	}
	edges, orderings := dim-order+2, 1.0
	if dim == order {
		edges = 1 // both runs are the whole set
	}
	for k := 2; k < order; k++ {
		orderings *= float64(k)
	}
	if float64(edges*order)*orderings+float64(dim) > maxSignlessEntries {
		return nil, fmt.Errorf("order %d and dimension %d make more entries than the limit of %d; "+
			"give the edges as a list, with --tensor signless", order, dim, maxSignlessEntries)
	}
	list, values := tuples{width: order, dim: dim}, []float64(nil)
	for first := range edges {
		nodes := make([]int32, order)
		for p := range nodes {
			nodes[p] = int32((first + p) % dim)
			list.index, values = append(list.index, slices.Repeat(nodes[p:p+1], order)...), append(values, 1)
		}
		slices.Sort(nodes)
		for more := weight > 0; more; more = NextPermutation(nodes) {
			list.index, values = append(list.index, nodes...), append(values, weight/orderings)
		}
	}
	list, values = list.merged(values)
	return &Entries{Order: order, Dim: dim, Index: list.index, Value: values}, nil
}

// NextPermutation steps to the next ordering in lexicographic order, and reports
// whether there was one. Gonum's generator would visit repeated indices as if they differed.
func NextPermutation(index []int32) bool {
	p := len(index) - 2
	for p >= 0 && index[p] >= index[p+1] {
		p--
	}
	if p < 0 {
		return false
	}
	q := len(index) - 1
	for index[q] <= index[p] {
		q--
	}
	index[p], index[q] = index[q], index[p]
	slices.Reverse(index[p+1:])
	return true
}
