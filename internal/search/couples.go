package search

import (
	"sync/atomic"

	"eigentrace/internal/messages"
	"eigentrace/internal/tracer/curvewire"
)

// Nearly every curve of a large search makes a plain couple: it leaves one regular pair and
// ends at another, and neither has a partner yet. Entering those is mostly waiting for memory,
// so the results that have come together do it side by side. All else is done one by one.

// A coupling is what entering the plain couples of one result has done.
type coupling struct {
	couples, ofFirstStart int
	// wereOpen counts, by side, the far ends that nobody was tracing.
	wereOpen [2]int
	// contested holds the curves with an end that made no plain couple.
	contested []routed
	// events is for the journal, and tails holds the last bytes of an event for each end.
	events []byte
	tails  []messages.Packed
}

// A routed is a curve's place in its task, and the number of its end.
type routed struct {
	place int32
	route uint16
}

// Settle enters the curves of the results that have been committed. It must come before the
// next Draft or Done. sideBySide calls do for 0 to count-1, on as many cores as it likes.
func (s *Search) Settle(sideBySide func(count int, do func(i int))) {
	tasks := s.schedule.committed
	sideBySide(len(tasks), func(i int) {
		tasks[i].result.couple(&s.pairing, tasks[i].attempts, len(tasks) == 1)
		s.record.encodeCouples(tasks[i].attempts, tasks[i].result)
	})
	// A contested curve may displace any of these couples, and so comes after them all.
	for _, t := range tasks {
		s.pairing.count(&t.result.coupling)
		s.record.encoded(t.result.events)
	}
	for _, t := range tasks {
		s.enterOthers(t.attempts, t.result)
		s.retire(t)
	}
	s.schedule.committed = tasks[:0]
}

func oneAfterAnother(count int, do func(i int)) {
	for i := range count {
		do(i)
	}
}

// couple makes the plain couples, and takes the other curves out of the routes. Calls may
// overlap, unless they are told that they are alone.
func (e *examination) couple(p *pairing, attempts []attempt, alone bool) {
	const curvesAtOnce = 128
	e.couples, e.ofFirstStart, e.wereOpen, e.contested = 0, 0, [2]int{}, e.contested[:0]
	var farEnds [curvesAtOnce]*pairID
	from, row := origin, p.row(origin)
	for first := 0; first < len(attempts); first += curvesAtOnce {
		routes := e.routes[first:min(first+curvesAtOnce, len(attempts))]
		chunk := attempts[first:][:len(routes)]
		for i, route := range routes {
			if farEnds[i] = nil; route != curvewire.NoEnd && chunk[i].from != origin {
				farEnds[i] = p.slot(curveID{chunk[i].start, e.ends[route].id})
			}
		}
		prefetch(farEnds[:len(routes)])
		for i, route := range routes {
			if route == curvewire.NoEnd {
				continue
			}
			a, to := chunk[i], e.ends[route].id
			if a.from != from {
				from, row = a.from, p.row(a.from)
			}
			far, was := farEnds[i], nowhere
			switch {
			case far == nil, from == to:
			case !alone:
				was = join(&row[a.start], far, from, to)
			case row[a.start] == inFlight && far.isGap():
				was, row[a.start], *far = *far, to, from
			}
			if was == nowhere {
				routes[i], e.contested = curvewire.NoEnd, append(e.contested, routed{int32(first + i), route})
				continue
			}
			e.wereOpen[p.sides[to]&1] += change(false, was == open)
			e.couples, e.ofFirstStart = e.couples+1, e.ofFirstStart+change(false, a.start == firstStart)
		}
	}
}

// prefetch has the entries wait for memory together. Its result keeps the reads in the program.
//
//go:noinline
func prefetch(entries []*pairID) (sum int32) {
	for _, entry := range entries {
		if entry != nil {
			sum += atomic.LoadInt32((*int32)(entry))
		}
	}
	return sum
}

// join fills both entries of a couple and returns what the far one held, or fills neither and
// returns nowhere. Two curves that meet here may both fail, and are then sorted out one by one.
func join(near, far *pairID, from, to pairID) (was pairID) {
	if !atomic.CompareAndSwapInt32((*int32)(near), int32(inFlight), int32(to)) {
		return nowhere
	}
	was = pairID(atomic.LoadInt32((*int32)(far)))
	if was.isGap() && atomic.CompareAndSwapInt32((*int32)(far), int32(was), int32(from)) {
		return was
	}
	atomic.StoreInt32((*int32)(near), int32(inFlight))
	return nowhere
}

// count brings the counts up to date with entries that were filled without set.
func (p *pairing) count(c *coupling) {
	p.gaps -= 2 * c.couples
	p.firstGaps -= 2 * c.ofFirstStart
	p.firstPaired += 2 * c.ofFirstStart
	p.openBySide[0] -= c.wereOpen[0]
	p.openBySide[1] -= c.wereOpen[1]
}

func (s *Search) enterOthers(attempts []attempt, e *examination) {
	e.spent.Curves = int64(e.couples)
	s.stats.add(e.spent)
	for _, at := range e.contested {
		s.arrive(attempts[at.place], e.ends[at.route].id, &arrival{})
	}
	for i := range e.arrivals {
		at, to := &e.arrivals[i], nowhere
		if at.end >= 0 {
			to = e.ends[at.end].id
		}
		s.arrive(attempts[at.place], to, at)
	}
}
