package work

import (
	"context"

	"eigentrace/internal/tracer"
	"eigentrace/internal/tracer/curvewire"
)

// A curveRunner traces the curves of tasks, on one thread.
type curveRunner struct {
	problem  *problem
	follower *tracer.Follower
	decoder  curvewire.CurveDecoder
	result   []byte
}

func newCurveRunner(p *problem) *curveRunner {
	return &curveRunner{problem: p, follower: p.homotopy.NewFollower()}
}

func (r *curveRunner) run(ctx context.Context, body []byte) ([]byte, error) {
	dim := r.problem.tensor.Dim()
	curves, err := r.decoder.Decode(body, dim)
	if err != nil {
		return nil, err
	}
	r.result = curvewire.BeginEndpoints(r.result[:0], dim)
	r.follower.Follow(ctx, curves, r.arrive)
	return r.result, ctx.Err()
}

func (r *curveRunner) arrive(curve int, end *tracer.Endpoint) {
	r.result = curvewire.AppendEndpoint(r.result, curve, end)
}
