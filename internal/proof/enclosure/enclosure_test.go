package enclosure

import (
	"context"
	"errors"
	"math"
	"math/big"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"eigentrace/internal/proof/interval"
	"eigentrace/internal/tensor"
	exact "eigentrace/internal/testutil/exacttest"
	"eigentrace/internal/testutil/seeded"
)

func drawPoint(t *rapid.T, dim int) []float64 {
	entries := rapid.OneOf(exact.Positive(-2, 1), exact.Positive(-50, -40), exact.Positive(-600, -300), rapid.Just(0.0))
	if rapid.IntRange(0, 5).Draw(t, "extreme") == 5 {
		entries = exact.Extreme()
	}
	return rapid.SliceOfN(entries, dim, dim).Draw(t, "x")
}

func TestValuesEncloseTheExactMap(t *testing.T) {
	for range 3 {
		seeded.Check(t, valuesEncloseTheExactMap)
	}
}

func valuesEncloseTheExactMap(t *rapid.T) {
	d := exact.Definition(t)
	m, err := New(d)
	if err != nil {
		t.Fatal(err)
	}
	n, x, v := d.Dim(), drawPoint(t, d.Dim()), m.NewValues()
	f, jacobian := exact.NewTensor(d).Linearize(exact.Rats(x))
	scale := exact.Pow(exact.Rat(2), -m.Exponent())
	expect := func(what string, row int, got float64, want *big.Rat) {
		if !(v.Floor[row] <= math.MaxFloat64) && slices.Max(x) > 0x1p100 {
			return
		}
		if !exact.Holds(interval.Around(got, v.Error(row, got)), exact.Mul(want, scale)) {
			t.Fatalf("%s in row %d is %v ± %v", what, row, got, v.Error(row, got))
		}
	}
	v.Apply(x)
	for i := range n {
		expect("f", i, v.F[i], f[i])
		if m.Vanishes(i, x) && f[i].Sign() != 0 || !m.Vanishes(i, x) && f[i].Sign() == 0 && slices.Max(x) > 0 {
			t.Fatalf("Vanishes is wrong in row %d", i)
		}
	}
	v.Linearize(x)
	for k, want := range jacobian {
		expect("f with the Jacobian", k/n, v.F[k/n], f[k/n])
		expect("the Jacobian", k/n, v.Jacobian[k], want)
	}
	if m.Gamma() > 1e-13 {
		t.Fatalf("the relative error bound is %v", m.Gamma())
	}
}

func TestCollectedPowersAddUpToTheExactMap(t *testing.T) {
	seeded.Check(t, func(t *rapid.T) {
		d := exact.Definition(t)
		m, _ := New(d)
		x, v := rapid.SliceOfN(exact.Positive(-8, 0), d.Dim(), d.Dim()).Draw(t, "x"), m.NewValues()
		f, _ := exact.NewTensor(d).Linearize(exact.Rats(x))
		v.Collect(x)
		for i, xi := range x {
			var sum interval.Interval
			for _, c := range slices.Backward(v.Powers[i*d.Order():][:d.Order()]) {
				sum = sum.Mul(interval.Point(xi)).Add(interval.Around(c, v.Error(i, c)))
			}
			if !exact.Holds(sum, exact.Mul(f[i], exact.Pow(exact.Rat(2), -m.Exponent()))) {
				t.Fatalf("row %d adds up to %v", i, sum)
			}
		}
	})
}

func mustApply(t rapid.TB, d *tensor.Definition, x []float64, part []int32) []interval.Wide {
	f, err := Apply(context.Background(), d, x, part)
	if err != nil {
		t.Fatal(err)
	}
	return f
}

func TestApplyEnclosesTheExactMapAtAnyScale(t *testing.T) {
	seeded.Check(t, func(t *rapid.T) {
		d := exact.Definition(t)
		d.Walk = nil
		x := drawPoint(t, d.Dim())
		want, _ := exact.NewTensor(d).Linearize(exact.Rats(x))
		for i, f := range mustApply(t, d, x, nil) {
			fraction, scaled := f.Float(-f.Exponent()), exact.Mul(want[i], exact.Pow(exact.Rat(2), -f.Exponent()))
			if f.Roundings() > 100 || !exact.Holds(interval.Around(fraction, fraction*interval.Gamma(f.Roundings())), scaled) {
				t.Fatalf("row %d is %v·2^%d", i, fraction, f.Exponent())
			}
		}
	})
}

func TestApplyDropsEntriesBetweenParts(t *testing.T) {
	d := &tensor.Definition{Entries: &tensor.Entries{Order: 2, Dim: 2, Value: []float64{3, 1, 5, 2}}}
	if f := mustApply(t, d, []float64{1, 1}, []int32{0, 1}); f[0].Float(0) != 3 || f[1].Float(0) != 2 {
		t.Errorf("f = %v", f)
	}
}

// nested returns edges of the given sizes, each on the first nodes.
func nested(sizes ...int) *tensor.Definition {
	h := &tensor.Hypergraph{Nodes: slices.Max(sizes), Start: []int32{0}}
	for _, size := range sizes {
		for v := range size {
			h.Members = append(h.Members, int32(v))
		}
		h.Start = append(h.Start, int32(len(h.Members)))
	}
	return &tensor.Definition{Hypergraph: h}
}

// At a constant vector c, each edge adds c^(m-1) to each of its nodes.
func TestHighOrdersGiveTheDegrees(t *testing.T) {
	d, ones := nested(64, 63, 2, 1), slices.Repeat([]float64{1}, 64)
	m, err := New(d)
	if err != nil {
		t.Fatal(err)
	}
	v := m.NewValues()
	v.Apply(ones)
	tiny := mustApply(t, d, slices.Repeat([]float64{1e-200}, 64), nil)
	for node, degree := range map[int]float64{0: 4, 1: 3, 2: 2, 63: 1} {
		written := interval.Around(v.F[node], v.Error(node, v.F[node])).Ldexp(m.Exponent())
		streamed := tiny[node].Div(interval.Exact(1e-200).Pow(63)).Enclose()
		for _, b := range []interval.Interval{written, streamed} {
			if !(b.Lo <= degree && degree <= b.Hi && b.Hi-b.Lo < 1e-10) {
				t.Errorf("node %d has degree %v, not %v", node, degree, b)
			}
		}
	}
}

func TestTooManyMonomialsAreRefused(t *testing.T) {
	if _, err := New(nested(64, 30)); !errors.Is(err, ErrTooLarge) {
		t.Errorf("the error is %v", err)
	}
}

// A walk on one edge of m nodes has the coefficient α·(m-1)!, which multiplies
// whatever a product of the other factors loses to underflow.
func TestWideWalksAllowForUnderflow(t *testing.T) {
	for _, c := range []struct{ order, exponent int }{{20, -60}, {100, -12}, {160, -7}} {
		h := &tensor.Hypergraph{Nodes: c.order, Start: []int32{0, int32(c.order)}}
		for i := range int32(c.order) {
			h.Members = append(h.Members, i)
		}
		teleport := make([]float64, c.order)
		teleport[c.order-1] = 1
		m, err := New(&tensor.Definition{Hypergraph: h, Walk: &tensor.Walk{Alpha: 0.5, Teleport: teleport}})
		if err != nil {
			t.Fatal(err)
		}
		v := m.NewValues()
		v.Linearize(slices.Repeat([]float64{math.Ldexp(1, c.exponent)}, c.order))
		want := new(big.Rat).SetInt(new(big.Int).MulRange(1, int64(c.order-1)))
		want = exact.Mul(want, exact.Pow(exact.Rat(2), c.exponent*(c.order-2)-1))
		for _, got := range v.Jacobian[1:c.order] {
			if !exact.Holds(interval.Around(got, v.Error(0, got)), want) {
				t.Fatalf("order %d: a derivative is %v ± %v", c.order, got, v.Error(0, got))
			}
		}
	}
}
