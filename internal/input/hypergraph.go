package input

import (
	"cmp"
	"fmt"
	"hash/maphash"
	"math"
	"math/bits"
	"slices"

	"eigentrace/internal/input/fault"
	"eigentrace/internal/input/table"
	"eigentrace/internal/tensor"
)

// A hypergraphBuilder collects the edges of any hypergraph format. A reader
// appends an edge's keys to members and then calls endEdge.
type hypergraphBuilder struct {
	nodeNames
	// declared lists the nodes that the file names apart from its edges.
	declared []nodeKey
	members  []nodeKey
	start    []int32
	// weights is nil for as long as every weight is 1.
	weights []float64
	// Where members come in any order, a reader sets these in place of calling
	// endEdge: member k is in the edge edgeOf[k], of edgeCount.
	edgeOf    []int32
	edgeCount int
	edgeNames []string
	// swapped says that the reader has seen to --dual.
	swapped bool
	// repeating counts the edges that named a node twice, once finish has run.
	repeating int
}

func (r *reading) newHypergraph(edges, members int) *hypergraphBuilder {
	return &hypergraphBuilder{
		nodeNames: nodeNames{reading: r},
		members:   make([]nodeKey, 0, members),
		start:     make([]int32, 1, edges+1),
	}
}

func (b *hypergraphBuilder) addMember(name []byte) *Error {
	key, err := b.key(name)
	b.members = append(table.RoomFor(b.members, 1), key)
	return err
}

// declareNumbered declares the nodes 1 to count.
func (b *hypergraphBuilder) declareNumbered(count int) {
	b.declared = make([]nodeKey, count)
	for k := range b.declared {
		b.declared[k] = nodeKey(k + 1)
	}
}

func (b *hypergraphBuilder) endEdge(weight float64) *Error {
	if weight != 1 && b.weights == nil {
		b.weights = slices.Grow(slices.Repeat([]float64{1}, len(b.start)-1), cap(b.start)-len(b.start)+1)
	}
	if b.weights != nil {
		b.weights = append(table.RoomFor(b.weights, 1), weight)
	}
	b.start = append(table.RoomFor(b.start, 1), int32(len(b.members)))
	return checkEntryCount(int64(len(b.start)-1), int64(len(b.members)))
}

// finish numbers the nodes, applies --dual, --size and --simple, and sets the Data.
func (b *hypergraphBuilder) finish() *Error {
	r := b.reading
	if len(b.members) == 0 {
		return fault.New("the hypergraph is empty: no edge has a node")
	}
	labels, err := b.number(b.declared, b.members)
	if err != nil {
		return err
	}
	b.noticeLookalikes(labels)
	if b.edgeOf != nil {
		b.start, b.members = group(b.members, b.edgeOf, b.edgeCount)
	}
	h := &tensor.Hypergraph{Nodes: len(labels), Start: b.start, Members: b.members, Weight: b.weights}
	if r.options.Dual && !b.swapped {
		if h, labels, err = b.dual(h); err != nil {
			return err
		}
	}
	if err := b.tidyEdges(h); err != nil {
		return err
	}
	if r.options.Simple {
		r.dropRepeatedEdges(h)
	}
	if !slices.ContainsFunc(h.Weight, func(w float64) bool { return w != 1 }) {
		h.Weight = nil
	}
	r.data.Hypergraph, r.data.Labels = h, labels
	return nil
}

// filterEdges keeps, in place, what keep returns of each edge. An edge of which
// it returns nothing is dropped. Kept counts the edges kept before this one.
func filterEdges(h *tensor.Hypergraph, keep func(nodes []int32, weight float64, kept int) []int32) {
	kept, from := 0, int32(0)
	for k, to := range h.Start[1:] {
		weight := 1.0
		if h.Weight != nil {
			weight = h.Weight[k]
		}
		nodes := keep(h.Members[from:to], weight, kept)
		if at := h.Start[kept]; len(nodes) > 0 {
			if at != from {
				copy(h.Members[at:], nodes)
			}
			if h.Weight != nil {
				h.Weight[kept] = weight
			}
			kept++
			h.Start[kept] = at + int32(len(nodes))
		}
		from = to
	}
	h.Start, h.Members = h.Start[:kept+1], h.Members[:h.Start[kept]]
	if h.Weight != nil {
		h.Weight = h.Weight[:kept]
	}
}

// tidyEdges sorts each edge, and drops those that add nothing or that --size
// leaves out. Their nodes keep their places.
func (b *hypergraphBuilder) tidyEdges(h *tensor.Hypergraph) *Error {
	r := b.reading
	low, high := r.options.MinSize, cmp.Or(r.options.MaxSize, math.MaxInt)
	weightless, smallest, largest, largestKept := 0, len(h.Members), 0, 0
	filterEdges(h, func(nodes []int32, weight float64, _ int) []int32 {
		if !isAscending(nodes) {
			slices.Sort(nodes)
			if size := len(slices.Compact(nodes)); size < len(nodes) {
				nodes = nodes[:size]
				b.repeating++
			}
		}
		if weight == 0 {
			weightless++
			return nil
		}
		if len(nodes) > 0 {
			smallest, largest = min(smallest, len(nodes)), max(largest, len(nodes))
		}
		if len(nodes) < low || len(nodes) > high {
			return nil
		}
		largestKept = max(largestKept, len(nodes))
		return nodes
	})
	switch {
	case largest == 0:
		return fault.New("every edge has weight zero")
	case h.Edges() == 0 && smallest == largest:
		return fault.New("no edge has %s: all have %d", describeSizes(low, high), largest).Advise("leave --size out")
	case h.Edges() == 0:
		return fault.New("no edge has %s: the sizes run from %d to %d", describeSizes(low, high), smallest, largest).Advise("change --size")
	case largestKept > maxEdgeSize:
		return fault.PastLimit("an edge of "+fault.Counted(largestKept, "node"), maxEdgeSize).Advise("leave such edges out with --size %d-%d", max(1, low), maxEdgeSize)
	}
	if b.repeating > 0 {
		r.notice("a node is repeated within %s, and counts once there", fault.Counted(b.repeating, "edge"))
	}
	if weightless > 0 {
		r.notice("left out %s of weight zero", fault.Counted(weightless, "edge"))
	}
	return nil
}

func describeSizes(low, high int) string {
	switch {
	case low == high:
		return fault.Counted(low, "node")
	case high == math.MaxInt:
		return fault.Counted(low, "node") + " or more"
	}
	return fmt.Sprintf("%d to %s", max(1, low), fault.Counted(high, "node"))
}

func isAscending(nodes []int32) bool {
	for k := 1; k < len(nodes); k++ {
		if nodes[k-1] >= nodes[k] {
			return false
		}
	}
	return true
}

// dropRepeatedEdges keeps the first copy of each edge. It takes the largest of
// their weights, so that the order of the file does not matter.
func (r *reading) dropRepeatedEdges(h *tensor.Hypergraph) {
	// Open addressing, with each edge's number from 1: a map would need a copy
	// of every edge as its key.
	slots := make([]int32, 2<<bits.Len(uint(h.Edges())))
	mask, seed := uint64(len(slots)-1), maphash.MakeSeed()
	differ := false
	filterEdges(h, func(nodes []int32, weight float64, kept int) []int32 {
		hash := uint64(0)
		for _, node := range nodes {
			hash = maphash.Comparable(seed, hash+uint64(node))
		}
		for ; slots[hash&mask] != 0; hash++ {
			first := int(slots[hash&mask] - 1)
			if other, otherWeight := h.Edge(first); slices.Equal(nodes, other) {
				if weight != otherWeight {
					h.Weight[first], differ = max(weight, otherWeight), true
				}
				return nil
			}
		}
		slots[hash&mask] = int32(kept + 1)
		return nodes
	})
	if differ {
		r.notice("copies of an edge have different weights; --simple kept the largest")
	}
}
