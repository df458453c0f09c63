package tracer

import (
	"context"
	"fmt"
	"math"
	"slices"
	"testing"

	"eigentrace/internal/linalg"
	"eigentrace/internal/tensor"
	"eigentrace/internal/testutil/tensortest"
)

// withRoots returns a nonnegative tensor whose positive pairs are those with
// x₁/x₀ among the roots and each further entry equal to x₀/2. It adds
// -∏(x₁ - root·x₀) to f₁ of a map that makes every vector of the plane a pair.
func withRoots(dim int, roots ...float64) tensor.Definition {
	degree := len(roots)
	product, binomial := []float64{-1}, []float64{1}
	for k, root := range roots {
		product = timesLinear(product, -root)
		if k > 0 {
			binomial = timesLinear(binomial, 1)
		}
	}
	var entries []entry
	add := func(value float64, row int32, ones int) {
		index := append([]int32{row}, slices.Repeat([]int32{1}, ones)...)
		entries = append(entries, at(value, append(index, make([]int32, degree-ones)...)...))
	}
	weight := 2 * linalg.MaxAbs(product)
	for k, b := range binomial {
		add(weight*b, 0, k)
		add(weight*b+product[k+1], 1, k+1)
		for row := 2; row < dim; row++ {
			add(weight*b/2, int32(row), k)
		}
	}
	add(product[0], 1, 0)
	return tensor.Definition{Entries: listed(dim, entries...)}
}

// timesLinear multiplies a polynomial, lowest power first, by t + constant.
func timesLinear(p []float64, constant float64) []float64 {
	out := append([]float64{0}, p...)
	linalg.Axpy(constant, p, out)
	return out
}

func TestMultipleRootIsFoundOnceAndCentred(t *testing.T) {
	for _, c := range []struct {
		roots    []float64
		accuracy float64
	}{
		{[]float64{0.5, 0.5, 2}, 1e-8},
		{[]float64{0.75, 0.75, 0.75}, 1e-7},
		{[]float64{2, 2, 2, 2, 0.25}, 1e-4},
		{[]float64{1, 1, 1, 1, 1}, 1e-4},
		{[]float64{0.5, 0.5, 0.5, 0.5, 0.5}, 1e-4},
	} {
		for _, dim := range []int{2, 5} {
			t.Run(fmt.Sprint(c.roots, dim), func(t *testing.T) {
				found := 0
				for _, p := range closureOf(t, tensortest.Compile(t, new(withRoots(dim, c.roots...)))).pairs {
					if ratio := p.X[1] / p.X[0]; within(ratio, c.roots[0], 0.1) {
						if found++; p.Class != Multiple || !within(ratio, c.roots[0], c.accuracy) {
							t.Errorf("class %d at ratio %v", p.Class, ratio)
						}
					}
				}
				if found != 1 {
					t.Errorf("found %d times", found)
				}
			})
		}
	}
}

func TestCloseRootsStayApart(t *testing.T) {
	for k := range 60 {
		apart := 0.1 * math.Pow(0.9, float64(k))
		c := closureOf(t, tensortest.Compile(t, new(twoByTwo(2+2*apart*apart, 1))))
		if len(c.pairs) != 3 || c.degree() != -1 || c.jumps != 0 {
			t.Errorf("%g apart: %+v", apart, c)
		}
	}
	for _, apart := range []float64{1e-2, 1e-4, 1e-5} {
		c := closureOf(t, tensortest.Compile(t, new(withRoots(3, 0.5, 0.5+apart, 2))))
		regular := slices.DeleteFunc(c.pairs, func(p Endpoint) bool { return p.X[0] == 0 || p.Class.IsSingular() })
		if len(regular) != 3 {
			t.Errorf("two roots %g apart: %+v", apart, regular)
		}
	}
}

func TestNearlyReducibleMatrixIsRegular(t *testing.T) {
	matrix := listed(2, at(1, 0, 0), at(4e-8, 0, 1), at(1e-8, 1, 0), at(1, 1, 1))
	c := closureOf(t, tensortest.Compile(t, &tensor.Definition{Entries: matrix}))
	if p := c.pairs[0]; p.Class != Minus || !within(p.X[0], 2*p.X[1], 1e-7) {
		t.Errorf("got %+v", c.pairs)
	}
}

func sunflower(petals int) tensor.Definition {
	var edges [][]int32
	for k := range int32(petals) {
		edges = append(edges, []int32{0, 2*k + 1, 2*k + 2})
	}
	return tensor.Definition{Hypergraph: hypergraphOf(edges)}
}

func TestContinuaAreRecognised(t *testing.T) {
	for name, d := range map[string]tensor.Definition{
		"identity":        {Entries: diagonalTensor(2, 1, 1, 1)},
		"double Perron":   {Entries: diagonalTensor(2, 3, 1, 3)},
		"two petals":      sunflower(2),
		"five petals":     sunflower(5),
		"matrix-free":     sunflower(600),
		"two equal edges": {Hypergraph: hypergraphOf([][]int32{{0, 1}, {2, 3}})},
	} {
		a := tensortest.Compile(t, &d)
		tr, rng := New(a), seeded(3)
		for range 5 {
			if e := tr.Follow(context.Background(), Curve{Start: plainStart(rng, a.Dim())}); e.Status != Arrived || e.Class != Continuum {
				t.Errorf("%s: %v, class %d", name, e.Status, e.Class)
			}
		}
	}
}

func TestSingularPairsOnTheBoundaryHaveCleanZeros(t *testing.T) {
	half := math.Sqrt(0.5)
	for name, c := range map[string]struct {
		entries *tensor.Entries
		lambda  float64
		x       []float64
	}{
		"nilpotent":        {listed(2, at(1, 0, 1, 1)), 0, []float64{1, 0}},
		"nilpotent matrix": {listed(4, at(1, 0, 1), at(1, 1, 2), at(1, 2, 3)), 0, []float64{1, 0, 0, 0}},
		"nilpotent chain":  {listed(3, at(2, 0, 1, 1, 1), at(3, 1, 2, 2, 2)), 0, []float64{1, 0, 0}},
		"Jordan block":     {listed(2, at(2, 0, 0), at(1, 0, 1), at(2, 1, 1)), 2, []float64{1, 0}},
		"long Jordan block": {listed(4, at(1, 0, 0), at(1, 1, 1), at(1, 2, 2), at(1, 3, 3), at(1, 0, 1), at(1, 1, 2), at(1, 2, 3)),
			1, []float64{1, 0, 0, 0}},
		"flat vertex": {listed(2, at(1, 0, 0, 0, 0), at(1, 0, 0, 1, 1), at(1, 1, 1, 0, 0)), 1, []float64{1, 0}},
		"critical cycle": {listed(4, at(1, 0, 2, 2, 2), at(1, 2, 2, 2, 2), at(1, 1, 0, 0, 3), at(1, 3, 2, 2, 1), at(1, 2, 3, 0, 2), at(1, 2, 3, 0, 0), at(1, 2, 2, 1, 2)),
			0.5, []float64{half, 0, half, 0}},
	} {
		tr, rng := New(tensortest.Compile(t, &tensor.Definition{Entries: c.entries})), seeded(4)
		for range 5 {
			e := tr.Follow(context.Background(), Curve{Start: plainStart(rng, len(c.x))})
			same := slices.EqualFunc(e.X, c.x, func(a, b float64) bool { return within(a, b, 1e-12) })
			if !same || !within(e.Lambda, c.lambda, 1e-12) || !e.Class.IsSingular() {
				t.Errorf("%s: %+v", name, e)
				break
			}
		}
	}
}

func TestLandClassifiesZeroEigenvalues(t *testing.T) {
	for want, entries := range map[Class]*tensor.Entries{
		Plus:      listed(2, at(1, 0, 1, 1), at(1, 1, 0, 1)),
		Multiple:  listed(2, at(1, 0, 1, 1)),
		Continuum: listed(3, at(1, 0, 2, 2)),
	} {
		x := make([]float64, entries.Dim)
		x[0] = 3
		e := New(tensortest.Compile(t, &tensor.Definition{Entries: entries})).Land(x)
		if e.Status != Arrived || e.Class != want || e.Lambda != 0 || e.Residual != 0 {
			t.Errorf("want class %d, got %+v", want, e)
		}
	}
}

func TestRootWithSeveralNullDirectionsIsCentred(t *testing.T) {
	// The Kronecker square of the tensor with a triple root at the centre.
	factor := twoByTwo(2, 1).Entries
	square := &tensor.Entries{Order: 4, Dim: 4}
	for outer, a := range factor.All() {
		for inner, b := range factor.All() {
			for k := range inner {
				square.Index = append(square.Index, 2*outer[k]+inner[k])
			}
			square.Value = append(square.Value, a*b)
		}
	}
	tr := New(tensortest.Compile(t, &tensor.Definition{Entries: square}))
	for _, x := range [][]float64{{1, 1.01, 1.02, 1.03}, {1.02, 1, 1.01, 0.99}} {
		e := tr.Land(x)
		if e.Status != Arrived || e.Class != Multiple || linalg.Distance(e.X, []float64{0.5, 0.5, 0.5, 0.5}) > 1e-6 {
			t.Errorf("from %v: %+v", x, e)
		}
	}
}

func TestSlowlyVanishingEntriesDoNotMakeAPairSingular(t *testing.T) {
	for _, gap := range []float64{1e-3, 1e-4, 1e-6} {
		entries := listed(3, at(1, 0, 0, 0), at(1-gap, 1, 0, 2), at(1-gap, 2, 0, 1), at(1, 0, 1, 2))
		tr, rng := New(tensortest.Compile(t, &tensor.Definition{Entries: entries})), seeded(1)
		for range 20 {
			e := tr.Follow(context.Background(), Curve{Start: plainStart(rng, 3)})
			if e.Class != Plus || !slices.Equal(e.X, []float64{1, 0, 0}) {
				t.Fatalf("gap %g: %+v", gap, e)
			}
		}
	}
}

// Without a diagonal, f vanishes at most vertices, and many curves pass close to one.
func TestCurvesOfGradedTensorsDoNotStopAtZeroLambdaShortOfTheirEnd(t *testing.T) {
	tiny, zero := 0, 0
	for seed := range 60 {
		rng := seeded(seed)
		dim := 4 + rng.IntN(3)
		entries := randomEntries(rng, 3, dim, 3*dim, 7)
		clear(entries.Value[:dim])
		tr, start := New(tensortest.Compile(t, &tensor.Definition{Entries: entries})), plainStart(rng, dim)
		if end := tr.Follow(t.Context(), Curve{Start: start}); end.Status != Arrived {
			t.Errorf("seed %d: %v", seed, end.Status)
		} else if end.Lambda > 0 {
			if end.Lambda < 1e-7 {
				tiny++
			}
			continue
		}
		zero++
		// The tracker alone shows where the curve really goes.
		for tr.tracker.begin(Curve{Start: start}); tr.tracker.here.rest > 1e-18; tr.tracker.advance() {
			if _, failed := tr.tracker.failure(); failed {
				break
			}
		}
		if end := tr.Land(tr.tracker.here.x); end.Lambda > 0 && !end.Class.IsSingular() {
			t.Errorf("seed %d: stopped at λ = 0, short of λ = %v", seed, end.Lambda)
		}
	}
	if tiny == 0 || zero == 0 {
		t.Errorf("%d curves ended at a tiny λ and %d at 0: both kinds are needed", tiny, zero)
	}
}
