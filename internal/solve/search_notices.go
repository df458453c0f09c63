package solve

import (
	"fmt"

	"eigentrace/internal/result"
	"eigentrace/internal/search"
	"eigentrace/internal/tensor"
	"eigentrace/internal/tracer"
)

// noteReducible comes after the search, as the perturbation that fits depends on λ.
func (r *run) noteReducible(irreducible, known bool) {
	cure, largest := "", 0.0
	for _, p := range r.out.Pairs {
		largest = max(largest, p.Lambda)
	}
	if r.job.Problem.Stochastic() {
		cure = "; a teleport vector with no zero and --alpha below 1 restore it"
	} else if perturb := fittingPerturbation(largest, r.out.Order, r.out.Dim); perturb > 0 {
		cure = fmt.Sprintf("; --perturb %.0e restores it, and is small beside the largest lambda", perturb)
	}
	switch {
	case !known:
		r.notice("the tensor is too large to test for irreducibility, so an odd count of pairs is not promised%s", cure)
	case !irreducible:
		r.notice("the tensor is reducible: pairs may have zero entries, and an odd count is not promised%s", cure)
	}
}

// noteFindings says what is unusual in the set, and checks it against the theorem
// on odd counts wherever that applies.
func (r *run) noteFindings(found search.Outcome, promisesOdd bool) {
	classes := found.Classes
	if listed := r.out.Pairs; r.job.Options.Selective() {
		for _, p := range found.Pairs {
			if len(listed) == 0 || p.Lambda < listed[len(listed)-1].Lambda {
				classes[p.Class]--
			}
		}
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
	if promisesOdd && found.Count > 0 && classes[tracer.Multiple]+classes[tracer.Continuum] == 0 {
		r.checkDegree(found.Count, classes[tracer.Plus]-classes[tracer.Minus], classes[tracer.Unsigned] == 0)
	}
}

// checkDegree promises the degree, and does not call a set closed that breaks it.
func (r *run) checkDegree(count, degree int, signed bool) {
	expected := tensor.ExpectedDegree(r.out.Dim)
	r.out.ExpectedDegree = &expected
	if r.out.Complete == result.Closed && (count%2 == 0 || signed && degree != expected) {
		r.out.Complete = result.Unknown
	}
}

// noteResult gives the warnings that depend on the final pairs, in their order.
func (r *run) noteResult() {
	out := r.out
	if expected := out.ExpectedDegree; expected != nil && (out.Count%2 == 0 || out.Degree != nil && *out.Degree != *expected) {
		r.notice("WARNING: the degree check failed. This tensor has an odd number of pairs whose signs sum to %+d, "+
			"which the %d listed do not. Each is a true pair, but at least one more exists; try another --seed or a smaller --tol", *expected, out.Count)
	}
	r.notePerturbation()
}
