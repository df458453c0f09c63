package tensor

import (
	"errors"
	"fmt"
	"math"
	"slices"
)

// A Walk turns a tensor into α·P·x^(m-1) + (1-α)·v·(Σx)^(m-1). P is the tensor
// with each column scaled to sum 1, and v in place of each empty column.
type Walk struct {
	Alpha float64
	// Teleport is v before it is scaled to sum 1. Nil means uniform.
	Teleport []float64
	// Mode is the index, from 0, that names the next state.
	Mode int
}

func (d *Definition) validateWalk() error {
	w := d.Walk
	switch {
	case d.Perturb != 0:
		return errors.New("a PageRank tensor cannot be perturbed; lower alpha instead")
	case !(w.Alpha >= 0 && w.Alpha <= 1):
		return fmt.Errorf("alpha is %g; it must be from 0 to 1", w.Alpha)
	case w.Mode < 0 || w.Mode >= d.Order():
		return fmt.Errorf("the next state is index %d, but the tensor has %d indices", w.Mode+1, d.Order())
	case w.Teleport != nil && len(w.Teleport) != d.Dim():
		return fmt.Errorf("the teleport vector has %d entries, but the dimension is %d", len(w.Teleport), d.Dim())
	}
	for i, v := range w.Teleport {
		if !finiteNonnegative(v) {
			return fmt.Errorf("entry %d of the teleport vector is %g; it must be finite and nonnegative", i+1, v)
		}
	}
	if w.Teleport != nil && largest(w.Teleport) == 0 {
		return errors.New("the teleport vector is all zero")
	}
	if d.Hypergraph != nil {
		return d.Hypergraph.checkWalkable()
	}
	return nil
}

// maxWalkOrder keeps (order-1)!, the number of columns of one face, in a float64.
const maxWalkOrder = 128

func (h *Hypergraph) checkWalkable() error {
	order := h.Order()
	if len(h.Members) == h.Edges() {
		return errors.New("PageRank needs edges of two or more nodes, and each of these has one")
	}
	if !h.Uniform() {
		return fmt.Errorf("PageRank needs edges of one size, and these have up to %d nodes but some have fewer; "+
			"choose a size with --size", order)
	}
	if order > maxWalkOrder {
		return fmt.Errorf("edges of %d nodes are over the limit of %d for PageRank", order, maxWalkOrder)
	}
	return nil
}

// CheckStochastic judges x as a PageRank vector, and returns ‖f(x) - x‖₂. It is ok
// if x is nonnegative and sums to 1, and that is at most ResidualTolerance·‖f(x)‖₂.
func (e *Evaluator) CheckStochastic(x []float64) (residual float64, ok bool) {
	if len(x) != e.tensor.dim || !(slices.Min(x) >= 0 && math.Abs(sum(x)-1) <= unitTolerance+float64(len(x))*0x1p-52) {
		return math.Inf(1), false
	}
	if e.check.f == nil {
		e.check.f = make([]float64, len(x))
	}
	e.Apply(x, e.check.f)
	return judge(x, e.check.f, 1)
}
