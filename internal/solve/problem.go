package solve

import (
	"fmt"

	"gonum.org/v1/gonum/floats"

	"eigentrace/internal/result"
	"eigentrace/internal/tensor"
)

// PageRank is solved as the Z problem of its map. This file turns the pairs of
// that problem into those that the user asked for.

// checkPair sets λ and the residual of p, whose vector is scaled as the problem
// reports it, and tells whether it is a solution.
func (r *run) checkPair(p *result.Pair, evaluator *tensor.Evaluator) (ok bool) {
	if r.job.Problem.Stochastic() {
		p.Lambda = 1
		p.Residual, ok = evaluator.CheckStochastic(p.X)
	} else {
		p.Lambda, p.Residual, ok = evaluator.CheckZ(p.X)
	}
	return ok
}

// rescale takes checked pairs of 2-norm 1 to the problem's own scale.
func (r *run) rescale(pairs []result.Pair) error {
	if !r.job.Problem.Stochastic() {
		return nil
	}
	evaluator := r.tensor.NewEvaluator()
	for i := range pairs {
		p := &pairs[i]
		p.X = floats.ScaleTo(make([]float64, len(p.X)), 1/floats.Sum(p.X), p.X)
		if !r.checkPair(p, evaluator) {
			return fmt.Errorf("a PageRank vector has the residual %.1e, which is too large to report", p.Residual)
		}
	}
	return nil
}
