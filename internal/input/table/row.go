package table

import "slices"

// A Row is a line of the head of a table.
type Row struct {
	Line   int
	Text   []byte
	Fields []string
	// AfterGap says that an empty row, or a comment, lies above it.
	AfterGap bool
}

// Numbers counts the fields that are numbers or ratios.
func (w Row) Numbers() int { return CountFunc(w.Fields, IsValue) }

// IsNumeric says that no field is a word.
func (w Row) IsNumeric() bool { return !slices.ContainsFunc(w.Fields, isWord) }

func isWord(field string) bool { return field != "" && !IsValue(field) }

// LooksLikeEntry tells a row of numbers from a title. A row with one bad cell
// counts as numbers, so that it is refused and not skipped.
func (w Row) LooksLikeEntry() bool {
	numbers := w.Numbers()
	filled := CountFunc(w.Fields, func(field string) bool { return field != "" })
	return numbers == filled || numbers >= 2 && (numbers == filled-1 || IsNumber(w.Fields[0]) && IsNumber(w.Fields[1]) && 2*numbers >= filled)
}

// Field returns a field, which is empty past the end of the row.
func (w Row) Field(column int) string {
	if column < len(w.Fields) {
		return w.Fields[column]
	}
	return ""
}

// Widest returns the most fields that any of the rows has.
func Widest(rows []Row) (width int) {
	for _, w := range rows {
		width = max(width, len(w.Fields))
	}
	return width
}

// All says that there are rows, and that something holds for each.
func All(rows []Row, holds func(Row) bool) bool {
	return len(rows) > 0 && CountFunc(rows, holds) == len(rows)
}

// AreEven says that all rows have the same number of fields.
func AreEven(rows []Row) bool {
	return All(rows, func(w Row) bool { return len(w.Fields) == len(rows[0].Fields) })
}

// HoldsNumbers says that a column has a number in every row.
func HoldsNumbers(rows []Row, column int) bool {
	return All(rows, func(w Row) bool { return IsValue(w.Field(column)) })
}

// HoldsNoNumber says that a column has a number in no row.
func HoldsNoNumber(rows []Row, column int) bool {
	return !slices.ContainsFunc(rows, func(w Row) bool { return IsValue(w.Field(column)) })
}

// CountFunc counts the items for which something holds.
func CountFunc[T any](items []T, holds func(T) bool) int {
	count := 0
	for _, item := range items {
		if holds(item) {
			count++
		}
	}
	return count
}
