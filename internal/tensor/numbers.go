package tensor

import (
	"math"

	"eigentrace/internal/linalg"
)

// sum adds in order. The rounding of linalg.Sum depends on how x is aligned.
func sum(x []float64) float64 {
	total := 0.0
	for _, v := range x {
		total += v
	}
	return total
}

// largest returns the largest of 0 and the entries of x.
func largest(x []float64) float64 {
	top := 0.0
	for _, v := range x {
		if v > top {
			top = v
		}
	}
	return top
}

// scaleOf returns the power of two at or just below v, kept so that its
// reciprocal is finite. It is 1 for 0.
func scaleOf(v float64) float64 {
	if v == 0 {
		return 1
	}
	_, exponent := math.Frexp(v)
	return math.Ldexp(1, max(exponent-1, -1022))
}

// A wide is the number frac·2^exp. Its range has no practical bound, so
// products of many small factors do not underflow.
type wide struct {
	frac float64
	exp  int
}

func widen(v float64) wide {
	frac, exp := math.Frexp(v)
	return wide{frac, exp}
}

func (a wide) times(v float64) wide { return a.mul(widen(v)) }

func (a wide) mul(b wide) wide {
	product := widen(a.frac * b.frac)
	product.exp += a.exp + b.exp
	return product
}

func (a wide) power(k int) wide {
	result := widen(linalg.Power(a.frac, k)) // frac ≥ 1/2 and k ≤ MaxOrder
	result.exp += k * a.exp
	return result
}

func (a wide) plus(b wide) wide {
	if a.frac == 0 || b.frac != 0 && b.exp > a.exp {
		a, b = b, a
	}
	total := widen(a.frac + math.Ldexp(b.frac, b.exp-a.exp))
	total.exp += a.exp
	return total
}

func (a wide) float() float64 { return math.Ldexp(a.frac, a.exp) }
