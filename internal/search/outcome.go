package search

import (
	"cmp"
	"maps"
	"slices"

	"eigentrace/internal/tracer"
)

// A Pair is an eigenpair whose residual the search has checked.
type Pair struct {
	X                []float64
	Class            tracer.Class
	Lambda, Residual float64
}

// A TracedCurve is the record of the primary curve of a start.
type TracedCurve struct {
	Start  int
	Status tracer.Status
	Path   *tracer.Path
}

// A Failure counts the curves that were given up for one reason.
type Failure struct {
	Reason string
	Curves int64
}

// An Outcome is what a search has found.
type Outcome struct {
	// Pairs are in no particular order, and share their vectors with the search.
	Pairs []Pair
	// Count and Classes count the pairs in all, and by class.
	Count   int
	Classes [tracer.Continuum + 1]int
	// Withheld counts the pairs that were found and left out of a partial set.
	Withheld int
	// Finished is false if the search was cut short.
	Finished        bool
	ReachedMaxPairs bool
	// OutOfMemory means that the search was cut short for want of room.
	OutOfMemory bool
	// Closed means that a full search has finished with no failed curve and no
	// singular pair.
	Closed bool
	// Starts counts the starts whose primary curves were traced.
	Starts   int
	Stats    Stats
	Failures []Failure
	Curves   []TracedCurve
	Growth   []Growth
}

// Outcome reports on the search as it stands. With keepOdd, a search that was cut
// short reports only the pairs that have their partner under the anchor, so that
// the count is odd and the signs sum to the degree.
func (s *Search) Outcome(keepOdd bool) Outcome {
	most := cmp.Or(s.config.MaxPairs, s.count())
	out := Outcome{
		Finished:        s.finished() && s.count() <= most,
		ReachedMaxPairs: s.reachedMaxPairs(),
		Starts:          s.primaries.settled,
		Stats:           s.stats,
		Failures:        s.countFailures(),
		Growth:          s.growth(),
		Pairs:           make([]Pair, 0, min(most, s.count())),
	}
	out.Closed = out.Finished && s.config.Full && len(s.failures) == 0 && s.singular.count() == 0
	if keepOdd && !out.Finished {
		out.Pairs = s.appendCouples(out.Pairs, most)
	} else {
		for id := range s.regular.Len() {
			out.Pairs = append(out.Pairs, s.pair(pairID(id)))
		}
	}
	out.Pairs = append(append(out.Pairs, s.singular.multiple...), s.singular.continuum...)
	if len(out.Pairs) > most {
		if !keepOdd {
			slices.SortFunc(out.Pairs, func(p, q Pair) int { return cmp.Compare(q.Lambda, p.Lambda) })
		}
		out.Pairs = out.Pairs[:most]
	}
	out.Count = len(out.Pairs)
	for _, p := range out.Pairs {
		out.Classes[p.Class]++
	}
	out.Withheld = s.count() - len(out.Pairs)
	for _, start := range slices.Sorted(maps.Keys(s.paths)) {
		out.Curves = append(out.Curves, *s.paths[start])
	}
	return out
}

func (s *Search) pair(id pairID) Pair {
	class := tracer.RegularClass(s.regular.Sign(int(id)))
	return Pair{X: s.regular.Vector(int(id)), Class: class, Lambda: s.facts[id].lambda, Residual: s.facts[id].residual}
}

// appendCouples appends one pair that has the sign of the degree, and then whole
// couples, those with the largest λ first, up to most pairs in all.
func (s *Search) appendCouples(pairs []Pair, most int) []Pair {
	single := s.pairing.farEnd(curveID{anchor, origin})
	var couples [][2]pairID
	for id := range pairID(s.regular.Len()) {
		partner := s.pairing.farEnd(curveID{anchor, id})
		if partner > id {
			couples = append(couples, [2]pairID{id, partner})
		}
		// Until the anchor's primary curve arrives, another start's will serve.
		if single < 0 && !partner.isPartner() && s.facts[id].firstStart != noStart {
			single = id
		}
	}
	if single < 0 {
		return pairs
	}
	if room := (most - 1) / 2; len(couples) > room {
		top := func(c [2]pairID) float64 { return max(s.facts[c[0]].lambda, s.facts[c[1]].lambda) }
		slices.SortFunc(couples, func(a, b [2]pairID) int { return cmp.Compare(top(b), top(a)) })
		couples = couples[:room]
	}
	pairs = append(pairs, s.pair(single))
	for _, c := range couples {
		pairs = append(pairs, s.pair(c[0]), s.pair(c[1]))
	}
	return pairs
}

func (s *Search) countFailures() (failures []Failure) {
	for _, why := range slices.Sorted(maps.Values(s.failures)) {
		if len(failures) == 0 || failures[len(failures)-1].Reason != string(why) {
			failures = append(failures, Failure{Reason: string(why)})
		}
		failures[len(failures)-1].Curves++
	}
	return failures
}
