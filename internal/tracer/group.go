package tracer

import (
	"context"
	"iter"

	"eigentrace/internal/linalg"
	"eigentrace/internal/platform/simd"
	"eigentrace/internal/tensor"
)

// largestGroupDim keeps the starts of a group within 2 MB, and its tracers' vectors
// within a few hundred.
const largestGroupDim = 1 << 15

// GroupSize returns how many InLane curves of t cost a Follower hardly more than
// one does. Tasks should hold a multiple of it.
func GroupSize(t *tensor.Tensor) int {
	if size := laneGroup(t); size > 0 {
		return size
	}
	if suitsGroup(t, newChooser(t)) {
		return tensor.MostLanes
	}
	return 1
}

// suitsGroup reports whether t's curves spend their time on products that a Bundle can form.
func suitsGroup(t *tensor.Tensor, chooser *linalg.Chooser) bool {
	return t.Dim() <= largestGroupDim && t.HasFibres() && chooser.Quickest() == linalg.Krylov
}

// groupFibres lays t out for a group, or returns nil if single tracers are quicker. They
// are without a vector kernel, as they can store their Jacobians.
func groupFibres(t *tensor.Tensor, chooser *linalg.Chooser, level simd.Level) *tensor.Fibres {
	if level < simd.AVX2 || !suitsGroup(t, chooser) {
		return nil
	}
	return t.Fibres(level)
}

// A group traces several curves of a large sparse tensor at once. Each curve has an
// ordinary Tracer, which runs as a coroutine until it needs f or a product with the
// Jacobian. Then one pass over the entries serves them all. A group belongs to one goroutine.
type group struct {
	bundle  *tensor.Bundle
	members []*member
	// alone takes the curves that are not for lanes, and those that a member gives up.
	alone *Tracer
}

// A member is the tracer of one lane.
type member struct {
	tracer *Tracer
	// suspend leaves the member's coroutine until the next pass is done.
	suspend func(struct{}) bool
}

func newGroup(fibres *tensor.Fibres, alone *Tracer) *group {
	g := &group{bundle: fibres.NewBundle(), alone: alone}
	for lane := range g.bundle.Lanes() {
		s := newSystem(alone.system.tensor, alone.system.chooser)
		m := &member{tracer: newTracer(s)}
		s.linearizer, s.inGroup = g.bundle.Lane(lane, func() { m.suspend(struct{}{}) }), true
		g.members = append(g.members, m)
	}
	return g
}

// Follow is Follower.Follow.
func (g *group) Follow(ctx context.Context, curves []Curve, arrive func(curve int, end *Endpoint)) {
	// Only a panic leaves members unfinished, and they must then end at once.
	ctx, cancel := context.WithCancel(ctx)
	next, returned := 0, false
	var running []func() (struct{}, bool)
	for _, m := range g.members {
		resume, stop := iter.Pull(func(suspend func(struct{}) bool) {
			for m.suspend = suspend; next < len(curves) && !returned; {
				curve := next
				next++
				if end := g.follow(ctx, m, curves[curve]); !returned {
					arrive(curve, &end)
				}
			}
		})
		defer stop()
		running = append(running, resume)
	}
	defer func() { returned = true; cancel() }()
	for {
		waiting := false
		for _, resume := range running {
			_, ok := resume()
			waiting = waiting || ok
		}
		if !waiting {
			return
		}
		g.bundle.Pass()
	}
}

func (g *group) follow(ctx context.Context, m *member, c Curve) Endpoint {
	if !c.InLane || c.Record {
		return g.alone.Follow(ctx, c)
	}
	tried := m.tracer.Follow(ctx, c)
	if !m.tracer.system.abandoned {
		return tried
	}
	end := g.alone.Follow(ctx, c)
	end.Steps += tried.Steps
	end.Evaluations += tried.Evaluations
	return end
}
