// Package table reads text as rows and fields. All guessing about text is here:
// its encoding, separator, decimal mark and header, and what kind of table it is.
package table

import (
	"bytes"
	"fmt"
	"io"
	"math"
	"slices"

	"eigentrace/internal/input/fault"
)

// The limits on text. docs/formats.md states each of them.
const (
	MaxRows   = 100_000_000
	MaxLine   = 8 << 20
	MaxFields = 250_000
	MaxName   = 4 << 10
	// MaxPreamble is the most rows of titles and headers above the data.
	MaxPreamble = 20
)

// The head of a table is what its layout is judged by.
const (
	HeadRows  = 200
	headBytes = 256 << 10
)

// The words that the flags take.
const (
	Yes   = "yes"
	No    = "no"
	None  = "none"
	First = "first"
	Last  = "last"
	Point = "point"
	Comma = "comma"
)

// Options holds the flags that describe text, as input.Options has them.
type Options struct {
	Header, Separator, Decimal, Comments, Weights, Split string
	Columns                                              []string
}

// A Source is decoded text, and what is known of its file.
type Source struct {
	Text io.Reader
	// Spreadsheet says that the extension is .csv or .tsv.
	Spreadsheet bool
	// SizeHint is about the number of bytes to come, or 0.
	SizeHint int64
	// Plain is the same content for a second look, if that is cheap.
	Plain *io.SectionReader
	// Notify tells the user what was assumed or left out.
	Notify func(notice string)
}

// A Table is text in rows and fields. A reader looks at its head, skips what
// is not data, and then streams all the other rows.
type Table struct {
	// Options may be changed until FindFields is called.
	Options Options
	// Head holds the first rows that have not been read or skipped.
	Head []Row
	// Header names the columns, if ChooseColumns found a header and removed it.
	Header []string
	// WeightColumn is the column that --weights names or numbers, or -1.
	WeightColumn int
	// Remark holds the fields of the last comment above the first row, which is
	// where numpy.savetxt puts a header.
	Remark []string
	// Line is the number of the row last read.
	Line int
	// SeparatorKnown says that the separator was given, and not inferred.
	SeparatorKnown bool

	splitter
	decimals
	lines   lineScanner
	source  Source
	chosen  *selection
	skipped skippedRows
}

// Open reads the head of a table. Its rows have no fields until FindFields.
func Open(source Source, o Options) (*Table, *fault.Error) {
	t := &Table{Options: o, WeightColumn: -1, source: source, decimals: decimals{given: o.Decimal}}
	t.commentMarks = commentMarks(o.Comments)
	// Exports with columns to spare have abstracts and addresses among them.
	t.lines = lineScanner{text: source.Text, commentMarks: t.commentMarks, onComment: t.noteComment, joinQuoted: o.Columns != nil}
	for size := 0; len(t.Head) < HeadRows && (size < headBytes || len(t.Head) < 3); {
		text, ok := t.lines.next()
		if !ok {
			break
		}
		t.skipped.belowFirstRow = true
		if len(bytes.Trim(text, " \t,;")) > 0 {
			t.Head = append(t.Head, Row{Line: t.lines.number, Text: slices.Clone(text)})
			size += len(text)
		}
	}
	t.separator = t.takeSeparatorLine()
	if o.Separator != "" {
		t.separator = separatorsByName[o.Separator]
	}
	t.SeparatorKnown = t.separator != 0
	return t, t.lines.err
}

// Presume sets the separator that a format has, unless another was given.
func (t *Table) Presume(separator byte) {
	if t.separator == 0 {
		t.separator = separator
	}
}

// FindFields settles the separator and splits the head, unless that was done.
func (t *Table) FindFields() (err *fault.Error) {
	if len(t.Head) > 0 && t.Head[0].Fields != nil {
		return nil
	}
	if t.separator == 0 {
		if t.separator, err = t.inferSeparator(); err != nil {
			return err
		}
	}
	t.splitHead()
	if len(t.Head) == 0 {
		return fault.New("the file is empty but for comments and blank lines")
	}
	if t.Options.Header != No {
		addCorner(t.Head)
	}
	return nil
}

// Separator is the byte between fields. A space stands for any run of blanks.
func (t *Table) Separator() byte { return t.separator }

// IsSpreadsheet says that the extension is .csv or .tsv.
func (t *Table) IsSpreadsheet() bool { return t.source.Spreadsheet }

// Failed says that the text itself could not be read.
func (t *Table) Failed() bool { return t.lines.err != nil }

func (t *Table) notice(format string, args ...any) { t.source.Notify(fmt.Sprintf(format, args...)) }

// takeSeparatorLine removes Excel's "sep=;" and returns its separator, or 0.
func (t *Table) takeSeparatorLine() byte {
	if len(t.Head) == 0 {
		return 0
	}
	text := bytes.TrimPrefix(t.Head[0].Text, []byte(`"`))
	if len(text) < 5 || !bytes.EqualFold(text[:4], []byte("sep=")) || len(bytes.Trim(text[5:], " \t,;\"")) > 0 {
		return 0
	}
	t.Head = t.Head[1:]
	return text[4]
}

func (t *Table) splitHead() {
	t.Remark = t.splitLoosely(t.skipped.remark)
	t.skipped.judge(t)
	rows, previous := t.Head[:0], 0
	for _, w := range t.Head {
		if w.Fields = t.splitLoosely(w.Text); len(w.Fields) > 0 {
			w.AfterGap, previous = previous > 0 && w.Line > previous+1, w.Line
			rows = append(rows, w)
		}
	}
	t.Head = rows
}

// splitLoosely never fails: a title may hold anything, and a bad row of data
// is refused when it is read.
func (t *Table) splitLoosely(text []byte) []string {
	fields, err := t.Split(text)
	if err != nil {
		return []string{string(text)}
	}
	words := make([]string, len(fields))
	for k, field := range fields {
		words[k] = string(field)
	}
	return words
}

// Skip drops the first n rows.
func (t *Table) Skip(n int) { t.Head = t.Head[n:] }

// SkipTitles drops the first n rows, and says so.
func (t *Table) SkipTitles(n int) {
	if n == 1 {
		t.notice("line %d, %s, was skipped as a title or header; if it is data, give --header no", t.Head[0].Line, fault.Quote(t.Head[0].Text))
	} else if n > 1 {
		t.notice("lines %d to %d, from %s on, were skipped as titles or headers; if they are data, give --header no",
			t.Head[0].Line, t.Head[n-1].Line, fault.Quote(t.Head[0].Text))
	}
	t.Skip(n)
}

// nextLine returns the text of the next row. After false, see lines.err.
func (t *Table) nextLine() (text []byte, ok bool) {
	if len(t.Head) > 0 {
		text, t.Line, t.Head = t.Head[0].Text, t.Head[0].Line, t.Head[1:]
		return text, true
	}
	text, ok = t.lines.next()
	t.Line = t.lines.number
	return text, ok
}

// Next returns the fields of the next row that has any, or nil at the end.
func (t *Table) Next() ([][]byte, *fault.Error) {
	for {
		text, ok := t.nextLine()
		if !ok {
			return nil, t.lines.err
		}
		fields, err := t.Split(text)
		if err != nil {
			return nil, err.OnLine(t.Line)
		}
		if len(fields) > 0 {
			return fields, nil
		}
	}
}

// EachLine calls read on the text of every row left, and places its error.
func (t *Table) EachLine(read func(text []byte) *fault.Error) *fault.Error {
	for {
		text, ok := t.nextLine()
		if !ok {
			return t.lines.err
		}
		if err := read(text); err != nil {
			return err.OnLine(t.Line)
		}
	}
}

// EachRow calls read on the fields of every row left that has any.
func (t *Table) EachRow(read func(fields [][]byte) *fault.Error) *fault.Error {
	return t.EachLine(func(text []byte) *fault.Error {
		fields, err := t.Split(text)
		if err != nil || len(fields) == 0 {
			return err
		}
		return read(fields)
	})
}

// Value reads a finite, nonnegative number.
func (t *Table) Value(field []byte) (float64, *fault.Error) {
	v, err := t.Number(field)
	if err != nil {
		return 0, err
	}
	return v, CheckValue(v)
}

// Number reads any number, and a ratio such as 1/3.
func (t *Table) Number(field []byte) (float64, *fault.Error) {
	v, err := t.number(field, t.Line)
	if err != nil {
		if ratio, ok := parseRatio(field); ok {
			return ratio, nil
		}
	}
	return v, err
}

// Whole reads a whole number from 0 to limit, which may be written as a float.
func (t *Table) Whole(field []byte, what string, limit int) (int, *fault.Error) {
	v, err := t.number(field, t.Line)
	switch {
	case err != nil:
		return 0, err
	case v != math.Trunc(v):
		return 0, fault.New("%s %s is not a whole number", what, fault.Quote(field))
	case v < 0:
		return 0, fault.New("%s %s is negative", what, fault.Quote(field))
	case v > float64(limit):
		return 0, fault.PastLimit(what+" "+fault.Quote(field), int64(limit))
	}
	return int(v), nil
}

// AppendValues reads each field by Value.
func (t *Table) AppendValues(values []float64, fields [][]byte) ([]float64, *fault.Error) {
	values = RoomFor(values, len(fields))
	for _, field := range fields {
		v, err := t.Value(field)
		if err != nil {
			return nil, err
		}
		values = append(values, v)
	}
	return values, nil
}

// CheckDecimals judges the decimal marks, once all rows are read.
func (t *Table) CheckDecimals() *fault.Error {
	notice, err := t.check(t.separator)
	if notice != "" {
		t.source.Notify(notice)
	}
	return err
}

// ExpectedSize estimates the rows and fields of the table from its head and
// its size in bytes, so that slices seldom grow. A file with more lines than
// the limit allows is refused here, before any is stored.
func (t *Table) ExpectedSize() (rows, fields int, err *fault.Error) {
	size := 1
	for _, w := range t.Head {
		size, fields = size+len(w.Text)+1, fields+len(w.Fields)
	}
	scale := max(1, float64(t.source.SizeHint)/float64(size))
	if plain := t.source.Plain; plain != nil && scale*float64(len(t.Head)) > MaxRows {
		lines, err := countLines(io.NewSectionReader(plain, 0, plain.Size()))
		if err != nil {
			return 0, 0, err
		}
		if lines > MaxRows+MaxPreamble {
			return 0, 0, fault.PastLimit("the number of lines", MaxRows)
		}
	}
	const mostFields = 64 << 20
	scale = min(1.05*scale, mostFields/float64(fields+1))
	return int(scale * float64(len(t.Head))), int(scale * float64(fields)), nil
}

// RoomFor doubles a full slice. Append's smaller steps would copy a large one
// five times over.
func RoomFor[T any](items []T, more int) []T {
	if cap(items)-len(items) >= more {
		return items
	}
	return append(make([]T, 0, 2*len(items)+more), items...)
}

// WholeRow reads a row of count whole numbers.
func (t *Table) WholeRow(what string, count, limit int) ([]int, *fault.Error) {
	fields, err := t.Next()
	if err != nil {
		return nil, err
	}
	if fields == nil {
		return nil, fault.Truncated()
	}
	if len(fields) != count {
		return nil, fault.New("%s, where %s takes %d", fault.Counted(len(fields), "number"), what, count).OnLine(t.Line)
	}
	numbers := make([]int, count)
	for k, field := range fields {
		if numbers[k], err = t.Whole(field, what, limit); err != nil {
			return nil, err.OnLine(t.Line)
		}
	}
	return numbers, nil
}
