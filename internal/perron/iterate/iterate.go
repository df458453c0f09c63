// Package iterate holds the iterations that the paper compares with
// continuation: SS-HOPM for Z-pairs, NQZ and NNI for the largest H-pair, and the
// fixed-point and Newton iterations for PageRank. It also has the quicker ways to
// the H-pair that the default method tries. It does no I/O.
package iterate

import (
	"context"
	"math"

	"eigentrace/internal/tensor"
)

// acceptable is the relative residual, and the relative gap between Collatz
// bounds, at which an iteration may stop: half of what a result promises.
const acceptable = 5e-11

// Settings steers an iteration. The zero value is the default.
type Settings struct {
	// Start is the first iterate: nonnegative, of any norm. Nil means uniform.
	Start []float64
	// MaxEvaluations replaces the limit that is chosen by the tensor's size.
	MaxEvaluations int
	// Residual, if positive, replaces the relative test for convergence by the
	// paper's: a bound on the absolute residual.
	Residual float64
	// Progress, if set, is told the Collatz bounds of each H iterate, at the user's scale.
	Progress func(lower, upper float64)
}

// A Status says why an iteration ended.
type Status int

// The ways in which an iteration ends.
const (
	Converged Status = iota
	// Exhausted means that the limit on evaluations was reached.
	Exhausted
	// Stalled means that further steps were of no use.
	Stalled
	Cancelled
)

// An Outcome is the last iterate, converged or not.
type Outcome struct {
	Status Status
	// X has 2-norm 1 for Z and PageRank, and largest entry 1 for H.
	X []float64
	// Lambda and Residual are for X at 2-norm 1, and the tensor at the user's scale.
	Lambda, Residual float64
	// Error is what had to become small: the residual relative to ‖f‖, or for
	// H the relative gap between the bounds.
	Error float64
	// Lower and Upper are the Collatz bounds, for H. Lower leaves out the entries
	// of X that are too faint to resolve, so it is no bound if Faint is set. Floor
	// counts them too, and always is one.
	Floor, Lower, Upper float64
	Faint               bool
	Evaluations         int
	resolvedX           float64
}

// first returns a copy of the start vector.
func (s Settings) first(n int) []float64 {
	x := make([]float64, n)
	for i := range x {
		x[i] = 1
	}
	copy(x, s.Start)
	return x
}

// A budget counts evaluations, and says when to give up.
type budget struct {
	used, limit int
}

// newBudget allows a few seconds of steps that each cost stepCost evaluations,
// and never less than the paper's 2,000.
func newBudget(t *tensor.Tensor, s Settings, stepCost int) budget {
	if s.MaxEvaluations > 0 {
		return budget{limit: s.MaxEvaluations}
	}
	flops := float64(stepCost) * (float64(t.Work()) + 20*float64(t.Dim()))
	return budget{limit: int(min(max(4e9/flops, 2000), 1e6))}
}

// over reports whether the iteration must end short of convergence, and why.
func (b *budget) over(ctx context.Context, misfit float64) (Status, bool) {
	switch {
	case ctx.Err() != nil:
		return Cancelled, true
	case math.IsNaN(misfit):
		return Stalled, true
	}
	return Exhausted, b.used >= b.limit
}
