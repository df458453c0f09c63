package output

import (
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"strings"

	"eigentrace/internal/result"
)

const (
	npyMagic = "\x93NUMPY\x01\x00"
	// npyAlignment is what the format asks of the offset of the data.
	npyAlignment = 64
)

// WriteNPY streams a float64 array with a row for each pair: λ, then x. The
// header is written here because npyio needs the whole array in memory.
func WriteNPY(w io.Writer, r *result.Result) error {
	header := fmt.Sprintf("{'descr': '<f8', 'fortran_order': False, 'shape': (%d, %d), }", r.PairCount(), 1+r.Dim)
	used := len(npyMagic) + binary.Size(uint16(0)) + len(header) + len("\n")
	header += strings.Repeat(" ", (npyAlignment-used%npyAlignment)%npyAlignment) + "\n"
	start := binary.LittleEndian.AppendUint16([]byte(npyMagic), uint16(len(header)))
	if _, err := w.Write(append(start, header...)); err != nil {
		return err
	}
	return writePairs(w, r, func(b []byte, _ int, p *result.Pair) []byte {
		b = binary.LittleEndian.AppendUint64(b, math.Float64bits(p.Lambda))
		for _, v := range p.X {
			b = binary.LittleEndian.AppendUint64(b, math.Float64bits(v))
		}
		return b
	})
}
