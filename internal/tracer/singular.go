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
	t.snapToBoundary()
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

// snapToBoundary zeroes the small entries of x, if a pair is there too.
func (t *Tracer) snapToBoundary() {
	copy(t.kept, t.x)
	blur, snapped := boundaryBlur*linalg.MaxAbs(t.x), false
	for i, x := range t.x {
		if x > 0 && x < blur {
			t.x[i], snapped = 0, true
		}
	}
	if !snapped {
		return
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
	image := math.Inf(1)
	for round := 0; ; round++ {
		linalg.Normalize(t.null)
		t.apply(t.null, t.step)
		if image = linalg.Norm(t.step); image < singularGap || round == 4 {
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

// centre moves kept to the root, and reports whether that is a simple one.
func (t *Tracer) centre() (simple bool) {
	size := linalg.Norm(t.kept)
	for d := 1e-5 * size; d < 0.06*size; d *= 2 {
		offset, multiplicity, ok := t.aimFrom(d)
		if !ok {
			continue
		}
		if multiplicity < 1.25 {
			return true
		}
		// Further out there is less rounding, and a bias in d² that extrapolates away.
		near, _, nearOK := t.aimFrom(2 * d)
		far, _, farOK := t.aimFrom(4 * d)
		if nearOK && farOK && math.Abs(far-offset) < d/4 {
			offset = (4*near - far) / 3
		}
		copy(t.x, t.kept)
		t.shift(offset, t.null)
		if t.settle() && linalg.Distance(t.x, t.kept) < d && t.restoreSmall() {
			copy(t.kept, t.x)
		}
		break
	}
	return false
}

// restoreSmall gives x back the zeros and tiny entries of kept, which a landing
// without units blurs. It reports false if x has left that face.
func (t *Tracer) restoreSmall() bool {
	for i, x := range t.kept {
		if x < plainNoise {
			if t.x[i] > 10*plainNoise {
				return false
			}
			t.x[i] = x
		}
	}
	return true
}

// aimFrom locates the root along the null vector from kept. At distance d from a
// root of multiplicity k a Newton step is d/k long, so the steps from two sides
// tell both k and the root.
func (t *Tracer) aimFrom(d float64) (offset, multiplicity float64, ok bool) {
	right, fromRight, ok := t.newtonAlongNull(d)
	if !ok {
		return 0, 0, false
	}
	left, fromLeft, ok := t.newtonAlongNull(-d)
	multiplicity = (right - left) / (fromLeft - fromRight)
	return right + fromRight*multiplicity, multiplicity, ok
}

// newtonAlongNull goes from kept about d along the null vector, down to the
// valley of the residual. It returns the place reached and the Newton step there,
// both along that vector, if the step is reliable and leads back.
func (t *Tracer) newtonAlongNull(d float64) (at, step float64, ok bool) {
	null := t.null[:t.n]
	copy(t.x, t.kept)
	t.shift(d, null)
	for range 8 {
		residual := t.plainResidual()
		if !(residual > 200*rounding) {
			break
		}
		move := t.leastSquares(residual, settlingAccuracy)
		if math.Abs(linalg.Dot(null, move)) > 0.03*math.Abs(d) {
			at = linalg.Dot(null, t.x) - linalg.Dot(null, t.kept)
			step = linalg.Dot(null, t.leastSquares(residual, 1e-6))
			return at, step, at/d > 0.5 && step/d < 0 && step/d > -1.5
		}
		t.shift(1, move)
	}
	return 0, 0, false
}
