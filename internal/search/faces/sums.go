package faces

import (
	"container/heap"
	"math"
	"slices"

	"eigentrace/internal/linalg"
	"eigentrace/internal/search/support"
)

// mostSumTests bounds the search for parts that are apart.
const mostSumTests = 1 << 22

// sums lists the pairs on disconnected faces, the largest λ first. They need no
// curves. Take pairs (λ_k, x_k) on faces that are apart, and w_k = λ_k^(-2/(m-2))
// with the sum W. Then Σ √(w_k/W)·x_k is a pair, with λ = W^(-(m-2)/2).
type sums struct {
	rules *support.Rules
	// parts has the largest λ first, and weights are relative to that one's.
	parts   []*pair
	weights []float64
	// exponent is (m-2)/2.
	exponent float64
	waiting  sumHeap
	tests    int
}

// A group lists the parts with one support, in order.
type group struct {
	support support.Set
	parts   []int
}

// A sum is the parts of an earlier sum, and one more that comes after them.
type sum struct {
	earlier *sum
	part    int
	weight  float64
	// apart lists the groups that can add a later part.
	apart []*group
}

func newSums(rules *support.Rules, parts []*pair, order int) *sums {
	s := &sums{rules: rules, parts: parts, exponent: float64(order-2) / 2}
	empty, groups := &sum{}, map[string]*group{}
	for k, p := range parts {
		s.weights = append(s.weights, math.Pow(parts[0].Lambda/p.Lambda, 1/s.exponent))
		key := p.support.Key()
		if groups[key] == nil {
			groups[key] = &group{support: p.support}
			empty.apart = append(empty.apart, groups[key])
		}
		groups[key].parts = append(groups[key].parts, k)
	}
	s.push(empty, 0)
	return s
}

// push adds to earlier the first part, from least on, that is apart from it.
func (s *sums) push(earlier *sum, least int) {
	part := len(s.parts)
	for _, g := range earlier.apart {
		if at, _ := slices.BinarySearch(g.parts, least); at < len(g.parts) {
			part = min(part, g.parts[at])
		}
	}
	if part < len(s.parts) {
		heap.Push(&s.waiting, &sum{earlier: earlier, part: part, weight: earlier.weight + s.weights[part]})
	}
}

func (s *sums) findApart(to *sum) {
	var union support.Set
	for at := to; at.earlier != nil; at = at.earlier {
		union = append(union, s.parts[at.part].support...)
	}
	slices.Sort(union)
	for _, g := range to.earlier.apart {
		if g.parts[len(g.parts)-1] > to.part {
			if s.tests++; s.rules.Apart(union, g.support) {
				to.apart = append(to.apart, g)
			}
		}
	}
}

// next returns the next sum of two or more parts, or nil if its λ is below floor.
func (s *sums) next(floor float64, dim int) []float64 {
	for len(s.waiting) > 0 && s.tests < mostSumTests && s.parts[0].Lambda*math.Pow(s.waiting[0].weight, -s.exponent) >= floor {
		best := heap.Pop(&s.waiting).(*sum)
		s.push(best.earlier, best.part+1)
		s.findApart(best)
		s.push(best, best.part+1)
		if best.earlier.earlier == nil {
			continue
		}
		x := make([]float64, dim)
		for at := best; at.earlier != nil; at = at.earlier {
			linalg.Axpy(math.Sqrt(s.weights[at.part]/best.weight), s.parts[at.part].X, x)
		}
		// The weights of parts whose λ are extremely far apart overflow.
		if best.weight <= math.MaxFloat64 {
			return x
		}
		s.tests = mostSumTests
	}
	return nil
}

func (s *sums) exhausted() bool { return len(s.waiting) == 0 && s.tests < mostSumTests }

// queueSums lands on the next sums that may be wanted, which gives them their signs.
func (e *explorer) queueSums(size int) {
	config := e.config
	// A matrix has sums only for equal λ, and their parts then show as a continuum.
	if e.rules == nil || len(e.faces) == 0 && e.interior == nil || config.Tensor.Order() == 2 {
		return
	}
	wanted := e.wanted()
	if e.sums == nil {
		parts := slices.DeleteFunc(slices.Clone(e.pairs), func(p *pair) bool {
			return p.Lambda == 0 || e.faces[p.support.Key()] == nil && (e.allFaces || !config.selective())
		})
		e.sums = newSums(e.rules, parts, config.Tensor.Order())
	}
	floor := config.MinLambda
	if config.Top > 0 {
		size = min(size, config.Top)
		if len(wanted) == config.Top {
			floor = wanted[config.Top-1].Lambda * (1 + sameLambda)
		}
	}
	if config.MaxPairs > 0 {
		size = min(size, config.MaxPairs)
	}
	for len(e.queue) < size {
		x := e.sums.next(floor, config.dim())
		if x == nil {
			return
		}
		e.queue = append(e.queue, Attempt{Action: Land, X: x})
	}
}

// sameLambda keeps the sums that tie with the last wanted pair from all being tried.
const sameLambda = 1e-13

type sumHeap []*sum

func (h sumHeap) Len() int           { return len(h) }
func (h sumHeap) Less(i, j int) bool { return h[i].weight < h[j].weight }
func (h sumHeap) Swap(i, j int)      { h[i], h[j] = h[j], h[i] }
func (h *sumHeap) Push(s any)        { *h = append(*h, s.(*sum)) }

func (h *sumHeap) Pop() any {
	last := (*h)[len(*h)-1]
	*h = (*h)[:len(*h)-1]
	return last
}
