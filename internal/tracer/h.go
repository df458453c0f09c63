package tracer

import (
	"context"
	"math"
	"slices"

	"eigentrace/internal/linalg"
	"eigentrace/internal/tensor"
)

const (
	// The Collatz bounds must come within boundsNeeded, relatively, which is the bound on
	// any pair's residual. The polish goes on to boundsWanted while it gains.
	boundsNeeded = tensor.ResidualTolerance
	boundsWanted = boundsNeeded / 100
	// mostHMove bounds the change in an entry's logarithm in one Newton step, so that
	// three such steps cannot underflow.
	mostHMove = 200
)

// These are empirical.
const (
	// mostHSteps bounds the Newton steps of an H curve, and mostHCorrections those at one
	// τ. After freeHCorrections each must bring the residual below hGain of the last.
	mostHSteps       = 1000
	mostHCorrections = 60
	freeHCorrections = 8
	hGain            = 0.9
	// A point is near enough to the curve to go on if no entry of the equation
	// is off by more than this, in logarithms.
	hTolerance = 0.5
	// An iterative solve has the relative residual hAccuracy, or hForcing times the
	// equation's residual if that is less, which keeps the convergence quadratic.
	hAccuracy = 1e-3
	hForcing  = 0.1
	// A step divides 1-τ by a factor, at first firstHShrink. That is squared after a step
	// of at most easyHCorrections, and its root is taken after a failure.
	firstHShrink              = 10.0
	leastHShrink, mostHShrink = 1.001, 1e40
	easyHCorrections          = 2
	// A step goes all the way to τ = 1 if the factor is above boldHShrink, and the start
	// makes up less than smallShare of any entry and would then make up negligibleShare.
	boldHShrink     = 3
	smallShare      = 0.2
	negligibleShare = 1e-3
	// A recorded curve takes recordedHSteps even steps in τ, each to recordedHTolerance.
	recordedHSteps     = 40
	recordedHTolerance = 1e-8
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

// An hTracker follows the H curve in y = x^[m-1]. The curve never turns, so τ is
// its parameter.
type hTracker struct {
	corrector
	// here is the last point on the curve, and next the corrector's iterate.
	here, next curvePoint
	// step is the residual at next, until newtonStep solves for the step.
	step        []float64
	recorder    *recorder
	newtonSteps int
	best        HEndpoint
	// width is the relative width of best's bounds.
	width    float64
	progress func(lower, upper float64)
}

// An HCurve is the curve to the positive H-eigenpair of a weakly irreducible tensor.
type HCurve struct {
	// Start is the paper's x₁. Nil means the uniform vector.
	Start []float64
	// Record keeps the curve's points.
	Record bool
	// Progress, if set, is told the Collatz bounds, at the user's scale, as they narrow.
	Progress func(lower, upper float64)
}

// Follow traces the curve by parameter continuation.
func (c HCurve) Follow(ctx context.Context, t *tensor.Tensor) HEndpoint {
	start := c.Start
	n, degree := t.Dim(), float64(t.Order()-1)
	if start == nil {
		start = make([]float64, n)
		linalg.Fill(start, math.Pow(float64(n), -degree/(degree+1)))
	}
	h := hTracker{corrector: newCorrector(newSystem(t, newChooser(t)), 1/degree), step: make([]float64, n+1), width: math.Inf(1), progress: c.Progress}
	h.begin(ctx)
	h.setStart(start)
	h.here, h.next = curvePoint{x: slices.Clone(h.c), rest: 1}, curvePoint{x: slices.Clone(h.c), rest: 1}
	if c.Record {
		h.recorder = newRecorder(&h.corrector, start)
		h.recorder.add(&h.here, false)
	}
	status := h.track()
	end := h.best
	end.Status = status
	if c.Record {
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

// track shrinks 1-τ by a factor that grows while the corrector finds it easy.
func (h *hTracker) track() Status {
	if !h.linearizeNext() {
		if h.total == 0 {
			h.best.X = slices.Clone(h.eigenvector(h.c))
			return Arrived
		}
		return NoLanding
	}
	for shrink := firstHShrink; ; {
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
			if count <= easyHCorrections {
				shrink = min(shrink*shrink, mostHShrink)
			}
		case h.next.rest == 0 && h.here.rest < leastRest:
			return NoLanding
		case shrink < leastHShrink:
			return StepTooSmall
		default:
			shrink = math.Sqrt(shrink)
			h.next.set(&h.here)
			h.linearizeNext()
		}
	}
}

// nextRest returns the 1-τ to aim for: 0 once the start no longer holds up any
// entry, or a step would leave it too small to matter.
func (h *hTracker) nextRest(shrink float64) float64 {
	rest := h.here.rest
	if h.recorder != nil && rest > 1.5/recordedHSteps {
		return max(rest-1.0/recordedHSteps, rest/shrink)
	}
	share := 0.0
	for i, y := range h.here.x {
		share = max(share, rest*h.c[i]/y)
	}
	if share < smallShare && shrink > boldHShrink && share/shrink < negligibleShare || rest < leastRest {
		return 0
	}
	return rest / shrink
}

func (h *hTracker) accept() {
	h.best.Steps++
	h.here.set(&h.next)
	if h.recorder != nil {
		h.recorder.add(&h.here, false)
		h.linearizeNext()
	}
}

// correct runs Newton's method at the τ of next, where f is linearised. Its
// first step is thus the predictor. It returns the number of steps.
func (h *hTracker) correct() (count int, ok bool) {
	tolerance, before := hTolerance, math.Inf(1)
	if h.recorder != nil {
		tolerance = recordedHTolerance
	}
	for ; h.setParameter(&h.next, h.step); count++ {
		residual := linalg.MaxAbs(h.step)
		switch {
		case h.next.rest > 0 && count > 0 && residual <= tolerance:
			return count, true
		case h.next.rest == 0 && (h.width <= boundsWanted || h.width <= boundsNeeded && residual > before/4):
			h.best.Steps++
			return count, true
		case count >= freeHCorrections && residual > hGain*before || count >= mostHCorrections || h.cancelled():
			return count, false
		}
		before = residual
		if !h.newtonStep(residual) {
			break
		}
	}
	return count, false
}

func (h *hTracker) newtonStep(residual float64) bool {
	h.newtonSteps++
	clear(h.drift)
	h.holdParameter()
	h.factor()
	// No solve need leave less than a hundredth of the width that is wanted.
	if !h.solve(h.step, min(hAccuracy, max(hForcing*residual, boundsWanted/100/residual))) {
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
	return h.linearizeNext()
}

// linearizeNext sets up the system at next, and keeps next if its Collatz bounds are the best so far.
func (h *hTracker) linearizeNext() bool {
	if !h.linearize(&h.next, h.step) {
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
		if h.progress != nil {
			h.progress(h.best.Lower, h.best.Upper)
		}
	}
	return true
}
