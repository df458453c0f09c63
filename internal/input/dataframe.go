package input

import (
	"bytes"
	"slices"
	"strconv"
)

// Unless told otherwise, pandas and R save a table with the names of its rows and
// columns. Those are often numbers, and so could pass for data.

// numbersItsColumns holds for the row 0,1,2,… and for the same after an empty field.
func numbersItsColumns(fields []string) bool {
	if fields[0] == "" {
		fields = fields[1:]
	}
	for k, field := range fields {
		if field != strconv.Itoa(k) {
			return false
		}
	}
	return len(fields) > 1
}

// headsRowNames says that the first row has an empty corner, above a column that
// is filled in every row.
func headsRowNames(head []row) bool {
	return len(head) > 1 && countFunc(head, func(w row) bool { return w.fields[0] == "" }) == 1 && head[0].fields[0] == ""
}

// startsWithMadeUpHeader says that the first row is surely the header of pandas or
// R: it stands above row names, or it numbers columns that hold words alone.
func startsWithMadeUpHeader(head []row) bool {
	if headsRowNames(head) {
		return numbersItsColumns(head[0].fields) || hasRowNamesOfR(head)
	}
	return numbersItsColumns(head[0].fields) && bytes.ContainsAny(head[0].text, "\t,;") && len(head) > 1 && !hasName(head[1:], isNumber)
}

// hasRowNamesOfR holds for quoted words above rows that start with "1", "2", ….
func hasRowNamesOfR(head []row) bool {
	for k, w := range head[1:] {
		if !bytes.HasPrefix(w.text, []byte(`"`+strconv.Itoa(k+1)+`"`)) {
			return false
		}
	}
	return len(head) > 1 && bytes.HasPrefix(head[0].text, []byte(`"`)) && head[0].numbers() == 0
}

// addCorner gives the header of R's write.table the field that it lacks above the
// row names, and so makes it like that of write.csv.
func addCorner(head []row) {
	width := len(head[0].fields) + 1
	if hasRowNamesOfR(head) && countFunc(head, func(w row) bool { return len(w.fields) == width }) == len(head)-1 {
		head[0].fields = slices.Insert(head[0].fields, 0, "")
	}
}

// paddingWords are what programs write into the empty cells of a short row.
var paddingWords = []string{"NA", "NaN", "nan", "<NA>", "N/A", "NULL", "None"}

// paddingOf returns the word that fills up the short rows of a table of names, if
// there is one: it ends some rows of three or more cells, and stands nowhere else.
func paddingOf(body []row, isNode func(column, width int) bool) string {
	for _, word := range paddingWords {
		if hasName(body, func(name string) bool { return name == word }) &&
			countFunc(body, func(w row) bool { return len(w.fields) == len(body[0].fields) && onlyPads(word, w, isNode) }) == len(body) {
			return word
		}
	}
	return ""
}

func onlyPads(word string, w row, isNode func(column, width int) bool) bool {
	var nodes []string
	for column, field := range w.fields {
		if isNode(column, len(w.fields)) {
			nodes = append(nodes, field)
		}
	}
	at := slices.Index(nodes, word)
	return len(nodes) > 2 && (at < 0 || at > 0 && len(slices.Compact(nodes[at:])) == 1)
}
