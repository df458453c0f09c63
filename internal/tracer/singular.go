package tracer

import (
	"math"

	"eigentrace/internal/linalg"
)

const (
	mostSettlingSteps = 150
	// settlingPatience is how many steps may pass without a better residual.
	settlingPatience = 5
	// settlingAccuracy is loose, so that a step leaves the null directions alone
	// until the rest of the residual is gone.
	settlingAccuracy = 0.03
	// Entries below boundaryBlur may be the scatter of a singular pair's zeros.
	boundaryBlur = 1e-4
)

// plainResidual linearises at x with no units. It sets step to g - x, and returns
// the norm of that relative to x, or NaN where g is undefined.
func (t *Tracer) plainResidual() float64 {
	if !t.evaluate(t.x, true) {
		return math.NaN()
	}
	for i, g := range t.g {
		t.scale[i], t.step[i] = 1, g-t.x[i]
	}
	t.step[t.n] = 0
	t.atEnd()
	t.factor()
	return linalg.Norm(t.step) / linalg.Norm(t.x)
}

// leastSquares returns a Newton step for the residual in step. GMRES stops
// before it reaches the rounding errors that a singular matrix would magnify.
func (t *Tracer) leastSquares(residual, accuracy float64) []float64 {
	t.krylov.approximate(t.system, t.step, min(max(accuracy, rounding/2/residual), 0.5), probeProducts)
	return t.krylov.solution[:t.n]
}

// shift adds a·v to x, within the orthant.
func (t *Tracer) shift(a float64, v []float64) {
	for i := range t.x {
		t.x[i] = max(0, t.x[i]+a*v[i])
	}
}

// withKrylov turns from factors, which magnify rounding at a singular pair, to
// plain GMRES. It returns the method to restore.
func (t *Tracer) withKrylov() method {
	before := t.method
	t.method = byKrylov
	return before
}

// settle takes least-squares Newton steps until the residual is at rounding
// level. Unlike converge, it also reaches singular pairs, and those with λ = 0.
func (t *Tracer) settle() bool {
	defer func(m method) { t.method = m }(t.withKrylov())
	least, idle := math.Inf(1), 0
	for range mostSettlingSteps {
		residual := t.plainResidual()
		if t.total == 0 && math.IsInf(least, 1) {
			return true
		}
		if idle++; residual < 0.9*least {
			least, idle = residual, 0
			copy(t.best, t.x)
		}
		if !(residual > rounding) || idle == settlingPatience || t.cancelled() {
			break
		}
		t.shift(1, t.leastSquares(residual, settlingAccuracy))
	}
	copy(t.x, t.best)
	return least <= noisyResidual
}

// examine tells a multiple pair from a point of a continuum, and moves x to the
// centre of the scatter that rounding gives it. It reports whether the root
// proved to be simple after all.
func (t *Tracer) examine() (class Class, simple bool) {
	defer func(m method) { t.method = m }(t.withKrylov())
	copy(t.kept, t.x)
	defer copy(t.x, t.kept)
	if math.IsNaN(t.plainResidual()) {
		return Multiple, false
	}
	t.findNull()
	for _, side := range [...]float64{1, -1} {
		// A root of high multiplicity is as flat as a continuum nearby.
		if t.staysAway(0.01*side) && t.staysAway(0.06*side) {
			return Continuum, false
		}
	}
	return Multiple, t.centre()
}

// snapToBoundary zeroes the small entries of x, if a pair is there too. It
// reports whether x has more zeros than before.
func (t *Tracer) snapToBoundary() bool {
	copy(t.kept, t.x)
	blur, snapped := boundaryBlur*linalg.MaxAbs(t.x), false
	for i, x := range t.x {
		if x > 0 && x < blur {
			t.x[i], snapped = 0, true
		}
	}
	if !snapped {
		return false
	}
	ok := t.settle() && linalg.Distance(t.x, t.kept) < 10*blur
	for i, x := range t.x {
		// Entries that the others force are already as accurate as they can be.
		if x > 0 && t.kept[i] < blur && t.kept[i] < 2*x {
			t.x[i] = t.kept[i]
		}
	}
	if !ok || !t.grow(false) || !(t.plainResidual() <= noisyResidual) {
		copy(t.x, t.kept)
	}
	return countZeros(t.x) > countZeros(t.kept)
}

func countZeros(x []float64) (count int) {
	for _, v := range x {
		if v == 0 {
			count++
		}
	}
	return count
}

// findNull sets null to a unit vector that the matrix nearly annihilates, and
// returns the norm of its image. It takes from a generic vector all that GMRES
// can explain of that vector's image.
func (t *Tracer) findNull() float64 {
	if t.krylov.gmres == nil {
		t.krylov.prepare(t.system)
	}
	fillGeneric(t.null[:t.n])
	t.null[t.n] = 0
	for round := 0; ; round++ {
		linalg.Normalize(t.null)
		t.apply(t.null, t.step)
		image := linalg.Norm(t.step)
		if image < singularGap || round == 4 {
			return image
		}
		t.krylov.approximate(t.system, t.step, min(0.5, 2*singularGap/image), probeProducts)
		linalg.Axpy(-1, t.krylov.solution, t.null)
	}
}

// staysAway steps from kept along the null vector, lands, and reports whether
// that found another pair about as far away.
func (t *Tracer) staysAway(part float64) bool {
	distance := math.Abs(part) * linalg.Norm(t.kept)
	copy(t.x, t.kept)
	t.shift(math.Copysign(distance, part), t.null)
	if !t.settle() {
		return false
	}
	linalg.NormalizeSum(t.x)
	away := linalg.Distance(t.x, t.kept) / distance
	return away > 0.3 && away < 2
}
