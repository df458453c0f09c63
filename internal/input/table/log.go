package table

import (
	"slices"
	"strings"
)

// logWords name the column that tells a log's sequences apart, the narrowest first.
var logWords = strings.Fields("session visit sequence seq trip case user visitor customer patient subject id")

// TakeLogHeader reports whether the table is a log of events, and if so removes
// its header. A log has two columns, of which the first names sequences: by its
// header, or since its names repeat and are none of the states.
func (t *Table) TakeLogHeader() bool {
	if len(t.Head) < 3 || Widest(t.Head) != 2 || !AreEven(t.Head) || t.Options.Split != "" || t.Options.Weights != "" && t.Options.Weights != None {
		return false
	}
	header, body := t.Outline()
	headed := header == nil && t.Options.Header == "" && namesSequences(body[0].Fields[0]) && isUnlikeOthers(body[0], body[1:]) && !IsValue(body[0].Fields[1])
	states := Column(body, 1)
	apart := !slices.ContainsFunc(body, func(w Row) bool { return slices.Contains(states, w.Fields[0]) })
	isLog := headed || len(header) == 2 && namesSequences(header[0]) || apart && Repeats(Column(body, 0)) && t.Options.Header != No
	if !isLog {
		return false
	}
	if headed {
		t.Skip(1)
	} else {
		t.TakeHeader()
	}
	return true
}

func namesSequences(name string) bool {
	_, number := stemOf(name)
	return number == "" && isOneOf(logWords, name)
}

// LogColumns finds the columns of the sequence and the state, under a header such
// as session,time,page. The header is nil if the table is no such log.
func (t *Table) LogColumns() (header []string, sequence, state int) {
	header, body := t.Outline()
	if header == nil && t.Options.Header != No && t.Head[0].Numbers() == 0 {
		header, body = t.Head[0].Fields, t.Head[1:]
	}
	if Widest(body) != len(header) || SharedStem(header[min(1, len(header)):]) != "" {
		return nil, 0, 0
	}
	for _, word := range logWords {
		sequence = slices.IndexFunc(header, func(name string) bool { return namesSequences(name) && isOneOf([]string{word}, name) })
		if sequence < 0 || !Repeats(Column(body, sequence)) {
			continue
		}
		for state, name := range header {
			// Unlike the times of events, their states recur.
			isPlace := isOneOf([]string{"step", "order", "position", "ts", "t", "datetime"}, name)
			if !namesSequences(name) && !IsOtherName(name) && !IsValueName(name) && !isPlace && (len(header) == 2 || Repeats(Column(body, state))) {
				return header, sequence, state
			}
		}
	}
	return nil, 0, 0
}
