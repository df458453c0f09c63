package verify

import (
	"cmp"
	"context"
	"fmt"
	"runtime"
	"slices"

	"github.com/google/uuid"

	"eigentrace/internal/cluster"
	"eigentrace/internal/proof/certify"
	"eigentrace/internal/proof/enclosure"
	"eigentrace/internal/proof/interval"
	"eigentrace/internal/proof/prove"
	"eigentrace/internal/result"
	"eigentrace/internal/work"
)

// sweepWork bounds the operations spent on the claims of an unfinished sweep. It is
// many times what the default search has for making them.
const sweepWork = 1e10

func isExhaustive(r *result.Result) bool { return r.Exhaustive != nil && *r.Exhaustive }

// checkExhaustive runs the whole proof again, in this process alone.
func (v *verifier) checkExhaustive(ctx context.Context, m *enclosure.Map, known *certify.Set, trials []trial) error {
	r, name := v.Result, "exhaustive"
	if r.Complete == result.Proved {
		name = "proved"
	}
	if !v.report.OK() {
		v.report.skip(fmt.Sprintf("the claim %q, which cannot stand while another check fails", name))
		return nil
	}
	check := v.report.begin(name, "there is no other nonnegative pair")
	if prove.UniqueByTheorem(v.Definition) && len(r.Pairs) == 1 {
		check.Claim += ", by the theorem for alpha below 1/(m-1)"
		return nil
	}
	for i := range trials {
		if !trials[i].passed() || r.Complete == result.Proved && !r.Pairs[i].IsCertified() {
			check.fail("pair %d is not certified", i+1)
		}
	}
	if m = v.mapFor(check, m); check.Failures > 0 {
		return nil
	}
	// A missing pair must have a λ that is surely above tied.
	config, tied := prove.Config{Map: m, Known: known, MinLambda: r.Options.MinLambda}, -1.0
	switch {
	case r.Options.Top > 0 && len(trials) == r.Options.Top:
		last := trials[len(trials)-1].Lambda
		// The run's own bounds, by which it judged ties, are a little wider.
		config.MinLambda, tied = last.Lo, last.Hi+4*(last.Hi-last.Lo)
		check.Claim = "no unlisted pair has a larger lambda"
	case config.MinLambda > 0:
		tied = config.MinLambda
		check.Claim += fmt.Sprintf(" with lambda >= %g", tied)
	default:
		config.MaxPairs = len(trials)
	}
	outcome, err := v.reprove(ctx, check, config, tied)
	switch {
	case err != nil || check.Failures > 0:
	case outcome.Interrupted:
		check.fail("the time ran out, with %s", outcome.Undecided)
	case outcome.Undecided != "":
		check.fail("the proof did not close again: %s", outcome.Undecided)
	case r.Sweep != nil && r.Sweep.UndecidedLambda != nil:
		check.fail("a range of lambda is given as undecided")
	case r.Sweep != nil && r.Sweep.LambdaAtMost < outcome.AtMost*(1-lambdaTolerance(r)) ||
		r.Sweep != nil && len(r.Pairs) > 0 && r.Sweep.LambdaAtMost < r.Pairs[0].Lambda:
		check.fail("lambda_at_most is %g, but only %g can be shown", r.Sweep.LambdaAtMost, outcome.AtMost)
	}
	return err
}

// checkSweep checks what an unfinished sweep claims about the large eigenvalues.
func (v *verifier) checkSweep(ctx context.Context, m *enclosure.Map, known *certify.Set) error {
	r := v.Result
	if r.Sweep == nil || !v.report.OK() {
		return nil
	}
	check := v.report.begin("sweep", "its bounds on lambda fit the pairs")
	undecided := r.Sweep.UndecidedLambda
	if undecided == nil {
		check.fail("no range of lambda is undecided, yet the set is not exhaustive")
		return nil
	}
	high := undecided[1]
	if !(0 <= undecided[0] && undecided[0] <= high && high <= r.Sweep.LambdaAtMost) || len(r.Pairs) > 0 && r.Pairs[0].Lambda > r.Sweep.LambdaAtMost {
		check.fail("lambda_at_most, undecided_lambda and the first pair contradict each other")
	}
	if m = v.mapFor(check, m); check.Failures > 0 {
		return nil
	}
	if undecided[0] > r.Options.MinLambda && r.Options.Top == 0 {
		v.report.skip(fmt.Sprintf("that no pair is missing under lambda = %g", undecided[0]))
	}
	claim := fmt.Sprintf("no unlisted pair has lambda above %g", high)
	if m.LambdaAtMost() <= high {
		check.Claim = claim
		return nil
	}
	// Pairs that tie with the last of --top are left out on purpose.
	tied := high
	if top := r.Options.Top; top > 0 && len(r.Pairs) == top {
		tied = max(tied, r.Pairs[top-1].Lambda*(1+lambdaTolerance(r)))
	}
	before := check.Claim
	check.Claim = claim
	outcome, err := v.reprove(ctx, check, prove.Config{Map: m, Known: known, MinLambda: interval.Up(high), MaxWork: sweepWork}, tied)
	if outcome.Undecided != "" && check.Failures == 0 {
		check.Claim = before
		v.report.skip("that " + claim + ", which a limited proof neither showed nor refuted")
	}
	return err
}

// mapFor returns the map, which the trials may not have needed.
func (v *verifier) mapFor(check *Finding, m *enclosure.Map) *enclosure.Map {
	if m != nil || check.Failures > 0 {
		return m
	}
	m, err := enclosure.New(v.Definition)
	if err != nil {
		check.fail("no proof can be tried: %v", err)
	}
	return m
}

// reprove runs a proof, and fails the check for a new pair whose λ is above tied.
func (v *verifier) reprove(ctx context.Context, check *Finding, config prove.Config, tied float64) (prove.Outcome, error) {
	if outcome, unique := prove.ByContraction(ctx, &config); unique {
		check.Claim += ", shown again by contraction"
		return outcome, nil
	}
	if config.Map.Dim() > prove.MaxDim {
		return prove.Unexamined(config.Map, prove.ErrTooLarge.Error()), nil
	}
	coordinator, err := cluster.Open(ctx, cluster.Config{Workers: runtime.GOMAXPROCS(0)}, cluster.Job{
		ID: uuid.New(), Local: work.New(v.tensor), Encode: v.Definition.Encode, OnStatus: v.Status,
	})
	if err != nil {
		return prove.Outcome{}, err
	}
	plan := prove.NewPlan(config)
	if err := cmp.Or(coordinator.Run(ctx, plan), coordinator.Close()); err != nil {
		return prove.Outcome{}, err
	}
	outcome := plan.Outcome()
	check.Claim += ", shown again in " + result.Plural(outcome.Boxes, "box")
	if i := slices.IndexFunc(outcome.Added, func(e *certify.Entry) bool { return e.Lambda.Lo > tied }); i >= 0 {
		check.fail("a pair is missing from the result: x = %.9g", outcome.Added[i].X)
	}
	return outcome, nil
}
