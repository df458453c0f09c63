package input

import (
	"slices"
	"strconv"

	"eigentrace/internal/input/fault"
	"eigentrace/internal/tensor"
)

// nameEdge keeps the next edge's name, which only --dual needs.
func (b *hypergraphBuilder) nameEdge(name []byte) {
	if b.reading.options.Dual {
		b.edgeNames = append(b.edgeNames, string(b.reading.toUTF8(name)))
	}
}

// dual returns the hypergraph whose nodes are the edges of h, and their labels.
func (b *hypergraphBuilder) dual(h *tensor.Hypergraph) (*tensor.Hypergraph, []string, *Error) {
	if h.Edges() > maxDim {
		return nil, nil, fault.PastLimit("the number of nodes", maxDim)
	}
	edgeOf := make([]int32, 0, len(h.Members))
	nodes := make([]int32, 0, len(h.Members))
	labels, names := make([]string, h.Edges()), map[string]string{}
	for k := range h.Edges() {
		if labels[k] = strconv.Itoa(k + 1); k < len(b.edgeNames) {
			names[labels[k]] = b.edgeNames[k]
		}
		members, weight := h.Edge(k)
		if weight != 1 {
			b.reading.notice("under --dual the edges are nodes, so their weights were ignored")
		}
		for _, node := range members {
			edgeOf, nodes = append(edgeOf, node), append(nodes, int32(k))
		}
	}
	relabel(labels, names)
	start, members := group(nodes, edgeOf, h.Nodes)
	return &tensor.Hypergraph{Nodes: h.Edges(), Start: start, Members: members}, labels, nil
}

// group sorts nodes into edges, given the edge of each.
func group(nodes, edgeOf []int32, edges int) (start, members []int32) {
	start, members = make([]int32, edges+1), make([]int32, len(nodes))
	for _, edge := range edgeOf {
		start[edge+1]++
	}
	for edge := range edges {
		start[edge+1] += start[edge]
	}
	next := slices.Clone(start)
	for k, edge := range edgeOf {
		members[next[edge]] = nodes[k]
		next[edge]++
	}
	return start, members
}
