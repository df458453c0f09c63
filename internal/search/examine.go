package search

import (
	"math/bits"
	"sync"

	"eigentrace/internal/dedup"
	"eigentrace/internal/linalg"
	"eigentrace/internal/messages"
	"eigentrace/internal/tracer"
	"eigentrace/internal/tracer/curvewire"
)

// An examination is all that can be learnt from a result without changing the search:
// it is decoded, its endpoints are looked up, and the new ones are checked.
type examination struct {
	search *Search
	task   *task
	check  Check

	// couples holds the plain cases, with their journal events and their cost.
	couples []knownCouple
	events  []byte
	spent   Stats
	// arrivals holds the other curves, and candidates their endpoints that the set lacks.
	arrivals   []arrival
	candidates []candidate
	vectors    []float64
	// wanted lists the curves whose sketches will not do, and repeats those that match
	// one of them, and need only wait for it.
	wanted  []sketched
	repeats []repeat
	// asked is a hash table of places in wanted, from 1. An entry may be overwritten, and
	// a vector is then merely sent twice.
	asked []int32

	// Scratch space.
	read      []bool
	chunk     []decoded
	sketches  []dedup.Sketch
	contested []int32
}

// A knownCouple is a secondary curve whose first attempt ended at a known pair of the
// right sign.
type knownCouple struct {
	curveID
	end pairID
	// place is the curve's number in its task, and eventEnd where its event ends.
	place, eventEnd int32
	endSide         uint8
}

// An arrival is what a result says of one curve.
type arrival struct {
	place int32
	// end is a regular pair, or nowhere. If candidate is not 0, it numbers the endpoint
	// from 1, and end is known once that has been admitted.
	end                pairID
	candidate          int32
	steps, evaluations int32
	continuum          bool
	// fault is empty unless the curve must be traced again or given up.
	fault  reason
	traced *TracedCurve
}

// A candidate is a vector that may be a new pair.
type candidate struct {
	sketch dedup.Sketch
	class  tracer.Class
	// sound says that the vector has passed the check.
	sound bool
	pairFacts
}

// A sketched is a curve whose endpoint has come only as a sketch.
type sketched struct {
	place  int32
	class  tracer.Class
	sketch dedup.Sketch
}

// A repeat is a curve that ended at the same new pair as another of its task, the one at
// the place like. While a search grows that is true of most that end at new pairs.
type repeat struct {
	sketched
	like, steps, evaluations int32
}

type decoded struct {
	tracer.Endpoint
	place    int
	isSketch bool
}

// Examine reads a result, or a part or sketch of one, and changes nothing, so calls may
// overlap. commit is to be called once, and enters it in the search. It returns the list,
// for curvewire.Result.Supply, of the endpoints that are still wanted whole.
func (s *Search) Examine(id uint64, body []byte) (commit func() (wanted []byte, err error)) {
	t := s.schedule.outstanding[id]
	if t == nil {
		return func() ([]byte, error) { return nil, nil }
	}
	e, ok := s.examinations.take()
	if !ok {
		e = &examination{search: s}
	}
	e.reset(t)
	err := e.readAll(body)
	if e.check != nil {
		s.checks.giveBack(&s.config, e.check)
	}
	return func() ([]byte, error) {
		defer s.examinations.put(e)
		if err != nil {
			return nil, err
		}
		return s.commit(id, e)
	}
}

func (e *examination) reset(t *task) {
	e.task, e.check, e.spent = t, nil, Stats{}
	e.couples, e.events, e.wanted = emptied(e.couples, len(t.attempts)), e.events[:0], e.wanted[:0]
	e.arrivals, e.candidates, e.vectors = e.arrivals[:0], e.candidates[:0], e.vectors[:0]
	e.repeats, e.asked = e.repeats[:0], e.asked[:0]
	e.read = append(e.read[:0], make([]bool, len(t.attempts))...)
	// Endpoints are decoded a few dozen ahead, so that their look-ups can be prefetched.
	const chunkEndpoints, chunkFloats = 64, 4 << 10
	dim := e.search.config.Dim
	for len(e.chunk) < min(chunkEndpoints, max(1, chunkFloats/dim), len(t.attempts)) {
		e.chunk = append(e.chunk, decoded{Endpoint: tracer.Endpoint{X: make([]float64, dim)}})
		e.sketches = append(e.sketches, dedup.Sketch{})
	}
}

// emptied returns a list with room for count items, and to spare, as tasks vary in size.
func emptied[T any](list []T, count int) []T {
	if cap(list) < count {
		return make([]T, 0, 2*count)
	}
	return list[:0]
}

// roomFor makes room for more items by doubling. append grows a long list by a quarter
// at a time, and so goes through five times its memory.
func roomFor[T any](list []T, more int) []T {
	if cap(list)-len(list) < more {
		return append(make([]T, 0, 2*(len(list)+more)), list...)
	}
	return list
}

func (e *examination) readAll(body []byte) error {
	set := e.search.regular
	r, err := curvewire.OpenEndpoints(body, e.search.config.Dim)
	if err != nil {
		return err
	}
	trusted := e.search.takesSketches()
	for r.Len() > 0 {
		count := 0
		for ; count < len(e.chunk) && r.Len() > 0; count++ {
			d := &e.chunk[count]
			d.place, d.isSketch = curvewire.ReadSketched(&r, len(e.read), &d.Endpoint, &e.sketches[count])
			if r.Failed() || e.read[d.place] {
				return messages.ErrMalformed
			}
			if e.read[d.place] = true; !d.isSketch && d.Status == tracer.Arrived {
				e.sketches[count] = set.Sketcher.Of(d.X)
			}
		}
		set.Prefetch(e.sketches[:count])
		for i := range count {
			if d := &e.chunk[i]; !e.task.settled[d.place] {
				e.judge(d, &e.sketches[i], trusted)
			}
		}
	}
	e.search.pairing.prefetch(e.couples)
	for _, r := range e.task.repeats {
		e.read[r.place] = true
	}
	for place, settled := range e.task.settled {
		if !settled && !e.read[place] {
			return messages.ErrMalformed
		}
	}
	return r.Close()
}

// judge sorts one endpoint. A retry may be the work of a false match, so sketches are
// trusted only on a first attempt.
func (e *examination) judge(d *decoded, sketch *dedup.Sketch, trusted bool) {
	s, a := e.search, e.task.attempts[d.place]
	at := arrival{place: int32(d.place), end: nowhere, steps: int32(d.Steps), evaluations: int32(d.Evaluations)}
	if d.Path != nil && a.from == origin && s.config.Trace {
		at.traced = &TracedCurve{Start: int(a.start), Status: d.Status, Path: d.Path}
	}
	switch sign := d.Class.Sign(); {
	case d.Status != tracer.Arrived:
		at.fault = s.reasonFor(d.Status, a.from)
	case d.Class.IsSingular():
		at.continuum, at.candidate = d.Class == tracer.Continuum, e.addCandidate(d, sketch)
	case sign*s.expectedSign(a.from) < 0 && a.level < maxLevel:
		// The endpoint of a curve that jumped is left out while a retry may do better,
		// so that the set depends on the starts alone.
		at.fault = reasonWrongSign
	default:
		id, found := e.lookUp(d, sketch, trusted && a.level == 0)
		switch {
		case found && a.isPlainCouple(id):
			at.end = id
			e.addCouple(a, &at)
			return
		case found:
			at.end = id
		case d.isSketch:
			e.want(d, sketch, trusted && a.level == 0)
			return
		default:
			at.candidate = e.addCandidate(d, sketch)
		}
		if sign*s.expectedSign(a.from) < 0 {
			at.fault = reasonWrongSign
		}
	}
	e.arrivals = append(roomFor(e.arrivals, 1), at)
}

func (s *Search) expectedSign(from pairID) linalg.Sign {
	if from == origin {
		return s.degree
	}
	return -s.regular.Sign(int(from))
}

func (e *examination) lookUp(d *decoded, sketch *dedup.Sketch, trusted bool) (pairID, bool) {
	id, found := 0, false
	if trusted {
		id, found = e.search.regular.Match(sketch, d.Class.Sign())
	}
	if !found && !d.isSketch {
		id, found = e.search.regular.FindSketched(d.X, sketch, d.Class.Sign())
	}
	return pairID(id), found
}

func (e *examination) want(d *decoded, sketch *dedup.Sketch, trusted bool) {
	if len(e.asked) == 0 {
		e.asked = append(e.asked, make([]int32, 2<<bits.Len(uint(len(e.read))))...)
	}
	// Copies may differ in their last bit, so a few are left out of the hash.
	entry := &e.asked[int(sketch[0]>>5)&(len(e.asked)-1)]
	this := sketched{int32(d.place), d.Class, *sketch}
	if *entry > 0 && trusted {
		if other := &e.wanted[*entry-1]; other.class == d.Class && sketch.Matches(&other.sketch) {
			e.repeats = append(roomFor(e.repeats, 1), repeat{this, other.place, int32(d.Steps), int32(d.Evaluations)})
			return
		}
	}
	e.wanted = append(roomFor(e.wanted, 1), this)
	*entry = int32(len(e.wanted))
}

// isPlainCouple reports whether an attempt that ended at a known pair makes a knownCouple.
func (a attempt) isPlainCouple(end pairID) bool {
	return a.level == 0 && a.from != origin && a.from != end
}

func (e *examination) addCouple(a attempt, at *arrival) {
	s, end := e.search, at.end
	if s.record.enabled {
		e.events = s.record.appendCouple(e.events, a, end)
	}
	e.couples = append(e.couples, knownCouple{
		curveID: a.curveID, end: end, place: at.place, eventEnd: int32(len(e.events)), endSide: s.sideOf(s.regular.Sign(int(end))),
	})
	e.spent.add(Stats{Curves: 1, Steps: int64(at.steps), Evaluations: int64(at.evaluations)})
}

func (e *examination) addCandidate(d *decoded, sketch *dedup.Sketch) (number int32) {
	if e.check == nil {
		e.check = e.search.checks.take(&e.search.config)
	}
	c := candidate{sketch: *sketch, class: d.Class}
	c.lambda, c.residual, c.sound = e.check(d.X)
	e.candidates, e.vectors = append(roomFor(e.candidates, 1), c), append(roomFor(e.vectors, len(d.X)), d.X...)
	return int32(len(e.candidates))
}

// checks lends each examination a check of its own. Without NewCheck they take turns.
type checks struct {
	free freeList[Check]
	turn sync.Mutex
}

func (c *checks) take(config *Config) Check {
	if config.NewCheck == nil {
		c.turn.Lock()
		return config.Check
	}
	if check, ok := c.free.take(); ok {
		return check
	}
	return config.NewCheck()
}

func (c *checks) giveBack(config *Config, check Check) {
	if config.NewCheck == nil {
		c.turn.Unlock()
	} else {
		c.free.put(check)
	}
}

// A freeList keeps scratch space for reuse. A sync.Pool would drop it at each collection.
type freeList[T any] struct {
	mu    sync.Mutex
	items []T
}

func (l *freeList[T]) take() (item T, ok bool) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if last := len(l.items) - 1; last >= 0 {
		item, l.items, ok = l.items[last], l.items[:last], true
	}
	return item, ok
}

func (l *freeList[T]) put(item T) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.items = append(l.items, item)
}
