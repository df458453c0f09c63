package iterate

import (
	"context"

	"eigentrace/internal/linalg"
	"eigentrace/internal/tensor"
)

// FixedPoint iterates x ← α·P·x^(m-1) + (1-α)·v on a tensor with a Walk. It
// starts from v unless told otherwise.
func FixedPoint(ctx context.Context, t *tensor.Tensor, s Settings) Outcome {
	return SSHOPM(ctx, t, 0, fromTeleport(t, s))
}

// Newton takes Newton steps on the same equation, and sets negative entries to
// zero after each.
func Newton(ctx context.Context, t *tensor.Tensor, s Settings) Outcome {
	n := t.Dim()
	z := newZIterate(t, fromTeleport(t, s), solveCost(n))
	system := newShiftedSystem(ctx, t, z.evaluator)
	step := make([]float64, n)
	return z.run(ctx, system.evaluate, func() bool {
		// On the simplex the matrix is I - J + (m-1)·x·1ᵀ. The last term cancels
		// J's eigenvalue along x, which stems only from f being homogeneous.
		sum, mass := linalg.Sum(z.x), linalg.Sum(z.f)
		for i, x := range z.x {
			system.rows[i], system.columns[i] = 1/mass, sum
			system.border[i] = float64(t.Order()-1) * x / sum
			step[i] = z.f[i]/mass - x/sum
		}
		if !system.solveBordered(1, step) {
			return false
		}
		for i, d := range step {
			z.x[i] = max(0, z.x[i]/sum+d)
		}
		return true
	})
}

func fromTeleport(t *tensor.Tensor, s Settings) Settings {
	if s.Start == nil {
		s.Start = t.Definition().Walk.Teleport
	}
	return s
}
