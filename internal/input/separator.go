package input

import (
	"bytes"
	"slices"
)

// marks are the separators other than space, the least likely inside a name first.
var marks = []byte{'\t', ';', ','}

// inferSeparator judges by the head of a table. With expectMark, the extension
// promises a separator other than spaces.
func inferSeparator(head []row, expectMark bool) (byte, *Error) {
	// Only the sizes show the separator of a dense tensor, whose values may have commas.
	if k := toolboxStart(head); k >= 0 && k+2 < len(head) {
		if separator, ok := separatorOfNumbers(head[k+2 : k+3]); ok {
			return separator, nil
		}
	}
	separator, ok := separatorOfNumbers(head)
	// Below a header with commas, "1 2 3,5" does not end in a decimal.
	if !ok || separator == ' ' && expectMark && !startsWithDigit(head[0].text) && string(separatorsIn(head[0].text)) == "," {
		return separatorOfNames(head, expectMark)
	}
	return separator, nil
}

// separatorOfNumbers finds the separator that cuts the most rows into numbers,
// if it does so for half of those below the titles.
func separatorOfNumbers(head []row) (separator byte, ok bool) {
	most := 0
	for _, candidate := range append(slices.Clone(marks), ' ') {
		s := splitter{separator: candidate}
		rows := countFunc(head, func(w row) bool {
			fields, err := s.split(w.text)
			return err == nil && len(fields) > 1 && !slices.ContainsFunc(fields, func(f []byte) bool { return !isNumber(f) && !isGrouped(f) })
		})
		if rows > most {
			separator, most = candidate, rows
		}
	}
	titles := slices.IndexFunc(head, func(w row) bool { return startsWithDigit(bytes.TrimLeft(w.text, "\t\"")) })
	lone := countFunc(head, func(w row) bool { return isInteger(bytes.Trim(w.text, " \t,;")) })
	return separator, most > 0 && 2*most >= len(head)-max(0, titles)-lone
}

func startsWithDigit(text []byte) bool { return len(text) > 0 && isDigit(text[0]) }

// separatorOfNames takes the first mark that nearly all rows have. Rows with
// spaces and no mark speak against it, unless a mark is expected.
func separatorOfNames(head []row, expectMark bool) (byte, *Error) {
	head = belowTitle(head)
	outside := make([][]byte, len(head))
	for k, w := range head {
		outside[k] = separatorsIn(w.text)
	}
	for _, mark := range marks {
		names := namesBetween(head, mark)
		with, without := 0, 0
		for k, found := range outside {
			switch {
			case bytes.IndexByte(found, mark) >= 0:
				with++
			case names[string(bytes.TrimSpace(head[k].text))]: // An edge of one node.
			case bytes.ContainsAny(found, string(marks)), !expectMark && len(found) > 0:
				without++
			}
		}
		if with > 0 && with >= 3*without {
			return mark, nil
		}
		if 3*with > without {
			return 0, fault("some lines have %s and others do not, so it is unclear what separates the fields", quote([]byte{mark})).
				cure("give --separator space, tab, comma or semicolon")
		}
	}
	return ' ', nil
}

// belowTitle leaves out a first row that stands apart from the others.
func belowTitle(head []row) []row {
	if len(head) > 1 && head[1].line > head[0].line+1 && len(separatorsIn(head[1].text)) > 0 {
		return head[1:]
	}
	return head
}

// separatorsIn lists the spaces and marks of a line that could separate its
// fields: not those in quotes, and not the comma of a last word such as 0,5.
func separatorsIn(text []byte) []byte {
	text = bytes.TrimSpace(text)
	if at := bytes.LastIndexAny(text, " \t"); at > 0 && isNumber(text[at+1:]) && bytes.IndexByte(text[:at], ',') < 0 {
		text = text[:at+1]
	}
	var found []byte
	quoted := false
	for _, c := range text {
		if c == '"' {
			quoted = !quoted
		} else if !quoted && (c == ' ' || slices.Contains(marks, c)) && !slices.Contains(found, c) {
			found = append(found, c)
		}
	}
	return found
}

// namesBetween collects the fields of the rows that a mark cuts.
func namesBetween(head []row, mark byte) map[string]bool {
	names := map[string]bool{}
	s := splitter{separator: mark}
	for _, w := range head {
		if fields, err := s.split(w.text); err == nil && len(fields) > 1 {
			for _, field := range fields {
				names[string(field)] = true
			}
		}
	}
	return names
}
