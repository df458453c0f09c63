package tensor

import (
	"math"

	"eigentrace/internal/linalg"
	"eigentrace/internal/linalg/extended"
)

const (
	// ResidualTolerance bounds an accepted pair's residual, relative to ‖f(x)‖₂.
	ResidualTolerance = 1e-10
	// unitTolerance bounds |xᵀx - 1|, beside the rounding of the sum itself.
	unitTolerance = 1e-12
	// Above safeFromUnderflow nothing that f lost to underflow matters, and the
	// squares in a residual's norm are in range.
	safeFromUnderflow = 1e-120
)

type checkScratch struct {
	f     []float64
	exact []extended.Float
	fours []four
}

// CheckZ judges x as a Z-eigenvector, and returns λ and ‖f(x) - λx‖₂ in the
// user's scale. It is ok if x is finite, nonnegative and of 2-norm 1, and the
// residual of the λ returned is at most ResidualTolerance·‖f(x)‖₂. So λ = 0 is
// ok only where f(x) is exactly zero, and not where it merely underflows.
func (e *Evaluator) CheckZ(x []float64) (lambda, residual float64, ok bool) {
	if len(x) != e.tensor.dim || !isUnitNonnegative(x) {
		return 0, math.Inf(1), false
	}
	if e.check.f == nil {
		e.check.f = make([]float64, len(x))
	}
	f, unit := e.check.f, e.tensor.scale
	e.Apply(x, f)
	if isModerate(largest(f)) && isModerate(unit) {
		lambda = rayleigh(x, f)
		residual, ok = judge(x, f, lambda)
		return lambda * unit, residual * unit, ok
	}
	exponent := e.applyRescaled(x, f)
	lambda = math.Ldexp(rayleigh(x, f), exponent)
	if !finiteNonnegative(lambda) {
		return 0, math.Inf(1), false
	}
	// λ may have lost digits on its way to the user's scale: judge what is left.
	residual, ok = judge(x, f, math.Ldexp(lambda, -exponent))
	return lambda, math.Ldexp(residual, exponent), ok
}

// ResidualH returns ‖f(x) - λ·x^[m-1]‖₂ in the user's scale, where it may
// underflow, and relative to ‖f(x)‖₂, where it does not.
func (e *Evaluator) ResidualH(x []float64, lambda float64) (residual, relative float64) {
	f := make([]float64, len(x))
	// Where the powers of x underflow, f is left at 0 for the extended range to fill.
	if linalg.Power(largest(x), e.tensor.order-1) > safeFromUnderflow {
		e.Apply(x, f)
	}
	exponent := e.applyRescaled(x, f)
	size := linalg.Norm(f)
	for i, v := range x {
		f[i] -= extended.Of(v).Pow(e.tensor.order - 1).Times(lambda).Ldexp(-exponent).Float64()
	}
	residual = linalg.Norm(f)
	switch {
	case size > 0:
		relative = residual / size
	case lambda > 0:
		relative = math.Inf(1)
	}
	return math.Ldexp(residual, exponent), relative
}

func isUnitNonnegative(x []float64) bool {
	squares := 0.0
	for _, v := range x {
		if !(v >= 0) {
			return false
		}
		squares += v * v
	}
	return isUnitSquare(squares, len(x))
}

func isUnitSquare(squares float64, n int) bool {
	return math.Abs(squares-1) <= unitTolerance+float64(n)*0x1p-52
}

func isModerate(v float64) bool { return v > safeFromUnderflow && v < 1/safeFromUnderflow }

func rayleigh(x, f []float64) float64 {
	var xf, xx float64
	for i, v := range x {
		xf += v * f[i]
		xx += v * v
	}
	return xf / xx
}

func judge(x, f []float64, lambda float64) (residual float64, ok bool) {
	var errors, squares float64
	for i, v := range f {
		r := v - lambda*x[i]
		errors += r * r
		squares += v * v
	}
	residual = math.Sqrt(errors)
	return residual, residual <= ResidualTolerance*math.Sqrt(squares)
}

// applyRescaled turns the result of Apply into f(x)/2^exponent in the user's
// scale, with its largest entry near 1, or all zero if f(x) truly is.
func (e *Evaluator) applyRescaled(x, f []float64) (exponent int) {
	if e.check.exact == nil {
		e.check.exact = make([]extended.Float, len(x))
	}
	exact := e.check.exact
	// A walk's f sums to (Σx)^(m-1) ≥ 1, so it cannot have underflowed.
	if top := largest(f); top > safeFromUnderflow && top <= math.MaxFloat64 || e.tensor.definition.Walk != nil {
		for i, v := range f {
			exact[i] = extended.Of(v).Times(e.tensor.scale)
		}
	} else {
		e.applyExtended(x, exact)
	}
	found := false
	for _, v := range exact {
		if v.Frac != 0 && (!found || v.Exp > exponent) {
			exponent, found = v.Exp, true
		}
	}
	for i, v := range exact {
		f[i] = math.Ldexp(v.Frac, v.Exp-exponent)
	}
	return exponent
}

// applyExtended computes f(x) from the definition, in the user's scale and with no
// underflow. The kernel will not do: scaling may have flushed its small entries.
func (e *Evaluator) applyExtended(x []float64, f []extended.Float) {
	d := e.tensor.definition
	perturbation := e.tensor.perturbation(x)
	for i := range f {
		f[i] = perturbation
	}
	if d.Hypergraph != nil {
		e.form.(*edgeForm).addExtended(d, x, f)
		return
	}
	for index, v := range d.Entries.All() {
		term := extended.Of(v)
		for p := 1; p < len(index) && term.Frac != 0; p++ {
			term = term.Times(x[index[p]])
		}
		if term.Frac != 0 {
			f[index[0]] = f[index[0]].Add(term)
		}
	}
}
