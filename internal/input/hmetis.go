package input

import "slices"

// An hMETIS file starts with its numbers of edges and nodes, and a code whose
// digits say whether nodes and edges have weights. Node weights follow the edges.
type hmetisHeader struct {
	edges, nodes             int
	edgeWeights, nodeWeights bool
}

func readHMETISHeader(t *table) (hmetisHeader, *Error) {
	first := t.head[0]
	if len(first.fields) < 2 || len(first.fields) > 3 {
		return hmetisHeader{}, fault("%s is not an hMETIS header: edges, nodes and an optional code", quote(first.text)).onLine(first.line)
	}
	numbers, err := t.wholeRow("the count", len(first.fields), maxEntries)
	if err != nil {
		return hmetisHeader{}, err
	}
	code := append(numbers, 0)[2]
	if !slices.Contains([]int{0, 1, 10, 11}, code) {
		return hmetisHeader{}, fault("the hMETIS code is %d, not 0, 1, 10 or 11", code).
			onLine(t.line).cure("for an edge list with no header, give --format edges")
	}
	if numbers[1] > maxDim {
		return hmetisHeader{}, pastLimit("the number of nodes", maxDim).onLine(t.line)
	}
	return hmetisHeader{edges: numbers[0], nodes: numbers[1], edgeWeights: code%10 == 1, nodeWeights: code >= 10}, nil
}

func (r *reading) readHMETIS(t *table) *Error {
	titles, err := r.numericPreamble(t)
	if err != nil {
		return err
	}
	t.skipTitles(r, titles)
	h, err := readHMETISHeader(t)
	if err != nil {
		return err
	}
	wanted := h.edges
	if h.nodeWeights {
		wanted += h.nodes
		r.notice(nodeWeightsIgnored)
	}
	b, rows := r.newHypergraph(0, 0), 0
	err = t.eachRow(func(fields [][]byte) *Error {
		switch rows++; {
		case rows <= h.edges:
			return h.readEdge(t, b, fields)
		case rows > wanted || len(fields) > 1:
			return fault("the header promises %s, but more follow", counted(h.edges, "edge"))
		}
		return nil
	})
	if err != nil {
		return err
	}
	if rows < wanted {
		return fault("the header promises %s below it, but there are %d", counted(wanted, "line"), rows).
			cure("the file is truncated or was edited")
	}
	b.declared = make([]nodeKey, h.nodes)
	for k := range b.declared {
		b.declared[k] = nodeKey(k + 1)
	}
	return b.finish()
}

func (h hmetisHeader) readEdge(t *table, b *hypergraphBuilder, fields [][]byte) (err *Error) {
	weight := 1.0
	if h.edgeWeights {
		if weight, err = t.value(fields[0]); err != nil {
			return err.at("weight")
		}
		fields = fields[1:]
	}
	for _, field := range fields {
		node, err := t.whole(field, "the node", maxDim)
		if err != nil {
			return err
		}
		if node < 1 || node > h.nodes {
			return fault("the node %d is outside the header's range, 1 to %d", node, h.nodes)
		}
		b.members = append(roomFor(b.members, 1), nodeKey(node))
	}
	return b.endEdge(weight)
}
