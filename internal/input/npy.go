package input

import (
	"encoding/binary"
	"io"
	"strconv"
	"strings"

	"eigentrace/internal/input/fault"
	"eigentrace/internal/input/table"
)

// The header is parsed here because npyio allocates whatever length a header
// claims, panics on some malformed ones, and lacks version 3.

const (
	npyMagic     = "\x93NUMPY"
	maxNPYHeader = 64 << 10
)

var (
	npyType    = table.Pattern(`['"]descr['"]\s*:\s*['"]([<>|=]?)([a-zA-Z])(\d{0,4})['"]`)
	npyFortran = table.Pattern(`['"]fortran_order['"]\s*:\s*(True|False)`)
	npyShape   = table.Pattern(`['"]shape['"]\s*:\s*\(([\dL,\s]*)\)`)
)

type npyHeader struct {
	element     elementType
	shape       shape
	columnMajor bool
}

func listNPY(src *source) ([]variable, *Error) {
	h, err := readNPYHeader(src)
	if err != nil {
		return nil, err
	}
	return []variable{h.variable("", func() (*array, *Error) { return h.readArray(src) })}, nil
}

func readNPYHeader(from io.Reader) (npyHeader, *Error) {
	var start [len(npyMagic) + 2]byte
	if _, err := io.ReadFull(from, start[:]); err != nil {
		return npyHeader{}, fault.OfReader(err)
	}
	version := start[len(npyMagic)]
	if string(start[:len(npyMagic)]) != npyMagic || version < 1 || version > 3 {
		return npyHeader{}, fault.New("this is not a NumPy array of version 1 to 3").Advise("write it with numpy.save, or give --format")
	}
	var length [4]byte
	if _, err := io.ReadFull(from, length[:2*min(version, 2)]); err != nil {
		return npyHeader{}, fault.OfReader(err)
	}
	size := binary.LittleEndian.Uint32(length[:])
	if size > maxNPYHeader {
		return npyHeader{}, fault.PastLimit("the length of the header", maxNPYHeader)
	}
	text := make([]byte, size)
	if _, err := io.ReadFull(from, text); err != nil {
		return npyHeader{}, fault.OfReader(err)
	}
	return parseNPYHeader(string(text))
}

func parseNPYHeader(text string) (npyHeader, *Error) {
	fortran, sizes := npyFortran().FindStringSubmatch(text), npyShape().FindStringSubmatch(text)
	if fortran == nil || sizes == nil {
		return npyHeader{}, fault.New("the header %s is damaged", fault.Quote(text)).Advise("save the array again")
	}
	h := npyHeader{columnMajor: fortran[1] == "True"}
	for _, word := range strings.FieldsFunc(sizes[1], func(c rune) bool { return c < '0' || c > '9' }) {
		size, err := strconv.Atoi(word)
		if err != nil {
			return h, fault.PastLimit("the size "+fault.Quote(word), maxDim)
		}
		h.shape = append(h.shape, size)
	}
	if descr := npyType().FindStringSubmatch(text); descr != nil {
		size, _ := strconv.Atoi(descr[3]) // Objects have none, and are refused.
		h.element = elementType{kind: descr[2][0], size: size, order: binary.LittleEndian}
		if descr[1] == ">" {
			h.element.order = binary.BigEndian
		}
	}
	return h, nil
}

func (h npyHeader) variable(name string, load func() (*array, *Error)) variable {
	v := variable{name: name, shape: h.shape, load: load, isComplex: h.element.kind == 'c'}
	if !h.stored().isReadable() {
		v.refusal = fault.New("the array's dtype is not float16, float32, float64, an integer or bool").Advise("save A.astype(float)")
	}
	return v
}

// stored is the type of the numbers in the file: a complex one is two floats.
func (h npyHeader) stored() elementType {
	if h.element.kind == 'c' {
		return elementType{kind: 'f', size: h.element.size / 2, order: h.element.order}
	}
	return h.element
}

func (h npyHeader) readArray(from io.Reader) (*array, *Error) {
	cells, count := h.shape.cells(), h.shape.cells()
	if h.element.kind == 'c' {
		count *= 2
	}
	values, err := h.stored().read(from, count)
	if err != nil {
		return nil, err
	}
	if count > cells {
		for k := range cells {
			if values[2*k+1] != 0 {
				return nil, notReal()
			}
			values[k] = values[2*k]
		}
		values = values[:cells]
	}
	return &array{shape: h.shape, columnMajor: h.columnMajor, values: values}, expectEnd(from, 0)
}
