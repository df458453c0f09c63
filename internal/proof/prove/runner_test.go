package prove

import (
	"context"
	"errors"
	"math/big"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"eigentrace/internal/messages"
	"eigentrace/internal/proof/interval"
	"eigentrace/internal/tensor"
	exact "eigentrace/internal/testutil/exacttest"
	"eigentrace/internal/testutil/seeded"
)

// boxAround draws a box that holds the root, often barely, and returns the root
// in the box's own unknowns.
func boxAround(t *rapid.T, d *tensor.Definition, root []float64) (box, []*big.Rat) {
	k := slices.Index(root, slices.Max(root))
	point := exact.Rats(root)
	for i := range point {
		point[i] = exact.Quo(point[i], exact.Rat(root[k]))
	}
	f, _ := exact.NewTensor(d).Linearize(point)
	point[k] = exact.Mul(f[k], exact.Pow(exact.Rat(2), -mustPrepare(d).Exponent()))
	b := newBox(len(root))
	b.Chart = k
	margins := rapid.OneOf(exact.Positive(-6, 0), exact.Positive(-55, 0), rapid.Just(0.0))
	for i, v := range point {
		near, isExact := v.Float64()
		b.Lo[i], b.Hi[i] = near, near
		if !isExact {
			b.Lo[i], b.Hi[i] = interval.Down(near), interval.Up(near)
		}
		b.Lo[i] = max(b.Lo[i]-margins.Draw(t, "below"), 0)
		if b.Hi[i] += margins.Draw(t, "above"); i != k {
			b.Hi[i] = min(b.Hi[i], 1)
		}
	}
	return b, point
}

func TestContractionNeverLosesARoot(t *testing.T) {
	for range 5 {
		seeded.Check(t, func(t *rapid.T) {
			d, root := exact.Planted(t)
			r := NewRunner(mustPrepare(d))
			start, point := boxAround(t, d, root)
			expectKept(t, start, point, map[string]func(*box) bool{"rows": r.rows.prune, "Krawczyk": r.linear.contract, "all": r.contract})
		})
	}
}

// expectKept checks that no step, however often it is taken, cuts point out of the box.
func expectKept(t *rapid.T, start box, point []*big.Rat, steps map[string]func(*box) bool) {
	for name, step := range steps {
		b := cloneBox(&start)
		for range 8 {
			kept := step(&b)
			for i, v := range point {
				if !kept || !exact.Holds(interval.Interval{Lo: b.Lo[i], Hi: b.Hi[i]}, v) {
					t.Fatalf("%s cut %v down to %v", name, start, b)
				}
			}
		}
	}
}

func TestABoxWithTwoRootsIsNotInjective(t *testing.T) {
	seeded.Check(t, func(t *rapid.T) {
		// In chart 0 the roots are y = 1, and 1/s for a = s + 1/s.
		s := 1 + exact.Positive(-24, 0).Draw(t, "gap")
		r := NewRunner(mustPrepare(exact.Pitchfork(s + 1/s)))
		b := box{Lo: []float64{0, max(0, 1-2*(s-1))}, Hi: []float64{0, 1}}
		r.rows.collect(&b)
		lambda := r.rows.eigenvalues(0)
		b.Lo[0], b.Hi[0] = lambda.Lo, lambda.Hi
		if r.linear.isInjective(&b) {
			t.Fatalf("%v is taken to hold one root", b)
		}
	})
}

func TestInvertGivesTheInverse(t *testing.T) {
	a := []float64{0, 2, 1, 1, 0, 0, 4, 0, 2}
	if want := []float64{0, 1, 0, 0.5, 1, -0.25, 0, -2, 0.5}; !invert(a, make([]int, 3)) || !slices.Equal(a, want) {
		t.Errorf("the inverse is %v, not %v", a, want)
	}
	if invert([]float64{1, 2, 2, 4}, make([]int, 2)) {
		t.Error("a singular matrix has an inverse")
	}
}

func TestRunnerRefusesBadTasksAndStops(t *testing.T) {
	r := NewRunner(mustPrepare(exact.Pitchfork(3)))
	good := (&BoxTask{Budget: 10, Boxes: []box{wholeChart(0, 2)}}).Append(nil)
	for name, body := range map[string][]byte{
		"empty":             nil,
		"cut short":         good[:len(good)-1],
		"a later version":   append([]byte{boxesVersion + 1}, good[1:]...),
		"another dimension": (&BoxTask{Budget: 10, Boxes: []box{wholeChart(0, 3)}}).Append(nil),
		"outside its chart": (&BoxTask{Budget: 10, Boxes: []box{{Lo: []float64{0, -1}, Hi: []float64{1, 1}}}}).Append(nil),
	} {
		if _, err := r.Run(t.Context(), body); !errors.Is(err, messages.ErrMalformed) {
			t.Errorf("%s: the error is %v", name, err)
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := r.Run(ctx, good); !errors.Is(err, context.Canceled) {
		t.Errorf("the error is %v", err)
	}
}

func BenchmarkProve(b *testing.B) {
	m := mustPrepare(signless(4, 10))
	for b.Loop() {
		plan := freshPlan(m)
		drive(b, plan, 1<<14)
		b.ReportMetric(float64(plan.visited), "boxes")
	}
}
