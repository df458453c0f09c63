package solve

import (
	"os"
	"reflect"
	"slices"
	"testing"

	"eigentrace/internal/cluster"
	"eigentrace/internal/result"
	"eigentrace/internal/testutil/tensortest"
)

func TestStoredResultIsTheResultInMemory(t *testing.T) {
	for _, certify := range []bool{false, true} {
		job := fullSearchJob(tensortest.Signless(t, 4, 10))
		job.Options.Certify = certify
		env := Env{Cluster: cluster.Config{Workers: 1}, RunDir: t.TempDir(), storedAbove: 1}
		want, err := Run(t.Context(), job, env)
		if err != nil || want.Stored != nil {
			t.Fatalf("stored without leave, or %v", err)
		}
		env.Stream = true
		got, err := Run(t.Context(), job, env)
		if err != nil || got.Stored == nil || len(got.Pairs) != leastFirstPairs {
			t.Fatalf("not stored, or %v", err)
		}
		if got.Count != want.Count || *got.Degree != *want.Degree || got.Finding() != want.Finding() || !reflect.DeepEqual(got.Proof, want.Proof) {
			t.Errorf("got %s, degree %d, proof %+v", got.Finding(), *got.Degree, got.Proof)
		}
		for rank, p := range got.AllPairs() {
			at := slices.IndexFunc(want.Pairs, func(q result.Pair) bool { return slices.Equal(p.X, q.X) })
			if at < 0 || !reflect.DeepEqual(*p, want.Pairs[at]) || rank < len(got.Pairs) && !reflect.DeepEqual(*p, got.Pairs[rank]) ||
				p.Lambda != want.Pairs[0].Lambda {
				t.Fatalf("certify %v: rank %d has %+v", certify, rank, p)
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
