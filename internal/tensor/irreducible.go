package tensor

import "slices"

// A tensor is irreducible when positivity propagates from any one index to all:
// x_j > 0 makes some f_i(x) positive, those make more, and so on. Following that
// from one index takes linear time, and it must be followed from one index in
// each group that does not simply lead to another. With many such groups the
// test is quadratic, so it gives up after a multiple of the linear cost.
const (
	propagationPasses    = 16
	propagationFreeSteps = 1 << 26
)

// Irreducible reports whether f(x) has a positive entry outside the support of
// every nonzero x on the boundary of the orthant. It counts Perturb and Walk. If
// the test would be far from linear in time, the answer is false and not known.
func (d *Definition) Irreducible() (yes, known bool) {
	return d.irreducibleWithin(propagationFreeSteps)
}

func (d *Definition) irreducibleWithin(freeSteps int) (yes, known bool) {
	switch {
	case d.Perturb > 0 || d.Dim() == 1:
		return true, true
	case d.Walk != nil:
		return d.walkIrreducible()
	}
	links := d.pureLinks()
	for j := range int32(d.Dim()) {
		if len(links.of(j)) == 0 {
			return false, true
		}
	}
	groups := strongComponents(links)
	if groups.keys() == 1 {
		return true, true
	}
	s := newPropagator(d)
	budget := freeSteps + propagationPasses*len(s.rulesAt.items)
	for g := range int32(groups.keys()) { // each after those that it leads to
		if s.steps > budget {
			return false, false
		}
		if !s.reachesAll(groups.of(g)) {
			return false, true
		}
	}
	return true, true
}

func (d *Definition) walkIrreducible() (yes, known bool) {
	var teleported []int32
	for i := range int32(d.Dim()) {
		if d.Walk.Teleport == nil || d.Walk.Teleport[i] > 0 {
			teleported = append(teleported, i)
		}
	}
	alpha, everywhere := d.Walk.Alpha, len(teleported) == d.Dim()
	if alpha == 0 || alpha < 1 && everywhere {
		return everywhere, true
	}
	c := walkColumns(d)
	transitions := &Definition{Entries: c.transitions()}
	if alpha < 1 { // every index leads to the teleport vector's support
		return newPropagator(transitions).reachesAll(teleported), true
	}
	// Empty columns can only add to what the others reach.
	yes, known = transitions.Irreducible()
	return yes, known && (yes || !c.someEmpty())
}

// pureLinks lists for each j the other rows that x_j alone makes positive.
func (d *Definition) pureLinks() lists {
	return collect(d.Dim(), func(add func(key, item int32)) {
		if h := d.Hypergraph; h != nil {
			for e := range h.Edges() {
				if nodes, _ := h.Edge(e); len(nodes) == 2 {
					add(nodes[0], nodes[1])
					add(nodes[1], nodes[0])
				}
			}
			return
		}
		for index, v := range d.Entries.All() {
			if j := index[1]; v > 0 && index[0] != j && slices.Equal(index[1:len(index)-1], index[2:]) {
				add(j, index[0])
			}
		}
	})
}

// A propagator follows positivity. A rule is an entry or an edge, and fires when
// all of its indices but one are positive: an entry's factors, or any of an
// edge's nodes.
type propagator struct {
	rules   lists
	rulesAt lists
	// hits counts each rule's positive indices.
	hits []int32
	// positive marks the indices reached so far; enough, those known to reach all.
	positive, enough []bool
	steps            int
}

func newPropagator(d *Definition) *propagator {
	s := &propagator{positive: make([]bool, d.Dim()), enough: make([]bool, d.Dim())}
	if h := d.Hypergraph; h != nil {
		s.rules, s.rulesAt = lists{h.Start, h.Members}, h.incidence()
	} else {
		list, _ := d.Entries.positive(1)
		s.rules = lists{identity(list.len() + 1), list.index}
		for k := range s.rules.start {
			s.rules.start[k] *= int32(list.width)
		}
		s.rulesAt = collect(d.Dim(), func(add func(key, item int32)) {
			for rule := range int32(list.len()) {
				for _, j := range list.at(rule)[1:] {
					add(j, rule)
				}
			}
		})
	}
	s.hits = make([]int32, s.rules.keys())
	return s
}

// reachesAll reports whether positivity propagates from seeds to every index. If
// so it remembers each seed as enough by itself, so they must lead to each other.
func (s *propagator) reachesAll(seeds []int32) bool {
	var reached []int32
	found := false
	reach := func(nodes []int32) {
		for _, v := range nodes {
			if !s.positive[v] {
				s.positive[v], reached = true, append(reached, v)
				found = found || s.enough[v] || len(reached) == len(s.positive)
			}
		}
	}
	reach(seeds)
	followed := 0
	for ; followed < len(reached) && !found; followed++ {
		for _, rule := range s.rulesAt.of(reached[followed]) {
			if s.hits[rule]++; int(s.hits[rule]) == len(s.rules.of(rule))-1 {
				reach(s.rules.of(rule))
			}
		}
	}
	s.forget(reached, followed)
	for _, v := range seeds {
		s.enough[v] = found
	}
	return found
}

// forget undoes a search in no more time than it took.
func (s *propagator) forget(reached []int32, followed int) {
	for _, v := range reached {
		s.positive[v] = false
	}
	for _, v := range reached[:followed] {
		for _, rule := range s.rulesAt.of(v) {
			s.hits[rule] = 0
		}
		s.steps += len(s.rulesAt.of(v))
	}
}

// ExpectedDegree returns (-1)^(dim-1): the sign at which a primary curve ends,
// and the sum of the signs of an irreducible tensor's Z-pairs if all are regular.
func ExpectedDegree(dim int) int {
	if dim%2 == 0 {
		return -1
	}
	return 1
}
