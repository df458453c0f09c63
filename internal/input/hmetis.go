package input

import (
	"slices"

	"eigentrace/internal/input/fault"
	"eigentrace/internal/input/table"
)

// An hMETIS file starts with its numbers of edges and nodes, and a code whose
// digits say whether nodes and edges have weights. Node weights follow the edges.
type hmetisHeader struct {
	edges, nodes             int
	edgeWeights, nodeWeights bool
}

func readHMETISHeader(t *table.Table) (hmetisHeader, *Error) {
	first := t.Head[0]
	if len(first.Fields) < 2 || len(first.Fields) > 3 {
		return hmetisHeader{}, fault.New("%s is not an hMETIS header: edges, nodes and an optional code", fault.Quote(first.Text)).OnLine(first.Line)
	}
	numbers, err := t.WholeRow("the count", len(first.Fields), maxEntries)
	if err != nil {
		return hmetisHeader{}, err
	}
	code := append(numbers, 0)[2]
	if !slices.Contains([]int{0, 1, 10, 11}, code) {
		return hmetisHeader{}, fault.New("the hMETIS code is %d, not 0, 1, 10 or 11", code).
			OnLine(t.Line).Advise("for an edge list with no header, give --format edges")
	}
	if numbers[1] > maxDim {
		return hmetisHeader{}, fault.PastLimit("the number of nodes", maxDim).OnLine(t.Line)
	}
	return hmetisHeader{edges: numbers[0], nodes: numbers[1], edgeWeights: code%10 == 1, nodeWeights: code >= 10}, nil
}

func (r *reading) readHMETIS(t *table.Table) *Error {
	titles, err := t.NumericPreamble()
	if err != nil {
		return err
	}
	t.SkipTitles(titles)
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
	err = t.EachRow(func(fields [][]byte) *Error {
		switch rows++; {
		case rows <= h.edges:
			return h.readEdge(t, b, fields)
		case rows > wanted || len(fields) > 1:
			return fault.New("the header promises %s, but more follow", fault.Counted(h.edges, "edge"))
		}
		return nil
	})
	if err != nil {
		return err
	}
	if rows < wanted {
		return fault.New("the header promises %s below it, but there are %d", fault.Counted(wanted, "line"), rows).
			Advise("the file is truncated or was edited")
	}
	b.declareNumbered(h.nodes)
	return b.finish()
}

func (h hmetisHeader) readEdge(t *table.Table, b *hypergraphBuilder, fields [][]byte) (err *Error) {
	weight := 1.0
	if h.edgeWeights {
		if weight, err = t.Value(fields[0]); err != nil {
			return err.At("weight")
		}
		fields = fields[1:]
	}
	for _, field := range fields {
		node, err := t.Whole(field, "the node", maxDim)
		if err != nil {
			return err
		}
		if node < 1 || node > h.nodes {
			return fault.New("the node %d is outside the header's range, 1 to %d", node, h.nodes)
		}
		b.members = append(table.RoomFor(b.members, 1), nodeKey(node))
	}
	return b.endEdge(weight)
}
