package tracer

import (
	"math"

	"eigentrace/internal/linalg"
)

// centre moves kept to the root, and reports whether that is a simple one.
func (t *Tracer) centre() (simple bool) {
	root, near, far := t.aims[0], t.aims[1], t.aims[2]
	size := linalg.Norm(t.kept)
	for d := 1e-5 * size; d < 0.06*size; d *= 2 {
		multiplicity, ok := t.aimFrom(d, root)
		if !ok {
			continue
		}
		if multiplicity < 1.25 {
			// A root that only shows so far out is too flat to be placed within the
			// tolerance that tells regular pairs apart.
			return d < 3e-5*size
		}
		// Further out there is less rounding, and a bias in d² that extrapolates away.
		_, nearOK := t.aimFrom(2*d, near)
		_, farOK := t.aimFrom(4*d, far)
		if nearOK && farOK && linalg.Distance(far, root) < d {
			for i := range root {
				root[i] = (4*near[i] - far[i]) / 3
			}
		}
		clear(t.x)
		t.shift(1, root)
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

// aimFrom locates the root from both sides of kept. A Newton step goes 1/k of the
// way to a root of multiplicity k, so two steps tell both k and the root.
func (t *Tracer) aimFrom(d float64, root []float64) (multiplicity float64, ok bool) {
	null, steps := t.null[:t.n], t.aims[3]
	clear(root)
	clear(steps)
	var apart, closing float64
	for _, side := range [...]float64{1, -1} {
		step, ok := t.newtonAlongNull(side * d)
		if !ok {
			return 0, false
		}
		linalg.Axpy(0.5, t.x, root)
		linalg.Axpy(0.5, step, steps)
		apart += side * linalg.Dot(null, t.x)
		closing -= side * linalg.Dot(null, step)
	}
	linalg.Axpy(apart/closing, steps, root)
	return apart / closing, true
}

// newtonAlongNull moves x from kept about d along the null vector, and down to the
// valley of the residual. It returns the Newton step there, if that is above
// rounding and leads back.
func (t *Tracer) newtonAlongNull(d float64) (step []float64, ok bool) {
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
			step = t.leastSquares(residual, 1e-6)
			at, back := (linalg.Dot(null, t.x)-linalg.Dot(null, t.kept))/d, -linalg.Dot(null, step)/d
			return step, at > 0.5 && back > 0 && back < 1.5
		}
		t.shift(1, move)
	}
	return nil, false
}
