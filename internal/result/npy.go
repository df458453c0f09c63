package result

import (
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"strings"
)

const (
	npyMagic = "\x93NUMPY\x01\x00"
	// npyAlignment is what the format asks of the offset of the data.
	npyAlignment = 64
)

// WriteNPY streams a float64 array with a row for each pair: λ, then x. The
// header is written here because npyio needs the whole array in memory.
func (r *Result) WriteNPY(w io.Writer) error {
	header := fmt.Sprintf("{'descr': '<f8', 'fortran_order': False, 'shape': (%d, %d), }", len(r.Pairs), 1+r.Dim)
	used := len(npyMagic) + binary.Size(uint16(0)) + len(header) + len("\n")
	header += strings.Repeat(" ", (npyAlignment-used%npyAlignment)%npyAlignment) + "\n"
	start := binary.LittleEndian.AppendUint16([]byte(npyMagic), uint16(len(header)))
	if _, err := w.Write(append(start, header...)); err != nil {
		return err
	}
	return writeRows(w, len(r.Pairs), 1+r.Dim, func(b []byte, i int) []byte {
		b = binary.LittleEndian.AppendUint64(b, math.Float64bits(r.Pairs[i].Lambda))
		for _, v := range r.Pairs[i].X {
			b = binary.LittleEndian.AppendUint64(b, math.Float64bits(v))
		}
		return b
	})
}
