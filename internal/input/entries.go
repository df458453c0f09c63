package input

import (
	"bytes"
	"math"
	"slices"

	"eigentrace/internal/input/fault"
	"eigentrace/internal/input/table"
	"eigentrace/internal/tensor"
)

// An entryReader reads coordinate text: a row an entry, its indices and then
// its value.
type entryReader struct {
	*table.Table
	// keepZeros is for --symmetric, under which a zero may contradict a copy.
	keepZeros bool
	columns   entryColumns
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

func (r *reading) newEntryReader(t *table.Table, columns entryColumns) *entryReader {
	order := len(columns.indices)
	return &entryReader{
		Table: t, keepZeros: r.options.Symmetric, columns: columns, entries: tensor.Entries{Order: order},
		least: slices.Repeat([]int32{maxDim}, order), greatest: make([]int32, order),
	}
}

func (r *reading) readEntries(t *table.Table) *Error {
	columns, err := r.findEntryColumns(t)
	if err != nil {
		return err
	}
	r.data.Format = formatEntries
	if columns.hasNames {
		return r.readNamedEntries(t, columns)
	}
	e := r.newEntryReader(t, columns)
	if err := e.readRows(); err != nil {
		return err
	}
	return r.setEntries(e, nil)
}

// readPresumedEntries reads a table of numbers whose name does not tell its
// format, and refuses it unless something shows that it is not an edge list.
func (r *reading) readPresumedEntries(t *table.Table) *Error {
	readings, binary, narrow := r.readingsOfNumbers(t), t.LooksLikeIncidence(), table.Widest(t.Head) < 3
	bare := slices.ContainsFunc(t.Head, table.Row.LooksLikeEntry) &&
		!slices.ContainsFunc(t.Head, func(w table.Row) bool { return w.LooksLikeEntry() && !table.AllWhole(w.Fields) })
	headed := slices.ContainsFunc(t.Head, func(w table.Row) bool { return table.NamesIndices(w.Fields) })
	columns, err := r.findEntryColumns(t)
	e := r.newEntryReader(t, columns)
	if err == nil && !columns.hasNames {
		err = e.readRows()
	}
	// A pipe has no extension to tell by, so there a repeated index is enough.
	shown := columns.named || e.fractional || e.repeated && r.extension == "" && !binary
	switch {
	case err != nil && (shown || headed || !bare || t.Failed() || err.IsLimit):
		if (err.Cure == "" || binary || narrow) && !headed {
			err.Cure = readings
		}
		return err
	case columns.hasNames:
		return fault.New("the table has names beside numbers, and could be read in several ways").Advise("%s", readings)
	case !shown:
		return fault.New("a table of whole numbers could be read in several ways").Advise("%s", readings)
	case columns.named:
	case !e.repeated && e.entries.Order > 2:
		r.notice("the rows were read as a tensor's entries; for weighted edges, give --weights last")
	case !e.fractional && !e.diagonal:
		r.notice("the rows were read as a tensor's entries, since some repeat an index; for a hypergraph, give --format edges")
	case e.rows == columns.width && slices.Min(e.least) == 0:
		r.notice("the square table was read as one entry a row; for a dense matrix, give --format matrix")
	}
	return r.setEntries(e, nil)
}

func (e *entryReader) readRows() *Error {
	rows, _, err := e.ExpectedSize()
	if err != nil {
		return err
	}
	e.entries.Index = make([]int32, 0, rows*e.entries.Order)
	e.entries.Value = make([]float64, 0, rows)
	plain := e.columns.isPlain() && e.IsVerbatim()
	index := make([]int32, 0, e.entries.Order)
	return e.EachLine(func(text []byte) *Error {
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
	index, rest := table.AppendIntegers(room, text, e.Separator(), order)
	allFloats := len(index) == 0
	if allFloats {
		index, rest = table.AppendSavedIntegers(room, text, e.Separator(), order)
	}
	if len(index) < order || bytes.IndexByte(rest, e.Separator()) >= 0 {
		return nil, 0, false
	}
	v, err := e.Value(rest)
	if err != nil {
		return nil, 0, false
	}
	e.noteValue(v, rest, allFloats)
	return index, v, true
}

func (e *entryReader) noteValue(v float64, text []byte, indicesAreFloats bool) {
	e.fractional = e.fractional || v != math.Trunc(v) || !indicesAreFloats && !table.IsInteger(text)
}

func (e *entryReader) readRow(text []byte, index []int32) *Error {
	fields, err := e.Split(text)
	if err != nil || len(fields) == 0 {
		return err
	}
	v, err := e.columns.valueOf(e.Table, fields)
	if err != nil {
		return err
	}
	for _, column := range e.columns.indices {
		i, err := e.Whole(fields[column], "the index", maxDim)
		if err != nil {
			return err
		}
		index = append(index, int32(i))
	}
	if e.columns.value >= 0 {
		e.noteValue(v, fields[e.columns.value], !table.IsInteger(fields[e.columns.indices[0]]))
	}
	return e.add(index, v)
}

func (e *entryReader) add(index []int32, v float64) *Error {
	for mode, i := range index {
		if i > maxDim {
			return fault.PastLimit("an index", maxDim)
		}
		e.least[mode], e.greatest[mode] = min(e.least[mode], i), max(e.greatest[mode], i)
		e.repeated = e.repeated || slices.Contains(index[:mode], i)
	}
	e.diagonal = e.diagonal || e.repeated && len(index) > 2 && slices.Min(index) == slices.Max(index)
	e.rows++
	if v != 0 || e.keepZeros {
		e.entries.Index = append(table.RoomFor(e.entries.Index, len(index)), index...)
		e.entries.Value = append(table.RoomFor(e.entries.Value, 1), v)
	}
	return checkEntryCount(int64(e.rows), int64(len(e.entries.Index)))
}

// setEntries settles the base and the dimension. The shape is nil unless the
// file states one.
func (r *reading) setEntries(e *entryReader, stated shape) *Error {
	if len(e.entries.Value) == 0 {
		return fault.New("every value is zero")
	}
	base := min(1, slices.Min(e.least))
	sizes := make(shape, e.entries.Order)
	for mode, i := range e.greatest {
		sizes[mode] = int(i-base) + 1
		if stated != nil && sizes[mode] > stated[mode] {
			return fault.New("mode %d has the index %d, outside the stated sizes %v when counted from %d", mode+1, i, stated, base)
		}
	}
	if stated != nil {
		sizes = stated
	}
	given := r.options.Dim
	if given == 0 && stated == nil && (r.options.Symmetric || e.columns.alike) {
		given = slices.Max(sizes)
	}
	dim, err := sizes.dimension(given)
	if err != nil {
		if stated == nil && r.options.Dim == 0 && !err.IsLimit {
			return e.adviseOnSizes(err, sizes)
		}
		return err
	}
	if r.data.ZeroBased = base == 0; r.data.ZeroBased {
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
	r.noticeSorted()
	return nil
}

func (r *reading) noticeSorted() {
	if !r.options.Symmetric && r.data.NextMode == 0 && areSorted(r.data.Entries) {
		r.notice("the indices are sorted in every entry, and no permuted copies were added; %s", symmetricCure)
	}
}
