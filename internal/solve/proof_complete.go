package solve

import (
	"context"
	"fmt"
	"math"
	"slices"

	"eigentrace/internal/proof/certify"
	"eigentrace/internal/proof/enclosure"
	"eigentrace/internal/proof/interval"
	"eigentrace/internal/proof/prove"
	"eigentrace/internal/result"
)

// shownDigits is how many digits of an undecided range of λ are given.
const shownDigits = 4

// unpromisingWork is spent on a proof that is too large to be worth unlimited work.
const unpromisingWork = 4e9

// proveComplete does what --prove asks.
func (r *run) proveComplete(ctx context.Context, m *enclosure.Map, known *certify.Set) error {
	r.out.Complete = result.Unknown
	config := r.proofConfig(m, known)
	config.LargestFirst, config.Journalled = r.job.Options.Selective(), r.env.RunDir != ""
	outcome, err := r.runProof(ctx, &config)
	if err != nil {
		return err
	}
	r.out.Proof.Boxes = int64(outcome.Boxes)
	switch {
	case outcome.OverMaxPairs:
		r.out.Stopped = result.MaxPairs
	case outcome.Interrupted:
		r.out.Stopped = r.stopReason(ctx)
	}
	if added := r.conclude(&outcome, &config); added > 0 {
		r.notice("the proof added %s that the search had missed", result.Plural(added, "pair"))
	}
	if outcome.Undecided == "" {
		r.out.Complete, r.out.Stopped = result.Proved, result.Done
	} else {
		r.leaveUndecided(outcome.Undecided)
	}
	return nil
}

// runProof tries contraction, and then the branch and bound on the cluster.
func (r *run) runProof(ctx context.Context, config *prove.Config) (prove.Outcome, error) {
	m := config.Map
	if r.out.Stopped != result.Done {
		return prove.Unexamined(m, "everything, as the run was stopped before the proof began"), nil
	}
	if outcome, unique := prove.ByContraction(ctx, config); unique {
		r.out.Proof.UniqueBy = result.ByContraction
		return outcome, nil
	}
	if m.Dim() > prove.MaxDim {
		return prove.Unexamined(m, "everything, as it was "+prove.ErrTooLarge.Error()), nil
	}
	if m.Dim() > prove.MaxDimWithoutFloor && !r.job.Options.Selective() {
		config.MaxWork, config.LargestFirst = unpromisingWork, r.job.Problem.HasSpectrum()
	}
	plan := prove.NewPlan(*config)
	if err := r.execute(ctx, plan); err != nil {
		return prove.Outcome{}, err
	}
	outcome := plan.Outcome()
	if config.MaxWork > 0 && outcome.OutOfWork && outcome.Undecided != "" {
		outcome.Undecided += fmt.Sprintf("; above dimension %d the work is limited", prove.MaxDimWithoutFloor)
		if r.job.Problem.HasSpectrum() {
			outcome.Undecided += ", unless --top or --min-lambda is given"
		}
	}
	return outcome, nil
}

// proofConfig asks for the pairs that the options want.
func (r *run) proofConfig(m *enclosure.Map, known *certify.Set) prove.Config {
	options, pairs := &r.job.Options, r.out.Pairs
	config := prove.Config{Map: m, Known: known, MinLambda: options.MinLambda, Top: options.Top}
	for i := range pairs {
		config.Doubtful = config.Doubtful || isDoubtful(pairs[i])
		config.Largest = max(config.Largest, pairs[i].Lambda)
	}
	// An uncertified pair keeps its place among the top, so it too sets the floor.
	if options.Top > 0 && len(pairs) == options.Top {
		config.MinLambda = max(config.MinLambda, pairs[len(pairs)-1].Lambda*(1-singularScatter))
	}
	if limit := options.MaxPairs; limit > 0 && (options.Top == 0 || options.Top > limit) {
		config.MaxPairs = max(1, limit-len(pairs)+len(known.Entries()))
	}
	return config
}

// isDoubtful reports that certifying p was tried, and failed.
func isDoubtful(p result.Pair) bool { return p.Certified != nil && !*p.Certified }

// conclude lists the wanted pairs that a proof found, and says what it showed. It
// adds to the outcome what else keeps the list from being proved.
func (r *run) conclude(outcome *prove.Outcome, config *prove.Config) (added int) {
	added = r.addProvedPairs(outcome, config.MinLambda)
	if r.out.Proof != nil {
		r.out.Proof.Added = added
	}
	if outcome.Undecided == "" {
		// Such a pair may be a second copy of another, and so keep one out of the top.
		if i := slices.IndexFunc(r.out.Pairs, isDoubtful); i >= 0 {
			outcome.Leave(interval.Interval{Hi: max(config.MinLambda, r.out.Pairs[i].Lambda)}, "the pairs that are not certified")
		} else if top := config.Top; top > 0 && len(r.out.Pairs) == top && r.out.Pairs[top-1].LambdaBounds[1] < config.MinLambda {
			outcome.LeaveBelow(config.MinLambda)
		}
	}
	r.out.Exhaustive = new(outcome.Undecided == "")
	r.reportSweep(*outcome)
	return added
}

func (r *run) reportSweep(outcome prove.Outcome) {
	if !r.job.Problem.HasSpectrum() {
		return
	}
	r.out.Sweep = &result.Sweep{LambdaAtMost: outcome.AtMost}
	if outcome.Undecided != "" {
		high := outcome.Lambda.Hi
		shown := interval.Interval{Lo: min(max(outcome.Lambda.Lo, r.job.Options.MinLambda), high), Hi: high}.Widened(shownDigits)
		r.out.Sweep.UndecidedLambda = &[2]float64{shown.Lo, shown.Hi}
		r.out.Sweep.LambdaAtMost = max(outcome.AtMost, shown.Hi)
	}
	for i := range r.out.Pairs {
		r.out.Sweep.LambdaAtMost = max(r.out.Sweep.LambdaAtMost, r.out.Pairs[i].Lambda)
	}
	// A bound that overflowed says nothing, and JSON has no number for it.
	if !(r.out.Sweep.LambdaAtMost <= math.MaxFloat64) {
		r.out.Sweep = nil
	}
}

func (r *run) leaveUndecided(what string) {
	r.out.Proof.Undecided = what
	if remainder := r.out.Sweep.Remainder(); remainder != "" {
		what += ". Still, " + remainder
	}
	r.notice("the set is not proved complete. Left undecided: %s", what)
}
