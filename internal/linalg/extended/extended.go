// Package extended is a floating-point number with the precision of a float64
// and no practical bound on its range. At order 2,000 the power of any number
// that is not near 1 needs one. big.Float would do, but it allocates.
package extended

import (
	"math"

	"eigentrace/internal/linalg"
)

// A Float is Frac·2^Exp. The zero value is 0. Functions here take any finite
// Frac, and return one that is 0 or has a magnitude in [1/2, 1).
type Float struct {
	Frac float64
	Exp  int
}

// The layout of a float64.
const (
	fractionBits = 52
	exponentMask = 0x7ff
	bias         = 1023
)

// Of returns v.
func Of(v float64) Float {
	bits := math.Float64bits(v)
	exp := int(bits >> fractionBits & exponentMask)
	if exp == 0 || exp == exponentMask {
		v, exp = math.Frexp(v)
		return Float{v, exp}
	}
	return Float{math.Float64frombits(bits&^(exponentMask<<fractionBits) | (bias-1)<<fractionBits), exp - bias + 1}
}

// Exp returns e^v, for a finite v.
func Exp(v float64) Float {
	// The high part of log 2 has few bits, so that its multiples are exact.
	const high = 0x1.62e42p-1
	doublings := math.Round(v * math.Log2E)
	return Of(math.Exp(v - doublings*high - doublings*(math.Ln2-high))).Ldexp(int(doublings))
}

// Float64 returns the nearest float64, which may be zero or infinite.
func (a Float) Float64() float64 {
	if -bias < a.Exp && a.Exp <= bias {
		return a.Frac * math.Float64frombits(uint64(a.Exp+bias)<<fractionBits)
	}
	if a.Exp < -3*bias {
		return 0
	}
	return math.Ldexp(a.Frac, a.Exp)
}

// Ldexp returns a·2^exp, with Frac as it is.
func (a Float) Ldexp(exp int) Float { return Float{a.Frac, a.Exp + exp} }

// Times returns a·v.
func (a Float) Times(v float64) Float { return a.Mul(Of(v)) }

// Mul returns a·b.
func (a Float) Mul(b Float) Float { return Of(a.Frac * b.Frac).Ldexp(a.Exp + b.Exp) }

// Div returns a/b.
func (a Float) Div(b Float) Float { return Of(a.Frac / b.Frac).Ldexp(a.Exp - b.Exp) }

// Add returns a+b.
func (a Float) Add(b Float) Float {
	a, b = Of(a.Frac).Ldexp(a.Exp), Of(b.Frac).Ldexp(b.Exp)
	if a.Frac == 0 || b.Frac != 0 && b.Exp > a.Exp {
		a, b = b, a
	}
	return Of(a.Frac + b.Ldexp(-a.Exp).Float64()).Ldexp(a.Exp)
}

// Pow returns a^k, for k ≥ 0.
func (a Float) Pow(k int) Float {
	// This many factors from [1/2, 1) cannot underflow.
	const safe = 1000
	a = Of(a.Frac).Ldexp(a.Exp)
	power := Of(linalg.Power(a.Frac, k%safe)).Ldexp(k * a.Exp)
	if k >= safe {
		power = power.Mul(Of(linalg.Power(a.Frac, safe)).Pow(k / safe))
	}
	return power
}

// Log returns the natural logarithm of a.
func (a Float) Log() float64 { return math.Log(a.Frac) + float64(a.Exp)*math.Ln2 }
