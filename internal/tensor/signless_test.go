package tensor

import (
	"math"
	"strings"
	"testing"
)

func TestSignlessIsTheLaplacianOfItsRuns(t *testing.T) {
	runs := &Hypergraph{Nodes: 5, Start: []int32{0, 3, 6, 9, 12}, Members: []int32{0, 1, 2, 1, 2, 3, 2, 3, 4, 0, 3, 4}}
	adjacency, laplacian := array(&Definition{Hypergraph: runs}), array(&Definition{Hypergraph: runs, Signless: true})
	for _, weight := range []float64{0, 1, 5} {
		e, err := Signless(3, 5, weight)
		if err != nil {
			t.Fatal(err)
		}
		want := make([]float64, len(adjacency.Value))
		for k, c := range adjacency.Value {
			want[k] = laplacian.Value[k] - c + weight*c
		}
		wantClose(t, "A", array(&Definition{Entries: e}).Value, 1, want)
	}
}

func TestSignlessRefusesBadSizes(t *testing.T) {
	for _, c := range []struct {
		order, dim int
		weight     float64
		want       string
	}{{1, 5, 1, "order"}, {4, 3, 1, "at least 4"}, {3, 5, math.NaN(), "weight"}, {300, 400, 1, "limit"}, {2, 1 << 27, 1, "limit"}} {
		if _, err := Signless(c.order, c.dim, c.weight); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%+v: %v", c, err)
		}
	}
}
