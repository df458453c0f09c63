package iterate

import (
	"context"

	"eigentrace/internal/linalg"
	"eigentrace/internal/tensor"
)

// NNI runs Liu, Guo and Lin's Newton-Noda iteration on a weakly irreducible
// tensor: x ← (m-2)·x + θ·w, where θ is halved until the upper bound falls.
func NNI(ctx context.Context, t *tensor.Tensor, s Settings) Outcome {
	const leastTheta, rounding = 1e-9, 1e-13
	n := newNoda(ctx, t, s)
	from, w := make([]float64, t.Dim()), make([]float64, t.Dim())
	return n.run(ctx, n.system.evaluate, func() bool {
		if !n.solve() {
			return false
		}
		for i, x := range n.x {
			from[i], w[i] = x, x*n.growth[i]
		}
		linalg.Normalize(from)
		linalg.Normalize(w)
		ceiling := n.upper * (1 + rounding)
		for theta := 1.0; theta > leastTheta; theta /= 2 {
			for i, x := range from {
				n.x[i] = float64(n.degree-1)*x + theta*w[i]
			}
			if n.measure(n.system.evaluate); n.upper <= ceiling || n.used >= n.limit {
				return true
			}
		}
		return false
	})
}

// InversePower takes NNI's step in y = x^[m-1] instead of x. f is concave in y,
// so the upper bound falls with no search for θ, and an entry can shrink by any
// factor in one step.
func InversePower(ctx context.Context, t *tensor.Tensor, s Settings) Outcome {
	if s.MaxEvaluations == 0 {
		s.MaxEvaluations = 300
	}
	n := newNoda(ctx, t, s)
	return n.run(ctx, n.system.evaluate, func() bool {
		if !n.solve() {
			return false
		}
		for i, g := range n.growth {
			n.x[i] *= root(g, n.degree)
		}
		n.measure(n.system.evaluate)
		return true
	})
}

// A noda finds the direction w of Noda's iteration, the solution of
// ((m-1)·λ̄·diag(x^[m-2]) - J)·w = x^[m-1] for the upper bound λ̄.
type noda struct {
	*hIterate
	system *shiftedSystem
	// growth is w/x, up to a factor. In these terms the system is well scaled
	// however widely x ranges.
	growth []float64
}

func newNoda(ctx context.Context, t *tensor.Tensor, s Settings) *noda {
	h := newHIterate(t, s, solveCost(t.Dim()))
	return &noda{hIterate: h, system: newShiftedSystem(ctx, t, h.evaluator), growth: make([]float64, t.Dim())}
}

func (n *noda) solve() bool {
	// The margin keeps the matrix an M-matrix once λ̄ has reached λ.
	const sigma = 1 + 1e-13
	for i, y := range n.y {
		n.system.rows[i], n.system.columns[i] = 1/y/(float64(n.degree)*n.upper), n.x[i]
		n.growth[i] = 1 + inflowLevel/y
	}
	if !n.system.eliminates() {
		return n.solveForChange(sigma)
	}
	if !n.system.solvePositive(sigma, n.growth) {
		return false
	}
	linalg.Scale(float64(len(n.growth))/linalg.Sum(n.growth), n.growth)
	return true
}

// solveForChange finds growth as 1 + d with Σd = 0. That system stays regular
// as λ̄ tends to λ, and its right side vanishes, which suits an inexact solver.
func (n *noda) solveForChange(sigma float64) bool {
	// A smaller growth would be lost in the solver's error.
	const leastGrowth = 100 * krylovTolerance
	copy(n.system.border, n.growth)
	linalg.NormalizeSum(n.system.border)
	for i, f := range n.f {
		n.growth[i] = f/n.y[i]/n.upper - sigma
	}
	if !n.system.solveBordered(sigma, n.growth) {
		return false
	}
	for i, d := range n.growth {
		n.growth[i] = max(1+d, leastGrowth)
	}
	return true
}
