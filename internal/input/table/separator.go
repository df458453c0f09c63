package table

import (
	"bytes"
	"slices"
	"strconv"

	"eigentrace/internal/input/fault"
)

// marks are the separators other than space, the least likely inside a name first.
var marks = []byte{'\t', ';', ','}

var separatorsByName = map[string]byte{"space": ' ', "tab": '\t', "comma": ',', "semicolon": ';'}

// inferSeparator judges by the head of the table.
func (t *Table) inferSeparator() (byte, *fault.Error) {
	if separator, ok := t.separatorOfChosenNames(); ok {
		return separator, nil
	}
	head, expectMark := t.Head, t.source.Spreadsheet
	if t.Options.Split != "" {
		return t.separatorBesideSplit()
	}
	// Only the sizes show the separator of a dense tensor, whose values may have commas.
	if k := ToolboxStart(head); k >= 0 && k+2 < len(head) {
		if separator, ok := separatorOfNumbers(head[k+2 : k+3]); ok {
			return separator, nil
		}
	}
	separator, ok := separatorOfNumbers(head)
	// Below a header with commas, "1 2 3,5" does not end in a decimal.
	if !ok || separator == ' ' && expectMark && !startsWithDigit(head[0].Text) && string(separatorsIn(head[0].Text)) == "," {
		return separatorOfNames(head, expectMark)
	}
	return separator, nil
}

// separatorOfNumbers finds the separator that cuts the most rows into numbers,
// if it does so for half of those below the titles.
func separatorOfNumbers(head []Row) (separator byte, ok bool) {
	most := 0
	for _, candidate := range append(slices.Clone(marks), ' ') {
		s := splitter{separator: candidate, commentMarks: usualCommentMarks}
		rows := CountFunc(head, func(w Row) bool {
			fields, err := s.split(w.Text)
			return err == nil && len(fields) > 1 && !slices.ContainsFunc(fields, func(f []byte) bool { return !IsValue(f) && !isGrouped(f) })
		})
		if rows > most {
			separator, most = candidate, rows
		}
	}
	titles := slices.IndexFunc(head, func(w Row) bool { return startsWithDigit(bytes.TrimLeft(w.Text, "\t\"")) })
	lone := CountFunc(head, func(w Row) bool { return IsInteger(bytes.Trim(w.Text, " \t,;")) })
	return separator, most > 0 && 2*most >= len(head)-max(0, titles)-lone
}

func startsWithDigit(text []byte) bool { return len(text) > 0 && isDigit(text[0]) }

// separatorOfNames takes the first mark that nearly all rows have. Rows with
// spaces and no mark speak against it, unless a mark is expected.
func separatorOfNames(head []Row, expectMark bool) (byte, *fault.Error) {
	if hasOnlyDecimalCommas(head) {
		return ' ', nil
	}
	head = belowTitle(head)
	if hasListsBetweenCommas(head) {
		return ',', nil
	}
	outside := make([][]byte, len(head))
	for k, w := range head {
		outside[k] = separatorsIn(w.Text)
	}
	for _, mark := range marks {
		names := namesBetween(head, mark)
		with, without := 0, 0
		for k, found := range outside {
			switch {
			case bytes.IndexByte(found, mark) >= 0:
				with++
			case names[string(bytes.TrimSpace(head[k].Text))]: // An edge of one node.
			case bytes.ContainsAny(found, string(marks)), !expectMark && len(found) > 0:
				without++
			}
		}
		if with > 0 && with >= 3*without {
			return mark, nil
		}
		if 3*with > without {
			return 0, fault.New("some lines have %s and others do not, so it is unclear what separates the fields", fault.Quote([]byte{mark})).
				Advise("give --separator space, tab, comma or semicolon")
		}
	}
	return ' ', nil
}

// belowTitle leaves out a first row that stands apart from the others.
func belowTitle(head []Row) []Row {
	if len(head) > 1 && head[1].Line > head[0].Line+1 && len(separatorsIn(head[1].Text)) > 0 {
		return head[1:]
	}
	return head
}

// separatorsIn lists the spaces and marks of a line that could separate its
// fields: not those in quotes, and not the comma of a last word such as 0,5.
func separatorsIn(text []byte) []byte {
	text = bytes.TrimSpace(text)
	if at := bytes.LastIndexAny(text, " \t"); at > 0 && IsNumber(text[at+1:]) && bytes.IndexByte(text[:at], ',') < 0 {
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
func namesBetween(head []Row, mark byte) map[string]bool {
	names := map[string]bool{}
	s := splitter{separator: mark}
	for _, w := range head {
		if fields, err := s.split(w.Text); err == nil && len(fields) > 1 {
			for _, field := range fields {
				names[string(field)] = true
			}
		}
	}
	return names
}

// hasOnlyDecimalCommas holds for rows of as many words, below a header with no
// mark, whose commas are all inside numbers.
func hasOnlyDecimalCommas(head []Row) bool {
	if len(head) < 2 || bytes.ContainsAny(head[0].Text, string(marks)) {
		return false
	}
	width := len(bytes.Fields(head[0].Text))
	return width > 2 && All(head, func(w Row) bool {
		words := bytes.Fields(w.Text)
		return len(words) == width && bytes.IndexByte(w.Text, '\t') < 0 &&
			!slices.ContainsFunc(words, func(word []byte) bool { return bytes.ContainsAny(word, ",;") && !IsNumber(word) })
	})
}

// hasListsBetweenCommas holds for a table whose header has only commas, above
// rows of as many cells: any semicolons are then inside the cells.
func hasListsBetweenCommas(head []Row) bool {
	if len(head) < 3 || bytes.ContainsAny(head[0].Text, ";\t") || bytes.Contains(head[0].Text, []byte(", ")) {
		return false
	}
	s := splitter{separator: ','}
	header, _ := s.split(head[0].Text)
	width := len(header)
	return width > 1 && All(head, func(w Row) bool {
		fields, err := s.split(w.Text)
		return err == nil && len(fields) == width && bytes.IndexByte(w.Text, '\t') < 0
	})
}

// separatorOfChosenNames finds the separator that cuts a header into the names
// that --columns and --weights give.
func (t *Table) separatorOfChosenNames() (byte, bool) {
	names := t.chosenNames()
	if len(names) == 0 {
		return 0, false
	}
	defer func() { t.separator = 0 }()
	for _, t.separator = range append(slices.Clone(marks), ' ') {
		for _, w := range t.Head[:min(len(t.Head), MaxPreamble)] {
			fields := t.splitLoosely(w.Text)
			if hasColumns(fields, names) && (len(fields) > 1 || !bytes.ContainsAny(w.Text, ",;")) {
				return t.separator, true
			}
		}
	}
	return 0, false
}

// separatorBesideSplit judges with the mark of --split left aside.
func (t *Table) separatorBesideSplit() (byte, *fault.Error) {
	head, split := slices.Clone(t.Head), []byte(t.Options.Split)
	if t.Options.Split == " " || slices.ContainsFunc(head, func(w Row) bool { return bytes.Contains(w.Text, []byte(`"`)) }) && t.Options.Split == "," {
		return separatorOfNames(head, true)
	}
	for k := range head {
		parts := bytes.Split(head[k].Text, split)
		for p := range parts {
			parts[p] = bytes.TrimSpace(parts[p])
		}
		head[k].Text = bytes.Join(parts, nil)
	}
	separator, err := separatorOfNames(head, t.source.Spreadsheet)
	// Unless columns are spoken of, a line with no mark is one cell, spaces and all.
	spaced := All(head, func(w Row) bool { return bytes.IndexByte(w.Text, ' ') > 0 })
	if separator == ' ' && (!spaced || t.Options.Columns == nil && t.Options.Weights == "") {
		return '\t', nil
	}
	return separator, err
}

// ToolboxStart finds the row with a Tensor Toolbox file's kind, or returns -1.
// It is a lone word above a lone integer, so kinds that cannot be read are
// found too. The rows need not have been split.
func ToolboxStart(head []Row) int {
	bare := func(w Row) []byte { return bytes.Trim(w.Text, " \t,;\"") }
	k := slices.IndexFunc(head, func(w Row) bool { return startsWithDigit(bare(w)) })
	if k < 1 || k > MaxPreamble || !IsInteger(bare(head[k])) || bytes.ContainsAny(bare(head[k-1]), " \t,;") {
		return -1
	}
	if k+1 < len(head) && !startsWithDigit(bare(head[k+1])) {
		return -1
	}
	return k - 1
}

// KeepDecimalCommas stops commas from separating fields, if a single column is
// expected and the rows are such as 0,25.
func (t *Table) KeepDecimalCommas() {
	if t.separator == ',' && !t.SeparatorKnown && isColumnWithDecimalCommas(t.Head) {
		t.separator = ' '
	}
}

// isColumnWithDecimalCommas holds for several rows such as 0,25, unless what
// stands before the commas numbers the rows.
func isColumnWithDecimalCommas(head []Row) bool {
	first, _ := strconv.Atoi(head[0].Fields[0])
	numbered := first <= 1
	for k, w := range head {
		if !IsNumber(bytes.Trim(w.Text, "\" \t;")) {
			return false
		}
		numbered = numbered && len(w.Fields) == 2 && w.Fields[0] == strconv.Itoa(first+k)
	}
	return len(head) > 1 && !numbered
}
