package tensor

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func TestRadixSortAgreesWithAStableComparisonSort(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 5))
	for range 200 {
		width, dim := 1+r.IntN(9), 1+r.IntN(1<<r.IntN(29))
		list, few := tuples{width: width, dim: dim}, randomEntries(r, 3, dim, 1).Index
		for range width * r.IntN(3000) {
			list.index = append(list.index, few[r.IntN(len(few))])
		}
		want := identity(list.len())
		slices.SortStableFunc(want, func(a, b int32) int { return slices.Compare(list.at(a), list.at(b)) })
		if !slices.Equal(list.sorted(), want) {
			t.Fatalf("width %d, dimension %d, %d tuples", width, dim, list.len())
		}
	}
}
