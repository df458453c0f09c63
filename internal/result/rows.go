package result

import (
	"io"
	"math"
	"runtime"
	"strconv"
	"sync"
)

const (
	// chunkNumbers makes a chunk a few hundred kilobytes: large enough for one
	// write, and small enough to stay in cache.
	chunkNumbers = 16 << 10
	// maxFormatters is about as many as one file can keep up with.
	maxFormatters = 8
)

// writeRows writes rows 0 to count-1, each of about width numbers, in order.
// Formatting floats is most of the cost, so chunks are formatted in parallel.
func writeRows(w io.Writer, count, width int, appendRow func(b []byte, row int) []byte) error {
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
			for chunk := i; chunk < chunks; chunk += len(turns) {
				b = b[:0]
				for row := chunk * size; err == nil && row < min(count, (chunk+1)*size); row++ {
					b = appendRow(b, row)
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
