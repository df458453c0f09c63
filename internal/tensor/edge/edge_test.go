package edge

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"eigentrace/internal/linalg/extended"
)

// covering returns [z^degree] of Π e^(x·z) over the free nodes times Π (e^(x·z) - 1)
// over the others, by the definition. It only adds and multiplies positive numbers.
func covering(x []float64, degree int, free ...int) extended.Float {
	product := make([]extended.Float, degree+1)
	product[0] = extended.Of(1)
	for u, v := range x {
		next, term := make([]extended.Float, degree+1), extended.Of(1)
		for j := range next {
			if j > 0 || slices.Contains(free, u) {
				for i, c := range product[:degree+1-j] {
					if c.Frac != 0 {
						next[i+j] = next[i+j].Add(c.Mul(term))
					}
				}
			}
			term = term.Times(v).Div(extended.Of(float64(j + 1)))
		}
		product = next
	}
	return product[degree]
}

func evaluate(s *Shape, x []float64, slopes bool) *Block {
	size := len(x)
	b, nodes := &Block{Values: make([]extended.Float, size)}, make([]int32, size)
	if slopes {
		b.Own, b.Pairs = make([]float64, size), make([]float64, size*(size-1)/2)
	}
	for p := range nodes {
		nodes[p] = int32(p)
	}
	new(Evaluator).Evaluate(s, nodes, 1, x, b)
	return b
}

func relativeError(got, want extended.Float) float64 {
	if want.Frac == 0 {
		return math.Abs(got.Frac)
	}
	return math.Abs(got.Div(want).Float64() - 1)
}

// unevenVector ranges from level, through a few dominant entries, to tiny entries and zeros.
func unevenVector(r *rand.Rand, size int) []float64 {
	x, decades, dominant := make([]float64, size), math.Pow(10, 3*r.Float64()-2), r.IntN(size+1)
	for u := range x {
		x[u] = math.Pow(10, -decades*r.Float64())
		if r.IntN(size) < dominant {
			x[u] = 1
		}
	}
	for range r.IntN(8) - 4 {
		x[r.IntN(size)] = 1e-40 * float64(r.IntN(2))
	}
	return x
}

func TestEveryMethodKeepsItsDigitsAtUnevenVectors(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for range 400 {
		size := 1 + r.IntN(1+r.IntN(30))
		order := max(2, size+r.IntN(1+r.IntN(150)))
		s, x := NewShape(size, order), unevenVector(r, size)
		b, u, v := evaluate(s, x, true), r.IntN(size), r.IntN(size)
		norm := extended.Of(1).Div(covering(slices.Repeat([]float64{1}, size), order-1, 0))
		want := covering(x, order-1, u).Mul(norm)
		slope := b.Own[u]
		if u != v {
			slope = b.row(min(u, v))[max(u, v)-min(u, v)-1]
		}
		wantSlope := covering(x, order-2, u, v).Mul(norm).Float64()
		tolerance := 1e-15 * float64(10+order)
		if !(relativeError(b.Values[u], want) <= tolerance && relativeError(evaluate(s, x, false).Values[u], want) <= tolerance) ||
			!(math.Abs(slope-wantSlope) <= tolerance*wantSlope+1e-300) {
			t.Errorf("order %d, x = %.3g: f[%d] is off by %.1e, and its slope by x[%d] by %.1e",
				order, x, u, relativeError(b.Values[u], want), v, slope/wantSlope-1)
		}
	}
}

// Σ x_v·f_v is r times the edge's polynomial, which gains nothing when a node is
// split in two and the terms that miss either half are added back:
// e^(a+b) - 1 = (e^a - 1)(e^b - 1) + (e^a - 1) + (e^b - 1).
func TestSplittingANodeKeepsTheSumAtAnyOrder(t *testing.T) {
	r := rand.New(rand.NewPCG(2, 1))
	for _, order := range []int{389, 1800, 16000} {
		for _, size := range []int{2, 7, 50, order / 20, order / 3, order - 200, order - 65, order - 20, order - 1} {
			first := func(x []float64, more ...float64) extended.Float {
				s := NewShape(len(x)+len(more), order)
				return evaluate(s, slices.Concat(x, more), false).Values[0].Div(s.Norm())
			}
			x, a, b := unevenVector(r, size-1), 0.25, 0.125
			got, want := first(x, a, b).Add(first(x, a)).Add(first(x, b)), first(x, a+b)
			if off := relativeError(got, want); !(off <= 5e-16*float64(order)) {
				t.Errorf("%d nodes at order %d: off by %.1e", size, order, off)
			}
		}
	}
}
