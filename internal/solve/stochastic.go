package solve

import (
	"fmt"

	"gonum.org/v1/gonum/floats"

	"eigentrace/internal/result"
)

// makeStochastic turns Z-eigenpairs of the PageRank map into PageRank vectors,
// which sum to 1 and have λ = 1, and checks their residuals in that form.
func (r *run) makeStochastic(pairs []result.Pair) error {
	evaluator := r.tensor.NewEvaluator()
	for i := range pairs {
		p := &pairs[i]
		p.X = floats.ScaleTo(make([]float64, len(p.X)), 1/floats.Sum(p.X), p.X)
		residual, ok := evaluator.CheckStochastic(p.X)
		p.Lambda, p.Residual = 1, residual
		if !ok {
			return fmt.Errorf("a PageRank vector has the residual %.1e, which is too large to report", p.Residual)
		}
	}
	return nil
}
