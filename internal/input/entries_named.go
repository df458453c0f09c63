package input

import (
	"cmp"
	"math/bits"

	"eigentrace/internal/input/fault"
	"eigentrace/internal/input/table"
	"eigentrace/internal/tensor"
)

// readNamedEntries reads entries whose indices are names, such as a chain's states.
func (r *reading) readNamedEntries(t *table.Table, c entryColumns) *Error {
	names := &nodeNames{reading: r}
	names.vet = func(name string) *Error {
		if table.IsSpreadsheetError([]byte(name)) {
			return fault.New("%s is a spreadsheet's error, not a name", fault.Quote(name))
		}
		return nil
	}
	e, nextColumn := &tensor.Entries{}, r.data.NextMode-1
	add := func(name []byte) *Error {
		key, err := names.key(name)
		e.Index = append(table.RoomFor(e.Index, 1), key)
		return err
	}
	err := t.EachRow(func(fields [][]byte) *Error {
		v, err := c.valueOf(t, fields)
		if err != nil {
			return err
		}
		before := len(e.Index)
		for k, column := range c.indices {
			if len(fields[column]) == 0 {
				return fault.New("a field is empty where a name belongs")
			}
			if k == nextColumn && before == 0 { // With --split, a column may hold several indices.
				r.data.NextMode = len(e.Index) + 1
			}
			if err := t.EachName(fields[column], add); err != nil {
				return err
			}
		}
		switch e.Order = cmp.Or(e.Order, len(e.Index)); {
		case e.Order > maxOrder:
			return fault.PastLimit("the order", maxOrder)
		case e.Order < 2:
			return fault.New("an entry needs two or more indices").Advise("check the mark given to --split")
		case len(e.Index)-before != e.Order:
			return fault.New("%s, where the first row has %d", fault.Counted(len(e.Index)-before, "name"), e.Order)
		}
		e.Value = append(table.RoomFor(e.Value, 1), v)
		return checkEntryCount(int64(len(e.Value)), int64(len(e.Index)))
	})
	if err != nil {
		return err
	}
	if err := r.setNamedEntries(e, names, nil); err != nil {
		return err
	}
	if mode := strangeMode(e); mode >= 0 && !r.options.Symmetric {
		name := r.data.Labels[e.Index[mode]]
		cure := "all must name the same things, so choose the columns with --columns"
		if joint := table.JointOf(name, r.data.Labels); joint != "" {
			cure = "if a cell holds several, give --split '" + joint + "'"
		}
		return fault.New("index %d, with names such as %s, shares none with the other indices", mode+1, fault.Quote(name)).Advise("%s", cure)
	}
	r.noticeSorted()
	return nil
}

// strangeMode finds a mode whose indices occur in no other, or returns -1.
func strangeMode(e *tensor.Entries) int {
	modesOf := make([]uint64, e.Dim)
	for k, i := range e.Index {
		modesOf[i] |= 1 << (k % e.Order)
	}
	var sharing uint64
	for _, modes := range modesOf {
		if bits.OnesCount64(modes) > 1 {
			sharing |= modes
		}
	}
	if mode := bits.TrailingZeros64(^sharing); mode < e.Order && len(e.Value) > e.Order {
		return mode
	}
	return -1
}

// setNamedEntries turns the keys of names into indices. The names are sorted, so
// that a teleport vector can be written without knowing the order of the rows.
func (r *reading) setNamedEntries(e *tensor.Entries, names *nodeNames, others []nodeKey) *Error {
	names.sorted = true
	labels, err := names.number(e.Index, others)
	if err != nil {
		return err
	}
	names.noticeLookalikes(labels)
	e.Dim, r.data.Entries, r.data.Labels = len(labels), e, labels
	return nil
}
