package input

// XGI's older JSON has three objects keyed by id: "edge-dict" with each edge's
// nodes, and "node-data" and "edge-data" with their attributes.

func (n *incidenceReader) readXGINode(name []byte) *Error {
	node, err := n.nodeNamed(name)
	if err != nil {
		return err
	}
	n.declared = append(n.declared, node)
	return n.readAttributes("weight", func() *Error { return n.ignoreWeight(nodeWeightsIgnored) })
}

func (n *incidenceReader) readXGIEdgeData(name []byte) *Error {
	edge, err := n.edgeNamed(name, true)
	if err != nil {
		return err
	}
	n.edgeWeights[edge], err = n.readEdgeAttributes()
	return err
}

func (n *incidenceReader) readXGIEdge(name []byte) *Error {
	edge, err := n.edgeNamed(name, true)
	if err != nil {
		return err
	}
	if n.decoder.PeekKind() == '{' { // A tail and a head.
		return n.here(directed())
	}
	return n.eachItem(func() *Error {
		if n.decoder.PeekKind() == '[' {
			return n.here(directed())
		}
		node, err := n.readNode()
		if err != nil {
			return err
		}
		return n.addIncidence(edge, node)
	})
}
