package solve

import (
	"context"
	"errors"
	"slices"
	"strings"
	"testing"

	"eigentrace/internal/cluster"
	"eigentrace/internal/result"
	"eigentrace/internal/search"
	"eigentrace/internal/tensor"
	"eigentrace/internal/testutil/tensortest"
	"eigentrace/internal/tracer"
)

func fullSearchJob(d *tensor.Definition) *Job {
	return &Job{Problem: result.Z, Definition: d, Options: result.Options{
		Method: result.MethodContinuation, Search: result.SearchFull, Spread: result.SpreadMixed, Starts: 2, Seed: 1, Tol: 1e-7,
	}}
}

// mustRun also checks that the notices were told as they arose.
func mustRun(ctx context.Context, t *testing.T, job *Job) *result.Result {
	t.Helper()
	var told []string
	out, err := Run(ctx, job, Env{Cluster: cluster.Config{Workers: 1}, Notice: func(text string) { told = append(told, text) }})
	if err != nil {
		t.Fatal(err)
	}
	if !slices.Equal(told, out.Notices) {
		t.Errorf("told %q, and stored %q", told, out.Notices)
	}
	return out
}

// checkNotices wants one notice for each phrase, in order.
func checkNotices(t *testing.T, notices []string, phrases ...string) {
	t.Helper()
	if !slices.EqualFunc(notices, phrases, strings.Contains) {
		t.Errorf("notices %q, want %q", notices, phrases)
	}
}

func TestAFinishedFullSearchIsClosedAndHasNoNotice(t *testing.T) {
	for dim, degree := range map[int]int{5: 1, 6: -1} {
		out := mustRun(t.Context(), t, fullSearchJob(tensortest.Signless(t, 4, dim)))
		if out.Stopped != result.Done || out.Complete != result.Closed || *out.Degree != degree || *out.ExpectedDegree != degree {
			t.Errorf("dimension %d: %s, %s, degree %d of %d", dim, out.Stopped, out.Complete, *out.Degree, *out.ExpectedDegree)
		}
		checkNotices(t, out.Notices)
	}
}

func TestAReducibleTensorGetsACureAndNoPromise(t *testing.T) {
	diagonal := &tensor.Entries{Order: 3, Dim: 2, Index: []int32{0, 0, 0, 1, 1, 1}, Value: []float64{1, 2}}
	out := mustRun(t.Context(), t, fullSearchJob(&tensor.Definition{Entries: diagonal}))
	checkNotices(t, out.Notices, "reducible: pairs may have zero entries, and an odd count is not promised; --perturb")
	if out.ExpectedDegree != nil {
		t.Errorf("the degree %d is promised", *out.ExpectedDegree)
	}
}

func TestMaxPairsStopsAtTheLargestOddCountWithinIt(t *testing.T) {
	for limit, want := range map[int]int{1: 1, 2: 1, 9: 9, 10: 9} {
		job := fullSearchJob(tensortest.Signless(t, 4, 6))
		job.Options.MaxPairs = limit
		out := mustRun(t.Context(), t, job)
		if out.Stopped != result.MaxPairs || out.Complete != result.Unknown || out.Count != want || *out.Degree != -1 {
			t.Errorf("limit %d: %s, %s, %d pairs, degree %d", limit, out.Stopped, out.Complete, out.Count, *out.Degree)
		}
	}
}

func TestAStoppedSearchNamesWhatStoppedIt(t *testing.T) {
	interrupted, cancel := context.WithCancel(t.Context())
	cancel()
	for _, c := range []struct {
		ctx   context.Context
		limit string
		want  result.Stop
	}{
		{t.Context(), "1ns", result.TimeLimit},
		{interrupted, "", result.Signal},
		{interrupted, "1h", result.Signal},
	} {
		job := fullSearchJob(tensortest.Signless(t, 4, 20))
		job.Options.TimeLimit = c.limit
		if out := mustRun(c.ctx, t, job); out.Stopped != c.want || out.Complete != result.Unknown {
			t.Errorf("limit %q: %s, %s, want %s", c.limit, out.Stopped, out.Complete, c.want)
		}
	}
}

func TestABadTimeLimitOrTensorIsTheUsersFault(t *testing.T) {
	badLimit := fullSearchJob(tensortest.Signless(t, 3, 4))
	badLimit.Options.TimeLimit = "soon"
	negative := fullSearchJob(&tensor.Definition{Entries: &tensor.Entries{Order: 2, Dim: 1, Value: []float64{-1}}})
	for _, job := range []*Job{badLimit, negative} {
		_, err := Run(t.Context(), job, Env{})
		if _, ok := errors.AsType[*UsageError](err); !ok {
			t.Errorf("got %v, want a usage error", err)
		}
	}
}

// A sound search never fails the degree check, so these outcomes are made up.
func TestFindingsAreNotedAndAWrongDegreeIsNotClosed(t *testing.T) {
	const plus, minus, warning = tracer.Plus, tracer.Minus, "the degree check failed"
	for name, c := range map[string]struct {
		classes  []tracer.Class
		withheld int
		failed   int64
		notices  []string
	}{
		"sound":         {classes: []tracer.Class{plus, minus, plus}},
		"even":          {classes: []tracer.Class{plus, minus}, notices: []string{warning}},
		"wrong sum":     {classes: []tracer.Class{plus, plus, plus}, notices: []string{warning}},
		"unsigned":      {classes: []tracer.Class{tracer.Unsigned}, notices: []string{"too costly"}},
		"unsigned even": {classes: []tracer.Class{tracer.Unsigned, plus}, notices: []string{"too costly", warning}},
		"multiple":      {classes: []tracer.Class{tracer.Multiple, plus}, notices: []string{"(multiple) pairs: 1"}},
		"continuum":     {classes: []tracer.Class{tracer.Continuum, tracer.Continuum}, notices: []string{"not isolated"}},
		"withheld":      {classes: []tracer.Class{plus}, withheld: 4, notices: []string{"--max-pairs: 4"}},
		"failed":        {classes: []tracer.Class{plus}, failed: 2, notices: []string{"failed: 2"}},
	} {
		t.Run(name, func(t *testing.T) {
			r := &run{out: &result.Result{Dim: 3, Complete: result.Closed, Stats: result.Stats{Failed: c.failed}}}
			r.job = fullSearchJob(&tensor.Definition{})
			found := search.Outcome{Withheld: c.withheld, Count: len(c.classes)}
			for _, class := range c.classes {
				found.Classes[class]++
				r.out.Pairs = append(r.out.Pairs, result.Pair{Sign: reportSign(class)})
			}
			r.noteFindings(found, true)
			r.summarise()
			r.noteResult()
			checkNotices(t, r.out.Notices, c.notices...)
			if (r.out.Complete == result.Closed) == slices.Contains(c.notices, warning) {
				t.Errorf("complete is %s", r.out.Complete)
			}
		})
	}
}
