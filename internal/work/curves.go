package work

import (
	"context"

	"eigentrace/internal/messages"
	"eigentrace/internal/tracer"
	"eigentrace/internal/tracer/curvewire"
)

// A curveRunner traces the curves of tasks, on one thread.
type curveRunner struct {
	problem  *problem
	follower *tracer.Follower
	decoder  curvewire.CurveDecoder
	result   *curvewire.Result
}

func newCurveRunner(p *problem) *curveRunner {
	return &curveRunner{problem: p, follower: p.homotopy.NewFollower(), result: curvewire.NewResult(p.tensor.Dim())}
}

func (r *curveRunner) run(ctx context.Context, body []byte) ([]byte, error) {
	task, err := r.decoder.Decode(body, r.problem.tensor.Dim())
	if err != nil {
		return nil, err
	}
	r.result.Begin(task)
	r.follower.Follow(ctx, task.Curves, r.result.Add)
	return r.result.Whole(), ctx.Err()
}

// Sketch implements cluster.Sketcher. Only curve tasks are marked for it.
func (r *runner) Sketch() []byte {
	if r.latest != messages.KindCurves {
		return nil
	}
	return r.curves.result.Sketch()
}

// Supply implements cluster.Sketcher.
func (r *runner) Supply(wanted []byte) ([]byte, error) { return r.curves.result.Supply(wanted) }
