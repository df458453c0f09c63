package table

import (
	"bytes"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"

	"eigentrace/internal/input/fault"
)

// A selection cuts each row down to the columns of --columns, in their order.
type selection struct {
	// weight, unless it is -1, is put in front of the others.
	weight  int
	columns []int
	// rest, unless it is -1, starts the columns of an open range such as 3-.
	rest   int
	fields [][]byte
}

// pick appends the chosen fields of a row, less any empty ones at the end.
func pick[Field string | []byte](s *selection, picked, row []Field) []Field {
	var empty Field
	at := func(column int) Field {
		if column < len(row) {
			return row[column]
		}
		return empty
	}
	if s.weight >= 0 {
		picked = append(picked, at(s.weight))
	}
	for _, column := range s.columns {
		picked = append(picked, at(column))
	}
	for column := s.rest; column >= 0 && column < len(row); column++ {
		if column != s.weight {
			picked = append(picked, row[column])
		}
	}
	for len(picked) > 0 && len(picked[len(picked)-1]) == 0 {
		picked = picked[:len(picked)-1]
	}
	return picked
}

// Split returns the trimmed fields of a line, or those that --columns chose.
// They are valid until the next call.
func (t *Table) Split(line []byte) ([][]byte, *fault.Error) {
	fields, err := t.split(line)
	if t.chosen == nil || err != nil {
		return fields, err
	}
	t.chosen.fields = pick(t.chosen, t.chosen.fields[:0], fields)
	return t.chosen.fields, nil
}

// IsVerbatim says that each field of a line is one field of its row, so that a
// reader may parse the line itself.
func (t *Table) IsVerbatim() bool { return t.chosen == nil && t.Options.Split == "" }

// HadQuotes says that the line last split had a quoted field.
func (t *Table) HadQuotes() bool { return len(t.unquoted) > 0 }

// EachName calls add for the name in a cell, or with --split for each of them.
func (t *Table) EachName(cell []byte, add func(name []byte) *fault.Error) *fault.Error {
	for len(cell) > 0 {
		name := cell
		if t.Options.Split == "" {
			return add(name)
		}
		name, cell, _ = bytes.Cut(cell, []byte(t.Options.Split))
		if name = bytes.TrimSpace(name); len(name) > 0 {
			if err := add(name); err != nil {
				return err
			}
		}
	}
	return nil
}

// NamesWeightColumn says that --weights holds a column's name or number.
func (o Options) NamesWeightColumn() bool {
	return !slices.Contains([]string{"", First, Last, None}, o.Weights)
}

var columnNumbers = Pattern(`^([1-9]\d{0,2})(-([1-9]\d{0,2})?)?$`)

// chosenNames lists the columns that the flags give by name.
func (t *Table) chosenNames() []string {
	names := slices.Clone(t.Options.Columns)
	if t.Options.NamesWeightColumn() {
		names = append(names, t.Options.Weights)
	}
	return slices.DeleteFunc(names, IsColumnNumber)
}

// IsColumnNumber holds for a number or a range, as opposed to a column's name.
func IsColumnNumber(word string) bool {
	_, plain := PlainInteger([]byte(word))
	return plain || columnNumbers().MatchString(word)
}

// columnNamed prefers the exact name to one in another case. It returns -1 for none.
func columnNamed(header []string, name string) int {
	if column := slices.Index(header, name); column >= 0 {
		return column
	}
	name = norm.NFC.String(name)
	return slices.IndexFunc(header, func(other string) bool {
		return strings.EqualFold(norm.NFC.String(string(FromWindows1252([]byte(other)))), name)
	})
}

func hasColumns(header, names []string) bool {
	return !slices.ContainsFunc(names, func(name string) bool { return columnNamed(header, name) < 0 })
}

// ChooseColumns applies --columns, and finds the column that --weights gives.
// From then on, the head and all rows have only the chosen columns.
func (t *Table) ChooseColumns() *fault.Error {
	o := t.Options
	if o.Columns == nil && !o.NamesWeightColumn() {
		return nil
	}
	if err := t.takeChosenHeader(); err != nil {
		return err
	}
	s := &selection{weight: -1, rest: -1}
	width := max(len(t.Header), Widest(t.Head))
	switch {
	case o.NamesWeightColumn():
		columns, _, err := t.columnsCalled("--weights", o.Weights, width)
		if err != nil {
			return err
		}
		if len(columns) != 1 {
			return fault.New("--weights takes one column, not the range %s", o.Weights)
		}
		s.weight = columns[0]
	case o.Weights == First:
		s.weight = 0
	case o.Weights == Last:
		s.weight = width - 1
	}
	if o.Columns == nil {
		t.WeightColumn = s.weight
		return nil
	}
	for _, word := range o.Columns {
		if s.rest >= 0 {
			return fault.New("an open range must come last in --columns")
		}
		columns, rest, err := t.columnsCalled("--columns", word, width)
		if err != nil {
			return err
		}
		s.columns, s.rest = append(s.columns, columns...), rest
	}
	if len(slices.Compact(slices.Sorted(slices.Values(s.columns)))) < len(s.columns) {
		return fault.New("--columns names a column twice")
	}
	s.columns = slices.DeleteFunc(s.columns, func(column int) bool { return column == s.weight })
	return t.apply(s)
}

func (t *Table) apply(s *selection) *fault.Error {
	if k := slices.IndexFunc(t.Header, IsValueName); k >= 0 && t.Options.Weights == "" && !slices.Contains(s.columns, k) && (s.rest < 0 || k < s.rest) {
		t.notice("the column %s is not among --columns; to use it, give --weights %d", fault.Quote(t.Header[k]), k+1)
	}
	if s.weight >= 0 {
		t.WeightColumn = 0
	}
	t.chosen, t.Remark = s, nil
	if t.Header != nil {
		if t.Header = pick(s, nil, t.Header); len(t.Header) == 0 {
			t.Header = []string{""} // As any row, it has a field.
		}
	}
	for k, w := range t.Head {
		t.Head[k].Fields = pick(s, nil, w.Fields)
	}
	t.Head = slices.DeleteFunc(t.Head, func(w Row) bool { return len(w.Fields) == 0 })
	if len(t.Head) == 0 {
		return fault.New("the columns that --columns names are empty")
	}
	return nil
}

// columnsCalled resolves a name, a number, or a range. An open range is returned
// as its start, which is else -1.
func (t *Table) columnsCalled(flag, word string, width int) (columns []int, rest int, err *fault.Error) {
	if !IsColumnNumber(word) {
		return []int{columnNamed(t.Header, word)}, -1, nil
	}
	from, to, isRange := strings.Cut(word, "-")
	low, _ := strconv.Atoi(from) // IsColumnNumber saw digits.
	high, _ := strconv.Atoi(to)
	if !isRange {
		high = low
	}
	switch {
	case low < 1 || max(low, high) > width || high != 0 && high < low:
		return nil, -1, fault.New("%s has %s, but the columns are numbered from 1 to %d", flag, word, width)
	case high == 0:
		return nil, low - 1, nil
	}
	for column := low - 1; column < high; column++ {
		columns = append(columns, column)
	}
	return columns, -1, nil
}

// takeChosenHeader removes the row that has the names that the flags give. With
// only numbers given, it takes a header while all the columns can still show one.
func (t *Table) takeChosenHeader() *fault.Error {
	names := t.chosenNames()
	if len(names) == 0 {
		if rows := t.HeaderRows(); rows > 0 && t.Options.Columns != nil {
			t.Header = headerAmong(t.Head[:rows])
			t.SkipTitles(rows)
		}
		return nil
	}
	at := slices.IndexFunc(t.Head[:min(len(t.Head), MaxPreamble)], func(w Row) bool { return hasColumns(w.Fields, names) })
	switch {
	case t.Options.Header == No:
		return fault.New("the column %s is given by name, but with --header no there are no names", fault.Quote(names[0])).Advise("give its number")
	case at < 0 && hasColumns(t.Remark, names):
		t.Header = t.Remark
		return nil
	case at < 0:
		top := t.Head[TitleRows(t.Head)]
		missing := names[slices.IndexFunc(names, func(name string) bool { return columnNamed(top.Fields, name) < 0 })]
		return fault.New("no column is called %s: the row reads %s", fault.Quote(missing), fault.Quote(top.Text)).
			OnLine(top.Line).Advise("give a name from the header, or a number from 1")
	case at == len(t.Head)-1:
		return fault.New("the table is empty: there is a header but no row")
	}
	t.SkipTitles(at)
	t.Header = t.Head[0].Fields
	t.Skip(1)
	return nil
}

// HeaderRows counts the titles and the header of a table with fixed columns,
// where the flag, the header's words, or a word above numbers shows one.
func (t *Table) HeaderRows() int {
	head := t.Head
	if t.Options.Header == No || len(head) < 2 {
		return 0
	}
	titles := TitleRows(head)
	if titles == 0 && len(head) > 2 && len(head[0].Fields) == 1 && len(head[1].Fields) > 1 && AreEven(head[1:]) {
		titles = 1
	}
	if titles == 0 && len(head) > 2 && head[0].Numbers() == 0 && !hasKnownWords(head[0].Fields) && hasKnownWords(head[1].Fields) && isUnlikeOthers(head[0], head[1:]) {
		titles = 1 // A row that groups the columns.
	}
	for k := titles; k >= 0; k-- {
		if k+1 < len(head) && (t.Options.Header == Yes || headsColumns(head[k], head[k+1:]) || k == 0 && startsWithMadeUpHeader(head)) {
			return k + 1 + unitRows(head[k+1:])
		}
	}
	return 0
}

// unitRows counts a second line of a header: words above columns of numbers.
func unitRows(body []Row) int {
	if len(body) > 2 && body[0].Numbers() == 0 && wordAboveNumbers(body[0], body[1:]) && isUnlikeOthers(body[0], body[1:]) {
		return 1
	}
	return 0
}

func headsColumns(w Row, below []Row) bool {
	if w.Numbers() > 0 || len(w.Fields) > MaxHeaderWidth || len(w.Fields) < min(2, Widest(below)) {
		return false
	}
	return wordAboveNumbers(w, below) || hasKnownWords(w.Fields) && !sharesName([]Row{w}, below)
}

func hasKnownWords(header []string) bool {
	edge, node := MembershipColumns(header)
	return NamesNodes(header) || edge >= 0 && node >= 0 || slices.ContainsFunc(header, IsNextName)
}

func wordAboveNumbers(w Row, below []Row) bool {
	for column, field := range w.Fields {
		if field != "" && HoldsNumbers(below, column) {
			return true
		}
	}
	return false
}

// TakeHeader removes the titles and the header that HeaderRows finds, unless
// ChooseColumns has.
func (t *Table) TakeHeader() {
	if t.Header != nil {
		return
	}
	if rows := t.HeaderRows(); rows > 0 {
		t.Header = headerAmong(t.Head[:rows])
		if rows == 1 && (t.Options.Header == Yes || hasKnownWords(t.Header)) {
			t.Skip(1)
		} else {
			t.SkipTitles(rows)
		}
	} else if t.Options.Header != No && len(t.Head[0].Fields) == 1 {
		t.SkipTitles(TitleRows(t.Head))
	}
}

// headerAmong picks the row with known words, or else the first of the widest.
func headerAmong(preamble []Row) []string {
	if k := slices.IndexFunc(preamble, func(w Row) bool { return hasKnownWords(w.Fields) }); k >= 0 {
		return preamble[k].Fields
	}
	return slices.MaxFunc(preamble, func(a, b Row) int { return len(a.Fields) - len(b.Fields) }).Fields
}
