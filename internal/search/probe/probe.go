// Package probe looks for eigenvectors by local iterations. They promise nothing,
// but reach pairs that no curve from an ordinary start leads to.
package probe

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"eigentrace/internal/linalg"
	"eigentrace/internal/tensor"
)

// ClimbSteps is the most evaluations that each leg of a climb takes.
const ClimbSteps = 200

const (
	// A climb ends once a step is this short. Newton's method does the rest.
	climbTolerance = 1e-6
	// inwardStep is how far a climb steps off a face.
	inwardStep  = 0.2
	newtonSteps = 30
	// longestLogStep bounds the change of an entry's logarithm in a Newton step.
	longestLogStep = 6
	// Newton's method ends with a step of newtonTolerance in the logarithms.
	newtonTolerance = 1e-7
	// An entry below leastEntry is on its way to the boundary.
	leastEntry = 1e-100
)

// A Prober iterates on one tensor. It belongs to one goroutine.
type Prober struct {
	evaluator *tensor.Evaluator
	order     int
	f         []float64
	jacobian  []float64
	lu        linalg.LU
}

// New returns a prober for t.
func New(t *tensor.Tensor) *Prober {
	return &Prober{evaluator: t.NewEvaluator(), order: t.Order(), f: make([]float64, t.Dim())}
}

// Climb moves x by the power method, shifted by the current xᵀf(x). For a symmetric
// tensor that leads up to a local maximum of A·x^m. It leaves x at 2-norm 1.
//
// A climb from the boundary may keep to a face. It then goes on from just inside the
// orthant, and ends at the higher of the two points.
func (p *Prober) Climb(ctx context.Context, x []float64) (evaluations int) {
	evaluations, height := p.ascend(ctx, x)
	if slices.Min(x) > 0 {
		return evaluations
	}
	inside := slices.Clone(x)
	for i := range inside {
		inside[i] += inwardStep / math.Sqrt(float64(len(x)))
	}
	more, insideHeight := p.ascend(ctx, inside)
	if insideHeight > height+climbTolerance {
		copy(x, inside)
	}
	return evaluations + more
}

// ascend returns the logarithm of xᵀf(x) before its last step.
func (p *Prober) ascend(ctx context.Context, x []float64) (evaluations int, height float64) {
	linalg.Normalize(x)
	for change := 1.0; change > climbTolerance && evaluations < ClimbSteps && ctx.Err() == nil; evaluations++ {
		// At high order f underflows unless the largest entry is near 1.
		top := slices.Max(x)
		linalg.Scale(1/top, x)
		p.evaluator.Apply(x, p.f)
		linalg.Scale(top, x)
		height = math.Log(linalg.Dot(x, p.f)) + float64(p.order-1)*math.Log(top)
		if size := linalg.Normalize(p.f); !(size > 0 && size <= math.MaxFloat64) {
			return evaluations + 1, math.Inf(-1)
		}
		change = linalg.Distance(x, p.f)
		linalg.Scale(linalg.Dot(x, p.f), x)
		linalg.Axpy(1, p.f, x)
		linalg.Normalize(x)
	}
	return evaluations, height
}

// Newton solves log f(x) = log x + log λ from a positive x. Wherever one term leads
// each row these equations are nearly linear, so it finds positive pairs from far
// away, whatever the sizes of their entries and whether or not they attract.
func (p *Prober) Newton(ctx context.Context, x []float64) (evaluations int, converged bool) {
	n := len(x)
	if p.jacobian == nil {
		p.jacobian = make([]float64, n*n)
	}
	for evaluations < newtonSteps && ctx.Err() == nil {
		top := slices.Index(x, slices.Max(x))
		linalg.Scale(1/x[top], x)
		evaluations++
		if slices.Min(x) < leastEntry || !p.solveLogStep(x, top) {
			break
		}
		length := linalg.MaxAbs(p.f)
		for i, step := range p.f {
			x[i] *= math.Exp(step * min(1, longestLogStep/length))
		}
		if length < newtonTolerance {
			return evaluations, true
		}
	}
	return evaluations, false
}

// solveLogStep sets f to the Newton step in log x. Entry top is held, and log λ
// takes its place among the unknowns.
func (p *Prober) solveLogStep(x []float64, top int) bool {
	n := len(x)
	p.evaluator.Jacobian(x, p.f, p.jacobian, n)
	for i, f := range p.f {
		if !(f > 0) {
			return false
		}
		row := p.jacobian[i*n:][:n]
		for j := range row {
			row[j] *= x[j] / f
		}
		row[i]--
		row[top] = -1
		p.f[i] = math.Log(x[i] / f)
	}
	if p.lu.Factor(p.jacobian, n) == 0 {
		return false
	}
	p.lu.Solve(p.f)
	p.f[top] = 0
	return linalg.AbsDot(p.f, p.f) <= math.MaxFloat64
}

// NewtonStarts is how many starts Newton's method deserves in a given dimension.
func NewtonStarts(dim int) int { return 4*dim + 4 }

// NewtonStart sets x to a numbered start: the centre, then one very near each axis,
// and then random ones whose entries span from one to nine powers of ten.
func NewtonStart(x []float64, number int, random *rand.Rand) {
	const nearAxis = 1e-8
	switch {
	case number == 0:
		linalg.Fill(x, 1)
	case number <= len(x):
		linalg.Fill(x, nearAxis)
		x[number-1] = 1
	default:
		decades := [...]float64{1, 3, 9}[number%3]
		for i := range x {
			x[i] = math.Pow(10, -decades*random.Float64())
		}
	}
}
