package tensor

import (
	"math"
	"slices"

	"eigentrace/internal/linalg"
)

// The functions here take time near linear in the entries. They count Perturb
// and Signless, and ignore a Walk.

// Components returns the sets of indices that no entry joins, each ascending, in
// the order of their first indices. A node in no edge is a component by itself.
func (d *Definition) Components() [][]int32 {
	sets := forest(identity(d.Dim()))
	switch {
	case d.Perturb > 0:
		clear(sets)
	case d.Hypergraph != nil:
		for e := range d.Hypergraph.Edges() {
			nodes, _ := d.Hypergraph.Edge(e)
			sets.join(nodes)
		}
	default:
		for index, v := range d.Entries.All() {
			if v > 0 {
				sets.join(index)
			}
		}
	}
	return sets.sets().all()
}

// Blocks returns the strong components of the graph that links i to j when x_j
// occurs in row i. Each is ascending, and comes after all that it depends on.
// A tensor with one block is weakly irreducible.
func (d *Definition) Blocks() [][]int32 {
	if d.Perturb > 0 || d.Hypergraph != nil {
		return d.Components()
	}
	return strongComponents(d.Entries.dependencies()).all()
}

// dependencies lists for each row the indices that occur in it.
func (e *Entries) dependencies() lists {
	links := func(add func(key, item int32)) {
		for index, v := range e.All() {
			if v > 0 {
				for _, j := range index[1:] {
					add(index[0], j)
				}
			}
		}
	}
	n := e.Dim
	if n*n > len(e.Value) {
		return collect(n, links)
	}
	// With so many entries most links are repeats, and a table drops them.
	linked := make([]bool, n*n)
	links(func(i, j int32) { linked[int(i)*n+int(j)] = true })
	return collect(n, func(add func(key, item int32)) {
		for place, set := range linked {
			if set {
				add(int32(place/n), int32(place%n))
			}
		}
	})
}

// symmetrySlack lets entries differ by the rounding of whatever averaged them.
const symmetrySlack = 1e-12

func nearlyEqual(a, b float64) bool { return math.Abs(a-b) <= symmetrySlack*max(a, b) }

// Symmetric reports whether each entry is the same, but for rounding, under
// every ordering of its indices.
func (d *Definition) Symmetric() bool {
	e := d.Entries
	if e == nil || len(e.Value) == 0 {
		return true
	}
	if e.Index == nil {
		return e.symmetricArray()
	}
	factor := 1 / scaleOf(largest(e.Value)) // sums of repeats must not overflow
	if size := linalg.Power(float64(e.Dim), e.Order); size <= 4*float64(len(e.Value)) {
		array := &Entries{Order: e.Order, Dim: e.Dim, Value: make([]float64, int(size))}
		for index, v := range e.All() {
			array.Value[offset(index, e.Dim)] += v * factor
		}
		return array.symmetricArray()
	}
	return symmetricList(e.positive(factor))
}

// offset returns the place of an index in an array with the last index fastest.
func offset(index []int32, dim int) (place int) {
	for _, i := range index {
		place = place*dim + int(i)
	}
	return place
}

func (e *Entries) symmetricArray() bool {
	sorted := make([]int32, e.Order)
	for index, v := range e.All() {
		copy(sorted, index)
		sortShort(sorted)
		if !nearlyEqual(v, e.Value[offset(sorted, e.Dim)]) {
			return false
		}
	}
	return true
}

// symmetricList checks that each set of indices occurs in all its orderings,
// with one value.
func symmetricList(list tuples, values []float64) bool {
	list, values = list.merged(values)
	for index := range slices.Chunk(list.index, list.width) {
		sortShort(index)
	}
	for order := list.sorted(); len(order) > 0; {
		first := order[0]
		count := arrangements(list.at(first))
		if count > float64(len(order)) {
			return false
		}
		for _, k := range order[:int(count)] {
			if !slices.Equal(list.at(k), list.at(first)) || !nearlyEqual(values[k], values[first]) {
				return false
			}
		}
		order = order[int(count):]
	}
	return true
}

// positive returns a copy of the positive entries, multiplied by factor.
func (e *Entries) positive(factor float64) (tuples, []float64) {
	count := e.Nonzeros()
	list := tuples{make([]int32, 0, count*e.Order), e.Order, e.Dim}
	values := make([]float64, 0, count)
	for index, v := range e.All() {
		if v > 0 {
			list.index, values = append(list.index, index...), append(values, v*factor)
		}
	}
	return list, values
}
