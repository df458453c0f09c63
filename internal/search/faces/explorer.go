package faces

import (
	"slices"

	"eigentrace/internal/dedup"
	"eigentrace/internal/search"
	"eigentrace/internal/search/support"
	"eigentrace/internal/tracer"
)

// An explorer decides what to attempt, and gathers the pairs.
type explorer struct {
	config *Config
	// rules is nil if there are no faces to tell apart, or if the tensor is too large.
	rules *support.Rules
	faces map[string]*face
	// opened lists the faces that have starts, and unstarted those whose starts have
	// yet to be queued.
	opened, unstarted []*face
	allFaces          bool
	// interior is the whole orthant, if that is a face or if some faces are unlisted.
	interior *face
	nulls    []support.Set
	allNulls bool

	queue    []Attempt
	finished bool
	summits  []*tracer.Endpoint
	sums     *sums
	// spare is how many more unwanted pairs curves may depart from.
	spare int

	pairs             []*pair
	regular, singular pairSet
	// samples counts the points of continua that were met, by support.
	samples  map[string]int
	stats    search.Stats
	failures map[string]int64
}

func newExplorer(config *Config) *explorer {
	dim := config.dim()
	e := &explorer{
		config: config, faces: map[string]*face{}, allNulls: config.Irreducible,
		regular: pairSet{vectors: dedup.New(dim, config.Tol)}, singular: pairSet{vectors: dedup.New(dim, singularTol)},
		samples: map[string]int{}, failures: map[string]int64{},
	}
	if !config.Irreducible {
		e.rules = support.NewRules(config.Tensor.Definition())
	}
	if e.rules != nil {
		e.nulls, e.allNulls = e.rules.NullSupports()
		e.queueNullPairs()
	}
	if config.Climb {
		e.queueClimbs()
	}
	if config.Full || config.selective() {
		e.queueFaces()
	}
	return e
}

// queueNullPairs lands on the pairs with λ = 0 that are isolated.
func (e *explorer) queueNullPairs() {
	for _, s := range e.nulls {
		if len(s) == 1 {
			e.queueAxis(s[0])
		}
	}
}

// nextRound returns at most size attempts, or none when all is done.
func (e *explorer) nextRound(size int) []Attempt {
	if e.finished || e.overMaxPairs() || e.overflowed() {
		return nil
	}
	for _, more := range [...]func(size int){e.queueSummits, e.queueStarts, e.queueDepartures, e.queueRescaled, e.queueSums} {
		if len(e.queue) == 0 {
			more(size)
		}
	}
	round := slices.Clip(e.queue[:min(size, len(e.queue))])
	e.queue, e.finished = e.queue[len(round):], len(round) == 0
	return round
}

// queueDepartures traces from each wanted pair, under every start of its face. So it
// does from a few of the next best, as the way to a wanted pair may pass them.
func (e *explorer) queueDepartures(size int) {
	wanted := len(e.wanted())
	for rank, p := range e.pairs {
		if p.pending == nil {
			continue
		}
		if len(e.queue) >= size || rank >= wanted && e.spare == 0 {
			return
		}
		if rank >= wanted {
			e.spare--
		}
		e.queueCurves(p.pending, p)
		p.pending, p.reachedUnder = nil, nil
	}
}

// take learns from the end of one attempt.
func (e *explorer) take(a Attempt, end *tracer.Endpoint) {
	curve := a.Action == Trace || a.Action == TraceInLane
	e.stats.Steps += int64(end.Steps)
	e.stats.Evaluations += int64(end.Evaluations)
	if curve {
		e.stats.Curves++
		e.stats.Retraced += int64(min(1, a.RetryLevel))
	}
	switch {
	case end.Status == tracer.Arrived && a.Action == Climb:
		e.summits = append(e.summits, end)
	case end.Status == tracer.Arrived:
		if p := e.add(end); curve && p != nil && p.pending != nil && slices.Equal(p.pending.indices, a.Indices) {
			p.reachedUnder = append(p.reachedUnder, a.Start)
		}
	case end.Status == tracer.Cancelled:
		e.failures["its task was set aside"]++
	case end.Status == tracer.Returned, end.Status == tracer.NoCurve:
		// The pair is the end of the primary curve, or lies on the face's boundary.
	case curve && a.RetryLevel < tracer.MaxRetryLevel:
		a.Action, a.RetryLevel = Trace, a.RetryLevel+1
		e.queue = append(e.queue, a)
	case curve || a.Action == Land:
		e.failures[end.Status.String()]++
	}
}
