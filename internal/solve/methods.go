package solve

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"

	"eigentrace/internal/linalg"
	"eigentrace/internal/perron/iterate"
	"eigentrace/internal/result"
	"eigentrace/internal/tensor"
	"eigentrace/internal/tracer"
)

// iterate finds one Z-eigenpair or PageRank vector by a comparison method, in
// this process.
func (r *run) iterate(ctx context.Context) error {
	outcome := r.runMethod(ctx)
	r.out.Stats = result.Stats{Starts: 1, Evaluations: int64(outcome.Evaluations)}
	switch outcome.Status {
	case iterate.Converged:
	case iterate.Cancelled:
		r.out.Stopped = r.stopReason(ctx)
		return nil
	default:
		return r.errNotConverged(outcome)
	}
	pair, ok := r.classifyIterate(outcome.X)
	if !ok {
		return r.errNotConverged(outcome)
	}
	r.out.Pairs = []result.Pair{pair}
	return r.rescale(r.out.Pairs)
}

func (r *run) runMethod(ctx context.Context) iterate.Outcome {
	options := &r.job.Options
	settings := iterate.Settings{Start: options.Start}
	switch options.Method {
	case result.MethodFixedPoint:
		return iterate.FixedPoint(ctx, r.tensor, settings)
	case result.MethodNewton:
		return iterate.Newton(ctx, r.tensor, settings)
	}
	if settings.Start == nil {
		settings.Start = randomIterate(options.Seed, r.tensor.Dim())
	}
	if options.Shift != nil {
		return iterate.SSHOPM(ctx, r.tensor, *options.Shift, settings)
	}
	if !r.job.Definition.Symmetric() {
		r.notice("the tensor is not symmetric, so the adaptive shift does not promise convergence")
	}
	return iterate.AdaptiveSSHOPM(ctx, r.tensor, settings)
}

// randomIterate starts SS-HOPM, for which the uniform vector can be a saddle.
func randomIterate(seed uint64, n int) []float64 {
	rng := rand.New(rand.NewPCG(seed, 0))
	x := make([]float64, n)
	for i := range x {
		x[i] = 1 - rng.Float64()
	}
	return x
}

func (r *run) errNotConverged(outcome iterate.Outcome) error {
	cure := "Use --method continuation"
	switch r.job.Options.Method {
	case result.MethodSSHOPM:
		cure += ", or another --shift or --seed"
	default:
		cure += ", or a smaller --alpha"
	}
	misfit := "it left the range of floating-point numbers"
	if outcome.Error > 0 && outcome.Error <= 1 {
		misfit = fmt.Sprintf("its relative residual was %.1e, above %.0e", outcome.Error, tensor.ResidualTolerance)
	}
	return &ConvergenceError{fmt.Sprintf("method %s did not converge: after %s %s. %s",
		r.job.Options.Method, result.Plural(outcome.Evaluations, "evaluation"), misfit, cure)}
}

// classifyIterate has the tracer polish a converged iterate and find its sign. If
// that fails or leads to another pair, the iterate stands as it is, unsigned.
func (r *run) classifyIterate(x []float64) (pair result.Pair, ok bool) {
	// A residual within the bound can leave an iterate 1e-3 from a triple root.
	const samePair = 1e-2
	if end := tracer.New(r.tensor).Land(x); end.Status == tracer.Arrived && linalg.Distance(end.X, x) < samePair {
		x, pair.Sign = slices.Clone(end.X), reportSign(end.Class)
	}
	if pair.IsSingular() {
		r.notice("the pair is singular, so it has sign 0: it is multiple, or not isolated")
	}
	pair.X = x
	pair.Lambda, pair.Residual, ok = r.tensor.NewEvaluator().CheckZ(x)
	return pair, ok
}
