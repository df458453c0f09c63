package solve

import (
	"testing"

	"eigentrace/internal/linalg"
	"eigentrace/internal/proof/certify"
	"eigentrace/internal/proof/prove"
	"eigentrace/internal/result"
	"eigentrace/internal/tensor"
)

func TestAnUncertifiedPairGivesWayOnlyToItself(t *testing.T) {
	// f = (x₁² + 1e10·x₂², x₁x₂ + 1e5·x₂²) has a double pair at (1, 0), and a
	// regular one at (1, 1e-5).
	d := &tensor.Definition{Entries: &tensor.Entries{Order: 3, Dim: 2, Value: []float64{1, 0, 0, 1e10, 0, 1, 0, 1e5}}}
	compiled, err := tensor.Compile(d)
	if err != nil {
		t.Fatal(err)
	}
	m, err := certify.Prepare(d)
	if err != nil {
		t.Fatal(err)
	}
	x := []float64{1, 1e-5}
	linalg.Normalize(x)
	regular, err := certify.New(m).Near(t.Context(), x)
	if err != nil {
		t.Fatal(err)
	}
	for name, c := range map[string]struct {
		listed    float64
		undecided string
		count     int
	}{
		"another pair, close by":           {0, "some boxes", 2},
		"the same pair":                    {1.0001e-5, "some boxes", 1},
		"a rough copy, and no other pairs": {2e-5, "", 1},
	} {
		r := &run{job: &Job{Problem: result.Z, Definition: d}, tensor: compiled, out: &result.Result{
			Stopped: result.Done, Proof: &result.Proof{}, Pairs: []result.Pair{{X: []float64{1, c.listed}, Certified: new(false)}},
		}}
		r.addProvedPairs(&prove.Outcome{Added: []*certify.Entry{&regular}, Undecided: c.undecided}, 0)
		if pairs := r.out.Pairs; len(pairs) != c.count || !pairs[0].IsCertified() {
			t.Errorf("%s: the pairs are %+v", name, pairs)
		}
	}
}
