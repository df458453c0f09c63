package input

import (
	"encoding/binary"
	"errors"
	"io"
	"math"

	"eigentrace/internal/input/fault"
)

// An elementType is how a binary file stores one number.
type elementType struct {
	// kind is NumPy's letter: f for floats, i and u for integers, b for booleans.
	kind  byte
	size  int
	order binary.ByteOrder
}

func (t elementType) isReadable() bool {
	switch t.kind {
	case 'f':
		return t.size == 2 || t.size == 4 || t.size == 8
	case 'i', 'u':
		return t.size == 1 || t.size == 2 || t.size == 4 || t.size == 8
	}
	return t.kind == 'b' && t.size == 1
}

func (t elementType) decode(element []byte) float64 {
	var bits uint64
	switch t.size {
	case 8:
		bits = t.order.Uint64(element)
	case 4:
		bits = uint64(t.order.Uint32(element))
	case 2:
		bits = uint64(t.order.Uint16(element))
	default:
		bits = uint64(element[0])
	}
	switch {
	case t.kind == 'f' && t.size == 8:
		return math.Float64frombits(bits)
	case t.kind == 'f' && t.size == 4:
		return float64(math.Float32frombits(uint32(bits)))
	case t.kind == 'f':
		return halfFloat(uint16(bits))
	case t.kind == 'i':
		unused := 64 - 8*t.size
		return float64(int64(bits<<unused) >> unused)
	case t.kind == 'b':
		return float64(min(bits, 1))
	}
	return float64(bits)
}

// halfFloat decodes IEEE 754 binary16.
func halfFloat(bits uint16) float64 {
	exponent, fraction := int(bits>>10&31), float64(bits&1023)
	var v float64
	switch {
	case exponent == 0:
		v = math.Ldexp(fraction, -24)
	case exponent < 31:
		v = math.Ldexp(1024+fraction, exponent-25)
	case fraction == 0:
		v = math.Inf(1)
	default:
		v = math.NaN()
	}
	if bits>>15 == 1 {
		return -v
	}
	return v
}

// read loads count numbers. Its memory grows with the bytes that really come,
// whatever count a header claimed.
func (t elementType) read(from io.Reader, count int) ([]float64, *Error) {
	var values []float64
	chunk := make([]byte, min(chunkSize, count*t.size))
	for len(values) < count {
		n := min(count-len(values), len(chunk)/t.size)
		if _, err := io.ReadFull(from, chunk[:n*t.size]); err != nil {
			return nil, fault.OfReader(err)
		}
		if cap(values)-len(values) < n {
			values = append(make([]float64, 0, min(count, 8*len(values)+n)), values...)
		}
		for k := range n {
			values = append(values, t.decode(chunk[k*t.size:]))
		}
	}
	return values, nil
}

// expectEnd reads on to the end, which is where a packed stream checks its sum.
func expectEnd(from io.Reader, slack int64) *Error {
	switch _, err := io.CopyN(io.Discard, from, slack+1); {
	case errors.Is(err, io.EOF):
		return nil
	case err == nil:
		return fault.New("there are more bytes than the array's sizes account for").Advise("save one array, and save it again")
	default:
		return fault.OfReader(err)
	}
}
