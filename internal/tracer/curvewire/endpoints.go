package curvewire

import (
	"math"

	"eigentrace/internal/messages"
	"eigentrace/internal/tracer"
)

// A list of endpoints is its version, n, and the endpoints in any order. λ and the residual
// are left out, as the coordinator works them out for itself. Journals hold such lists.
const (
	endpointsVersion = 2
	flagPath         = 0x80
)

// BeginEndpoints appends the header of a list of endpoints.
func BeginEndpoints(b []byte, dim int) []byte { return appendHeader(b, endpointsVersion, dim) }

// AppendEndpoint appends the endpoint of the task's curve number curve.
func AppendEndpoint(b []byte, curve int, e *tracer.Endpoint) []byte {
	class := byte(e.Class)
	if e.Path != nil {
		class |= flagPath
	}
	b = append(messages.AppendCount(b, curve), byte(e.Status), class)
	b = messages.AppendCount(messages.AppendCount(b, e.Steps), e.Evaluations)
	if e.Status == tracer.Arrived {
		b = messages.AppendFloats(b, e.X...)
	}
	if e.Path != nil {
		b = AppendPath(b, e.Path)
	}
	return b
}

// OpenEndpoints checks the header of a list of endpoints.
func OpenEndpoints(body []byte, dim int) (messages.Reader, error) {
	return openHeader(body, endpointsVersion, dim)
}

// ReadEndpoint reads the next endpoint into e, whose X must have length n, and
// returns which of the task's curves it belongs to.
func ReadEndpoint(r *messages.Reader, curves int, e *tracer.Endpoint) (curve int) {
	curve = r.Count(curves - 1)
	e.Status = tracer.Status(r.Byte())
	class := r.Byte()
	if e.Class = tracer.Class(class &^ flagPath); e.Class > tracer.Continuum {
		r.Fail()
	}
	e.Steps, e.Evaluations, e.Path = r.Count(math.MaxInt32), r.Count(math.MaxInt32), nil
	if e.Status == tracer.Arrived {
		r.Floats(e.X)
	}
	if class&flagPath != 0 {
		e.Path = ReadPath(r, len(e.X))
	}
	return curve
}

// AppendPath appends the record of a curve.
func AppendPath(b []byte, p *tracer.Path) []byte {
	b = messages.AppendFloats(messages.AppendCount(b, len(p.TurningPoints)), p.TurningPoints...)
	b = messages.AppendCount(b, len(p.Points))
	for _, point := range p.Points {
		turning := byte(0)
		if point.Turning {
			turning = 1
		}
		b = messages.AppendFloats(append(b, turning), point.T, point.Lambda)
		b = messages.AppendFloats(messages.AppendCount(b, len(point.X)), point.X...)
	}
	return b
}

// ReadPath reads the record of a curve on vectors of length dim.
func ReadPath(r *messages.Reader, dim int) *tracer.Path {
	const leastPointBytes = 18
	p := &tracer.Path{TurningPoints: readFinite(r, r.Count(r.Len()/8))}
	p.Points = make([]tracer.Point, r.Count(r.Len()/leastPointBytes))
	for i := range p.Points {
		turning, place := r.Byte() != 0, readFinite(r, 2)
		p.Points[i] = tracer.Point{T: place[0], Lambda: place[1], X: readFinite(r, r.Count(min(dim, r.Len()/8))), Turning: turning}
	}
	return p
}

func readFinite(r *messages.Reader, count int) []float64 {
	values := make([]float64, count)
	r.Floats(values)
	for _, v := range values {
		if math.IsNaN(v) || math.IsInf(v, 0) {
			r.Fail()
		}
	}
	return values
}
