package eigentrace

import (
	"slices"
	"strings"
	"testing"
)

func TestTensorsFromMemoryAgreeWithFiles(t *testing.T) {
	read := func(text string, format Format) *Tensor {
		return must(ReadFile("-", ReadOptions{Format: format, Stdin: strings.NewReader(text)}))
	}
	matrix := read("1 2 2\n2 1 3\n2 2 0.5\n", "tns")
	for name, c := range map[string][2]*Tensor{
		"dense":    {must(Dense([]int{2, 2}, []float64{0, 2, 3, 0.5})), matrix},
		"entries":  {must(Entries(2, []Entry{{[]int{0, 1}, 1}, {[]int{1, 0}, 3}, {[]int{0, 1}, 1}, {[]int{1, 1}, 0.5}})), matrix},
		"numbers":  {must(Edges([][]int{{10, 2, 7}, {7, 7, 3}}, nil)), read("10 2 7\n7 3\n", "edges")},
		"weighted": {must(Edges([][]string{{"q", "p"}, {"p", "r", "s"}, {"q", "s"}}, []float64{2, 1, 0})), read("q p\nq p\np r s\n", "edges")},
	} {
		got, want := must(H(t.Context(), c[0], Options{})), must(H(t.Context(), c[1], Options{}))
		near := slices.EqualFunc(got.Pairs[0].X, want.Pairs[0].X, func(a, b float64) bool { return a-b < 1e-9 && b-a < 1e-9 })
		if !sameEigenvalues(got, want) || !near || !slices.Equal(got.Labels, want.Labels) {
			t.Errorf("%s: %v %v, and from the file %v %v", name, got.Labels, got.Pairs, want.Labels, want.Pairs)
		}
	}
}

func TestATensorKeepsItsOwnValues(t *testing.T) {
	values := []float64{2, 0, 0, 1}
	tensor := must(Dense([]int{2, 2}, values))
	values[0] = 9
	if lambda := must(H(t.Context(), tensor, Options{})).Pairs[0].Lambda; lambda != 2 {
		t.Errorf("lambda is %g", lambda)
	}
}
