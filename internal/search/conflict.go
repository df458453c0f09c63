package search

import (
	"slices"

	"eigentrace/internal/tracer"
)

// maxLevel is the retry level after which a curve is given up.
const maxLevel = tracer.MaxRetryLevel

// A reason says why a curve failed. It is empty for one that did not.
type reason string

const (
	reasonWrongSign  reason = "the endpoint had the wrong sign"
	reasonTurnedBack reason = "the curve came back to the pair that it left"
	reasonConflict   reason = "another curve of the same start has the same endpoint"
	reasonSetAside   reason = "its task was set aside"
)

// reasonFor is empty if no curve leaves a pair on the boundary. Inside the orthant
// one always does.
func (s *Search) reasonFor(status tracer.Status, from pairID) reason {
	if status == tracer.NoCurve && from != origin && s.withZero.has(int(from)) {
		return ""
	}
	return reason(status.String())
}

// propose couples a curve's two ends, unless one of them has another partner
// under the same start. One of those curves has then jumped. The one that was
// traced at the higher retry level stands, and the other is traced at a higher one still.
func (s *Search) propose(a attempt, end pairID) {
	if level, beaten := s.strongerRival(a, end); beaten {
		// Even against a rival of the top level, a curve gets its own try at that level.
		s.retry(a, max(a.level+1, min(level+1, maxLevel)), reasonConflict)
		return
	}
	s.record.couple(a, end)
	for _, left := range s.couple(a, end) {
		if left.from.isPartner() {
			s.pairing.set(left, inFlight)
			s.retry(attempt{left, a.level}, min(a.level+1, maxLevel), reasonConflict)
		}
	}
}

// strongerRival reports whether either end of a curve has another partner, by a curve of
// the same retry level or a higher one, and returns that level.
func (s *Search) strongerRival(a attempt, end pairID) (level uint8, found bool) {
	if !s.pairing.covers(a.curveID) {
		return 0, false
	}
	for _, c := range [2]curveID{a.curveID, {a.start, end}} {
		if rival := s.pairing.farEnd(c); rival.isPartner() && rival != a.from && rival != end && s.pairing.levels[c] >= a.level {
			return s.pairing.levels[c], true
		}
	}
	return 0, false
}

// couple makes partners of a curve's two ends. It returns the curves of their
// former partners, which are open again, or curves from nowhere.
func (s *Search) couple(a attempt, end pairID) (left [2]curveID) {
	left = [2]curveID{{from: nowhere}, {from: nowhere}}
	if a.from == origin {
		s.settlePrimary(a.start)
		if lowest, ok := s.lowestStart[end]; !ok || a.start < lowest {
			s.lowestStart[end] = a.start
		}
	}
	if !s.pairing.covers(a.curveID) {
		return left
	}
	ends := [2]pairID{a.from, end}
	for i, from := range ends {
		c, partner := curveID{a.start, from}, ends[1-i]
		if former := s.pairing.farEnd(c); former.isPartner() && former != partner {
			left[i] = curveID{a.start, former}
			s.pairing.set(left[i], open)
		} else if former == nowhere {
			delete(s.failures, c)
		}
		s.pairing.set(c, partner)
		if a.level > 0 {
			s.pairing.levels[c] = max(a.level, s.pairing.levels[c])
		}
	}
	return left
}

// retry queues a curve at a retry level, or gives it up if that is too high.
func (s *Search) retry(a attempt, level uint8, why reason) {
	if level <= maxLevel {
		s.schedule.retries = append(s.schedule.retries, attempt{a.curveID, level})
		return
	}
	s.endNowhere(a.curveID, why)
	s.record.deadEnd(a.curveID, why)
	s.doubtPrimary(a.curveID)
}

// doubtPrimary follows up a secondary curve that has failed. It may be the start's
// true primary curve, traced backwards, after the one on record has jumped.
func (s *Search) doubtPrimary(failed curveID) {
	primary := attempt{curveID{failed.start, origin}, maxLevel}
	if failed.from != origin && s.pairing.levels[primary.curveID] < maxLevel && !slices.Contains(s.schedule.retries, primary) {
		s.schedule.retries = append(s.schedule.retries, primary)
	}
}

// endNowhere closes a curve that has no regular pair at its far end. If it has
// meanwhile been traced from that end, the couple stands and nothing has failed.
func (s *Search) endNowhere(c curveID, why reason) {
	if c.from == origin {
		s.settlePrimary(c.start)
	}
	if s.pairing.covers(c) {
		if s.pairing.farEnd(c).isPartner() && why != reasonConflict {
			return
		}
		if s.pairing.farEnd(c).isGap() {
			s.pairing.set(c, nowhere)
		}
	}
	if why != "" {
		s.failures[c] = why
	}
}

// settlePrimary notes that a primary curve needs no more tracing.
func (s *Search) settlePrimary(start int32) {
	s.primaries.settle(int(start))
	delete(s.failures, curveID{start, origin})
}
