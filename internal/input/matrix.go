package input

// readMatrix reads a dense matrix, or an unfolding, with a line for each row.
func (r *reading) readMatrix(t *table) *Error {
	titles, names, err := r.matrixMargins(t)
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
		a.values, err = t.appendValues(a.values, fields[names:])
		return err
	})
	if err != nil {
		return err
	}
	a.shape = shape{len(a.values) / (width - names), width - names}
	l, err := r.layoutOf(a.shape, true)
	if err != nil {
		return err
	}
	return r.setArray(a, l)
}

// matrixMargins counts the rows above the numbers, and the columns to their left.
func (r *reading) matrixMargins(t *table) (titles, names int, err *Error) {
	first := t.head[0]
	switch {
	case r.options.Header == headerNo:
	case headsRowNames(t.head) && len(t.head[1].fields) == len(first.fields) && (first.numbers() == 0 || numbersItsColumns(first.fields)):
		r.notice("column 1 was taken for the names of the rows, and ignored")
		return 1, 1, nil
	case numbersItsColumns(first.fields) && len(t.head) == len(first.fields)+1:
		return 1, 0, nil // Without that row the matrix is square.
	}
	titles, err = r.numericPreamble(t)
	return titles, 0, err
}
