package input

import (
	"bytes"
	"io"
	"slices"
)

// An incidenceReader reads the two JSON formats, HIF and XGI's. Both give
// nodes and edges ids, and may list the parts of a hypergraph in any order.
type incidenceReader struct {
	*jsonReader
	*hypergraphBuilder
	// edgeNumbers is keyed by a letter for the id's type and then the id: in
	// HIF, 1 and "1" are different edges.
	edgeNumbers map[string]int32
	edgeKey     []byte
	// edgeWeights holds noWeight where the file gives none.
	edgeWeights []float64
	// Incidence k puts the node members[k] into the edge edgeOf[k].
	edgeOf []int32

	undirected, hasDirections              bool
	hasIntegerNodes, hasQuotedIntegerNodes bool
	// ignored names the first field that the format does not have.
	ignored string
}

const noWeight = -1

func (r *reading) readJSON(text io.Reader) *Error {
	j, err := r.openJSON(text)
	if err != nil {
		return err
	}
	n := &incidenceReader{jsonReader: j, hypergraphBuilder: r.newHypergraph(0, 0), edgeNumbers: map[string]int32{}}
	r.data.Format = ""
	if j.decoder.PeekKind() == '[' {
		return notAHypergraph()
	}
	if err := j.eachField(n.readTopField); err != nil {
		return err
	}
	if err := j.expectEnd(); err != nil {
		return err
	}
	switch {
	case r.data.Format == "":
		return notAHypergraph()
	case n.hasDirections && !n.undirected:
		return directed()
	case n.hasDirections:
		r.notice("the incidences' directions were ignored, since the network-type is undirected")
	}
	if n.hasIntegerNodes && n.hasQuotedIntegerNodes {
		r.notice(`node ids occur both as integers and as strings; 1 and "1" were read as one node`)
	}
	if n.ignored != "" {
		r.notice("the field %s is not part of the format, and was ignored", n.ignored)
	}
	n.groupByEdge()
	return n.finish()
}

func notAHypergraph() *Error {
	return fault(`this JSON is not a hypergraph: it has neither HIF's "incidences" nor XGI's "edge-dict"`)
}

func directed() *Error {
	return fault("the hypergraph is directed, and only undirected ones have a tensor here").
		cure("save it as undirected, or write the tensor that you mean as .tns")
}

func (n *incidenceReader) readTopField(key []byte) *Error {
	switch string(key) {
	case "network-type", "type":
		return n.readNetworkType()
	case "metadata", "hypergraph-data":
		return n.skip()
	case "nodes":
		return n.eachItem(n.readHIFNode)
	case "edges":
		return n.eachItem(n.readHIFEdge)
	case "incidences":
		n.reading.data.Format = formatHIF
		return n.eachItem(n.readHIFIncidence)
	case "node-data":
		return n.eachField(n.readXGINode)
	case "edge-data":
		return n.eachField(n.readXGIEdgeData)
	case "edge-dict":
		n.reading.data.Format = formatXGI
		return n.eachField(n.readXGIEdge)
	}
	return n.ignore(key)
}

func (n *incidenceReader) readNetworkType() *Error {
	_, kind, err := n.scalar()
	if err != nil {
		return err
	}
	switch string(bytes.ToLower(kind)) {
	case "directed", "dihypergraph":
		return n.here(directed())
	case "asc":
		n.reading.notice("the simplicial complex was read as the edges that it lists; their faces were not added")
	case "undirected", "hypergraph":
	default:
		return n.here(fault("the network-type %s is not undirected, directed or asc", quote(kind)))
	}
	n.undirected = true
	return nil
}

func (n *incidenceReader) ignore(key []byte) *Error {
	if n.ignored == "" {
		n.ignored = quote(key)
	}
	return n.skip()
}

// ignoreWeight skips the weight of a node or an incidence, and says so unless it is 1.
func (n *incidenceReader) ignoreWeight(notice string) *Error {
	_, text, err := n.scalar()
	if v, _ := parseNumber(text); v != 1 {
		n.reading.notice("%s", notice)
	}
	return err
}

const (
	nodeWeightsIgnored      = "the nodes' weights were ignored; only the edges' weights count"
	incidenceWeightsIgnored = "the incidences' weights were ignored; only the edges' weights count"
)

// readAttributes calls readWeight if an object of attributes has a weight.
func (n *incidenceReader) readAttributes(readWeight func() *Error) *Error {
	if n.decoder.PeekKind() != '{' {
		return n.skip()
	}
	return n.eachField(func(key []byte) *Error {
		if bytes.EqualFold(key, []byte("weight")) {
			return readWeight()
		}
		return n.skip()
	})
}

func (n *incidenceReader) nodeNamed(name []byte) (nodeKey, *Error) {
	key, err := n.key(name)
	if err != nil {
		return 0, n.here(err)
	}
	return key, nil
}

func (n *incidenceReader) readNode() (nodeKey, *Error) {
	name, isString, err := n.id()
	if err != nil {
		return 0, err
	}
	n.hasIntegerNodes = n.hasIntegerNodes || !isString
	n.hasQuotedIntegerNodes = n.hasQuotedIntegerNodes || isString && isInteger(name)
	return n.nodeNamed(name)
}

func (n *incidenceReader) edgeNamed(name []byte, isString bool) (int32, *Error) {
	own, other := byte('i'), byte('s')
	if isString {
		own, other = other, own
	}
	n.edgeKey = append(append(n.edgeKey[:0], own), name...)
	if edge, known := n.edgeNumbers[string(n.edgeKey)]; known {
		return edge, nil
	}
	edge := int32(len(n.edgeWeights))
	n.edgeNumbers[string(n.edgeKey)], n.edgeWeights = edge, append(n.edgeWeights, noWeight)
	n.edgeKey[0] = other
	if _, twin := n.edgeNumbers[string(n.edgeKey)]; twin {
		n.reading.notice("some edge ids occur both as a string and as an integer, and were read as different edges")
	}
	return edge, checkEntryCount(int64(edge)+1, 0)
}

func (n *incidenceReader) addIncidence(edge int32, node nodeKey) *Error {
	n.edgeOf, n.members = append(roomFor(n.edgeOf, 1), edge), append(roomFor(n.members, 1), node)
	return checkEntryCount(0, int64(len(n.members)))
}

// groupByEdge is a counting sort of the incidences into the builder's edges.
func (n *incidenceReader) groupByEdge() {
	n.declared = append(n.declared, n.members...) // So that nodes count as met in the file's order.
	met := n.declared[len(n.declared)-len(n.members):]
	n.start = make([]int32, len(n.edgeWeights)+1)
	for _, edge := range n.edgeOf {
		n.start[edge+1]++
	}
	for edge, weight := range n.edgeWeights {
		n.start[edge+1] += n.start[edge]
		if weight == noWeight {
			n.edgeWeights[edge] = 1
		}
	}
	next := slices.Clone(n.start)
	for k, edge := range n.edgeOf {
		n.members[next[edge]] = met[k]
		next[edge]++
	}
	n.weights = n.edgeWeights
}
