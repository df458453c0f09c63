// Package messages holds what coordinators and workers send each other, and
// its compact, versioned encoding.
package messages

// A Kind says how to read the body of a task, of its result, and of the journal
// records that follow from it. The numbers are stored: never reuse one.
type Kind uint8

// The kinds of work.
const (
	KindCurves Kind = 1
	KindBoxes  Kind = 2
	// KindAnswer has no tasks. Its journal record is a finished result.
	KindAnswer Kind = 3
	// KindFaces is curves on the faces of the orthant.
	KindFaces Kind = 4
)

// A Task is one batch of work.
type Task struct {
	// ID is unique among the tasks of one plan.
	ID   uint64
	Kind Kind
	// Units counts the curves or boxes in the batch, so that the next batches
	// can be sized by how long this one took.
	Units int
	// Sketch lets the worker send the result in two steps.
	Sketch bool
	Body   []byte
}

// Progress is a snapshot of a plan, for progress bars, status and metrics.
type Progress struct {
	Kind  Kind `json:"kind"`
	Pairs int  `json:"pairs"`
	// Degree sums the signs that are known.
	Degree int `json:"degree"`
	// Done, Waiting and Failed count curves or boxes.
	Done    int64 `json:"done"`
	Waiting int64 `json:"waiting"`
	Failed  int64 `json:"failed"`
	// Fraction estimates how much of the work is done, from 0 to 1.
	Fraction float64 `json:"fraction"`
	// OutOfMemory says that the plan is ending early for want of room.
	OutOfMemory bool `json:"-"`
}
