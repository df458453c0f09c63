package enclosure

import (
	"math"

	"eigentrace/internal/proof/interval"
)

// addWalk adds the terms of the PageRank map and fills in rankOne. With N(x)
// the sum of the monomials of the filled columns, the map is
//
//	α·P·x^d + v·((Σx)^d - α·N(x))
//
// and if no column is empty then N(x) = (Σx)^d, which needs no subtraction.
func (b *builder) addWalk(rankOne []interval.Wide) {
	var columns tupleSet
	var totals []interval.Sum
	b.visit(func(_ int32, factors []int32, value interval.Wide) {
		column, isNew := columns.number(0, factors)
		if isNew {
			totals = append(totals, interval.Sum{})
		}
		totals[column].Add(value)
	})
	allFilled := b.def.Entries != nil && float64(len(totals)) > math.Pow(float64(b.dim), float64(b.degree))-0.5
	alpha, counts := interval.Exact(b.def.Walk.Alpha), newEdgeCounts(b.degree+1)
	met := 0
	b.visit(func(row int32, factors []int32, value interval.Wide) {
		column, _ := columns.number(0, factors)
		mass := alpha
		if b.def.Hypergraph != nil {
			// One monomial stands for the columns of all its orderings.
			mass = mass.Mul(counts.orderings(factors))
		}
		b.add(row, factors, mass.Mul(value).Div(totals[column].Value()))
		if column == met && !allFilled {
			b.add(int32(b.dim), factors, mass)
			met++
		}
	})
	weight := interval.Exact(1)
	if allFilled {
		// The product counts the rounding of the difference.
		weight = weight.Mul(interval.Exact(1 - b.def.Walk.Alpha))
	}
	b.fillTeleport(rankOne, weight)
}

// fillTeleport sets rankOne to the teleport vector, scaled to sum to weight.
func (b *builder) fillTeleport(rankOne []interval.Wide, weight interval.Wide) {
	var total interval.Sum
	for i := range rankOne {
		rankOne[i] = interval.Exact(1)
		if teleport := b.def.Walk.Teleport; teleport != nil {
			rankOne[i] = interval.Exact(teleport[i])
		}
		total.Add(rankOne[i])
	}
	for i := range rankOne {
		rankOne[i] = weight.Mul(rankOne[i]).Div(total.Value())
	}
}

// hasNoEmptyColumn reports that an undamped walk has a next state for every history
// within the support of x. The coefficients of N then count those histories.
func (m *Map) hasNoEmptyColumn(x []float64) bool {
	states, filled := 0.0, 0.0
	for _, xi := range x {
		if xi != 0 {
			states++
		}
	}
	for k := m.rowStart[m.dim]; k < m.rowStart[m.dim+1]; k++ {
		if m.isOnSupport(k, x) {
			filled += m.coefficient[k]
		}
	}
	histories := interval.Power(states, m.degree)
	return histories*m.Gamma() < 0.125 && filled > histories-0.5
}
