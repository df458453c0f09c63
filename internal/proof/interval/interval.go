// Package interval is floating-point arithmetic that bounds its own error.
//
// Go cannot set the rounding mode, so every bound here starts from a result
// rounded to nearest and steps outward. Go may fuse a product into a following
// sum; that only removes a rounding, and no bound counts on one taking place.
// The package is written by hand because no maintained Go library offers
// outward rounding at machine speed.
package interval

import (
	"math"
	"strconv"
)

// Up returns the next float above v, which bounds every real that rounds to v.
// It is math.Nextafter towards +Inf, in a form that the compiler inlines.
func Up(v float64) float64 {
	switch {
	case v == 0:
		return math.SmallestNonzeroFloat64
	case v < 0:
		return math.Float64frombits(math.Float64bits(v) - 1)
	case v <= math.MaxFloat64:
		return math.Float64frombits(math.Float64bits(v) + 1)
	}
	return v
}

// Down returns the next float below v.
func Down(v float64) float64 { return -Up(-v) }

// An Interval holds the reals from Lo to Hi. An end that is NaN is unknown, so
// callers must draw conclusions only from comparisons that come out true.
type Interval struct{ Lo, Hi float64 }

// Point returns the interval that holds only v.
func Point(v float64) Interval { return Interval{v, v} }

// Around encloses mid ± radius.
func Around(mid, radius float64) Interval {
	return Interval{Down(mid - radius), Up(mid + radius)}
}

// Add encloses a + b.
func (a Interval) Add(b Interval) Interval {
	return Interval{Down(a.Lo + b.Lo), Up(a.Hi + b.Hi)}
}

// Sub encloses a - b.
func (a Interval) Sub(b Interval) Interval {
	return Interval{Down(a.Lo - b.Hi), Up(a.Hi - b.Lo)}
}

// Mul encloses a · b.
func (a Interval) Mul(b Interval) Interval {
	p, q, r, s := a.Lo*b.Lo, a.Lo*b.Hi, a.Hi*b.Lo, a.Hi*b.Hi
	return Interval{Down(min(p, q, r, s)), Up(max(p, q, r, s))}
}

// Div encloses a / b. It is the whole line if b may hold zero.
func (a Interval) Div(b Interval) Interval {
	if b.Lo > 0 || b.Hi < 0 {
		p, q, r, s := a.Lo/b.Lo, a.Lo/b.Hi, a.Hi/b.Lo, a.Hi/b.Hi
		return Interval{Down(min(p, q, r, s)), Up(max(p, q, r, s))}
	}
	return Interval{math.Inf(-1), math.Inf(1)}
}

// Ldexp encloses a · 2^exponent.
func (a Interval) Ldexp(exponent int) Interval {
	return Interval{Down(math.Ldexp(a.Lo, exponent)), Up(math.Ldexp(a.Hi, exponent))}
}

// Magnitude returns the largest absolute value in a.
func (a Interval) Magnitude() float64 { return max(-a.Lo, a.Hi) }

// Hull returns the least interval that holds both a and b.
func (a Interval) Hull(b Interval) Interval { return Interval{min(a.Lo, b.Lo), max(a.Hi, b.Hi)} }

// Widened rounds the ends of the nonnegative a outward to so many decimal digits.
func (a Interval) Widened(digits int) Interval {
	round := func(v float64) float64 {
		rounded, _ := strconv.ParseFloat(strconv.FormatFloat(v, 'e', digits-1, 64), 64)
		return rounded
	}
	step := func(v float64) float64 { return math.Pow(10, math.Floor(math.Log10(v))-float64(digits-1)) }
	lo, hi := round(a.Lo), round(a.Hi)
	if lo > a.Lo {
		lo = round(a.Lo - step(a.Lo)/2)
	}
	if hi < a.Hi {
		hi = round(a.Hi + step(a.Hi)/2)
	}
	return Interval{min(lo, a.Lo), max(hi, a.Hi)}
}
