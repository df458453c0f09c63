package journal

import (
	"bytes"
	"encoding/binary"
	"hash/crc32"

	"github.com/google/uuid"

	"eigentrace/internal/messages"
)

// A journal is one line of text and then groups. A group is a header and a body
// of records, each a kind, a length and that many bytes.
//
// A group is synced before the next is begun, so a crash can spoil only the last
// one, in whatever order the disk writes its blocks. That tells a torn tail from
// damage: no header follows a torn tail. A log that checksums record by record,
// as write-ahead log libraries do, cannot tell the two apart after a power cut.
const (
	groupMark  = "\xe9GRP"
	headerSize = 28
)

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

func checksum(b []byte) uint32 { return crc32.Checksum(b, castagnoli) }

// firstLine ties a journal to its manifest.
func firstLine(job uuid.UUID) string { return "eigentrace journal " + job.String() + "\n" }

type header struct {
	// offset is the group's own place in the file, so that a gap is noticed.
	offset   uint64
	bodySize uint64
	bodySum  uint32
}

// putHeader fills the room at the front of group.
func putHeader(group []byte, offset int64) {
	body := group[headerSize:]
	copy(group, groupMark)
	binary.LittleEndian.PutUint64(group[4:], uint64(offset))
	binary.LittleEndian.PutUint64(group[12:], uint64(len(body)))
	binary.LittleEndian.PutUint32(group[20:], checksum(body))
	binary.LittleEndian.PutUint32(group[24:], checksum(group[:24]))
}

func parseHeader(b []byte) (h header, ok bool) {
	if len(b) < headerSize || string(b[:4]) != groupMark || binary.LittleEndian.Uint32(b[24:]) != checksum(b[:24]) {
		return header{}, false
	}
	return header{
		offset:   binary.LittleEndian.Uint64(b[4:]),
		bodySize: binary.LittleEndian.Uint64(b[12:]),
		bodySum:  binary.LittleEndian.Uint32(b[20:]),
	}, true
}

// holdsHeader reports whether a sound header begins anywhere in b.
func holdsHeader(b []byte) bool {
	for {
		i := bytes.Index(b, []byte(groupMark))
		if i < 0 {
			return false
		}
		if _, ok := parseHeader(b[i:]); ok {
			return true
		}
		b = b[i+1:]
	}
}

func appendRecord(group []byte, kind messages.Kind, record []byte) []byte {
	group = append(group, byte(kind))
	group = binary.AppendUvarint(group, uint64(len(record)))
	return append(group, record...)
}

// cutRecord splits the first record from a body that is not empty.
func cutRecord(body []byte) (kind messages.Kind, record, rest []byte, ok bool) {
	size, n := binary.Uvarint(body[1:])
	if n <= 0 || size > uint64(len(body)-1-n) {
		return 0, nil, nil, false
	}
	rest = body[1+n:]
	return messages.Kind(body[0]), rest[:size:size], rest[size:], true
}
