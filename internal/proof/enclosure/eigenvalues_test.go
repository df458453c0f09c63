package enclosure

import (
	"math"
	"math/big"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"eigentrace/internal/linalg"
	"eigentrace/internal/proof/interval"
	"eigentrace/internal/tensor"
	exact "eigentrace/internal/testutil/exacttest"
	"eigentrace/internal/testutil/seeded"
)

func mustMap(t rapid.TB, d *tensor.Definition) *Map {
	m, err := New(d)
	if err != nil {
		t.Fatal(err)
	}
	return m
}

// drawDirection often gives an axis or a level vector, where the bounds are sharp.
func drawDirection(t *rapid.T, dim int) []float64 {
	x := rapid.SliceOfN(rapid.OneOf(rapid.Just(1.0), rapid.Just(0.0), exact.Positive(-3, 0), exact.Positive(-60, 0)), dim, dim).Draw(t, "x")
	x[rapid.IntRange(0, dim-1).Draw(t, "chart")] = 1
	return x
}

func TestLambdaAtMostBoundsFOnTheSphere(t *testing.T) {
	for range 3 {
		seeded.Check(t, func(t *rapid.T) {
			d := exact.Definition(t)
			x, bound := exact.Rats(drawDirection(t, d.Dim())), mustMap(t, d).LambdaAtMost()
			f, _ := exact.NewTensor(d).Linearize(x)
			if squared := exact.Quo(exact.Squares(f), exact.Pow(exact.Squares(x), d.Order()-1)); !exact.HoldsRoot(interval.Interval{Hi: bound}, squared) {
				t.Fatalf("the norm of f is above %v", bound)
			}
		})
	}
}

func TestAxisBoundHoldsInTheBall(t *testing.T) {
	for range 3 {
		seeded.Check(t, func(t *rapid.T) {
			d := exact.Definition(t)
			m, x := mustMap(t, d), drawDirection(t, d.Dim())
			f, _ := exact.NewTensor(d).Linearize(exact.Rats(x))
			k := slices.Index(x, 1)
			radius := exact.Root(exact.Sub(exact.Squares(exact.Rats(x)), exact.Rat(1))).Hi
			if bound := m.NewAxisBound().Above(k, radius); !exact.Holds(interval.Interval{Hi: bound}, exact.Mul(f[k], exact.Pow(exact.Rat(2), -m.Exponent()))) {
				t.Fatalf("f is above %v in row %d", bound, k)
			}
		})
	}
}

// plantedSymmetric draws terms with a symmetric pattern, and then a diagonal that
// makes root an eigenvector. All the numbers have few enough digits to be exact.
func plantedSymmetric(t *rapid.T) (d *tensor.Definition, root []float64) {
	order, dim := rapid.IntRange(2, 4).Draw(t, "order"), rapid.IntRange(1, 4).Draw(t, "dim")
	root = rapid.SliceOfN(rapid.SampledFrom([]float64{1, 0.5, 0.125}), dim, dim).Draw(t, "root")
	e, ratios := &tensor.Entries{Order: order, Dim: dim}, make([]float64, dim)
	for _, index := range rapid.SliceOfN(rapid.SliceOfN(rapid.Int32Range(0, int32(dim-1)), order, order), 0, 4).Draw(t, "terms") {
		for p, i := range index {
			value := float64(rapid.IntRange(1, 9).Draw(t, "value"))
			e.Index, e.Value = slices.Concat(e.Index, index[p:], index[:p]), append(e.Value, value)
			for _, j := range index {
				value *= root[j]
			}
			ratios[i] += value / (root[i] * root[i])
		}
	}
	lambda := max(slices.Max(ratios), 1)
	for i, ratio := range ratios {
		e.Index = append(e.Index, slices.Repeat([]int32{int32(i)}, order)...)
		e.Value = append(e.Value, (lambda-ratio)/interval.Power(root[i], order-2))
	}
	linalg.Scale(rapid.SampledFrom([]float64{1, 0x1p-900, 0x1p900}).Draw(t, "scale"), e.Value)
	return &tensor.Definition{Entries: e}, root
}

func TestPositiveLambdaAtLeastIsUnderEveryPlantedPair(t *testing.T) {
	sharp := 0
	for range 3 {
		seeded.Check(t, func(t *rapid.T) {
			d, root := plantedSymmetric(t)
			bound, squared := mustMap(t, d).PositiveLambdaAtLeast(), exact.NewTensor(d).SquaredLambda(root)
			if bound == 0 || !exact.HoldsRoot(interval.Interval{Lo: bound, Hi: math.Inf(1)}, squared) {
				t.Fatalf("the bound is %v, and lambda is %v", bound, exact.Root(squared))
			}
			if d.Order() > 2 && d.Dim() > 1 && bound > exact.Root(squared).Lo*(1-1e-12) {
				sharp++
			}
		})
	}
	if sharp == 0 {
		t.Error("no case meets the bound")
	}
}

func TestAnUnsymmetricPatternHasNoPositiveBound(t *testing.T) {
	// f = (x₁x₂, x₂²) has the eigenvalue x₂ at every x.
	d := &tensor.Definition{Entries: &tensor.Entries{Order: 3, Dim: 2, Value: []float64{0, 1, 0, 0, 0, 0, 0, 1}}}
	if bound := mustMap(t, d).PositiveLambdaAtLeast(); bound != 0 {
		t.Errorf("the bound is %v", bound)
	}
}

func TestRatiosEncloseTheExactImage(t *testing.T) {
	tight := 0
	for range 5 {
		seeded.Check(t, func(t *rapid.T) {
			d := exact.Definition(t)
			ratios := mustMap(t, d).NewRatios()
			if ratios == nil {
				return
			}
			x := onSimplex(exact.Rats(drawDirection(t, d.Dim())))
			box, image := make([]interval.Interval, len(x)), make([]interval.Interval, len(x))
			margins := rapid.OneOf(rapid.Just(0.0), exact.Positive(-55, -40), exact.Positive(-8, 1))
			for i, xi := range x {
				near, _ := xi.Float64()
				box[i].Lo, box[i].Hi = max(interval.Down(near)-margins.Draw(t, "below"), 0), min(interval.Up(near)+margins.Draw(t, "above"), 1)
			}
			ratios.Enclose(image, box)
			f, _ := exact.NewTensor(d).Linearize(x)
			for i, g := range onSimplex(f) {
				if !exact.Holds(image[i], g) {
					t.Fatalf("%v has the image %v, without %v in row %d", box, image, g, i)
				}
			}
			if len(x) > 1 && image[0].Hi-image[0].Lo < 1e-10 {
				tight++
			}
		})
	}
	if tight < 10 {
		t.Errorf("only %d images were tight enough to test the rounding", tight)
	}
}

func onSimplex(x []*big.Rat) (scaled []*big.Rat) {
	sum := new(big.Rat)
	for _, xi := range x {
		sum.Add(sum, xi)
	}
	for _, xi := range x {
		scaled = append(scaled, exact.Quo(xi, sum))
	}
	return scaled
}
