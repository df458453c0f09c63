package tensor

import (
	"errors"
	"fmt"
	"math"

	"eigentrace/internal/linalg"
)

// MaxOrder is the largest order of a list of entries, and of a Z-eigenproblem. An
// edge of l nodes has a Z-eigenvalue near l^(1-order/2), which must fit a float64.
const MaxOrder = 512

// MaxEdgeSize is the largest order of a hypergraph. One rounding of x moves
// x^(order-1) by order roundings, which has to stay well below ResidualTolerance.
const MaxEdgeSize = 16000

// MaxDim is the largest dimension.
const MaxDim = 1 << 28

// Validate reports the first rule of a Definition that d breaks.
func (d *Definition) Validate() error {
	var err error
	switch {
	case (d.Entries == nil) == (d.Hypergraph == nil):
		err = errors.New("a tensor needs either entries or a hypergraph")
	case !finiteNonnegative(d.Perturb):
		err = fmt.Errorf("the perturbation is %g; it must be finite and nonnegative", d.Perturb)
	case d.Hypergraph != nil:
		err = d.Hypergraph.validate()
	case d.Signless:
		err = errors.New("only a hypergraph has a signless Laplacian")
	default:
		err = d.Entries.validate()
	}
	if err != nil || d.Walk == nil {
		return err
	}
	return d.validateWalk()
}

func finiteNonnegative(v float64) bool { return v >= 0 && v <= math.MaxFloat64 }

func validateShape(order, maxOrder, dim int) error {
	if order < 2 || order > maxOrder {
		return fmt.Errorf("the order is %d; it must be from 2 to the limit of %d", order, maxOrder)
	}
	if dim < 1 || dim > MaxDim {
		return fmt.Errorf("the dimension is %d; it must be from 1 to the limit of %d", dim, MaxDim)
	}
	return nil
}

func (e *Entries) validate() error {
	if err := validateShape(e.Order, MaxOrder, e.Dim); err != nil {
		return err
	}
	if len(e.Value) > math.MaxInt32 {
		return fmt.Errorf("%d entries are over the limit of %d", len(e.Value), math.MaxInt32)
	}
	if e.Index == nil && len(e.Value) > 0 && float64(len(e.Value)) != linalg.Power(float64(e.Dim), e.Order) {
		return fmt.Errorf("%d values do not fill an array of order %d and dimension %d", len(e.Value), e.Order, e.Dim)
	}
	if e.Index != nil && len(e.Index) != len(e.Value)*e.Order {
		return fmt.Errorf("%d indices do not fit %d entries of order %d", len(e.Index), len(e.Value), e.Order)
	}
	for p, i := range e.Index {
		if i < 0 || int(i) >= e.Dim {
			return fmt.Errorf("entry %d has an index outside the dimension %d", p/e.Order+1, e.Dim)
		}
	}
	for k, v := range e.Value {
		if !finiteNonnegative(v) {
			return fmt.Errorf("entry %d is %g; it must be finite and nonnegative", k+1, v)
		}
	}
	return nil
}

func (h *Hypergraph) validate() error {
	edges := h.Edges()
	if len(h.Start) > 0 && (h.Start[0] != 0 || int(h.Start[edges]) != len(h.Members)) {
		return errors.New("the edges do not cover the list of their members")
	}
	if h.Weight != nil && len(h.Weight) != edges {
		return fmt.Errorf("there are %d weights for %d edges", len(h.Weight), edges)
	}
	for k := range edges {
		if h.Start[k+1] <= h.Start[k] || int(h.Start[k+1]) > len(h.Members) {
			return fmt.Errorf("edge %d is empty or runs past the list of members", k+1)
		}
		nodes, weight := h.Edge(k)
		if weight == 0 || !finiteNonnegative(weight) {
			return fmt.Errorf("edge %d has weight %g; it must be finite and positive", k+1, weight)
		}
		previous := int32(-1)
		for _, v := range nodes {
			if v <= previous || int(v) >= h.Nodes {
				return fmt.Errorf("the nodes of edge %d are not ascending and below %d", k+1, h.Nodes)
			}
			previous = v
		}
	}
	return validateShape(h.Order(), MaxEdgeSize, h.Nodes)
}
