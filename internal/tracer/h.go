package tracer

import (
	"context"
	"math"
	"slices"

	"eigentrace/internal/linalg"
	"eigentrace/internal/tensor"
)

const (
	// The Collatz bounds must come within boundsNeeded, relatively. The polish
	// goes on to boundsWanted while it gains.
	boundsNeeded = 1e-10
	boundsWanted = 1e-12
	// mostHSteps bounds the Newton steps of an H curve.
	mostHSteps = 1000
	// A point is near enough to the curve to go on if no entry of the equation
	// is off by more than this, in logarithms.
	hTolerance = 0.5
	// mostHMove bounds the change in an entry's logarithm in one Newton step.
	mostHMove = 200
	// recordedHSteps is how many even steps in τ a recorded curve takes.
	recordedHSteps = 40
)

// An HEndpoint is the outcome of an H curve. X and the bounds are those of the
// best point met, also if the curve failed. X is nil if there was none.
type HEndpoint struct {
	Status Status
	// X is positive, with 2-norm 1.
	X []float64
	// Lower and Upper are the Collatz bounds at X, at the user's scale, and Lambda
	// lies between them.
	Lambda, Lower, Upper float64
	Steps, Evaluations   int
	// Path is set if the curve was recorded.
	Path *Path
}

// An hTracer follows the H curve in y = x^[m-1]. The curve never turns, so τ is
// its parameter.
type hTracer struct {
	corrector
	// here is the last point on the curve, and next the corrector's iterate.
	here, next  place
	recorder    *recorder
	newtonSteps int
	best        HEndpoint
	// width is the relative width of best's bounds.
	width float64
}

// FollowH finds the positive H-eigenpair of a weakly irreducible tensor by
// parameter continuation from the paper's x₁. A nil start is the uniform one.
func FollowH(ctx context.Context, t *tensor.Tensor, start []float64, record bool) HEndpoint {
	n, degree := t.Dim(), float64(t.Order()-1)
	if start == nil {
		start = make([]float64, n)
		linalg.Fill(start, math.Pow(float64(n), -degree/(degree+1)))
	}
	h := hTracer{corrector: newCorrector(t, 1/degree), width: math.Inf(1)}
	h.begin(ctx)
	h.setStart(start)
	h.here, h.next = place{x: slices.Clone(h.c), rest: 1}, place{x: slices.Clone(h.c), rest: 1}
	if record {
		h.recorder = newRecorder(&h.corrector, start)
		h.recorder.add(&h.here, false)
	}
	status := h.travel()
	end := h.best
	end.Status = status
	if record {
		var last []float64
		if status == Arrived {
			last = h.next.x
		}
		end.Path = h.recorder.finish(last)
	}
	linalg.Normalize(end.X)
	end.Evaluations = h.evaluations
	return end
}

// travel shrinks 1-τ by a factor that grows while the corrector finds it easy.
func (h *hTracer) travel() Status {
	if !h.visit() {
		if h.total == 0 {
			h.best.X = slices.Clone(h.eigenvector(h.c))
			return Arrived
		}
		return NoLanding
	}
	for shrink := 10.0; ; {
		h.next.rest = h.nextRest(shrink)
		h.next.tau = 1 - h.next.rest
		count, ok := h.correct()
		switch {
		case h.width <= boundsNeeded && h.next.rest == 0:
			return Arrived
		case h.cancelled():
			return Cancelled
		case h.stalled:
			return Stalled
		case h.newtonSteps >= mostHSteps:
			return TooManySteps
		case ok && h.next.rest > 0:
			h.accept()
			if count <= 2 {
				shrink = min(shrink*shrink, 1e40)
			}
		case h.next.rest == 0 && h.here.rest < leastRest:
			return NoLanding
		case shrink < 1.001:
			return StepTooSmall
		default:
			shrink = math.Sqrt(shrink)
			h.next.set(&h.here)
			h.visit()
		}
	}
}

// nextRest returns the 1-τ to aim for: 0 once the start no longer holds up any
// entry, or a step would leave it too small to matter.
func (h *hTracer) nextRest(shrink float64) float64 {
	rest := h.here.rest
	if h.recorder != nil && rest > 1.5/recordedHSteps {
		return max(rest-1.0/recordedHSteps, rest/shrink)
	}
	share := 0.0
	for i, y := range h.here.x {
		share = max(share, rest*h.c[i]/y)
	}
	if share < 0.2 && shrink > 3 && share/shrink < 1e-3 || rest < leastRest {
		return 0
	}
	return rest / shrink
}

func (h *hTracer) accept() {
	h.best.Steps++
	h.here.set(&h.next)
	if h.recorder != nil {
		h.recorder.add(&h.here, false)
		h.visit()
	}
}

// correct runs Newton's method at the τ of next, whose x has been visited. Its
// first step is thus the predictor. It returns the number of steps.
func (h *hTracer) correct() (count int, ok bool) {
	tolerance, before := hTolerance, math.Inf(1)
	if h.recorder != nil {
		tolerance = 1e-8
	}
	for ; h.setParameter(&h.next); count++ {
		residual := linalg.MaxAbs(h.step)
		switch {
		case h.next.rest > 0 && count > 0 && residual <= tolerance:
			return count, true
		case h.next.rest == 0 && (h.width <= boundsWanted || h.width <= boundsNeeded && residual > before/4):
			h.best.Steps++
			return count, true
		case count >= 8 && residual > 0.9*before || count >= 60 || h.cancelled():
			return count, false
		}
		before = residual
		if !h.newtonStep(residual) {
			break
		}
	}
	return count, false
}

func (h *hTracer) newtonStep(residual float64) bool {
	h.newtonSteps++
	clear(h.drift)
	h.holdParameter()
	h.factor()
	if !h.solve(h.step, min(1e-3, max(0.1*residual, 0.01*boundsWanted/residual))) {
		return false
	}
	top := slices.Max(h.step[:h.n])
	for i := range h.next.x {
		h.next.x[i] *= math.Exp(max(h.step[i]-top, -mostHMove))
	}
	linalg.NormalizeSum(h.next.x)
	// On the curve y ≥ (1-τ)·c. A nearly reducible tensor overshoots that by far.
	for i, c := range h.c {
		h.next.x[i] = max(h.next.x[i], h.next.rest*c)
	}
	return h.visit()
}

// visit linearises at next, and keeps it if its Collatz bounds are the best so far.
func (h *hTracer) visit() bool {
	if !h.linearize(&h.next) {
		return false
	}
	lower, upper := math.Inf(1), 0.0
	for i, y := range h.next.x {
		lower, upper = min(lower, h.g[i]/y), max(upper, h.g[i]/y)
	}
	if width := (upper - lower) / upper; width < h.width {
		degree := float64(h.tensor.Order() - 1)
		unit := h.total / math.Pow(h.zoom, degree) * h.tensor.Scale()
		h.width = width
		h.best.X = append(h.best.X[:0], h.z...)
		h.best.Lower, h.best.Upper = lower*unit, upper*unit
		h.best.Lambda = min(max(1/linalg.Sum(h.next.x), lower), upper) * unit
	}
	return true
}
