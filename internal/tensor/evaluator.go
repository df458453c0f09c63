package tensor

import (
	"math"
)

// An Evaluator computes f = (A/Scale)·x^(m-1) and its Jacobian J. It belongs to one
// goroutine, and shares a large evaluation among threads by itself. Short of that,
// no method allocates after its first call. Outputs must not overlap inputs.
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
	// gradient is that of the rankOne's amount.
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
func (t *Tensor) NewEvaluator() *Evaluator {
	return &Evaluator{tensor: t, form: t.kernel.newForm(&t.threads)}
}

// Apply sets f to f(x).
func (e *Evaluator) Apply(x, f []float64) {
	n := e.tensor.dim
	x, f = x[:n], f[:n]
	e.form.apply(x, f)
	e.addRankOne(x, f)
}

// Jacobian sets f, and the leading n×n block of the row-major jac to J(x).
func (e *Evaluator) Jacobian(x, f, jac []float64, stride int) {
	n, s := e.tensor.dim, e.tensor.rankOne
	x, f = x[:n], f[:n]
	e.form.jacobian(x, f, jac, stride)
	if s == nil {
		return
	}
	e.addRankOne(x, f)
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
	if e.tensor.rankOne == nil {
		clear(left[:n])
		clear(right[:n])
		return
	}
	e.addRankOne(x, f)
	copy(left, e.tensor.rankOne.direction)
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
	e.addRankOne(x, f)
}

// Product sets out to J·v.
func (e *Evaluator) Product(v, out []float64) {
	n, s, l := e.tensor.dim, e.tensor.rankOne, &e.linear
	v, out = v[:n], out[:n]
	if l.free != nil {
		l.free.product(l.x, v, out)
	} else {
		e.pattern.multiply(&e.tensor.threads, l.values, v, out)
	}
	if s != nil {
		s.add(e.massSlope(l.x)*sum(v)-s.deduct*sum(out), out)
	}
}

// Diagonal sets out to the diagonal of J.
func (e *Evaluator) Diagonal(out []float64) {
	s, l := e.tensor.rankOne, &e.linear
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
