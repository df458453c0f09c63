package input

import (
	"slices"
	"strconv"
	"strings"

	"eigentrace/internal/input/fault"
	"eigentrace/internal/input/table"
)

// A shape holds the size of each mode of an array.
type shape []int

func (s shape) String() string {
	if len(s) == 0 {
		return "a scalar"
	}
	sizes := make([]string, len(s))
	for mode, size := range s {
		sizes[mode] = strconv.Itoa(size)
	}
	return strings.Join(sizes, "x")
}

// cells counts the cells, up to one more than the limit.
func (s shape) cells() int {
	cells := 1
	for _, size := range s {
		cells = min(cells*min(size, maxEntries+1), maxEntries+1)
	}
	return cells
}

// longModes counts the modes of more than one index: 0 for a scalar, and 1 for
// a row or a column.
func (s shape) longModes() int { return table.CountFunc(s, func(size int) bool { return size > 1 }) }

func (s shape) isCubical() bool { return len(s) >= 2 && slices.Min(s) == slices.Max(s) }

// unfoldedOrder returns m for an n × n^(m-1) matrix with m ≥ 3, and else 0.
func (s shape) unfoldedOrder() int {
	if len(s) != 2 || s[0] < 2 || s[1] <= s[0] {
		return 0
	}
	order := 1
	for columns := s[1]; columns > 1; columns /= s[0] {
		if columns%s[0] != 0 {
			return 0
		}
		order++
	}
	return order
}

// dimension returns n for a tensor of this shape, given the flag --dim.
func (s shape) dimension(given int) (int, *Error) {
	largest := slices.Max(s)
	switch {
	case largest > maxDim:
		return 0, fault.PastLimit("the dimension of "+s.String(), maxDim)
	case given == 0 && !s.isCubical():
		return 0, adviseOnShape(fault.New("the tensor is not cubical: its sizes are %v", s), s)
	case given != 0 && given < largest:
		return 0, fault.New("the sizes are %v, more than --dim %d", s, given).Advise("give --dim %d or more", largest)
	}
	return max(given, largest), nil
}

// subscripts writes the indices of a cell into index. In column-major order the
// first index runs fastest, and otherwise the last.
func (s shape) subscripts(cell int, columnMajor bool, index []int32) {
	for k := range s {
		mode := len(s) - 1 - k
		if columnMajor {
			mode = k
		}
		index[mode], cell = int32(cell%s[mode]), cell/s[mode]
	}
}
