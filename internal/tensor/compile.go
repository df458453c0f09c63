package tensor

import "sync"

// A Tensor is a Definition laid out for evaluation. Threads may share it.
type Tensor struct {
	definition *Definition
	order, dim int
	scale      float64
	kernel     kernel
	// rankOne is nil without a perturbation or a Walk.
	rankOne *rankOne
	threads threads

	patternLock sync.Mutex
	pattern     *pattern
	// patternOver is a count that the pattern is known to exceed.
	patternOver int
}

// A kernel stores the polynomial part of f.
type kernel interface {
	newForm(t *threads) form
	// pattern and terms return nil if the result would be longer than limit.
	pattern(limit int) *pattern
	terms(limit int) *Terms
	bytes() int64
	work() int64
}

// A form evaluates a kernel for one caller. Each method overwrites its outputs.
type form interface {
	apply(x, f []float64)
	jacobian(x, f, jac []float64, stride int)
	sparseJacobian(x, f []float64, p *pattern, values []float64)
}

// Compile checks d and lays it out. The Tensor keeps d, which must not change.
func Compile(d *Definition) (*Tensor, error) {
	if err := d.Validate(); err != nil {
		return nil, err
	}
	t := &Tensor{definition: d, order: d.Order(), dim: d.Dim(), scale: 1}
	switch {
	case d.Walk != nil:
		t.kernel, t.rankOne = compileWalk(d)
	case d.Hypergraph != nil:
		top := largest(d.Hypergraph.Weight)
		if d.Hypergraph.Weight == nil && d.Hypergraph.Edges() > 0 {
			top = 1
		}
		t.scale = scaleOf(max(top, d.Perturb))
		t.kernel = compileEdges(d.Hypergraph, d.Signless, 1/t.scale)
	default:
		t.scale = scaleOf(max(largest(d.Entries.Value), d.Perturb))
		t.kernel = compileEntries(d.Entries, 1/t.scale)
	}
	if d.Perturb > 0 {
		t.rankOne = &rankOne{direction: filled(t.dim, 1), mass: d.Perturb / t.scale}
	}
	return t, nil
}

// compileEntries lays out factor·e.
func compileEntries(e *Entries, factor float64) kernel {
	if worthPacking(e) {
		return compileDense(e, factor)
	}
	return compileSparse(e, factor)
}

func filled(n int, value float64) []float64 {
	x := make([]float64, n)
	for i := range x {
		x[i] = value
	}
	return x
}

// Order returns m.
func (t *Tensor) Order() int { return t.order }

// Dim returns n.
func (t *Tensor) Dim() int { return t.dim }

// Definition returns what t was compiled from.
func (t *Tensor) Definition() *Definition { return t.definition }

// Scale returns a power of two near the largest entry. Evaluators and Terms are
// for A/Scale, so that no caller depends on the user's units. It is 1 for a Walk.
func (t *Tensor) Scale() float64 { return t.scale }

// Bytes estimates the memory that t and its Definition hold.
func (t *Tensor) Bytes() int64 { return t.kernel.bytes() + t.definition.bytes() + 8*int64(t.dim) }

// Work estimates the floating-point operations of one Apply.
func (t *Tensor) Work() int64 { return t.kernel.work() + 2*int64(t.dim) }

// Terms writes f out as terms + perturb·(Σx)^(m-1)·1, for A/Scale. It is not ok
// for a Walk, or if that takes more than limit terms. The result is read-only.
func (t *Tensor) Terms(limit int) (terms *Terms, perturb float64, ok bool) {
	if t.definition.Walk != nil {
		return nil, 0, false
	}
	terms = t.kernel.terms(limit)
	return terms, t.definition.Perturb / t.scale, terms != nil
}
