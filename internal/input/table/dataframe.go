package table

import (
	"bytes"
	"slices"
	"strconv"
)

// Unless told otherwise, pandas and R save a table with the names of its rows and
// columns. Those are often numbers, and so could pass for data.

// NumbersItsColumns holds for the row 0,1,2,… and for the same after an empty field.
func NumbersItsColumns(fields []string) bool {
	if fields[0] == "" {
		fields = fields[1:]
	}
	return len(fields) > 1 && counts(fields, 0)
}

// HeadsRowNames says that the first row has an empty corner, above a column that
// is filled in every row.
func HeadsRowNames(head []Row) bool {
	return len(head) > 1 && CountFunc(head, func(w Row) bool { return w.Fields[0] == "" }) == 1 && head[0].Fields[0] == ""
}

// startsWithMadeUpHeader says that the first row is surely the header of pandas or
// R: it stands above row names, or it numbers columns that hold words alone.
func startsWithMadeUpHeader(head []Row) bool {
	if HeadsRowNames(head) {
		return NumbersItsColumns(head[0].Fields) || hasRowNamesOfR(head)
	}
	return NumbersItsColumns(head[0].Fields) && bytes.ContainsAny(head[0].Text, "\t,;") && len(head) > 1 && !HasName(head[1:], IsNumber)
}

// hasRowNamesOfR holds for quoted words above rows that start with "1", "2", ….
func hasRowNamesOfR(head []Row) bool {
	for k, w := range head[1:] {
		if !bytes.HasPrefix(w.Text, []byte(`"`+strconv.Itoa(k+1)+`"`)) {
			return false
		}
	}
	return len(head) > 1 && bytes.HasPrefix(head[0].Text, []byte(`"`)) && head[0].Numbers() == 0
}

// addCorner gives the header of R's write.table the field that it lacks above the
// row names, and so makes it like that of write.csv.
func addCorner(head []Row) {
	width := len(head[0].Fields) + 1
	if hasRowNamesOfR(head) && CountFunc(head, func(w Row) bool { return len(w.Fields) == width }) == len(head)-1 {
		head[0].Fields = slices.Insert(head[0].Fields, 0, "")
	}
}

// paddingWords are what programs write into the empty cells of a short row.
var paddingWords = []string{"NA", "NaN", "nan", "<NA>", "N/A", "NULL", "None"}

// PaddingOf returns the word that fills up the short rows of a table of names, if
// there is one: it ends some rows of three or more cells, and stands nowhere else.
func PaddingOf(body []Row, isNode func(column, width int) bool) string {
	for _, word := range paddingWords {
		if HasName(body, func(name string) bool { return name == word }) &&
			CountFunc(body, func(w Row) bool { return len(w.Fields) == len(body[0].Fields) && onlyPads(word, w, isNode) }) == len(body) {
			return word
		}
	}
	return ""
}

func onlyPads(word string, w Row, isNode func(column, width int) bool) bool {
	var nodes []string
	for column, field := range w.Fields {
		if isNode(column, len(w.Fields)) {
			nodes = append(nodes, field)
		}
	}
	at := slices.Index(nodes, word)
	return len(nodes) > 2 && (at < 0 || at > 0 && len(slices.Compact(nodes[at:])) == 1)
}

// IsPadding holds for a word that programs write into empty cells.
func IsPadding(word string) bool { return slices.Contains(paddingWords, word) }
