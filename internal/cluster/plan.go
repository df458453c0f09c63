package cluster

import (
	"context"

	"eigentrace/internal/messages"
)

// A Plan is a pure state machine that decides what to compute. The coordinator
// calls it from one goroutine.
type Plan interface {
	// Next returns a task of about units units, or false if none is ready. Its
	// body is valid until the next call.
	Next(units int) (messages.Task, bool)
	// Accept takes the result of a task, and does not keep body. A result for a
	// task that is not outstanding changes nothing. An error means that the
	// result is malformed or false, and the task is still outstanding.
	Accept(id uint64, body []byte) error
	// Abandon gives up an outstanding task, and counts its work as failed.
	Abandon(id uint64)
	// WindDown asks for only the work that makes a partial result valid.
	WindDown()
	// WindingDown reports that what is left is worth only a short wait: always after
	// WindDown, and sooner if the plan so chooses.
	WindingDown() bool
	// Done reports that the plan needs no more results, outstanding or not.
	Done() bool
	// TakeRecord returns what the plan has learnt since the last call, for the
	// journal, or nil. The bytes are valid until the next call of any method.
	TakeRecord() []byte
	// Progress is cheap enough to call many times a second.
	Progress() messages.Progress
}

// A ParallelPlan splits Next and Accept, so that their costly halves can run on many
// cores, and can take a result in two steps. The coordinator then calls neither.
// Calls of Examine, or of the encode functions, may overlap each other, but no other call.
type ParallelPlan interface {
	Plan
	// Draft is Next without the body, which encode returns in memory of its own.
	Draft(units int) (task messages.Task, encode func() []byte, ok bool)
	// Examine reads a result, its sketch, or the parts that a sketch left wanting,
	// and changes nothing. commit, called once, then does as Accept does. If it returns
	// a list of parts wanted, the task is still outstanding.
	Examine(id uint64, body []byte) (commit func() (wanted []byte, err error))
	// Settle finishes what the commits since its last call have left to do, and may share that
	// among cores through sideBySide. It comes before the next Draft or Done.
	Settle(sideBySide func(count int, do func(i int)))
}

// A Problem is a tensor made ready for work. Threads share it.
type Problem interface {
	// NewRunner returns scratch space for one thread.
	NewRunner() Runner
	// Bytes estimates the memory that the problem holds, which may grow with use.
	Bytes() int64
}

// A Runner computes the results of tasks, one at a time.
type Runner interface {
	// Run returns soon after ctx ends. The result is valid until the next call.
	// An error means a malformed task or an ended ctx, never a failed curve.
	Run(ctx context.Context, kind messages.Kind, body []byte) ([]byte, error)
}

// A Sketcher is a Runner that can send its latest result in two steps, and so leave
// out what the coordinator has. The bytes are valid until the next call.
type Sketcher interface {
	// Sketch returns the result's short form, or nil if it has none.
	Sketch() []byte
	// Supply returns the parts of the result that the coordinator wants.
	Supply(wanted []byte) ([]byte, error)
}

// A Loader makes a Problem from the bytes that a coordinator stored.
type Loader func(encoded []byte) (Problem, error)
