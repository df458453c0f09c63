package search

import (
	"cmp"
	"maps"
	"math"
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
	// Listing is set only by OutcomeListedAbove, and then stands for Pairs.
	Listing *Listing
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
// short reports only the pairs that have their partner under the first start, so that
// the count is odd and the signs sum to the degree.
func (s *Search) Outcome(keepOdd bool) Outcome { return s.OutcomeListedAbove(math.MaxInt, keepOdd) }

// OutcomeListedAbove is Outcome with a Listing in place of more than so many Pairs.
// The search must not go on while that is in use.
func (s *Search) OutcomeListedAbove(pairs int, keepOdd bool) Outcome {
	most := cmp.Or(s.config.MaxPairs, s.count())
	out := Outcome{
		Finished:        s.finished() && s.count() <= most,
		ReachedMaxPairs: s.reachedMaxPairs(),
		OutOfMemory:     s.Progress().OutOfMemory,
		Starts:          s.primaries.settled,
		Stats:           s.stats,
		Failures:        s.countFailures(),
		Growth:          s.growth(),
	}
	out.Closed = out.Finished && s.config.Full && len(s.failures) == 0 && s.singular.count() == 0
	list := s.choose(most, keepOdd && !out.Finished)
	if list.Len() > most && !keepOdd {
		list.sort()
	}
	list.entries = list.entries[:min(list.Len(), most)]
	out.Count, out.Withheld = list.Len(), s.count()-list.Len()
	out.Classes, _ = list.Count()
	if list.Len() > pairs {
		list.sort()
		out.Listing = list
	} else {
		out.Pairs = list.First(list.Len())
	}
	for _, start := range slices.Sorted(maps.Keys(s.paths)) {
		out.Curves = append(out.Curves, *s.paths[start])
	}
	return out
}

// choose lists the regular pairs, or up to most of them in couples, and then the singular ones.
func (s *Search) choose(most int, inCouples bool) *Listing {
	list := &Listing{
		vectors: s.regular.Vectors, facts: s.facts, withZero: s.withZero, singular: slices.Concat(s.singular.multiple, s.singular.continuum),
		entries: make([]listed, 0, s.count()),
	}
	add := func(id pairID) {
		list.entries = append(list.entries, listed{s.lambda(id), int32(id), tracer.RegularClass(s.regular.Sign(int(id)))})
	}
	if inCouples {
		s.chooseCouples(most, add)
	} else {
		for id := range pairID(s.regular.Len()) {
			add(id)
		}
	}
	for i, p := range list.singular {
		list.entries = append(list.entries, listed{p.Lambda, int32(i), p.Class})
	}
	return list
}

func (s *Search) lambda(id pairID) float64 { return s.facts.At(int(id), 0).lambda }

// chooseCouples adds one pair that has the sign of the degree, and then whole
// couples, those with the largest λ first, up to most pairs in all.
func (s *Search) chooseCouples(most int, add func(pairID)) {
	type couple struct {
		lambda float64
		ends   [2]pairID
	}
	single := s.pairing.farEnd(curveID{firstStart, origin})
	couples := make([]couple, 0, s.pairing.firstPaired/2)
	for id := range pairID(s.regular.Len()) {
		partner := s.pairing.farEnd(curveID{firstStart, id})
		if partner > id {
			couples = append(couples, couple{max(s.lambda(id), s.lambda(partner)), [2]pairID{id, partner}})
		}
		// Until the first start's primary curve arrives, another start's will serve.
		if single < 0 && !partner.isPartner() {
			if _, ok := s.lowestStart[id]; ok {
				single = id
			}
		}
	}
	if single < 0 {
		return
	}
	if room := (most - 1) / 2; len(couples) > room {
		slices.SortFunc(couples, func(a, b couple) int { return cmp.Compare(b.lambda, a.lambda) })
		couples = couples[:room]
	}
	add(single)
	for _, c := range couples {
		add(c.ends[0])
		add(c.ends[1])
	}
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
