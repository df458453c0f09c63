package input

import (
	"slices"
	"strings"

	"eigentrace/internal/input/fault"
	"eigentrace/internal/input/table"
	"eigentrace/internal/tensor"
)

// readMatrix reads a dense matrix, an unfolding, or a table with a row for each
// history, with a line for each row.
func (r *reading) readMatrix(t *table.Table) *Error {
	m := t.TakeMargins(table.IsValue)
	width := len(t.Head[0].Fields)
	// A pivot table leaves the cells of counts that never occurred empty.
	isPivot := m.Header != nil && m.Names > 0 && t.Separator() != ' '
	if isPivot {
		width = len(m.Header)
	}
	a := &array{}
	var rowNames []string
	err := t.EachRow(func(fields [][]byte) *Error {
		if len(fields) > width || len(fields) < width && (!isPivot || len(fields) < m.Names) {
			return fault.New("%s, where the first row has %d", fault.Counted(len(fields), "field"), width)
		}
		if len(a.values)+width > maxEntries {
			return fault.PastLimit("the number of entries", maxEntries)
		}
		for _, name := range fields[:m.Names] {
			rowNames = append(rowNames, string(name))
		}
		a.values = table.RoomFor(a.values, width)
		for column := m.Names; column < width; column++ {
			if isPivot && (column >= len(fields) || len(fields[column]) == 0) {
				r.notice("empty cells were read as 0")
				a.values = append(a.values, 0)
				continue
			}
			v, err := t.Value(fields[column])
			if err != nil {
				return err
			}
			a.values = append(a.values, v)
		}
		return nil
	})
	if err != nil {
		return err
	}
	if width <= m.Names {
		return fault.New("the matrix has names but no numbers")
	}
	a.shape = shape{len(a.values) / (width - m.Names), width - m.Names}
	if histories := historiesOf(m, rowNames, a.shape); histories != nil {
		return r.setHistories(a, histories, m.ColumnNames())
	}
	if m.Names > 0 {
		r.notice("the first %s was taken for the names of the rows, and ignored", strings.TrimPrefix(fault.Counted(m.Names, "column"), "1 "))
	}
	l, err := r.layoutOf(a.shape, true)
	if err != nil {
		return err
	}
	if states := m.ColumnNames(); r.data.NextIs == Fixed && len(states) == l.dim && !table.Repeats(states) && !table.AllWhole(states) {
		for _, state := range states {
			r.data.Labels = append(r.data.Labels, string(r.toUTF8([]byte(state))))
		}
	}
	return r.setArray(a, l)
}

// historiesOf splits the names of the rows into states, or returns nil if they
// are not made of the columns' names. A square with an empty corner is a plain matrix.
func historiesOf(m table.Margins, rowNames []string, s shape) (histories [][]string) {
	if m.Header == nil || m.Names == 0 {
		return nil
	}
	if m.Names > 1 {
		return slices.Collect(slices.Chunk(rowNames, m.Names))
	}
	split := table.HistorySplitter(rowNames, m.ColumnNames())
	if split == nil || len(split(rowNames[0])) == 1 && (m.Header[0] == "" && s.isCubical() || s.unfoldedOrder() > 0) {
		return nil
	}
	for _, name := range rowNames {
		histories = append(histories, split(name))
	}
	return histories
}

// setHistories makes a tensor of a table whose rows are histories and whose
// columns are next states. Both are matched by name, so rows may be missing.
func (r *reading) setHistories(a *array, histories [][]string, states []string) *Error {
	length := len(histories[0])
	if length >= maxOrder {
		return fault.PastLimit("the order", maxOrder)
	}
	if table.Repeats(states) || slices.Contains(states, "") {
		return fault.New("the columns do not each name another state")
	}
	names := &nodeNames{reading: r}
	keys, err := names.keysOf(states)
	if err != nil {
		return err
	}
	e := &tensor.Entries{Order: length + 1}
	for row, history := range histories {
		if len(history) != length || slices.Contains(history, "") {
			return fault.New("the history %s does not have %s, as the first has", fault.Quote(strings.Join(history, " ")), fault.Counted(length, "state"))
		}
		past, err := names.keysOf(history)
		if err != nil {
			return err
		}
		for column, v := range a.values[row*len(states):][:len(states)] {
			if v != 0 {
				e.Index, e.Value = append(append(e.Index, past...), keys[column]), append(e.Value, v)
			}
		}
		if err := checkEntryCount(0, int64(len(e.Index))); err != nil {
			return err
		}
	}
	if r.data.NextMode = e.Order; length > 1 {
		r.data.NextIs = Fixed
	}
	if r.options.Chain || length > 1 {
		r.notice("each row was read as a history of %s, and each column as a next state", fault.Counted(length, "state"))
	}
	return r.setNamedEntries(e, names, keys)
}
