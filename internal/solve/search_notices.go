package solve

import (
	"eigentrace/internal/result"
	"eigentrace/internal/search"
	"eigentrace/internal/tensor"
	"eigentrace/internal/tracer"
)

// noteReducible comes before the search, so that a long one can be started again
// with the cure.
func (r *run) noteReducible(irreducible, known bool) {
	cure := "--perturb 1e-5 adds that much to every entry and restores it"
	if r.job.Problem == result.PageRank {
		cure = "a teleport vector with no zero and --alpha below 1 restore it"
	}
	switch {
	case !known:
		r.notice("the tensor is too large to test for irreducibility, so an odd count of pairs is not promised; %s", cure)
	case !irreducible:
		r.notice("the tensor is reducible: pairs may have zero entries, and an odd count is not promised; %s", cure)
	}
}

// noteFindings says what is unusual in the set, and checks it against the theorem
// on odd counts wherever that applies.
func (r *run) noteFindings(found search.Outcome, irreducible bool) {
	var classes [tracer.Continuum + 1]int
	for _, p := range found.Pairs {
		classes[p.Class]++
	}
	if n := classes[tracer.Continuum]; n > 0 {
		r.notice("the pairs are not isolated: some fill a continuum, of which only sample points are listed (%d, with sign 0)", n)
	}
	if n := classes[tracer.Multiple]; n > 0 {
		r.notice("singular (multiple) pairs: %d. Each is listed once, with sign 0, so the count and the degree say nothing of completeness", n)
	}
	if n := classes[tracer.Unsigned]; n > 0 {
		r.notice("signs are too costly for the search to compute at this size, so it does not check the degree")
	}
	if found.Withheld > 0 {
		r.notice("pairs found but left out of this partial result, to keep it odd or within --max-pairs: %d", found.Withheld)
	}
	if failed := r.out.Stats.Failed; failed > 0 {
		r.notice("curves that failed: %d. Pairs may be missing; another --seed traces other curves", failed)
	}
	if irreducible && len(found.Pairs) > 0 && classes[tracer.Multiple]+classes[tracer.Continuum] == 0 {
		r.checkDegree(len(found.Pairs), classes[tracer.Plus]-classes[tracer.Minus], classes[tracer.Unsigned] == 0)
	}
}

func (r *run) checkDegree(count, degree int, signed bool) {
	expected := tensor.ExpectedDegree(r.out.Dim)
	r.out.ExpectedDegree = &expected
	if count%2 == 1 && (!signed || degree == expected) {
		return
	}
	if r.out.Complete == result.Closed {
		r.out.Complete = result.Unknown
	}
	r.notice("WARNING: the degree check failed. This tensor has an odd number of pairs whose signs sum to %+d, "+
		"which the %d listed do not. Each is a true pair, but at least one more exists; try another --seed or a smaller --tol", expected, count)
}
