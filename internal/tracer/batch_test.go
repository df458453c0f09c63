package tracer

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"eigentrace/internal/linalg"
	"eigentrace/internal/platform/simd"
	"eigentrace/internal/tensor"
	"eigentrace/internal/testutil/tensortest"
)

// dominantDiagonal returns a sparse tensor that is not symmetric and has many pairs.
func dominantDiagonal(random *rand.Rand, order, dim int) *tensor.Entries {
	return scattered(random, order, dim, 3)
}

// scattered has a dominant diagonal, and about perRow other entries in a row.
func scattered(random *rand.Rand, order, dim, perRow int) *tensor.Entries {
	e := &tensor.Entries{Order: order, Dim: dim}
	for i := range int32(dim) {
		e.Index, e.Value = append(e.Index, slices.Repeat([]int32{i}, order)...), append(e.Value, 1+random.Float64())
	}
	for range perRow * dim {
		for range order {
			e.Index = append(e.Index, random.Int32N(int32(dim)))
		}
		e.Value = append(e.Value, 0.1*random.Float64())
	}
	return e
}

// symmetrised returns the entries of order 3 with all their permutations.
func symmetrised(e *tensor.Entries) *tensor.Entries {
	all := &tensor.Entries{Order: 3, Dim: e.Dim}
	for index, v := range e.All() {
		i, j, k := index[0], index[1], index[2]
		all.Index = append(all.Index, i, j, k, i, k, j, j, i, k, j, k, i, k, i, j, k, j, i)
		all.Value = append(all.Value, v, v, v, v, v, v)
	}
	return all
}

// conformist returns counts for a walk that favours states that are frequent in its
// history, which gives many PageRank vectors. A share of the histories is left empty.
func conformist(random *rand.Rand, order, dim int, empty float64) *tensor.Entries {
	e, history := &tensor.Entries{Order: order, Dim: dim}, make([]int32, order-1)
	for code := range int(math.Pow(float64(dim), float64(order-1))) {
		counts := make([]float64, dim)
		for p := range history {
			history[p], code = int32(code%dim), code/dim
			counts[history[p]]++
		}
		if slices.Max(counts) < float64(order-1) && random.Float64() < empty {
			continue
		}
		for _, next := range history {
			e.Index = append(append(e.Index, next), history...)
			e.Value = append(e.Value, math.Pow(counts[next], 6)*(1+random.Float64()))
		}
	}
	return e
}

// curvesWithEnds returns primary and secondary curves, and their scalar endpoints.
func curvesWithEnds(t *testing.T, random *rand.Rand, a *tensor.Tensor) (curves []Curve, ends []Endpoint) {
	scalar := New(a)
	for k := range 40 {
		c := Curve{Start: make([]float64, a.Dim()), RetryLevel: 2}
		for i := range c.Start {
			c.Start[i] = 0.01 + math.Pow(random.Float64(), 4)
		}
		if k%2 == 1 {
			c.From = ends[random.IntN(len(ends))].X
		}
		if end := scalar.Follow(t.Context(), c); end.Status == Arrived {
			c.RetryLevel, c.InLane, end.X = k%3, true, slices.Clone(end.X)
			curves, ends = append(curves, c), append(ends, end)
		}
	}
	return curves, ends
}

func batchCases(t *testing.T, random *rand.Rand) map[string]*tensor.Definition {
	cases := map[string]*tensor.Definition{}
	for order := 3; order <= 6; order++ {
		symmetric, err := tensor.Signless(order, 7+order%2, 1)
		if err != nil {
			t.Fatal(err)
		}
		for _, perturb := range []float64{1e-4, 1e-12, 0} {
			cases[fmt.Sprint("symmetric ", order, perturb)] = &tensor.Definition{Entries: symmetric, Perturb: perturb}
			cases[fmt.Sprint("general ", order, perturb)] = &tensor.Definition{Entries: dominantDiagonal(random, order, order+1), Perturb: perturb}
		}
	}
	// These fill in, and so are eliminated in tiles.
	cases["filled"] = &tensor.Definition{Entries: scattered(random, 3, 40, 12), Perturb: 1e-4}
	cases["filled, symmetric"] = &tensor.Definition{Entries: symmetrised(scattered(random, 3, 40, 3)), Perturb: 1e-4}
	for order := 3; order <= 4; order++ {
		for _, alpha := range []float64{0, 0.7, 0.99} {
			walk := &tensor.Walk{Alpha: alpha, Teleport: []float64{1, 2, 3, 4, 5}}
			cases[fmt.Sprint("walk ", order, alpha)] = &tensor.Definition{Entries: conformist(random, order, 5, 0), Walk: walk}
			cases[fmt.Sprint("walk, empty columns ", order, alpha)] = &tensor.Definition{Entries: conformist(random, order, 5, 0.3), Walk: walk}
		}
	}
	return cases
}

func TestLanesEndWhereTheScalarTracerDoes(t *testing.T) {
	for name, definition := range batchCases(t, rand.New(rand.NewPCG(1, 1))) {
		a := tensortest.Compile(t, definition)
		curves, want := curvesWithEnds(t, rand.New(rand.NewPCG(2, 2)), a)
		for _, kernel := range simd.Supported() {
			arrivals, byLanes := 0, 0
			NewBatch(NewProgram(a), kernel, New(a)).Follow(t.Context(), curves, func(i int, end *Endpoint) {
				arrivals++
				if end.Status != Arrived || end.Class != want[i].Class || !closeInEveryEntry(end.X, want[i].X) {
					t.Errorf("%s, %v, curve %d: %+v, want %+v", name, kernel, i, *end, want[i])
				}
				if end.Lambda == 0 {
					byLanes++
				}
			})
			if arrivals != len(curves) || (definition.Perturb > 0 || definition.Walk != nil) && byLanes < len(curves)*3/4 {
				t.Errorf("%s, %v: of %d curves %d arrived, %d by lanes alone", name, kernel, len(curves), arrivals, byLanes)
			}
		}
	}
}

// A task's vectors lie end to end, so with an odd dimension their alignment
// depends on which curves travel together. No bit of an endpoint may.
func TestAnEndpointDoesNotDependOnItsPlaceInATask(t *testing.T) {
	random := rand.New(rand.NewPCG(4, 4))
	a := tensortest.Compile(t, &tensor.Definition{Entries: dominantDiagonal(random, 4, 9), Perturb: 1e-4})
	curves, _ := curvesWithEnds(t, random, a)
	batch, ends := NewBatch(NewProgram(a), simd.Widest(), New(a)), make([][]float64, len(curves))
	batch.Follow(t.Context(), curves, func(i int, end *Endpoint) { ends[i] = slices.Clone(end.X) })

	shifted := func(x []float64) []float64 { return append([]float64{0}, x...)[1:] }
	for i, c := range curves {
		if curves[i].Start = shifted(c.Start); c.From != nil {
			curves[i].From = shifted(c.From)
		}
	}
	slices.Reverse(curves)
	slices.Reverse(ends)
	batch.Follow(t.Context(), curves, func(i int, end *Endpoint) {
		if !slices.Equal(end.X, ends[i]) {
			t.Errorf("curve %d ends at %v, and before at %v", i, end.X, ends[i])
		}
	})
}

func closeInEveryEntry(x, y []float64) bool {
	return slices.EqualFunc(x, y, func(a, b float64) bool { return math.Abs(a-b) <= 1e-10*b })
}

func TestLanesLeaveSingularPairsToTheScalarTracer(t *testing.T) {
	// f = (2x³ + 3x²y + y³, 2y³ + 3xy² + x³) has a triple root, and with f = (Σx)·x
	// every vector is an eigenvector.
	for class, entries := range map[Class]*tensor.Entries{
		Multiple:  {Order: 4, Dim: 2, Value: []float64{2, 3, 0, 0, 0, 0, 0, 1, 1, 0, 0, 3, 0, 0, 0, 2}},
		Continuum: {Order: 3, Dim: 2, Value: []float64{1, 1, 0, 0, 0, 0, 1, 1}},
	} {
		a := tensortest.Compile(t, &tensor.Definition{Entries: entries})
		var curves []Curve
		for k := range 50 {
			curves = append(curves, Curve{Start: []float64{1, 0.03 + 0.1*float64(k)}, InLane: true})
		}
		NewBatch(NewProgram(a), simd.Widest(), New(a)).Follow(t.Context(), curves, func(i int, end *Endpoint) {
			if end.Status != Arrived || end.Class != class {
				t.Errorf("curve %d: %+v, want class %d", i, *end, class)
			}
		})
	}
}

func TestLanesAllocateNothing(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 3))
	a := tensortest.Compile(t, &tensor.Definition{Entries: dominantDiagonal(random, 4, 6), Perturb: 1e-4})
	curves, _ := curvesWithEnds(t, random, a)
	batch, ctx, total := NewBatch(NewProgram(a), simd.Widest(), New(a)), t.Context(), 0.0
	arrive := func(_ int, end *Endpoint) { total += linalg.Sum(end.X) }
	if allocations := testing.AllocsPerRun(3, func() { batch.Follow(ctx, curves, arrive) }); allocations > 0 || total == 0 {
		t.Errorf("%v allocations", allocations)
	}
}

// Near a fold or a cusp, a curve meets τ = 1 again soon after its end.
func TestLanesStopAtTheFirstOfSomeClosePairs(t *testing.T) {
	for _, gap := range []float64{1e-1, 1e-2, 1e-3, 1e-4} {
		// The rows of f are x²+εy² and εx²+y², whose three pairs meet where ε is 1/3.
		cusp := listed(2, at(1, 0, 0, 0), at((1-gap)/3, 0, 1, 1), at((1-gap)/3, 1, 0, 0), at(1, 1, 1, 1))
		// With x² and εx²+y², two of them meet where ε is 1/4.
		fold := listed(2, at(1, 0, 0, 0), at(1e-9, 0, 1, 1), at((1-gap)/4, 1, 0, 0), at(1, 1, 1, 1))
		for name, entries := range map[string]*tensor.Entries{"cusp": cusp, "fold": fold} {
			a := tensortest.Compile(t, &tensor.Definition{Entries: entries})
			scalar, curves := New(a), make([]Curve, 200)
			for k := range curves {
				curves[k] = Curve{Start: []float64{1, 0.0013 + 0.002*float64(k)}, InLane: true, RetryLevel: 2 * (k % 2)}
			}
			NewBatch(NewProgram(a), simd.Widest(), New(a)).Follow(t.Context(), curves, func(k int, end *Endpoint) {
				if want := scalar.Follow(t.Context(), Curve{Start: curves[k].Start, RetryLevel: MaxRetryLevel}); linalg.Distance(end.X, want.X) > 1e-8 {
					t.Errorf("%s, gap %g, curve %d: ends at %v, want %v", name, gap, k, end.X, want.X)
				}
			})
		}
	}
}

func TestLanesRefuseWhatTheyWouldSlowDown(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 5))
	for name, c := range map[string]struct {
		a     *tensor.Tensor
		suits bool
	}{
		"a matrix":       {tensortest.Compile(t, &tensor.Definition{Entries: scattered(random, 2, 10, 3)}), false},
		"full, 100 rows": {tensortest.Compile(t, &tensor.Definition{Entries: scattered(random, 3, 100, 12)}), true},
		"full, 300 rows": {tensortest.Compile(t, &tensor.Definition{Entries: scattered(random, 3, 300, 12)}), false},
		"a long band":    {signlessTensor(t, 4, 1000, 1, 1e-5), true},
	} {
		if program, group := NewProgram(c.a), laneGroup(c.a); (program != nil) != c.suits || (group > 0) != c.suits {
			t.Errorf("%s: a program: %v; a group of %d", name, program != nil, group)
		}
	}
}
