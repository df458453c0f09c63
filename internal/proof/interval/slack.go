package interval

import "math"

// unit bounds the relative error of one rounding that does not underflow.
const unit = 0x1p-53

// Tiny is the allowance for underflow. One operation loses at most 2^-1075 to
// it, so Tiny covers any feasible number of operations even after their losses
// are multiplied by 2^300, and is itself far from the slow subnormal range.
const Tiny = 0x1p-700

// Gamma bounds the relative error of k roundings in a row: k·u/(1 - k·u).
func Gamma(k int) float64 {
	ku := float64(k) * unit
	if ku >= 0.5 {
		return math.Inf(1)
	}
	return Up(ku / Down(1-ku))
}

// Growth bounds (1+r)^k - 1 from above, for r ≥ 0.
func Growth(r float64, k int) float64 {
	kr := Up(float64(k) * r)
	if kr < 1 {
		return Up(kr / Down(1-kr))
	}
	return math.Inf(1)
}

// A Slack turns a value computed in plain floating point into bounds on its
// exact value. It serves sums of products of nonnegative numbers, where nothing
// cancels, and costs one multiply-add however long the sum.
type Slack struct{ below, above float64 }

// Roundings returns the slack for an expression in which no term passes
// through more than k roundings.
func Roundings(k int) Slack {
	// Applying the slack takes two more.
	gamma := Gamma(k + 2)
	return Slack{below: Down(1 - gamma), above: Up(1 + gamma)}
}

// Above bounds the exact value of the expression that came out as v.
func (s Slack) Above(v float64) float64 { return v*s.above + Tiny }

// Below is the lower bound, which may be just under zero. It needs a finite v.
func (s Slack) Below(v float64) float64 { return v*s.below - Tiny }

// Power returns v^k in at most k roundings, which math.Pow does not promise.
func Power(v float64, k int) float64 {
	product := 1.0
	for range k {
		product *= v
	}
	return product
}
