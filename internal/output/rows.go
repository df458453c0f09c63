// Package output writes a result as a table, JSON, CSV or NPY. The long forms stream, and
// need little memory however many pairs there are.
package output

import (
	"io"
	"math"
	"runtime"
	"strconv"
	"sync"

	"eigentrace/internal/result"
)

const (
	// chunkNumbers makes a chunk a few hundred kilobytes: large enough for one
	// write, and small enough to stay in cache.
	chunkNumbers = 16 << 10
	// maxFormatters is about as many as one file can keep up with.
	maxFormatters = 8
)

// A rowFormat appends rows first to end-1.
type rowFormat func(b []byte, first, end int) []byte

// writeRows writes rows 0 to count-1, each of about width numbers, in order.
func writeRows(w io.Writer, count, width int, appendRow func(b []byte, row int) []byte) error {
	return writeChunks(w, count, width, func() rowFormat {
		return func(b []byte, first, end int) []byte {
			for row := first; row < end; row++ {
				b = appendRow(b, row)
			}
			return b
		}
	})
}

// writePairs writes a row for each pair, wherever the pairs are kept.
func writePairs(w io.Writer, r *result.Result, appendRow func(b []byte, rank int, p *result.Pair) []byte) error {
	return writeChunks(soundWriter{w, r}, r.PairCount(), r.Dim+2, func() rowFormat {
		reader := result.PairReader{Result: r}
		return func(b []byte, first, end int) []byte {
			pairs := reader.Read(first, end)
			for i := range pairs {
				b = appendRow(b, first+i, &pairs[i])
			}
			return b
		}
	})
}

// A soundWriter lets nothing through once the result's pairs have been misread.
type soundWriter struct {
	to     io.Writer
	result *result.Result
}

func (w soundWriter) Write(b []byte) (int, error) {
	if err := w.result.Err(); err != nil {
		return 0, err
	}
	return w.to.Write(b)
}

// writeChunks formats chunks of rows in parallel, as that is most of the cost of writing.
func writeChunks(w io.Writer, count, width int, newFormat func() rowFormat) error {
	size := max(1, chunkNumbers/max(1, width))
	chunks := (count + size - 1) / size
	if chunks == 0 {
		return nil
	}
	// The right to write goes round the formatters, carrying the first error.
	turns := make([]chan error, min(chunks, runtime.GOMAXPROCS(0), maxFormatters))
	for i := range turns {
		turns[i] = make(chan error, 1)
	}
	turns[0] <- nil
	var formatters sync.WaitGroup
	for i := range turns {
		formatters.Go(func() {
			var b []byte
			var err error
			format := newFormat()
			for chunk := i; chunk < chunks; chunk += len(turns) {
				if err == nil {
					b = format(b[:0], chunk*size, min(count, (chunk+1)*size))
				}
				if err = <-turns[i]; err == nil {
					_, err = w.Write(b)
				}
				turns[(i+1)%len(turns)] <- err
			}
		})
	}
	formatters.Wait()
	return <-turns[chunks%len(turns)]
}

// appendNumber appends the shortest text that reads back as v, or missing if v
// is not finite.
func appendNumber(b []byte, v float64, missing string) []byte {
	switch {
	case v == 0:
		return append(b, '0')
	case math.IsNaN(v) || math.IsInf(v, 0):
		return append(b, missing...)
	}
	return strconv.AppendFloat(b, v, 'g', -1, 64)
}
