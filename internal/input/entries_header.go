package input

import (
	"cmp"
	"slices"
	"strings"

	"eigentrace/internal/input/fault"
	"eigentrace/internal/input/table"
)

// entryColumns says where the parts of an entry stand in its row.
type entryColumns struct {
	indices []int
	// value is -1 if each row counts once.
	value int
	// width is the most fields that a row may have.
	width int
	// named says that a header shows the table to hold entries.
	named bool
	// hasNames says that the indices are names, and not numbers.
	hasNames bool
	// alike says that a header shows all indices to number the same things.
	alike bool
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

// valueOf checks a row's width, and returns its value.
func (c entryColumns) valueOf(t *table.Table, fields [][]byte) (float64, *Error) {
	if len(fields) > c.width || len(fields) <= max(c.value, slices.Max(c.indices)) {
		err := fault.New("%s, where an entry has %d", fault.Counted(len(fields), "field"), c.width)
		if t.Separator() == ',' && len(fields) == c.width+1 && !c.hasNames {
			err.Cure = "a decimal comma needs quotes, or semicolons between the fields"
		}
		return 0, err
	}
	if c.value < 0 {
		return 1, nil
	}
	return t.Value(fields[c.value])
}

// findEntryColumns skips the titles and the header of a table of entries.
func (r *reading) findEntryColumns(t *table.Table) (entryColumns, *Error) {
	if t.Header != nil || r.options.Split != "" || t.HasNamedIndices() {
		t.TakeHeader()
		header := t.Header
		if header == nil {
			header = unnamedColumns(t.Head[0].Fields)
		}
		c, err := r.columnsByHeader(t, header)
		if err != nil {
			return c, err.OnLine(t.Head[0].Line)
		}
		return c, nil
	}
	rows, err := t.NumericPreamble()
	if err != nil {
		return entryColumns{}, err
	}
	first := t.Head[rows]
	if r.options.Header == "" && t.Separator() != ' ' && table.NumbersItsColumns(first.Fields) && len(first.Fields) > 2 {
		return entryColumns{}, fault.New("%s may be an entry, or the column numbers that pandas writes", fault.Quote(first.Text)).
			OnLine(first.Line).Advise("give --header yes or --header no")
	}
	if body := t.Head[rows:]; len(body) > 2 && len(body[1].Fields) == len(body[2].Fields) && len(body[1].Fields) > len(first.Fields) {
		first = body[1] // So that the short row is the one blamed.
	}
	header, found := bestHeader(t.Head[:rows], len(first.Fields))
	if found && header.Line == t.Head[rows-1].Line && table.NamesIndices(header.Fields) {
		t.SkipTitles(rows - 1)
		t.Skip(1)
	} else {
		t.SkipTitles(rows)
	}
	if !found {
		header.Fields = unnamedColumns(first.Fields)
	}
	c, err := r.columnsByHeader(t, header.Fields)
	if err != nil {
		return c, err.OnLine(cmp.Or(header.Line, first.Line))
	}
	c.named = c.named || !found && c.value >= 0 && len(t.Remark) == c.width && table.NamesIndices(t.Remark) && table.IsValueName(t.Remark[c.value])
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
func bestHeader(preamble []table.Row, width int) (table.Row, bool) {
	for _, w := range slices.Backward(preamble) {
		if table.NamesIndices(w.Fields) && len(w.Fields) <= 2*table.CountFunc(w.Fields, table.IsIndexName)+1 {
			return w, true
		}
	}
	if n := len(preamble); n > 0 && len(preamble[n-1].Fields) == width {
		return preamble[n-1], true
	}
	return table.Row{}, false
}

func (r *reading) columnsByHeader(t *table.Table, names []string) (entryColumns, *Error) {
	if len(names) > 2*maxOrder {
		return entryColumns{}, fault.PastLimit("the order, one less than the number of fields,", maxOrder)
	}
	next := slices.IndexFunc(names, table.IsNextName)
	if next < 0 && r.options.Chain && slices.ContainsFunc(names, table.IsSourceName) {
		next = slices.IndexFunc(names, table.IsTargetName)
	}
	c := entryColumns{value: r.valueColumn(t, names, next), width: len(names)}
	c.indices = r.indexColumns(t, names, c.value, next)
	switch {
	case len(c.indices) > maxOrder:
		return c, fault.PastLimit("the order", maxOrder)
	case len(c.indices) < 2 && (len(c.indices) == 0 || r.options.Split == ""):
		return c, fault.New("an entry needs two or more indices and then a value").
			Advise("if each row counts once, give --weights none; for another kind of file, give --format")
	case c.value >= 0 && r.options.Weights == "" && table.IsIndexName(names[c.value]) && !strings.EqualFold(names[c.value], "n") && table.NamesIndices(names[:c.value]):
		return c, fault.New("the header names indices but no value").
			Advise("if each row is an edge, give --format edges, and if it is an entry of 1, --format tns --weights none")
	}
	valueNamed := c.value >= 0 && table.IsValueName(names[c.value])
	c.named = table.NamesIndices(names) || next >= 0 || valueNamed && !strings.HasPrefix(strings.ToLower(names[c.value]), "weight")
	if r.options.Columns == nil {
		r.orderIndicesByName(c.indices, names)
	}
	if mode := slices.Index(c.indices, next); mode >= 0 {
		r.data.NextMode, r.data.NextIs = mode+1, Named
	}
	c.alike = next >= 0 || table.NamesNodes(names)
	rowsWithNames := table.CountFunc(t.Head, func(w table.Row) bool {
		return slices.ContainsFunc(c.indices, func(column int) bool { return w.Field(column) != "" && !table.IsNumber(w.Field(column)) })
	})
	c.hasNames = 2*rowsWithNames > len(t.Head) || rowsWithNames > 1 && next >= 0 || r.options.Split != ""
	if c.value < 0 && r.options.Weights == "" {
		r.notice("no column holds values, so each row counts once")
	}
	return c, nil
}

// valueColumn returns -1 if there is none.
func (r *reading) valueColumn(t *table.Table, names []string, next int) int {
	last := len(names) - 1
	switch named := slices.IndexFunc(names, table.IsValueName); {
	case t.WeightColumn >= 0:
		return min(t.WeightColumn, last)
	case r.options.Weights != "":
		return (&edgeColumns{weights: r.options.Weights}).weightAt(len(names))
	case named >= 0:
		return named
	}
	numbers, words := table.NumbersBesideNames(t.Head)
	numbers = slices.DeleteFunc(numbers, func(column int) bool { return column > last || table.IsOtherName(names[column]) })
	switch {
	case len(words) > 1 && len(numbers) == 1:
		return numbers[0]
	case last == next, len(words) > 1 && len(numbers) == 0:
		return -1
	}
	return last
}

// indexColumns leaves out the row numbers of pandas and R, and columns of remarks.
func (r *reading) indexColumns(t *table.Table, names []string, value, next int) (indices []int) {
	others := otherColumns(len(names), value)
	if r.options.Columns != nil {
		return others
	}
	numbered := table.CountFunc(others, func(column int) bool { return names[column] != "" && !table.HoldsNoNumber(t.Head, column) }) >= 2 &&
		(next < 0 || !table.HoldsNoNumber(t.Head, next))
	for _, column := range others {
		name := names[column]
		isRemark := value >= 0 && table.IsValueName(names[value]) && !table.IsIndexName(name) && table.HoldsNoNumber(t.Head, column)
		switch {
		case name == "" && len(indices) == 0:
		case numbered && isRemark, (!numbered || next >= 0) && (table.IsOtherName(name) || table.IsValueName(name)):
			r.notice("the column %s was ignored", fault.Quote(name))
		default:
			indices = append(indices, column)
		}
	}
	return indices
}

// orderIndicesByName puts columns called k,j,i or i3,i2,i1 in their order.
func (r *reading) orderIndicesByName(columns []int, header []string) {
	names := make([]string, len(columns))
	for k, column := range columns {
		names[k] = strings.ToLower(header[column])
	}
	letters := table.CountFunc(names, func(name string) bool { return len(name) == 1 && table.IsIndexName(name) })
	if letters < len(names) && table.SharedStem(names) == "" {
		return
	}
	slices.SortStableFunc(columns, func(a, b int) int {
		return cmp.Or(len(header[a])-len(header[b]), strings.Compare(strings.ToLower(header[a]), strings.ToLower(header[b])))
	})
	if !slices.IsSorted(columns) {
		r.notice("the indices were taken in the order of their names, %s first", fault.Quote(header[columns[0]]))
	}
}
