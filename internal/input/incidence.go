package input

import (
	"slices"

	"eigentrace/internal/input/fault"
	"eigentrace/internal/input/table"
)

// An incidence matrix has a row for each node and a column for each edge. Any
// cell that is not zero puts the node into the edge.

func (r *reading) readIncidenceTable(t *table.Table) *Error {
	margins := t.TakeMargins(table.IsIncidenceCell)
	if margins.Names > 1 {
		return fault.New("%d columns hold names, and an incidence matrix has one at most", margins.Names).
			OnLine(t.Head[0].Line).Advise("give --columns 1,%d-", margins.Names+1)
	}
	width := max(len(margins.Header), table.Widest(t.Head))
	// A row is cut short by empty cells only where a mark separates them.
	mustBeEven := t.Separator() == ' '
	b := r.newHypergraph(0, 0)
	err := t.EachRow(func(fields [][]byte) (err *Error) {
		if len(fields) > width && margins.Header != nil || mustBeEven && len(fields) != width {
			return fault.New("%s, where the matrix has %d columns", fault.Counted(len(fields), "field"), width)
		}
		width = max(width, len(fields))
		node := nodeKey(len(b.declared) + 1)
		if margins.Names > 0 {
			if len(fields[0]) == 0 {
				return fault.New("the row has no name")
			}
			if node, err = b.key(fields[0]); err != nil {
				return err
			}
		}
		b.declared = append(table.RoomFor(b.declared, 1), node)
		for edge, cell := range fields[margins.Names:] {
			member, err := r.incidenceCell(t, cell)
			if err != nil {
				return err
			}
			if member {
				b.members, b.edgeOf = append(table.RoomFor(b.members, 1), node), append(table.RoomFor(b.edgeOf, 1), int32(edge))
			}
		}
		return checkEntryCount(int64(len(b.declared)), int64(len(b.members)))
	})
	if err != nil {
		return err
	}
	if len(slices.Compact(slices.Sorted(slices.Values(b.declared)))) < len(b.declared) {
		r.notice("some rows have the same name, and were read as one node")
	}
	for _, name := range margins.ColumnNames() {
		b.nameEdge([]byte(name))
	}
	b.edgeCount = width - margins.Names
	return b.finish()
}

func (r *reading) incidenceCell(t *table.Table, cell []byte) (member bool, err *Error) {
	if len(cell) == 1 && (cell[0] == '0' || cell[0] == '1') {
		return cell[0] == '1', nil
	}
	if member, ok := table.Tick(cell); ok {
		return member, nil
	}
	v, err := t.Value(cell)
	if v != 0 && v != 1 {
		r.notice(cellValuesIgnored)
	}
	return v != 0, err
}

const cellValuesIgnored = "some cells are neither 0 nor 1; each counts as 1, since only edges have weights"

// readIncidenceArray reads a matrix of a binary or Matrix Market file.
func (r *reading) readIncidenceArray(v variable) *Error {
	r.data.Format = formatIncidence
	switch {
	case r.options.Columns != nil:
		return fault.New("--columns is for a table in text").Advise("leave it out")
	case len(v.shape) != 2:
		return fault.New("an incidence matrix has two indices, and the sizes are %v", v.shape)
	case slices.Max(v.shape) > maxDim:
		return fault.PastLimit("the size "+v.shape.String(), maxDim)
	case !v.sparse && v.shape.cells() > maxEntries:
		return fault.PastLimit("the number of entries of "+v.shape.String(), maxEntries)
	}
	a, err := v.values()
	if err != nil {
		return err
	}
	b := r.newHypergraph(0, 0)
	b.declareNumbered(a.shape[0])
	var index [2]int32
	weighted := false
	for k, value := range a.values {
		if value != 0 {
			a.shape.subscripts(a.cell(k), a.columnMajor, index[:])
			b.members, b.edgeOf = append(table.RoomFor(b.members, 1), index[0]+1), append(table.RoomFor(b.edgeOf, 1), index[1])
			weighted = weighted || value != 1
		}
	}
	if weighted {
		r.notice(cellValuesIgnored)
	}
	b.edgeCount = a.shape[1]
	return b.finish()
}
