package table

import (
	"bytes"
	"fmt"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"eigentrace/internal/input/fault"
)

const usualCommentMarks = "#%"

// commentMarks returns the bytes that start a comment, given --comments.
func commentMarks(flag string) string {
	switch flag {
	case "":
		return usualCommentMarks
	case None:
		return ""
	}
	return flag
}

// skippedRows keeps track of the comments that may be data: rows of hashtags.
type skippedRows struct {
	belowFirstRow bool
	// remark is the last comment above the first row, without its mark.
	remark []byte
	// above holds such comments from above the first row. There, they are as
	// often a header or a title, so they wait until the fields are known.
	above []Row
	count int
	first sighting
}

func (t *Table) noteComment(comment []byte) {
	s := &t.skipped
	if !s.belowFirstRow {
		s.remark = append(s.remark[:0], comment[1:]...)
	}
	// A remark has a blank after its mark, and a row of numbers was struck out on purpose.
	letter, _ := utf8.DecodeRune(comment[1:])
	word := comment[1:]
	if end := bytes.IndexAny(word, " \t,;"); end >= 0 {
		word = word[:end]
	}
	switch {
	case len(word) == 0, IsNumber(word), letter < utf8.RuneSelf && !unicode.IsLetter(letter) && !unicode.IsDigit(letter):
	case !s.belowFirstRow && len(s.above) < HeadRows:
		s.above = append(s.above, Row{Line: t.lines.number, Text: slices.Clone(comment[:min(len(comment), MaxName)])})
	default:
		s.count++
		s.first.note(t.lines.number, comment)
	}
}

// judge counts the comments above the first row that have a second hashtag, or
// a name that the rows have too.
func (s *skippedRows) judge(t *Table) {
	if len(s.above) == 0 {
		return
	}
	names := map[string]bool{}
	for _, w := range t.Head {
		for _, field := range t.splitLoosely(w.Text) {
			names[field] = isWord(field)
		}
	}
	for _, w := range slices.Backward(s.above) {
		fields := t.splitLoosely(w.Text)
		tagged := CountFunc(fields, func(field string) bool { return strings.HasPrefix(field, string(w.Text[:1])) })
		if len(t.Head) == 0 || tagged > 1 || slices.ContainsFunc(fields, func(field string) bool { return names[field] }) {
			s.count++
			s.first = sighting{w.Line, string(w.Text)}
		}
	}
}

// SkippedData describes the comments that look like data. It is empty if there
// are none, or if --comments has said what a comment is.
func (t *Table) SkippedData() string {
	s := &t.skipped
	if s.count == 0 || t.Options.Comments != "" {
		return ""
	}
	return fmt.Sprintf("skipped %s starting with # or %% that may be data, first %s on line %d; to read such rows, give --comments none",
		fault.Counted(s.count, "row"), fault.Quote(s.first.field), s.first.line)
}
