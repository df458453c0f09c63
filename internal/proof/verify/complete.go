package verify

import (
	"cmp"
	"context"
	"runtime"
	"slices"

	"github.com/google/uuid"

	"eigentrace/internal/cluster"
	"eigentrace/internal/proof/certify"
	"eigentrace/internal/proof/enclosure"
	"eigentrace/internal/proof/prove"
	"eigentrace/internal/result"
	"eigentrace/internal/tensor"
	"eigentrace/internal/work"
)

func isSingular(p result.Pair) bool { return p.Sign != nil && *p.Sign == 0 }

func (v *verifier) checkDegree() {
	r := v.Result
	check := v.report.begin("degree", "it is the sum of the signs")
	sum, signed := 0, true
	for _, p := range r.Pairs {
		if signed = signed && p.Sign != nil; signed {
			sum += int(*p.Sign)
		}
	}
	switch {
	case !signed && r.Degree != nil:
		check.fail("the degree is given, although a sign is null")
	case signed && (r.Degree == nil || *r.Degree != sum):
		check.fail("the signs sum to %d, which is not the degree given", sum)
	}
	irreducible, _ := v.Definition.Irreducible()
	expected := tensor.ExpectedDegree(r.Dim)
	if r.ExpectedDegree != nil && (!irreducible || *r.ExpectedDegree != expected) {
		check.fail("the theory does not promise the degree %d for this tensor", *r.ExpectedDegree)
	}
	// An iteration finds one pair of any sign, to which a proof may add some.
	iterated := r.Options.Method != result.MethodContinuation && r.Complete == result.Unknown && (len(r.Pairs) == 1 || r.Options.Prove)
	if !irreducible || iterated || slices.ContainsFunc(r.Pairs, isSingular) {
		return
	}
	check.Claim += ", and what the theory requires"
	if len(r.Pairs)%2 == 0 || (signed && sum != expected) {
		check.fail("a pair is missing: this tensor has an odd number, whose signs sum to %+d", expected)
	}
}

func (v *verifier) checkClosed() {
	r := v.Result
	check := v.report.begin("closed", "nothing in the result speaks against it")
	failed := r.Stats.Failed != 0 || len(r.Stats.Failures) > 0
	if r.Options.Search != result.SearchFull || r.Stopped != result.Done || failed || slices.ContainsFunc(r.Pairs, isSingular) {
		check.fail("only a finished full search with no failed curve and no singular pair is closed")
	}
	v.report.skip("that the set is closed, which only tracing its curves again would show")
}

// checkProved runs the whole proof again, in this process alone.
func (v *verifier) checkProved(ctx context.Context, m *enclosure.Map, known *certify.Set) error {
	pairs := v.Result.Pairs
	if !v.report.OK() {
		v.report.skip(`the claim "proved", which cannot stand while another check fails`)
		return nil
	}
	check := v.report.begin("proved", "there is no other nonnegative pair")
	if i := slices.IndexFunc(pairs, func(p result.Pair) bool { return !p.IsCertified() }); i >= 0 {
		check.fail("pair %d is not certified", i+1)
	}
	if v.Result.Dim > prove.MaxDim {
		check.fail("no proof is tried above dimension %d", prove.MaxDim)
	}
	if check.Failures > 0 {
		return nil
	}
	coordinator, err := cluster.Open(ctx, cluster.Config{Workers: runtime.GOMAXPROCS(0)}, cluster.Job{
		ID: uuid.New(), Local: work.New(v.tensor), Encode: v.Definition.Encode, OnStatus: v.Status,
	})
	if err != nil {
		return err
	}
	plan := prove.NewPlan(prove.Config{Map: m, Known: known, MaxPairs: len(pairs)})
	if err := cmp.Or(coordinator.Run(ctx, plan), coordinator.Close()); err != nil {
		return err
	}
	outcome := plan.Outcome()
	check.Claim += ", shown again in " + result.Plural(outcome.Boxes, "box")
	switch {
	case len(outcome.Added) > 0:
		check.fail("a pair is missing from the result: x = %.9g", outcome.Added[0].X)
	case outcome.Interrupted:
		check.fail("the time ran out, with %s", outcome.Undecided)
	case outcome.Undecided != "":
		check.fail("the proof did not close again: %s", outcome.Undecided)
	}
	return nil
}
