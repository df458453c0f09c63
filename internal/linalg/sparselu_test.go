package linalg

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"
)

var noLimits = Limits{Fill: math.MaxInt32, Work: math.MaxInt64}

// compress returns the pattern with the diagonal and with (i, j) for each j in neighbours(i).
func compress(n int, neighbours func(i int) []int) (rowStart, cols []int32) {
	rowStart = []int32{0}
	for i := range n {
		row := append(neighbours(i), i)
		slices.Sort(row)
		for _, j := range slices.Compact(row) {
			if j >= 0 && j < n {
				cols = append(cols, int32(j))
			}
		}
		rowStart = append(rowStart, int32(len(cols)))
	}
	return rowStart, cols
}

func randomPattern(rng *rand.Rand, n, perRow int) (rowStart, cols []int32) {
	return compress(n, func(int) (row []int) {
		for range perRow {
			row = append(row, rng.IntN(n))
		}
		return row
	})
}

func loosePath(i int) []int {
	if i%2 == 1 {
		return []int{i - 1, i + 1}
	}
	return []int{i - 2, i - 1, i + 1, i + 2}
}

func TestSparseLUAgreesWithDense(t *testing.T) {
	rng := rand.New(rand.NewPCG(9, 10))
	for range 200 {
		n := 1 + rng.IntN(40)
		rowStart, cols := randomPattern(rng, n, rng.IntN(5))
		analysis, ok := Analyse(rowStart, cols, noLimits)
		if !ok {
			t.Fatal("gave up without limits")
		}
		lu := analysis.NewLU()
		for range 2 {
			values, a := randomVector(rng, len(cols)), mat.NewDense(n, n, nil)
			for i := range n {
				for e := rowStart[i]; e < rowStart[i+1]; e++ {
					a.Set(i, int(cols[e]), values[e])
				}
			}
			if got, want := lu.Factor(values), determinantSign(a); got != want {
				t.Fatalf("n = %d: sign %d, want %d", n, got, want)
			}
			b := randomVector(rng, n)
			x := slices.Clone(b)
			lu.Solve(x)
			if r := Distance(product(a, x), b) / Norm(x); !(r < 1e-8) {
				t.Fatalf("n = %d: residual %g", n, r)
			}
		}
	}
}

func TestSparseLUGivesNoSignAfterABadPivot(t *testing.T) {
	analysis, _ := Analyse([]int32{0, 2, 4}, []int32{0, 1, 0, 1}, noLimits)
	lu := analysis.NewLU()
	for _, values := range [][]float64{{0, 1, 1, 0}, {1e-12, 1, 1, 1e-12}, {1, 1, 1, 1}, {0, 0, 0, 0}} {
		b := []float64{1, 2}
		sign := lu.Factor(values)
		if lu.Solve(b); sign != 0 || !(MaxAbs(b) < math.MaxFloat64) {
			t.Errorf("%v: sign %d, solution %v", values, sign, b)
		}
	}
	if sign := lu.Factor([]float64{1, math.NaN(), 1, 1}); sign != 0 {
		t.Errorf("sign %d with NaN", sign)
	}
}

func TestMinimumDegreeAddsNoFillToPathsAndStars(t *testing.T) {
	const n = 50001
	for name, c := range map[string]struct {
		neighbours func(int) []int
		edges      int
	}{
		"loose path": {loosePath, 3 * (n - 1) / 2},
		"star":       {func(int) []int { return []int{0} }, n - 1},
		"two hubs":   {func(int) []int { return []int{0, 1} }, 2*n - 3},
	} {
		rowStart, cols := compress(n, c.neighbours)
		if o, ok := MinimumDegree(rowStart, cols, Limits{Fill: c.edges, Work: 4 * n}); !ok || len(o.Later) != c.edges {
			t.Errorf("%s: not ordered without fill", name)
		}
	}
}

func TestMinimumDegreeKeepsItsLimitsExactly(t *testing.T) {
	rng := rand.New(rand.NewPCG(11, 12))
	for range 50 {
		rowStart, cols := randomPattern(rng, 10+rng.IntN(100), 1+rng.IntN(6))
		o, _ := MinimumDegree(rowStart, cols, noLimits)
		fill := len(o.Later)
		for limits, want := range map[Limits]bool{{fill, o.Work}: true, {fill - 1, o.Work}: false, {fill, o.Work - 1}: false} {
			if _, ok := MinimumDegree(rowStart, cols, limits); ok != want {
				t.Errorf("fill %d and work %d under %+v: %t", fill, o.Work, limits, ok)
			}
		}
	}
}

func BenchmarkAnalyse(b *testing.B) {
	run := func(name string, rowStart, cols []int32) {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				Analyse(rowStart, cols, Limits{Fill: 1e7, Work: 5e7})
			}
		})
	}
	rowStart, cols := compress(200001, loosePath)
	run("loose path", rowStart, cols)
	rowStart, cols = randomPattern(rand.New(rand.NewPCG(1, 1)), 2500, 40)
	run("expander", rowStart, cols)
}
