package search

import (
	"slices"
	"sort"

	"eigentrace/internal/dedup"
	"eigentrace/internal/platform/blocks"
	"eigentrace/internal/tracer"
)

// A Listing holds the pairs of a large outcome, largest λ first, and leaves their vectors
// where the search kept them. It holds on to neither the pairing nor the index. Calls that
// only read it may overlap.
type Listing struct {
	entries  []listed
	vectors  *dedup.Vectors
	facts    blocks.List[pairFacts]
	withZero bitset
	singular []Pair
}

type listed struct {
	lambda float64
	// id is a pairID, or a place in singular.
	id    int32
	class tracer.Class
}

// Len returns the number of pairs.
func (l *Listing) Len() int { return len(l.entries) }

// Count counts the pairs of each class, and those with no entry 0.
func (l *Listing) Count() (classes [tracer.Continuum + 1]int, positive int) {
	for _, e := range l.entries {
		classes[e.class]++
		if e.class.IsSingular() {
			positive += change(false, !slices.Contains(l.singular[e.id].X, 0))
		} else {
			positive += change(false, !l.withZero.has(int(e.id)))
		}
	}
	return classes, positive
}

// Keep drops the pairs below a floor on λ and, unless top is 0, all but the first top.
// It returns the singular ones among those.
func (l *Listing) Keep(floor float64, top int) (singular []Pair) {
	kept := sort.Search(l.Len(), func(rank int) bool { return l.entries[rank].lambda < floor || top > 0 && rank >= top })
	for _, e := range l.entries[kept:] {
		if e.class.IsSingular() {
			singular = append(singular, l.singular[e.id])
		}
	}
	l.entries = l.entries[:kept]
	return singular
}

// Restate gives every pair of the search another λ and residual, and sorts by the new λ.
// The vector is valid only during the call.
func (l *Listing) Restate(facts func(x []float64) (lambda, residual float64)) {
	var cursor dedup.Cursor
	for id := range l.facts.Len() {
		p := l.facts.At(id, 0)
		p.lambda, p.residual = facts(cursor.Vector(l.vectors, id))
	}
	for i := range l.singular {
		p := &l.singular[i]
		p.Lambda, p.Residual = facts(p.X)
	}
	for i := range l.entries {
		if e := &l.entries[i]; e.class.IsSingular() {
			e.lambda = l.singular[e.id].Lambda
		} else {
			e.lambda = l.facts.At(int(e.id), 0).lambda
		}
	}
	l.sort()
}

// First returns the first pairs, which may share their vectors with the search.
func (l *Listing) First(count int) []Pair {
	pairs := make([]Pair, count)
	for i, e := range l.entries[:count] {
		pairs[i] = l.pair(e, l.vectors.Vector)
	}
	return pairs
}

func (l *Listing) sort() {
	slices.SortFunc(l.entries, func(a, b listed) int {
		// λ has passed its check, so there is no NaN for cmp.Compare to look for.
		return change(a.lambda > b.lambda, a.lambda < b.lambda)
	})
}

func (l *Listing) pair(e listed, vector func(id int) []float64) Pair {
	if e.class.IsSingular() {
		return l.singular[e.id]
	}
	return Pair{X: vector(int(e.id)), Class: e.class, Lambda: e.lambda, Residual: l.facts.At(int(e.id), 0).residual}
}

// At returns the pair of a rank, with its vector in the memory of buffer.
func (l *Listing) At(rank int, buffer []float64) Pair {
	e := l.entries[rank]
	p := l.pair(e, func(id int) []float64 { return l.vectors.Copy(buffer, id) })
	if e.class.IsSingular() {
		p.X = append(buffer[:0], p.X...)
	}
	return p
}

// Scan visits the pairs in the order in which their vectors are stored. A vector is
// valid only during the call.
func (l *Listing) Scan(visit func(Pair)) {
	// classes holds each regular pair's class plus 1, or 0 if it is not listed.
	classes := make([]tracer.Class, l.facts.Len())
	for _, e := range l.entries {
		if e.class.IsSingular() {
			visit(l.singular[e.id])
		} else {
			classes[e.id] = e.class + 1
		}
	}
	var cursor dedup.Cursor
	for id, class := range classes {
		if facts := l.facts.At(id, 0); class > 0 {
			visit(Pair{X: cursor.Vector(l.vectors, id), Class: class - 1, Lambda: facts.lambda, Residual: facts.residual})
		}
	}
}
