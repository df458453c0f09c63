package tracer

import (
	"math"
	"slices"

	"eigentrace/internal/linalg"
)

const (
	// Lengths are the largest change in a coordinate, so a step of 1 multiplies
	// some entry of x by e.
	firstStep    = 0.6
	longestStep  = 1.5
	shortestStep = 1e-10
	// caution tightens the limits of the pace, as the doubtful curves come here.
	caution = 0.6
	// mostAttempts bounds the steps of a curve, taken or refused, at care 0.
	mostAttempts = 3000
	// leastWeight keeps rounding in the large entries from swamping the metric.
	leastWeight = 1e-16
	// stepAccuracy is the relative residual of an iterative solve on the way.
	stepAccuracy = 5e-3
	// rounding is the relative error that no Newton step can remove.
	rounding = 0x1p-51
)

// travel steps along the curve from here until it lands or fails.
func (t *Tracer) travel() Endpoint {
	approach := newApproach()
	status := TooManySteps
	for range int(mostAttempts / t.control.slack) {
		if t.cancelled() {
			return Endpoint{Status: Cancelled}
		}
		if end, ok := approach.try(t); ok {
			return end
		}
		if t.tangent[t.n] < 0 && t.here.tau < 0.01*slices.Min(t.c) {
			return Endpoint{Status: Returned}
		}
		if t.here.rest < leastRest {
			status = NoLanding
			break
		}
		if t.control.step < shortestStep || (t.stalled && t.control.rejections > 3) {
			status = StepTooSmall
			break
		}
		t.advance()
	}
	if end, ok := t.lastResort(); ok {
		return end
	}
	return Endpoint{Status: status}
}

// advance takes one step, or shortens the next.
func (t *Tracer) advance() {
	h := t.control.step
	if sigma := t.tangent[t.n]; sigma > 0 {
		// Stop short of τ = 1, which a curve may cross twice within a little way.
		h = min(h, 0.8*t.chart.span(&t.here, 1, 0)/sigma, 0.9*t.distanceToEnd())
	}
	c, cosine, ok := t.tryStep(h)
	ok = ok && !t.mayHaveCrossedEnd(h)
	if ok && t.recorder != nil {
		ok = t.recordStep(h)
	}
	if !ok {
		t.control.reject(h)
		if t.control.rejections%3 == 2 && !t.anchor() {
			t.retreat()
		}
		return
	}
	t.control.accept(h, c, cosine)
	t.steps++
	t.previous.set(&t.here)
	copy(t.previousTangent, t.tangent)
	t.previousTangent[t.n] *= t.chart.rate(&t.here)
	t.previousStep = h
	t.moveToNext()
	t.estimateBend()
}

// mayHaveCrossedEnd reports whether the curve turned back within the step of
// length h, so near to τ = 1 that two pairs could lie in between.
func (t *Tracer) mayHaveCrossedEnd(h float64) bool {
	retreat := -t.heading[t.n] * t.chart.rate(&t.next)
	return t.tangent[t.n] > 0 && retreat > 0 && 2*h > min(t.distanceToEnd(), t.next.rest/retreat)
}

// tryStep predicts and corrects next at distance h, and finds its heading.
func (t *Tracer) tryStep(h float64) (c correction, cosine float64, ok bool) {
	t.next.set(&t.here)
	for i, v := range t.tangent {
		t.step[i] = h * (v + h/2*t.curvature[i])
	}
	t.chart.move(&t.next, t.step)
	t.borderByTangent()
	tolerance := t.control.tolerance(h)
	if t.recorder != nil {
		tolerance *= recordedTolerance
	}
	c, sign, ok := t.correct(t.control.reach(h), tolerance)
	if !ok || !t.findHeading() {
		return c, 0, false
	}
	cosine = t.inner(t.tangent, t.heading) / (t.speed * math.Sqrt(t.inner(t.heading, t.heading)))
	return c, cosine, t.control.allows(cosine, sign, t.orientation)
}

// correct moves next onto the curve within the plane that the border sets. It
// returns the orientation there.
func (t *Tracer) correct(reach, tolerance float64) (c correction, sign int, ok bool) {
	for c.count < mostCorrections && t.next.inside() && t.linearize(&t.next) {
		sign = t.factor()
		if linalg.MaxAbs(t.step) <= 2*rounding {
			return c, sign, true
		}
		if !t.solve(t.step, t.accuracy()) {
			break
		}
		outcome := c.add(t.length(t.step), reach, tolerance)
		if outcome == diverged {
			break
		}
		t.chart.move(&t.next, t.step)
		if outcome == converged {
			return c, sign, t.next.inside()
		}
	}
	return c, 0, false
}

func (p *place) inside() bool { return p.tau >= 0 && p.rest > 0 }

// findHeading solves for the tangent with the matrix of the last correction.
func (t *Tracer) findHeading() bool {
	clear(t.heading)
	t.heading[t.n] = 1
	return t.solve(t.heading, t.accuracy())
}

// anchor puts here exactly on the curve. The error that a long step may leave
// would make every much shorter step look like a jump.
func (t *Tracer) anchor() bool {
	clear(t.curvature)
	if t.here.tau == 0 {
		return true
	}
	t.next.set(&t.here)
	t.borderByTangent()
	_, sign, ok := t.correct(0.1, 1e-4*t.control.step)
	if !ok || sign*t.orientation < 0 || !t.findHeading() {
		return false
	}
	t.moveToNext()
	return true
}

// retreat takes back the last step, which ended near no curve or near another.
func (t *Tracer) retreat() {
	if t.previousStep == 0 || t.recorder != nil || !t.evaluate(t.previous.x, false) {
		return
	}
	t.here.set(&t.previous)
	copy(t.tangent, t.previousTangent)
	t.chooseCoordinates()
	t.control.step, t.previousStep = t.previousStep/4, 0
}

// moveToNext makes next and its heading the current point and tangent.
func (t *Tracer) moveToNext() {
	t.heading[t.n] *= t.chart.rate(&t.next)
	t.here.set(&t.next)
	copy(t.tangent, t.heading)
	t.chooseCoordinates()
}

// chooseCoordinates sets the chart and the metric at here. The tangent comes with
// its last entry in τ and leaves with it in σ.
//
// The metric is Σ dx²/x. It sees the large entries nearly as the plain norm does,
// and so keeps close curves apart, yet it still sees a fold among tiny ones.
func (t *Tracer) chooseCoordinates() {
	n := t.n
	t.chart = chartBetween(t.c, t.g)
	rate := t.chart.rate(&t.here)
	t.tangent[n] /= rate
	linalg.Scale(1/linalg.MaxAbs(t.tangent), t.tangent)
	t.weight[n] = rate*rate + leastWeight
	for i, x := range t.here.x {
		t.weight[i] = x + leastWeight
		push := rate * (t.g[i] - t.c[i])
		t.weight[n] += push / x * push
	}
	t.speed = math.Sqrt(t.inner(t.tangent, t.tangent))
}

// estimateBend fits a parabola through the previous point.
func (t *Tracer) estimateBend() {
	back := t.curvature
	for i, x := range t.here.x {
		back[i] = math.Log(t.previous.x[i] / x)
	}
	back[t.n] = t.chart.span(&t.here, t.previous.tau, t.previous.rest)
	h := -t.inner(back, t.tangent) / (t.speed * t.speed)
	for i, v := range t.tangent {
		t.curvature[i] = 2 * (back[i] + h*v) / (h * h)
	}
	if !(h > 0 && t.length(t.curvature)*t.control.step < 2) {
		clear(t.curvature)
	}
}

// accuracy returns the relative residual for an iterative solve near here.
func (t *Tracer) accuracy() float64 {
	// Short steps are the mark of a nearly singular matrix.
	h := min(1, 5*t.control.step)
	return max(stepAccuracy*t.control.slack*min(1, t.speed)*h*h, 1e-9)
}

func (t *Tracer) borderByTangent() {
	for i, v := range t.tangent {
		t.border[i] = t.weight[i] * v / (t.speed * t.speed)
	}
}

func (t *Tracer) inner(a, b []float64) float64 {
	sum := 0.0
	for i, w := range t.weight {
		sum += w * a[i] * b[i]
	}
	return sum
}

// length measures v in units of the tangent, by the stricter of the two norms.
func (t *Tracer) length(v []float64) float64 {
	return max(linalg.MaxAbs(v), math.Sqrt(t.inner(v, v))/t.speed)
}
