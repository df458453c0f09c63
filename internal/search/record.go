package search

import (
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
	eventCouple    = 2 // start, from, end, level
	eventDeadEnd   = 3 // start, from, reason
	eventPath      = 4 // start, status, path
	eventContinuum = 5 // start
	eventStats     = 6 // the totals so far
)

const maxReasonBytes = 200

// storedConflict is reasonConflict in a record. Up to release 0.2.0 that was stored as it is,
// and also for curves that had been traced only at the lowest level.
const storedConflict = reasonConflict + ", at every level"

// A recorder gathers the events since the last record.
type recorder struct {
	enabled bool
	config  *Config
	events  []byte
	// heads holds the first bytes of a couple's event, for each paired start.
	heads []messages.Packed
}

func newRecorder(config *Config) recorder {
	r := recorder{enabled: config.Journalled, config: config, heads: make([]messages.Packed, config.pairedStarts())}
	for start := range r.heads {
		r.heads[start] = messages.PackCount(uint32(config.keyOf(start))).After(eventCouple)
	}
	return r
}

// open starts a record if none is under way, and reports whether events are being kept.
func (r *recorder) open() bool {
	if !r.enabled {
		return false
	}
	if r.events = roomFor(r.events, 32+8*r.config.Dim); len(r.events) == 0 {
		r.events = append(r.events, recordVersion)
	}
	return true
}

// begin is open, and starts an event.
func (r *recorder) begin(event byte) bool {
	if r.open() {
		r.events = append(r.events, event)
	}
	return r.enabled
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
		r.count(int(a.level))
	}
}

// encodeCouples writes the events of a result's plain couples into it, and changes nothing in
// the recorder. It encodes each number once, however many curves share it.
func (r *recorder) encodeCouples(attempts []attempt, e *examination) {
	const longestEvent = 17
	if e.events = e.events[:0]; !r.enabled || e.couples == 0 {
		return
	}
	e.tails = resized(e.tails, len(e.ends))
	for i, to := range e.ends {
		e.tails[i] = messages.PackCount(uint32(to.id)).Before(0) // the retry level
	}
	events, from, middle := resized(e.events, e.couples*longestEvent+messages.PackedBytes)[:0], nowhere, messages.Packed(0)
	for place, route := range e.routes {
		if route == curvewire.NoEnd {
			continue
		}
		a := attempts[place]
		if a.from != from {
			from, middle = a.from, messages.PackCount(uint32(a.from-origin))
		}
		events = e.tails[route].Append(middle.Append(r.heads[a.start].Append(events)))
	}
	e.events = events
}

// encoded adds events that were encoded elsewhere.
func (r *recorder) encoded(events []byte) {
	if len(events) > 0 && r.open() {
		r.events = append(r.events, events...)
	}
}

func (r *recorder) deadEnd(c curveID, why reason) {
	if why == reasonConflict {
		why = storedConflict
	}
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
