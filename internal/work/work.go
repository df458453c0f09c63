// Package work computes the results of tasks: it is what a worker's threads run.
package work

import (
	"context"
	"fmt"
	"sync"
	"sync/atomic"

	"eigentrace/internal/cluster"
	"eigentrace/internal/messages"
	"eigentrace/internal/proof/enclosure"
	"eigentrace/internal/proof/prove"
	"eigentrace/internal/tensor"
	"eigentrace/internal/tracer"
)

// Load is the cluster.Loader for an encoded tensor.Definition.
func Load(encoded []byte) (cluster.Problem, error) { return Loader(0)(encoded) }

// Loader returns a Load whose tensors use at most so many threads for one evaluation.
func Loader(threads int) cluster.Loader {
	return func(encoded []byte) (cluster.Problem, error) {
		definition, err := tensor.Decode(encoded)
		if err != nil {
			return nil, err
		}
		t, err := tensor.Compile(definition)
		if err != nil {
			return nil, err
		}
		t.SetThreads(threads)
		return New(t), nil
	}
}

// New returns the problem of a compiled tensor.
func New(t *tensor.Tensor) cluster.Problem {
	p := &problem{tensor: t, homotopy: tracer.NewHomotopy(t)}
	p.enclosure = sync.OnceValues(func() (*enclosure.Map, error) {
		m, err := prove.Prepare(t.Definition())
		if err == nil {
			p.enclosureBytes.Store(m.Bytes())
		}
		return m, err
	})
	return p
}

type problem struct {
	tensor   *tensor.Tensor
	homotopy *tracer.Homotopy
	// enclosure is built for the first task of a proof.
	enclosure      func() (*enclosure.Map, error)
	enclosureBytes atomic.Int64
}

func (p *problem) Bytes() int64 { return p.tensor.Bytes() + p.enclosureBytes.Load() }

func (p *problem) NewRunner() cluster.Runner { return &runner{problem: p} }

// A runner makes the scratch space for each kind of task when it first meets one.
type runner struct {
	problem *problem
	latest  messages.Kind
	curves  *curveRunner
	faces   *faceRunner
	boxes   *prove.Runner
}

func (r *runner) Run(ctx context.Context, kind messages.Kind, body []byte) ([]byte, error) {
	switch r.latest = kind; kind {
	case messages.KindCurves:
		if r.curves == nil {
			r.curves = newCurveRunner(r.problem)
		}
		return r.curves.run(ctx, body)
	case messages.KindFaces:
		if r.faces == nil {
			r.faces = newFaceRunner(r.problem)
		}
		return r.faces.run(ctx, body)
	case messages.KindBoxes:
		return r.runBoxes(ctx, body)
	default:
		return nil, fmt.Errorf("tasks of kind %d are not known to this release", kind)
	}
}

func (r *runner) runBoxes(ctx context.Context, body []byte) ([]byte, error) {
	if r.boxes == nil {
		m, err := r.problem.enclosure()
		if err != nil {
			return nil, err
		}
		r.boxes = prove.NewRunner(m)
	}
	return r.boxes.Run(ctx, body)
}
