package tracer

import (
	"context"

	"eigentrace/internal/tensor"
)

// A Tracer follows the Z and PageRank curves of one tensor, one at a time. It
// belongs to one goroutine.
type Tracer struct {
	corrector
	control stepControl

	// here is the last point taken, previous the one before it, and next a trial.
	here, previous, next place
	// tangent, with largest entry 1, and curvature are the curve's first two
	// derivatives at here. heading is the tangent at next.
	tangent, curvature, heading []float64
	// previousStep led from previous along previousTangent, whose last entry is in
	// τ. It is 0 if there is no step to take back.
	previousStep    float64
	previousTangent []float64
	// weight is the metric at here, and speed the tangent's length in it.
	weight []float64
	speed  float64
	// orientation is the sign of the bordered determinant, which is constant
	// along a curve, or 0 if it is not known.
	orientation int
	steps       int
	recorder    *recorder

	// x is the candidate endpoint, on the simplex. unit is its copy of 2-norm 1.
	x, unit []float64
	// kept and best hold copies of x, and null a direction.
	kept, best, null []float64
	// aims is scratch space for the polish of a nearly singular pair.
	aims [4][]float64
}

// New returns a tracer for t.
func New(t *tensor.Tensor) *Tracer {
	n := t.Dim()
	point := func() []float64 { return make([]float64, n) }
	direction := func() []float64 { return make([]float64, n+1) }
	return &Tracer{
		corrector: newCorrector(t, 1),
		here:      place{x: point()}, previous: place{x: point()}, next: place{x: point()},
		tangent: direction(), curvature: direction(), heading: direction(), weight: direction(), previousTangent: direction(),
		x: point(), unit: point(), kept: point(), best: point(), null: direction(),
		aims: [...][]float64{point(), point(), point(), point()},
	}
}

// Follow traces c to τ = 1. The endpoint's X is valid until the next call.
func (t *Tracer) Follow(ctx context.Context, c Curve) Endpoint {
	t.begin(ctx)
	if c.InLane {
		// That is a first try, whose care only makes up for the lanes' bolder steps.
		c.RetryLevel = 0
	}
	// Without the orientation, which only factors tell, jumps go unnoticed.
	if c.RetryLevel >= 2 || t.method == byKrylov && t.sparse.quick(t.system) {
		t.method = t.signingMethod()
	}
	t.setStart(c.Start)
	t.control, t.steps, t.recorder = newStepControl(c.RetryLevel, firstStep, longestStep), 0, nil
	t.control.tighten(caution)
	if c.Record {
		t.recorder = newRecorder(&t.corrector, c.Start)
		t.control.longest = min(t.control.longest, longestRecordedStep)
		t.control.step = min(t.control.step, t.control.longest)
	}
	var end Endpoint
	if c.From == nil {
		end.Status = t.leaveStart()
	} else {
		end.Status = t.leavePair(c.From)
	}
	if end.Status == Arrived {
		end = t.travel()
	}
	switch {
	case end.Status == Arrived:
	case t.cancelled():
		end.Status = Cancelled
	case t.stalled:
		end.Status = Stalled
	}
	if c.Record {
		end.Path = t.recorder.finish(end.X)
	}
	end.Steps, end.Evaluations = t.steps, t.evaluations
	return end
}

// Land polishes an approximate eigenvector, of any norm, and classifies it.
// Negative entries count as 0. The endpoint's X is valid until the next call.
func (t *Tracer) Land(x []float64) Endpoint {
	t.begin(context.Background())
	for i, v := range x {
		t.here.x[i] = max(v, 0)
	}
	toSimplex(t.here.x, t.here.x)
	end := t.landNear()
	end.Evaluations = t.evaluations
	return end
}
