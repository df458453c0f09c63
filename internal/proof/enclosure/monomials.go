package enclosure

import (
	"encoding/binary"
	"math/big"
	"slices"

	"eigentrace/internal/proof/interval"
	"eigentrace/internal/tensor"
)

// A visitor takes one term of f: coefficient times the product of x over
// factors, in the given row. It does not keep or change factors.
type visitor func(row int32, factors []int32, coefficient interval.Wide)

// visitEntries visits the nonzero entries, with the index at rowMode as the row.
func visitEntries(e *tensor.Entries, rowMode int, visit visitor) {
	factors := make([]int32, e.Order-1)
	for index, value := range e.All() {
		if value > 0 {
			copy(factors, index[:rowMode])
			copy(factors[rowMode:], index[rowMode+1:])
			visit(index[rowMode], factors, interval.Exact(value))
		}
	}
}

// visitEdges visits the monomials of a hypergraph, with factors ascending.
func visitEdges(h *tensor.Hypergraph, order int, signless bool, visit visitor) {
	counts := newEdgeCounts(order)
	factors := make([]int32, 0, order-1)
	for k := range h.Edges() {
		nodes, weight := h.Edge(k)
		entry := interval.Exact(weight).Mul(counts.share(len(nodes)))
		for _, row := range nodes {
			if len(nodes) == order {
				factors = slices.DeleteFunc(append(factors[:0], nodes...), func(u int32) bool { return u == row })
				visit(row, factors, interval.Exact(weight))
			} else {
				visitCovers(nodes, row, factors[:0], order-1, func(cover []int32) {
					visit(row, cover, entry.Mul(counts.orderings(cover)))
				})
			}
			if signless {
				factors = factors[:0]
				for range order - 1 {
					factors = append(factors, row)
				}
				visit(row, factors, interval.Exact(weight))
			}
		}
	}
}

// visitCovers visits each way to extend chosen by left more factors that uses
// all of nodes, except perhaps row, and no others.
func visitCovers(nodes []int32, row int32, chosen []int32, left int, visit func([]int32)) {
	if len(nodes) == 0 {
		if left == 0 {
			visit(chosen)
		}
		return
	}
	if nodes[0] == row {
		visitCovers(nodes[1:], row, chosen, left, visit)
	}
	owed := len(nodes) - 1
	if row > nodes[0] {
		owed--
	}
	for ; left > owed; left-- {
		chosen = append(chosen, nodes[0])
		visitCovers(nodes[1:], row, chosen, left-1, visit)
	}
}

// edgeCounts holds the combinatorial numbers of a hypergraph's tensor.
type edgeCounts struct {
	order     int
	factorial []interval.Wide
	shares    []interval.Wide
}

func newEdgeCounts(order int) *edgeCounts {
	c := &edgeCounts{order: order, shares: make([]interval.Wide, order+1)}
	for k, factorial := 1, big.NewInt(1); k <= order+1; k++ {
		c.factorial = append(c.factorial, interval.Rounded(factorial))
		factorial.Mul(factorial, big.NewInt(int64(k)))
	}
	return c
}

// share returns the entry that an edge of weight 1 puts at each of its tuples:
// its size over the number of tuples that use all its nodes and no others.
func (c *edgeCounts) share(size int) interval.Wide {
	if size > 0 && c.shares[size].IsZero() {
		var tuples, term, ways big.Int
		for j := range size {
			term.Exp(big.NewInt(int64(size-j)), big.NewInt(int64(c.order)), nil)
			term.Mul(&term, ways.Binomial(int64(size), int64(j)))
			if j%2 == 1 {
				term.Neg(&term)
			}
			tuples.Add(&tuples, &term)
		}
		c.shares[size] = interval.Exact(float64(size)).Div(interval.Rounded(&tuples))
	}
	return c.shares[size]
}

// orderings counts the tuples that are permutations of the ascending factors.
func (c *edgeCounts) orderings(factors []int32) interval.Wide {
	count := c.factorial[len(factors)]
	for start, end := 0, 1; start < len(factors); end++ {
		if end < len(factors) && factors[end] == factors[start] {
			continue
		}
		if end-start > 1 {
			count = count.Div(c.factorial[end-start])
		}
		start = end
	}
	return count
}

// A tupleSet numbers tuples of indices in the order in which it meets them.
type tupleSet struct {
	numbers map[string]int
	key     []byte
}

func (s *tupleSet) number(row int32, factors []int32) (number int, isNew bool) {
	s.key = binary.AppendUvarint(s.key[:0], uint64(row))
	for _, j := range factors {
		s.key = binary.AppendUvarint(s.key, uint64(j))
	}
	number, seen := s.numbers[string(s.key)]
	if !seen {
		if s.numbers == nil {
			s.numbers = map[string]int{}
		}
		number = len(s.numbers)
		s.numbers[string(s.key)] = number
	}
	return number, !seen
}
