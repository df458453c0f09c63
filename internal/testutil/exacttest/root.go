package exacttest

import (
	"math"
	"math/big"
	"slices"

	"eigentrace/internal/proof/interval"
)

// Eigenvalues on the sphere are square roots, so they are compared by their squares.

// Squares returns the sum of the squares.
func Squares(x []*big.Rat) *big.Rat {
	sum := new(big.Rat)
	for _, xi := range x {
		sum.Add(sum, Mul(xi, xi))
	}
	return sum
}

// SquaredLambda returns λ² for the eigenvector x, which may have any length.
func (t *Tensor) SquaredLambda(x []float64) *big.Rat {
	f, _ := t.Linearize(Rats(x))
	k := slices.Index(x, slices.Max(x))
	return Quo(Pow(Quo(f[k], Rat(x[k])), 2), Pow(Squares(Rats(x)), t.order-2))
}

// HoldsRoot reports whether the square root of v lies in b.
func HoldsRoot(b interval.Interval, v *big.Rat) bool {
	above := b.Lo <= 0 || Pow(Rat(b.Lo), 2).Cmp(v) <= 0
	return above && (math.IsInf(b.Hi, 1) || b.Hi >= 0 && Pow(Rat(b.Hi), 2).Cmp(v) >= 0)
}

// Root returns the narrowest interval that holds the square root of v.
func Root(v *big.Rat) interval.Interval {
	near, _ := new(big.Float).Sqrt(new(big.Float).SetPrec(200).SetRat(v)).Float64()
	switch Pow(Rat(near), 2).Cmp(v) {
	case 1:
		return interval.Interval{Lo: interval.Down(near), Hi: near}
	case -1:
		return interval.Interval{Lo: near, Hi: interval.Up(near)}
	}
	return interval.Point(near)
}
