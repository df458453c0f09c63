package curvewire

import (
	"encoding/binary"
	"math"
	"slices"

	"eigentrace/internal/dedup"
	"eigentrace/internal/messages"
	"eigentrace/internal/tracer"
)

const sketchBytes = 4 * len(dedup.Sketch{})

// A Parts is the body of a result, cut up. It shares the body's memory.
type Parts struct {
	Form Form
	// Number is that of the answer which a Supplied body follows.
	Number int
	// Ends counts the vectors or the sketches.
	Ends               int
	Steps, Evaluations int
	// Others is for ReadEndpoint.
	Others messages.Reader

	routes, classes, ends []byte
}

// Cut takes apart the result of a task of so many curves.
func Cut(body []byte, dim, curves int) (p Parts, err error) {
	r, err := openHeader(body, taskVersion, dim)
	if err != nil {
		return p, err
	}
	endBytes := 8 * dim
	if p.Form = Form(r.Count(int(Supplied))); p.Form == Supplied {
		p.Number = r.Count(math.MaxInt32)
		p.Ends = r.Len() / endBytes
		p.ends = r.Bytes(p.Ends * endBytes)
		return p, r.Close()
	}
	if p.Form == Sketched {
		endBytes = sketchBytes
	}
	// The totals are bounded, so that the search's sums cannot overflow.
	if p.Steps, p.Evaluations = r.Count(curves*math.MaxInt32), r.Count(curves*math.MaxInt32); r.Count(curves) != curves {
		r.Fail()
	}
	p.routes = r.Bytes(2 * curves)
	p.Ends = r.Count(min(curves, NoEnd, r.Len()/endBytes))
	p.classes, p.ends = r.Bytes(p.Ends), r.Bytes(p.Ends*endBytes)
	if p.Others = r; r.Failed() || p.Ends > 0 && slices.Max(p.classes) > byte(tracer.Unsigned) {
		return p, messages.ErrMalformed
	}
	return p, nil
}

// Route returns the number of a curve's end, or NoEnd. The caller compares it with Ends.
func (p *Parts) Route(curve int) uint16 { return binary.LittleEndian.Uint16(p.routes[2*curve:]) }

// Class returns that of an end, and is not for the Supplied form.
func (p *Parts) Class(end int) tracer.Class { return tracer.Class(p.classes[end]) }

// Sketch returns that of an end, in the Sketched form.
func (p *Parts) Sketch(end int) (sketch dedup.Sketch) {
	r := messages.NewReader(p.ends[end*sketchBytes:])
	r.Int32s(sketch[:])
	return sketch
}

// Vector fills x with the vector at a place, in the other forms.
func (p *Parts) Vector(place int, x []float64) {
	r := messages.NewReader(p.ends[8*len(x)*place:])
	r.Floats(x)
}
