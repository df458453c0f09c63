package linalg

import (
	"math/rand/v2"
	"slices"
	"testing"
)

// familyOf has a diagonal, and in each row the columns that others yields.
func familyOf(n int, others func(row int) []int32) Family {
	rowStart, cols := []int32{0}, []int32{}
	for i := range n {
		cols = append(cols, slices.Compact(slices.Sorted(slices.Values(append(others(i), int32(i)))))...)
		rowStart = append(rowStart, int32(len(cols)))
	}
	return Family{Size: n, ProductWork: 2 * int64(len(cols)), Pattern: func(limit int) ([]int32, []int32, bool) {
		return rowStart, cols, len(cols) <= limit
	}}
}

func TestChooserFollowsSizeAndFill(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	path := func(row int) []int32 { return []int32{int32(max(0, row-1))} }
	scattered := func(n int32, count int) func(int) []int32 {
		return func(int) (cols []int32) {
			for range count {
				cols = append(cols, rng.Int32N(n))
			}
			return cols
		}
	}
	for name, c := range map[string]struct {
		n      int
		others func(int) []int32
		// want is the answer of Quickest, Direct and ForSign.
		want [3]Method
	}{
		"small and full":   {60, scattered(60, 60), [3]Method{Dense, Dense, Dense}},
		"short path":       {100, path, [3]Method{Dense, Sparse, Sparse}},
		"long path":        {20000, path, [3]Method{Sparse, Sparse, Sparse}},
		"some fill":        {1000, scattered(1000, 2), [3]Method{Krylov, Sparse, Sparse}},
		"middle expander":  {700, scattered(700, 30), [3]Method{Krylov, Krylov, Dense}},
		"a large expander": {2000, scattered(2000, 30), [3]Method{Krylov, Krylov, Krylov}},
	} {
		chooser := NewChooser(familyOf(c.n, c.others))
		if got := [3]Method{chooser.Quickest(), chooser.Direct(), chooser.ForSign()}; got != c.want {
			t.Errorf("%s: got %v, want %v", name, got, c.want)
		}
	}
}

func TestSparseSolversOfOneChooserShareNoValues(t *testing.T) {
	const n = 200
	chooser := NewChooser(familyOf(n, func(int) []int32 { return nil }))
	first, second := chooser.NewSparseLU(), chooser.NewSparseLU()
	first.Factor(slices.Repeat([]float64{2}, n))
	second.Factor(slices.Repeat([]float64{4}, n))
	b := slices.Repeat([]float64{1}, n)
	if first.Solve(b); b[0] != 0.5 {
		t.Errorf("got %v, want 0.5", b[0])
	}
}

// Both graphs are checked against an elimination by hand, in the order that each chose.
func TestEliminationGraphsKeepTheTruePattern(t *testing.T) {
	const n = 150
	rng := rand.New(rand.NewPCG(3, 4))
	rowStart, cols, _ := familyOf(n, func(int) []int32 { return []int32{rng.Int32N(n), rng.Int32N(n)} }).Pattern(n * n)
	for _, g := range []eliminationGraph{newListGraph(rowStart, cols), newBitGraph(rowStart, cols)} {
		o, _ := eliminateAll(g, n, noLimits)
		var joined [n][n]bool
		for i, step := range o.Step {
			for _, j := range cols[rowStart[i]:rowStart[i+1]] {
				joined[step][o.Step[j]], joined[o.Step[j]][step] = true, true
			}
		}
		for k := range int32(n) {
			var want []int32
			for later := k + 1; later < n; later++ {
				if joined[k][later] {
					for _, earlier := range want {
						joined[earlier][later] = true
					}
					want = append(want, later)
				}
			}
			if got := o.Later[o.Start[k]:o.Start[k+1]]; !slices.Equal(got, want) {
				t.Fatalf("%T, step %d: got %v, want %v", g, k, got, want)
			}
		}
		if len(o.Later) > n*n/12 {
			t.Errorf("%T: %d entries, as if the order were not by degree", g, len(o.Later))
		}
	}
}
