package tracer

import (
	"math"

	"eigentrace/internal/linalg"
)

const (
	// finalStep is a relative Newton step after which only rounding is left, as the
	// method squares the error.
	finalStep = 1e-9
	// landingAccuracy is the relative residual of an iterative solve at τ = 1. Its
	// product with finalStep is at rounding level too.
	landingAccuracy = 1e-6
	// Entries below leastEntry are too near underflow to be used as units: a rounding
	// error in one must still be a normal float.
	leastEntry = 1e-280
)

// These are empirical.
const (
	// mostLandingSteps is about twice what quadratic convergence takes.
	mostLandingSteps = 12
	// noisyResidual is the most that rounding leaves in a long sum of high order.
	noisyResidual = 1e-12
	// roughResidual is the most that a singular pair's vanishing entries leave.
	roughResidual = 1e-3
	// roundingPerFactor, times the order, is the relative residual at which to stop.
	roundingPerFactor = 8 * rounding
	// mostLogStep bounds the change in an entry's logarithm in one multiplicative step.
	mostLogStep = 30
	// An entry that lost all but this part of its size in landing has no
	// correct digits to rely on.
	collapsed = 1e-7
	// plainNoise is the same for a landing without units, as a part of the largest entry.
	plainNoise = 1e-14
	// An entry is forced up if g makes it forcedGrowth times as large.
	forcedGrowth = 4
	// unitOfZeros is the unit of the zero entries, as a part of the least positive one.
	unitOfZeros = 1e-9

	// Least-squares steps converge only linearly at a multiple root. They end after
	// leastSquaresPatience steps that do not bring the residual below leastSquaresGain
	// of the best so far.
	mostLeastSquaresSteps = 150
	leastSquaresPatience  = 5
	leastSquaresGain      = 0.9
	// leastSquaresAccuracy is loose, so that a step leaves the null directions alone
	// until the rest of the residual is gone.
	leastSquaresAccuracy = 0.03
)

// additiveNewton solves x = g(x), in the given units, by steps that are added to x, so
// that entries can reach 0. If from is set, the first step must be within its reach.
// It leaves I - Dg factored near x.
func (e *endgame) additiveNewton(x, units []float64, from *approach) bool {
	defer e.scratch.release(e.scratch.mark())
	step, reach := e.scratch.direction(), math.Inf(1)
	if from != nil {
		reach = from.reach
	}
	var c correction
	for c.count < mostLandingSteps && e.evaluate(x, true) {
		for i, q := range units {
			e.scale[i], step[i] = q, (e.g[i]-x[i])/q
		}
		step[e.n] = 0
		residual := linalg.MaxAbs(step)
		e.atEnd()
		e.factor()
		if residual <= rounding {
			return true
		}
		if !e.solveCheaply(step, landingAccuracy) {
			return residual <= noisyResidual
		}
		if c.count == 0 && from != nil && from.metric.length(step) > reach {
			return false
		}
		outcome := c.add(linalg.MaxAbs(step), reach, finalStep)
		if outcome == diverged {
			return residual <= noisyResidual
		}
		for i, q := range units {
			x[i] = max(0, x[i]+q*step[i])
		}
		if outcome == converged {
			return true
		}
	}
	return false
}

// reduceForwardError repeats additiveNewton at an ill-conditioned pair, where a residual
// at rounding level can hide a larger error in x. It leaves x alone if that fails.
func (e *endgame) reduceForwardError(x []float64) {
	defer e.scratch.release(e.scratch.mark())
	before, units := e.scratch.clone(x), e.scratch.point()
	chooseUnits(units, x)
	if !e.additiveNewton(x, units, nil) || !restoreSmall(x, before) {
		copy(x, before)
	}
}

// multiplicativeNewton solves log x = log g(x) on the support of x, which gives every
// positive entry, however small, its full relative accuracy. It needs the derivative
// at x, and leaves I - Dg factored there. It returns the pair's index.
func (e *endgame) multiplicativeNewton(x []float64) (index linalg.Sign, ok bool) {
	defer e.scratch.release(e.scratch.mark())
	step, best := e.scratch.direction(), e.scratch.point()
	goal, before := roundingPerFactor*float64(e.tensor.Order()), math.Inf(1)
	for count := 0; ; count++ {
		residual := relativeResidual(step, x, e.g)
		if !(residual < before) && count > 0 && before < roughResidual {
			// The last step only did harm: go back, and stop there.
			copy(x, best)
			if !e.evaluate(x, true) {
				return linalg.Zero, false
			}
			residual = 0
		}
		index = e.factorInLogarithms(x)
		stagnant := residual < noisyResidual && residual > before/4
		if residual <= goal || stagnant || count == mostLandingSteps || !e.solveCheaply(step, landingAccuracy) {
			return index, residual < roughResidual
		}
		copy(best, x)
		before = residual
		for i, v := range x {
			if min(v, e.g[i]) > leastEntry {
				x[i] *= math.Exp(min(max(step[i], -mostLogStep), mostLogStep))
			} else {
				x[i] = min(e.g[i], leastEntry)
			}
		}
		if !e.evaluate(x, true) {
			return linalg.Zero, false
		}
	}
}

// factorInLogarithms factors the derivative of log x - log g(x), as far as x is positive.
func (e *endgame) factorInLogarithms(x []float64) linalg.Sign {
	chooseUnits(e.scale, x)
	e.atEnd()
	for i, v := range x {
		if v > leastEntry {
			e.row[i] = 1 / max(e.g[i], leastEntry)
		}
	}
	return e.factor()
}

// relativeResidual sets residual to log(g/x) on the support of x, and returns its size.
func relativeResidual(residual, x, g []float64) float64 {
	clear(residual)
	for i, v := range x {
		if v > leastEntry {
			residual[i] = linalg.LogRatio(max(g[i], leastEntry), v)
		}
	}
	return linalg.MaxAbs(residual)
}

// leastSquaresNewton takes least-squares steps until the residual is at rounding level.
// Unlike the other two, it also reaches singular pairs, and those with λ = 0. It uses
// plain GMRES, since factors magnify rounding at a singular matrix.
func (e *endgame) leastSquaresNewton(x []float64) bool {
	defer e.use(e.use(linalg.Krylov))
	defer e.scratch.release(e.scratch.mark())
	residual, step, best := e.scratch.direction(), e.scratch.direction(), e.scratch.clone(x)
	least, idle := math.Inf(1), 0
	for range mostLeastSquaresSteps {
		size := e.plainResidual(residual, x)
		if e.total == 0 && math.IsInf(least, 1) {
			return true
		}
		if idle++; size < leastSquaresGain*least {
			least, idle = size, 0
			copy(best, x)
		}
		if !(size > rounding) || idle == leastSquaresPatience || e.cancelled() {
			break
		}
		e.leastSquaresStep(step, residual, size, leastSquaresAccuracy)
		addWithinOrthant(x, 1, step)
	}
	copy(x, best)
	return least <= noisyResidual
}

// plainResidual linearises at x with no units. It sets residual to g - x, and returns
// the norm of that relative to x, or NaN where g is undefined.
func (e *endgame) plainResidual(residual, x []float64) float64 {
	if !e.evaluate(x, true) {
		return math.NaN()
	}
	for i, g := range e.g {
		e.scale[i], residual[i] = 1, g-x[i]
	}
	e.atEnd()
	e.factor()
	return linalg.Norm(residual) / linalg.Norm(x)
}

// leastSquaresStep sets the Newton step for a plainResidual of that size. GMRES stops
// before it reaches the rounding errors that a singular matrix would magnify.
func (e *endgame) leastSquaresStep(step, residual []float64, size, accuracy float64) {
	e.approximate(step, residual, min(max(accuracy, rounding/2/size), loosestAccuracy), probeProducts)
}

func addWithinOrthant(x []float64, a float64, v []float64) {
	for i := range x {
		x[i] = max(0, x[i]+a*v[i])
	}
}

// clearCollapsed zeroes the entries that are only the noise of a landing in the
// given units, or of one without units.
func clearCollapsed(x, units []float64) {
	noise := plainNoise * linalg.MaxAbs(x)
	for i, v := range x {
		if units != nil {
			noise = collapsed * units[i]
		}
		if v < noise {
			x[i] = 0
		}
	}
}

// restoreSmall gives x back the zeros and tiny entries that it had before a landing
// blurred them. It reports false if x has left that face by ten times the noise.
func restoreSmall(x, before []float64) bool {
	for i, v := range before {
		if v < plainNoise {
			if x[i] > 10*plainNoise {
				return false
			}
			x[i] = v
		}
	}
	return true
}

// raiseForcedEntries raises each entry that the others force to be much larger, until
// none is. What is still 0 then is a true zero. It leaves g, and its derivative if asked,
// evaluated at x, and reports false where g is undefined.
func (e *endgame) raiseForcedEntries(x []float64, derivative bool) bool {
	for round := 0; e.evaluate(x, derivative && round == 0); round++ {
		grown := false
		for i, g := range e.g {
			if g > forcedGrowth*x[i] && (g > leastEntry || x[i] == 0) {
				x[i], grown = g, true
			}
		}
		if !grown || round > e.n+mostLandingSteps || e.cancelled() {
			return !derivative || (round == 0 && !grown) || e.evaluate(x, true)
		}
	}
	return false
}

// chooseUnits measures each entry of x by itself. The zeros get a unit far below the
// rest, which parts their block of the Jacobian from that of the others.
func chooseUnits(units, x []float64) {
	least := 1.0
	for _, v := range x {
		if v > 0 {
			least = min(least, v)
		}
	}
	least = max(unitOfZeros*least, leastEntry)
	for i, v := range x {
		units[i] = max(v, least)
	}
}
