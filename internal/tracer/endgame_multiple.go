package tracer

import (
	"math"

	"eigentrace/internal/linalg"
)

// Near a multiple root the residual is all rounding, so the root is located from points
// at some offset along the null vector.
const (
	// firstOffset is the scatter of a triple root: about the cube root of rounding.
	firstOffset = 1e-5
	// An estimate below simpleMultiplicity is taken for 1. It is empirical, as are the rest.
	simpleMultiplicity = 1.25
	// A simple root that only shows beyond simpleOffset is too flat to be placed within
	// the tolerance that tells regular pairs apart.
	simpleOffset = 3e-5
	// A residual says something once it is above clearResidual.
	clearResidual = 200 * rounding
	// At most valleySteps lead down to the valley of the residual. A point is in it once
	// its step has valleyShare of the offset along the null vector.
	valleySteps = 8
	valleyShare = 0.03
	// There the point must have kept leastOffsetKept of its offset, and its Newton step
	// must lead back by less than mostStepBack offsets.
	leastOffsetKept = 0.5
	mostStepBack    = 1.5
)

// locateMultipleRoot moves x to the root, and reports whether that is a simple one.
func (e *endgame) locateMultipleRoot(x, null []float64) (simple bool) {
	defer e.scratch.release(e.scratch.mark())
	root, near, far := e.scratch.point(), e.scratch.point(), e.scratch.point()
	size := linalg.Norm(x)
	for offset := firstOffset * size; offset < farProbe*size; offset *= 2 {
		multiplicity, ok := e.estimateRoot(root, x, null, offset)
		if !ok {
			continue
		}
		if multiplicity < simpleMultiplicity {
			return offset < simpleOffset*size
		}
		// Further out there is less rounding, and a bias in the offset's square that
		// Richardson's extrapolation removes.
		_, nearOK := e.estimateRoot(near, x, null, 2*offset)
		_, farOK := e.estimateRoot(far, x, null, 4*offset)
		if nearOK && farOK && linalg.Distance(far, root) < offset {
			for i := range root {
				root[i] = (4*near[i] - far[i]) / 3
			}
		}
		for i, v := range root {
			root[i] = max(0, v)
		}
		if e.leastSquaresNewton(root) && linalg.Distance(root, x) < offset && restoreSmall(root, x) {
			copy(x, root)
		}
		break
	}
	return false
}

// estimateRoot sets root from points on both sides of x. A Newton step goes 1/k of the
// way to a root of multiplicity k, so two steps tell both k and the root.
func (e *endgame) estimateRoot(root, x, null []float64, offset float64) (multiplicity float64, ok bool) {
	defer e.scratch.release(e.scratch.mark())
	probe, step, meanStep := e.scratch.point(), e.scratch.direction(), e.scratch.point()
	clear(root)
	var apart, closing float64
	for _, side := range [...]float64{1, -1} {
		if !e.probeValley(probe, step, x, null, side*offset) {
			return 0, false
		}
		linalg.Axpy(0.5, probe, root)
		linalg.Axpy(0.5, step[:e.n], meanStep)
		apart += side * linalg.Dot(null, probe)
		closing -= side * linalg.Dot(null, step)
	}
	linalg.Axpy(apart/closing, meanStep, root)
	return apart / closing, true
}

// probeValley sets probe to a point in the valley of the residual, at about that offset
// from x, and step to the Newton step there. It reports whether that step is above
// rounding and leads back.
func (e *endgame) probeValley(probe, step, x, null []float64, offset float64) bool {
	defer e.scratch.release(e.scratch.mark())
	residual := e.scratch.direction()
	copy(probe, x)
	addWithinOrthant(probe, offset, null)
	for range valleySteps {
		size := e.plainResidual(residual, probe)
		if !(size > clearResidual) {
			break
		}
		e.leastSquaresStep(step, residual, size, leastSquaresAccuracy)
		if math.Abs(linalg.Dot(null, step)) > valleyShare*math.Abs(offset) {
			e.leastSquaresStep(step, residual, size, landingAccuracy)
			kept, back := (linalg.Dot(null, probe)-linalg.Dot(null, x))/offset, -linalg.Dot(null, step)/offset
			return kept > leastOffsetKept && back > 0 && back < mostStepBack
		}
		addWithinOrthant(probe, 1, step)
	}
	return false
}
