package tracer

import (
	"math"

	"eigentrace/internal/linalg"
)

const (
	mostLandingSteps = 12
	// finalStep is a relative Newton step after which only rounding is left.
	finalStep = 1e-9
	// landingAccuracy is the relative residual of an iterative solve at τ = 1.
	landingAccuracy = 1e-6
	// noisyResidual is the most that rounding leaves in a long sum of high order.
	noisyResidual = 1e-12
	// roughResidual is the most that a singular pair's vanishing entries leave.
	roughResidual = 1e-3
	// An entry that lost all but this part of its size in landing has no
	// correct digits to rely on.
	collapsed = 1e-7
	// plainNoise is the same for a landing without units.
	plainNoise = 1e-14
	// Entries below leastEntry are too near underflow to be used as units.
	leastEntry = 1e-280
)

// landNear lands from here.x, which is not known to lie on a curve.
func (t *Tracer) landNear() Endpoint {
	copy(t.x, t.here.x)
	if t.grow(false) {
		units := t.previous.x
		t.chooseUnits(units)
		if t.converge(units, math.Inf(1)) {
			if end := t.conclude(units); end.Status == Arrived {
				return end
			}
		}
	}
	copy(t.x, t.here.x)
	if !t.settle() {
		return Endpoint{Status: NoLanding}
	}
	return t.conclude(nil)
}

// converge runs Newton's method on x = g(x), in the given units, with additive
// steps so that entries can reach 0. If reach is finite, it bounds the first step
// in the curve's metric. It leaves I - Dg factored near x.
func (t *Tracer) converge(units []float64, reach float64) bool {
	var c correction
	for c.count < mostLandingSteps && t.evaluate(t.x, true) {
		for i, q := range units {
			t.scale[i], t.step[i] = q, (t.g[i]-t.x[i])/q
		}
		t.step[t.n] = 0
		residual := linalg.MaxAbs(t.step)
		t.atEnd()
		t.factor()
		if residual <= rounding {
			return true
		}
		if !t.solveCheaply(t.step, landingAccuracy) {
			return residual <= noisyResidual
		}
		if c.count == 0 && !math.IsInf(reach, 1) && t.length(t.step) > reach {
			return false
		}
		outcome := c.add(linalg.MaxAbs(t.step), reach, finalStep)
		if outcome == diverged {
			return residual <= noisyResidual
		}
		for i, q := range units {
			t.x[i] = max(0, t.x[i]+q*t.step[i])
		}
		if outcome == converged {
			return true
		}
	}
	return false
}

// refine takes Newton steps as long as they gain anything.
func (t *Tracer) refine() {
	units := t.aims[0]
	t.chooseUnits(units)
	copy(t.kept, t.x)
	if !t.converge(units, math.Inf(1)) || !t.restoreSmall() {
		copy(t.x, t.kept)
	}
}

// clearCollapsed zeroes the entries that are only the noise of a landing in the
// given units, or of one without units.
func (t *Tracer) clearCollapsed(units []float64) {
	noise := plainNoise * linalg.MaxAbs(t.x)
	for i, x := range t.x {
		if units != nil {
			noise = collapsed * units[i]
		}
		if x < noise {
			t.x[i] = 0
		}
	}
}

// grow raises each entry that the others force to be much larger, until none is.
// What is still 0 then is a true zero. It leaves g evaluated at x, and reports
// false where g is undefined.
func (t *Tracer) grow(derivative bool) bool {
	for round := 0; t.evaluate(t.x, derivative && round == 0); round++ {
		grown := false
		for i, g := range t.g {
			if g > 4*t.x[i] && (g > leastEntry || t.x[i] == 0) {
				t.x[i], grown = g, true
			}
		}
		if !grown || round > t.n+mostLandingSteps || t.cancelled() {
			return !derivative || (round == 0 && !grown) || t.evaluate(t.x, true)
		}
	}
	return false
}

// chooseUnits measures each entry by itself. The zeros get a unit far below the
// rest, which parts their block of the Jacobian from that of the others.
func (t *Tracer) chooseUnits(units []float64) {
	least := 1.0
	for _, x := range t.x {
		if x > 0 {
			least = min(least, x)
		}
	}
	floor := max(1e-9*least, leastEntry)
	for i, x := range t.x {
		units[i] = max(x, floor)
	}
}

// sharpen gives every positive entry, however small, its full relative accuracy,
// by multiplicative Newton steps. It needs the derivative at x, and leaves I - Dg
// factored there. It returns the determinant's sign, or 0.
func (t *Tracer) sharpen() (index int, ok bool) {
	goal := 8 * rounding * float64(t.tensor.Order())
	before := math.Inf(1)
	for count := 0; ; count++ {
		residual := t.relativeResidual()
		if !(residual < before) && count > 0 && before < roughResidual {
			copy(t.x, t.best)
			if !t.evaluate(t.x, true) {
				return 0, false
			}
			residual = 0
		}
		t.chooseUnits(t.scale)
		t.atEnd()
		for i, x := range t.x {
			if x > leastEntry {
				t.row[i] = 1 / max(t.g[i], leastEntry)
			}
		}
		index = t.factor()
		stagnant := residual < noisyResidual && residual > before/4
		if residual <= goal || stagnant || count == mostLandingSteps || !t.solveCheaply(t.step, landingAccuracy) {
			return index, residual < roughResidual
		}
		copy(t.best, t.x)
		before = residual
		for i, x := range t.x {
			if min(x, t.g[i]) > leastEntry {
				t.x[i] *= math.Exp(min(max(t.step[i], -30), 30))
			} else {
				t.x[i] = min(t.g[i], leastEntry)
			}
		}
		if !t.evaluate(t.x, true) {
			return 0, false
		}
	}
}

// relativeResidual sets step to log(g/x) on the support, and returns its size.
func (t *Tracer) relativeResidual() float64 {
	clear(t.step)
	for i, x := range t.x {
		if x > leastEntry {
			t.step[i] = logRatio(max(t.g[i], leastEntry), x)
		}
	}
	return linalg.MaxAbs(t.step)
}
