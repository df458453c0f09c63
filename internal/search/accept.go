package search

import (
	"errors"

	"eigentrace/internal/messages"
	"eigentrace/internal/tracer"
	"eigentrace/internal/tracer/curvewire"
)

// errFalsePair reports a result whose endpoint is not an eigenvector.
var errFalsePair = errors.New("an endpoint does not meet the residual bound")

// Accept takes the whole result of a task.
func (s *Search) Accept(id uint64, body []byte) error {
	wanted, err := s.Examine(id, body)()
	if len(wanted) > 0 {
		return messages.ErrMalformed
	}
	return err
}

// commit counts no curve as traced unless all the result's endpoints are sound. Pairs
// that pass their own check are kept regardless. Since the examination, other results
// may have brought the same pairs, or settled the same curves.
func (s *Search) commit(id uint64, e *examination) (wanted []byte, err error) {
	t := s.schedule.outstanding[id]
	if t == nil || s.mustStop() {
		return nil, nil
	}
	for i := range e.arrivals {
		at := &e.arrivals[i]
		if k, dim := int(at.candidate-1), s.config.Dim; k >= 0 && !t.settled[at.place] {
			if k%len(e.sketches) == 0 {
				e.prefetchCandidates(k)
			}
			if at.end, err = s.admit(e.vectors[k*dim:][:dim], &e.candidates[k]); err != nil {
				return nil, err
			}
		}
	}
	s.enterCouples(t, e)
	for i := range e.arrivals {
		if at := &e.arrivals[i]; t.settle(at.place) {
			t.ends[at.place] = at.end
			s.arrive(t.attempts[at.place], at)
		}
	}
	for i := range e.wanted {
		if place := e.wanted[i].place; !t.settled[place] {
			wanted = curvewire.AppendWanted(wanted, int(place))
		}
	}
	if t.repeats = append(roomFor(t.repeats, len(e.repeats)), e.repeats...); len(wanted) == 0 {
		s.settleRepeats(t, e)
		s.schedule.retire(id)
	}
	return wanted, nil
}

// prefetchCandidates readies the index for a chunk of candidates. Their checks have since
// pushed it out of the cache, or ran on another core.
func (e *examination) prefetchCandidates(first int) {
	sketches := e.sketches[:min(len(e.sketches), len(e.candidates)-first)]
	for i := range sketches {
		sketches[i] = e.candidates[first+i].sketch
	}
	e.search.regular.Prefetch(sketches)
}

// settleRepeats looks up the repeats, now that the vectors have come. One that still
// matches nothing is traced again, at no higher level, as it has not failed.
func (s *Search) settleRepeats(t *task, e *examination) {
	e.couples, e.events, e.spent = e.couples[:0], e.events[:0], Stats{}
	clear(e.read)
	for i := range t.repeats {
		r := &t.repeats[i]
		if t.settled[r.place] || e.read[r.place] {
			continue
		}
		e.read[r.place] = true
		id := int(t.ends[r.like])
		found := id >= 0 && id < s.regular.Len() && s.regular.Matches(id, &r.sketch, r.class.Sign())
		if !found {
			id, found = s.regular.Match(&r.sketch, r.class.Sign())
		}
		at := arrival{place: r.place, end: pairID(id), steps: r.steps, evaluations: r.evaluations}
		switch a := t.attempts[r.place]; {
		case !found:
			s.retry(a, 0, "")
		case a.isPlainCouple(at.end):
			e.addCouple(a, &at)
		default:
			s.arrive(a, &at)
		}
	}
	s.enterCouples(t, e)
}

// settle marks a curve's result as come, and reports whether it is the first.
func (t *task) settle(place int32) bool {
	if t.settled[place] {
		return false
	}
	t.settled[place] = true
	return true
}

// enterCouples takes the known couples in bulk, and then one by one those that meet an
// entry of the pairing. A curve that is settled already is among those, as it is no
// longer in flight, unless it awaits a retry. Then the couple stands as its rival.
func (s *Search) enterCouples(t *task, e *examination) {
	e.contested = s.pairing.coupleAll(e.couples, e.contested[:0])
	var recorded int32
	for _, i := range e.contested {
		if i > 0 {
			s.record.encoded(e.events[recorded:e.couples[i-1].eventEnd])
		}
		recorded = e.couples[i].eventEnd
	}
	s.record.encoded(e.events[recorded:])
	for _, i := range e.contested {
		if c := &e.couples[i]; t.settled[c.place] {
			e.spent.Curves--
		} else {
			s.propose(attempt{curveID: c.curveID}, c.end)
		}
	}
	for i := range e.couples {
		t.settle(e.couples[i].place)
	}
	s.stats.add(e.spent)
}

// Abandon counts the curves of a task as failed. That is not journalled, so a
// resumed run tries them again.
func (s *Search) Abandon(id uint64) {
	t, outstanding := s.schedule.outstanding[id]
	if !outstanding {
		return
	}
	for place, a := range t.attempts {
		if !t.settled[place] {
			s.endNowhere(a.curveID, reasonSetAside)
		}
	}
	s.schedule.retire(id)
}

func (s *Stats) add(more Stats) {
	s.Curves += more.Curves
	s.Steps += more.Steps
	s.Evaluations += more.Evaluations
	s.Retraced += more.Retraced
}

// admit returns the regular pair that a candidate is, and stores it if it is new. For a
// singular pair it returns nowhere.
func (s *Search) admit(x []float64, c *candidate) (pairID, error) {
	if !c.class.IsSingular() {
		if id, found := s.regular.FindSketched(x, &c.sketch, c.class.Sign()); found {
			return pairID(id), nil
		}
	}
	switch {
	case !c.sound:
		return nowhere, errFalsePair
	case !c.class.IsSingular():
		s.record.pair(x, c.class)
		return s.addRegular(x, &c.sketch, c.class.Sign(), c.pairFacts), nil
	case s.singular.offer(Pair{X: x, Class: c.class, Lambda: c.lambda, Residual: c.residual}):
		s.record.pair(x, c.class)
	}
	return nowhere, nil
}

// candidateOf checks a vector that came by no result.
func (s *Search) candidateOf(x []float64, class tracer.Class) candidate {
	c := candidate{sketch: s.regular.Sketcher.Of(x), class: class}
	c.lambda, c.residual, c.sound = s.config.Check(x)
	return c
}

// Offer checks a unit vector that was found by other means, and adds it to the set
// unless it is there. It is journalled, and its curves are traced like any other
// pair's, so a search that was done may have work again. Offer copies x, and may be
// called between any two other calls once the records have been replayed.
func (s *Search) Offer(x []float64, class tracer.Class) (added bool, err error) {
	before := s.count()
	_, err = s.admit(x, new(s.candidateOf(x, class)))
	return s.count() > before, err
}

// arrive enters a checked arrival in the pairing.
func (s *Search) arrive(a attempt, at *arrival) {
	s.stats.add(Stats{Curves: 1, Steps: int64(at.steps), Evaluations: int64(at.evaluations), Retraced: int64(min(1, a.level))})
	if at.traced != nil {
		s.paths[at.traced.Start] = at.traced
		s.record.path(at.traced)
	}
	if at.continuum && a.from == origin {
		s.meetContinuum(int(a.start))
		s.record.continuum(a.start)
	}
	switch {
	case at.end == a.from:
		s.retry(a, a.level+1, reasonTurnedBack)
	case at.fault != "":
		s.retry(a, a.level+1, at.fault)
	case at.end == nowhere:
		s.endNowhere(a.curveID, "")
		s.record.deadEnd(a.curveID, "")
	default:
		s.propose(a, at.end)
	}
}

// meetContinuum cuts a long list of starts short: each further one could only
// add another point of the same continuum, without end.
func (s *Search) meetContinuum(start int) {
	const startsBesideContinuum = 64
	s.primaries.limit = min(s.primaries.limit, max(startsBesideContinuum, start+1, s.pairing.starts))
}
