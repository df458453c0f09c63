package solve

import (
	"fmt"

	"gonum.org/v1/gonum/floats"

	"eigentrace/internal/result"
	"eigentrace/internal/tensor"
)

// makeStochastic turns Z-eigenpairs of the PageRank map into PageRank vectors,
// which sum to 1 and have λ = 1, and checks their residuals in that form.
func (r *run) makeStochastic(pairs []result.Pair) error {
	evaluator, f := r.tensor.NewEvaluator(), make([]float64, r.tensor.Dim())
	for i := range pairs {
		p := &pairs[i]
		p.X = floats.ScaleTo(make([]float64, len(f)), 1/floats.Sum(p.X), p.X)
		evaluator.Apply(p.X, f)
		p.Lambda, p.Residual = 1, floats.Distance(f, p.X, 2)
		if !(p.Residual <= tensor.ResidualTolerance*floats.Norm(f, 2)) {
			return fmt.Errorf("a PageRank vector has the residual %.1e, which is too large to report", p.Residual)
		}
	}
	return nil
}
