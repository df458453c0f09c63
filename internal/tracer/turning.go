package tracer

import "math"

const (
	// turningAccuracy is the part of a step within which a turning point is located.
	// The error in t goes as its square.
	turningAccuracy = 1e-5
	// mostTurningTrials is enough for plain bisection, which would take 17.
	mostTurningTrials = 30
	// A step is not shortened below shortestSplit for the sake of two turning points that
	// it may hide. It is empirical.
	shortestSplit = 1e-4
)

// recordStep records the step of length h to next, and a turning point within it.
// It reports false if the step must be shorter to tell its turning points.
func (t *tracker) recordStep(h float64) bool {
	r := t.recorder
	before, slopeBefore := r.logOdds(&t.here, t.tangent)
	after, slope := r.logOdds(&t.next, t.nextTangent)
	switch {
	case (slope > 0) != (r.slope > 0):
		t.locateTurn(h, slopeBefore, slope)
		if _, _, ok := t.tryStep(h); !ok {
			return false
		}
	case h > shortestSplit && hidesTurns(slopeBefore, (after-before)/h, slope):
		return false
	}
	r.slope = slope
	r.add(&t.next, false)
	return true
}

// hidesTurns reports whether a parabola with these values at its ends, and this
// mean, changes sign in between.
func hidesTurns(first, mean, last float64) bool {
	curvature := 3 * (first + last - 2*mean)
	at := (curvature + first - last) / (2 * curvature)
	return at > 0 && at < 1 && (first-curvature*at*at)*first < 0
}

// locateTurn records the point within the step of length h at which the slope of
// t changes sign. It uses the Illinois form of false position.
func (t *tracker) locateTurn(h, slopeBefore, slopeAfter float64) {
	old, oldSlope, at, slope := 0.0, slopeBefore, h, slopeAfter
	for range mostTurningTrials {
		trial := (old*slope - at*oldSlope) / (slope - oldSlope)
		if !(trial > min(old, at) && trial < max(old, at)) {
			trial = (old + at) / 2
		}
		if _, _, ok := t.tryStep(trial); !ok {
			t.next.set(&t.here)
			break
		}
		_, trialSlope := t.recorder.logOdds(&t.next, t.nextTangent)
		if math.Abs(trial-at) < turningAccuracy*h {
			break
		}
		if (trialSlope > 0) == (slope > 0) {
			oldSlope /= 2
		} else {
			old, oldSlope = at, slope
		}
		at, slope = trial, trialSlope
	}
	t.recorder.add(&t.next, true)
}
