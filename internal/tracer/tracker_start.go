package tracer

import (
	"math"

	"eigentrace/internal/linalg"
)

// These govern the first point of a secondary curve. All are empirical.
const (
	// That point lies at most departureReach from the pair, in 1-τ and in the 1-norm of
	// x, and no entry loses more than departureLoss of itself on the way.
	departureReach = 0.15
	departureLoss  = 0.3
	// Each failure divides 1-τ by a factor that starts at firstShrink and grows by
	// shrinkGrowth, so that a few dozen tries span the whole range of a float.
	firstShrink  = 4.0
	shrinkGrowth = 1.5
	// A zero entry of the pair is measured in this part of the start's entry.
	zeroUnit = 1e-3
	// velocityAccuracy is the relative residual of an iterative solve for the first tangent.
	velocityAccuracy = 1e-8
)

// begin puts the tracker at the first point of c. It returns Arrived if it could.
func (t *tracker) begin(c Curve) Status {
	t.setStart(c.Start)
	t.control, t.steps, t.recorder = newStepControl(c.RetryLevel, firstStep, longestStep), 0, nil
	t.control.tighten(caution)
	t.control.steadyAim = steadyTurnAim
	if c.Record {
		t.recorder = newRecorder(&t.corrector, c.Start)
		t.control.longest = min(t.control.longest, longestRecordedStep)
		t.control.step = min(t.control.step, t.control.longest)
	}
	var status Status
	if c.From == nil {
		status = t.leaveStart()
	} else {
		status = t.leavePair(c.From)
	}
	if status != Arrived {
		return status
	}
	t.chooseCoordinates(t.g)
	clear(t.curvature)
	t.previousStep = 0
	if t.recorder != nil {
		t.recorder.begin(&t.here, t.tangent)
	}
	return Arrived
}

// leaveStart sets here and the tangent for the primary curve, where dx/dτ = g(c) - c.
func (t *tracker) leaveStart() Status {
	copy(t.here.x, t.c)
	t.here.tau, t.here.rest = 0, 1
	if !t.evaluate(t.c, false) {
		return NoLanding
	}
	for i, c := range t.c {
		t.tangent[i] = (t.g[i] - c) / c
	}
	t.tangent[t.n], t.orientation = 1, linalg.Plus
	return Arrived
}

// leavePair sets here and the tangent for the secondary curve from an eigenvector.
func (t *tracker) leavePair(from []float64) Status {
	defer t.scratch.release(t.scratch.mark())
	pair, velocity := t.scratch.point(), t.scratch.direction()
	toSimplex(pair, from)
	index, ok := t.findVelocity(pair, velocity)
	if !ok {
		return NoCurve
	}
	velocity = velocity[:t.n]
	reach := departureReach * t.control.slack
	rest, total := reach, 0.0
	for i, v := range velocity {
		// An entry that is 0 grows at c or faster, unless the curve goes outside.
		if pair[i] == 0 && !(v > t.c[i]/2) {
			return NoCurve
		}
		if v < 0 {
			rest = min(rest, departureLoss*t.control.slack*pair[i]/-v)
		}
		total += math.Abs(v)
	}
	rest = min(rest, reach/total)
	t.orientation = -index
	if t.recorder != nil {
		t.recorder.add(&curvePoint{x: pair, tau: 1}, false)
	}
	for shrink := firstShrink; rest > leastRest && !t.cancelled(); shrink *= shrinkGrowth {
		if t.tryDeparture(pair, velocity, rest) {
			return Arrived
		}
		rest /= shrink
	}
	return StepTooSmall
}

// findVelocity sets velocity to dx/d(1-τ) at the pair, and returns the pair's index.
// It reports false at a singular pair.
func (t *tracker) findVelocity(pair, velocity []float64) (index linalg.Sign, ok bool) {
	defer t.use(t.use(t.signingMethod()))
	if !t.evaluate(pair, true) {
		return linalg.Zero, false
	}
	for i, c := range t.c {
		t.scale[i] = pair[i] + zeroUnit*c
		velocity[i] = (c - t.g[i]) / t.scale[i]
	}
	t.atEnd()
	index = t.factor()
	if !t.solve(velocity, velocityAccuracy) {
		return linalg.Zero, false
	}
	for i, q := range t.scale {
		velocity[i] *= q
	}
	return index, true
}

// tryDeparture finds the curve at 1-τ = rest, if the tangent line at the pair is still
// a good guide there.
func (t *tracker) tryDeparture(pair, velocity []float64, rest float64) bool {
	defer t.scratch.release(t.scratch.mark())
	t.here.tau, t.here.rest = 1-rest, rest
	for i, v := range velocity {
		t.here.x[i] = pair[i] + rest*v
		t.tangent[i] = rest * v / t.here.x[i]
	}
	t.tangent[t.n] = -rest
	t.chooseCoordinates(pair)
	distance := t.distanceToEnd()
	t.next.set(&t.here)
	t.holdParameter()
	t.border[t.n] = -1
	_, sign, ok := t.correct(t.control.reach(distance)/2, t.control.tolerance(distance))
	if !ok || sign*t.orientation < 0 || !t.findNextTangent() {
		return false
	}
	// The line may have met another curve by chance, but not with the same slope.
	linalg.Scale(t.tangent[t.n]/t.nextTangent[t.n], t.nextTangent)
	turn := t.scratch.clone(t.nextTangent)
	linalg.Axpy(-1, t.tangent, turn)
	if !(t.metric.length(turn) <= mostTurn*t.control.slack) {
		return false
	}
	t.here.set(&t.next)
	copy(t.tangent, t.nextTangent)
	t.tangent[t.n] *= t.chart.rate(&t.here)
	t.control.step = min(t.control.step, distance)
	return true
}
