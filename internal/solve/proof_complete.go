package solve

import (
	"context"
	"slices"

	"eigentrace/internal/linalg"
	"eigentrace/internal/proof/certify"
	"eigentrace/internal/proof/enclosure"
	"eigentrace/internal/proof/prove"
	"eigentrace/internal/result"
)

// How far apart the copies of a pair may lie: a regular one, and a nearly singular one.
const regularScatter, singularScatter = 1e-7, 1e-4

// proveComplete runs the branch and bound, and adds the pairs that it finds.
func (r *run) proveComplete(ctx context.Context, m *enclosure.Map, known *certify.Set) error {
	if err := prove.CheckDim(m.Dim()); err != nil {
		r.leaveUntried(err)
		return nil
	}
	if r.out.Stopped != result.Done {
		r.leaveUndecided("everything, as the run was stopped before the proof began")
		return nil
	}
	uncertified := len(r.out.Pairs) - len(known.Entries())
	config := prove.Config{Map: m, Known: known, Doubtful: uncertified > 0, Journalled: r.env.RunDir != ""}
	if limit := r.job.Options.MaxPairs; limit > 0 {
		config.MaxPairs = max(1, limit-uncertified)
	}
	plan := prove.NewPlan(config)
	if err := r.execute(ctx, plan); err != nil {
		return err
	}
	outcome := plan.Outcome()
	r.out.Proof.Boxes = int64(outcome.Boxes)
	switch {
	case outcome.OverMaxPairs:
		r.out.Stopped = result.MaxPairs
	case outcome.Interrupted:
		r.out.Stopped = r.stopReason(ctx)
	}
	withheld := r.addProvedPairs(outcome)
	switch {
	case outcome.Undecided != "":
		r.leaveUndecided(outcome.Undecided)
	case withheld > 0:
		r.leaveUndecided("pairs that were found and are not listed: " + result.Thousands(withheld))
	case slices.ContainsFunc(r.out.Pairs, func(p result.Pair) bool { return !p.IsCertified() }):
		r.leaveUndecided("the pairs that are not certified")
	default:
		r.out.Complete, r.out.Stopped = result.Proved, result.Done
	}
	return nil
}

func (r *run) leaveUntried(reason error) { r.leaveUndecided("everything, as it was " + reason.Error()) }

func (r *run) leaveUndecided(what string) {
	r.out.Proof.Undecided = what
	r.notice("the set is not proved complete. Left undecided: %s", what)
}

// addProvedPairs lists the pairs that the search missed, and counts those that
// it must leave out.
func (r *run) addProvedPairs(outcome prove.Outcome) (withheld int) {
	// Only a proof that closed shows that an uncertified pair close to a new one is
	// no pair of its own.
	scatter := regularScatter
	if outcome.Undecided == "" {
		scatter = singularScatter
	}
	found, chosen := outcome.Added, outcome.Added
	if r.out.Stopped != result.Done {
		chosen = r.choosePartial(found)
	}
	var doubtful []int
	for i := range r.out.Pairs {
		if !r.out.Pairs[i].IsCertified() {
			doubtful = append(doubtful, i)
		}
	}
	withheld, evaluator := len(found)-len(chosen), r.tensor.NewEvaluator()
	for _, e := range chosen {
		var p result.Pair
		if r.adopt(&p, e, evaluator) != nil {
			withheld++
			continue
		}
		// The search may have had this pair, but too roughly to certify it.
		if k := slices.IndexFunc(doubtful, func(i int) bool { return linalg.Distance(r.out.Pairs[i].X, p.X) < scatter }); k >= 0 {
			r.out.Pairs[doubtful[k]] = p
			doubtful = slices.Delete(doubtful, k, k+1)
			continue
		}
		r.out.Pairs = append(r.out.Pairs, p)
		r.out.Proof.Added++
	}
	if withheld > 0 {
		r.notice("pairs that the proof found but that are left out, to keep a partial result odd or within --max-pairs: %d", withheld)
	}
	if r.out.Proof.Added > 0 {
		r.notice("the proof added %s that the search had missed", result.Plural(r.out.Proof.Added, "pair"))
		r.recheckDegree()
	}
	return withheld
}

// choosePartial keeps within --max-pairs. Where a degree is promised it takes
// couples of opposite sign, which leave the degree as it is.
func (r *run) choosePartial(found []*certify.Entry) []*certify.Entry {
	room := len(found)
	if limit := r.job.Options.MaxPairs; limit > 0 {
		room = min(room, max(0, limit-len(r.out.Pairs)))
	}
	if r.out.ExpectedDegree == nil {
		return found[:room]
	}
	bySign := map[linalg.Sign][]*certify.Entry{}
	for _, e := range found {
		bySign[e.Sign] = append(bySign[e.Sign], e)
	}
	couples := min(len(bySign[1]), len(bySign[-1]), room/2)
	return slices.Concat(bySign[1][:couples], bySign[-1][:couples])
}

func (r *run) recheckDegree() {
	if degree := sumOfSigns(r.out.Pairs); degree != nil && r.out.ExpectedDegree != nil {
		r.checkDegree(len(r.out.Pairs), *degree, true)
	}
}
