package tensor

import (
	"slices"
	"sync"

	"eigentrace/internal/tensor/edge"
)

// An edgeKernel stores a hypergraph's distinct edges, grouped by size.
type edgeKernel struct {
	dim, order int
	groups     []edgeGroup
	// degrees is the signless Laplacian's diagonal, or nil.
	degrees []float64

	placeOnce sync.Once
	// places has, for each pair of nodes in each edge, its upper entry in the pattern.
	places []int32
}

type edgeGroup struct {
	tuples
	weights []float64
	shape   *edge.Shape
}

func (g *edgeGroup) pairs() int { return len(g.weights) * g.width * (g.width - 1) / 2 }

// compileEdges lays out h with its weights multiplied by factor.
func compileEdges(h *Hypergraph, signless bool, factor float64) *edgeKernel {
	k := &edgeKernel{dim: h.Nodes, order: h.Order()}
	for _, g := range groupBySize(h, k.order, factor) {
		if len(g.weights) > 0 {
			g.tuples, g.weights = g.merged(g.weights)
			g.shape = edge.NewShape(g.width, k.order)
			k.groups = append(k.groups, g)
		}
	}
	if signless {
		k.degrees = make([]float64, k.dim)
		for nodes, weight := range k.edges {
			for _, v := range nodes {
				k.degrees[v] += weight
			}
		}
	}
	return k
}

func groupBySize(h *Hypergraph, order int, factor float64) []edgeGroup {
	if h.Uniform() {
		weights := filled(h.Edges(), factor)
		for e, weight := range h.Weight {
			weights[e] *= weight
		}
		return []edgeGroup{{tuples: tuples{h.Members, order, h.Nodes}, weights: weights}}
	}
	counts := []int{0}
	for e := range h.Edges() {
		for size := int(h.Start[e+1] - h.Start[e]); len(counts) <= size; {
			counts = append(counts, 0)
		}
		counts[h.Start[e+1]-h.Start[e]]++
	}
	groups := make([]edgeGroup, len(counts))
	for size, count := range counts {
		groups[size] = edgeGroup{tuples: tuples{make([]int32, 0, size*count), size, h.Nodes}, weights: make([]float64, 0, count)}
	}
	for e := range h.Edges() {
		nodes, weight := h.Edge(e)
		g := &groups[len(nodes)]
		g.index, g.weights = append(g.index, nodes...), append(g.weights, weight*factor)
	}
	return groups
}

// groupOf returns the group of a size that occurs.
func (k *edgeKernel) groupOf(size int) *edgeGroup {
	place, _ := slices.BinarySearchFunc(k.groups, size, func(g edgeGroup, size int) int { return g.width - size })
	return &k.groups[place]
}

// edges yields each edge with its weight.
func (k *edgeKernel) edges(yield func([]int32, float64) bool) {
	for _, g := range k.groups {
		for e, weight := range g.weights {
			if !yield(g.at(int32(e)), weight) {
				return
			}
		}
	}
}

func (k *edgeKernel) bytes() int64 {
	total := 8 * int64(len(k.degrees))
	for _, g := range k.groups {
		total += 4*int64(len(g.index)) + 8*int64(len(g.weights))
	}
	return total
}

func (k *edgeKernel) work() int64 { return groupWork(k.groups) }

func groupWork(groups []edgeGroup) (total int64) {
	for k := range groups {
		total += int64(len(groups[k].weights)) * groups[k].shape.Work()
	}
	return total
}

func (k *edgeKernel) pairs() (total int) {
	for _, g := range k.groups {
		total += g.pairs()
	}
	return total
}

// hypergraph lists the stored edges, without their weights.
func (k *edgeKernel) hypergraph() Hypergraph {
	h := Hypergraph{Nodes: k.dim, Start: []int32{0}}
	for nodes := range k.edges {
		h.add(nodes...)
	}
	return h
}

func (h *Hypergraph) add(nodes ...int32) {
	h.Members = append(h.Members, nodes...)
	h.Start = append(h.Start, int32(len(h.Members)))
}

func (k *edgeKernel) pattern(limit int) *pattern {
	h := k.hypergraph()
	incident := h.incidence()
	return buildPattern(k.dim, limit, func(v int, add func([]int32)) {
		for _, e := range incident.of(int32(v)) {
			nodes, _ := h.Edge(int(e))
			add(nodes)
		}
	})
}

func (k *edgeKernel) pairPlaces(p *pattern) []int32 {
	k.placeOnce.Do(func() {
		k.places = make([]int32, 0, k.pairs())
		for nodes := range k.edges {
			for a, u := range nodes {
				place := p.diagonal[u]
				for _, v := range nodes[a+1:] {
					offset, _ := slices.BinarySearch(p.cols[place:p.rowStart[u+1]], v)
					place += int32(offset)
					k.places = append(k.places, place)
				}
			}
		}
	})
	return k.places
}

func (k *edgeKernel) terms(limit int) *Terms {
	count := float64(countPositive(k.degrees))
	for _, g := range k.groups {
		count += float64(len(g.index)) * multisets(g.width, k.order-g.width)
	}
	if count > float64(limit) {
		return nil
	}
	e := &Entries{Order: k.order, Dim: k.dim, Index: []int32{}}
	for nodes, weight := range k.edges {
		k.appendTerms(e, nodes, weight)
	}
	for v, degree := range k.degrees {
		e.Index, e.Value = append(e.Index, slices.Repeat([]int32{int32(v)}, k.order)...), append(e.Value, degree)
	}
	return compileSparse(e, 1).terms(limit)
}

// appendTerms writes out one edge. In each node's row the other nodes are all
// factors, and any of the edge's nodes make up the rest of the degree.
func (k *edgeKernel) appendTerms(e *Entries, nodes []int32, weight float64) {
	base := k.groupOf(len(nodes)).shape.Norm().Times(weight)
	for extra, more := make([]int32, k.order-len(nodes)), true; more; more = nextMultiset(extra, len(nodes)) {
		for row, v := range nodes {
			e.Index = append(append(append(e.Index, v), nodes[:row]...), nodes[row+1:]...)
			value, times := base, 0
			for p, member := range extra {
				e.Index = append(e.Index, nodes[member])
				if p == 0 || member != extra[p-1] {
					times = 1
					if int(member) == row {
						times = 0
					}
				}
				times++
				value = value.Times(1 / float64(times))
			}
			e.Value = append(e.Value, value.Float64())
		}
	}
}
