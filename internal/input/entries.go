package input

import (
	"bytes"
	"fmt"
	"math"
	"slices"

	"eigentrace/internal/tensor"
)

// An entryReader reads coordinate text: a row an entry, its indices and then
// its value.
type entryReader struct {
	*table
	columns entryColumns
	// entries holds the indices as written, and leaves zeros out.
	entries tensor.Entries
	// least and greatest are the extreme indices of each mode, of zeros too.
	least, greatest []int32
	rows            int
	// fractional says that some value is not written as the indices are, and
	// repeated that some row has an index twice. No edge does either.
	fractional, repeated bool
	// diagonal says that a row has one index three times or more, and no other.
	diagonal bool
}

func newEntryReader(t *table, columns entryColumns) *entryReader {
	order := len(columns.indices)
	return &entryReader{
		table: t, columns: columns, entries: tensor.Entries{Order: order},
		least: slices.Repeat([]int32{maxDim}, order), greatest: make([]int32, order),
	}
}

func (r *reading) readEntries(t *table) *Error {
	columns, err := r.findEntryColumns(t)
	if err != nil {
		return err
	}
	e := newEntryReader(t, columns)
	if err := e.readRows(); err != nil {
		return err
	}
	return r.setEntries(e, nil)
}

// readPresumedEntries reads a table of numbers whose name does not tell its
// format, and refuses it unless something shows that it is not an edge list.
func (r *reading) readPresumedEntries(t *table) *Error {
	ambiguous := fault("a table of whole numbers could be a hypergraph's edges or a tensor's entries").
		cure("give --format edges or --format tns (or --format matrix, for a dense matrix)")
	bare := slices.ContainsFunc(t.head, row.looksLikeEntry) &&
		!slices.ContainsFunc(t.head, func(w row) bool { return w.looksLikeEntry() && !allWhole(w.fields) })
	headed := slices.ContainsFunc(t.head, func(w row) bool { return namesIndices(w.fields) })
	columns, err := r.findEntryColumns(t)
	e := newEntryReader(t, columns)
	if err == nil {
		err = e.readRows()
	}
	// A pipe has no extension to tell by, so there a repeated index is enough.
	shown := columns.named || e.fractional || e.repeated && t.src.extension == ""
	switch {
	case err != nil && (shown || headed || !bare || t.lines.err != nil || err.isLimit):
		if err.Cure == "" && !headed {
			err.Cure = "it was read as a tensor's entries; for a dense matrix give --format matrix, and for a hypergraph --format edges"
		}
		return err
	case !shown:
		return ambiguous
	case columns.named:
	case !e.repeated && e.entries.Order > 2:
		r.notice("the rows were read as a tensor's entries; for weighted edges, give --weights last")
	case !e.fractional && !e.diagonal:
		r.notice("the rows were read as a tensor's entries, since some repeat an index; for a hypergraph, give --format edges")
	case e.rows == columns.width && slices.Min(e.least) == 0:
		r.notice("the square table was read as one entry a row; for a dense matrix, give --format matrix")
	}
	if err = r.setEntries(e, nil); err != nil && err.Cure != "" && !columns.named && !e.repeated {
		err.Cure += ", or --weights last if the rows are weighted edges"
	}
	return err
}

func allWhole(fields []string) bool {
	return !slices.ContainsFunc(fields, func(field string) bool {
		_, ok := wholeNumber(field)
		return !ok
	})
}

func (e *entryReader) readRows() *Error {
	rows, _, err := e.expectedSize()
	if err != nil {
		return err
	}
	e.entries.Index = make([]int32, 0, rows*e.entries.Order)
	e.entries.Value = make([]float64, 0, rows)
	plain := e.columns.isPlain()
	index := make([]int32, 0, e.entries.Order)
	return e.eachLine(func(text []byte) *Error {
		if plain {
			if index, v, ok := e.parseQuickly(text, index); ok {
				return e.add(index, v)
			}
		}
		return e.readRow(text, index)
	})
}

// parseQuickly takes the rows that programs write, and leaves all else to readRow.
func (e *entryReader) parseQuickly(text []byte, room []int32) (index []int32, v float64, ok bool) {
	order := e.entries.Order
	index, rest := appendIntegers(room, text, e.separator, order)
	allFloats := len(index) == 0
	if allFloats {
		index, rest = appendSavedIntegers(room, text, e.separator, order)
	}
	if len(index) < order || bytes.IndexByte(rest, e.separator) >= 0 {
		return nil, 0, false
	}
	v, err := e.value(rest)
	if err != nil {
		return nil, 0, false
	}
	e.noteValue(v, rest, allFloats)
	return index, v, true
}

func (e *entryReader) noteValue(v float64, text []byte, indicesAreFloats bool) {
	e.fractional = e.fractional || v != math.Trunc(v) || !indicesAreFloats && !isInteger(text)
}

func (e *entryReader) readRow(text []byte, index []int32) *Error {
	fields, err := e.split(text)
	if err != nil || len(fields) == 0 {
		return err
	}
	if len(fields) > e.columns.width || len(fields) <= max(e.columns.value, slices.Max(e.columns.indices)) {
		err := fault("%s, where an entry has %d", counted(len(fields), "field"), e.columns.width)
		if e.separator == ',' && len(fields) == e.columns.width+1 {
			err.Cure = "a decimal comma needs quotes, or semicolons between the fields"
		}
		return err
	}
	for _, column := range e.columns.indices {
		i, err := e.whole(fields[column], "the index", maxDim)
		if err != nil {
			return err
		}
		index = append(index, int32(i))
	}
	value := fields[e.columns.value]
	v, err := e.value(value)
	if err != nil {
		return err
	}
	e.noteValue(v, value, !isInteger(fields[e.columns.indices[0]]))
	return e.add(index, v)
}

func (e *entryReader) add(index []int32, v float64) *Error {
	for mode, i := range index {
		if i > maxDim {
			return pastLimit("an index", maxDim)
		}
		e.least[mode], e.greatest[mode] = min(e.least[mode], i), max(e.greatest[mode], i)
		e.repeated = e.repeated || slices.Contains(index[:mode], i)
	}
	e.diagonal = e.diagonal || e.repeated && len(index) > 2 && slices.Min(index) == slices.Max(index)
	e.rows++
	if v != 0 {
		e.entries.Index = append(roomFor(e.entries.Index, len(index)), index...)
		e.entries.Value = append(roomFor(e.entries.Value, 1), v)
	}
	return checkEntryCount(int64(e.rows), int64(len(e.entries.Index)))
}

// setEntries settles the base and the dimension. The shape is nil unless the
// file states one.
func (r *reading) setEntries(e *entryReader, stated shape) *Error {
	if len(e.entries.Value) == 0 {
		return fault("every value is zero")
	}
	base := min(1, slices.Min(e.least))
	sizes := make(shape, e.entries.Order)
	for mode, i := range e.greatest {
		sizes[mode] = int(i-base) + 1
		if stated != nil && sizes[mode] > stated[mode] {
			return fault("mode %d has the index %d, outside the stated sizes %v when counted from %d", mode+1, i, stated, base)
		}
	}
	if stated != nil {
		sizes = stated
	}
	dim, err := sizes.dimension(r.options.Dim)
	if err != nil {
		return e.explainBases(err)
	}
	if base == 0 {
		r.notice("an index is 0, so all indices were read as 0-based")
	} else {
		for k := range e.entries.Index {
			e.entries.Index[k]--
		}
	}
	entries := e.entries
	entries.Dim = dim
	r.data.Entries = &entries
	if r.data.Format == "" {
		r.data.Format = formatEntries
	}
	return nil
}

// explainBases adds to a fault in the sizes that the modes start differently.
func (e *entryReader) explainBases(err *Error) *Error {
	zero, one := slices.Index(e.least, 0), slices.IndexFunc(e.least, func(i int32) bool { return i > 0 })
	if zero < 0 || one < 0 {
		return err
	}
	own := make(shape, len(e.least))
	for mode := range own {
		own[mode] = int(e.greatest[mode]-min(1, e.least[mode])) + 1
	}
	err.Cause += fmt.Sprintf(" (mode %d looks 0-based and mode %d does not; each from its own start, they are %v)", zero+1, one+1, own)
	err.Cure = "number all modes from the same start, or " + err.Cure
	return err
}
