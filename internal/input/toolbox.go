package input

import (
	"slices"
	"strings"

	"eigentrace/internal/input/fault"
	"eigentrace/internal/input/table"
)

// The text format of the Tensor Toolbox and pyttb: a word for the kind, the
// order, the sizes, and the data. A sparse tensor has its count before them.

var toolboxKinds = []string{"tensor", "sptensor", "matrix"}

func (r *reading) readToolbox(t *table.Table) *Error {
	t.SkipTitles(max(0, table.ToolboxStart(t.Head)))
	kind := strings.ToLower(t.Head[0].Fields[0])
	if !slices.Contains(toolboxKinds, kind) {
		return fault.New("%s is not a Tensor Toolbox kind that can be read: those are tensor, sptensor and matrix", fault.Quote(kind)).
			OnLine(t.Head[0].Line).Advise("export full(X) in place of a factored tensor")
	}
	t.Skip(1)
	if r.data.Format != formatPyttb {
		r.data.Format = formatToolbox
	}
	order, err := t.WholeRow("the order", 1, maxOrder)
	if err != nil {
		return err
	}
	sizes, err := t.WholeRow("the size", order[0], maxEntries)
	if err != nil {
		return err
	}
	if kind == "sptensor" {
		return r.readToolboxSparse(t, sizes)
	}
	return r.readToolboxDense(t, sizes, kind == "matrix")
}

func (r *reading) readToolboxSparse(t *table.Table, sizes shape) *Error {
	if len(sizes) < 2 {
		return fault.New("a tensor has two or more indices").OnLine(t.Line)
	}
	if _, err := sizes.dimension(r.options.Dim); err != nil {
		return err.OnLine(t.Line)
	}
	count, err := t.WholeRow("the count of entries", 1, maxEntries)
	if err != nil {
		return err
	}
	return r.readStatedEntries(t, sizes, count[0], t.Line)
}

func (r *reading) readToolboxDense(t *table.Table, sizes shape, isMatrix bool) *Error {
	l, err := r.layoutOf(sizes, true)
	if err != nil {
		return err.OnLine(t.Line)
	}
	// The Toolbox lists a matrix down its columns and pyttb along its rows, one
	// value a line. Lines as long as a row are rows, in both.
	rowALine := len(t.Head) > 0 && len(sizes) == 2 && len(t.Head[0].Fields) == sizes[1]
	a := &array{shape: sizes, columnMajor: !isMatrix || !rowALine && r.options.Format != formatPyttb}
	cells := sizes.cells()
	err = t.EachRow(func(fields [][]byte) (err *Error) {
		if len(a.values)+len(fields) > cells {
			return fault.New("there are more values than the sizes %v hold", sizes)
		}
		a.values, err = t.AppendValues(a.values, fields)
		return err
	})
	if err != nil {
		return err
	}
	if len(a.values) < cells {
		return fault.New("the sizes %v need %d values, but %d follow", sizes, cells, len(a.values)).
			Advise("the file is truncated or was edited")
	}
	if isMatrix && a.columnMajor && r.options.Format != formatToolbox {
		r.notice("the matrix was read down its columns, as MATLAB's export_data writes it; pyttb writes along the rows: for that, give --format pyttb")
	}
	return r.setArray(a, l)
}
