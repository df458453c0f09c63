package solve

import (
	"slices"

	"eigentrace/internal/result"
)

// keepWanted sorts the pairs by λ, and drops those that --top and --min-lambda do
// not ask for. What is left has no promised degree.
func (r *run) keepWanted() {
	options, out := &r.job.Options, r.out
	if !options.Selective() {
		return
	}
	out.ExpectedDegree = nil
	out.Pairs = slices.DeleteFunc(out.Pairs, func(p result.Pair) bool { return p.Lambda < r.leastLambda() })
	sortByLambda(out.Pairs)
	if options.Top > 0 {
		out.Pairs = out.Pairs[:min(options.Top, len(out.Pairs))]
	}
}

// leastLambda is --min-lambda, less the rounding of a λ that equals it.
func (r *run) leastLambda() float64 { return r.job.Options.MinLambda * (1 - 1e-12) }
