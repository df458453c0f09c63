package input

import (
	"eigentrace/internal/input/fault"
	"eigentrace/internal/input/table"
)

// nameRows reads rows that each list names, and perhaps a weight.
type nameRows struct {
	*table.Table
	columns edgeColumns
	// weight is that of the row being read.
	weight float64
}

// readNames sets the row's weight, and then calls add for each name.
func (n *nameRows) readNames(fields [][]byte, add func(name []byte) *Error) (err *Error) {
	n.weight = 1
	if column := n.columns.weightAt(len(fields)); column >= 0 {
		if n.weight, err = n.readWeight(fields, column); err != nil {
			return err
		}
	}
	for column, field := range fields {
		if string(field) != n.columns.padding && n.columns.holdsNode(column, len(fields)) {
			if err := n.EachName(field, add); err != nil {
				return err
			}
		}
	}
	return nil
}

func (n *nameRows) readWeight(fields [][]byte, column int) (float64, *Error) {
	if column >= len(fields) {
		return 0, fault.New("the row has no weight in column %d", column+1)
	}
	if header := n.columns.header; header != nil && column == len(header)-1 && len(fields) > len(header) {
		return 0, fault.New("%s, where the header has %d", fault.Counted(len(fields), "field"), len(header)).
			Advise("if the weight ends each row, give --weights last")
	}
	weight, err := n.Value(fields[column])
	if err != nil {
		return 0, err.At("weight")
	}
	return weight, nil
}

// An edgeReader reads an edge list: a row an edge, a field a node.
type edgeReader struct {
	nameRows
	*hypergraphBuilder
}

func (r *reading) readEdges(t *table.Table) *Error {
	r.data.Format = formatEdges
	columns, err := r.findEdgeColumns(t)
	if err != nil {
		return err
	}
	if err := r.checkEdgeRows(t, columns); err != nil {
		return err
	}
	edges, members, err := t.ExpectedSize()
	if err != nil {
		return err
	}
	first, even := t.Head[0], table.AreEven(t.Head)
	e := &edgeReader{nameRows: nameRows{Table: t, columns: columns}, hypergraphBuilder: r.newHypergraph(edges, members)}
	e.vet = e.vetName
	if err := t.EachLine(e.readLine); err != nil {
		return err
	}
	if err := e.checkWholeList(first); err != nil {
		return err
	}
	if err := e.respellFloats(e.members); err != nil {
		return err
	}
	if err := e.finish(); err != nil {
		return err
	}
	return e.doubtUndirected(even)
}

func (e *edgeReader) readLine(text []byte) *Error {
	if e.columns.areAllNodes() && e.IsVerbatim() {
		e.members = table.RoomFor(e.members, len(text)/2+1)
		if members, rest := table.AppendIntegers(e.members, text, e.Separator(), len(text)); len(rest) == 0 {
			e.members = members
			return e.endEdge(1)
		}
	}
	fields, err := e.Split(text)
	if err != nil || len(fields) == 0 {
		return err
	}
	before := len(e.members)
	if err := e.readNames(fields, e.addMember); err != nil {
		return err
	}
	if len(e.members) == before && e.IsVerbatim() {
		return fault.New("the edge has no node")
	}
	return e.endEdge(e.weight)
}
