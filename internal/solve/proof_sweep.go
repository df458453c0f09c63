package solve

import (
	"context"
	"math"

	"eigentrace/internal/proof/certify"
	"eigentrace/internal/proof/enclosure"
	"eigentrace/internal/proof/prove"
	"eigentrace/internal/result"
)

const (
	// sweepWork is the operations that the default search spends on its sweep: about
	// half a second, but counted, so that the result does not depend on the machine.
	sweepWork = 6e8
	// factorWork is the cost of writing out the map, for each factor of a term.
	factorWork = 300
)

// sweep is a proof with a fixed amount of work, on this thread, that leaves no
// certificates of its own in the result. known is nil unless the pairs have been
// certified. If ctx ends, the search's result still stands. After a search that was
// stopped, it only bounds the largest eigenvalue.
func (r *run) sweep(ctx context.Context, known *certify.Set) error {
	d := r.job.Definition
	work := sweepWork - factorWork*enclosure.Size(d)
	onlyBound := !r.job.Auto || r.out.Stopped != result.Done || r.out.Stored != nil || d.Dim() > prove.MaxDim
	if !(work > sweepWork/2) || onlyBound && !r.job.Problem.HasSpectrum() {
		return nil
	}
	m, err := enclosure.New(d)
	if err != nil {
		return err
	}
	if onlyBound {
		r.reportSweep(prove.Unexamined(m, "everything"))
		return nil
	}
	sortByLambda(r.out.Pairs)
	count, floor := affordablePairs(r.out.Pairs, prove.AffordablePairs(m, work))
	if floor > 0 && !r.job.Problem.HasSpectrum() {
		return nil
	}
	if known == nil {
		known, _ = r.certifyPairs(ctx, m, r.out.Pairs[:count])
	}
	config := r.proofConfig(m, known)
	// A lone pair of an irreducible tensor is most often the only one.
	config.LargestFirst = r.job.Problem.HasSpectrum() && (len(r.out.Pairs) > 1 || r.out.ExpectedDegree == nil)
	config.MinLambda, config.MaxWork = max(config.MinLambda, floor), work
	outcome, unique := prove.ByContraction(ctx, &config)
	if !unique {
		plan := prove.NewPlan(config)
		if err := plan.Run(ctx); err != nil {
			return err
		}
		outcome = plan.Outcome()
	}
	if floor > 0 {
		outcome.LeaveBelow(floor)
	}
	if outcome.OverMaxPairs {
		r.out.Stopped = result.MaxPairs
	}
	r.concludeSweep(&outcome, &config)
	return nil
}

func (r *run) concludeSweep(outcome *prove.Outcome, config *prove.Config) {
	added := r.conclude(outcome, config)
	if added > 0 {
		r.notice("a rigorous sweep added %s that the search had missed", result.Plural(added, "pair"))
	}
	// A set that was not whole may have more gaps.
	if outcome.Undecided != "" && (added > 0 || r.out.Stopped != result.Done) {
		r.out.Complete = result.Unknown
	}
	if r.job.Options.Certify {
		return
	}
	for i := range r.out.Pairs {
		p := &r.out.Pairs[i]
		p.Certified, p.LambdaBounds, p.Radius, p.Uncertified = nil, nil, 0, ""
	}
}

// affordablePairs returns how many of the sorted pairs the sweep takes on. If that
// is not all, it also returns a floor on λ that parts them clearly from the rest.
func affordablePairs(pairs []result.Pair, most int) (count int, floor float64) {
	if len(pairs) <= most {
		return len(pairs), 0
	}
	// The set cannot be finished, so little is spent on more than its largest pairs.
	const fraction, gap = 16, 1 + 1e-4
	count = min(max(most/fraction, 1), most)
	for count > 0 && pairs[count-1].Lambda < gap*gap*pairs[count].Lambda {
		count--
	}
	return count, max(gap*pairs[count].Lambda, math.SmallestNonzeroFloat64)
}
