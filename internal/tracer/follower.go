package tracer

import (
	"context"
	"slices"
	"sync"

	"eigentrace/internal/linalg"
	"eigentrace/internal/platform/simd"
	"eigentrace/internal/tensor"
)

// A Homotopy is a tensor made ready for tracing. Goroutines share it.
type Homotopy struct {
	tensor  *tensor.Tensor
	chooser *linalg.Chooser
	// program is recorded when a curve first asks for lanes.
	program func() *Program
}

// NewHomotopy prepares t.
func NewHomotopy(t *tensor.Tensor) *Homotopy {
	return &Homotopy{tensor: t, chooser: newChooser(t), program: sync.OnceValue(func() *Program { return NewProgram(t) })}
}

// A Follower traces lists of curves in the fastest way that the tensor and each
// curve allow. It belongs to one goroutine.
type Follower struct {
	homotopy *Homotopy
	tracer   *Tracer
	batch    *Batch
}

// NewFollower returns scratch space for one goroutine.
func (h *Homotopy) NewFollower() *Follower {
	return &Follower{homotopy: h, tracer: newTracer(newSystem(h.tensor, h.chooser))}
}

// Follow calls arrive once for each curve, in any order. An endpoint is valid only
// during that call.
func (f *Follower) Follow(ctx context.Context, curves []Curve, arrive func(curve int, end *Endpoint)) {
	if slices.ContainsFunc(curves, func(c Curve) bool { return c.InLane }) && f.prepareBatch() {
		f.batch.Follow(ctx, curves, arrive)
		return
	}
	for i, c := range curves {
		end := f.tracer.Follow(ctx, c)
		arrive(i, &end)
	}
}

// prepareBatch reports whether the tensor suits lanes.
func (f *Follower) prepareBatch() bool {
	if program := f.homotopy.program(); program != nil && f.batch == nil {
		// The programs refuse a bad setting as they start.
		kernel, _ := simd.Choose()
		f.batch = NewBatch(program, kernel, f.tracer)
	}
	return f.batch != nil
}
