package interval

import (
	"math"
	"math/big"
	"math/bits"
)

// A Wide is a nonnegative number that neither overflows nor underflows, and
// that counts the roundings that went into it. Only exact zero is ever zero.
// The zero value is 0.
type Wide struct {
	// The number is fraction·2^exponent, with fraction 0 or in [1/2, 1).
	fraction float64
	exponent int32
	// The exact value is within a factor (1-u)^±roundings of the number.
	roundings int32
}

// Exact returns the finite, nonnegative v.
func Exact(v float64) Wide {
	fraction, exponent := math.Frexp(v)
	return Wide{fraction: fraction, exponent: int32(exponent)}
}

// Rounded returns the nonnegative v, of any size.
func Rounded(v *big.Int) Wide {
	var mantissa big.Float
	exponent := new(big.Float).SetInt(v).MantExp(&mantissa)
	fraction, accuracy := mantissa.Float64()
	w := Exact(fraction)
	w.exponent += int32(exponent)
	if accuracy != big.Exact {
		w.roundings = 1
	}
	return w
}

// IsZero reports whether the exact value is 0.
func (a Wide) IsZero() bool { return a.fraction == 0 }

// Exponent returns the e for which a positive a lies in [2^(e-1), 2^e).
func (a Wide) Exponent() int { return int(a.exponent) }

// Roundings returns the number of roundings that a has been through.
func (a Wide) Roundings() int { return int(a.roundings) }

// Mul returns a · b.
func (a Wide) Mul(b Wide) Wide {
	// The conversion keeps the product from being fused into a later sum.
	p := Wide{float64(a.fraction * b.fraction), a.exponent + b.exponent, a.roundings + b.roundings + 1}
	if p.fraction < 0.5 {
		p.fraction *= 2
		p.exponent--
	}
	return p
}

// Div returns a / b, for a positive b.
func (a Wide) Div(b Wide) Wide {
	return Wide{a.fraction / b.fraction, a.exponent - b.exponent, a.roundings + b.roundings + 1}.halved()
}

// Pow returns a^k, for k ≥ 0.
func (a Wide) Pow(k int) Wide {
	if k == 0 {
		return Exact(1)
	}
	power := a
	for bit := bits.Len(uint(k)) - 2; bit >= 0; bit-- {
		if power = power.Mul(power); k>>bit&1 == 1 {
			power = power.Mul(a)
		}
	}
	return power
}

// Blurred returns a, with roundings counted that were made before it was a Wide.
func (a Wide) Blurred(roundings int) Wide {
	a.roundings += int32(roundings)
	return a
}

// Add returns a + b.
func (a Wide) Add(b Wide) Wide {
	if b.IsZero() {
		return a
	}
	if a.IsZero() {
		return b
	}
	if a.exponent < b.exponent {
		a, b = b, a
	}
	a.roundings = max(a.roundings, b.roundings) + 1
	// A smaller b than this would be rounded away in full.
	if shift := a.exponent - b.exponent; shift < 64 {
		a.fraction += b.fraction * math.Float64frombits(uint64(1023-shift)<<52)
	}
	return a.halved()
}

// halved brings a fraction below 2 back under 1.
func (a Wide) halved() Wide {
	if a.fraction >= 1 {
		a.fraction /= 2
		a.exponent++
	}
	return a
}

// Float returns the float nearest to a · 2^shift.
func (a Wide) Float(shift int) float64 { return math.Ldexp(a.fraction, a.Exponent()+shift) }

// Enclose bounds the exact value.
func (a Wide) Enclose() Interval {
	if a.IsZero() {
		return Point(0)
	}
	bounds := Around(a.fraction, Up(a.fraction*Gamma(a.Roundings()))).Ldexp(a.Exponent())
	bounds.Lo = max(bounds.Lo, 0)
	return bounds
}

// A Sum adds Wide numbers in blocks, so that its count of roundings stays in
// the thousands over millions of terms. The zero value is 0.
type Sum struct{ block, total Wide }

const blockRoundings = 1 << 11

// Add adds a term.
func (s *Sum) Add(term Wide) {
	if s.block = s.block.Add(term); s.block.roundings-term.roundings >= blockRoundings {
		s.total, s.block = s.Value(), Wide{}
	}
}

// Value returns the sum so far.
func (s *Sum) Value() Wide { return s.total.Add(s.block) }
