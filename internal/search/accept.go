package search

import (
	"errors"
	"slices"

	"eigentrace/internal/messages"
	"eigentrace/internal/tracer"
	"eigentrace/internal/tracer/curvewire"
)

// errFalsePair reports a result whose endpoint is not an eigenvector.
var errFalsePair = errors.New("an endpoint does not meet the residual bound")

// Accept takes the whole result of a task.
func (s *Search) Accept(id uint64, body []byte) error {
	wanted, err := s.Examine(id, body)()
	if s.Settle(oneAfterAnother); len(wanted) > 0 {
		return messages.ErrMalformed
	}
	return err
}

// commit counts no curve as traced unless all the result's ends are sound. Pairs that pass
// their own check are kept regardless. Since the examination, other results may have brought
// the same pairs.
func (s *Search) commit(id uint64, e *examination) (wanted []byte, err error) {
	t := s.schedule.outstanding[id]
	if t == nil || s.mustStop() {
		s.examinations.put(e)
		return nil, nil
	}
	if err := s.admitCandidates(e); err != nil {
		s.examinations.put(e)
		return nil, err
	}
	if t.examined = append(t.examined, e); len(e.wanted) > 0 {
		return curvewire.Want(len(t.examined)-1, e.listed, e.wanted), nil
	}
	delete(s.schedule.outstanding, id)
	t.result, s.schedule.committed = e.sketch, append(s.schedule.committed, t)
	return nil, nil
}

func (s *Search) admitCandidates(e *examination) (err error) {
	for first := 0; first < len(e.candidates); first += lookUpsAtOnce {
		// The checks have pushed the index out of the cache, or ran on another core.
		chunk := e.prefetchCandidates(first)
		for i := range chunk {
			c := &chunk[i]
			if c.id == nowhere {
				if c.id, err = s.admit(e.vector(first+i), c); err != nil {
					return err
				}
			}
			e.sketch.ends[c.end].id = c.id
		}
	}
	return nil
}

// Abandon counts the curves of a task as failed. That is not journalled, so a
// resumed run tries them again.
func (s *Search) Abandon(id uint64) {
	t, outstanding := s.schedule.outstanding[id]
	if !outstanding {
		return
	}
	for _, a := range t.attempts {
		s.endNowhere(a.curveID, reasonSetAside)
	}
	delete(s.schedule.outstanding, id)
	s.retire(t)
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
		return s.addRegular(x, c), nil
	case s.singular.offer(Pair{X: x, Class: c.class, Lambda: c.lambda, Residual: c.residual}):
		s.record.pair(x, c.class)
	}
	return nowhere, nil
}

// candidateOf checks a vector that came by no result.
func (s *Search) candidateOf(x []float64, class tracer.Class) candidate {
	c := candidate{sketch: s.regular.Sketcher.Of(x), class: class, hasZero: slices.Contains(x, 0)}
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
func (s *Search) arrive(a attempt, to pairID, at *arrival) {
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
	case to == a.from:
		s.retry(a, a.level+1, reasonTurnedBack)
	case at.fault != "":
		s.retry(a, a.level+1, at.fault)
	case to == nowhere:
		s.endNowhere(a.curveID, "")
		s.record.deadEnd(a.curveID, "")
	default:
		s.propose(a, to)
	}
}

// meetContinuum cuts a long list of starts short: each further one could only
// add another point of the same continuum, without end.
func (s *Search) meetContinuum(start int) {
	const startsBesideContinuum = 64
	s.primaries.limit = min(s.primaries.limit, max(startsBesideContinuum, start+1, s.pairing.starts))
}
