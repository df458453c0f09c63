package eigentrace

import (
	"math"
	"slices"
	"strconv"

	"eigentrace/internal/input"
	"eigentrace/internal/solve"
	"eigentrace/internal/tensor"
)

// A Tensor is a nonnegative tensor whose modes all have one size, or a hypergraph,
// which stands for its adjacency tensor. It never changes, so calls may share it.
type Tensor solve.Source

func (t *Tensor) source() *solve.Source { return (*solve.Source)(t) }

// Order returns the number of indices, or the size of a hypergraph's largest edge.
func (t *Tensor) Order() int { return t.source().Definition().Order() }

// Dim returns the size of each mode, or the number of a hypergraph's nodes.
func (t *Tensor) Dim() int { return t.source().Definition().Dim() }

// Labels names the entries of a vector. It is nil if they have only numbers.
func (t *Tensor) Labels() []string { return slices.Clone(t.source().Labels()) }

// Dense makes a tensor from all its values, with the last index running fastest.
// It copies them.
func Dense(shape []int, values []float64) (*Tensor, error) {
	if len(shape) < 2 || slices.Min(shape) != slices.Max(shape) {
		return nil, inputErrorf("the shape is %v; it needs two or more modes, all of one size", shape)
	}
	return newTensor(&input.Data{Entries: &tensor.Entries{Order: len(shape), Dim: shape[0], Value: slices.Clone(values)}})
}

// An Entry is one value of a tensor, at indices that count from 0.
type Entry struct {
	Index []int
	Value float64
}

// Entries makes a tensor of dimension dim that is zero but for the given entries.
// Repeated entries add up.
func Entries(dim int, entries []Entry) (*Tensor, error) {
	if len(entries) == 0 {
		return nil, inputErrorf("there are no entries")
	}
	order := len(entries[0].Index)
	stored := &tensor.Entries{Order: order, Dim: dim, Index: make([]int32, 0, order*len(entries)), Value: make([]float64, len(entries))}
	for k, e := range entries {
		if len(e.Index) != order {
			return nil, inputErrorf("entries[%d] has %d indices, and entries[0] has %d", k, len(e.Index), order)
		}
		for _, i := range e.Index {
			if i < 0 || i >= dim {
				return nil, inputErrorf("entries[%d] has the index %d; indices run from 0 to %d", k, i, dim-1)
			}
			stored.Index = append(stored.Index, int32(i))
		}
		stored.Value[k] = e.Value
	}
	return newTensor(&input.Data{Entries: stored})
}

// Edges makes a hypergraph. Each edge has one weight, or 1 if weights is nil.
// Repeated edges add up, and a node counts once in an edge. Nodes that are integers
// are put in ascending order, and names in the order met: see [Tensor.Labels].
func Edges[Node int | string](edges [][]Node, weights []float64) (*Tensor, error) {
	if weights != nil && len(weights) != len(edges) {
		return nil, inputErrorf("there are %d weights for %d edges", len(weights), len(edges))
	}
	numbers, labels := numberNodes(edges)
	h := &tensor.Hypergraph{Nodes: len(labels), Start: []int32{0}}
	var members []int32
	for k, edge := range edges {
		switch {
		case len(edge) == 0:
			return nil, inputErrorf("edges[%d] has no node", k)
		case weights == nil:
		case !isNonnegative(weights[k]):
			return nil, inputErrorf("weights[%d] is %g; it must be finite and nonnegative", k, weights[k])
		case weights[k] == 0:
			continue
		default:
			h.Weight = append(h.Weight, weights[k])
		}
		members = members[:0]
		for _, node := range edge {
			members = append(members, numbers[node])
		}
		slices.Sort(members)
		h.Members = append(h.Members, slices.Compact(members)...)
		h.Start = append(h.Start, int32(len(h.Members)))
	}
	if h.Edges() == 0 {
		return nil, inputErrorf("there is no edge of positive weight")
	}
	return newTensor(&input.Data{Hypergraph: h, Labels: labels})
}

func numberNodes[Node int | string](edges [][]Node) (numbers map[Node]int32, labels []string) {
	numbers = map[Node]int32{}
	var nodes []Node
	for _, edge := range edges {
		for _, node := range edge {
			if _, met := numbers[node]; !met {
				numbers[node] = int32(len(nodes))
				nodes = append(nodes, node)
			}
		}
	}
	integers, ok := any(nodes).([]int)
	if !ok {
		return numbers, any(nodes).([]string)
	}
	slices.Sort(integers)
	for i, node := range nodes {
		numbers[node] = int32(i)
		labels = append(labels, strconv.Itoa(integers[i]))
	}
	return numbers, labels
}

// newTensor makes the checks that the readers make of a file.
func newTensor(data *input.Data) (*Tensor, error) {
	var values []float64
	if data.Entries != nil {
		values = data.Entries.Value
	} else {
		values = data.Hypergraph.Weight
	}
	sum := 0.0
	for k, v := range values {
		if !isNonnegative(v) {
			return nil, inputErrorf("the value at position %d is %g; it must be finite and nonnegative", k, v)
		}
		sum += v
	}
	source := solve.NewSource(data, "")
	switch err := source.Definition().Validate(); {
	case err != nil:
		return nil, inputErrorf("%v", err)
	case sum == 0 && data.Entries != nil:
		return nil, inputErrorf("there is no positive value")
	case sum > math.MaxFloat64:
		return nil, inputErrorf("the sum of the values overflows: divide them all by one factor, which changes no eigenvector")
	}
	return (*Tensor)(source), nil
}

func isNonnegative(v float64) bool { return v >= 0 && v <= math.MaxFloat64 }
