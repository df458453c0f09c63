package input

import (
	"bytes"
	"io"
	"math"
	"slices"
)

const (
	// The head of a table is what its layout is judged by.
	headRows  = 200
	headBytes = 256 << 10
	// maxPreamble is the most rows of titles and headers above the data.
	maxPreamble = 20
)

// A row is a line of the head of a table.
type row struct {
	line   int
	text   []byte
	fields []string
	// afterGap says that an empty row, or a comment, lies above it.
	afterGap bool
}

func (w row) numbers() int { return countFunc(w.fields, isNumber) }

func (w row) isNumeric() bool {
	return !slices.ContainsFunc(w.fields, func(field string) bool { return field != "" && !isNumber(field) })
}

// looksLikeEntry tells a row of numbers from a title. A row with one bad cell
// counts as numbers, so that it is refused and not skipped.
func (w row) looksLikeEntry() bool {
	numbers := w.numbers()
	filled := countFunc(w.fields, func(field string) bool { return field != "" })
	return numbers == filled || numbers >= 2 && (numbers == filled-1 || isNumber(w.fields[0]) && isNumber(w.fields[1]) && 2*numbers >= filled)
}

// A table is text in rows and fields. A reader looks at its head, skips what
// is not data, and then streams all the other rows.
type table struct {
	// head holds the first rows that have not been read or skipped.
	head []row
	// remark holds the fields of the last comment above the first row, which is
	// where numpy.savetxt puts a header.
	remark []string
	// line is the number of the row last read.
	line int
	// separatorKnown says that the separator was given, and not inferred.
	separatorKnown bool

	splitter
	decimals
	lines lineScanner
	src   *source
}

func (r *reading) openTable(src *source, text io.Reader) (*table, *Error) {
	t := &table{src: src, lines: lineScanner{text: text}, decimals: decimals{given: r.options.Decimal}}
	remark, err := t.readHead()
	if err != nil {
		return nil, err
	}
	t.separator = t.takeSeparatorLine()
	if r.options.Separator != "" {
		t.separator = separatorsByName[r.options.Separator]
	}
	if t.separatorKnown = t.separator != 0; !t.separatorKnown {
		if t.separator, err = inferSeparator(t.head, src.isSpreadsheet()); err != nil {
			return nil, err
		}
	}
	t.splitHead(remark)
	if len(t.head) == 0 {
		return nil, fault("the file is empty but for comments and blank lines")
	}
	return t, nil
}

func (t *table) readHead() (remark []byte, err *Error) {
	t.lines.onComment = func(comment []byte) { remark = append(remark[:0], comment...) }
	for size := 0; len(t.head) < headRows && (size < headBytes || len(t.head) < 3); {
		text, ok := t.lines.next()
		if !ok {
			break
		}
		t.lines.onComment = nil
		if len(bytes.Trim(text, " \t,;")) > 0 {
			t.head = append(t.head, row{line: t.lines.number, text: slices.Clone(text)})
			size += len(text)
		}
	}
	return remark, t.lines.err
}

// takeSeparatorLine removes Excel's "sep=;" and returns its separator, or 0.
func (t *table) takeSeparatorLine() byte {
	if len(t.head) == 0 {
		return 0
	}
	text := bytes.TrimPrefix(t.head[0].text, []byte(`"`))
	if len(text) < 5 || !bytes.EqualFold(text[:4], []byte("sep=")) || len(bytes.Trim(text[5:], " \t,;\"")) > 0 {
		return 0
	}
	t.head = t.head[1:]
	return text[4]
}

func (t *table) splitHead(remark []byte) {
	t.remark = t.splitLoosely(remark)
	rows, previous := t.head[:0], 0
	for _, w := range t.head {
		if w.fields = t.splitLoosely(w.text); len(w.fields) > 0 {
			w.afterGap, previous = previous > 0 && w.line > previous+1, w.line
			rows = append(rows, w)
		}
	}
	t.head = rows
}

// splitLoosely never fails: a title may hold anything, and a bad row of data
// is refused when it is read.
func (t *table) splitLoosely(text []byte) []string {
	fields, err := t.split(text)
	if err != nil {
		return []string{string(text)}
	}
	words := make([]string, len(fields))
	for k, field := range fields {
		words[k] = string(field)
	}
	return words
}

// skip drops the first n rows.
func (t *table) skip(n int) { t.head = t.head[n:] }

// skipTitles drops the first n rows, and says so.
func (t *table) skipTitles(r *reading, n int) {
	if n == 1 {
		r.notice("line %d, %s, was skipped as a title or header; if it is data, give --header no", t.head[0].line, quote(t.head[0].text))
	} else if n > 1 {
		r.notice("lines %d to %d, from %s on, were skipped as titles or headers; if they are data, give --header no",
			t.head[0].line, t.head[n-1].line, quote(t.head[0].text))
	}
	t.skip(n)
}

// nextLine returns the text of the next row. After false, see lines.err.
func (t *table) nextLine() (text []byte, ok bool) {
	if len(t.head) > 0 {
		text, t.line, t.head = t.head[0].text, t.head[0].line, t.head[1:]
		return text, true
	}
	text, ok = t.lines.next()
	t.line = t.lines.number
	return text, ok
}

// next returns the fields of the next row that has any, or nil at the end.
func (t *table) next() ([][]byte, *Error) {
	for {
		text, ok := t.nextLine()
		if !ok {
			return nil, t.lines.err
		}
		fields, err := t.split(text)
		if err != nil {
			return nil, err.onLine(t.line)
		}
		if len(fields) > 0 {
			return fields, nil
		}
	}
}

// eachLine calls read on the text of every row left, and places its error.
func (t *table) eachLine(read func(text []byte) *Error) *Error {
	for {
		text, ok := t.nextLine()
		if !ok {
			return t.lines.err
		}
		if err := read(text); err != nil {
			return err.onLine(t.line)
		}
	}
}

// eachRow calls read on the fields of every row left that has any.
func (t *table) eachRow(read func(fields [][]byte) *Error) *Error {
	return t.eachLine(func(text []byte) *Error {
		fields, err := t.split(text)
		if err != nil || len(fields) == 0 {
			return err
		}
		return read(fields)
	})
}

// value reads a finite, nonnegative number.
func (t *table) value(field []byte) (float64, *Error) {
	v, err := t.number(field, t.line)
	if err != nil {
		return 0, err
	}
	return v, checkValue(v)
}

// whole reads a whole number from 0 to limit, which may be written as a float.
func (t *table) whole(field []byte, what string, limit int) (int, *Error) {
	v, err := t.number(field, t.line)
	switch {
	case err != nil:
		return 0, err
	case v != math.Trunc(v):
		return 0, fault("%s %s is not a whole number", what, quote(field))
	case v < 0:
		return 0, fault("%s %s is negative", what, quote(field))
	case v > float64(limit):
		return 0, pastLimit(what+" "+quote(field), int64(limit))
	}
	return int(v), nil
}

func (t *table) appendValues(values []float64, fields [][]byte) ([]float64, *Error) {
	values = roomFor(values, len(fields))
	for _, field := range fields {
		v, err := t.value(field)
		if err != nil {
			return nil, err
		}
		values = append(values, v)
	}
	return values, nil
}

func (t *table) checkDecimals(r *reading) *Error {
	notice, err := t.check(t.separator)
	if notice != "" {
		r.notice("%s", notice)
	}
	return err
}

// expectedSize estimates the rows and fields of the table from its head and
// its size in bytes, so that slices seldom grow. A file with more lines than
// the limit allows is refused here, before any is stored.
func (t *table) expectedSize() (rows, fields int, err *Error) {
	size := 1
	for _, w := range t.head {
		size, fields = size+len(w.text)+1, fields+len(w.fields)
	}
	scale := max(1, float64(t.src.sizeHint)/float64(size))
	if plain := t.src.plain; plain != nil && scale*float64(len(t.head)) > maxEntries {
		lines, err := countLines(io.NewSectionReader(plain, 0, plain.Size()))
		if err != nil {
			return 0, 0, err
		}
		if lines > maxEntries+maxPreamble {
			return 0, 0, pastLimit("the number of lines", maxEntries)
		}
	}
	const mostFields = 64 << 20
	scale = min(1.05*scale, mostFields/float64(fields+1))
	return int(scale * float64(len(t.head))), int(scale * float64(fields)), nil
}

// roomFor doubles a full slice. Append's smaller steps would copy a large one
// five times over.
func roomFor[T any](items []T, more int) []T {
	if cap(items)-len(items) >= more {
		return items
	}
	return append(make([]T, 0, 2*len(items)+more), items...)
}
