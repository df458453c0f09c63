package tracer

import (
	"math"

	"eigentrace/internal/linalg"
)

// These are empirical.
const (
	// Entries below boundaryBlur may be the scatter of a singular pair's zeros. The pair
	// on the boundary must then lie within snapRange blurs.
	boundaryBlur = singularScatter
	snapRange    = 10
	// A continuum has pairs at both of these relative distances along the null vector.
	// The near one alone would not do: a root of high multiplicity is as flat there.
	nearProbe = 0.01
	farProbe  = 0.06
	// The pair that a probe finds must lie between these multiples of its distance.
	leastProbeStay = 0.3
	mostProbeStay  = 2
	// nullRounds bounds the projections that turn a generic vector into a null vector.
	nullRounds = 4
)

// classifySingular tells a multiple pair from a point of a continuum, and moves x to the
// centre of the scatter that rounding gives a multiple one. It reports whether the root
// proved to be simple after all.
func (e *endgame) classifySingular(x []float64) (class Class, simple bool) {
	defer e.use(e.use(linalg.Krylov))
	defer e.scratch.release(e.scratch.mark())
	null := e.scratch.direction()
	if math.IsNaN(e.findNullVector(null, x)) {
		return Multiple, false
	}
	null = null[:e.n]
	for _, side := range [...]float64{1, -1} {
		if e.hasPairAlong(x, null, nearProbe*side) && e.hasPairAlong(x, null, farProbe*side) {
			return Continuum, false
		}
	}
	return Multiple, e.locateMultipleRoot(x, null)
}

// snapToBoundary zeroes the small entries of x, if a pair is there too. It
// reports whether x has more zeros than before.
func (e *endgame) snapToBoundary(x []float64) bool {
	defer e.scratch.release(e.scratch.mark())
	before := e.scratch.clone(x)
	blur, snapped := boundaryBlur*linalg.MaxAbs(x), false
	for i, v := range x {
		if v > 0 && v < blur {
			x[i], snapped = 0, true
		}
	}
	if !snapped {
		return false
	}
	ok := e.leastSquaresNewton(x) && linalg.Distance(x, before) < snapRange*blur
	for i, v := range x {
		// Entries that the others force are already as accurate as they can be.
		if v > 0 && before[i] < blur && before[i] < 2*v {
			x[i] = before[i]
		}
	}
	if !ok || !e.raiseForcedEntries(x, false) || !(e.plainResidual(e.scratch.direction(), x) <= noisyResidual) {
		copy(x, before)
	}
	return countZeros(x) > countZeros(before)
}

func countZeros(x []float64) (count int) {
	for _, v := range x {
		if v == 0 {
			count++
		}
	}
	return count
}

// findNullVector sets null to a unit vector that I - Dg nearly annihilates at x, and
// returns the norm of its image, or NaN where g is undefined. It takes from a generic
// vector all that GMRES can explain of that vector's image.
func (e *endgame) findNullVector(null, x []float64) float64 {
	defer e.scratch.release(e.scratch.mark())
	image, explained := e.scratch.direction(), e.scratch.direction()
	if math.IsNaN(e.plainResidual(image, x)) {
		return math.NaN()
	}
	fillGeneric(null[:e.n])
	for round := 0; ; round++ {
		linalg.Normalize(null)
		e.multiply(null, image)
		size := linalg.Norm(image)
		if size < singularGap || round == nullRounds {
			return size
		}
		e.approximate(explained, image, min(loosestAccuracy, 2*singularGap/size), probeProducts)
		linalg.Axpy(-1, explained, null)
	}
}

// hasPairAlong steps from x along the null vector, by that part of its norm, lands, and
// reports whether that found another pair about as far away.
func (e *endgame) hasPairAlong(x, null []float64, part float64) bool {
	defer e.scratch.release(e.scratch.mark())
	probe, distance := e.scratch.clone(x), math.Abs(part)*linalg.Norm(x)
	addWithinOrthant(probe, math.Copysign(distance, part), null)
	if !e.leastSquaresNewton(probe) {
		return false
	}
	linalg.NormalizeSum(probe)
	away := linalg.Distance(probe, x) / distance
	return away > leastProbeStay && away < mostProbeStay
}
