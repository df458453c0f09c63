// Package cluster carries tasks from a coordinator to workers over a NATS
// JetStream work queue, and their results back.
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
	// WindingDown reports whether WindDown was called, or the plan has reached a
	// limit of its own.
	WindingDown() bool
	// Done reports that the plan needs no more results, outstanding or not.
	Done() bool
	// TakeRecord returns what the plan has learnt since the last call, for the
	// journal, or nil. The bytes are valid until the next call of any method.
	TakeRecord() []byte
	// Progress is cheap enough to call many times a second.
	Progress() messages.Progress
}

// A Problem is a tensor made ready for work. Threads share it.
type Problem interface {
	// NewRunner returns scratch space for one thread.
	NewRunner() Runner
	// Bytes estimates the memory that the problem holds.
	Bytes() int64
}

// A Runner computes the results of tasks, one at a time.
type Runner interface {
	// Run returns soon after ctx ends. The result is valid until the next call.
	// An error means a malformed task or an ended ctx, never a failed curve.
	Run(ctx context.Context, kind messages.Kind, body []byte) ([]byte, error)
}

// A Loader makes a Problem from the bytes that a coordinator stored.
type Loader func(encoded []byte) (Problem, error)
