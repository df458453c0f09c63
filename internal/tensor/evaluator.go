package tensor

import (
	"math"

	"eigentrace/internal/linalg"
)

// An Evaluator computes f = (A/Scale)·x^(m-1) and its Jacobian J on one thread.
// No method allocates after its first call. Outputs must not overlap inputs.
//
// At high order f underflows where all of x is small, as on the simplex of a
// large hypergraph. f is homogeneous, so pass x with its largest entry near 1.
type Evaluator struct {
	tensor *Tensor
	form   form
	// pattern is the tensor's, once this evaluator has needed it.
	pattern *pattern
	linear  linearization
	check   checkScratch
	// gradient is that of the spread's bracket.
	gradient []float64
}

// A linearization is the Jacobian at one point: stored values on the pattern,
// or, where they would outgrow the tensor, just the point.
type linearization struct {
	x, values []float64
	free      matrixFree
}

// matrixFree is a form that can multiply by its Jacobian without storing it.
type matrixFree interface {
	// worthStoring reports whether a stored Jacobian is small enough to use.
	worthStoring() bool
	product(x, v, out []float64)
	diagonal(x, out []float64)
}

// NewEvaluator returns an Evaluator with its own scratch memory.
func (t *Tensor) NewEvaluator() *Evaluator { return &Evaluator{tensor: t, form: t.kernel.newForm()} }

// Apply sets f to f(x).
func (e *Evaluator) Apply(x, f []float64) {
	n := e.tensor.dim
	x, f = x[:n], f[:n]
	e.form.apply(x, f)
	e.addSpread(x, f)
}

// Jacobian sets f, and the leading n×n block of the row-major jac to J(x).
func (e *Evaluator) Jacobian(x, f, jac []float64, stride int) {
	n, s := e.tensor.dim, e.tensor.spread
	x, f = x[:n], f[:n]
	e.form.jacobian(x, f, jac, stride)
	if s == nil {
		return
	}
	e.addSpread(x, f)
	gradient := e.massGradient(x)
	if s.deduct != 0 {
		for i := range n {
			for j, v := range jac[i*stride:][:n] {
				gradient[j] -= v
			}
		}
	}
	for i, share := range s.direction {
		row := jac[i*stride:][:n]
		for j, g := range gradient {
			row[j] += share * g
		}
	}
}

// SparseJacobian sets f, and J(x) = S + left·rightᵀ, where S has the given
// values on the tensor's Pattern. Without a perturbation or a walk, left and
// right are zero.
func (e *Evaluator) SparseJacobian(x, f, values, left, right []float64) {
	n := e.tensor.dim
	x, f = x[:n], f[:n]
	e.form.sparseJacobian(x, f, e.wholePattern(), values)
	if e.tensor.spread == nil {
		clear(left[:n])
		clear(right[:n])
		return
	}
	e.addSpread(x, f)
	copy(left, e.tensor.spread.direction)
	copy(right, e.sparseGradient(x, values))
}

// Linearize sets f to f(x), and fixes x as the point of Product and Diagonal.
func (e *Evaluator) Linearize(x, f []float64) {
	n, l := e.tensor.dim, &e.linear
	x, f = x[:n], f[:n]
	if l.x == nil {
		l.x = make([]float64, n)
		if free, ok := e.form.(matrixFree); ok && !free.worthStoring() {
			l.free = free
		} else {
			l.values = make([]float64, len(e.wholePattern().cols))
		}
	}
	copy(l.x, x)
	if l.free != nil {
		e.form.apply(x, f)
	} else {
		e.form.sparseJacobian(x, f, e.pattern, l.values)
	}
	e.addSpread(x, f)
}

// Product sets out to J·v.
func (e *Evaluator) Product(v, out []float64) {
	n, s, l := e.tensor.dim, e.tensor.spread, &e.linear
	v, out = v[:n], out[:n]
	if l.free != nil {
		l.free.product(l.x, v, out)
	} else {
		e.pattern.multiply(l.values, v, out)
	}
	if s != nil {
		s.add(e.massSlope(l.x)*sum(v)-s.deduct*sum(out), out)
	}
}

// Diagonal sets out to the diagonal of J.
func (e *Evaluator) Diagonal(out []float64) {
	s, l := e.tensor.spread, &e.linear
	out = out[:e.tensor.dim]
	if l.free != nil {
		l.free.diagonal(l.x, out)
	} else {
		for i, place := range e.pattern.diagonal {
			out[i] = l.values[place]
		}
	}
	if s != nil {
		for i, g := range e.sparseGradient(l.x, l.values) {
			out[i] += s.direction[i] * g
		}
	}
}

func (e *Evaluator) wholePattern() *pattern {
	if e.pattern == nil {
		e.pattern = e.tensor.patternWithin(math.MaxInt32)
	}
	return e.pattern
}

// addSpread turns the kernel's value at x into f(x).
func (e *Evaluator) addSpread(x, f []float64) {
	s := e.tensor.spread
	if s == nil {
		return
	}
	total := linalg.Power(sum(x), e.tensor.order-1)
	amount := s.mass * total
	if s.deduct != 0 {
		amount -= sum(f)
		// Rounding must not make f negative. Off the orthant the floor does not hold.
		if least := s.floor * total; amount < least && least-amount < 1e-12*total {
			amount = least
		}
	}
	s.add(amount, f)
}

func (s *spread) add(amount float64, out []float64) {
	for i, share := range s.direction {
		out[i] += amount * share
	}
}

// massSlope returns the derivative of mass·(Σx)^(m-1) by any entry of x.
func (e *Evaluator) massSlope(x []float64) float64 {
	m := e.tensor.order
	return e.tensor.spread.mass * float64(m-1) * linalg.Power(sum(x), m-2)
}

func (e *Evaluator) massGradient(x []float64) []float64 {
	if e.gradient == nil {
		e.gradient = make([]float64, len(x))
	}
	slope := e.massSlope(x)
	for j := range e.gradient {
		e.gradient[j] = slope
	}
	return e.gradient
}

// sparseGradient returns the gradient of the spread's bracket, given the
// kernel's Jacobian on the pattern.
func (e *Evaluator) sparseGradient(x, values []float64) []float64 {
	gradient := e.massGradient(x)
	if e.tensor.spread.deduct != 0 {
		for k, j := range e.pattern.cols {
			gradient[j] -= values[k]
		}
	}
	return gradient
}
