package tracer

import (
	"math"

	"eigentrace/internal/linalg"
)

// MaxRetryLevel is the highest level of Curve.RetryLevel that shortens the steps further.
const MaxRetryLevel = 3

// The limits are those that predictor-corrector methods commonly set: on the first
// correction, the contraction and the turn. Their values are empirical.
const (
	// A step's first correction may be this part of its length.
	mostCorrection = 0.35
	// Each further correction may be this part of the one before.
	mostContraction = 0.4
	// The tangent may turn by this angle, in radians, within a step.
	mostTurn = 0.6
	// A correction of this part of the step's length is the last.
	lastCorrection = 0.03
	// mostCorrections bounds the Newton steps of one corrector.
	mostCorrections = 5
	// The next step aims at this part of each limit.
	aim = 0.4
	// The turn grows only in proportion to the step, so it can aim closer to its limit.
	turnAim = 1.5 * aim
	// Closer still where the prediction was so good that one correction did: the turn is
	// then steady from step to step.
	steadyTurnAim = 2 * aim
	// A step is at most mostGrowth times as long as the last.
	mostGrowth = 2
)

// A stepControl is the policy for the length of a step and for its acceptance. It sees
// only scalars, so it serves any coordinates.
type stepControl struct {
	step, longest float64
	// slack scales every limit: it is at most 1, and less at higher retry levels.
	slack, leastCosine float64
	// steadyAim is the aim for the turn after a step with one correction.
	steadyAim float64
	// rejections counts the steps refused since the last one taken.
	rejections int
}

// A correction sums up the Newton steps that followed one prediction.
type correction struct {
	count       int
	first, last float64
	// contraction is the ratio of the second length to the first, or 0.
	contraction float64
}

// A verdict says what to do after a Newton step.
type verdict uint8

const (
	iterating verdict = iota
	converged
	diverged
)

// newStepControl returns the policy for a retry level. The two lengths are those of
// level 0.
func newStepControl(retryLevel int, first, longest float64) stepControl {
	slack := math.Ldexp(1, -min(max(retryLevel, 0), MaxRetryLevel))
	return stepControl{
		step: first * slack, longest: longest * slack, slack: slack, leastCosine: math.Cos(mostTurn * slack), steadyAim: turnAim,
	}
}

// tighten scales every limit by a factor below 1.
func (p *stepControl) tighten(factor float64) {
	p.slack *= factor
	p.leastCosine = math.Cos(mostTurn * p.slack)
}

// reach returns the longest first correction after a step of length h.
func (p *stepControl) reach(h float64) float64 { return mostCorrection * p.slack * h }

// tolerance returns the correction that ends a step of length h.
func (p *stepControl) tolerance(h float64) float64 { return lastCorrection * p.slack * min(h, 1) }

// add notes one more Newton step and judges the corrector so far.
func (c *correction) add(length, reach, tolerance float64) verdict {
	switch c.count++; c.count {
	case 1:
		c.first = length
	case 2:
		c.contraction = length / c.first
		fallthrough
	default:
		reach = mostContraction * c.last
	}
	c.last = length
	switch {
	case !(length <= reach):
		return diverged
	case length <= tolerance:
		return converged
	}
	return iterating
}

// stayedOnCurve judges a converged step by the turn of its tangent and by its
// orientation. Either sign may be Zero, for unknown.
func (p *stepControl) stayedOnCurve(cosine float64, orientation, expected linalg.Sign) bool {
	return orientation*expected >= 0 && cosine >= p.leastCosine
}

// accept sets the next step from the one of length h just taken.
func (p *stepControl) accept(h float64, c correction, cosine float64) {
	turn := math.Sqrt(2 * max(0, 1-cosine))
	share := turnAim
	if c.count <= 1 {
		share = p.steadyAim
	}
	growth := min(mostGrowth,
		math.Sqrt(aim*p.reach(h)/c.first),
		math.Sqrt(aim*mostContraction/c.contraction),
		share*mostTurn*p.slack/turn)
	if p.rejections > 0 {
		growth = min(growth, 1)
	}
	p.step, p.rejections = min(h*growth, p.longest), 0
}

// reject shortens the step after one of length h was refused.
func (p *stepControl) reject(h float64) {
	p.step = h / 2
	p.rejections++
}
