package input

import (
	"cmp"
	"encoding/binary"
	"slices"

	"eigentrace/internal/input/fault"
	"eigentrace/internal/input/table"
	"eigentrace/internal/tensor"
)

const defaultHistory = 2

// A sequenceReader counts how often each state follows each history.
type sequenceReader struct {
	nameRows
	states nodeNames
	// window holds the last states read, the latest first, which is the order of
	// an entry's indices.
	window []nodeKey
	counts tensor.Entries
	// places finds a window among the counts, by its bytes.
	places map[string]int32
	bytes  []byte
	// met holds every state, of sequences too short to count as well.
	met []nodeKey
}

func (r *reading) readSequences(t *table.Table) *Error {
	s := &sequenceReader{
		nameRows: nameRows{Table: t, weight: 1}, states: nodeNames{reading: r},
		counts: tensor.Entries{Order: cmp.Or(r.options.History, defaultHistory) + 1}, places: map[string]int32{},
	}
	read := s.readRows
	if t.TakeLogHeader() {
		read = s.readLog
	}
	if err := read(r); err != nil {
		return err
	}
	if len(s.counts.Value) == 0 {
		return fault.New("no sequence has more than %s, so no state follows a whole history", fault.Counted(s.counts.Order-1, "state")).
			Advise("if the rows are whole sequences, give a smaller --history")
	}
	if err := s.states.respellFloats(s.counts.Index, s.met); err != nil {
		return err
	}
	r.data.NextMode, r.data.NextIs = 1, Fixed
	return r.setNamedEntries(&s.counts, &s.states, s.met)
}

// readRows reads a sequence from each row, or one from a single column.
func (s *sequenceReader) readRows(r *reading) (err *Error) {
	if r.options.Split == "" && table.Widest(s.Head) > 2 {
		if err := refuseLog(s.Table); err != nil {
			return err
		}
	}
	if s.columns, err = r.findEdgeColumns(s.Table); err != nil {
		return err
	}
	if s.columns.weights == "" && len(s.columns.ignored) == 0 {
		if err := r.checkNoWeights(s.Head, s.columns); err != nil {
			return err
		}
		if numbers, names := table.NumbersBesideNames(s.Head); len(numbers) > 0 && len(names) > 0 && len(s.Head) > 2 && r.options.Columns == nil {
			return fault.New("column %d holds only numbers, unlike the states", numbers[0]+1).
				Advise("choose the states with --columns, or for a log of events the sequence's column and then the state's")
		}
	}
	r.doubtFirstCells(s.Table, s.columns)
	inOneColumn := table.Widest(s.Head) == 1 && r.options.Split == ""
	if inOneColumn {
		r.notice("each row has one state, so the whole column was read as one sequence")
	}
	return s.EachRow(func(fields [][]byte) *Error {
		if inOneColumn && len(fields) > 1 {
			return fault.New("the row has several states, and those at the top have one each").Advise("put each sequence on one row, a long one first")
		}
		if !inOneColumn {
			s.window = s.window[:0]
		}
		return s.readNames(fields, s.add)
	})
}

// readLog reads rows that each name a sequence and its next state. The rows of
// several sequences may alternate.
func (s *sequenceReader) readLog(r *reading) *Error {
	r.notice("the first column was read as the name of a sequence, and the second as its states, in the order of the rows")
	windows := map[string]*[]nodeKey{}
	return s.EachRow(func(fields [][]byte) *Error {
		if len(fields) != 2 || len(fields[0]) == 0 {
			return fault.New("%s, where the rows above have a sequence and a state", fault.Counted(len(fields), "field"))
		}
		window := windows[string(fields[0])]
		if window == nil {
			window = new([]nodeKey)
			windows[string(fields[0])] = window
		}
		s.window = *window
		err := s.add(fields[1])
		*window = s.window
		return err
	})
}

func (s *sequenceReader) add(name []byte) *Error {
	state, err := s.states.key(name)
	if err != nil {
		return err
	}
	order := s.counts.Order
	s.window = slices.Insert(s.window[:min(len(s.window), order-1)], 0, state)
	if len(s.window) < order {
		s.met = append(table.RoomFor(s.met, 1), state)
		return checkEntryCount(0, int64(len(s.met)))
	}
	s.bytes = s.bytes[:0]
	for _, key := range s.window {
		s.bytes = binary.LittleEndian.AppendUint32(s.bytes, uint32(key))
	}
	if place, known := s.places[string(s.bytes)]; known {
		s.counts.Value[place] += s.weight
		return nil
	}
	s.places[string(s.bytes)] = int32(len(s.counts.Value))
	s.counts.Index = append(table.RoomFor(s.counts.Index, order), s.window...)
	s.counts.Value = append(table.RoomFor(s.counts.Value, 1), s.weight)
	return checkEntryCount(int64(len(s.counts.Value)), int64(len(s.counts.Index)))
}

// doubtFirstCells points out a first column or row whose names are not met again.
func (r *reading) doubtFirstCells(t *table.Table, c edgeColumns) {
	const enough = 4
	if len(t.Head) < enough || r.options.Split != "" {
		return
	}
	uses := map[string]int{}
	for _, w := range t.Head {
		for _, field := range w.Fields {
			uses[field]++
		}
	}
	unique := func(names []string) bool {
		return !slices.ContainsFunc(names, func(name string) bool { return uses[name] > 1 })
	}
	switch first := t.Head[0]; {
	case r.options.Header == "" && c.header == nil && t.IsSpreadsheet() && table.Widest(t.Head) == 1 && unique(first.Fields):
		t.SkipTitles(1)
	case r.options.Columns == nil && c.areAllNodes() && table.Widest(t.Head) > 1 && unique(table.Column(t.Head, 0)):
		r.notice("no sequence starts in a state that is met again; if the first column names the sequences, give --columns 2-")
	case r.options.Header == "" && c.header == nil && unique(first.Fields):
		r.notice("line %d, %s, was read as data, though its states are not met again; if it is a header, give --header yes", first.Line, fault.Quote(first.Text))
	}
}
