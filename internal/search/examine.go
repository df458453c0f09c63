package search

import (
	"slices"

	"eigentrace/internal/dedup"
	"eigentrace/internal/linalg"
	"eigentrace/internal/messages"
	"eigentrace/internal/tracer"
	"eigentrace/internal/tracer/curvewire"
)

// lookUpsAtOnce is how many look-ups wait for memory together.
const lookUpsAtOnce = 64

// An examination is all that can be learnt from a result without changing the search:
// it is decoded, its ends are looked up, and the new ones are checked.
type examination struct {
	search *Search

	// routes holds for each curve the number of its end, or curvewire.NoEnd if the curve
	// is among the arrivals. spent is what the curves with an end have cost.
	routes   []uint16
	arrivals []arrival
	spent    Stats
	// ends holds those that the result has listed, and then one for each arrival
	// that has brought a vector.
	ends   []end
	listed int
	// wanted numbers the ends whose sketches matched no pair. known counts the pairs of that time.
	wanted []uint16
	known  int

	// sketch is the earlier examination whose wanted ends these are, or else this one.
	sketch     *examination
	candidates []candidate
	vectors    []float64

	coupling

	// Scratch space.
	x        []float64
	sketches [lookUpsAtOnce]dedup.Sketch
}

// An end is a pair at which curves of a task have arrived.
type end struct {
	// id is nowhere until the pair is found or admitted, and for a singular pair.
	id    pairID
	class tracer.Class
	// reached says that a curve of the right sign ends here.
	reached bool
}

// An arrival is what a result says of a curve that is no plain case.
type arrival struct {
	// place is the curve's number in its task. end is that of its end, or -1.
	place, end         int32
	steps, evaluations int32
	continuum          bool
	// fault is empty unless the curve must be traced again or given up.
	fault  reason
	traced *TracedCurve
}

// Examine reads a result in any of its forms, and changes nothing, so calls may overlap.
// commit is to be called once, and admits its new pairs. If vectors are still wanted, it
// returns the answer for curvewire.Result.Supply. Otherwise Settle does the rest.
func (s *Search) Examine(id uint64, body []byte) (commit func() (wanted []byte, err error)) {
	t := s.schedule.outstanding[id]
	if t == nil {
		return func() ([]byte, error) { return nil, nil }
	}
	e, ok := s.examinations.take()
	if !ok {
		e = &examination{search: s, x: make([]float64, s.config.Dim)}
	}
	if err := e.read(t, body); err != nil {
		s.examinations.put(e)
		return func() ([]byte, error) { return nil, err }
	}
	e.checkCandidates()
	return func() ([]byte, error) { return s.commit(id, e) }
}

func (e *examination) read(t *task, body []byte) error {
	e.arrivals, e.wanted, e.candidates, e.vectors = e.arrivals[:0], e.wanted[:0], e.candidates[:0], e.vectors[:0]
	e.sketch, e.known = e, e.search.regular.Len()
	parts, err := curvewire.Cut(body, e.search.config.Dim, len(t.attempts))
	switch {
	case err != nil:
		return err
	case parts.Form == curvewire.Supplied:
		return e.readSupplied(t, &parts)
	}
	others, err := e.readRoutes(t, &parts)
	if err != nil {
		return err
	}
	if parts.Form == curvewire.Sketched {
		e.matchSketches(&parts)
	} else {
		e.takeVectors(&parts)
	}
	return e.readOthers(t, &parts.Others, others)
}

// readRoutes returns the places of the curves that have no end, in order.
func (e *examination) readRoutes(t *task, parts *curvewire.Parts) (others []int32, err error) {
	e.spent = Stats{Steps: int64(parts.Steps), Evaluations: int64(parts.Evaluations)}
	e.routes, e.ends = resized(e.routes, len(t.attempts)), resized(e.ends, parts.Ends)
	ends, routes := e.ends, e.routes
	e.listed = len(ends)
	for i := range ends {
		ends[i] = end{id: nowhere, class: parts.Class(i)}
	}
	from, wrong := nowhere, tracer.Plus
	for place, a := range t.attempts {
		if a.from != from {
			from, wrong = a.from, e.search.wrongClass(a.from)
		}
		switch routes[place] = parts.Route(place); {
		case routes[place] == curvewire.NoEnd:
			others = append(others, int32(place))
		case int(routes[place]) >= len(ends), a.level > 0:
			// A retry may be the work of a false match, and so must bring its own vector.
			return nil, messages.ErrMalformed
		case ends[routes[place]].class == wrong:
			routes[place], e.arrivals = curvewire.NoEnd, append(e.arrivals, arrival{place: int32(place), end: -1, fault: reasonWrongSign})
		default:
			ends[routes[place]].reached = true
		}
	}
	return others, nil
}

// wrongClass returns the class of the endpoints that show a curve to have jumped. For a
// curve that leaves an unsigned pair, it is one that no regular pair has.
func (s *Search) wrongClass(from pairID) tracer.Class {
	sign := -s.degree
	if from != origin {
		sign = s.regular.Sign(int(from))
	}
	if sign == linalg.Zero {
		return tracer.Multiple
	}
	return tracer.RegularClass(sign)
}

func (e *examination) matchSketches(parts *curvewire.Parts) {
	set, trusted := e.search.regular, e.search.takesSketches()
	for first := 0; first < parts.Ends; first += lookUpsAtOnce {
		sketches := e.sketches[:min(lookUpsAtOnce, parts.Ends-first)]
		for i := range sketches {
			sketches[i] = parts.Sketch(first + i)
		}
		set.Prefetch(sketches)
		for i := range sketches {
			if to := &e.ends[first+i]; to.reached {
				if id, found := set.Match(&sketches[i], to.class.Sign()); found && trusted {
					to.id = pairID(id)
				} else {
					e.wanted = append(e.wanted, uint16(first+i))
				}
			}
		}
	}
}

func (e *examination) takeVectors(parts *curvewire.Parts) {
	e.reserve(parts.Ends)
	for i, to := range e.ends {
		if to.reached {
			parts.Vector(i, e.addCandidate(i, true))
		}
	}
}

func (e *examination) readSupplied(t *task, parts *curvewire.Parts) error {
	if parts.Number >= len(t.examined) || parts.Ends != len(t.examined[parts.Number].wanted) {
		return messages.ErrMalformed
	}
	e.sketch = t.examined[parts.Number]
	e.reserve(parts.Ends)
	for place, end := range e.sketch.wanted {
		parts.Vector(place, e.addCandidate(int(end), true))
	}
	return nil
}

// readOthers reads the endpoints that come one by one, which must be those of the places.
func (e *examination) readOthers(t *task, r *messages.Reader, places []int32) error {
	read := make([]bool, len(places))
	for range places {
		endpoint := tracer.Endpoint{X: e.x}
		place := curvewire.ReadEndpoint(r, len(t.attempts), &endpoint)
		i, listed := slices.BinarySearch(places, int32(place))
		if r.Failed() || !listed || read[i] {
			return messages.ErrMalformed
		}
		read[i] = true
		e.judge(place, t.attempts[place], &endpoint)
	}
	return r.Close()
}

func (e *examination) judge(place int, a attempt, endpoint *tracer.Endpoint) {
	s := e.search
	at := arrival{place: int32(place), end: -1, steps: int32(endpoint.Steps), evaluations: int32(endpoint.Evaluations)}
	if endpoint.Path != nil && a.from == origin && s.config.Trace {
		at.traced = &TracedCurve{Start: int(a.start), Status: endpoint.Status, Path: endpoint.Path}
	}
	arrived := endpoint.Status == tracer.Arrived
	switch {
	case !arrived:
		at.fault = s.reasonFor(endpoint.Status, a.from)
	case endpoint.Class.IsSingular():
		at.continuum = endpoint.Class == tracer.Continuum
	case endpoint.Class == s.wrongClass(a.from):
		at.fault = reasonWrongSign
	}
	// The endpoint of a curve that jumped is left out while a retry may do better, so that
	// the set depends on the starts alone.
	if arrived && (at.fault == "" || a.level == maxLevel) {
		at.end, e.ends = int32(len(e.ends)), append(e.ends, end{id: nowhere, class: endpoint.Class})
		copy(e.addCandidate(int(at.end), a.level == 0), endpoint.X)
	}
	e.arrivals = append(e.arrivals, at)
}
