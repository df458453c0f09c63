package perron

import (
	"context"
	"math"
	"slices"

	"eigentrace/internal/linalg"
	"eigentrace/internal/perron/iterate"
	"eigentrace/internal/perron/method"
	"eigentrace/internal/tensor"
	"eigentrace/internal/tracer"
)

// solveBlock fills in b, a block of whole, and returns its curve if one was recorded.
func (s *solver) solveBlock(ctx context.Context, whole *tensor.Tensor, b *Block, start []float64) (*Curve, error) {
	t := whole
	if b.Definition != whole.Definition() {
		var err error
		if t, err = tensor.Compile(b.Definition); err != nil {
			return nil, err
		}
		t.SetThreads(whole.Threads())
	}
	outcome, curve := s.converge(ctx, t, start)
	switch {
	case outcome.Status == iterate.Cancelled:
		s.interrupted, outcome.Lower, outcome.Faint = true, outcome.Floor, false
	case math.IsNaN(outcome.Error):
		return nil, ErrRange
	case outcome.Status != iterate.Converged:
		return nil, &ConvergenceError{Method: s.method, Misfit: outcome.Error}
	}
	// Bounds that have met may both be a few roundings off. Only a certificate is rigorous.
	rounding := float64(2*t.Order()) * 0x1p-52
	b.Lambda, b.Lower, b.Upper = outcome.Lambda, outcome.Lower*(1-rounding), outcome.Upper*(1+rounding)
	b.Above, b.X = outcome.X, slices.Clone(outcome.X)
	linalg.Normalize(b.X)
	if outcome.Faint {
		return curve, s.dropFaint(ctx, t, b, outcome.Resolved())
	}
	return curve, nil
}

// highOrder is the order above which a hypergraph goes to LogNewton. Up to it, a
// power step is much cheaper than a Newton step, and what is too faint for the
// power method is below 1e-10 of the largest entry of x.
const highOrder = 16

// converge runs the method. Auto tries the cheap products of the power method,
// then the few solves of inverse iteration, and then the curve. A curve fails
// where its entries underflow; the iterations can bear that, and then go on.
func (s *solver) converge(ctx context.Context, t *tensor.Tensor, start []float64) (iterate.Outcome, *Curve) {
	var outcome iterate.Outcome
	from, progress := start, s.narrowing()
	ended := func(iteration func(context.Context, *tensor.Tensor, iterate.Settings) iterate.Outcome) bool {
		outcome = iteration(ctx, t, iterate.Settings{Start: from, Progress: progress})
		s.effort.Evaluations += int64(outcome.Evaluations)
		from = outcome.X
		return outcome.Status == iterate.Converged || outcome.Status == iterate.Cancelled || math.IsNaN(outcome.Error)
	}
	wide := t.Definition().Hypergraph != nil && t.Order() > highOrder
	switch {
	case s.method == method.NQZ || t.Dim() == 1:
		ended(iterate.NQZ)
		return outcome, nil
	case s.method == method.NNI:
		ended(iterate.NNI)
		return outcome, nil
	case s.method != method.Auto:
	case wide && (ended(iterate.LogNewton) || t.Order() > tensor.MaxOrder), ended(iterate.QuickPower), ended(quickInversePower):
		return outcome, nil
	}
	traced, curve := s.follow(ctx, t, tracer.HCurve{Start: start, Record: s.record, Progress: progress})
	switch {
	case traced.Status == iterate.Converged:
		return traced, curve
	case traced.Status == iterate.Cancelled:
		if traced.X != nil && (from == nil || traced.Error < outcome.Error) {
			from = traced.X
		}
		ended(iterate.NQZ) // only measures, as ctx has ended
	case !ended(iterate.InversePower):
		ended(iterate.ShiftedPower)
	}
	return outcome, curve
}

// narrowing returns a function that passes on the best of the bounds it is told.
func (s *solver) narrowing() func(lower, upper float64) {
	if s.progress == nil {
		return nil
	}
	low, high := 0.0, math.MaxFloat64
	return func(lower, upper float64) {
		if lower <= upper {
			low, high = max(low, lower), min(high, upper)
			s.progress(min(low, high), high)
		}
	}
}

// quickInversePower allows inverse iteration about as many solves as a curve takes.
func quickInversePower(ctx context.Context, t *tensor.Tensor, s iterate.Settings) iterate.Outcome {
	s.MaxEvaluations = 50
	return iterate.InversePower(ctx, t, s)
}

// follow traces the paper's curve, and reports it as an iteration would.
func (s *solver) follow(ctx context.Context, t *tensor.Tensor, c tracer.HCurve) (iterate.Outcome, *Curve) {
	end := c.Follow(ctx, t)
	s.effort.Curves++
	s.effort.Steps += int64(end.Steps)
	s.effort.Evaluations += int64(end.Evaluations)
	var curve *Curve
	if s.record {
		curve = &Curve{Path: end.Path, Status: end.Status}
	}
	switch end.Status {
	case tracer.Arrived:
		linalg.Scale(1/slices.Max(end.X), end.X)
		return iterate.Outcome{Status: iterate.Converged, X: end.X, Lambda: end.Lambda, Lower: end.Lower, Upper: end.Upper}, curve
	case tracer.Cancelled:
		return iterate.Outcome{Status: iterate.Cancelled, X: end.X, Error: 1 - end.Lower/end.Upper}, nil
	default:
		if s.effort.Failures == nil {
			s.effort.Failures = map[tracer.Status]int64{}
		}
		s.effort.Failures[end.Status]++
		return iterate.Outcome{Status: iterate.Stalled}, curve
	}
}

// dropFaint replaces b's vector by that of the subtensor on the resolved nodes,
// whose radius is a true lower bound.
func (s *solver) dropFaint(ctx context.Context, whole *tensor.Tensor, b *Block, resolved []int32) error {
	t, err := tensor.Compile(b.Definition.Restrict(resolved))
	if err != nil {
		return err
	}
	t.SetThreads(whole.Threads())
	inner := &solver{method: method.Auto, effort: s.effort}
	kept := gather(b.Above, resolved)
	core, err := inner.solve(ctx, t, kept)
	s.effort, s.interrupted = inner.effort, s.interrupted || inner.interrupted
	if err != nil {
		return err
	}
	b.Lambda, b.Lower, b.Upper = core.Lambda, core.Lower, max(b.Upper, core.Upper)
	if b.Definition.Hypergraph != nil {
		core.shareAmongTies(kept)
	}
	b.X = scatter(core.X, resolved, len(b.Nodes))
	if gap := b.Upper - b.Lower; gap > Tolerance*b.Lambda && !inner.interrupted {
		return &ConvergenceError{Method: s.method, Misfit: gap / b.Upper}
	}
	return nil
}

// shareAmongTies gives each leading component the weight that it has in x. Two
// equal cliques come apart when the faint path between them is dropped, and
// neither should be preferred.
func (s *Solution) shareAmongTies(x []float64) {
	for _, b := range s.Blocks {
		if b.Upper >= s.Lower {
			weight := linalg.Norm(gather(x, b.Nodes))
			for k, i := range b.Nodes {
				s.X[i] = weight * b.X[k]
			}
		}
	}
	linalg.Normalize(s.X)
}
