package tracer

import (
	"context"
	"math"
	"testing"

	"eigentrace/internal/tensor"
)

func TestThreePairsOfThePaperAtAnyScale(t *testing.T) {
	for _, scale := range []float64{1, 1e-150, 1e150, 1e-290, 1e290} {
		c := closureOf(t, mustCompile(t, twoByTwo(4/math.Sqrt(3), scale)))
		if len(c.pairs) != 3 || c.degree() != -1 || c.jumps != 0 {
			t.Fatalf("scale %g: %d pairs, degree %d, %d jumps", scale, len(c.pairs), c.degree(), c.jumps)
		}
		for _, p := range c.pairs {
			want := 11 / (2 * math.Sqrt(3))
			if p.Class == Plus {
				want = 2 + 2/math.Sqrt(3)
			}
			if !within(p.Lambda, want*scale, 1e-14) || p.Residual > 1e-14*p.Lambda {
				t.Errorf("scale %g: got %+v, want λ = %v", scale, p, want)
			}
		}
	}
}

func TestCancelledCurveStops(t *testing.T) {
	ctx, cancel := context.WithCancel(context.Background())
	cancel()
	a := signlessTensor(t, 3, 8, 1, 0)
	if e := New(a).Follow(ctx, Curve{Start: plainStart(seeded(1), 8)}); e.Status != Cancelled || e.X != nil {
		t.Errorf("Z curve: %+v", e)
	}
	if e := FollowH(ctx, a, nil, false); e.Status != Cancelled {
		t.Errorf("H curve: %+v", e)
	}
}

func TestMatrixAndScalar(t *testing.T) {
	matrix := listed(2, at(1, 0, 0), at(2, 0, 1), at(3, 1, 0), at(2, 1, 1))
	c := closureOf(t, mustCompile(t, tensor.Definition{Entries: matrix}))
	if len(c.pairs) != 1 || !within(c.pairs[0].Lambda, 4, 1e-15) || c.pairs[0].Class != Minus {
		t.Errorf("matrix: %+v", c.pairs)
	}
	c = closureOf(t, mustCompile(t, tensor.Definition{Entries: diagonalTensor(5, 2.5)}))
	if len(c.pairs) != 1 || c.pairs[0].Lambda != 2.5 || c.pairs[0].Class != Plus {
		t.Errorf("scalar: %+v", c.pairs)
	}
}
