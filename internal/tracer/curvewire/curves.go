// Package curvewire encodes the bodies of curve tasks and of their results.
package curvewire

import (
	"fmt"
	"math"
	"slices"

	"eigentrace/internal/messages"
	"eigentrace/internal/tracer"
)

// taskVersion starts the body of a curve task and of its result.
const taskVersion = 3

// A curve task is its version, n, the tolerance, and then for each curve a flag byte, the
// vectors that the flags announce, and the number of its start vector among
// those in the task. Many curves share a start or a pair, which travel once.
//
// The primary curve of a drawn start is only its flag byte and the start's number in
// the Draw, which comes before the first such number.
const (
	retryLevelMask = 0x07
	flagInLane     = 0x08
	flagRecord     = 0x10
	flagNewStart   = 0x20
	flagNewFrom    = 0x40
	flagSameFrom   = 0x80
	flagsDrawn     = flagNewFrom | flagSameFrom
)

// A CurveWriter builds the body of a curve task.
type CurveWriter struct {
	body    []byte
	starts  int
	hasDraw bool
	// another holds the flags for AddAnother.
	another byte
}

// NewCurveWriter begins a task on vectors of length dim, in the memory of buffer.
func NewCurveWriter(dim int, tol float64, buffer []byte) *CurveWriter {
	return &CurveWriter{body: messages.AppendFloats(appendHeader(buffer[:0], taskVersion, dim), tol)}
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
	flagsAt, flags := len(w.body), methodFlags(c)
	w.body, w.another = append(w.body, 0), flags|flagSameFrom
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

// AddAnother appends a curve that differs from the last, a secondary one, only in its start.
// That is in the task already. It is Add for nine curves in ten, and short enough to be inlined.
func (w *CurveWriter) AddAnother(start int) {
	w.body = messages.AppendCount(append(w.body, w.another), start-1)
}

// AddDrawn appends the primary curve of a random start, and reads no vector of c. A task
// has one draw.
func (w *CurveWriter) AddDrawn(c *tracer.Curve, draw Draw, number int) {
	w.body = append(w.body, methodFlags(c)|flagsDrawn)
	if !w.hasDraw {
		uniform := 0
		if draw.Uniform {
			uniform = 1
		}
		w.body = messages.AppendInt32s(messages.AppendCount(w.body, uniform), int32(draw.Seed), int32(draw.Seed>>32))
		w.hasDraw = true
	}
	w.body = messages.AppendCount(w.body, number)
}

func readDraw(r *messages.Reader) *Draw {
	var halves [2]int32
	uniform := r.Count(1) == 1
	r.Int32s(halves[:])
	return &Draw{Seed: uint64(uint32(halves[0])) | uint64(halves[1])<<32, Uniform: uniform}
}

func methodFlags(c *tracer.Curve) byte {
	flags := byte(c.RetryLevel) & retryLevelMask
	if c.Record {
		flags |= flagRecord
	}
	if c.InLane {
		flags |= flagInLane
	}
	return flags
}

// Body returns the task's body so far.
func (w *CurveWriter) Body() []byte { return w.body }

// A Task is the decoded body of a curve task.
type Task struct {
	Curves []tracer.Curve
	// Tol is the distance within which two endpoints are one pair.
	Tol float64
}

// A CurveDecoder reads curve tasks into memory that it reuses.
type CurveDecoder struct {
	curves  []tracer.Curve
	starts  [][]float64
	vectors []float64
}

// Decode returns a task that is valid until the next call.
func (d *CurveDecoder) Decode(body []byte, dim int) (Task, error) {
	r, err := openHeader(body, taskVersion, dim)
	if err != nil {
		return Task{}, err
	}
	tol := r.Float()
	if !(tol >= 0) {
		r.Fail()
	}
	d.curves, d.starts = d.curves[:0], d.starts[:0]
	d.vectors = slices.Grow(d.vectors[:0], len(body)/8)
	var from []float64
	var draw *Draw
	for r.Len() > 0 {
		flags := r.Byte()
		c := tracer.Curve{RetryLevel: int(flags & retryLevelMask), Record: flags&flagRecord != 0, InLane: flags&flagInLane != 0}
		if flags&flagsDrawn == flagsDrawn {
			if draw == nil {
				draw = readDraw(&r)
			}
			c.Start = d.newVector(dim)
			draw.Random(c.Start, r.Count(math.MaxInt32))
			d.curves = append(d.curves, c)
			continue
		}
		if flags&flagNewStart != 0 {
			d.starts = append(d.starts, d.vector(&r, dim, math.SmallestNonzeroFloat64))
		}
		if flags&flagNewFrom != 0 {
			from = d.vector(&r, dim, 0)
		}
		start, secondary := r.Count(len(d.starts)-1), flags&(flagNewFrom|flagSameFrom) != 0
		if r.Failed() || secondary && from == nil {
			return Task{}, messages.ErrMalformed
		}
		if c.Start = d.starts[start]; secondary {
			c.From = from
		}
		d.curves = append(d.curves, c)
	}
	return Task{d.curves, tol}, r.Close()
}

// newVector leaves the earlier vectors where they are, even if it needs more memory.
func (d *CurveDecoder) newVector(dim int) []float64 {
	if cap(d.vectors)-len(d.vectors) < dim {
		d.vectors = make([]float64, 0, 2*cap(d.vectors)+dim)
	}
	at := len(d.vectors)
	d.vectors = d.vectors[:at+dim]
	return d.vectors[at : at+dim : at+dim]
}

// vector reads a nonzero vector whose entries are finite and at least least.
func (d *CurveDecoder) vector(r *messages.Reader, dim int, least float64) []float64 {
	if r.Len() < 8*dim {
		r.Fail()
		return nil
	}
	x := d.newVector(dim)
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

func appendHeader(b []byte, version byte, dim int) []byte {
	return messages.AppendCount(append(b, version), dim)
}

func openHeader(body []byte, known byte, dim int) (messages.Reader, error) {
	r := messages.NewReader(body)
	if version := r.Byte(); !r.Failed() && version != known {
		return r, fmt.Errorf("curve encoding %d is not known to this release, which has %d", version, known)
	}
	if r.Count(dim) != dim {
		return r, messages.ErrMalformed
	}
	return r, nil
}
