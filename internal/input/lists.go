package input

import (
	"bytes"
	"slices"

	"github.com/go-json-experiment/json/jsontext"

	"eigentrace/internal/input/fault"
	"eigentrace/internal/input/table"
)

// A listReader reads plain JSON: a list of edges, an object with an edge for each
// key, or a list on each line. An edge is a list of its nodes.
type listReader struct {
	*jsonReader
	*hypergraphBuilder
	// items holds the names of the edge being read, one after the other.
	items []byte
	ends  []int
	// keys holds the names of an object's edges.
	keys map[string]bool
	// endsInNumber counts the edges in which one number follows strings.
	endsInNumber int
}

func (r *reading) readLists(j *jsonReader) *Error {
	r.data.Format = formatJSON
	if r.options.ofText().NamesWeightColumn() {
		return fault.New("lists have no columns").Advise("give --weights first or --weights last")
	}
	l := &listReader{jsonReader: j, hypergraphBuilder: r.newHypergraph(0, 0)}
	var err *Error
	switch {
	case j.decoder.PeekKind() == '{':
		err = l.readObject()
	case nestedLists().Match(j.text):
		err = j.eachItem(l.readEdge)
	default:
		for err = l.readEdge(); err == nil && j.decoder.PeekKind() == '['; {
			err = l.readEdge()
		}
	}
	if err == nil {
		err = j.expectEnd()
	}
	switch edges := len(l.start) - 1; {
	case err != nil:
		return err
	case len(l.members) == 0:
		return notAHypergraph()
	case l.endsInNumber == edges && r.options.Weights == "":
		return fault.New("each list ends in a number after names").Advise("if it is a weight, give --weights last, and if it is a node, --weights none")
	case len(l.names) == 0 && slices.Max(l.members) <= 1 && len(l.members) > 2*edges:
		return notAList("lists of 0 and 1 are the rows of a matrix")
	}
	if len(l.keys) > 0 && !slices.ContainsFunc(l.labels(l.members[:min(len(l.members), table.HeadRows)]), func(node string) bool { return !l.keys[node] }) {
		r.notice("each key was read as an edge, though the nodes have the keys' names; for a graph's lists of neighbours, save its edges instead")
	}
	even := len(l.members) == (len(l.start)-1)*int(l.start[1])
	if err := l.finish(); err != nil {
		return err
	}
	if even && len(l.names) == 0 && r.options.Format == "" && 2*l.repeating > len(l.start)-1 {
		return fault.New("most lists repeat a number, as the rows of a matrix would").Advise("save a matrix with numpy.save; if they are edges, give --format json")
	}
	return nil
}

var (
	nestedLists = table.Pattern(`^\s*\[\s*[\[\]{]`)
	edgesKey    = table.Pattern(`"(hyper)?edges"\s*:\s*(\[\s*\[|\{)`)
)

func notAHypergraph() *Error {
	return fault.New("this JSON is not a hypergraph").Advise(`save a list of lists of nodes, an object with a list for each edge, or HIF with its "incidences"`)
}

func notAList(cause string) *Error {
	return fault.New("%s, not edges", cause).Advise("save an array with numpy.save, and a table of records as CSV")
}

func (l *listReader) readObject() *Error {
	if bytes.Contains(l.text, []byte(`"source"`)) && bytes.Contains(l.text, []byte(`"target"`)) && !edgesKey().Match(l.text) {
		return fault.New("this is a graph in node-link JSON, which cannot be read").Advise("export its edges with networkx.write_edgelist, or as CSV with the header source,target,weight")
	}
	if !edgesKey().Match(l.text) {
		return l.readNamedEdges()
	}
	return l.eachField(func(key []byte) *Error {
		switch kind := l.decoder.PeekKind(); {
		case string(key) == "nodes" && kind == '[':
			return l.eachItem(l.declareNode)
		case string(key) != "edges" && string(key) != "hyperedges":
			l.reading.notice("the field %s was ignored", fault.Quote(key))
			return l.skip()
		case kind == '{':
			return l.readNamedEdges()
		}
		return l.eachItem(l.readEdge)
	})
}

func (l *listReader) declareNode() *Error {
	name, _, err := l.id()
	if err != nil {
		return err
	}
	node, err := l.key(name)
	l.declared = append(l.declared, node)
	return err
}

func (l *listReader) readNamedEdges() *Error {
	l.keys = map[string]bool{}
	return l.eachField(func(key []byte) *Error {
		if l.decoder.PeekKind() != '[' {
			return l.here(notAHypergraph())
		}
		l.keys[string(key)] = true
		l.nameEdge(key)
		return l.readEdge()
	})
}

func (l *listReader) readEdge() *Error {
	if l.decoder.PeekKind() == '{' {
		return l.here(notAList("the list holds records"))
	}
	l.items, l.ends = l.items[:0], append(l.ends[:0], 0)
	var kinds []jsontext.Kind
	err := l.eachItem(func() *Error {
		kind, text, err := l.scalar()
		switch {
		case err != nil:
			return err
		case kind != '"' && kind != '0':
			return l.here(notAList("these lists hold other things than names"))
		}
		kinds, l.items = append(kinds, kind), append(l.items, text...)
		l.ends = append(l.ends, len(l.items))
		return nil
	})
	if err != nil {
		return err
	}
	if n := len(kinds); n > 2 && slices.Index(kinds, '0') == n-1 {
		l.endsInNumber++
	}
	weight, weightAt := 1.0, (&edgeColumns{weights: l.reading.options.Weights}).weightAt(len(kinds))
	for k, kind := range kinds {
		item := l.items[l.ends[k]:l.ends[k+1]]
		if k == weightAt {
			weight, err = l.weightOf(item)
		} else {
			err = l.addItem(kind, item)
		}
		if err != nil {
			return err
		}
	}
	return l.endEdge(weight)
}

func (l *listReader) addItem(kind jsontext.Kind, item []byte) *Error {
	if kind == '0' && !table.IsInteger(item) {
		digits, whole := table.WholeNumber(string(item))
		if !whole {
			return l.here(fault.New("%s is no name of a node", fault.Quote(item)).
				Advise("if each list ends in a weight, give --weights last; save an array with numpy.save"))
		}
		item = []byte(digits)
	}
	if err := l.addMember(item); err != nil {
		return l.here(err)
	}
	return nil
}
