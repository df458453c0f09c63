package input

import (
	"slices"
	"strconv"
	"strings"

	"eigentrace/internal/input/fault"
	"eigentrace/internal/input/table"
	"eigentrace/internal/tensor"
)

// An array is the numbers of a dense or sparse array, as its file holds them.
type array struct {
	shape shape
	// columnMajor says that the first index runs fastest.
	columnMajor bool
	values      []float64
	// cells holds the position of each value of a sparse array. It is nil for a
	// dense one.
	cells []int
}

func (a *array) cell(k int) int {
	if a.cells == nil {
		return k
	}
	return a.cells[k]
}

// add puts a value into a sparse matrix in column-major order.
func (a *array) add(row, column int, v float64) {
	a.values, a.cells = append(table.RoomFor(a.values, 1), v), append(table.RoomFor(a.cells, 1), row+column*a.shape[0])
}

// checkValues names the first bad cell in the notation of the file's language.
func (a *array) checkValues(base int) *Error {
	for k, v := range a.values {
		if err := table.CheckValue(v); err != nil {
			index := make([]int32, len(a.shape))
			a.shape.subscripts(a.cell(k), a.columnMajor, index)
			words := make([]string, len(index))
			for mode, i := range index {
				words[mode] = strconv.Itoa(int(i) + base)
			}
			return err.At("entry (%s)", strings.Join(words, ", "))
		}
	}
	return nil
}

// A layout says how an array of some shape is a tensor.
type layout struct {
	// sizes is the array's shape, with the columns of an unfolding split up.
	sizes    shape
	dim      int
	unfolded bool
}

// layoutOf judges a shape before any of its numbers is read.
func (r *reading) layoutOf(s shape, dense bool) (layout, *Error) {
	l := layout{sizes: s}
	switch {
	case len(s) > maxOrder:
		return l, fault.PastLimit("the order", maxOrder)
	case slices.Contains(s, 0):
		return l, fault.New("the array is empty: its sizes are %v", s)
	case dense && s.cells() > maxEntries:
		return l, fault.PastLimit("the number of entries of "+s.String(), maxEntries)
	case len(s) < 2:
		return l, fault.New("the array is not a tensor, which has two or more indices: its size is %v", s)
	}
	if order := s.unfoldedOrder(); order > 0 && r.options.Dim < s[1] {
		l.sizes, l.unfolded = slices.Repeat(s[:1], order), true
		r.notice("the %v matrix was read as the unfolding of a %v tensor, a row for each value of the first index", s, l.sizes)
	}
	if len(s) == 2 && r.options.Chain && r.options.Dim == 0 {
		if order := (shape{s[1], s[0]}).unfoldedOrder(); order > 0 {
			l.sizes, r.data.NextMode, r.data.NextIs = slices.Repeat(s[1:], order), order, Fixed
			r.notice("the %v matrix was read with a row for each history of %d states, in order, and a column for each next state", s, order-1)
		}
	}
	if len(l.sizes) > maxOrder {
		return l, fault.PastLimit("the order", maxOrder)
	}
	var err *Error
	l.dim, err = l.sizes.dimension(r.options.Dim)
	return l, err
}

// setArray turns an array into the tensor, in place if it is dense and cubical.
func (r *reading) setArray(a *array, l layout) *Error {
	order := len(l.sizes)
	if l.unfolded && !r.options.Chain && !slices.ContainsFunc(a.values, func(v float64) bool { return v != 0 && v != 1 }) {
		r.notice("the matrix has only 0 and 1; %s", incidenceCure)
	}
	if l.unfolded && !a.columnMajor {
		// Within each row of an unfolding, the second index runs fastest.
		for row := range slices.Chunk(a.values, a.shape[1]) {
			reverseModes(row, order-1, a.shape[0])
		}
	}
	e := &tensor.Entries{Order: order, Dim: l.dim}
	r.data.Entries = e
	if a.cells == nil && slices.Min(l.sizes) == l.dim {
		if a.columnMajor {
			reverseModes(a.values, order, l.dim)
		}
		e.Value = a.values
		return nil
	}
	nonzeros := table.CountFunc(a.values, func(v float64) bool { return v != 0 })
	if err := checkEntryCount(int64(nonzeros), int64(nonzeros)*int64(order)); err != nil {
		return err
	}
	e.Index, e.Value = make([]int32, nonzeros*order), a.values[:0]
	for k, v := range a.values {
		if v != 0 {
			l.sizes.subscripts(a.cell(k), a.columnMajor, e.Index[len(e.Value)*order:])
			e.Value = append(e.Value, v)
		}
	}
	return nil
}

// reverseModes swaps a cubical array between column-major and row-major order.
// That reverses the digits of each position, so cells change places in pairs.
func reverseModes(values []float64, order, dim int) {
	digits := make([]int, order)
	mirror := 0
	for cell := range values {
		if cell < mirror {
			values[cell], values[mirror] = values[mirror], values[cell]
		}
		for k, step := 0, len(values)/dim; k < order; k, step = k+1, step/dim {
			if digits[k]++; digits[k] < dim {
				mirror += step
				break
			}
			digits[k], mirror = 0, mirror-(dim-1)*step
		}
	}
}
