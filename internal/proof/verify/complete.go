package verify

import (
	"slices"

	"eigentrace/internal/result"
	"eigentrace/internal/search/support"
	"eigentrace/internal/tensor"
)

func isSingular(p result.Pair) bool { return p.IsSingular() }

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
	irreducible, known := v.Definition.Irreducible()
	// Only a result that claims a degree is held to the slower test, which older ones never had.
	if !known && r.ExpectedDegree != nil {
		irreducible, _ = support.Irreducible(v.Definition)
	}
	expected := tensor.ExpectedDegree(r.Dim)
	if r.ExpectedDegree != nil && (!irreducible || *r.ExpectedDegree != expected) {
		check.fail("the theory does not promise the degree %d for this tensor", *r.ExpectedDegree)
	}
	// An iteration finds one pair of any sign, to which a proof may add some.
	iterated := r.Options.Method != result.MethodContinuation && r.Complete == result.Unknown && (len(r.Pairs) == 1 || r.Options.Prove)
	if !irreducible || iterated || r.Options.Selective() || len(r.Pairs) == 0 || slices.ContainsFunc(r.Pairs, isSingular) {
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
