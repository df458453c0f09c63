package output

import (
	"archive/zip"
	"fmt"
	"io"
	"math"

	"eigentrace/internal/result"
)

// pairRecord is the NumPy type of a row of "pairs", in the order of appendPairRecord.
const pairRecord = "[('lambda', '<f8'), ('residual', '<f8'), ('lower', '<f8'), ('upper', '<f8'), ('radius', '<f8'), " +
	"('sign', '|i1'), ('singular', '|b1'), ('certified', '|b1'), ('converged', '|b1')]"

// WriteNPZ streams an archive for numpy.load, in which the pairs are arrays and only
// the rest of the result is JSON. Floats hardly compress, so members are stored.
func WriteNPZ(w io.Writer, r *result.Result) error {
	rest := *r
	rest.Pairs, rest.Stored = nil, nil
	archive := zip.NewWriter(w)
	for _, member := range []struct {
		name  string
		write func(io.Writer) error
	}{
		{"vectors.npy", func(w io.Writer) error {
			return writeArray(w, r, "'<f8'", fmt.Sprintf("(%d, %d)", r.PairCount(), r.Dim),
				func(b []byte, _ int, p *result.Pair) []byte { return appendFloats(b, p.X...) })
		}},
		{"pairs.npy", func(w io.Writer) error {
			return writeArray(w, r, pairRecord, fmt.Sprintf("(%d,)", r.PairCount()), appendPairRecord)
		}},
		{"result.json", func(w io.Writer) error { return WriteJSON(w, &rest) }},
		{"summary.txt", func(w io.Writer) error { return WriteTable(w, r, "") }},
	} {
		content, err := archive.CreateHeader(&zip.FileHeader{Name: member.name, Method: zip.Store})
		if err != nil {
			return err
		}
		if err := member.write(content); err != nil {
			return err
		}
	}
	return archive.Close()
}

func appendPairRecord(b []byte, _ int, p *result.Pair) []byte {
	bounds := [2]float64{math.NaN(), math.NaN()}
	if p.LambdaBounds != nil {
		bounds = *p.LambdaBounds
	}
	sign := byte(0)
	if p.Sign != nil {
		sign = byte(*p.Sign)
	}
	b = append(appendFloats(b, p.Lambda, p.Residual, bounds[0], bounds[1], p.Radius), sign)
	for _, mark := range [...]bool{p.IsSingular(), p.IsCertified(), !p.Unconverged()} {
		if b = append(b, 0); mark {
			b[len(b)-1] = 1
		}
	}
	return b
}
