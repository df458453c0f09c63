package iterate

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"eigentrace/internal/tensor"
)

// NQZ runs Ng, Qi and Zhou's power method x ← f(x)^[1/(m-1)] on a weakly
// irreducible tensor. It cycles on a periodic one, such as a bipartite graph.
func NQZ(ctx context.Context, t *tensor.Tensor, s Settings) Outcome {
	h := newHIterate(t, s, 1)
	return h.run(ctx, h.evaluator.Apply, func() bool { return h.powerStep(0) })
}

// QuickPower is NQZ for as long as that is the quickest way. When progress is
// slow it adds a shift, which breaks cycles; if it is slow still, it stalls.
func QuickPower(ctx context.Context, t *tensor.Tensor, s Settings) Outcome {
	h := newHIterate(t, s, 1)
	shift := 0.0
	var last progress
	return h.run(ctx, h.evaluator.Apply, func() bool {
		if h.used%progressWindow == 1 {
			now := progress{logGap: math.Log(h.upper / h.lower), residual: h.residual()}
			if h.used > 1 && !now.promising(last, h.used) {
				if shift > 0 {
					return false
				}
				shift = cycleShift
			}
			last = now
		}
		return h.powerStep(shift)
	})
}

// ShiftedPower is NQZ with a shift. It converges on every weakly irreducible
// tensor, if slowly.
func ShiftedPower(ctx context.Context, t *tensor.Tensor, s Settings) Outcome {
	h := newHIterate(t, s, 1)
	return h.run(ctx, h.evaluator.Apply, func() bool { return h.powerStep(cycleShift) })
}

const (
	// cycleShift, relative to λ, halves the cycle of a bipartite graph each step.
	cycleShift     = 1.0 / 3
	progressWindow = 12
	// newtonCost is about what a Newton method costs on a large tensor, in evaluations.
	newtonCost = 900
	// tailPatience is how long the small entries may take once the large have settled.
	tailPatience = 1500
)

// progress is how far an iteration is from its goal, by entry and in norm.
type progress struct{ logGap, residual float64 }

// promising reports whether the rate since the last window would end the
// iteration sooner than a Newton method would. The bounds stand still until a
// change has reached the end of a long path, so for a while the residual's rate counts too.
func (p progress) promising(last progress, used int) bool {
	const goal = 1e-12
	arrives := func(now, before float64) bool {
		return now <= goal || now*math.Pow(now/before, newtonCost/progressWindow) <= goal
	}
	return arrives(p.logGap, last.logGap) || used < tailPatience && arrives(p.residual, last.residual)
}

// powerStep sets y to f/λ + shift·y, plus the inflow.
func (h *hIterate) powerStep(shift float64) bool {
	// With the largest entry of y at 1, that of f tends to λ.
	largest, scale := floats.Max(h.f), 1/(1+shift)
	for i, f := range h.f {
		h.x[i] *= root(scale*((f/largest+inflowLevel)/h.y[i]+shift), h.degree)
	}
	h.measure(h.evaluator.Apply)
	return true
}
