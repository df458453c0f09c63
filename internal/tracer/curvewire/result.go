package curvewire

import (
	"encoding/binary"
	"math"

	"eigentrace/internal/dedup"
	"eigentrace/internal/messages"
	"eigentrace/internal/tracer"
)

// Many curves of a task end at one pair. So a result lists each such pair, an end, once.
// After the header and the Form come:
//
//   - the steps and the evaluations of the curves that have an end, in all
//   - the count of curves, and for each its route: the number of its end, or NoEnd
//   - the count of ends, their classes, and their vectors or their sketches
//   - an endpoint for each curve that has NoEnd
//
// The coordinator answers a sketch with a number of its choice and a bit for each end. The
// worker then supplies that number, and the vectors of the ends whose bits are set.

// A Form says how much of a result a body holds.
type Form uint8

// The forms of a result.
const (
	Whole Form = iota
	Sketched
	Supplied
)

// NoEnd is the route of a curve that is not InLane, or that ends at no regular pair.
const NoEnd = math.MaxUint16

// A Result gathers the endpoints of a task. Each method's bytes are valid until the next
// Begin, or the next call of that method.
type Result struct {
	dim  int
	task Task
	// ends is made for the first curve that needs it.
	ends               *dedup.Set
	classes            []byte
	routes, others     []byte
	steps, evaluations int

	whole, sketch, supplied []byte
}

// NewResult returns memory for one result at a time, on vectors of length dim.
func NewResult(dim int) *Result { return &Result{dim: dim} }

// Begin starts the result of a task.
func (r *Result) Begin(task Task) {
	if r.ends != nil && task.Tol == r.task.Tol {
		r.ends.Clear()
	} else {
		r.ends = nil
	}
	r.task, r.steps, r.evaluations = task, 0, 0
	r.routes = append(r.routes[:0], make([]byte, 2*len(task.Curves))...)
	r.classes, r.others = r.classes[:0], r.others[:0]
}

// Add enters the endpoint of the task's curve number curve.
func (r *Result) Add(curve int, e *tracer.Endpoint) {
	route := NoEnd
	if r.task.Curves[curve].InLane && e.Status == tracer.Arrived && e.Path == nil && !e.Class.IsSingular() && len(r.classes) < NoEnd {
		route = r.endOf(e)
		r.steps, r.evaluations = r.steps+e.Steps, r.evaluations+e.Evaluations
	} else {
		r.others = AppendEndpoint(r.others, curve, e)
	}
	binary.LittleEndian.PutUint16(r.routes[2*curve:], uint16(route))
}

func (r *Result) endOf(e *tracer.Endpoint) int {
	if r.ends == nil {
		r.ends = dedup.New(r.dim, r.task.Tol)
	}
	sketch := r.ends.Sketcher.Of(e.X)
	if end, found := r.ends.FindSketched(e.X, &sketch, e.Class.Sign()); found && r.classes[end] == byte(e.Class) {
		return end
	}
	r.classes = append(r.classes, byte(e.Class))
	return r.ends.AddSketched(e.X, &sketch, e.Class.Sign())
}

func (r *Result) begin(buffer []byte, form Form) []byte {
	return append(appendHeader(buffer[:0], taskVersion, r.dim), byte(form))
}

func (r *Result) appendRoutes(b []byte) []byte {
	b = messages.AppendCount(messages.AppendCount(b, r.steps), r.evaluations)
	b = append(messages.AppendCount(b, len(r.task.Curves)), r.routes...)
	return append(messages.AppendCount(b, len(r.classes)), r.classes...)
}

// Whole returns the result with every vector.
func (r *Result) Whole() []byte {
	b := r.appendRoutes(r.begin(r.whole, Whole))
	for end := range r.classes {
		b = messages.AppendFloats(b, r.ends.Vector(end)...)
	}
	b = append(b, r.others...)
	r.whole = b
	return b
}

// Sketch returns the result with a sketch in place of each end's vector.
func (r *Result) Sketch() []byte {
	b := r.appendRoutes(r.begin(r.sketch, Sketched))
	for end := range r.classes {
		b = messages.AppendInt32s(b, r.ends.Sketch(end)[:]...)
	}
	b = append(b, r.others...)
	r.sketch = b
	return b
}

// Supply returns the vectors that the answer to the sketch asks for.
func (r *Result) Supply(wanted []byte) ([]byte, error) {
	answer := messages.NewReader(wanted)
	b := messages.AppendCount(r.begin(r.supplied, Supplied), answer.Count(math.MaxInt32))
	bits := answer.Bytes((len(r.classes) + 7) / 8)
	if err := answer.Close(); err != nil {
		return nil, err
	}
	for end := range r.classes {
		if bits[end/8]>>(end%8)&1 != 0 {
			b = messages.AppendFloats(b, r.ends.Vector(end)...)
		}
	}
	r.supplied = b
	return b, nil
}

// Want returns the answer to a sketch of so many ends, which asks for some of them.
func Want(number, ends int, wanted []uint16) []byte {
	answer := messages.AppendCount(nil, number)
	bits := make([]byte, (ends+7)/8)
	for _, end := range wanted {
		bits[end/8] |= 1 << (end % 8)
	}
	return append(answer, bits...)
}
