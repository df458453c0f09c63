package curvewire

import (
	"encoding/binary"
	"slices"

	"eigentrace/internal/dedup"
	"eigentrace/internal/messages"
	"eigentrace/internal/tracer"
)

// A Result gathers the endpoints of a task, and gives them whole or in two steps: the
// sketch, and then the endpoints that the coordinator wants. Each method's bytes are valid
// until the next Begin, or the next call of that method.
type Result struct {
	dim                     int
	whole, sketch, supplied []byte
	// spans says where in whole each curve's endpoint is.
	spans    []span
	sketcher *dedup.Sketcher
	x        []float64
}

type span struct {
	begin, end int
	hasSketch  bool
}

// NewResult returns memory for one result at a time, on vectors of length dim.
func NewResult(dim int) *Result { return &Result{dim: dim} }

// Begin starts the result of a task of so many curves.
func (r *Result) Begin(curves int) {
	r.whole = BeginEndpoints(r.whole[:0], r.dim)
	r.spans = append(r.spans[:0], make([]span, curves)...)
}

// Add enters the endpoint of the task's curve number curve.
func (r *Result) Add(curve int, e *tracer.Endpoint) {
	begin := len(r.whole)
	r.whole = AppendEndpoint(r.whole, curve, e)
	r.spans[curve] = span{begin, len(r.whole), hasSketch(e)}
}

// hasSketch reports whether an endpoint is no more than a regular pair.
func hasSketch(e *tracer.Endpoint) bool {
	return e.Status == tracer.Arrived && e.Path == nil && !e.Class.IsSingular()
}

// Whole returns the result with every vector.
func (r *Result) Whole() []byte { return r.whole }

// Sketch returns the result with a sketch in place of each regular pair's vector.
func (r *Result) Sketch() []byte {
	if r.sketcher == nil {
		r.sketcher, r.x = new(dedup.NewSketcher(r.dim)), make([]float64, r.dim)
	}
	b := BeginEndpoints(r.sketch[:0], r.dim)
	for _, s := range r.spans {
		endpoint := r.whole[s.begin:s.end]
		if !s.hasSketch {
			b = append(b, endpoint...)
			continue
		}
		head, vector := endpoint[:len(endpoint)-8*r.dim], messages.NewReader(endpoint[len(endpoint)-8*r.dim:])
		vector.Floats(r.x)
		_, numberBytes := binary.Uvarint(head)
		classAt, sketch := len(b)+numberBytes+1, r.sketcher.Of(r.x)
		b = messages.AppendInt32s(append(b, head...), sketch[:]...)
		b[classAt] |= flagSketch
	}
	r.sketch = b
	return b
}

// AppendWanted adds a curve to the list that Supply takes.
func AppendWanted(wanted []byte, curve int) []byte { return messages.AppendCount(wanted, curve) }

// Supply returns the whole endpoints of the curves that are wanted.
func (r *Result) Supply(wanted []byte) ([]byte, error) {
	list := messages.NewReader(wanted)
	b := BeginEndpoints(slices.Grow(r.supplied[:0], len(wanted)), r.dim)
	for list.Len() > 0 {
		curve := list.Count(len(r.spans) - 1)
		if list.Failed() || len(b) >= len(r.whole) {
			return nil, messages.ErrMalformed
		}
		b = append(b, r.whole[r.spans[curve].begin:r.spans[curve].end]...)
	}
	r.supplied = b
	return b, nil
}
