package iterate

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"eigentrace/internal/linalg"
	"eigentrace/internal/tensor"
)

// A Perron vector can span more than the range of float64: along a path that
// hangs from a clique it falls by a constant factor at each node. So each step adds
// inflowLevel to every entry of y = x^[m-1], which keeps y positive and the upper
// bound sound. Entries below faintLevel owe too much to that inflow, and are left
// out of the lower bound. All three levels are relative to the largest entry.
const (
	faintLevel  = 1e-180
	inflowLevel = 1e-200
	lowestLevel = 1e-250
)

// An hIterate is a positive x with largest entry 1, and its Collatz bounds.
type hIterate struct {
	budget
	tensor    *tensor.Tensor
	evaluator *tensor.Evaluator
	settings  Settings
	// degree is m-1, and y is x^[m-1].
	degree  int
	x, y, f []float64
	// lowestX is the least that x is held at, and resolvedX the least that is trusted.
	lowestX, resolvedX float64

	// See Outcome for the bounds.
	lambda, floor, lower, upper float64
	faint                       bool
	// least is the least gap so far, and idle counts the steps since it was seen.
	least float64
	idle  int
}

func newHIterate(t *tensor.Tensor, s Settings, stepCost int) *hIterate {
	n, degree := t.Dim(), t.Order()-1
	return &hIterate{
		budget: newBudget(t, s, stepCost), tensor: t, evaluator: t.NewEvaluator(), settings: s,
		degree: degree, x: s.first(n), y: make([]float64, n), f: make([]float64, n),
		lowestX: root(lowestLevel, degree), resolvedX: root(faintLevel*1e20, degree), least: math.Inf(1),
	}
}

// run is iterate, for a method that measures with evaluate.
func (h *hIterate) run(ctx context.Context, evaluate func(x, f []float64), step func() bool) Outcome {
	return h.iterate(ctx, func() { h.measure(evaluate) }, step)
}

// iterate measures the first x, and then calls step until the bounds meet. step
// moves x, measures it, and reports whether it could.
func (h *hIterate) iterate(ctx context.Context, measure func(), step func() bool) Outcome {
	measure()
	for !h.settled() {
		if status, over := h.over(ctx, h.gap()); over {
			return h.outcome(status)
		}
		if !step() {
			if ctx.Err() != nil {
				return h.outcome(Cancelled)
			}
			return h.outcome(Stalled)
		}
	}
	return h.outcome(Converged)
}

// measure rescales x, evaluates f there and forms the bounds.
func (h *hIterate) measure(evaluate func(x, f []float64)) {
	x, y, f := h.x, h.y[:len(h.x)], h.f[:len(h.x)]
	largest := floats.Max(x)
	for i := range x {
		x[i] = max(x[i]/largest, h.lowestX)
		y[i] = linalg.Power(x[i], h.degree)
	}
	evaluate(x, f)
	h.used++
	lower, upper, work, weight := math.Inf(1), 0.0, 0.0, 0.0
	h.faint, h.floor = false, math.Inf(1)
	for i, v := range x {
		ratio := f[i] / y[i]
		if ratio > upper {
			upper = ratio
		}
		if y[i] < faintLevel {
			h.faint, h.floor = true, min(h.floor, ratio)
		} else if ratio < lower {
			lower = ratio
		}
		work, weight = work+v*f[i], weight+v*y[i]
	}
	// The Rayleigh quotient is the best mean of the ratios for a symmetric tensor.
	h.lambda, h.lower, h.upper = min(max(work/weight, lower), upper), lower, upper
	h.floor = min(h.floor, lower)
	h.report()
}

func (h *hIterate) report() {
	if progress, scale := h.settings.Progress, h.tensor.Scale(); progress != nil {
		progress(h.floor*scale, h.upper*scale)
	}
}

// gap is the relative distance between the bounds, or NaN if f is not finite.
func (h *hIterate) gap() float64 {
	switch {
	case math.IsNaN(h.lambda):
		return math.NaN()
	case h.upper == 0:
		return 0
	}
	return (h.upper - h.lower) / h.upper
}

// residual returns ‖f - λy‖₂ relative to λ.
func (h *hIterate) residual() float64 {
	if h.lambda == 0 {
		return linalg.Norm(h.f)
	}
	sum := 0.0
	for i, f := range h.f {
		d := f/h.lambda - h.y[i]
		sum += d * d
	}
	return math.Sqrt(sum)
}

// unitResidual returns the residual of x at 2-norm 1, at the user's scale.
func (h *hIterate) unitResidual() float64 {
	return h.residual() * h.lambda * h.tensor.Scale() * linalg.Power(1/linalg.Norm(h.x), h.degree)
}

// settled reports whether to stop. It is called once a step. Where steps cost
// next to nothing, they go on to the level of rounding.
func (h *hIterate) settled() bool {
	if h.settings.Residual > 0 {
		return h.unitResidual() < h.settings.Residual
	}
	const cheapWork, patience = 20000, 2
	target := 1e-11
	if h.tensor.Work() <= cheapWork {
		target = 2e-15
	}
	gap := h.gap()
	if h.idle++; gap < h.least {
		h.least, h.idle = gap, 0
	}
	return gap <= target || gap <= acceptable && h.idle >= patience
}

func (h *hIterate) outcome(status Status) Outcome {
	if h.settings.Residual == 0 && h.gap() <= acceptable {
		status = Converged
	}
	scale := h.tensor.Scale()
	return Outcome{
		Status: status, X: h.x, Lambda: h.lambda * scale, Residual: h.unitResidual(), Error: h.gap(),
		Floor: h.floor * scale, Lower: h.lower * scale, Upper: h.upper * scale, Faint: h.faint, Evaluations: h.used,
		resolvedX: h.resolvedX,
	}
}

// root returns v^(1/degree).
func root(v float64, degree int) float64 {
	switch degree {
	case 1:
		return v
	case 2:
		return math.Sqrt(v)
	case 4:
		return math.Sqrt(math.Sqrt(v))
	}
	a := 1 / float64(degree)
	// Most steps change y by so little that three terms of the series are exact.
	if d := v - 1; math.Abs(d) < 1e-4 {
		return 1 + a*d*(1+(a-1)/2*d*(1+(a-2)/3*d))
	}
	return math.Exp(a * math.Log(v))
}

// Resolved lists the entries of an Outcome's X that stand well clear of the
// faint ones.
func (o Outcome) Resolved() []int32 {
	var nodes []int32
	for i, v := range o.X {
		if v >= o.resolvedX {
			nodes = append(nodes, int32(i))
		}
	}
	return nodes
}
