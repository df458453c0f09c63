package tracer

import (
	"context"

	"eigentrace/internal/tensor"
)

// signedRetryLevel is the retry level from which factors are used wherever they are
// affordable. Only they tell the orientation, and two tries have gone wrong without it.
const signedRetryLevel = 2

// A Tracer follows the Z and PageRank curves of one tensor, one at a time. It
// belongs to one goroutine.
type Tracer struct {
	system  *system
	tracker tracker
	endgame endgame
}

// New returns a tracer for t.
func New(t *tensor.Tensor) *Tracer { return newTracer(newSystem(t, newChooser(t))) }

func newTracer(s *system) *Tracer {
	return &Tracer{system: s, tracker: newTracker(s), endgame: newEndgame(s)}
}

// Follow traces c to τ = 1. The endpoint's X is valid until the next call.
func (t *Tracer) Follow(ctx context.Context, c Curve) Endpoint {
	s := t.system
	s.begin(ctx)
	if c.InLane {
		// That is a first try, whose retry level only makes up for the lanes' bolder steps.
		c.RetryLevel = 0
	}
	if c.RetryLevel >= signedRetryLevel {
		s.method = s.signingMethod()
	}
	end := Endpoint{Status: t.tracker.begin(c)}
	if end.Status == Arrived {
		end = t.trackToEnd()
	}
	switch {
	case end.Status == Arrived:
	case s.cancelled():
		end.Status = Cancelled
	case s.stalled:
		end.Status = Stalled
	}
	if c.Record {
		end.Path = t.tracker.recorder.finish(end.X)
	}
	end.Steps, end.Evaluations = t.tracker.steps, s.evaluations
	return end
}

// trackToEnd steps along the curve until the endgame lands or the tracker fails.
func (t *Tracer) trackToEnd() Endpoint {
	t.endgame.begin()
	for range t.tracker.attemptLimit() {
		if t.system.cancelled() {
			return Endpoint{Status: Cancelled}
		}
		if end, ok := t.endgame.tryLanding(t.tracker.approach()); ok {
			return end
		}
		if status, failed := t.tracker.failure(); failed {
			return t.giveUp(status)
		}
		t.tracker.advance()
	}
	return t.giveUp(TooManySteps)
}

// giveUp fails with the given status, unless the tracker came close enough to land.
func (t *Tracer) giveUp(status Status) Endpoint {
	if end, ok := t.endgame.lastResort(t.tracker.approach()); ok {
		return end
	}
	return Endpoint{Status: status}
}

// Land polishes an approximate eigenvector, of any norm, and classifies it.
// Negative entries count as 0. The endpoint's X is valid until the next call.
func (t *Tracer) Land(x []float64) Endpoint {
	t.system.begin(context.Background())
	end := t.endgame.landNear(x)
	end.Evaluations = t.system.evaluations
	return end
}
