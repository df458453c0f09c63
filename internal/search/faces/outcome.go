package faces

import (
	"maps"
	"slices"

	"eigentrace/internal/search"
	"eigentrace/internal/search/support"
)

// An Outcome is what an exploration has found.
type Outcome struct {
	// Pairs holds the wanted pairs, or all if the exploration is Closed.
	Pairs []search.Pair
	// Faces counts the connected faces that were searched, and AllFaces is whether
	// there is no other.
	Faces    int
	AllFaces bool
	// Closed means that curves were traced from every pair under all starts of its
	// face, and that every sum of pairs was formed, but for InteriorOpen.
	Closed bool
	// InteriorOpen means that the positive pairs have yet to be closed under the starts.
	InteriorOpen bool
	// Overflowed means that the pairs became too many to go on.
	Overflowed bool
	// Interrupted is true after WindDown, and OverMaxPairs if that limit was passed.
	Interrupted, OverMaxPairs bool
	// OutOfMemory means that the exploration ended for want of room.
	OutOfMemory bool
	// NullSupports are the maximal supports of the pairs with λ = 0, and AllNull is
	// whether there is no other.
	NullSupports []support.Set
	AllNull      bool
	Stats        search.Stats
	Failures     []search.Failure
}

func (e *explorer) outcome(interrupted bool) Outcome {
	out := Outcome{
		Faces: max(0, len(e.faces)-len(e.unstarted)), AllFaces: e.allFaces && e.finished, Overflowed: e.overflowed(),
		InteriorOpen: e.interior != nil && (!e.config.selective() || e.interior.firstStart > 0),
		Interrupted:  interrupted, OverMaxPairs: e.overMaxPairs(),
		NullSupports: e.nulls, AllNull: e.allNulls, Stats: e.stats,
	}
	allSums := e.sums == nil || e.sums.exhausted()
	out.AllFaces = out.AllFaces && (allSums || e.config.selective())
	out.Closed = e.finished && e.allFaces && allSums && !slices.ContainsFunc(e.pairs, func(p *pair) bool { return p.pending != nil })
	pairs := e.wanted()
	if out.Closed {
		pairs = e.pairs
	}
	out.Pairs = make([]search.Pair, 0, len(pairs))
	for _, p := range pairs {
		out.Pairs = append(out.Pairs, p.Pair)
	}
	for _, reason := range slices.Sorted(maps.Keys(e.failures)) {
		out.Failures = append(out.Failures, search.Failure{Reason: reason, Curves: e.failures[reason]})
	}
	return out
}
