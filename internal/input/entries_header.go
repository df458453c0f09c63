package input

import (
	"cmp"
	"slices"
	"strings"
)

// entryColumns says where the parts of an entry stand in its row.
type entryColumns struct {
	indices []int
	value   int
	// width is the most fields that a row may have.
	width int
	// named says that a header shows the table to hold entries.
	named bool
}

// plainColumns is the usual layout: the indices, and then the value.
func plainColumns(order int) entryColumns {
	c := entryColumns{value: order, width: order + 1}
	for column := range order {
		c.indices = append(c.indices, column)
	}
	return c
}

// isPlain says that a row is its indices in order, its value and nothing else.
func (c entryColumns) isPlain() bool {
	return c.width == len(c.indices)+1 && c.value == len(c.indices) && slices.IsSorted(c.indices)
}

// numericPreamble counts the rows above the first row of numbers.
func (r *reading) numericPreamble(t *table) (int, *Error) {
	if r.options.Header == headerNo {
		return 0, nil
	}
	rows := slices.IndexFunc(t.head, row.looksLikeEntry)
	if rows == 0 && (r.options.Header == headerYes || headsRowNames(t.head) && numbersItsColumns(t.head[0].fields)) {
		rows = 1
	}
	if rows < 0 && len(t.head[0].text) > maxName {
		return 0, pastLimit("the length of a title", maxName).onLine(t.head[0].line)
	}
	if rows < 0 || rows == len(t.head) || rows > maxPreamble {
		return 0, fault("there are no entries: no row of numbers is at or near the top, which reads %s", quote(t.head[0].text))
	}
	return rows, nil
}

// findEntryColumns skips the titles and the header of a table of entries.
func (r *reading) findEntryColumns(t *table) (entryColumns, *Error) {
	rows, err := r.numericPreamble(t)
	if err != nil {
		return entryColumns{}, err
	}
	first := t.head[rows]
	if r.options.Header == "" && t.separator != ' ' && numbersItsColumns(first.fields) && len(first.fields) > 2 {
		return entryColumns{}, fault("%s may be an entry, or the column numbers that pandas writes", quote(first.text)).
			onLine(first.line).cure("give --header yes or --header no")
	}
	if body := t.head[rows:]; len(body) > 2 && len(body[1].fields) == len(body[2].fields) && len(body[1].fields) > len(first.fields) {
		first = body[1] // So that the short row is the one blamed.
	}
	header, found := bestHeader(t.head[:rows], len(first.fields))
	if found && header.line == t.head[rows-1].line && namesIndices(header.fields) {
		t.skipTitles(r, rows-1)
		t.skip(1)
	} else {
		t.skipTitles(r, rows)
	}
	if !found {
		header.fields = unnamedColumns(first.fields)
	}
	c, err := r.columnsByHeader(header, t.head)
	if err != nil {
		return c, err.onLine(cmp.Or(header.line, first.line))
	}
	c.named = c.named || !found && len(t.remark) == c.width && namesIndices(t.remark) && isValueName(t.remark[c.value])
	return c, nil
}

// unnamedColumns stands in for a missing header. It leaves empty the columns to
// the left of a table that does not start in the first.
func unnamedColumns(first []string) []string {
	names := make([]string, len(first))
	for column := slices.IndexFunc(first, func(field string) bool { return field != "" }); column < len(names); column++ {
		names[column] = "?"
	}
	return names
}

// bestHeader prefers a row that names indices to one that only has the width.
func bestHeader(preamble []row, width int) (row, bool) {
	for _, w := range slices.Backward(preamble) {
		if namesIndices(w.fields) && len(w.fields) <= 2*countFunc(w.fields, isIndexName)+1 {
			return w, true
		}
	}
	if n := len(preamble); n > 0 && len(preamble[n-1].fields) == width {
		return preamble[n-1], true
	}
	return row{}, false
}

func (r *reading) columnsByHeader(header row, body []row) (entryColumns, *Error) {
	names := header.fields
	if len(names) > 2*maxOrder {
		return entryColumns{}, pastLimit("the order, one less than the number of fields,", maxOrder)
	}
	c := entryColumns{value: slices.IndexFunc(names, isValueName), width: len(names)}
	valueNamed := c.value >= 0
	if !valueNamed {
		c.value = len(names) - 1
	}
	for column, name := range names {
		switch {
		case column == c.value:
		case name == "" && len(c.indices) == 0: // Row numbers, from pandas or R.
		case valueNamed && !isIndexName(name) && holdsNoNumber(body, column):
			r.notice("the column %s was ignored", quote(name))
		default:
			c.indices = append(c.indices, column)
		}
	}
	switch last := names[c.value]; {
	case len(c.indices) > maxOrder:
		return c, pastLimit("the order", maxOrder)
	case len(c.indices) < 2:
		return c, fault("an entry needs two or more indices and then a value").
			cure("for another kind of file, give --format")
	case isIndexName(last) && !strings.EqualFold(last, "n") && namesIndices(names[:c.value]):
		return c, fault("the header names indices but no value").cure("add a column of values, or give --format edges")
	}
	c.named = namesIndices(names) || valueNamed && !strings.HasPrefix(strings.ToLower(names[c.value]), "weight")
	r.orderIndicesByName(c.indices, names)
	return c, nil
}

func holdsNoNumber(body []row, column int) bool {
	return !slices.ContainsFunc(body, func(w row) bool { return column < len(w.fields) && isNumber(w.fields[column]) })
}

// orderIndicesByName puts columns called k,j,i or i3,i2,i1 in their order.
func (r *reading) orderIndicesByName(columns []int, header []string) {
	names := make([]string, len(columns))
	for k, column := range columns {
		names[k] = strings.ToLower(header[column])
	}
	letters := countFunc(names, func(name string) bool { return len(name) == 1 && isIndexName(name) })
	if letters < len(names) && sharedStem(names) == "" {
		return
	}
	slices.SortStableFunc(columns, func(a, b int) int {
		return cmp.Or(len(header[a])-len(header[b]), strings.Compare(strings.ToLower(header[a]), strings.ToLower(header[b])))
	})
	if !slices.IsSorted(columns) {
		r.notice("the indices were taken in the order of their names, %s first", quote(header[columns[0]]))
	}
}
