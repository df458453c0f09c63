package work

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"eigentrace/internal/linalg"
	"eigentrace/internal/search"
	"eigentrace/internal/search/faces"
	"eigentrace/internal/search/probe"
	"eigentrace/internal/search/support"
	"eigentrace/internal/tensor"
	"eigentrace/internal/tracer"
	"eigentrace/internal/tracer/curvewire"
)

// A faceRunner makes the attempts of tasks of messages.KindFaces, on one thread.
type faceRunner struct {
	tensor *tensor.Tensor
	// lander classifies pairs in the whole tensor, whatever face they were found on.
	lander *tracer.Tracer
	// latest is kept because the attempts on a face come together.
	whole, latest *faceTools
	seed          uint64
	x             []float64
	result        []byte
}

// faceTools work on the tensor as restricted to a face.
type faceTools struct {
	// indices is empty for the whole orthant.
	indices  support.Set
	dim      int
	follower *tracer.Follower
	prober   *probe.Prober
}

func newFaceRunner(p *problem) *faceRunner {
	t := p.tensor
	whole := &faceTools{dim: t.Dim(), follower: p.homotopy.NewFollower(), prober: probe.New(t)}
	return &faceRunner{tensor: t, lander: tracer.New(t), whole: whole, latest: whole, x: make([]float64, t.Dim())}
}

func (r *faceRunner) run(ctx context.Context, body []byte) ([]byte, error) {
	seed, attempts, err := faces.DecodeTask(body, r.tensor.Dim())
	if err != nil {
		return nil, err
	}
	r.seed, r.result = seed, curvewire.BeginEndpoints(r.result[:0], r.tensor.Dim())
	for i := 0; i < len(attempts) && ctx.Err() == nil; {
		a := &attempts[i]
		count := 1
		switch a.Action {
		case faces.Land, faces.TryLanding:
			r.report(i, r.lander.Land(a.X))
		case faces.Climb:
			r.report(i, r.climb(ctx, a))
		case faces.Newton:
			r.report(i, r.newton(ctx, a))
		case faces.Trace, faces.TraceInLane:
			for i+count < len(attempts) && attempts[i+count].Action == a.Action && slices.Equal(attempts[i+count].Indices, a.Indices) {
				count++
			}
			r.trace(ctx, attempts[i:i+count], i)
		}
		i += count
	}
	return r.result, ctx.Err()
}

func (r *faceRunner) report(attempt int, end tracer.Endpoint) {
	r.result = curvewire.AppendEndpoint(r.result, attempt, &end)
}

func (r *faceRunner) random(a *faces.Attempt) *rand.Rand {
	return rand.New(rand.NewPCG(r.seed, uint64(a.Start+1)*0x9e3779b97f4a7c15))
}

// climb starts from a cluster, a little off level, or from a random vector.
func (r *faceRunner) climb(ctx context.Context, a *faces.Attempt) tracer.Endpoint {
	random := r.random(a)
	clear(r.x)
	for _, i := range a.Indices {
		r.x[i] = 1 + random.Float64()/4
	}
	if len(a.Indices) == 0 {
		skew := float64(1 + 3*(a.Start%3))
		for i := range r.x {
			r.x[i] = math.Pow(1-random.Float64(), skew)
		}
	}
	return tracer.Endpoint{X: r.x, Class: tracer.Unsigned, Evaluations: r.whole.prober.Climb(ctx, r.x)}
}

func (r *faceRunner) newton(ctx context.Context, a *faces.Attempt) tracer.Endpoint {
	end := tracer.Endpoint{Status: tracer.NoLanding}
	face := r.toolsFor(a.Indices)
	if face == nil {
		return end
	}
	x := make([]float64, face.dim)
	probe.NewtonStart(x, a.Start, r.random(a))
	face.applyUnits(x, a.Units)
	evaluations, converged := face.prober.Newton(ctx, x)
	if converged {
		end = r.land(face, x)
	}
	end.Evaluations += evaluations
	return end
}

// trace follows curves on one face. They are the task's attempts from first on.
func (r *faceRunner) trace(ctx context.Context, attempts []faces.Attempt, first int) {
	face := r.toolsFor(attempts[0].Indices)
	if face == nil {
		for i := range attempts {
			r.report(first+i, tracer.Endpoint{Status: tracer.NoLanding})
		}
		return
	}
	curves := make([]tracer.Curve, len(attempts))
	for i, a := range attempts {
		start := search.FaceStart(face.dim, a.Start, r.seed)
		face.applyUnits(start, a.Units)
		curves[i] = tracer.Curve{Start: start, From: face.restrict(a.X), RetryLevel: a.RetryLevel, InLane: a.Action == faces.TraceInLane}
	}
	face.follower.Follow(ctx, curves, func(i int, onFace *tracer.Endpoint) {
		end := *onFace
		if end.Status == tracer.Arrived && face != r.whole {
			end = r.land(face, onFace.X)
			end.Steps, end.Evaluations = onFace.Steps, end.Evaluations+onFace.Evaluations
		}
		r.report(first+i, end)
	})
}

// land takes a pair of a face into the whole tensor.
func (r *faceRunner) land(face *faceTools, x []float64) tracer.Endpoint {
	if face == r.whole {
		return r.lander.Land(x)
	}
	clear(r.x)
	for k, i := range face.indices {
		r.x[i] = x[k]
	}
	return r.lander.Land(r.x)
}

// toolsFor returns nil if the tensor has no valid restriction to the indices.
func (r *faceRunner) toolsFor(indices support.Set) *faceTools {
	if len(indices) == 0 {
		return r.whole
	}
	if slices.Equal(indices, r.latest.indices) {
		return r.latest
	}
	face := &faceTools{indices: indices, dim: len(indices)}
	t, err := tensor.Compile(face.restrictTensor(*r.tensor.Definition()))
	if err != nil {
		return nil
	}
	face.follower, face.prober = tracer.NewHomotopy(t).NewFollower(), probe.New(t)
	r.latest = face
	return face
}

func (f *faceTools) restrictTensor(whole tensor.Definition) *tensor.Definition {
	if whole.Walk == nil {
		return whole.Restrict(f.indices)
	}
	// A walk scales a degree to 1, so the edges that leave the face do not count in it.
	signless, walk := whole.Signless, *whole.Walk
	whole.Signless = false
	restricted := whole.Restrict(f.indices)
	// On a face that the teleport vector misses, no column is empty.
	if walk.Teleport = f.restrict(walk.Teleport); linalg.MaxAbs(walk.Teleport) == 0 {
		walk.Teleport = nil
	}
	restricted.Signless, restricted.Walk = signless, &walk
	return restricted
}

func (f *faceTools) applyUnits(start, units []float64) {
	for k, unit := range f.restrict(units) {
		start[k] *= unit
	}
}

func (f *faceTools) restrict(x []float64) []float64 {
	if x == nil || len(f.indices) == 0 {
		return x
	}
	part := make([]float64, f.dim)
	for k, i := range f.indices {
		part[k] = x[i]
	}
	return part
}
