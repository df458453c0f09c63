package search

import (
	"errors"
	"slices"

	"eigentrace/internal/linalg"
	"eigentrace/internal/messages"
	"eigentrace/internal/tracer"
	"eigentrace/internal/tracer/curvewire"
)

// errFalsePair reports a result whose endpoint is not an eigenvector.
var errFalsePair = errors.New("an endpoint does not meet the residual bound")

// An arrival is what a result says of one curve, once it has been checked.
type arrival struct {
	read bool
	// end is a regular pair, or nowhere.
	end pairID
	// fault is empty unless the curve must be traced again or given up.
	fault     reason
	continuum bool
	traced    *TracedCurve
}

// Accept takes the result of a task. The whole result is checked before any
// curve counts as traced; pairs that pass their own check are kept regardless.
func (s *Search) Accept(id uint64, body []byte) error {
	attempts, outstanding := s.schedule.outstanding[id]
	if !outstanding {
		return nil
	}
	spent, err := s.readArrivals(attempts, body)
	if err != nil {
		return err
	}
	s.stats.add(spent)
	for i, a := range attempts {
		s.arrive(a, &s.arrivals[i])
	}
	s.schedule.retire(id)
	return nil
}

// Abandon counts the curves of a task as failed. That is not journalled, so a
// resumed run tries them again.
func (s *Search) Abandon(id uint64) {
	attempts, outstanding := s.schedule.outstanding[id]
	if !outstanding {
		return
	}
	for _, a := range attempts {
		s.endNowhere(a.curveID, reasonSetAside)
	}
	s.schedule.retire(id)
}

func (s *Stats) add(more Stats) {
	s.Curves += more.Curves
	s.Steps += more.Steps
	s.Evaluations += more.Evaluations
	s.Retraced += more.Retraced
}

func (s *Search) readArrivals(attempts []attempt, body []byte) (spent Stats, err error) {
	r, err := curvewire.OpenEndpoints(body, s.config.Dim)
	if err != nil {
		return spent, err
	}
	s.arrivals = slices.Grow(s.arrivals[:0], len(attempts))[:len(attempts)]
	clear(s.arrivals)
	e := &s.endpoint
	for range attempts {
		i := curvewire.ReadEndpoint(&r, len(attempts), e)
		if r.Failed() || s.arrivals[i].read {
			return spent, messages.ErrMalformed
		}
		if err := s.judge(attempts[i], e, &s.arrivals[i]); err != nil {
			return spent, err
		}
		spent.add(Stats{Curves: 1, Steps: int64(e.Steps), Evaluations: int64(e.Evaluations), Retraced: int64(min(1, attempts[i].care))})
	}
	return spent, r.Close()
}

// judge checks one endpoint, and stores it if it is a new pair.
func (s *Search) judge(a attempt, e *tracer.Endpoint, out *arrival) (err error) {
	*out = arrival{read: true, end: nowhere}
	if e.Path != nil && a.from == origin && s.config.Trace {
		out.traced = &TracedCurve{Start: int(a.start), Status: e.Status, Path: e.Path}
	}
	if e.Status != tracer.Arrived {
		out.fault = s.reasonFor(e.Status, a.from)
		return nil
	}
	if e.Class == tracer.Multiple || e.Class == tracer.Continuum {
		out.continuum = e.Class == tracer.Continuum
		return s.admitSingular(e.X, e.Class)
	}
	if e.Class.Sign()*s.expectedSign(a.from) < 0 {
		// The endpoint of a curve that jumped is left out while there is hope, so
		// that the set depends on the starts alone.
		if out.fault = reasonWrongSign; a.care < maxCare {
			return nil
		}
	}
	if out.end, err = s.admitRegular(e.X, e.Class); out.end == a.from {
		out.fault = reasonTurnedBack
	}
	return err
}

func (s *Search) expectedSign(from pairID) linalg.Sign {
	if from == origin {
		return s.degree
	}
	return -s.regular.Sign(int(from))
}

func (s *Search) admitRegular(x []float64, class tracer.Class) (pairID, error) {
	if id, found := s.regular.Find(x, class.Sign()); found {
		return pairID(id), nil
	}
	lambda, residual, ok := s.config.Check(x)
	if !ok {
		return nowhere, errFalsePair
	}
	s.record.pair(x, class)
	return s.addRegular(x, class.Sign(), lambda, residual), nil
}

func (s *Search) admitSingular(x []float64, class tracer.Class) error {
	lambda, residual, ok := s.config.Check(x)
	if !ok {
		return errFalsePair
	}
	if s.singular.offer(Pair{X: x, Class: class, Lambda: lambda, Residual: residual}) {
		s.record.pair(x, class)
	}
	return nil
}

// arrive enters a checked arrival in the pairing.
func (s *Search) arrive(a attempt, at *arrival) {
	if at.traced != nil {
		s.paths[at.traced.Start] = at.traced
		s.record.path(at.traced)
	}
	if at.continuum && a.from == origin {
		s.meetContinuum(int(a.start))
		s.record.continuum(a.start)
	}
	switch {
	case at.fault != "":
		s.retry(a, a.care+1, at.fault)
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

// Offer checks a unit vector that was found by other means, and adds it to the set
// unless it is there. It is journalled, and its curves are traced like any other
// pair's, so a search that was done may have work again. Offer copies x, and may be
// called between any two other calls once the records have been replayed.
func (s *Search) Offer(x []float64, class tracer.Class) (added bool, err error) {
	before := s.count()
	if class == tracer.Multiple || class == tracer.Continuum {
		err = s.admitSingular(x, class)
	} else {
		_, err = s.admitRegular(x, class)
	}
	return s.count() > before, err
}
