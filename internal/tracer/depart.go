package tracer

import (
	"math"

	"eigentrace/internal/linalg"
)

// leaveStart sets out on the primary curve, where dx/dτ = g(c) - c.
func (t *Tracer) leaveStart() Status {
	copy(t.here.x, t.c)
	t.here.tau, t.here.rest = 0, 1
	if !t.evaluate(t.c, false) {
		return NoLanding
	}
	for i, c := range t.c {
		t.tangent[i] = (t.g[i] - c) / c
	}
	t.tangent[t.n], t.orientation = 1, 1
	t.setOut()
	return Arrived
}

// leavePair sets out on the secondary curve from an eigenvector.
func (t *Tracer) leavePair(from []float64) Status {
	toSimplex(t.x, from)
	index, ok := t.findVelocity()
	if !ok {
		return NoCurve
	}
	velocity := t.null[:t.n]
	rest := 0.15 * t.control.slack
	total := 0.0
	for i, v := range velocity {
		// An entry that is 0 grows at c or faster, unless the curve goes outside.
		if t.x[i] == 0 && !(v > t.c[i]/2) {
			return NoCurve
		}
		if v < 0 {
			rest = min(rest, 0.3*t.control.slack*t.x[i]/-v)
		}
		total += math.Abs(v)
	}
	rest = min(rest, 0.15*t.control.slack/total)
	t.orientation = -index
	if t.recorder != nil {
		t.recorder.add(&place{x: t.x, tau: 1}, false)
	}
	for shrink := 4.0; rest > leastRest && !t.cancelled(); shrink *= 1.5 {
		if t.liftOff(velocity, rest) {
			t.setOut()
			return Arrived
		}
		rest /= shrink
	}
	return StepTooSmall
}

// findVelocity sets null to dx/d(1-τ) at the pair x, and returns the sign of
// det(I - Dg) there, or 0. It reports false at a singular pair.
func (t *Tracer) findVelocity() (index int, ok bool) {
	travelling := t.method
	t.method = t.signingMethod()
	defer func() { t.method = travelling }()
	if !t.evaluate(t.x, true) {
		return 0, false
	}
	for i, c := range t.c {
		t.scale[i] = t.x[i] + 1e-3*c
		t.null[i] = (c - t.g[i]) / t.scale[i]
	}
	t.null[t.n] = 0
	t.atEnd()
	index = t.factor()
	if !t.solve(t.null, 1e-8) {
		return 0, false
	}
	for i, q := range t.scale {
		t.null[i] *= q
	}
	return index, true
}

// liftOff finds the curve at 1-τ = rest, if its tangent line is still a good guide.
func (t *Tracer) liftOff(velocity []float64, rest float64) bool {
	t.here.tau, t.here.rest = 1-rest, rest
	for i, v := range velocity {
		t.here.x[i] = t.x[i] + rest*v
		t.tangent[i] = rest * v / t.here.x[i]
		t.g[i] = t.x[i]
	}
	t.tangent[t.n] = -rest
	t.chooseCoordinates()
	distance := t.distanceToEnd()
	clear(t.curvature)
	t.next.set(&t.here)
	t.holdParameter()
	t.border[t.n] = -1
	_, sign, ok := t.correct(t.control.reach(distance)/2, t.control.tolerance(distance))
	if !ok || sign*t.orientation < 0 || !t.findHeading() {
		return false
	}
	// The line may have met another curve by chance, but not with the same slope.
	linalg.Scale(t.tangent[t.n]/t.heading[t.n], t.heading)
	copy(t.step, t.heading)
	linalg.Axpy(-1, t.tangent, t.step)
	if !(t.length(t.step) <= mostTurn*t.control.slack) {
		return false
	}
	t.here.set(&t.next)
	copy(t.tangent, t.heading)
	t.tangent[t.n] *= t.chart.rate(&t.here)
	t.control.step = min(t.control.step, distance)
	return true
}

// setOut readies the first step, from here and a tangent whose last entry is in τ.
func (t *Tracer) setOut() {
	t.chooseCoordinates()
	clear(t.curvature)
	t.previousStep = 0
	if t.recorder != nil {
		t.recorder.setOut(&t.here, t.tangent)
	}
}
