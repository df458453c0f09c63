package tensor

import (
	"math"
	"math/bits"

	"eigentrace/internal/linalg"
	"eigentrace/internal/linalg/extended"
)

const (
	// maxSubsetSize is the largest edge that is tried by subsets.
	maxSubsetSize = 10
	// maxCancellation bounds the ratio of the terms' absolute sum to their sum,
	// so at most three bits are lost.
	maxCancellation = 8
)

// subsets is the quick way with an edge of few nodes in a high order. What the
// edge adds to f_v is also
//
//	weight · (l/s) · Σ_{S∋v} (-1)^(l-|S|) · (Σ_{u∈S} x_u)^(r-1),
//
// which costs 2^l powers where the series cost about l·r² products. It cancels
// badly unless the term of the whole edge dominates, so each use measures the
// cancellation and leaves the edge to the series if there is any to speak of.
type subsets struct {
	order int
	norms []extended.Float
	// perOrdering is 1/(r-1)!, which turns a norm into l/s.
	perOrdering extended.Float
	// sums is indexed by sets of nodes, as bits.
	sums []float64
}

func newSubsets(norms []extended.Float) *subsets {
	s := &subsets{order: len(norms) - 1, norms: norms, perOrdering: extended.Of(1)}
	for k := 2; k < s.order; k++ {
		s.perOrdering = s.perOrdering.Times(1 / float64(k))
	}
	s.sums = make([]float64, 1<<min(s.order, maxSubsetSize))
	return s
}

// worthTrying weighs the two costs.
func (s *subsets) worthTrying(size int) bool {
	missing := s.order - size
	return size <= maxSubsetSize && missing > 0 && 8<<size <= size*(missing+4)*missing
}

// load sets factor·sums[T] to the formula's sum over the sets S ⊇ T, with the
// given degree for r-1. A sum below least has cancelled too much.
func (s *subsets) load(nodes []int32, weight float64, x []float64, degree int) (factor extended.Float, least float64) {
	total := 0.0
	for _, v := range nodes {
		total += math.Abs(x[v])
	}
	shift, sums := extended.Of(total).Exp, s.sums[:1<<len(nodes)]
	sums[0] = 0
	for p, v := range nodes {
		share := math.Ldexp(x[v], -shift)
		for set, without := range sums[:1<<p] {
			sums[1<<p+set] = without + share
		}
	}
	for set, base := range sums {
		term := linalg.Power(base, degree)
		least += math.Abs(term) / maxCancellation
		sums[set] = term * float64(1-2*((len(nodes)-bits.OnesCount(uint(set)))&1))
	}
	for bit := 1; bit < len(sums); bit <<= 1 {
		for set := bit; set < len(sums); set = (set + 1) | bit {
			sums[set^bit] += sums[set]
		}
	}
	factor = loose(loose(s.norms[len(nodes)], s.perOrdering), extended.Of(weight))
	factor.Exp += shift * degree
	return factor, least
}

// values is series.values, if it reports true.
func (s *subsets) values(nodes []int32, weight float64, x []float64, out []extended.Float) bool {
	if !s.worthTrying(len(nodes)) {
		return false
	}
	factor, least := s.load(nodes, weight, x, s.order-1)
	for p := range nodes {
		if s.sums[1<<p] < least {
			return false
		}
		out[p] = extended.Float{Frac: factor.Frac * s.sums[1<<p], Exp: factor.Exp}
	}
	return true
}

// slopes is series.slopes, if it reports true.
func (s *subsets) slopes(nodes []int32, weight float64, x, pair, own []float64) bool {
	if !s.worthTrying(len(nodes)) {
		return false
	}
	factor, least := s.load(nodes, weight, x, s.order-2)
	factor.Frac *= float64(s.order - 1)
	for a := range nodes {
		for b := a; b < len(nodes); b++ {
			total := s.sums[1<<a|1<<b]
			if total < least {
				return false
			}
			if slope := math.Ldexp(factor.Frac*total, factor.Exp); b == a {
				own[a] = slope
			} else {
				pair[0], pair = slope, pair[1:]
			}
		}
	}
	return true
}
