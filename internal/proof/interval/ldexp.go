package interval

// Ldexp returns a · 2^shift, which takes no rounding.
func (a Wide) Ldexp(shift int) Wide {
	a.exponent += int32(shift)
	return a
}
