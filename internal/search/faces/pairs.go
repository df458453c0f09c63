package faces

import (
	"cmp"
	"slices"

	"eigentrace/internal/dedup"
	"eigentrace/internal/search"
	"eigentrace/internal/search/support"
	"eigentrace/internal/tracer"
)

const (
	// singularTol merges the copies of a singular pair.
	singularTol = 1e-4
	// continuumSamples is how many points of continua are kept for one support.
	continuumSamples = 4
)

type pair struct {
	search.Pair
	support support.Set
	// pending is the face in which curves have yet to depart from the pair, or nil.
	pending *face
	// reachedUnder lists the starts whose curves in that face are known to end here.
	reachedUnder []int
}

// A pairSet has its pairs in the order of their vectors.
type pairSet struct {
	vectors *dedup.Set
	pairs   []*pair
}

// add returns the pair at an endpoint, whether new or not, or nil if it is not kept.
func (e *explorer) add(end *tracer.Endpoint) *pair {
	set := &e.regular
	if end.Class.IsSingular() {
		set = &e.singular
	}
	if id, found := set.vectors.Find(end.X, end.Class.Sign()); found {
		return set.pairs[id]
	}
	p := &pair{Pair: search.Pair{Class: end.Class, Lambda: end.Lambda, Residual: end.Residual}, support: support.Of(end.X)}
	if end.Class == tracer.Continuum {
		key := p.support.Key()
		if e.samples[key]++; end.Lambda == 0 || e.samples[key] > continuumSamples {
			return nil
		}
	}
	p.X = set.vectors.Vector(set.vectors.Add(end.X, end.Class.Sign()))
	set.pairs, e.pairs = append(set.pairs, p), append(e.pairs, p)
	if f := e.faceOf(p); f != nil {
		f.admit(p)
	}
	return p
}

// wanted sorts the pairs, and returns those that were asked for.
func (e *explorer) wanted() []*pair {
	slices.SortStableFunc(e.pairs, func(p, q *pair) int { return cmp.Compare(q.Lambda, p.Lambda) })
	count := len(e.pairs)
	if e.config.Top > 0 {
		count = min(count, e.config.Top)
	}
	for count > 0 && e.pairs[count-1].Lambda < e.config.MinLambda {
		count--
	}
	return e.pairs[:count]
}

func (e *explorer) overMaxPairs() bool {
	most := e.config.MaxPairs
	return most > 0 && len(e.pairs) > most && len(e.wanted()) > most
}

func (e *explorer) overflowed() bool { return len(e.pairs) > e.config.mostPairs() }
