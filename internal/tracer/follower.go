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
	level   simd.Level
	// These are built when a curve first asks for lanes. Each is nil if it does not
	// suit the tensor.
	program func() *Program
	fibres  func() *tensor.Fibres
}

// NewHomotopy prepares t.
func NewHomotopy(t *tensor.Tensor) *Homotopy {
	// The programs refuse a bad setting as they start.
	level, _ := simd.Choose()
	h := &Homotopy{tensor: t, chooser: newChooser(t), level: level}
	h.program = sync.OnceValue(func() *Program { return NewProgram(t) })
	h.fibres = sync.OnceValue(func() *tensor.Fibres { return groupFibres(t, h.chooser, level) })
	return h
}

// A Follower traces lists of curves in the fastest way that the tensor and each
// curve allow. It belongs to one goroutine.
type Follower struct {
	homotopy *Homotopy
	tracer   *Tracer
	// together is a Batch or a group, once a curve has asked for lanes that suit the tensor.
	together interface {
		Follow(ctx context.Context, curves []Curve, arrive func(curve int, end *Endpoint))
	}
}

// NewFollower returns scratch space for one goroutine.
func (h *Homotopy) NewFollower() *Follower {
	return &Follower{homotopy: h, tracer: newTracer(newSystem(h.tensor, h.chooser))}
}

// Follow calls arrive once for each curve, in any order. An endpoint is valid only
// during that call.
func (f *Follower) Follow(ctx context.Context, curves []Curve, arrive func(curve int, end *Endpoint)) {
	if slices.ContainsFunc(curves, func(c Curve) bool { return c.InLane }) && f.prepareLanes() {
		f.together.Follow(ctx, curves, arrive)
		return
	}
	for i, c := range curves {
		end := f.tracer.Follow(ctx, c)
		arrive(i, &end)
	}
}

// prepareLanes reports whether the tensor suits lanes.
func (f *Follower) prepareLanes() bool {
	switch h := f.homotopy; {
	case f.together != nil:
	case h.program() != nil:
		f.together = NewBatch(h.program(), h.level, f.tracer)
	case h.fibres() != nil:
		f.together = newGroup(h.fibres(), f.tracer)
	}
	return f.together != nil
}
