package perron

import (
	"math"
	"slices"
	"testing"

	"eigentrace/internal/linalg"
	"eigentrace/internal/tensor"
	"eigentrace/internal/testutil/tensortest"
)

type edgeList struct{ tensor.Hypergraph }

func newEdgeList() *edgeList { return &edgeList{tensor.Hypergraph{Start: []int32{0}}} }

func (l *edgeList) add(nodes ...int) *edgeList {
	for _, v := range slices.Sorted(slices.Values(nodes)) {
		l.Members, l.Nodes = append(l.Members, int32(v)), max(l.Nodes, v+1)
	}
	l.Start = append(l.Start, int32(len(l.Members)))
	return l
}

// path adds edges of consecutive nodes, from first on, each sharing a node with the next.
func (l *edgeList) path(first, size, edges int) *edgeList {
	for e := range edges {
		nodes := make([]int, size)
		for k := range nodes {
			nodes[k] = first + e*(size-1) + k
		}
		l.add(nodes...)
	}
	return l
}

// clique adds every pair, or every triple, of count nodes from first on.
func (l *edgeList) clique(first, count, size int) *edgeList {
	for i := first; i < first+count; i++ {
		for j := first; j < i; j++ {
			if size == 2 {
				l.add(i, j)
			}
			for k := first; size == 3 && k < j; k++ {
				l.add(i, j, k)
			}
		}
	}
	return l
}

func (l *edgeList) definition() *tensor.Definition {
	return &tensor.Definition{Hypergraph: &l.Hypergraph}
}

type entryList struct{ tensor.Entries }

func newEntryList(order, dim int) *entryList {
	return &entryList{tensor.Entries{Order: order, Dim: dim, Index: []int32{}}}
}

func (l *entryList) add(value float64, index ...int) *entryList {
	for _, i := range index {
		l.Index = append(l.Index, int32(i))
	}
	l.Value = append(l.Value, value)
	return l
}

func (l *entryList) definition() *tensor.Definition { return &tensor.Definition{Entries: &l.Entries} }

// solveSoundly solves d, and checks what every Solution promises.
func solveSoundly(t *testing.T, d *tensor.Definition, o Options) *Solution {
	t.Helper()
	compiled := tensortest.Compile(t, d)
	s, err := Solve(t.Context(), compiled, o)
	if err != nil {
		t.Fatalf("%v, after %+v", err, s.Effort)
	}
	if !(s.Lower <= s.Lambda && s.Lambda <= s.Upper && s.Upper-s.Lower <= Tolerance*s.Lambda) {
		t.Errorf("λ %v with bounds [%v, %v]", s.Lambda, s.Lower, s.Upper)
	}
	if slices.Min(s.X) < 0 || math.Abs(linalg.Norm(s.X)-1) > 1e-12 {
		t.Errorf("x is not a nonnegative unit vector: %v", s.X)
	}
	if _, r := compiled.NewEvaluator().ResidualH(s.X, s.Lambda); !(r <= Tolerance) || s.Unconverged {
		t.Errorf("residual %g", r)
	}
	return s
}

func checkLambda(t *testing.T, s *Solution, want float64) {
	t.Helper()
	if !(math.Abs(s.Lambda-want) <= Tolerance*want) {
		t.Errorf("λ = %v, want %v", s.Lambda, want)
	}
}
