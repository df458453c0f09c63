package search

import (
	"slices"

	"eigentrace/internal/messages"
	"eigentrace/internal/tracer"
	"eigentrace/internal/tracer/curvewire"
)

// maxTaskBytes keeps a task well inside one message, whatever n is.
const maxTaskBytes = 512 << 10

// An attempt is one try at a curve.
type attempt struct {
	curveID
	care uint8
}

// schedule holds the curves that wait to be handed out, and those that are out.
//
// A couple has one pair of each sign and needs only one curve. So the curves of
// one side are handed out until none is left, and only then those of the other:
// tasks in flight then seldom trace a couple from both of its ends.
type schedule struct {
	sides   [2]side
	current int
	retries []attempt
	// vectors caches the paired starts.
	vectors     [][]float64
	outstanding map[uint64][]attempt
	// spare holds the lists of finished tasks, and body the last task's, for reuse.
	spare  [][]attempt
	body   []byte
	lastID uint64
}

// A side lists the pairs of one sign in the order found.
type side struct {
	pairs []pairID
	// Pairs before next have no open curve, and those before nextAnchor have none
	// under the anchor.
	next, nextAnchor int
}

func newSchedule(paired int) schedule {
	return schedule{vectors: make([][]float64, paired), outstanding: map[uint64][]attempt{}}
}

// primaries tracks the primary curves in one bit each.
type primaries struct {
	// The starts below limit are to be used, and those below next are handed out.
	next, limit int
	done        bitset
	// settled counts the bits of done, and all starts below firstGap have theirs.
	settled, firstGap int
}

func (p *primaries) settle(start int) {
	if !p.done.has(start) {
		p.done.set(start)
		p.settled++
	}
	for p.done.has(p.firstGap) {
		p.firstGap++
	}
}

func (p *primaries) reopen(start int) {
	if p.done.has(start) {
		p.done.clear(start)
		p.settled--
		p.firstGap = min(p.firstGap, start)
	}
}

func (p *primaries) finished() bool { return p.firstGap >= p.limit }

// A batch is a task being put together.
type batch struct {
	attempts    []attempt
	writer      *curvewire.CurveWriter
	size, group int
}

func (b *batch) full() bool {
	return len(b.attempts) >= b.size || len(b.writer.Body()) >= maxTaskBytes && len(b.attempts)%b.group == 0
}

// Next returns a task of at most units curves, or false if none is ready. Its
// body is valid until the next call.
func (s *Search) Next(units int) (messages.Task, bool) {
	if s.Done() {
		return messages.Task{}, false
	}
	b := batch{writer: curvewire.NewCurveWriter(s.config.Dim, s.schedule.body), group: max(1, s.config.Group)}
	b.size = (s.batchSize(max(1, units)) + b.group - 1) / b.group * b.group
	if last := len(s.schedule.spare) - 1; last >= 0 {
		b.attempts, s.schedule.spare = s.schedule.spare[last][:0], s.schedule.spare[:last]
	}
	s.takeRetries(&b)
	s.takeSecondaries(&b)
	s.takePrimaries(&b)
	if len(b.attempts) == 0 {
		s.schedule.spare = append(s.schedule.spare, b.attempts)
		return messages.Task{}, false
	}
	s.schedule.lastID++
	s.schedule.body = b.writer.Body()
	s.schedule.outstanding[s.schedule.lastID] = b.attempts
	return messages.Task{ID: s.schedule.lastID, Kind: messages.KindCurves, Units: len(b.attempts), Body: s.schedule.body}, true
}

// batchSize shrinks tasks as the work runs out, so that all workers get a share
// and little is in flight when the sides change.
func (s *Search) batchSize(units int) int {
	const smallestShare = 256
	if s.pairing.openBySide[s.schedule.current] == 0 {
		s.schedule.current ^= 1
	}
	ready := s.pairing.openBySide[s.schedule.current] + max(0, s.primaries.limit-s.primaries.next)
	return min(units, max(1, units/smallestShare, ready/(len(s.schedule.outstanding)+2)))
}

func (s *Search) takeRetries(b *batch) {
	s.schedule.retries = slices.DeleteFunc(s.schedule.retries, func(a attempt) bool {
		if b.full() || s.anchorOnly() && a.start != anchor {
			return false
		}
		s.take(b, a)
		return true
	})
}

func (s *Search) takePrimaries(b *batch) {
	limit := s.primaries.limit
	if s.anchorOnly() {
		limit = anchor + 1
	}
	for ; s.primaries.next < limit && !b.full(); s.primaries.next++ {
		if !s.primaries.done.has(s.primaries.next) {
			s.take(b, attempt{curveID: curveID{int32(s.primaries.next), origin}})
		}
	}
}

// takeSecondaries waits for the primary curves, since the curve that leaves a
// primary endpoint only runs back to its start.
func (s *Search) takeSecondaries(b *batch) {
	if s.anchorOnly() {
		if !s.pairing.farEnd(curveID{anchor, origin}).isGap() {
			s.takeAnchorCurves(b)
		}
		return
	}
	if s.pairing.originGaps > 0 {
		return
	}
	side := &s.schedule.sides[s.schedule.current]
	for ; side.next < len(side.pairs); side.next++ {
		from := side.pairs[side.next]
		for start, end := range s.pairing.row(from) {
			if end != open {
				continue
			}
			if b.full() {
				return
			}
			s.take(b, attempt{curveID: curveID{int32(start), from}})
		}
	}
}

func (s *Search) takeAnchorCurves(b *batch) {
	for i := range s.schedule.sides {
		side := &s.schedule.sides[i]
		for ; side.nextAnchor < len(side.pairs) && !b.full(); side.nextAnchor++ {
			if c := (curveID{anchor, side.pairs[side.nextAnchor]}); s.pairing.farEnd(c) == open {
				s.take(b, attempt{curveID: c})
			}
		}
	}
}

func (s *Search) take(b *batch, a attempt) {
	if s.pairing.covers(a.curveID) && s.pairing.farEnd(a.curveID) == open {
		s.pairing.set(a.curveID, inFlight)
	}
	b.writer.Add(s.curveFor(a))
	b.attempts = append(b.attempts, a)
}

// curveFor says how to trace an attempt. Lanes take the bulk, and the careful tracer
// takes retries and the primary curves that a pairing rests on.
func (s *Search) curveFor(a attempt) tracer.Curve {
	// Only a full pairing shows a jump reliably. Without one, lanes take steps short
	// enough to avoid jumps: with their longest, 1 primary curve in 60 jumps on the
	// paper's example, and at this level none of 2,000 did.
	const uncheckedCare = 2
	curve := tracer.Curve{Start: s.startVector(int(a.start)), RetryLevel: int(a.care)}
	if a.from == origin {
		curve.Record = s.config.Trace
	} else {
		curve.From = s.regular.Vector(int(a.from))
	}
	curve.InLane = a.care == 0 && !curve.Record && (a.from != origin || !s.pairing.covers(a.curveID))
	if curve.InLane && !s.config.Full {
		curve.RetryLevel = uncheckedCare
	}
	return curve
}

func (s *Search) startVector(start int) []float64 {
	if start >= len(s.schedule.vectors) {
		return s.config.StartVector(start)
	}
	if s.schedule.vectors[start] == nil {
		s.schedule.vectors[start] = s.config.StartVector(start)
	}
	return s.schedule.vectors[start]
}

// retire forgets an outstanding task.
func (s *schedule) retire(id uint64) {
	s.spare = append(s.spare, s.outstanding[id])
	delete(s.outstanding, id)
}
