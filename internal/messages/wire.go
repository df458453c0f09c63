package messages

import (
	"encoding/binary"
	"errors"
	"math"
	"slices"
	"unsafe"
)

// ErrMalformed reports bytes that do not follow their encoding.
var ErrMalformed = errors.New("malformed message")

// littleEndian says that floats lie in memory as they are encoded, and need only be copied.
var littleEndian = binary.NativeEndian.Uint16([]byte{1, 0}) == 1

func bytesOf(x []float64) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(x))), 8*len(x))
}

// AppendCount appends a number that is not negative, as a varint.
func AppendCount(b []byte, n int) []byte { return binary.AppendUvarint(b, uint64(n)) }

// AppendFloats appends the values bit for bit, without their count.
func AppendFloats(b []byte, values ...float64) []byte {
	if littleEndian {
		return append(b, bytesOf(values)...)
	}
	at := len(b)
	b = slices.Grow(b, 8*len(values))[:at+8*len(values)]
	rest := b[at:]
	for _, v := range values {
		binary.LittleEndian.PutUint64(rest, math.Float64bits(v))
		rest = rest[8:]
	}
	return b
}

// AppendInt32s appends the values in four bytes each, without their count.
func AppendInt32s(b []byte, values ...int32) []byte {
	for _, v := range values {
		b = binary.LittleEndian.AppendUint32(b, uint32(v))
	}
	return b
}

// A Reader takes apart what the Append functions wrote. After a fault it
// returns zeros, so that callers need check only once.
type Reader struct {
	rest   []byte
	failed bool
}

// NewReader returns a reader of b.
func NewReader(b []byte) Reader { return Reader{rest: b} }

// Fail marks the bytes as malformed.
func (r *Reader) Fail() { r.rest, r.failed = nil, true }

// Failed reports whether a fault has been met.
func (r *Reader) Failed() bool { return r.failed }

// Len returns the number of bytes left.
func (r *Reader) Len() int { return len(r.rest) }

// Close returns ErrMalformed after a fault, or if bytes are left.
func (r *Reader) Close() error {
	if r.failed || len(r.rest) > 0 {
		return ErrMalformed
	}
	return nil
}

// Byte reads one byte.
func (r *Reader) Byte() byte {
	if len(r.rest) == 0 {
		r.Fail()
		return 0
	}
	b := r.rest[0]
	r.rest = r.rest[1:]
	return b
}

// Count reads a number, which is malformed if it exceeds most.
func (r *Reader) Count(most int) int {
	n, size := binary.Uvarint(r.rest)
	if size <= 0 || most < 0 || n > uint64(most) {
		r.Fail()
		return 0
	}
	r.rest = r.rest[size:]
	return int(n)
}

// Bytes returns the next count bytes, which are not copied.
func (r *Reader) Bytes(count int) []byte {
	if len(r.rest) < count {
		r.Fail()
		return nil
	}
	b := r.rest[:count:count]
	r.rest = r.rest[count:]
	return b
}

// Int32s fills into.
func (r *Reader) Int32s(into []int32) {
	if len(r.rest) < 4*len(into) {
		r.Fail()
		clear(into)
		return
	}
	for i := range into {
		into[i] = int32(binary.LittleEndian.Uint32(r.rest[4*i:]))
	}
	r.rest = r.rest[4*len(into):]
}

// Float reads one value.
func (r *Reader) Float() float64 {
	var v [1]float64
	r.Floats(v[:])
	return v[0]
}

// Floats fills into.
func (r *Reader) Floats(into []float64) {
	rest := r.rest
	if len(rest) < 8*len(into) {
		r.Fail()
		clear(into)
		return
	}
	if littleEndian {
		r.rest = rest[copy(bytesOf(into), rest):]
		return
	}
	for i := range into {
		into[i] = math.Float64frombits(binary.LittleEndian.Uint64(rest))
		rest = rest[8:]
	}
	r.rest = rest
}
