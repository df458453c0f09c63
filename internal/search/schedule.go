package search

import (
	"slices"

	"eigentrace/internal/dedup"
	"eigentrace/internal/messages"
)

const (
	// maxTaskBytes keeps a task's vectors inside one message, whatever n is, and
	// maxTaskCurves the rest of it, and the sketch of its result.
	maxTaskBytes  = 768 << 10
	maxTaskCurves = 32 << 10
)

// An attempt is one try at a curve.
type attempt struct {
	curveID
	level uint8
}

// A task is the curves that were handed out together.
type task struct {
	attempts []attempt
	// examined holds the parts of results that have come. Each worker that traces the task
	// numbers its ends in its own way, so several sketches may be waiting for vectors.
	examined []*examination
	// result is the one that counts, once all its ends are known.
	result *examination
}

// schedule holds the curves that wait to be handed out, and those that are out.
//
// A couple has one pair of each sign and needs only one curve. So the curves of
// one side are handed out until none is left, and only then those of the other:
// tasks in flight then seldom trace a couple from both of its ends.
type schedule struct {
	sides       [2]side
	current     int
	retries     []attempt
	outstanding map[uint64]*task
	// committed tasks wait for Settle.
	committed []*task
	// spare holds finished tasks, for the reuse of their memory.
	spare  []*task
	lastID uint64
}

// A side is how far the pairs of one sign have been handed out. Those before next have no
// open curve, and those before nextFirst have none under the first start.
type side struct{ next, nextFirst pairID }

// primaries tracks the primary curves in one bit each.
type primaries struct {
	// The starts below limit are to be used, and those below next are handed out.
	next, limit int
	done        bitset
	// settled counts the bits of done, and all starts below lowestGap have theirs.
	settled, lowestGap int
}

func (p *primaries) settle(start int) {
	if !p.done.has(start) {
		p.done.set(start)
		p.settled++
	}
	for p.done.has(p.lowestGap) {
		p.lowestGap++
	}
}

func (p *primaries) reopen(start int) {
	if p.done.has(start) {
		p.done.clear(start)
		p.settled--
		p.lowestGap = min(p.lowestGap, start)
	}
}

func (p *primaries) finished() bool { return p.lowestGap >= p.limit }

// A batch is a task being put together.
type batch struct {
	attempts    []attempt
	size, group int
	// vectors counts those that the task still has room for.
	vectors int
}

func (s *Search) newBatch(units int, attempts []attempt) batch {
	b := batch{attempts: attempts[:0], size: min(s.batchSize(max(1, units)), maxTaskCurves), group: max(1, s.config.Group)}
	// The paired starts get up to half of the room. If they need more, each curve may bring one.
	room := max(2, maxTaskBytes/(8*s.config.Dim))
	if b.vectors = room - min(s.pairing.starts, room/2); s.pairing.starts > room/2 {
		b.size = min(b.size, room/2)
	}
	b.size = b.wholeGroups(b.size)
	return b
}

func (b *batch) wholeGroups(curves int) int { return (curves + b.group - 1) / b.group * b.group }

func (b *batch) full() bool { return len(b.attempts) >= b.size }

// useVector notes that the latest curves have brought a vector into the task.
func (b *batch) useVector() {
	if b.vectors--; b.vectors == 0 {
		b.size = b.wholeGroups(len(b.attempts))
	}
}

// Next returns a task of about units curves, or false if none is ready.
func (s *Search) Next(units int) (messages.Task, bool) {
	task, encode, ok := s.Draft(units)
	if ok {
		task.Body, task.Sketch = encode(), false
	}
	return task, ok
}

// Draft is Next without the body, which encode returns. That must be called before the
// search takes another result.
func (s *Search) Draft(units int) (_ messages.Task, encode func() []byte, ok bool) {
	if s.Done() {
		return messages.Task{}, nil, false
	}
	if len(s.schedule.spare) == 0 {
		s.schedule.spare = append(s.schedule.spare, new(task))
	}
	last := len(s.schedule.spare) - 1
	t := s.schedule.spare[last]
	b := s.newBatch(units, t.attempts)
	s.takeRetries(&b)
	s.takeSecondaries(&b)
	s.takePrimaries(&b)
	if len(b.attempts) == 0 {
		return messages.Task{}, nil, false
	}
	t.attempts = b.attempts
	s.schedule.spare = s.schedule.spare[:last]
	s.schedule.lastID++
	s.schedule.outstanding[s.schedule.lastID] = t
	header := messages.Task{ID: s.schedule.lastID, Kind: messages.KindCurves, Units: len(t.attempts), Sketch: s.takesSketches()}
	return header, func() []byte { return s.encode(t.attempts) }, true
}

// takesSketches reports whether a sketch can stand for a vector, and saves enough by it.
func (s *Search) takesSketches() bool {
	return s.config.Dim > len(dedup.Sketch{}) && s.regular.SketchesSuffice()
}

// batchSize shrinks tasks as the work runs out, so that all workers get a share
// and little is in flight when the sides change. Each task has a cost of its own, so
// they shrink less where there are few threads to share among.
func (s *Search) batchSize(units int) int {
	const smallestShare = 256
	mostEverOut := len(s.schedule.outstanding) + len(s.schedule.spare)
	share := min(2*mostEverOut, smallestShare)
	// Larger tasks would find many pairs beyond a limit that is near.
	if most := s.config.MaxPairs; most > 0 && most-s.count() < units {
		share = smallestShare
	}
	if s.pairing.openBySide[s.schedule.current] == 0 {
		s.schedule.current ^= 1
	}
	ready := s.pairing.openBySide[s.schedule.current] + max(0, s.primaries.limit-s.primaries.next)
	return min(units, max(1, units/share, ready/(len(s.schedule.outstanding)+2)))
}

func (s *Search) takeRetries(b *batch) {
	s.schedule.retries = slices.DeleteFunc(s.schedule.retries, func(a attempt) bool {
		if b.full() || s.firstOnly() && a.start != firstStart {
			return false
		}
		s.take(b, a)
		return true
	})
}

func (s *Search) takePrimaries(b *batch) {
	limit := s.primaries.limit
	if s.firstOnly() {
		limit = firstStart + 1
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
	if s.firstOnly() {
		if !s.pairing.farEnd(curveID{firstStart, origin}).isGap() {
			s.takeFirstCurves(b)
		}
		return
	}
	if s.pairing.originGaps > 0 {
		return
	}
	side, before := &s.schedule.sides[s.schedule.current], len(b.attempts)
	for int(side.next) < len(s.pairing.sides) && !b.full() {
		if int(s.pairing.sides[side.next]) != s.schedule.current || b.takeRow(side.next, s.pairing.row(side.next)) {
			side.next++
		}
	}
	s.pairing.openBySide[s.schedule.current] -= len(b.attempts) - before
}

// takeRow takes the open curves of one pair, and reports whether all of them fitted.
// Half of them are open, at random, so the loop is written to need no branch on that.
func (b *batch) takeRow(from pairID, row []pairID) (all bool) {
	before := len(b.attempts)
	taken, attempts := before, roomFor(b.attempts, len(row))[:before+len(row)]
	for start, end := range row {
		attempts[taken] = attempt{curveID: curveID{int32(start), from}}
		taken += change(false, end == open)
	}
	b.attempts = attempts[:min(taken, b.size)]
	for _, a := range b.attempts[before:] {
		row[a.start] = inFlight
	}
	if taken > before {
		b.useVector()
	}
	return len(b.attempts) == taken
}

func (s *Search) takeFirstCurves(b *batch) {
	for i := range s.schedule.sides {
		side := &s.schedule.sides[i]
		for ; int(side.nextFirst) < len(s.pairing.sides) && !b.full(); side.nextFirst++ {
			if c := (curveID{firstStart, side.nextFirst}); int(s.pairing.sides[c.from]) == i && s.pairing.farEnd(c) == open {
				s.take(b, attempt{curveID: c})
			}
		}
	}
}

func (s *Search) take(b *batch, a attempt) {
	b.attempts = append(roomFor(b.attempts, 1), a)
	if !s.pairing.covers(a.curveID) {
		return
	}
	if s.pairing.farEnd(a.curveID) == open {
		s.pairing.set(a.curveID, inFlight)
	}
	b.useVector()
}

// retire frees the memory of a task for the next.
func (s *Search) retire(t *task) {
	for _, e := range t.examined {
		s.examinations.put(e)
	}
	t.examined, s.schedule.spare = t.examined[:0], append(s.schedule.spare, t)
}
