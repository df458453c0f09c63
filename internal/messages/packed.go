package messages

import (
	"encoding/binary"
	"math/bits"
)

// PackedBytes is the room that Packed.Append needs.
const PackedBytes = 8

// A Packed is up to seven bytes of an encoding, lowest first, with their count in its top
// byte. It is appended in one store, where a varint takes a branch for each byte.
type Packed uint64

const sizeShift = 56

// PackCount returns what AppendCount would write.
func PackCount(n uint32) Packed {
	v, size := uint64(n), uint64(bits.Len32(n|1)+6)/7
	groups := v&0x7f | v<<1&0x7f00 | v<<2&0x7f0000 | v<<3&0x7f000000 | v<<4&0x7f00000000
	return Packed(size<<sizeShift | groups | 0x80808080>>(8*(5-size)))
}

func (p Packed) size() int { return int(p >> sizeShift) }

// After puts a byte in front.
func (p Packed) After(first byte) Packed { return Packed(p.size()+1)<<sizeShift | p<<8 | Packed(first) }

// Before puts a byte behind.
func (p Packed) Before(last byte) Packed { return p + 1<<sizeShift + Packed(last)<<(8*p.size()) }

// Append needs PackedBytes of spare capacity in b, all of which it may overwrite.
func (p Packed) Append(b []byte) []byte {
	binary.LittleEndian.PutUint64(b[len(b):len(b)+PackedBytes], uint64(p))
	return b[:len(b)+p.size()]
}
