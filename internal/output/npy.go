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

// WriteNPY streams a float64 array with a row for each pair: λ, then x.
func WriteNPY(w io.Writer, r *result.Result) error {
	return writeArray(w, r, "'<f8'", fmt.Sprintf("(%d, %d)", r.PairCount(), 1+r.Dim),
		func(b []byte, _ int, p *result.Pair) []byte { return appendFloats(appendFloats(b, p.Lambda), p.X...) })
}

// writeArray writes a .npy file with a row for each pair. Its type and shape are
// Python source. The header is written here because npyio needs the whole array in memory.
func writeArray(w io.Writer, r *result.Result, dtype, shape string, appendRow func([]byte, int, *result.Pair) []byte) error {
	header := fmt.Sprintf("{'descr': %s, 'fortran_order': False, 'shape': %s, }", dtype, shape)
	used := len(npyMagic) + binary.Size(uint16(0)) + len(header) + len("\n")
	header += strings.Repeat(" ", (npyAlignment-used%npyAlignment)%npyAlignment) + "\n"
	start := binary.LittleEndian.AppendUint16([]byte(npyMagic), uint16(len(header)))
	if _, err := w.Write(append(start, header...)); err != nil {
		return err
	}
	return writePairs(w, r, appendRow)
}

func appendFloats(b []byte, values ...float64) []byte {
	for _, v := range values {
		b = binary.LittleEndian.AppendUint64(b, math.Float64bits(v))
	}
	return b
}
