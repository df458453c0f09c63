package tensor

import (
	"math"
)

// sum adds in order, as each of CheckZFour's sums does.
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
