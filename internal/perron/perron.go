// Package perron finds the spectral radius of a nonnegative tensor, its largest
// H-eigenvalue, with a nonnegative eigenvector and Collatz bounds. It splits the
// tensor into weakly irreducible blocks and solves each. It does no I/O.
package perron

import (
	"cmp"
	"context"
	"math"

	"eigentrace/internal/linalg/extended"
	"eigentrace/internal/perron/method"
	"eigentrace/internal/tensor"
	"eigentrace/internal/tracer"
)

// Tolerance bounds a Solution's residual relative to ‖f(x)‖₂, and the distance
// between its bounds relative to λ.
const Tolerance = 1e-10

// Options steers Solve. The zero value is the default.
type Options struct {
	// Method solves each block: method.Auto, Continuation, NQZ or NNI.
	Method string
	// Start is the paper's x₁ for a curve, and the first iterate otherwise. It is
	// positive, or nil for the uniform vector.
	Start []float64
	// Record keeps the leading block's curve. With it, Auto means Continuation.
	Record bool
	// Progress, if set, is told the best bounds so far on the block being solved.
	Progress func(lower, upper float64)
}

// A Solution is the largest H-eigenpair, at the user's scale.
type Solution struct {
	Lambda, Lower, Upper, Residual float64
	// Unconverged is set if the context ended first. Lower and Upper still hold the
	// spectral radius, but Lambda is an estimate and X the leading block's last iterate.
	Unconverged bool
	// X has 2-norm 1.
	X []float64
	// Blocks partitions the indices. Blocks[Lead] has the eigenvalue Lambda.
	Blocks []Block
	Lead   int
	// Curve is the leading block's, if one was recorded, in the block's own indices.
	Curve *Curve
	Effort
}

// A Curve is the record of a curve, and how it ended.
type Curve struct {
	Path   *tracer.Path
	Status tracer.Status
}

// A Block is a weakly irreducible principal subtensor, or a single index, with
// its largest H-eigenpair. The spectral radius of a tensor is its blocks' largest.
type Block struct {
	// Nodes ascend. The other fields are in terms of these indices alone, and are
	// read-only, as equal blocks share them.
	Nodes                []int32
	Definition           *tensor.Definition
	Lambda, Lower, Upper float64
	// X has 2-norm 1, and gives Lower over its support. It is zero only where
	// x^[m-1] is too small for floating point.
	X []float64
	// Above is positive, has largest entry 1, and gives Upper.
	Above []float64
}

// Effort counts the work.
type Effort struct {
	Evaluations, Curves, Steps int64
	// Failures counts, by reason, the curves whose block had to be solved another way.
	Failures map[tracer.Status]int64
}

// Solve returns a Solution that meets Tolerance or, if ctx ends, one that is
// Unconverged. With an error the Solution holds only the Effort. The error is
// ctx's if that ended before there were any bounds.
func Solve(ctx context.Context, t *tensor.Tensor, o Options) (*Solution, error) {
	s := &solver{method: o.Method, record: o.Record, progress: o.Progress}
	if s.method == "" {
		s.method = method.Auto
	}
	if s.method == method.Auto && o.Record {
		s.method = method.Continuation
	}
	if err := s.admit(t); err != nil {
		return &Solution{}, err
	}
	solution, err := s.solve(ctx, t, o.Start)
	if err == nil {
		err = solution.check(t)
	}
	if err != nil {
		solution = &Solution{}
	}
	solution.Effort = s.effort
	return solution, err
}

type solver struct {
	method   string
	record   bool
	progress func(lower, upper float64)
	effort   Effort
	copies   copies
	// interrupted is set once a block has been left short of convergence.
	interrupted bool
}

// admit refuses what cannot succeed at t's order.
func (s *solver) admit(t *tensor.Tensor) error {
	// The perturbation alone has the eigenvalue ε·n^(m-1).
	if math.IsInf(extended.Of(float64(t.Dim())).Pow(t.Order()-1).Times(t.Definition().Perturb).Float64(), 0) {
		return ErrPerturbation
	}
	if t.Order() > tensor.MaxOrder && (s.method == method.Continuation || s.method == method.NNI) {
		return ErrOrder
	}
	return nil
}

func (s *solver) solve(ctx context.Context, t *tensor.Tensor, start []float64) (*Solution, error) {
	blocks, err := split(ctx, t.Definition())
	if err != nil {
		return nil, err
	}
	out := &Solution{Blocks: blocks}
	for k := range blocks {
		curve, err := s.solveOrRecall(ctx, t, &blocks[k], gather(start, blocks[k].Nodes))
		if err != nil {
			return nil, err
		}
		out.Upper = max(out.Upper, blocks[k].Upper)
		if k == 0 || blocks[k].overtakes(&blocks[out.Lead], s.interrupted) {
			out.Lead, out.Curve = k, curve
		}
	}
	lead := &blocks[out.Lead]
	out.Lambda, out.Lower = lead.Lambda, lead.Lower
	if !(out.Upper <= math.MaxFloat64) {
		return nil, cmp.Or(ctx.Err(), ErrRange)
	}
	out.X = scatter(lead.X, lead.Nodes, t.Dim())
	if len(blocks) > 1 && t.Definition().Entries != nil && out.Lambda > 0 && !s.interrupted {
		if err := extend(ctx, t, out.Lambda, out.X); err != nil && ctx.Err() == nil {
			return nil, err
		} else if err != nil {
			s.interrupted = true
		}
	}
	out.Unconverged = s.interrupted
	return out, nil
}

// overtakes reports whether b should lead instead of an earlier block. The
// components of a hypergraph are independent. Other blocks feed later ones, and
// an eigenvector cannot feed a block of the same radius, so a tie goes to the later.
// Bounds that have not met tell no ties.
func (b *Block) overtakes(earlier *Block, interrupted bool) bool {
	if b.Definition.Hypergraph != nil || interrupted {
		return b.Lambda > earlier.Lambda
	}
	return b.Upper >= earlier.Lower
}

// Ties counts the blocks whose radius cannot be told from the largest.
func (s *Solution) Ties() (count int) {
	for k := range s.Blocks {
		if s.Blocks[k].Upper >= s.Lower {
			count++
		}
	}
	return count
}

// check sets the residual from the whole tensor, trusting none of the steps before.
func (s *Solution) check(t *tensor.Tensor) error {
	var relative float64
	s.Residual, relative = t.NewEvaluator().ResidualH(s.X, s.Lambda)
	switch {
	case !(max(relative, s.Residual) <= math.MaxFloat64):
		return ErrRange
	case s.Unconverged:
		return nil
	case relative > Tolerance:
		return &ConvergenceError{Method: method.Auto, Misfit: relative}
	}
	if gap := s.Upper - s.Lower; !(gap <= Tolerance*s.Lambda) {
		return &ConvergenceError{Method: method.Auto, Misfit: gap / s.Upper}
	}
	return nil
}

// gather returns x at the nodes, or nil if x is nil.
func gather(x []float64, nodes []int32) []float64 {
	if x == nil {
		return nil
	}
	part := make([]float64, len(nodes))
	for k, i := range nodes {
		part[k] = x[i]
	}
	return part
}

// scatter returns the vector of length n that is part at the nodes and zero elsewhere.
func scatter(part []float64, nodes []int32, n int) []float64 {
	x := make([]float64, n)
	for k, i := range nodes {
		x[i] = part[k]
	}
	return x
}

// Embed returns a vector of the block as one of the whole tensor, of dimension n.
func (b *Block) Embed(part []float64, n int) []float64 { return scatter(part, b.Nodes, n) }
