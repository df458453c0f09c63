package search

import (
	"slices"

	"eigentrace/internal/dedup"
	"eigentrace/internal/platform/blocks"
	"eigentrace/internal/tracer"
)

// A Listing holds the pairs of a large outcome, largest λ first, and leaves their vectors
// where the search kept them. It holds on to neither the pairing nor the index. It is safe
// for concurrent use.
type Listing struct {
	entries  []listed
	vectors  *dedup.Vectors
	facts    blocks.List[pairFacts]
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
