package input

import (
	"cmp"
	"slices"
	"strings"
	"unicode"

	"eigentrace/internal/input/fault"
	"eigentrace/internal/input/table"
)

// A Matrix Market file has a banner of five words, a line of sizes, and then
// either coordinates from 1 or all values down the columns. A symmetric one lists
// one triangle.

type marketBanner struct {
	coordinate, symmetric bool
	// numbers is how many stand for a value: 0 for a pattern, and 2 if complex.
	numbers int
}

func isMatrixMarket(firstLine string) bool {
	return strings.HasPrefix(strings.ToLower(strings.TrimLeft(firstLine, `% "`)), "matrixmarket") && strings.Contains(firstLine, "%")
}

func parseMarketBanner(line string) (marketBanner, *Error) {
	words := strings.FieldsFunc(strings.ToLower(line), func(c rune) bool { return !unicode.IsLetter(c) && c != '-' })
	if len(words) == 4 {
		words = append(words, "general")
	}
	if len(words) == 5 && words[1] == "matrix" {
		numbers, known := map[string]int{"pattern": 0, "real": 1, "double": 1, "integer": 1, "unsigned-integer": 1, "complex": 2}[words[3]]
		b := marketBanner{coordinate: words[2] == "coordinate", symmetric: words[4] == "symmetric" || words[4] == "hermitian", numbers: numbers}
		if words[4] == "skew-symmetric" {
			return b, fault.New("a skew-symmetric matrix has negative entries").OnLine(1).Advise("values must be nonnegative")
		}
		if known && (b.coordinate || words[2] == "array" && numbers > 0) && (b.symmetric || words[4] == "general") {
			return b, nil
		}
	}
	return marketBanner{}, fault.New("%s is not the banner of a Matrix Market matrix", fault.Quote(line)).OnLine(1)
}

func (r *reading) readMatrixMarket(t *table.Table, firstLine string) *Error {
	r.data.Format = formatMatrixMarket
	b, err := parseMarketBanner(firstLine)
	if err != nil {
		return err
	}
	if err := t.FindFields(); err != nil {
		return err
	}
	if t.Head[0].Line == 1 {
		t.Skip(1)
	}
	fields := 2
	if b.coordinate {
		fields = 3
	}
	sizes, err := t.WholeRow("the line of sizes", fields, maxEntries)
	if err != nil {
		return err
	}
	s := shape(sizes[:2])
	if b.symmetric && !s.isCubical() {
		return fault.New("a symmetric matrix cannot be %v", s).OnLine(t.Line)
	}
	if !slices.Contains([]string{"", formatMatrixMarket, formatIncidence, formatMatrix, formatEntries}, r.options.Format) {
		return fault.New("this is a Matrix Market file, not %s", r.options.Format).Advise("leave --format out; or %s", incidenceCure)
	}
	return r.readVariable(variable{shape: s, sparse: b.coordinate, base: 1, load: func() (*array, *Error) {
		if b.coordinate {
			return b.readCoordinates(t, s, sizes[2])
		}
		return b.readColumns(t, s)
	}})
}

func (b marketBanner) value(t *table.Table, fields [][]byte) (float64, *Error) {
	if b.numbers == 0 {
		return 1, nil
	}
	if b.numbers == 2 {
		if imaginary, err := t.Number(fields[1]); err != nil || imaginary != 0 {
			return 0, cmp.Or(err, notReal())
		}
	}
	return t.Value(fields[0])
}

func (b marketBanner) readCoordinates(t *table.Table, s shape, count int) (*array, *Error) {
	a := &array{shape: s, columnMajor: true, cells: []int{}}
	rows, countLine := 0, t.Line
	above, below := false, false
	err := t.EachRow(func(fields [][]byte) *Error {
		if len(fields) != 2+b.numbers {
			return fault.New("%s, where an entry has %d", fault.Counted(len(fields), "field"), 2+b.numbers)
		}
		i, rowErr := t.Whole(fields[0], "the row", maxEntries)
		j, columnErr := t.Whole(fields[1], "the column", maxEntries)
		v, valueErr := b.value(t, fields[2:])
		if err := cmp.Or(rowErr, columnErr, valueErr); err != nil {
			return err
		}
		if i < 1 || j < 1 || i > s[0] || j > s[1] {
			return fault.New("the entry (%d, %d) is outside the sizes %v, counted from 1", i, j, s)
		}
		rows++
		a.add(i-1, j-1, v)
		if b.symmetric && i != j {
			if above, below = above || i < j, below || i > j; above && below {
				return fault.New("a symmetric file lists one triangle, and this has entries of both").Advise("write general in the banner, if all entries are listed")
			}
			a.add(j-1, i-1, v)
		}
		return checkEntryCount(int64(len(a.values)), 0)
	})
	if err == nil && rows != count {
		err = wrongCount(count, rows).OnLine(countLine)
	}
	return a, err
}

func (b marketBanner) readColumns(t *table.Table, s shape) (*array, *Error) {
	a := &array{shape: s, columnMajor: true}
	err := t.EachRow(func(fields [][]byte) *Error {
		if len(fields) != b.numbers || len(a.values) == s.cells() {
			return fault.New("there are more values than the sizes %v hold, at one a line", s)
		}
		// Above the diagonal, a column repeats a row that was read already.
		for cell := len(a.values); b.symmetric && cell%s[0] < cell/s[0]; cell++ {
			a.values = append(table.RoomFor(a.values, 1), a.values[cell%s[0]*s[0]+cell/s[0]])
		}
		v, err := b.value(t, fields)
		a.values = append(table.RoomFor(a.values, 1), v)
		return err
	})
	if err == nil && len(a.values) < s.cells() {
		err = fault.Truncated()
	}
	return a, err
}
