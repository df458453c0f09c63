package input

import (
	"bytes"
	"slices"
	"strings"
)

// The text format of the Tensor Toolbox and pyttb: a word for the kind, the
// order, the sizes, and the data. A sparse tensor has its count before them.

var toolboxKinds = []string{"tensor", "sptensor", "matrix"}

// toolboxStart finds the row with the kind, below any titles, or returns -1.
// It is a lone word above a lone integer, so kinds that cannot be read are
// found too. The rows need not have been split.
func toolboxStart(head []row) int {
	bare := func(w row) []byte { return bytes.Trim(w.text, " \t,;\"") }
	k := slices.IndexFunc(head, func(w row) bool { return startsWithDigit(bare(w)) })
	if k < 1 || k > maxPreamble || !isInteger(bare(head[k])) || bytes.ContainsAny(bare(head[k-1]), " \t,;") {
		return -1
	}
	if k+1 < len(head) && !startsWithDigit(bare(head[k+1])) {
		return -1
	}
	return k - 1
}

func (r *reading) readToolbox(t *table) *Error {
	t.skipTitles(r, max(0, toolboxStart(t.head)))
	kind := strings.ToLower(t.head[0].fields[0])
	if !slices.Contains(toolboxKinds, kind) {
		return fault("%s is not a Tensor Toolbox kind that can be read: those are tensor, sptensor and matrix", quote(kind)).
			onLine(t.head[0].line).cure("export full(X) in place of a factored tensor")
	}
	t.skip(1)
	if r.data.Format != formatPyttb {
		r.data.Format = formatToolbox
	}
	order, err := t.wholeRow("the order", 1, maxOrder)
	if err != nil {
		return err
	}
	sizes, err := t.wholeRow("the size", order[0], maxEntries)
	if err != nil {
		return err
	}
	if kind == "sptensor" {
		return r.readToolboxSparse(t, sizes)
	}
	return r.readToolboxDense(t, sizes, kind == "matrix")
}

// wholeRow reads a row of count whole numbers.
func (t *table) wholeRow(what string, count, limit int) ([]int, *Error) {
	fields, err := t.next()
	if err != nil {
		return nil, err
	}
	if fields == nil {
		return nil, truncated()
	}
	if len(fields) != count {
		return nil, fault("%s, where %s takes %d", counted(len(fields), "number"), what, count).onLine(t.line)
	}
	numbers := make([]int, count)
	for k, field := range fields {
		if numbers[k], err = t.whole(field, what, limit); err != nil {
			return nil, err.onLine(t.line)
		}
	}
	return numbers, nil
}

func (r *reading) readToolboxSparse(t *table, sizes shape) *Error {
	if len(sizes) < 2 {
		return fault("a tensor has two or more indices").onLine(t.line)
	}
	if _, err := sizes.dimension(r.options.Dim); err != nil {
		return err.onLine(t.line)
	}
	count, err := t.wholeRow("the count of entries", 1, maxEntries)
	if err != nil {
		return err
	}
	countLine := t.line
	e := newEntryReader(t, plainColumns(len(sizes)))
	if err := e.readRows(); err != nil {
		return err
	}
	if e.rows != count[0] {
		return fault("the count of entries is %d, but %d follow", count[0], e.rows).
			onLine(countLine).cure("the file is truncated or was edited")
	}
	return r.setEntries(e, sizes)
}

func (r *reading) readToolboxDense(t *table, sizes shape, isMatrix bool) *Error {
	l, err := r.layoutOf(sizes, true)
	if err != nil {
		return err.onLine(t.line)
	}
	// The Toolbox lists a matrix down its columns and pyttb along its rows, one
	// value a line. Lines as long as a row are rows, in both.
	rowALine := len(t.head) > 0 && len(sizes) == 2 && len(t.head[0].fields) == sizes[1]
	a := &array{shape: sizes, columnMajor: !isMatrix || !rowALine && r.options.Format != formatPyttb}
	cells := sizes.cells()
	err = t.eachRow(func(fields [][]byte) (err *Error) {
		if len(a.values)+len(fields) > cells {
			return fault("there are more values than the sizes %v hold", sizes)
		}
		a.values, err = t.appendValues(a.values, fields)
		return err
	})
	if err != nil {
		return err
	}
	if len(a.values) < cells {
		return fault("the sizes %v need %d values, but %d follow", sizes, cells, len(a.values)).
			cure("the file is truncated or was edited")
	}
	if isMatrix && a.columnMajor && r.options.Format != formatToolbox {
		r.notice("the matrix was read down its columns, as MATLAB's export_data writes it; pyttb writes along the rows: for that, give --format pyttb")
	}
	return r.setArray(a, l)
}
