package input

import (
	"slices"
	"strconv"

	"eigentrace/internal/input/fault"
	"eigentrace/internal/input/table"
)

// FROSTT's tools may write a size header above the entries: a line with the order
// and perhaps the count of entries, and a line with the sizes.

func hasSizeHeader(head []table.Row) bool {
	head = head[max(0, slices.IndexFunc(head, table.Row.IsNumeric)):]
	if len(head) < 3 || len(head[0].Fields) > 2 || !table.AllWhole(head[0].Fields) || !table.AllWhole(head[1].Fields) {
		return false
	}
	order := len(head[1].Fields)
	return order >= 2 && head[0].Fields[0] == strconv.Itoa(order) && len(head[2].Fields) == order+1 && table.AreEven(head[2:min(len(head), 2+2*order)])
}

func (r *reading) readSizedEntries(t *table.Table) *Error {
	r.data.Format = formatEntries
	if r.options.Columns != nil || r.options.Weights != "" {
		return fault.New("below a size header, a row is its indices and its value").Advise("leave --columns and --weights out")
	}
	t.SkipTitles(slices.IndexFunc(t.Head, table.Row.IsNumeric))
	counts, err := t.WholeRow("the count", len(t.Head[0].Fields), maxEntries)
	if err != nil {
		return err
	}
	countLine := t.Line
	if counts[0] > maxOrder {
		return fault.PastLimit("the order", maxOrder)
	}
	sizes, err := t.WholeRow("the size", counts[0], maxDim)
	if err != nil {
		return err
	}
	return r.readStatedEntries(t, sizes, append(counts, -1)[1], countLine)
}

// readStatedEntries reads the rows below stated sizes. A count of -1 is unknown.
func (r *reading) readStatedEntries(t *table.Table, sizes shape, count, countLine int) *Error {
	e := r.newEntryReader(t, plainColumns(len(sizes)))
	if err := e.readRows(); err != nil {
		return err
	}
	if count >= 0 && e.rows != count {
		return wrongCount(count, e.rows).OnLine(countLine)
	}
	return r.setEntries(e, sizes)
}

func wrongCount(stated, found int) *Error {
	return fault.New("the count of entries is %d, but %d follow", stated, found).Advise("the file is truncated or was edited")
}
