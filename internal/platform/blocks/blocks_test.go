package blocks

import "testing"

func TestRowsKeepTheirValuesAcrossBlocks(t *testing.T) {
	for _, width := range []int{1, 3, 1000, blockItems + 1} {
		l, rows := New[int](width), 3*blockItems/width+2
		for i := range rows {
			row := l.Add()
			if len(row) != width || row[width-1] != 0 {
				t.Fatalf("width %d: row %d is not new", width, i)
			}
			row[width-1] = i + 1
		}
		for i := range rows {
			if l.Len() != rows || l.Row(i)[width-1] != i+1 || *l.At(i, width-1) != i+1 {
				t.Fatalf("width %d: row %d has changed", width, i)
			}
		}
	}
}
