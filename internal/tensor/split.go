package tensor

import "slices"

// Restrict returns the principal subtensor on the given indices; see Split.
func (d *Definition) Restrict(nodes []int32) *Definition { return d.Split([][]int32{nodes})[0] }

// Split returns the principal subtensor on each of some disjoint, nonempty sets
// of indices, in one pass over d. Index k of part p is parts[p][k]. Each keeps
// d's order, Signless and Perturb, has no Walk, and may be all zero.
func (d *Definition) Split(parts [][]int32) []*Definition {
	s := splitter{partOf: slices.Repeat([]int32{noPart}, d.Dim()), renamed: make([]int32, d.Dim())}
	out, order := make([]*Definition, len(parts)), d.Order()
	for p, nodes := range parts {
		for k, v := range nodes {
			s.partOf[v], s.renamed[v] = int32(p), int32(k)
		}
		out[p] = &Definition{Signless: d.Signless, Perturb: d.Perturb}
		if d.Hypergraph != nil {
			out[p].Hypergraph = &Hypergraph{Nodes: len(nodes), Start: []int32{0}, MinOrder: order}
		} else {
			out[p].Entries = &Entries{Order: order, Dim: len(nodes)}
		}
	}
	if d.Hypergraph != nil {
		s.shareEdges(d, out)
		return out
	}
	for index, v := range d.Entries.All() {
		if p := s.commonPart(index); p != noPart && v > 0 {
			e := out[p].Entries
			e.Index, e.Value = s.appendRenamed(e.Index, index), append(e.Value, v)
		}
	}
	return out
}

const noPart = -1

type splitter struct{ partOf, renamed []int32 }

func (s splitter) commonPart(nodes []int32) int32 {
	p := s.partOf[nodes[0]]
	for _, v := range nodes[1:] {
		if s.partOf[v] != p {
			return noPart
		}
	}
	return p
}

func (s splitter) appendRenamed(to, nodes []int32) []int32 {
	for _, v := range nodes {
		to = append(to, s.renamed[v])
	}
	return to
}

func (s splitter) shareEdges(d *Definition, out []*Definition) {
	add := func(p int32, nodes []int32, weight float64) {
		h := out[p].Hypergraph
		h.Members = s.appendRenamed(h.Members, nodes)
		sortShort(h.Members[len(h.Members)-len(nodes):])
		h.Start, h.Weight = append(h.Start, int32(len(h.Members))), append(h.Weight, weight)
	}
	for e := range d.Hypergraph.Edges() {
		nodes, weight := d.Hypergraph.Edge(e)
		if p := s.commonPart(nodes); p != noPart {
			add(p, nodes, weight)
			continue
		}
		// A cut edge still counts in its nodes' degrees. An edge of one node puts
		// its weight on the signless diagonal twice, so half of it does that.
		for k, v := range nodes {
			if d.Signless && s.partOf[v] != noPart {
				add(s.partOf[v], nodes[k:k+1], weight/2)
			}
		}
	}
}
