package input

import (
	"cmp"
	"math"
	"slices"

	"eigentrace/internal/input/fault"
	"eigentrace/internal/input/table"
)

// The classes and flags in the first word of a MATLAB variable.
const (
	matObjectClass = 3
	matSparseClass = 5
	matLastNumeric = 15
	matOpaqueClass = 17
	matClassMask   = 0xff
	matLogicalFlag = 0x200
	matComplexFlag = 0x800
)

type matHeader struct {
	name  string
	flags uint32
	shape shape
}

func (h matHeader) class() uint32 { return h.flags & matClassMask }

func (e matElement) variable() (variable, *Error) {
	if e.body.Size() == 0 {
		return variable{}, nil
	}
	_, h, err := e.readHeader()
	v := variable{name: h.name, shape: h.shape, sparse: h.class() == matSparseClass, base: 1, load: e.load}
	switch class := h.class(); {
	case class == matObjectClass || class == matOpaqueClass:
		v.refusal = fault.New("it is an object, not an array").
			Advise("save double(A), or write a Tensor Toolbox tensor with export_data")
	case class < matSparseClass || class > matLastNumeric:
		v.refusal = fault.New("it is a cell, a struct or text, not an array of numbers").
			Advise("save the array as a variable of its own")
	}
	v.isComplex = h.flags&matComplexFlag != 0
	return v, err
}

func (e matElement) readHeader() (s *matStream, h matHeader, err *Error) {
	if s, err = e.open(); err != nil {
		return nil, h, err
	}
	flags, err := s.numbers("the flags", 2)
	if err != nil {
		return nil, h, err
	}
	if len(flags) == 0 || !isCount(flags[0]) {
		return nil, h, damagedMAT("the flags")
	}
	h.flags = uint32(flags[0])
	if h.class() != matOpaqueClass {
		if h.shape, err = s.counts("the sizes", maxOrder); err != nil {
			return nil, h, err
		}
	}
	letters, err := s.numbers("the name", table.MaxName)
	name := make([]byte, len(letters))
	for k, letter := range letters {
		name[k] = byte(int(letter))
	}
	h.name = string(name)
	return s, h, err
}

func isCount(v float64) bool { return v >= 0 && v <= math.MaxInt32 && v == math.Trunc(v) }

// counts reads a part that holds sizes or indices.
func (s *matStream) counts(what string, limit int) ([]int, *Error) {
	numbers, err := s.numbers(what, limit)
	counts := make([]int, len(numbers))
	for k, v := range numbers {
		if !isCount(v) {
			return nil, damagedMAT(what)
		}
		counts[k] = int(v)
	}
	return counts, err
}

func (e matElement) load() (*array, *Error) {
	s, h, err := e.readHeader()
	if err != nil {
		return nil, err
	}
	a := &array{shape: h.shape, columnMajor: true}
	if h.class() == matSparseClass {
		err = s.readSparse(a, h.flags&matLogicalFlag != 0)
	} else if a.values, err = s.numbers("the values", h.shape.cells()); err == nil && len(a.values) != h.shape.cells() {
		err = damagedMAT("the values")
	}
	if err != nil {
		return nil, err
	}
	if h.flags&matComplexFlag != 0 {
		imaginary, err := s.numbers("the imaginary part", maxEntries)
		if err != nil || slices.ContainsFunc(imaginary, func(v float64) bool { return v != 0 }) {
			return nil, cmp.Or(err, notReal())
		}
	}
	return a, expectEnd(s, matTagSize)
}

// readSparse reads compressed columns: rows, where each column starts, values.
func (s *matStream) readSparse(a *array, logical bool) *Error {
	if len(a.shape) != 2 {
		return damagedMAT("the sizes")
	}
	rows, err := s.counts("the row indices", maxEntries)
	if err != nil {
		return err
	}
	starts, err := s.counts("the column starts", min(a.shape[1], maxEntries)+1)
	if err != nil {
		return err
	}
	if len(starts) != a.shape[1]+1 || starts[0] != 0 || !slices.IsSorted(starts) || starts[a.shape[1]] > len(rows) {
		return damagedMAT("the column starts")
	}
	count := starts[a.shape[1]]
	part, err := s.nextPart("the values")
	if err != nil {
		return err
	}
	if logical && part.size < count*part.element.size { // MATLAB tags these bytes as doubles.
		part.element = elementType{kind: 'b', size: 1}
	}
	if a.values, err = part.numbers("the values", maxEntries); err != nil {
		return err
	}
	if len(a.values) < count || count > 0 && slices.Max(rows[:count]) >= a.shape[0] {
		return damagedMAT("the entries")
	}
	a.values, a.cells = a.values[:count], rows[:count]
	for column := range a.shape[1] {
		for k := starts[column]; k < starts[column+1]; k++ {
			a.cells[k] += column * a.shape[0]
		}
	}
	return nil
}
