package input

import (
	"bytes"
	"io"
	"math"

	"eigentrace/internal/input/fault"
	"eigentrace/internal/input/table"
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

	hasWeightAttribute                     bool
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
	if !bytes.Contains(j.text, []byte(`"incidences"`)) && !bytes.Contains(j.text, []byte(`"edge-dict"`)) {
		return r.readLists(j)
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
	if err := r.checkAttributeMet(n.hasWeightAttribute); err != nil {
		return err
	}
	for edge, weight := range n.edgeWeights {
		if weight == noWeight {
			n.edgeWeights[edge] = 1
		}
	}
	n.edgeCount, n.weights = len(n.edgeWeights), n.edgeWeights
	return n.finish()
}

func directed() *Error {
	return fault.New("the hypergraph is directed, and only undirected ones have a tensor here").
		Advise("save it as undirected, or write the tensor that you mean as .tns")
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
		return n.here(fault.New("the network-type %s is not undirected, directed or asc", fault.Quote(kind)))
	}
	n.undirected = true
	return nil
}

func (n *incidenceReader) ignore(key []byte) *Error {
	if n.ignored == "" {
		n.ignored = fault.Quote(key)
	}
	return n.skip()
}

// ignoreWeight skips the weight of a node or an incidence, and says so unless it is 1.
func (n *incidenceReader) ignoreWeight(notice string) *Error {
	_, text, err := n.scalar()
	if v, _ := table.ParseNumber(text); v != 1 {
		n.reading.notice("%s", notice)
	}
	return err
}

const (
	nodeWeightsIgnored      = "the nodes' weights were ignored; only the edges' weights count"
	incidenceWeightsIgnored = "the incidences' weights were ignored; only the edges' weights count"
)

// readEdgeAttributes returns the weight among an edge's attributes, or noWeight.
// Attributes are free-form, so one that is no number is passed over.
func (n *incidenceReader) readEdgeAttributes() (weight float64, err *Error) {
	weight = noWeight
	err = n.readAttributes(n.reading.weightAttribute(), func() *Error {
		_, text, err := n.scalar()
		if err != nil {
			return err
		}
		if v, ok := table.ParseNumber(text); !ok || math.IsNaN(v) || bytes.IndexByte(text, ',') >= 0 {
			n.reading.notice("some edges have a weight among their attributes that is not a number, and count as 1")
			return nil
		}
		n.hasWeightAttribute = true
		if weight, err = n.weightOf(text); err != nil {
			return err.Advise("give --weights none to leave the weights out")
		}
		return nil
	})
	return weight, err
}

// readAttributes calls readWeight if an object of attributes has one of that name.
func (n *incidenceReader) readAttributes(name string, readWeight func() *Error) *Error {
	if n.decoder.PeekKind() != '{' {
		return n.skip()
	}
	return n.eachField(func(key []byte) *Error {
		if name != "" && bytes.EqualFold(key, []byte(name)) {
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
	n.hasQuotedIntegerNodes = n.hasQuotedIntegerNodes || isString && table.IsInteger(name)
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
	n.nameEdge(name)
	n.edgeKey[0] = other
	if _, twin := n.edgeNumbers[string(n.edgeKey)]; twin {
		n.reading.notice("some edge ids occur both as a string and as an integer, and were read as different edges")
	}
	return edge, checkEntryCount(int64(edge)+1, 0)
}

func (n *incidenceReader) addIncidence(edge int32, node nodeKey) *Error {
	n.edgeOf, n.members = append(table.RoomFor(n.edgeOf, 1), edge), append(table.RoomFor(n.members, 1), node)
	return checkEntryCount(0, int64(len(n.members)))
}
