package solve

import (
	"fmt"
	"slices"

	"eigentrace/internal/linalg"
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
		pairs[i].X = slices.Clone(pairs[i].X)
		if err := r.makeStochastic(&pairs[i], evaluator); err != nil {
			return err
		}
	}
	return nil
}

// makeStochastic scales p's vector to sum 1, in place, and checks it.
func (r *run) makeStochastic(p *result.Pair, evaluator *tensor.Evaluator) error {
	if scaleToSumOne(p.X); !r.checkPair(p, evaluator) {
		return fmt.Errorf("a PageRank vector has the residual %.1e, which is too large to report", p.Residual)
	}
	return nil
}

// scaleToSumOne gives the same bits each time that a stored vector is read.
func scaleToSumOne(x []float64) { linalg.Scale(1/linalg.Sum(x), x) }
