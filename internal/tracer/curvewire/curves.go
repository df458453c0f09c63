// Package curvewire encodes the bodies of curve tasks and of their results.
package curvewire

import (
	"fmt"
	"math"
	"slices"

	"eigentrace/internal/messages"
	"eigentrace/internal/tracer"
)

// curvesVersion starts the body of a curve task and of its result.
const curvesVersion = 1

// A curve task is its version, n, and then for each curve a flag byte, the
// vectors that the flags announce, and the number of its start vector among
// those in the task. Many curves share a start or a pair, which travel once.
const (
	retryLevelMask = 0x07
	flagInLane     = 0x08
	flagRecord     = 0x10
	flagNewStart   = 0x20
	flagNewFrom    = 0x40
	flagSameFrom   = 0x80
)

// A CurveWriter builds the body of a curve task.
type CurveWriter struct {
	body []byte
	// starts numbers the start vectors written so far, by their first entry.
	starts map[*float64]int
	from   *float64
}

// NewCurveWriter begins a task on vectors of length dim, in the memory of buffer.
func NewCurveWriter(dim int, buffer []byte) *CurveWriter {
	return &CurveWriter{body: messages.AppendCount(append(buffer[:0], curvesVersion), dim), starts: map[*float64]int{}}
}

// Add appends a curve. Vectors are recognised by their address, and so must not
// change until the task is complete.
func (w *CurveWriter) Add(c tracer.Curve) {
	flagsAt, flags := len(w.body), byte(c.RetryLevel)&retryLevelMask
	w.body = append(w.body, 0)
	if c.Record {
		flags |= flagRecord
	}
	if c.InLane {
		flags |= flagInLane
	}
	start, known := w.starts[&c.Start[0]]
	if !known {
		start = len(w.starts)
		w.starts[&c.Start[0]] = start
		flags |= flagNewStart
		w.body = messages.AppendFloats(w.body, c.Start...)
	}
	switch {
	case c.From == nil:
	case &c.From[0] == w.from:
		flags |= flagSameFrom
	default:
		w.from = &c.From[0]
		flags |= flagNewFrom
		w.body = messages.AppendFloats(w.body, c.From...)
	}
	w.body[flagsAt] = flags
	w.body = messages.AppendCount(w.body, start)
}

// Body returns the task's body so far.
func (w *CurveWriter) Body() []byte { return w.body }

// A CurveDecoder reads curve tasks into memory that it reuses.
type CurveDecoder struct {
	curves  []tracer.Curve
	starts  [][]float64
	vectors []float64
}

// Decode returns the curves of a task, which are valid until the next call.
func (d *CurveDecoder) Decode(body []byte, dim int) ([]tracer.Curve, error) {
	r, err := openCurves(body, dim)
	if err != nil {
		return nil, err
	}
	d.curves, d.starts = d.curves[:0], d.starts[:0]
	d.vectors = slices.Grow(d.vectors[:0], len(body)/8)
	var from []float64
	for r.Len() > 0 {
		flags := r.Byte()
		if flags&flagNewStart != 0 {
			d.starts = append(d.starts, d.vector(&r, dim, math.SmallestNonzeroFloat64))
		}
		if flags&flagNewFrom != 0 {
			from = d.vector(&r, dim, 0)
		}
		start, secondary := r.Count(len(d.starts)-1), flags&(flagNewFrom|flagSameFrom) != 0
		if r.Failed() || secondary && from == nil {
			return nil, messages.ErrMalformed
		}
		c := tracer.Curve{Start: d.starts[start], RetryLevel: int(flags & retryLevelMask), Record: flags&flagRecord != 0, InLane: flags&flagInLane != 0}
		if secondary {
			c.From = from
		}
		d.curves = append(d.curves, c)
	}
	return d.curves, r.Close()
}

// vector reads a nonzero vector whose entries are finite and at least least.
func (d *CurveDecoder) vector(r *messages.Reader, dim int, least float64) []float64 {
	if r.Len() < 8*dim {
		r.Fail()
		return nil
	}
	at := len(d.vectors)
	d.vectors = d.vectors[:at+dim]
	x := d.vectors[at : at+dim : at+dim]
	r.Floats(x)
	nonzero := false
	for _, v := range x {
		if !(v >= least && v <= math.MaxFloat64) {
			r.Fail()
		}
		nonzero = nonzero || v > 0
	}
	if !nonzero {
		r.Fail()
	}
	return x
}

// openCurves checks the header that curve tasks and their results share.
func openCurves(body []byte, dim int) (messages.Reader, error) {
	r := messages.NewReader(body)
	if version := r.Byte(); !r.Failed() && version != curvesVersion {
		return r, fmt.Errorf("curve encoding %d is not known to this release, which has %d", version, curvesVersion)
	}
	if r.Count(dim) != dim {
		return r, messages.ErrMalformed
	}
	return r, nil
}
