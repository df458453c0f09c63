package solve

import (
	"context"
	"reflect"
	"slices"
	"testing"

	"eigentrace/internal/cluster"
	"eigentrace/internal/result"
	"eigentrace/internal/tensor"
	"eigentrace/internal/testutil/tensortest"
)

// afterOneCurve leaves nearly every pair to the proof, or to the sweep.
func afterOneCurve(ctx context.Context, t *testing.T, d *tensor.Definition, options result.Options) *result.Result {
	t.Helper()
	options.Method, options.Search, options.Seed, options.Tol = result.MethodContinuation, result.SearchOne, 1, 1e-7
	job := &Job{Problem: result.Z, Definition: d, Options: options}
	if d.Walk != nil {
		job.Problem = result.PageRank
	}
	plain := *job
	plain.Options.Prove = false
	found, err := Run(t.Context(), &plain, Env{Cluster: cluster.Config{Workers: 1}})
	if err != nil {
		t.Fatal(err)
	}
	compiled, err := tensor.Compile(d)
	if err != nil {
		t.Fatal(err)
	}
	job.Auto = true
	r := &run{job: job, env: Env{Cluster: cluster.Config{Workers: 1}}, tensor: compiled, out: found}
	defer r.close()
	r.out.Stopped = r.stopReason(ctx)
	if err := r.prove(ctx); err != nil {
		t.Fatal(err)
	}
	return found
}

func TestTheSweepCompletesTheSetAndLeavesNoCertificates(t *testing.T) {
	got := afterOneCurve(t.Context(), t, tensortest.Signless(t, 4, 7), result.Options{})
	if len(got.Pairs) != 75 || !*got.Exhaustive || got.Complete == result.Proved || got.Proof != nil || !got.Sweep.ProvesLargest(got.Pairs[0].Lambda) {
		t.Errorf("%d pairs, %s, with the sweep %+v", len(got.Pairs), got.Complete, got.Sweep)
	}
	if slices.ContainsFunc(got.Pairs, func(p result.Pair) bool { return p.Certified != nil || p.LambdaBounds != nil || p.Radius != 0 }) {
		t.Error("a pair has a certificate that was not asked for")
	}
}

func TestAnUnfinishedSweepRepeatsAndKeepsTheDegree(t *testing.T) {
	d := tensortest.Signless(t, 4, 24)
	got, again := afterOneCurve(t.Context(), t, d, result.Options{}), afterOneCurve(t.Context(), t, d, result.Options{})
	if *got.Exhaustive || len(got.Pairs) == 1 || got.Tally().Unsigned > 0 || got.Tally().Degree != -1 || got.Sweep.LambdaAtMost < 4 {
		t.Errorf("%d pairs of degree %d, with the sweep %+v", len(got.Pairs), got.Tally().Degree, got.Sweep)
	}
	if !reflect.DeepEqual(got.Pairs, again.Pairs) || !reflect.DeepEqual(got.Sweep, again.Sweep) {
		t.Errorf("%d pairs, and then %d", len(got.Pairs), len(again.Pairs))
	}
}

func TestSelectionsAreThoseOfTheWholeSet(t *testing.T) {
	// Without a perturbation, some eigenvalues are tied and some are whole numbers.
	d := tensortest.Signless(t, 4, 6)
	d.Perturb = 0
	all := afterOneCurve(t.Context(), t, d, result.Options{Prove: true}).Pairs
	for _, options := range []result.Options{{Top: 1}, {Top: 5}, {Top: 99}, {MinLambda: 3}, {MinLambda: 2, Top: 4}, {MinLambda: 9}} {
		want := slices.DeleteFunc(slices.Clone(all), func(p result.Pair) bool { return p.Lambda < options.MinLambda-1e-9 })
		if options.Top > 0 {
			want = want[:min(options.Top, len(want))]
		}
		for _, options.Prove = range []bool{false, true} {
			got := afterOneCurve(t.Context(), t, d, options)
			same := slices.EqualFunc(got.Pairs, want, func(p, q result.Pair) bool { return p.Lambda < q.Lambda+1e-9 && q.Lambda < p.Lambda+1e-9 })
			if !same || !*got.Exhaustive || (got.Complete == result.Proved) != options.Prove {
				t.Errorf("top %d above %v: %d pairs, not %d; %s, %+v", options.Top, options.MinLambda, len(got.Pairs), len(want), got.Complete, got.Sweep)
			}
		}
	}
}

func TestAStoppedRunBoundsTheLargestEigenvalue(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	for _, prove := range []bool{false, true} {
		got := afterOneCurve(ctx, t, tensortest.Signless(t, 4, 12), result.Options{Top: 1, Prove: prove})
		if *got.Exhaustive || got.Sweep.LambdaAtMost < 4.00001 || got.Sweep.LambdaAtMost > 6 || got.Sweep.ProvesLargest(got.Pairs[0].Lambda) {
			t.Errorf("the sweep is %+v", got.Sweep)
		}
	}
}

func TestUndampedPageRankIsProvedOnTheBoundary(t *testing.T) {
	// State 0 keeps to itself, and the history (1, 1) has no next state.
	e := &tensor.Entries{Order: 3, Dim: 2, Index: []int32{0, 0, 0, 1, 0, 1, 1, 1, 0}, Value: []float64{1, 1, 1}}
	got := afterOneCurve(t.Context(), t, &tensor.Definition{Entries: e, Walk: &tensor.Walk{Alpha: 1}}, result.Options{Prove: true})
	if got.Complete != result.Proved || len(got.Pairs) != 2 || !slices.Equal(got.Pairs[0].X, []float64{1, 0}) {
		t.Errorf("%s: %+v, undecided: %s", got.Complete, got.Pairs, got.Proof.Undecided)
	}
}
