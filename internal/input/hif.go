package input

import "eigentrace/internal/input/fault"

// The Hypergraph Interchange Format has three lists of records: "incidences",
// and optionally "nodes" and "edges".

func (n *incidenceReader) readHIFNode() *Error {
	ignoreWeight := func() *Error { return n.ignoreWeight(nodeWeightsIgnored) }
	before := len(n.declared)
	err := n.eachField(func(key []byte) *Error {
		switch string(key) {
		case "node":
			node, err := n.readNode()
			n.declared = append(n.declared, node)
			return err
		case "weight":
			return ignoreWeight()
		case "attrs":
			return n.readAttributes("weight", ignoreWeight)
		}
		return n.ignore(key)
	})
	if err == nil && len(n.declared) == before {
		return n.here(fault.New(`the record has no "node"`))
	}
	return err
}

func (n *incidenceReader) readHIFEdgeID() (int32, *Error) {
	name, isString, err := n.id()
	if err != nil {
		return 0, err
	}
	return n.edgeNamed(name, isString)
}

func (n *incidenceReader) readHIFEdge() *Error {
	edge, weight, attribute := int32(-1), float64(noWeight), float64(noWeight)
	err := n.eachField(func(key []byte) (err *Error) {
		switch string(key) {
		case "edge":
			edge, err = n.readHIFEdgeID()
		case "weight":
			if n.reading.weightAttribute() != "weight" {
				return n.skip()
			}
			n.hasWeightAttribute = true
			weight, err = n.weight()
		case "attrs":
			attribute, err = n.readEdgeAttributes()
		default:
			err = n.ignore(key)
		}
		return err
	})
	switch {
	case err != nil:
		return err
	case edge < 0:
		return n.here(fault.New(`the record has no "edge"`))
	case weight == noWeight: // XGI keeps weights among the attributes.
		weight = attribute
	case attribute != noWeight && attribute != weight:
		n.reading.notice(`some edges have a "weight" and another among their "attrs"; the latter was ignored`)
	}
	if weight == noWeight {
		return nil
	}
	if earlier := n.edgeWeights[edge]; earlier != noWeight && earlier != weight {
		return n.here(fault.New("the edge is listed twice, with the weights %g and %g", earlier, weight))
	}
	n.edgeWeights[edge] = weight
	return nil
}

func (n *incidenceReader) readHIFIncidence() *Error {
	ignoreWeight := func() *Error { return n.ignoreWeight(incidenceWeightsIgnored) }
	edge, node, hasNode := int32(-1), nodeKey(0), false
	err := n.eachField(func(key []byte) (err *Error) {
		switch string(key) {
		case "edge":
			edge, err = n.readHIFEdgeID()
		case "node":
			node, err = n.readNode()
			hasNode = true
		case "weight":
			err = ignoreWeight()
		case "attrs":
			err = n.readAttributes("weight", ignoreWeight)
		case "direction":
			n.hasDirections, err = true, n.skip()
		default:
			err = n.ignore(key)
		}
		return err
	})
	if err != nil {
		return err
	}
	if edge < 0 || !hasNode {
		return n.here(fault.New(`an incidence needs both "edge" and "node"`))
	}
	return n.addIncidence(edge, node)
}
