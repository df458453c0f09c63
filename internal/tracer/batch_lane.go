package tracer

import (
	"math"

	"eigentrace/internal/tracer/lanes"
)

// Lanes measure lengths by the 2-norm of (x, τ), with x on the simplex.
const (
	laneFirstStep   = 0.05
	laneLongestStep = 0.4
	// A lane gives up after so many evaluations, or refused steps in a row.
	laneEvaluations  = 400
	laneRejections   = 8
	laneLandingSteps = 8
	// The eliminated matrix has no limit at τ = 0, and any τ this small serves.
	laneFirstTau = 1e-18
	// A squared relative pivot below unsafePivot spoils a step. Below doubtfulPivot
	// it may hide a singular pair, as may a slope dx/dτ above doubtfulSlope.
	unsafeGrowth   = 1e16
	doubtfulGrowth = 1e10
	doubtfulSlope  = 1e4
	// Newton's method squares the error, so after a step that changes no entry by
	// more than this share, all are right to rounding.
	polishedStep = 1e-8
)

type stage uint8

const (
	idle stage = iota
	// leaving finds the first tangent.
	leaving
	correcting
	// landing corrects with τ held at 1.
	landing
)

// A fate is what has become of a lane's curve.
type fate uint8

const (
	goingOn fate = iota
	landed
	landedInDoubt
	// stuck most often follows a step that was too long, so shorter ones may help.
	stuck
	givenUp
)

// A knot is the scalar part of an accepted point. The vectors are in the cells.
type knot struct {
	tau, tangentTau float64
	// overLength scales the tangent to length 1.
	overLength float64
}

// A tally names a lane's curve and counts the work on it.
type tally struct{ curve, retryLevel, steps, evaluations int }

// A lane is the step control of one curve. It sees only scalars: the program does
// all the work on vectors.
type lane struct {
	stage      stage
	control    stepControl
	correction correction
	// h is the length of the step being tried, and span that of the last one taken.
	h, span       float64
	here, earlier knot
	// orientation is the sign of the bordered determinant, constant along a curve.
	orientation int

	tally
}

func (l *lane) begin(c *batchCells, i int, soFar tally, primary bool) {
	*l = lane{stage: leaving, control: newStepControl(soFar.retryLevel, laneFirstStep, laneLongestStep), tally: soFar}
	c.tau[i], c.border[i] = 1, -1
	if primary {
		c.tau[i], c.border[i] = laneFirstTau, 1
	}
	c.accept[i], c.predict[i], c.free[i] = lanes.Mask(false), lanes.Mask(false), lanes.Mask(false)
}

// react judges the Newton step just made in lane i, and sets up the next round.
func (l *lane) react(c *batchCells, i int) fate {
	i %= lanes.Width
	if l.evaluations++; l.evaluations > laneEvaluations {
		return givenUp
	}
	c.accept[i], c.predict[i] = lanes.Mask(false), lanes.Mask(false)
	if l.stage == leaving {
		return l.leave(c, i)
	}
	length := math.Sqrt(c.stepSquared[i] + c.stepTau[i]*c.stepTau[i])
	if l.stage == landing {
		return l.land(c, i, length)
	}
	c.tau[i] += c.stepTau[i]
	outcome := l.correction.add(length, l.control.reach(l.h), l.control.tolerance(l.h))
	if outcome == iterating && l.correction.count < mostCorrections {
		return goingOn
	}
	// The border makes the two tangents' product 1.
	next := knotAt(c, i)
	cosine := l.here.overLength * next.overLength
	inside := c.leastEntry[i] > 0 && next.tau > 0 && next.tau < 1
	if outcome != converged || !inside || !(c.growth[i] < unsafeGrowth) || !l.control.allows(cosine, orientationAt(c, i), l.orientation) {
		return l.retry(c, i)
	}
	l.control.accept(l.h, l.correction, cosine)
	l.steps++
	// An arc that turns by θ is longer than its chord by θ²/24.
	rise := next.tau - l.here.tau
	l.advance(c, i, next, math.Sqrt(c.chordSquared[i]+rise*rise)*(1+(1-cosine)/12))
	return goingOn
}

func knotAt(c *batchCells, i int) knot {
	return knot{c.tau[i], c.towardTau[i], 1 / math.Sqrt(c.towardSquared[i]+c.towardTau[i]*c.towardTau[i])}
}

func orientationAt(c *batchCells, i int) int {
	return 1 - 2*int(math.Float64bits(c.orientation[i])>>63)
}

// leave gives up on a pair on the boundary, which may have no curve to leave by.
func (l *lane) leave(c *batchCells, i int) fate {
	first := knotAt(c, i)
	if !(c.leastEntry[i] > 0 && c.growth[i] < unsafeGrowth && first.overLength > 0) {
		return givenUp
	}
	l.orientation = orientationAt(c, i)
	l.advance(c, i, first, 0)
	return goingOn
}

func (l *lane) land(c *batchCells, i int, length float64) fate {
	outcome := l.correction.add(length, l.control.reach(l.h)+polishedStep, polishedStep)
	// Tiny entries may need more steps than the norm shows, and those no longer shrink it.
	if length <= polishedStep {
		if outcome = iterating; polished(c, i) {
			outcome = converged
		}
	}
	if outcome == iterating && l.correction.count < laneLandingSteps {
		return goingOn
	}
	end := knotAt(c, i)
	cosine := (c.along[i] + l.here.tangentTau*end.tangentTau) * l.here.overLength * end.overLength
	switch {
	case length > polishedStep || !l.control.allows(cosine, orientationAt(c, i), l.orientation):
		return l.retry(c, i)
	case outcome == converged && c.growth[i] < doubtfulGrowth && end.overLength*doubtfulSlope > 1:
		return landed
	default:
		return landedInDoubt
	}
}

func polished(c *batchCells, i int) bool {
	step := c.step[:len(c.x)]
	for k := range c.x {
		if !(math.Abs(step[k][i%lanes.Width]) < polishedStep*c.x[k][i%lanes.Width]) {
			return false
		}
	}
	return true
}

func (l *lane) retry(c *batchCells, i int) fate {
	if l.control.reject(l.h); l.control.rejections > laneRejections {
		return stuck
	}
	l.predict(c, i)
	return goingOn
}

func (l *lane) advance(c *batchCells, i int, next knot, span float64) {
	l.earlier, l.here, l.span = l.here, next, span
	c.accept[i] = lanes.Mask(true)
	l.predict(c, i)
}

// predict asks for the next trial point: a step ahead, or where the curve meets τ = 1.
func (l *lane) predict(c *batchCells, i int) {
	l.h, l.stage, l.correction = l.control.step, correcting, correction{}
	w, tau := l.extrapolate()
	c.border[i] = l.here.tangentTau
	if tau >= 1 {
		for range 2 {
			l.h = min(l.control.step, l.h*(1-l.here.tau)/(tau-l.here.tau))
			w, tau = l.extrapolate()
		}
		l.stage, tau, c.border[i] = landing, 1, 1
	}
	c.weights[0][i], c.weights[1][i], c.weights[2][i], c.weights[3][i] = w.point, w.tangent, w.earlierPoint, w.earlierTangent
	c.tau[i], c.predict[i], c.free[i] = tau, lanes.Mask(true), lanes.Mask(l.stage == correcting)
}

type weights struct{ point, tangent, earlierPoint, earlierTangent float64 }

// extrapolate follows, for the length h, the cubic that fits the last two points and
// their tangents. After the first point it follows the tangent.
func (l *lane) extrapolate() (w weights, tau float64) {
	var z float64
	if l.span > 0 {
		z = l.h / l.span
	}
	w.earlierPoint = z * z * (3 + 2*z)
	w.point = 1 - w.earlierPoint
	w.tangent = l.h * (1 + z) * (1 + z) * l.here.overLength
	w.earlierTangent = l.h * z * (1 + z) * l.earlier.overLength
	return w, w.point*l.here.tau + w.tangent*l.here.tangentTau + w.earlierPoint*l.earlier.tau + w.earlierTangent*l.earlier.tangentTau
}
