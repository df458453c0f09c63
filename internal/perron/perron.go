// Package perron finds the spectral radius of a nonnegative tensor, its largest
// H-eigenvalue, with a nonnegative eigenvector and Collatz bounds. It splits the
// tensor into weakly irreducible blocks and solves each. It does no I/O.
package perron

import (
	"context"
	"math"
	"slices"

	"eigentrace/internal/linalg"
	"eigentrace/internal/perron/method"
	"eigentrace/internal/tensor"
	"eigentrace/internal/tracer"
)

// Tolerance bounds a Solution's residual relative to ‖f(x)‖₂, and the distance
// between its bounds relative to λ.
const Tolerance = 1e-10

// Former names of two methods.
const (
	Auto         = method.Auto
	Continuation = method.Continuation
)

// Options steers Solve. The zero value is the default.
type Options struct {
	// Method solves each block: method.Auto, Continuation, NQZ or NNI.
	Method string
	// Start is the paper's x₁ for a curve, and the first iterate otherwise. It is
	// positive, or nil for the uniform vector.
	Start []float64
	// Record keeps the leading block's curve. With it, Auto means Continuation.
	Record bool
}

// A Solution is the largest H-eigenpair, at the user's scale.
type Solution struct {
	Lambda, Lower, Upper, Residual float64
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

// Solve returns a Solution that meets Tolerance. With an error, which is ctx's
// if that has ended, the Solution holds only the Effort.
func Solve(ctx context.Context, t *tensor.Tensor, o Options) (*Solution, error) {
	s := &solver{method: o.Method, record: o.Record}
	if s.method == "" {
		s.method = method.Auto
	}
	if s.method == method.Auto && o.Record {
		s.method = method.Continuation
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
	method string
	record bool
	effort Effort
	twins  twins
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
		if k == 0 || blocks[k].overtakes(&blocks[out.Lead]) {
			out.Lead, out.Curve = k, curve
		}
	}
	lead := &blocks[out.Lead]
	out.Lambda, out.Lower = lead.Lambda, lead.Lower
	if math.IsInf(out.Upper, 0) {
		return nil, ErrRange
	}
	out.X = scatter(lead.X, lead.Nodes, t.Dim())
	if len(blocks) > 1 && t.Definition().Entries != nil && out.Lambda > 0 {
		err = extend(ctx, t, out.Lambda, out.X)
	}
	return out, err
}

// overtakes reports whether b should lead instead of an earlier block. The
// components of a hypergraph are independent. Other blocks feed later ones, and
// an eigenvector cannot feed a block of the same radius, so a tie goes to the later.
func (b *Block) overtakes(earlier *Block) bool {
	if b.Definition.Hypergraph != nil {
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
	// At 2-norm 1 a high power of x may underflow, so x is scaled up, exactly.
	degree := t.Order() - 1
	x, f := slices.Clone(s.X), make([]float64, len(s.X))
	_, exponent := math.Frexp(slices.Max(x))
	linalg.Scale(math.Ldexp(1, -exponent), x)
	t.NewEvaluator().Apply(x, f)
	size := linalg.Norm(f)
	for i, v := range x {
		f[i] -= s.Lambda / t.Scale() * linalg.Power(v, degree)
	}
	residual := linalg.Norm(f)
	s.Residual = math.Ldexp(residual, exponent*degree) * t.Scale()
	if math.IsInf(size, 0) || size == 0 && s.Lambda > 0 {
		return ErrRange
	}
	if !(residual <= Tolerance*size) {
		return &ConvergenceError{Method: method.Auto, Misfit: residual / size}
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
