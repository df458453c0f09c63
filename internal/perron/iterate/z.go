package iterate

import (
	"context"

	"eigentrace/internal/linalg"
	"eigentrace/internal/tensor"
)

// A zIterate is a unit vector x with f(x).
type zIterate struct {
	budget
	tensor    *tensor.Tensor
	evaluator *tensor.Evaluator
	settings  Settings
	x, f      []float64
	// size is ‖f‖₂.
	lambda, residual, size float64
	scratch                []float64
}

func newZIterate(t *tensor.Tensor, s Settings, stepCost int) *zIterate {
	n := t.Dim()
	return &zIterate{
		budget: newBudget(t, s, stepCost), tensor: t, evaluator: t.NewEvaluator(), settings: s,
		x: s.first(n), f: make([]float64, n), scratch: make([]float64, n),
	}
}

// run alternates evaluate, which sets f from x, and step, which moves x and
// reports whether it could.
func (z *zIterate) run(ctx context.Context, evaluate func(x, f []float64), step func() bool) Outcome {
	for {
		linalg.Normalize(z.x)
		evaluate(z.x, z.f)
		z.used++
		z.measure()
		if z.converged() {
			return z.outcome(Converged)
		}
		if status, over := z.over(ctx, z.residual); over {
			return z.outcome(status)
		}
		if !step() {
			return z.outcome(Stalled)
		}
	}
}

func (z *zIterate) measure() {
	z.lambda, z.size = linalg.Dot(z.x, z.f), linalg.Norm(z.f)
	copy(z.scratch, z.f)
	linalg.Axpy(-z.lambda, z.x, z.scratch)
	z.residual = linalg.Norm(z.scratch)
}

func (z *zIterate) converged() bool {
	if z.settings.Residual > 0 {
		return z.residual*z.tensor.Scale() < z.settings.Residual
	}
	return z.residual <= acceptable*z.size
}

func (z *zIterate) outcome(status Status) Outcome {
	scale := z.tensor.Scale()
	o := Outcome{Status: status, X: z.x, Lambda: z.lambda * scale, Residual: z.residual * scale, Evaluations: z.used}
	if z.size != 0 {
		o.Error = z.residual / z.size
	}
	return o
}

// shiftedStep sets x to f + shift·x, where shift is nonnegative.
func (z *zIterate) shiftedStep(shift float64) bool {
	// Dividing by the larger part keeps a huge shift from overflowing.
	keep, add := 1.0, z.size/shift
	if shift < z.size {
		keep, add = shift/z.size, 1
	}
	for i, f := range z.f {
		z.x[i] = keep*z.x[i] + add*(f/z.size)
	}
	return true
}
