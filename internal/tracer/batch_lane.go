package tracer

import (
	"math"

	"eigentrace/internal/linalg"
	"eigentrace/internal/tracer/lanes"
)

// The step lengths and the weight were tuned for few evaluations and few jumps, on
// 80,000 curves of signless Laplacians, random tensors and walks of orders 3 to 5.
const (
	// Lanes measure lengths by √(‖dx‖² + tauWeight·dτ²), with x on the simplex. A point's
	// x nearly always fixes its τ, and with the weight 1 each turn in τ is a sharp corner:
	// that took up to twice the evaluations, and jumped more often.
	tauWeight       = 1.0 / 64
	laneFirstStep   = 0.05
	laneLongestStep = 0.25
	// A lane takes this share of the step that the step control allows, as a refused
	// step wastes more than a short one.
	laneStepShare = 0.8
)

const (
	// A lane gives up after so many evaluations, some twenty times the usual count.
	laneEvaluations = 400
	// It is stuck after so many refused steps in a row, each half as long as the last.
	laneRejections = 8
	// A curve that needs shorter steps than this is near a singular point, or bends among
	// tiny entries. A Tracer's logarithmic coordinates suit both better.
	laneShortestStep = 1e-6
	// A landing takes three Newton steps at most regular pairs.
	laneLandingSteps = 8
	// An entry this small in a landing is most likely on its way to 0. Following it would
	// soon make subnormal numbers, which some processors are very slow at.
	vanishingEntry = 1e-60
	// The eliminated matrix has no limit at τ = 0, and any τ below rounding serves.
	laneFirstTau = 1e-18
	// Without row exchanges, a pivot of 1e-8 times σ costs half of a step's digits.
	unsafeGrowth = 1e16
	// A pivot of 1e-5 times σ may hide a singular pair, as may a slope dx/dτ above
	// doubtfulSlope. Both leave a wide margin to the endgame's own test.
	doubtfulGrowth = 1e10
	doubtfulSlope  = 1e4
	// Newton's method squares the error, so after a step that changes no entry by
	// more than this share, all are right to rounding.
	polishedStep = 1e-8
)

// laneControls holds the first step control of each retry level.
var laneControls = func() (controls [MaxRetryLevel + 1]stepControl) {
	for level := range controls {
		controls[level] = newStepControl(level, laneFirstStep, laneLongestStep)
	}
	return controls
}()

// A laneStage says what a lane's next Newton step is for.
type laneStage uint8

const (
	idle laneStage = iota
	// leaving finds the first tangent.
	leaving
	correcting
	// landing corrects with τ held at 1.
	landing
)

// A laneStatus says what has become of a lane's curve.
type laneStatus uint8

const (
	goingOn laneStatus = iota
	landed
	landedInDoubt
	// stuck most often follows a step that was too long, so shorter ones may help.
	stuck
	givenUp
)

// A lanePoint is the scalar part of an accepted point. The vectors are in the cells.
type lanePoint struct {
	tau, tangentTau float64
	// overLength scales the tangent to length 1.
	overLength float64
}

// slope returns dτ/ds, where s is the length along the curve.
func (p *lanePoint) slope() float64 { return p.tangentTau * p.overLength }

// A laneTask names a lane's curve and counts the work on it.
type laneTask struct{ curve, retryLevel, steps, evaluations int }

// A lane is the step control of one curve. It sees only scalars: the program does
// all the work on vectors.
type lane struct {
	stage      laneStage
	control    stepControl
	correction correction
	// h is the length of the step being tried, and arc that of the last one taken.
	h, arc        float64
	here, earlier lanePoint
	// orientation is the sign of the bordered determinant, constant along a curve.
	orientation linalg.Sign

	laneTask
}

func (l *lane) begin(c *batchCells, i int, task laneTask, primary bool) {
	l.stage, l.control, l.here, l.laneTask = leaving, laneControls[min(max(task.retryLevel, 0), MaxRetryLevel)], lanePoint{}, task
	c.tau[i], c.border[i] = 1, -1
	if primary {
		c.tau[i], c.border[i] = laneFirstTau, 1
	}
	c.accept[i], c.predict[i], c.tauVaries[i] = lanes.Mask(false), lanes.Mask(false), lanes.Mask(false)
}

// judge looks at the Newton step just made in lane i, and sets up the next round.
func (l *lane) judge(c *batchCells, i int) laneStatus {
	i &= lanes.Width - 1 // spares the bounds checks
	if l.evaluations++; l.evaluations > laneEvaluations || l.control.step < laneShortestStep {
		return givenUp
	}
	c.accept[i], c.predict[i] = lanes.Mask(false), lanes.Mask(false)
	if l.stage == leaving {
		return l.leave(c, i)
	}
	length := laneLength(c.stepSquared[i], c.stepTau[i])
	if l.stage == landing {
		return l.land(c, i, length)
	}
	c.tau[i] += c.stepTau[i]
	outcome := l.correction.add(length, l.control.reach(l.h), l.control.tolerance(l.h))
	if outcome == iterating && l.correction.count < mostCorrections {
		return goingOn
	}
	// The border makes the two tangents' product 1.
	next := pointAt(c, i)
	cosine := l.here.overLength * next.overLength
	inside := c.leastEntry[i] > 0 && next.tau > 0 && next.tau < 1 && !l.mayHaveCrossedEnd(&next)
	if outcome != converged || !inside || !(c.growth[i] < unsafeGrowth) || !l.control.stayedOnCurve(cosine, orientationAt(c, i), l.orientation) {
		return l.retry(c, i)
	}
	l.control.accept(l.h, l.correction, cosine)
	l.control.step *= laneStepShare
	l.steps++
	// An arc that turns by θ is longer than its chord by θ²/24.
	l.advance(c, i, next, laneLength(c.chordSquared[i], next.tau-l.here.tau)*(1+(1-cosine)/12))
	return goingOn
}

// mayHaveCrossedEnd reports whether the step to next could have passed τ = 1 and come
// back, which would skip two pairs. A parabola stays below its tangents at mid-step.
func (l *lane) mayHaveCrossedEnd(next *lanePoint) bool {
	return l.here.tau+l.h/2*l.here.slope() >= 1 || next.tau-l.h/2*next.slope() >= 1
}

func laneLength(xSquared, tau float64) float64 { return math.Sqrt(xSquared + tauWeight*tau*tau) }

func pointAt(c *batchCells, i int) lanePoint {
	return lanePoint{c.tau[i], c.newTangentTau[i], 1 / laneLength(c.newTangentSquared[i], c.newTangentTau[i])}
}

func orientationAt(c *batchCells, i int) linalg.Sign {
	return 1 - 2*linalg.Sign(math.Float64bits(c.orientation[i])>>63)
}

// leave gives up on a pair on the boundary, which may have no curve to leave by.
func (l *lane) leave(c *batchCells, i int) laneStatus {
	first := pointAt(c, i)
	if !(c.leastEntry[i] > 0 && c.growth[i] < unsafeGrowth && first.overLength > 0) {
		return givenUp
	}
	l.orientation = orientationAt(c, i)
	l.advance(c, i, first, 0)
	return goingOn
}

func (l *lane) land(c *batchCells, i int, length float64) laneStatus {
	outcome := l.correction.add(length, l.control.reach(l.h)+polishedStep, polishedStep)
	// Tiny entries may need more steps than the norm shows, and those no longer shrink it.
	if length <= polishedStep {
		if outcome = iterating; polished(c, i) {
			outcome = converged
		}
	}
	vanishing := length <= polishedStep && math.Abs(c.leastEntry[i]) < vanishingEntry
	if outcome == iterating && l.correction.count < laneLandingSteps && !vanishing {
		return goingOn
	}
	end := pointAt(c, i)
	cosine := (c.tangentProduct[i] + tauWeight*l.here.tangentTau*end.tangentTau) * l.here.overLength * end.overLength
	switch {
	case length > polishedStep || l.mayHaveCrossedEnd(&end) || !l.control.stayedOnCurve(cosine, orientationAt(c, i), l.orientation):
		return l.retry(c, i)
	case outcome == converged && c.growth[i] < doubtfulGrowth && end.overLength*doubtfulSlope > 1:
		return landed
	default:
		return landedInDoubt
	}
}

func polished(c *batchCells, i int) bool {
	i &= lanes.Width - 1
	step := c.step[:len(c.x)]
	for k := range c.x {
		if !(math.Abs(step[k][i]) < polishedStep*c.x[k][i]) {
			return false
		}
	}
	return true
}

func (l *lane) retry(c *batchCells, i int) laneStatus {
	if l.control.reject(l.h); l.control.rejections > laneRejections {
		return stuck
	}
	l.predict(c, i)
	return goingOn
}

func (l *lane) advance(c *batchCells, i int, next lanePoint, arc float64) {
	l.earlier, l.here, l.arc = l.here, next, arc
	c.accept[i] = lanes.Mask(true)
	l.predict(c, i)
}

// predict asks for the next trial point: a step ahead, or where the curve meets τ = 1.
func (l *lane) predict(c *batchCells, i int) {
	i &= lanes.Width - 1
	l.h, l.stage, l.correction = l.control.step, correcting, correction{}
	w, tau := l.extrapolate()
	c.border[i] = tauWeight * l.here.tangentTau
	if tau >= 1 {
		// Two secant steps find τ = 1 on the cubic more closely than the cubic fits the curve.
		for range 2 {
			l.h = min(l.control.step, l.h*(1-l.here.tau)/(tau-l.here.tau))
			w, tau = l.extrapolate()
		}
		l.stage, tau, c.border[i] = landing, 1, 1
	}
	c.weights[0][i], c.weights[1][i], c.weights[2][i], c.weights[3][i] = w.point, w.tangent, w.earlierPoint, w.earlierTangent
	c.tau[i], c.predict[i], c.tauVaries[i] = tau, lanes.Mask(true), lanes.Mask(l.stage == correcting)
}

type hermiteWeights struct{ point, tangent, earlierPoint, earlierTangent float64 }

// extrapolate follows, for the length h, the cubic that fits the last two points and
// their tangents. After the first point it follows the tangent.
func (l *lane) extrapolate() (w hermiteWeights, tau float64) {
	var z float64
	if l.arc > 0 {
		z = l.h / l.arc
	}
	w.earlierPoint = z * z * (3 + 2*z)
	w.point = 1 - w.earlierPoint
	w.tangent = l.h * (1 + z) * (1 + z) * l.here.overLength
	w.earlierTangent = l.h * z * (1 + z) * l.earlier.overLength
	return w, w.point*l.here.tau + w.tangent*l.here.tangentTau + w.earlierPoint*l.earlier.tau + w.earlierTangent*l.earlier.tangentTau
}
