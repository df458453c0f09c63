package verify

import (
	"context"
	"errors"
	"fmt"
	"math"
	"runtime"
	"slices"

	"eigentrace/internal/dedup"
	"eigentrace/internal/linalg"
	"eigentrace/internal/proof/certify"
	"eigentrace/internal/proof/enclosure"
	"eigentrace/internal/proof/interval"
	"eigentrace/internal/proof/prove"
	"eigentrace/internal/result"
	"eigentrace/internal/tensor"
	"eigentrace/internal/tracer"
)

// Up to cheapDim every pair gets the Krawczyk test, claimed or not, since that
// is the surest check of its sign and of its being distinct.
const cheapDim = 200

// A trial is the Krawczyk test of one pair. It has an X only if it passed.
type trial struct {
	certify.Entry
	failure error
}

func (t *trial) passed() bool { return t.X != nil }

// checkZ checks Z-pairs and PageRank vectors.
func (v *verifier) checkZ(ctx context.Context) error {
	v.checkResiduals()
	m, trials := v.runTrials(ctx)
	v.checkCertificates(trials)
	v.checkSigns(trials)
	known := v.checkDistinct(trials)
	v.checkDegree()
	if v.Result.Complete == result.Closed {
		v.checkClosed()
	}
	if v.Result.Complete == result.Proved || isExhaustive(v.Result) {
		return v.checkExhaustive(ctx, m, known, trials)
	}
	return v.checkSweep(ctx, m, known)
}

func (v *verifier) checkResiduals() {
	check := v.report.begin("residuals", "each pair solves its equation")
	evaluator := v.tensor.NewEvaluator()
	for i := range v.Result.Pairs {
		p := &v.Result.Pairs[i]
		var lambda, residual float64
		var ok bool
		if v.Result.Problem.Stochastic() {
			lambda = 1
			residual, ok = evaluator.CheckStochastic(p.X)
		} else {
			lambda, residual, ok = evaluator.CheckZ(p.X)
		}
		// The residual at the best λ is orthogonal to x.
		norm := linalg.Norm(p.X)
		size := math.Hypot(lambda*norm, residual)
		actual := math.Hypot(residual, (p.Lambda-lambda)*norm)
		if fault := residualFault(relative(actual, size), relative(p.Residual, size)); fault != "" {
			check.fail("pair %d: %s", i+1, fault)
		} else if !ok && size < interval.Tiny {
			// The numbers above have underflowed, and the evaluator's verdict has not.
			check.fail("pair %d: the residual is above %g of the norm of f(x), which is tiny", i+1, tensor.ResidualTolerance)
		}
	}
}

// leastTried returns the least λ at which a pair gets a trial without being certified.
func (v *verifier) leastTried() float64 {
	switch r := v.Result; {
	case r.Dim <= cheapDim, isExhaustive(r) && !prove.UniqueByTheorem(v.Definition):
		return 0
	case r.Sweep != nil && r.Sweep.UndecidedLambda != nil:
		return r.Sweep.UndecidedLambda[1] * (1 - lambdaTolerance(r))
	}
	return math.Inf(1)
}

func (v *verifier) runTrials(ctx context.Context) (*enclosure.Map, []trial) {
	pairs := v.Result.Pairs
	trials := make([]trial, len(pairs))
	floor := v.leastTried()
	if !slices.ContainsFunc(pairs, func(p result.Pair) bool { return p.IsCertified() || p.Lambda >= floor }) {
		return nil, trials
	}
	m, err := certify.Prepare(v.Definition)
	if err != nil {
		for i := range trials {
			trials[i].failure = err
		}
		return nil, trials
	}
	certify.InParallel(m, len(pairs), runtime.GOMAXPROCS(0), func(c *certify.Certifier, i int) {
		switch p, t := &pairs[i], &trials[i]; {
		case p.IsCertified():
			if t.Certificate, t.failure = c.Confirm(ctx, p.X, p.Radius); t.failure == nil {
				t.X = p.X
			}
		case p.Lambda >= floor:
			t.Entry, t.failure = c.Near(ctx, p.X)
		}
	})
	return m, trials
}

func (v *verifier) checkCertificates(trials []trial) {
	pairs := v.Result.Pairs
	if !slices.ContainsFunc(pairs, func(p result.Pair) bool { return p.IsCertified() || p.LambdaBounds != nil }) {
		return
	}
	check := v.report.begin("certificates", "each stated box holds exactly one pair, with lambda within its bounds")
	for i := range pairs {
		switch p, t := &pairs[i], &trials[i]; {
		case !p.IsCertified():
			if p.LambdaBounds != nil {
				check.fail("pair %d has bounds on lambda, but is not certified", i+1)
			}
		case !t.passed():
			check.fail("pair %d, with radius %g: %v", i+1, p.Radius, t.failure)
		case p.Sign == nil || p.LambdaBounds == nil:
			check.fail("pair %d is certified, but lacks its sign or its bounds on lambda", i+1)
		case p.LambdaBounds[0] > min(t.Lambda.Lo, p.Lambda) || p.LambdaBounds[1] < max(t.Lambda.Hi, p.Lambda):
			check.fail("pair %d: the bounds %v do not hold lambda and its enclosure [%v %v]", i+1, *p.LambdaBounds, t.Lambda.Lo, t.Lambda.Hi)
		}
	}
}

func (v *verifier) checkSigns(trials []trial) {
	check := v.report.begin("signs", "each sign that is given is that of the determinant")
	var lander *tracer.Tracer
	for i := range v.Result.Pairs {
		p, t := &v.Result.Pairs[i], &trials[i]
		switch {
		case p.Sign == nil, t.passed() && t.Sign == *p.Sign:
		case *p.Sign == 0 && errors.Is(t.failure, certify.ErrSingular):
		case t.passed() && (*p.Sign != 0 || p.IsCertified()):
			check.fail("pair %d has sign %d, not %d", i+1, t.Sign, *p.Sign)
		default:
			// The test has not decided, so the sign is judged as the search judged it.
			if lander == nil {
				lander = tracer.New(v.tensor)
			}
			if fault := signFault(*p.Sign, lander.Land(p.X)); fault != "" {
				check.fail("pair %d %s", i+1, fault)
			}
		}
	}
}

func signFault(stated linalg.Sign, end tracer.Endpoint) string {
	if end.Status != tracer.Arrived || end.Class == tracer.Unsigned {
		return fmt.Sprintf("has the sign %d, which cannot be confirmed", stated)
	}
	if actual := end.Class.Sign(); actual != stated {
		return fmt.Sprintf("has sign %d, not %d", actual, stated)
	}
	return ""
}

// checkDistinct returns the boxes of the pairs that passed their trials.
func (v *verifier) checkDistinct(trials []trial) *certify.Set {
	check := v.report.begin("distinctness", "no pair is listed twice")
	pairs := v.Result.Pairs
	known, numbers := certify.NewSet(v.Result.Dim, len(pairs)), make([]int, 0, len(pairs))
	for i := range trials {
		if !trials[i].passed() {
			continue
		}
		place, added := known.Add(&trials[i].Entry)
		if added {
			numbers = append(numbers, i)
			continue
		}
		switch j := numbers[place]; {
		case trials[i].Same(&trials[j].Entry):
			check.fail("pairs %d and %d are the same", j+1, i+1)
		case pairs[i].IsCertified() && pairs[j].IsCertified():
			check.fail("the boxes of pairs %d and %d overlap", j+1, i+1)
		}
	}
	if len(numbers) < len(pairs) && check.Failures == 0 {
		// The result's own tolerance may loosen this only so far.
		const leastTol, usualTol, singularTol = 1e-12, 1e-7, 1e-4
		v.checkApart(check, trials, min(max(v.Result.Options.Tol, leastTol), usualTol)/2, func(result.Pair) bool { return true })
		v.checkApart(check, trials, singularTol/2, isSingular)
	}
	return known
}

// checkApart compares the chosen pairs by distance, where boxes cannot decide.
func (v *verifier) checkApart(check *Finding, trials []trial, tol float64, chosen func(result.Pair) bool) {
	seen, numbers, unit := dedup.New(v.Result.Dim, tol), []int{}, make([]float64, v.Result.Dim)
	for i, p := range v.Result.Pairs {
		if !chosen(p) {
			continue
		}
		sign := linalg.Zero
		if p.Sign != nil {
			sign = *p.Sign
		}
		copy(unit, p.X)
		linalg.Normalize(unit)
		if id, found := seen.Find(unit, sign); !found {
			seen.Add(unit, sign)
			numbers = append(numbers, i)
		} else if j := numbers[id]; !trials[i].passed() || !trials[j].passed() {
			check.fail("pairs %d and %d are within %g of each other", j+1, i+1, tol)
		}
	}
}
