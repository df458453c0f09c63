package solve

import (
	"context"
	"errors"
	"math"

	"eigentrace/internal/perron"
	"eigentrace/internal/proof/certify"
	"eigentrace/internal/proof/interval"
	"eigentrace/internal/result"
)

// collatzMargin widens rigorous bounds a little, so that verify can confirm them
// from vectors that differ in their last digits.
const collatzMargin = 1e-12

// certifyH replaces the bounds of the pair, and those of found's blocks, by
// rigorous ones.
func (r *run) certifyH(ctx context.Context, found *perron.Solution) {
	r.out.Proof = &result.Proof{About: certify.Subject(r.job.Definition)}
	defer r.tallyCertificates()
	pair := &r.out.Pairs[0]
	if found.Unconverged {
		markUncertified(pair, errors.New("no proof was tried, as the run was stopped"))
		return
	}
	whole, parts, err := certify.Collatz(ctx, r.job.Definition, certify.Witnesses(found.Blocks))
	if err != nil {
		if r.out.Stopped = r.stopReason(ctx); r.out.Stopped != result.Done {
			err = errors.New("the run was stopped during the proof")
		}
		markUncertified(pair, err)
		return
	}
	bounds := statedBounds(whole, pair.Lambda)
	if !(bounds[1] <= math.MaxFloat64) {
		markUncertified(pair, errors.New("the upper bound is too large for floating point"))
		return
	}
	pair.Certified, pair.LambdaBounds = new(true), &bounds
	for k, part := range parts {
		block := &found.Blocks[k]
		bounds := statedBounds(part, block.Lambda)
		block.Lower, block.Upper = bounds[0], bounds[1]
	}
}

func statedBounds(b interval.Interval, lambda float64) [2]float64 {
	return [2]float64{min(b.Lo*(1-collatzMargin), lambda), max(b.Hi*(1+collatzMargin), lambda)}
}
