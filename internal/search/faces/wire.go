package faces

import (
	"encoding/binary"
	"fmt"
	"math"
	"slices"

	"eigentrace/internal/messages"
	"eigentrace/internal/search/support"
	"eigentrace/internal/tracer"
)

// An Action is what a worker does for an Attempt. The numbers are sent: never reuse one.
type Action uint8

// The actions. All but Climb end at an eigenpair of the whole tensor, or fail.
const (
	// Trace follows a curve within a face: from X, or else from its start.
	Trace Action = 0
	// TraceInLane is Trace on a face with so many curves that lanes pay.
	TraceInLane Action = 1
	// Newton runs Newton's method within a face.
	Newton Action = 2
	// Climb climbs from a set of indices, or from a random vector.
	Climb Action = 3
	// Land polishes and classifies the pair X.
	Land Action = 4
	// TryLanding is Land from an X that need not be near a pair.
	TryLanding Action = 5
)

// An Attempt is one try at finding a pair.
type Attempt struct {
	Action Action
	// Indices is the face, or where a climb begins. Empty means all indices.
	Indices support.Set
	// Start numbers the start vector. For curves the face's axes come first.
	Start      int
	RetryLevel int
	// X and Units are nil, or have an entry for each index of the whole tensor. Units
	// multiply the entries of the start vector.
	X, Units []float64
}

// taskVersion starts the body of a task. Its result is a list of endpoints, as in curvewire,
// with one for each attempt.
const taskVersion = 1

func beginTask(b []byte, seed uint64) []byte {
	return binary.LittleEndian.AppendUint64(append(b, taskVersion), seed)
}

func appendAttempt(b []byte, a *Attempt) []byte {
	b = messages.AppendCount(append(b, byte(a.Action), byte(a.RetryLevel)), a.Start)
	b = messages.AppendCount(b, len(a.Indices))
	for _, i := range a.Indices {
		b = messages.AppendCount(b, int(i))
	}
	b = messages.AppendFloats(messages.AppendCount(b, len(a.X)), a.X...)
	return messages.AppendFloats(messages.AppendCount(b, len(a.Units)), a.Units...)
}

// DecodeTask returns the seed and the attempts of a task on a tensor of dimension dim.
func DecodeTask(body []byte, dim int) (seed uint64, attempts []Attempt, err error) {
	r := messages.NewReader(body)
	if version := r.Byte(); !r.Failed() && version != taskVersion {
		return 0, nil, fmt.Errorf("face encoding %d is not known to this release, which has %d", version, taskVersion)
	}
	seed = readUint64(&r)
	for r.Len() > 0 {
		attempts = append(attempts, readAttempt(&r, dim))
	}
	return seed, attempts, r.Close()
}

func readUint64(r *messages.Reader) (v uint64) {
	for shift := 0; shift < 64; shift += 8 {
		v |= uint64(r.Byte()) << shift
	}
	return v
}

func readAttempt(r *messages.Reader, dim int) Attempt {
	a := Attempt{Action: Action(r.Count(int(TryLanding))), RetryLevel: r.Count(tracer.MaxRetryLevel), Start: r.Count(math.MaxInt32)}
	a.Indices = make(support.Set, r.Count(min(dim, r.Len())))
	for k := range a.Indices {
		if a.Indices[k] = int32(r.Count(dim - 1)); k > 0 && a.Indices[k] <= a.Indices[k-1] {
			r.Fail()
		}
	}
	a.X, a.Units = readVector(r, dim), readVector(r, dim)
	if a.Action >= Land && a.X == nil || slices.Contains(a.Units, 0) {
		r.Fail()
	}
	return a
}

func readVector(r *messages.Reader, dim int) []float64 {
	length := r.Count(min(dim, r.Len()))
	if length == 0 {
		return nil
	}
	x := make([]float64, length)
	if r.Floats(x); length != dim || !inOrthant(x) {
		r.Fail()
	}
	return x
}

// inOrthant reports whether x is finite, nonnegative and not zero.
func inOrthant(x []float64) bool {
	top := slices.Max(x)
	return slices.Min(x) >= 0 && top > 0 && top <= math.MaxFloat64
}
