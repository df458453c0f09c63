package edge

import (
	"math"
	"math/bits"

	"eigentrace/internal/linalg"
	"eigentrace/internal/linalg/extended"
)

// What an edge adds to f_v is also
//
//	weight · perTuple · Σ_{S∋v} (-1)^(l-|S|) · (Σ_{u∈S} x_u)^(r-1),
//
// which costs 2^l powers. It cancels badly unless the term of the whole edge
// dominates, so each use measures the cancellation, and declines if it is large.
const (
	// maxSubsetSize is the largest edge that is tried by subsets.
	maxSubsetSize = 7
	// maxCancellation bounds the ratio of the terms' absolute sum to their sum,
	// so at most three bits are lost.
	maxCancellation = 8
)

// suitsSubsets weighs their cost against that of the series.
func (s *Shape) suitsSubsets() bool {
	k := s.missing()
	return s.size <= maxSubsetSize && k > 0 && 16<<s.size <= s.size*(k+4)*k
}

// bySubsets fills b, unless it reports false.
func (e *Evaluator) bySubsets(s *Shape, weight float64, b *Block) bool {
	total, smallest := 0.0, math.Inf(1)
	for _, v := range e.x {
		total, smallest = total+v, min(smallest, v)
	}
	// Leaving out so small a node changes the power too little.
	if !(4*float64(s.order)*smallest > total) {
		return false
	}
	factor := s.perTuple.Times(weight).Mul(extended.Of(total).Pow(s.order - 2))
	if !e.sumSubsets(s.order - 1) {
		return false
	}
	whole := factor.Times(total)
	for p := range e.x {
		b.Values[p] = extended.Float{Frac: whole.Frac * e.sums[1<<p], Exp: whole.Exp}
	}
	if !b.wantsSlopes() {
		return true
	}
	if !e.sumSubsets(s.order - 2) {
		return false
	}
	factor.Frac *= float64(s.order - 1)
	for u := range e.x {
		b.Own[u] = extended.Float{Frac: factor.Frac * e.sums[1<<u], Exp: factor.Exp}.Float64()
		for v := range u {
			b.row(v)[u-v-1] = extended.Float{Frac: factor.Frac * e.sums[1<<u|1<<v], Exp: factor.Exp}.Float64()
		}
	}
	return true
}

// sumSubsets sets sums[T] to the formula's sum over the sets S ⊇ T, at the given
// degree and with x scaled to sum 1. It reports whether they kept their digits.
func (e *Evaluator) sumSubsets(degree int) bool {
	e.sums = resize(e.sums, 1<<len(e.x))
	sums := e.sums
	sums[0] = 0
	for p, v := range e.x {
		for set, without := range sums[:1<<p] {
			sums[1<<p+set] = without + v
		}
	}
	total, absolute := sums[len(sums)-1], 0.0
	for set, part := range sums {
		term := linalg.Power(part/total, degree)
		absolute += term
		sums[set] = term * float64(1-2*((len(e.x)-bits.OnesCount(uint(set)))&1))
	}
	for bit := 1; bit < len(sums); bit <<= 1 {
		for set := bit; set < len(sums); set = (set + 1) | bit {
			sums[set^bit] += sums[set]
		}
	}
	// The sum for the empty set is the smallest: it asks for every node.
	return sums[0]*maxCancellation >= absolute
}
