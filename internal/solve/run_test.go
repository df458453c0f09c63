package solve

import (
	"os"
	"reflect"
	"slices"
	"testing"

	"eigentrace/internal/cluster"
	"eigentrace/internal/result"
	"eigentrace/internal/tensor"
	"eigentrace/internal/testutil/tensortest"
)

// votingJob is a walk that mostly goes on to the state of which its history has two or more.
// It has a PageRank vector near each face.
func votingJob(states int32) *Job {
	e := &tensor.Entries{Order: 4, Dim: int(states)}
	for history := range states * states * states {
		a, b, c := history%states, history/states%states, history/states/states
		for _, next := range []int32{a, b, c} {
			if a != b && b != c && a != c || next == max(min(a, b), min(max(a, b), c)) {
				e.Index, e.Value = append(e.Index, next, a, b, c), append(e.Value, 1)
			}
		}
	}
	job := fullSearchJob(&tensor.Definition{Entries: e, Walk: &tensor.Walk{Alpha: 0.999}})
	job.Problem = result.PageRank
	return job
}

func TestStoredResultIsTheResultInMemory(t *testing.T) {
	floored := fullSearchJob(tensortest.Signless(t, 4, 10))
	floored.Options.MinLambda = 1.1
	for name, job := range map[string]*Job{"z": fullSearchJob(tensortest.Signless(t, 4, 10)), "floor": floored, "pagerank": votingJob(7)} {
		for _, job.Options.Certify = range []bool{false, true} {
			t.Run(name, func(t *testing.T) { requireStoredAsInMemory(t, job) })
		}
	}
}

func requireStoredAsInMemory(t *testing.T, job *Job) {
	t.Helper()
	env := Env{Cluster: cluster.Config{Workers: 1}, RunDir: t.TempDir()}
	want, err := Run(t.Context(), job, env)
	if err != nil || want.Stored != nil {
		t.Fatalf("stored without leave, or %v", err)
	}
	env.Stream, env.storedAbove = true, 1
	got, err := Run(t.Context(), job, env)
	if err != nil || got.Stored == nil || len(got.Pairs) != leastFirstPairs {
		t.Fatalf("%d pairs were not stored, or %v", want.Count, err)
	}
	if got.Count != want.Count || got.Tally() != want.Tally() || got.Finding() != want.Finding() || !reflect.DeepEqual(got.Proof, want.Proof) ||
		got.Complete != want.Complete || !reflect.DeepEqual(got.Sweep, want.Sweep) || !slices.Equal(got.Notices, want.Notices) {
		t.Errorf("got %s, %+v, proof %+v, notices %q", got.Finding(), got.Tally(), got.Proof, got.Notices)
	}
	for rank, p := range got.AllPairs() {
		at := slices.IndexFunc(want.Pairs, func(q result.Pair) bool { return slices.Equal(p.X, q.X) })
		if at < 0 || !reflect.DeepEqual(*p, want.Pairs[at]) || rank < len(got.Pairs) && !reflect.DeepEqual(*p, got.Pairs[rank]) ||
			p.Lambda != want.Pairs[0].Lambda || job.Problem.Stochastic() && p.X[0] != want.Pairs[0].X[0] {
			t.Fatalf("rank %d has %+v", rank, p)
		}
		want.Pairs = slices.Delete(want.Pairs, at, at+1)
	}
	if err := got.Close(); err != nil || len(want.Pairs) > 0 {
		t.Errorf("%d pairs were not listed: %v", len(want.Pairs), err)
	}
	if files, _ := os.ReadDir(env.RunDir); len(files) != 4 {
		t.Errorf("the folder holds %v", files)
	}
}

func TestTopOfALargeSetIsTheTopOfASmallOne(t *testing.T) {
	job, env := fullSearchJob(tensortest.Signless(t, 4, 10)), Env{Cluster: cluster.Config{Workers: 1}, RunDir: t.TempDir(), Stream: true}
	if _, err := Run(t.Context(), job, env); err != nil {
		t.Fatal(err)
	}
	job.Options.Top = 50
	var lambdas [2][]float64
	for env.storedAbove = range lambdas {
		out, err := Run(t.Context(), job, env)
		if err != nil || out.Stored != nil {
			t.Fatalf("stored, or %v", err)
		}
		for _, p := range out.Pairs {
			lambdas[env.storedAbove] = append(lambdas[env.storedAbove], p.Lambda)
		}
	}
	if len(lambdas[0]) != job.Options.Top || !slices.Equal(lambdas[0], lambdas[1]) {
		t.Errorf("got %v, want %v", lambdas[1], lambdas[0])
	}
}

func TestStoredBoxesThatMeetAreNotBothCertified(t *testing.T) {
	m := newMarkedPairs(t.TempDir(), 2, 0)
	for i, x := range [][]float64{{0.6, 0.8}, {0.8, 0.6}, {1, 0}, {0.6 + 1e-10, 0.8}, {0.8 + 1e-8, 0.6}} {
		m.add(&result.Pair{Lambda: float64(-i), X: x, Certified: new(true), Radius: 1e-9, LambdaBounds: &[2]float64{}})
	}
	m.finish()
	got := make([]result.Pair, m.Len())
	m.Read(0, got)
	for rank := range got {
		if p := &got[rank]; p.IsCertified() != (rank != 3) || (p.Uncertified == "") != p.IsCertified() {
			t.Errorf("pair %d: %+v", rank, p)
		}
	}
}
