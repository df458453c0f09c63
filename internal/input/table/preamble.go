package table

import (
	"bytes"
	"slices"
	"strings"

	"eigentrace/internal/input/fault"
)

// MaxHeaderWidth is the most fields that a header is guessed to have.
const MaxHeaderWidth = 512

// In an edge list any words could be nodes, so a title or a header shows only
// by how it differs from the rows around it.

// EdgePreamble counts the rows of titles and headers above the first edge.
func (t *Table) EdgePreamble() (int, *fault.Error) {
	head := t.Head
	if t.Options.Header == No {
		return 0, nil
	}
	if startsWithMadeUpHeader(head) {
		return 1, nil
	}
	for k, w := range head[:min(len(head), MaxPreamble)] {
		if isEdgeHeader(w, head[:k], head[k+1:]) {
			return k + 1 + wordsAboveNumbers(head[k+1:]), nil
		}
	}
	if rows := wordsAboveNumbers(head); rows > 0 {
		return rows, nil
	}
	first, title := head[0], TitleRows(head)
	numbersBelow := len(head) > 1 && CountFunc(head[1:], Row.IsNumeric) == len(head)-1
	switch {
	case t.Options.Header == Yes && title > 0 && isUnlikeOthers(head[title], head[title+1:]):
		return title + 1, nil
	case t.Options.Header == Yes:
		return max(1, title), nil
	case title > 0 && len(first.Fields) == 1:
		return title, nil
	case title > 0, numbersBelow && !first.LooksLikeEntry() && !IsNumber(first.Fields[0]):
		return 0, EdgeOrHeader(first)
	}
	return 0, nil
}

// HeaderCure is the advice of EdgeOrHeader.
const HeaderCure = "give --header yes to skip it, or --header no to keep it"

// EdgeOrHeader refuses a first row that could be either.
func EdgeOrHeader(w Row) *fault.Error {
	return fault.New("%s may be an edge, or a title or header", fault.Quote(w.Text)).
		OnLine(w.Line).Advise(HeaderCure)
}

// wordsAboveNumbers counts the first rows if they hold words and all the others
// hold only numbers. A title that stands apart may hold a number too.
func wordsAboveNumbers(head []Row) int {
	rows := slices.IndexFunc(head, Row.IsNumeric)
	if rows <= 0 || rows > MaxPreamble || CountFunc(head, Row.IsNumeric) < len(head)-rows {
		return 0
	}
	for k, w := range head[:rows] {
		if w.LooksLikeEntry() || w.Numbers() > 0 && !head[k+1].AfterGap || sharesName(head[k:k+1], head[k+1:rows]) {
			return 0
		}
	}
	return rows
}

// TitleRows counts the rows above the first gap, if they are words that are
// not met again, and the first has another width than the row below the gap.
func TitleRows(head []Row) int {
	rows := slices.IndexFunc(head, func(w Row) bool { return w.AfterGap })
	if rows <= 0 || rows > 3 || len(head[0].Fields) == len(head[rows].Fields) || slices.ContainsFunc(head[:rows], Row.IsNumeric) {
		return 0
	}
	for k := range rows {
		if !isUnlikeOthers(head[k], head[k+1:]) {
			return 0
		}
	}
	return rows
}

// isUnlikeOthers says that there are other rows, and that none has a word of this one.
func isUnlikeOthers(w Row, others []Row) bool {
	return len(others) > 0 && !w.IsNumeric() && !sharesName([]Row{w}, others)
}

// sharesName says that a word, not a number, stands in both groups of rows.
func sharesName(these, those []Row) bool {
	words := map[string]bool{}
	for _, w := range these {
		for _, field := range w.Fields {
			words[field] = field != "" && !IsNumber(field)
		}
	}
	return HasName(those, func(name string) bool { return words[name] })
}

// isEdgeHeader holds for a row that names columns as headers do, if the rows
// above could be titles and no row has nodes with such names.
func isEdgeHeader(w Row, above, below []Row) bool {
	if len(w.Fields) > MaxHeaderWidth || w.Numbers() > 0 || slices.ContainsFunc(above, Row.IsNumeric) {
		return false
	}
	nodes := slices.DeleteFunc(slices.Clone(w.Fields), func(name string) bool { return IsValueName(name) || IsOtherName(name) })
	stem, weightAt := SharedStem(nodes), slices.IndexFunc(w.Fields, IsValueName)
	isAlike := func(name string) bool {
		otherStem, _ := stemOf(name)
		return slices.Contains(nodes, name) || stem != "" && otherStem == stem
	}
	atTop := len(above) == 0 || w.AfterGap
	// Mere counting is a header only in a spreadsheet's file, above other kinds of name.
	couldCount := atTop && len(nodes) > 1 && len(below) > 0 && bytes.ContainsAny(w.Text, "\t,;")
	switch {
	case NamesNodes(w.Fields), NamesMemberships(w.Fields):
	case atTop && weightAt >= 0 && len(nodes) > 1 && !HoldsNoNumber(below, weightAt):
	case couldCount && stem != "" && !HasName(below, isNumberedWord):
	case couldCount && runsThroughAlphabet(nodes) && !HasName(below, isLetter):
	case couldCount && strings.EqualFold(nodes[0], "first") && strings.EqualFold(nodes[1], "second"):
	default:
		return false
	}
	// A copy of the header further down is refused when it is read.
	below = slices.DeleteFunc(slices.Clone(below), func(other Row) bool { return NamesNodes(w.Fields) && slices.Equal(other.Fields, w.Fields) })
	return !HasName(above, isAlike) && !HasName(below, isAlike) && !sharesName(above, below)
}

// HasName says that something holds for a field of some row.
func HasName(rows []Row, holds func(name string) bool) bool {
	return slices.ContainsFunc(rows, func(w Row) bool { return slices.ContainsFunc(w.Fields, holds) })
}

func isNumberedWord(name string) bool {
	_, number := stemOf(name)
	return number != "" && !IsNumber(name)
}

func isLetter(name string) bool { return len(name) == 1 && !isDigit(name[0]) }

// runsThroughAlphabet holds for names such as a, b, c or U, V.
func runsThroughAlphabet(names []string) bool {
	for k, name := range names {
		if !isLetter(name) || name[0] != names[0][0]+byte(k) {
			return false
		}
	}
	return true
}

// NumericPreamble counts the rows above the first row of numbers.
func (t *Table) NumericPreamble() (int, *fault.Error) {
	if t.Options.Header == No {
		return 0, nil
	}
	rows := slices.IndexFunc(t.Head, Row.LooksLikeEntry)
	if rows == 0 && (t.Options.Header == Yes || HeadsRowNames(t.Head) && NumbersItsColumns(t.Head[0].Fields)) {
		rows = 1
	}
	if rows < 0 && len(t.Head[0].Text) > MaxName {
		return 0, fault.PastLimit("the length of a title", MaxName).OnLine(t.Head[0].Line)
	}
	if rows < 0 || rows == len(t.Head) || rows > MaxPreamble {
		return 0, fault.New("there are no entries: no row of numbers is at or near the top, which reads %s", fault.Quote(t.Head[0].Text))
	}
	return rows, nil
}
