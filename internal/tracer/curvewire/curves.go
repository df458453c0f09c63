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
const curvesVersion = 2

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
	body   []byte
	starts int
}

// NewCurveWriter begins a task on vectors of length dim, in the memory of buffer.
func NewCurveWriter(dim int, buffer []byte) *CurveWriter {
	return &CurveWriter{body: messages.AppendCount(append(buffer[:0], curvesVersion), dim)}
}

// Shared says which vectors of a curve are in the task already.
type Shared struct {
	// Start is what Add returned for an earlier curve of the same start, or 0.
	Start int
	// From says that the curve leaves the same pair as the last secondary curve.
	From bool
}

// Add appends a curve, of which it reads only the vectors that are not shared, and
// returns the number of its start, from 1.
func (w *CurveWriter) Add(c *tracer.Curve, shared Shared) (start int) {
	flagsAt, flags := len(w.body), byte(c.RetryLevel)&retryLevelMask
	w.body = append(w.body, 0)
	if c.Record {
		flags |= flagRecord
	}
	if c.InLane {
		flags |= flagInLane
	}
	if start = shared.Start; start == 0 {
		w.starts++
		start = w.starts
		flags |= flagNewStart
		w.body = messages.AppendFloats(w.body, c.Start...)
	}
	if shared.From {
		flags |= flagSameFrom
	} else if c.From != nil {
		flags |= flagNewFrom
		w.body = messages.AppendFloats(w.body, c.From...)
	}
	w.body[flagsAt] = flags
	w.body = messages.AppendCount(w.body, start-1)
	return start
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
