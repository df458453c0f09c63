package input

// readMatrix reads a dense matrix, or an unfolding, with a line for each row.
func (r *reading) readMatrix(t *table) *Error {
	titles, err := r.numericPreamble(t)
	if err != nil {
		return err
	}
	t.skipTitles(r, titles)
	width := len(t.head[0].fields)
	a := &array{}
	err = t.eachRow(func(fields [][]byte) (err *Error) {
		if len(fields) != width {
			return fault("%s, where the first row has %d", counted(len(fields), "field"), width)
		}
		if len(a.values)+width > maxEntries {
			return pastLimit("the number of entries", maxEntries)
		}
		a.values, err = t.appendValues(a.values, fields)
		return err
	})
	if err != nil {
		return err
	}
	a.shape = shape{len(a.values) / width, width}
	l, err := r.layoutOf(a.shape, true)
	if err != nil {
		return err
	}
	return r.setArray(a, l)
}
