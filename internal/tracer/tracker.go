package tracer

import (
	"math"
	"slices"

	"eigentrace/internal/linalg"
)

// The length of a step is the largest change in a coordinate, so a step of 1
// multiplies some entry of x by e. The values in this group are empirical.
const (
	firstStep   = 0.6
	longestStep = 1.5
	// A curve fails below shortestStep, or after mostAttempts steps, taken or refused.
	// The second limit grows as the steps are made shorter.
	shortestStep = 1e-10
	mostAttempts = 3000
	// caution tightens the step control, as the curves that lanes doubt come here.
	caution = 0.6
	// A step stops short of τ = 1, which a curve may cross twice within a little way.
	// It goes at most these parts of the way there, in σ and along the tangent line.
	shareOfSigma = 0.8
	shareOfLine  = 0.9
	// A curve is back at its start once τ is this part of the start's least entry.
	returnedShare = 0.01
	// After so many refusals in a row, the fault is sought in the point itself.
	suspectRejections = 3
	// A point is corrected again by at most recorrectionReach, to within
	// recorrectionTolerance of the next step's length.
	recorrectionReach     = 0.1
	recorrectionTolerance = 1e-4
	// A step that was taken back is tried again at this part of its length.
	undoneShare = 0.25
	// An iterative solve on the way has the relative residual stepAccuracy. Steps below
	// shortStep mark a nearly singular matrix, and tighten that as far as bestStepAccuracy.
	stepAccuracy     = 5e-3
	shortStep        = 0.2
	bestStepAccuracy = 1e-9
	// A right side that is small for its purpose loosens that, as far as worstStepAccuracy.
	worstStepAccuracy = 0.03
	// A correction with the last one's factors counts if it is at most this part of that one.
	// The matrix has then hardly changed in between.
	chordContraction = 0.03
	// Below leastChordDim new factors cost too little to be worth a try that may fail.
	leastChordDim = 32
)

const (
	// rounding is the relative error that no Newton step can remove: two units in the
	// last place.
	rounding = 0x1p-51
	// leastRest is the 1-τ at which the entries that the start holds up come near
	// underflow, with 58 decades to spare for the start's own small entries.
	leastRest = 1e-250
)

// A tracker moves along one curve by predictor and corrector steps. It never
// reaches τ = 1: that is the endgame's work.
type tracker struct {
	corrector
	control stepControl

	// here is the last point taken, previous the one before it, and next a trial.
	here, previous, next curvePoint
	// tangent, with largest entry 1, is the curve's derivative at here, and curvature is
	// its second derivative less that of the line. nextTangent is the tangent at next.
	tangent, curvature, nextTangent []float64
	metric                          metric
	line                            line
	// previousStep led from previous along previousTangent, whose last entry is in
	// τ. It is 0 if there is no step to take back.
	previousStep    float64
	previousTangent []float64
	// orientation is the sign of the bordered determinant, which is constant
	// along a curve, or Zero if it is not known.
	orientation linalg.Sign
	steps       int
	// recorder is nil unless the curve is recorded.
	recorder *recorder
	scratch  vectorStack
}

func newTracker(s *system) tracker {
	point := func() curvePoint { return curvePoint{x: make([]float64, s.n)} }
	direction := func() []float64 { return make([]float64, s.n+1) }
	return tracker{
		corrector: newCorrector(s, 1), here: point(), previous: point(), next: point(),
		tangent: direction(), curvature: direction(), nextTangent: direction(), previousTangent: direction(),
		metric: metric{weight: direction()}, line: newLine(s.n), scratch: vectorStack{n: s.n},
	}
}

func (t *tracker) attemptLimit() int { return int(mostAttempts / t.control.slack) }

// failure says why the tracker cannot go on, if it cannot.
func (t *tracker) failure() (status Status, failed bool) {
	switch {
	case t.tangent[t.n] < 0 && t.here.tau < returnedShare*slices.Min(t.c):
		return Returned, true
	case t.here.rest < leastRest:
		return NoLanding, true
	case t.control.step < shortestStep || t.stalled && t.control.rejections > suspectRejections:
		return StepTooSmall, true
	}
	return Arrived, false
}

// approach describes here to the endgame. It is valid until the tracker moves.
func (t *tracker) approach() approach {
	distance := t.distanceToEnd()
	a := approach{
		x: t.here.x, rest: t.here.rest, start: t.c, tangent: t.tangent, metric: &t.metric, orientation: t.orientation,
		distance: distance, step: t.control.step, reach: t.control.reach(distance), accuracy: t.accuracy(),
		landingRange: landingRange * t.control.slack,
	}
	if t.recorder != nil {
		a.landingRange = recordedLandingRange
	}
	return a
}

// distanceToEnd returns the distance from here to τ = 1 along the tangent line.
func (t *tracker) distanceToEnd() float64 {
	return t.here.rest / math.Abs(t.tangent[t.n]*t.chart.rate(&t.here))
}

// advance takes one step, or shortens the next.
func (t *tracker) advance() {
	h := t.control.step
	if sigma := t.tangent[t.n]; sigma > 0 {
		h = min(h, shareOfSigma*t.chart.span(&t.here, 1, 0)/sigma, shareOfLine*t.distanceToEnd())
	}
	c, cosine, ok := t.tryStep(h)
	ok = ok && !t.mayHaveCrossedEnd(h)
	if ok && t.recorder != nil {
		ok = t.recordStep(h)
	}
	if !ok {
		t.control.reject(h)
		if (t.control.rejections+1)%suspectRejections == 0 && !t.recorrect() {
			t.undoStep()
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
	t.estimateCurvature()
}

// mayHaveCrossedEnd reports whether the curve turned back within the step of
// length h, so near to τ = 1 that two pairs could lie in between.
func (t *tracker) mayHaveCrossedEnd(h float64) bool {
	fall := -t.nextTangent[t.n] * t.chart.rate(&t.next)
	return t.tangent[t.n] > 0 && fall > 0 && 2*h > min(t.distanceToEnd(), t.next.rest/fall)
}

// tryStep predicts and corrects next at distance h, and finds its tangent.
func (t *tracker) tryStep(h float64) (c correction, cosine float64, ok bool) {
	t.predict(h)
	t.borderByTangent()
	tolerance := t.control.tolerance(h)
	if t.recorder != nil {
		tolerance *= recordedTolerance
	}
	c, sign, ok := t.correct(t.control.reach(h), tolerance)
	if !ok || !t.findNextTangent() {
		return c, 0, false
	}
	cosine = t.metric.cosine(t.tangent, t.nextTangent)
	return c, cosine, t.control.stayedOnCurve(cosine, sign, t.orientation)
}

// predict sets next to the point at distance h along the parabola through here, bent as
// the line is.
func (t *tracker) predict(h float64) {
	defer t.scratch.release(t.scratch.mark())
	step := t.scratch.direction()
	sigma := h * (t.tangent[t.n] + h/2*t.curvature[t.n])
	t.next.set(&t.here)
	t.chart.moveParameter(&t.next, sigma)
	t.line.bend(step, &t.next, sigma)
	linalg.Axpy(h, t.tangent, step)
	linalg.Axpy(h*h/2, t.curvature, step)
	linalg.MultiplyByExp(t.next.x, step)
}

// correct moves next onto the curve within the plane that the border sets. It
// returns the orientation there.
func (t *tracker) correct(reach, tolerance float64) (c correction, sign linalg.Sign, ok bool) {
	defer t.scratch.release(t.scratch.mark())
	step := t.scratch.direction()
	for c.count < mostCorrections && t.next.inside() && t.linearize(&t.next, step) {
		sign = t.factor()
		residual := linalg.MaxAbs(step)
		if residual <= 2*rounding {
			return c, sign, true
		}
		if !t.solve(step, t.loosenedAccuracy(tolerance/residual)) {
			break
		}
		outcome := c.add(t.metric.length(step), reach, tolerance)
		if outcome == diverged {
			break
		}
		t.chart.move(&t.next, step)
		if outcome == converged || t.finishByChord(&c, step, tolerance) {
			return c, sign, t.next.inside()
		}
	}
	return c, linalg.Zero, false
}

// finishByChord tries for a last correction with the dense factors at hand, which saves
// a Jacobian and its factoring. If that fails it leaves next and c alone.
func (t *tracker) finishByChord(c *correction, step []float64, tolerance float64) bool {
	if t.method != linalg.Dense || t.n < leastChordDim || !t.next.inside() ||
		!t.evaluate(t.next.x, false) || !t.setParameter(&t.next, step) || !t.dense.solve(step) {
		return false
	}
	length := t.metric.length(step)
	if !(length <= min(tolerance, chordContraction*c.last)) {
		return false
	}
	c.add(length, tolerance, tolerance)
	t.chart.move(&t.next, step)
	return true
}

// findNextTangent solves for the tangent with the matrix of the last correction.
func (t *tracker) findNextTangent() bool {
	clear(t.nextTangent)
	t.nextTangent[t.n] = 1
	// The right side has length 1, however many entries move. An error counts against those.
	return t.solve(t.nextTangent, t.loosenedAccuracy(linalg.Norm(t.tangent)))
}

// recorrect puts here exactly on the curve. The error that a long step may leave
// would make every much shorter step look like a jump.
func (t *tracker) recorrect() bool {
	clear(t.curvature)
	if t.here.tau == 0 {
		return true
	}
	t.next.set(&t.here)
	t.borderByTangent()
	_, sign, ok := t.correct(recorrectionReach, recorrectionTolerance*t.control.step)
	if !ok || sign*t.orientation < 0 || !t.findNextTangent() {
		return false
	}
	t.moveToNext()
	return true
}

// undoStep takes back the last step, which ended near no curve or near another.
func (t *tracker) undoStep() {
	if t.previousStep == 0 || t.recorder != nil || !t.evaluate(t.previous.x, false) {
		return
	}
	t.here.set(&t.previous)
	copy(t.tangent, t.previousTangent)
	t.chooseCoordinates(t.g)
	t.control.step, t.previousStep = undoneShare*t.previousStep, 0
}

// moveToNext makes next, which has just been corrected, the current point.
func (t *tracker) moveToNext() {
	t.nextTangent[t.n] *= t.chart.rate(&t.next)
	t.here.set(&t.next)
	copy(t.tangent, t.nextTangent)
	t.chooseCoordinates(t.g)
}

// chooseCoordinates sets the chart, the metric and the line at here, where the map has
// about the value g. The tangent comes with its last entry in τ and leaves with it in σ.
func (t *tracker) chooseCoordinates(g []float64) {
	t.chart = chartBetween(t.c, g)
	rate := t.chart.rate(&t.here)
	t.tangent[t.n] /= rate
	linalg.Scale(1/linalg.MaxAbs(t.tangent), t.tangent)
	t.metric.set(t.here.x, g, t.c, rate, t.tangent)
	t.line.set(&t.here, g, t.c, rate)
}

// estimateCurvature fits a parabola through the previous point. It falls back on the
// tangent line if the quadratic term of the next step would outgrow the linear one.
func (t *tracker) estimateCurvature() {
	defer t.scratch.release(t.scratch.mark())
	back, bend := t.curvature, t.scratch.point()
	linalg.LogRatios(back, t.previous.x, t.here.x)
	back[t.n] = t.chart.span(&t.here, t.previous.tau, t.previous.rest)
	t.line.bend(bend, &t.previous, back[t.n])
	linalg.Axpy(-1, bend, back)
	h := -t.metric.inner(back, t.tangent) / (t.metric.speed * t.metric.speed)
	for i, v := range t.tangent {
		t.curvature[i] = 2 * (back[i] + h*v) / (h * h)
	}
	if !(h > 0 && t.metric.length(t.curvature)*t.control.step < 2) {
		clear(t.curvature)
	}
}

// accuracy returns the relative residual for an iterative solve near here.
func (t *tracker) accuracy() float64 {
	h := min(1, t.control.step*(1/shortStep))
	return max(stepAccuracy*t.control.slack*min(1, t.metric.speed)*h*h, bestStepAccuracy)
}

// loosenedAccuracy is accuracy for a right side that is so many times smaller than
// what its error must be judged against.
func (t *tracker) loosenedAccuracy(times float64) float64 {
	return min(t.accuracy()*max(1, times), worstStepAccuracy)
}

// borderByTangent confines corrections to the plane normal to the tangent.
func (t *tracker) borderByTangent() {
	m := &t.metric
	for i, v := range t.tangent {
		t.border[i] = m.weight[i] * v / (m.speed * m.speed)
	}
}
