package search

import (
	"errors"
	"fmt"
	"math"

	"eigentrace/internal/messages"
	"eigentrace/internal/tracer"
	"eigentrace/internal/tracer/curvewire"
)

// ErrNoRoom means that the records hold far more pairs than Config.Capacity.
var ErrNoRoom = errors.New("the stored pairs do not fit in memory")

// An event is one entry of a record, with the numbers of the run that wrote it.
type event struct {
	kind      byte
	key       startKey
	from, end pairID
	level     uint8
	class     tracer.Class
	x         []float64
	why       reason
	traced    *TracedCurve
	stats     Stats
}

// readEvents calls visit with each event of a record, which is valid only during the call.
func readEvents(record []byte, dim int, visit func(*event) error) error {
	r := messages.NewReader(record)
	if version := r.Byte(); version != recordVersion {
		return fmt.Errorf("the search record has version %d, and this release reads %d", version, recordVersion)
	}
	e := event{x: make([]float64, dim)}
	for r.Len() > 0 {
		if e.read(&r); r.Failed() {
			break
		}
		if err := visit(&e); err != nil {
			return err
		}
	}
	return r.Close()
}

func (e *event) read(r *messages.Reader) {
	e.kind = r.Byte()
	if e.kind != eventPair && e.kind != eventStats {
		e.key = startKey(r.Count(math.MaxUint32))
	}
	if e.kind == eventCouple || e.kind == eventDeadEnd {
		e.from = pairID(r.Count(math.MaxInt32)) + origin
	}
	switch e.kind {
	case eventPair:
		e.class = tracer.Class(r.Count(int(tracer.Continuum)))
		r.Floats(e.x)
	case eventCouple:
		e.end, e.level = pairID(r.Count(math.MaxInt32-1)), uint8(r.Count(maxLevel))
	case eventDeadEnd:
		e.why = reason(r.Bytes(r.Count(maxReasonBytes)))
	case eventPath:
		e.traced = &TracedCurve{Status: tracer.Status(r.Byte()), Path: curvewire.ReadPath(r, len(e.x))}
	case eventContinuum:
	case eventStats:
		for _, total := range e.stats.fields() {
			*total = int64(r.Count(math.MaxInt))
		}
	default:
		r.Fail()
	}
}

// Replay applies a record of an earlier run. All records come in their order,
// before the first call of Next.
func (s *Search) Replay(record []byte) error {
	// Capacity is judged anew in each run, and the last result may have gone past it.
	if most := s.config.Capacity; most > 0 && s.count() > most+most/16+maxTaskCurves {
		return ErrNoRoom
	}
	return readEvents(record, s.config.Dim, s.replayEvent)
}

func (s *Search) replayEvent(e *event) error {
	known := pairID(s.regular.Len())
	start, used := s.config.startOf(e.key)
	switch e.kind {
	case eventPair:
		return s.replayPair(e)
	case eventCouple:
		if e.from >= known || e.end >= known {
			return messages.ErrMalformed
		}
		if c, wanted := s.wantedCurve(e.key, e.from); wanted {
			s.replayCouple(attempt{c, e.level}, e.end)
		}
	case eventDeadEnd:
		if e.from >= known {
			return messages.ErrMalformed
		}
		if c, wanted := s.wantedCurve(e.key, e.from); wanted {
			s.replayDeadEnd(c, e.why)
		}
	case eventPath:
		if used && s.config.Trace {
			e.traced.Start, s.paths[start] = start, e.traced
		}
	case eventContinuum:
		if used {
			s.meetContinuum(start)
		}
	case eventStats:
		s.stats = e.stats
	}
	return nil
}

// wantedCurve reports whether this search wants a stored curve. It does not want a
// primary curve whose points are asked for and were not kept.
func (s *Search) wantedCurve(key startKey, from pairID) (c curveID, wanted bool) {
	start, used := s.config.startOf(key)
	c = curveID{int32(start), from}
	if from == origin {
		return c, used && (!s.config.Trace || s.paths[start] != nil)
	}
	return c, used && s.pairing.covers(c)
}

// replayDeadEnd leaves open a curve that may have lost a conflict without a try at the top level.
func (s *Search) replayDeadEnd(c curveID, why reason) {
	switch {
	case why == storedConflict:
		s.endNowhere(c, reasonConflict)
	case why != reasonConflict, !s.pairing.covers(c), !s.pairing.farEnd(c).isGap():
		s.endNowhere(c, why)
	}
}

// replayCouple queues again the primary curve that a couple has displaced. Other
// displaced curves are open, and the schedule has yet to pass them.
func (s *Search) replayCouple(a attempt, end pairID) {
	for _, left := range s.couple(a, end) {
		if left.from == origin {
			s.primaries.reopen(int(left.start))
		}
	}
}

func (s *Search) replayPair(e *event) error {
	switch c := s.candidateOf(e.x, e.class); {
	case !c.sound:
		return errors.New("a stored pair is not an eigenpair of this tensor")
	case e.class.IsSingular():
		s.singular.offer(Pair{X: e.x, Class: e.class, Lambda: c.lambda, Residual: c.residual})
	default:
		s.addRegular(e.x, &c)
	}
	return nil
}
