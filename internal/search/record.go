package search

import (
	"errors"
	"fmt"
	"math"

	"eigentrace/internal/messages"
	"eigentrace/internal/tracer"
	"eigentrace/internal/tracer/curvewire"
)

// recordVersion starts each journal record. The rest is a list of events. Pairs
// are numbered in the order of their events, and starts are named by their keys,
// so that a search with more starts, or in another mode, can continue from them.
const recordVersion = 1

// The events. The numbers are stored: never reuse one.
const (
	eventPair      = 1 // class, x
	eventCouple    = 2 // start, from, end, care
	eventDeadEnd   = 3 // start, from, reason
	eventPath      = 4 // start, status, path
	eventContinuum = 5 // start
	eventStats     = 6 // the totals so far
)

const maxReasonBytes = 200

// A recorder gathers the events since the last record.
type recorder struct {
	enabled bool
	config  *Config
	events  []byte
}

// begin starts an event, and reports whether events are being kept.
func (r *recorder) begin(event byte) bool {
	if !r.enabled {
		return false
	}
	if len(r.events) == 0 {
		r.events = append(r.events, recordVersion)
	}
	r.events = append(r.events, event)
	return true
}

func (r *recorder) count(n int)       { r.events = messages.AppendCount(r.events, n) }
func (r *recorder) start(start int32) { r.count(int(r.config.keyOf(int(start)))) }

func (r *recorder) curve(c curveID) {
	r.start(c.start)
	r.count(int(c.from - origin))
}

func (r *recorder) pair(x []float64, class tracer.Class) {
	if r.begin(eventPair) {
		r.events = messages.AppendFloats(append(r.events, byte(class)), x...)
	}
}

func (r *recorder) couple(a attempt, end pairID) {
	if r.begin(eventCouple) {
		r.curve(a.curveID)
		r.count(int(end))
		r.count(int(a.care))
	}
}

func (r *recorder) deadEnd(c curveID, why reason) {
	if r.begin(eventDeadEnd) {
		r.curve(c)
		r.count(len(why))
		r.events = append(r.events, why...)
	}
}

func (r *recorder) path(t *TracedCurve) {
	if r.begin(eventPath) {
		r.start(int32(t.Start))
		r.events = curvewire.AppendPath(append(r.events, byte(t.Status)), t.Path)
	}
}

func (r *recorder) continuum(start int32) {
	if r.begin(eventContinuum) {
		r.start(start)
	}
}

// TakeRecord returns what the search has learnt since the last call, or nil.
func (s *Search) TakeRecord() []byte {
	r := &s.record
	if len(r.events) == 0 {
		return nil
	}
	r.begin(eventStats)
	for _, total := range s.stats.fields() {
		r.count(int(*total))
	}
	record := r.events
	r.events = r.events[:0]
	return record
}

func (s *Stats) fields() [4]*int64 {
	return [4]*int64{&s.Curves, &s.Steps, &s.Evaluations, &s.Retraced}
}

// Replay applies a record of an earlier run. All records come in their order,
// before the first call of Next.
func (s *Search) Replay(record []byte) error {
	r := messages.NewReader(record)
	if version := r.Byte(); version != recordVersion {
		return fmt.Errorf("the search record has version %d, and this release reads %d", version, recordVersion)
	}
	for r.Len() > 0 {
		if err := s.replayEvent(&r); err != nil {
			return err
		}
	}
	return r.Close()
}

func (s *Search) replayEvent(r *messages.Reader) error {
	switch r.Byte() {
	case eventPair:
		return s.replayPair(r)
	case eventCouple:
		c, used := s.readCurve(r)
		end, care := pairID(r.Count(s.regular.Len()-1)), uint8(r.Count(maxCare))
		if used && !r.Failed() {
			s.replayCouple(attempt{c, care}, end)
		}
	case eventDeadEnd:
		c, used := s.readCurve(r)
		why := make([]byte, r.Count(maxReasonBytes))
		for i := range why {
			why[i] = r.Byte()
		}
		if used && !r.Failed() {
			s.endNowhere(c, reason(why))
		}
	case eventPath:
		start, used := s.readStart(r)
		traced := &TracedCurve{Start: start, Status: tracer.Status(r.Byte()), Path: curvewire.ReadPath(r, s.config.Dim)}
		if used && s.config.Trace {
			s.paths[start] = traced
		}
	case eventContinuum:
		if start, used := s.readStart(r); used {
			s.meetContinuum(start)
		}
	case eventStats:
		for _, total := range s.stats.fields() {
			*total = int64(r.Count(math.MaxInt))
		}
	default:
		r.Fail()
	}
	return nil
}

func (s *Search) readStart(r *messages.Reader) (start int, used bool) {
	return s.config.startOf(startKey(r.Count(math.MaxUint32)))
}

// readCurve reports whether this search wants the curve. It does not want a
// primary curve whose points are asked for and were not kept.
func (s *Search) readCurve(r *messages.Reader) (c curveID, used bool) {
	start, used := s.readStart(r)
	c = curveID{int32(start), pairID(r.Count(s.regular.Len())) + origin}
	if c.from == origin {
		return c, used && (!s.config.Trace || s.paths[start] != nil)
	}
	return c, used && s.pairing.covers(c)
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

func (s *Search) replayPair(r *messages.Reader) error {
	class, x := tracer.Class(r.Count(int(tracer.Continuum))), s.endpoint.X
	r.Floats(x)
	lambda, residual, ok := s.config.Check(x)
	switch {
	case r.Failed():
		return messages.ErrMalformed
	case !ok:
		return errors.New("a stored pair is not an eigenpair of this tensor")
	case class == tracer.Multiple || class == tracer.Continuum:
		s.singular.offer(Pair{X: x, Class: class, Lambda: lambda, Residual: residual})
	default:
		s.addRegular(x, class.Sign(), lambda, residual)
	}
	return nil
}
