package input

import (
	"bytes"
	"slices"
	"strings"
)

// In an edge list any words could be nodes, so a title or a header shows only
// by how it differs from the rows around it.

// edgePreamble counts the rows of titles and headers above the first edge.
func (r *reading) edgePreamble(head []row) (int, *Error) {
	if r.options.Header == headerNo {
		return 0, nil
	}
	if startsWithMadeUpHeader(head) {
		return 1, nil
	}
	for k, w := range head[:min(len(head), maxPreamble)] {
		if isEdgeHeader(w, head[:k], head[k+1:]) {
			return k + 1 + wordsAboveNumbers(head[k+1:]), nil
		}
	}
	if rows := wordsAboveNumbers(head); rows > 0 {
		return rows, nil
	}
	first, title := head[0], titleRows(head)
	numbersBelow := len(head) > 1 && countFunc(head[1:], row.isNumeric) == len(head)-1
	switch {
	case r.options.Header == headerYes && title > 0 && isUnlikeOthers(head[title], head[title+1:]):
		return title + 1, nil
	case r.options.Header == headerYes:
		return max(1, title), nil
	case title > 0 && len(first.fields) == 1:
		return title, nil
	case title > 0, numbersBelow && !first.looksLikeEntry() && !isNumber(first.fields[0]):
		return 0, edgeOrHeader(first)
	}
	return 0, nil
}

func edgeOrHeader(w row) *Error {
	return fault("%s may be an edge, or a title or header", quote(w.text)).
		onLine(w.line).cure("give --header yes to skip it, or --header no to keep it")
}

// wordsAboveNumbers counts the first rows if they hold words and all the others
// hold only numbers. A title that stands apart may hold a number too.
func wordsAboveNumbers(head []row) int {
	rows := slices.IndexFunc(head, row.isNumeric)
	if rows <= 0 || rows > maxPreamble || countFunc(head, row.isNumeric) < len(head)-rows {
		return 0
	}
	for k, w := range head[:rows] {
		if w.looksLikeEntry() || w.numbers() > 0 && !head[k+1].afterGap || sharesName(head[k:k+1], head[k+1:rows]) {
			return 0
		}
	}
	return rows
}

// titleRows counts the rows above the first gap, if they are words that are
// not met again, and the first has another width than the row below the gap.
func titleRows(head []row) int {
	rows := slices.IndexFunc(head, func(w row) bool { return w.afterGap })
	if rows <= 0 || rows > 3 || len(head[0].fields) == len(head[rows].fields) || slices.ContainsFunc(head[:rows], row.isNumeric) {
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
func isUnlikeOthers(w row, others []row) bool {
	return len(others) > 0 && !w.isNumeric() && !sharesName([]row{w}, others)
}

// sharesName says that a word, not a number, stands in both groups of rows.
func sharesName(these, those []row) bool {
	words := map[string]bool{}
	for _, w := range these {
		for _, field := range w.fields {
			words[field] = field != "" && !isNumber(field)
		}
	}
	return hasName(those, func(name string) bool { return words[name] })
}

// isEdgeHeader holds for a row that names columns as headers do, if the rows
// above could be titles and no row has nodes with such names.
func isEdgeHeader(w row, above, below []row) bool {
	if len(w.fields) > maxEdgeSize || w.numbers() > 0 || slices.ContainsFunc(above, row.isNumeric) {
		return false
	}
	nodes := slices.DeleteFunc(slices.Clone(w.fields), func(name string) bool { return isValueName(name) || isOtherName(name) })
	stem, weightAt := sharedStem(nodes), slices.IndexFunc(w.fields, isValueName)
	isAlike := func(name string) bool {
		otherStem, _ := stemOf(name)
		return slices.Contains(nodes, name) || stem != "" && otherStem == stem
	}
	atTop := len(above) == 0 || w.afterGap
	// Mere counting is a header only in a spreadsheet's file, above other kinds of name.
	couldCount := atTop && len(nodes) > 1 && len(below) > 0 && bytes.ContainsAny(w.text, "\t,;")
	switch {
	case namesNodes(w.fields):
	case atTop && weightAt >= 0 && len(nodes) > 1 && !holdsNoNumber(below, weightAt):
	case couldCount && stem != "" && !hasName(below, isNumberedWord):
	case couldCount && runsThroughAlphabet(nodes) && !hasName(below, isLetter):
	case couldCount && strings.EqualFold(nodes[0], "first") && strings.EqualFold(nodes[1], "second"):
	default:
		return false
	}
	// A copy of the header further down is refused when it is read.
	below = slices.DeleteFunc(slices.Clone(below), func(other row) bool { return namesNodes(w.fields) && slices.Equal(other.fields, w.fields) })
	return !hasName(above, isAlike) && !hasName(below, isAlike) && !sharesName(above, below)
}

func hasName(rows []row, holds func(name string) bool) bool {
	return slices.ContainsFunc(rows, func(w row) bool { return slices.ContainsFunc(w.fields, holds) })
}

func isNumberedWord(name string) bool {
	_, number := stemOf(name)
	return number != "" && !isNumber(name)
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
