package work

import (
	"context"
	"slices"

	"eigentrace/internal/lanes"
	"eigentrace/internal/messages"
	"eigentrace/internal/tracer"
)

// A curveRunner traces the curves of tasks, on one thread.
type curveRunner struct {
	problem *problem
	tracer  *tracer.Tracer
	batch   *tracer.Batch
	decoder messages.CurveDecoder
	result  []byte
}

func newCurveRunner(p *problem) *curveRunner {
	return &curveRunner{problem: p, tracer: tracer.New(p.tensor)}
}

func (r *curveRunner) run(ctx context.Context, body []byte) ([]byte, error) {
	dim := r.problem.tensor.Dim()
	curves, err := r.decoder.Decode(body, dim)
	if err != nil {
		return nil, err
	}
	r.result = messages.BeginEndpoints(r.result[:0], dim)
	if slices.ContainsFunc(curves, func(c tracer.Curve) bool { return c.InLane }) && r.prepareBatch() {
		r.batch.Follow(ctx, curves, r.arrive)
		return r.result, ctx.Err()
	}
	for i, c := range curves {
		end := r.tracer.Follow(ctx, c)
		r.arrive(i, &end)
	}
	return r.result, ctx.Err()
}

// prepareBatch reports whether the tensor suits lanes.
func (r *curveRunner) prepareBatch() bool {
	if program := r.problem.program(); program != nil && r.batch == nil {
		// The programs refuse a bad setting as they start.
		kernel, _ := lanes.ChooseKernel()
		r.batch = tracer.NewBatch(program, kernel, r.tracer)
	}
	return r.batch != nil
}

func (r *curveRunner) arrive(curve int, end *tracer.Endpoint) {
	r.result = messages.AppendEndpoint(r.result, curve, end)
}
