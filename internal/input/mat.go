package input

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"io"

	"eigentrace/internal/input/fault"

	"github.com/klauspost/compress/zlib"
)

// This is the Level 5 MAT-file format, which MATLAB writes for -v6 and -v7. A
// file is a header and then elements, each a tag of type and length and then
// its bytes. Go has no maintained reader of it that handles sparse arrays.

const (
	matHeaderSize = 128
	matVersion5   = 0x0100
	matTagSize    = 8

	matMatrix     = 14
	matCompressed = 15
)

// matByteOrder returns nil unless the header ends in a version and its mark.
func matByteOrder(header []byte) binary.ByteOrder {
	if len(header) < matHeaderSize {
		return nil
	}
	switch string(header[matHeaderSize-4:]) {
	case "\x00\x01IM", "\x00\x02IM":
		return binary.LittleEndian
	case "\x01\x00MI", "\x02\x00MI":
		return binary.BigEndian
	}
	return nil
}

func hasMATHeader(src *source) bool {
	header, _ := src.Peek(matHeaderSize) // A failure shows again at the next read.
	return matByteOrder(header) != nil
}

func listMAT(src *source) ([]variable, *Error) {
	header, _ := src.Peek(matHeaderSize) // A failure shows again at the next read.
	order := matByteOrder(header)
	if order == nil {
		return nil, fault.New("this is not a MATLAB file of version 5 to 7, or it is truncated").
			Advise("save it again with save('file.mat', 'A', '-v7'); for text from save -ascii, give --format matrix")
	}
	if order.Uint16(header[matHeaderSize-4:]) != matVersion5 {
		return nil, fault.New("this is a MATLAB v7.3 file, which is HDF5 and cannot be read").
			Advise("load it in MATLAB and save it again with save('file.mat', 'A', '-v7')")
	}
	content, err := src.whole()
	if err != nil {
		return nil, err
	}
	var variables []variable
	for offset, count := int64(matHeaderSize), 0; offset < content.Size(); count++ {
		if count == maxVariables {
			return nil, fault.PastLimit("the number of variables", maxVariables)
		}
		e, err := matElementAt(content, offset, order)
		if err != nil {
			return nil, err.At("byte %d", offset)
		}
		v, err := e.variable()
		if err != nil {
			return nil, err.At("byte %d", offset)
		}
		if v.name != "" { // MATLAB keeps the data of its objects in a nameless one.
			variables = append(variables, v)
		}
		offset += matTagSize + e.body.Size()
	}
	return variables, nil
}

// A matElement is one variable of the file, not yet unpacked.
type matElement struct {
	body       *io.SectionReader
	order      binary.ByteOrder
	compressed bool
}

func matElementAt(content *io.SectionReader, offset int64, order binary.ByteOrder) (matElement, *Error) {
	var tag [matTagSize]byte
	if _, err := content.ReadAt(tag[:], offset); err != nil {
		return matElement{}, fault.OfReader(err)
	}
	kind, size := order.Uint32(tag[:]), int64(order.Uint32(tag[4:]))
	if kind != matMatrix && kind != matCompressed {
		return matElement{}, damagedMAT("a variable")
	}
	if offset+matTagSize+size > content.Size() {
		return matElement{}, fault.Truncated()
	}
	return matElement{io.NewSectionReader(content, offset+matTagSize, size), order, kind == matCompressed}, nil
}

func damagedMAT(expected string) *Error {
	return fault.New("the file is damaged where %s should be", expected).Advise("save it again")
}

// open returns a stream that starts at the variable's flags.
func (e matElement) open() (*matStream, *Error) {
	s := &matStream{Reader: bufio.NewReader(io.NewSectionReader(e.body, 0, e.body.Size())), order: e.order}
	if !e.compressed {
		return s, nil
	}
	unpacked, err := zlib.NewReader(s.Reader)
	if err != nil {
		return nil, fault.OfReader(err)
	}
	s.Reader = unpacked
	var tag [matTagSize]byte
	if _, err := io.ReadFull(s, tag[:]); err != nil {
		return nil, fault.OfReader(err)
	}
	if e.order.Uint32(tag[:]) != matMatrix {
		return nil, damagedMAT("a variable")
	}
	return s, nil
}

// A matStream reads the parts of one variable in turn.
type matStream struct {
	io.Reader
	order binary.ByteOrder
	// padding is the number of bytes between the last part and the next.
	padding int64
}

// A matPart is one run of numbers. It must be read before the next is asked for.
type matPart struct {
	io.Reader
	element elementType
	// size is in bytes.
	size int
}

var matElementTypes = map[uint32]elementType{
	1: {kind: 'i', size: 1}, 2: {kind: 'u', size: 1}, 3: {kind: 'i', size: 2}, 4: {kind: 'u', size: 2},
	5: {kind: 'i', size: 4}, 6: {kind: 'u', size: 4}, 7: {kind: 'f', size: 4}, 9: {kind: 'f', size: 8},
	12: {kind: 'i', size: 8}, 13: {kind: 'u', size: 8}, 16: {kind: 'u', size: 1},
}

func (s *matStream) nextPart(what string) (matPart, *Error) {
	var tag [matTagSize]byte
	if _, err := io.CopyN(io.Discard, s, s.padding); err != nil {
		return matPart{}, fault.OfReader(err)
	}
	if _, err := io.ReadFull(s, tag[:]); err != nil {
		return matPart{}, fault.OfReader(err)
	}
	kind := s.order.Uint32(tag[:])
	p := matPart{Reader: s, size: int(s.order.Uint32(tag[4:]))}
	s.padding = int64(-p.size & 7)
	if small := int(kind >> 16); small != 0 { // Up to four bytes fit in the tag itself.
		kind, p.Reader, p.size, s.padding = kind&0xffff, bytes.NewReader(tag[4:]), small, 0
	}
	var known bool
	if p.element, known = matElementTypes[kind]; !known {
		return p, damagedMAT(what)
	}
	p.element.order = s.order
	return p, nil
}

// numbers reads a part of at most limit numbers.
func (p matPart) numbers(what string, limit int) ([]float64, *Error) {
	if p.size%p.element.size != 0 {
		return nil, damagedMAT(what)
	}
	if p.size/p.element.size > limit {
		return nil, fault.PastLimit("the length of "+what, int64(limit))
	}
	return p.element.read(p, p.size/p.element.size)
}

func (s *matStream) numbers(what string, limit int) ([]float64, *Error) {
	p, err := s.nextPart(what)
	if err != nil {
		return nil, err
	}
	return p.numbers(what, limit)
}
