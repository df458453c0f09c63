package faces

import (
	"cmp"
	"slices"

	"eigentrace/internal/dedup"
	"eigentrace/internal/search"
	"eigentrace/internal/search/probe"
	"eigentrace/internal/search/support"
	"eigentrace/internal/tracer"
)

const (
	// singularTol merges the copies of a singular pair.
	singularTol = 1e-4
	// continuumSamples is how many points of continua are kept for one support.
	continuumSamples = 4
	// From lanePairs pairs on, a face is worth recording a program for lanes.
	lanePairs = 16
	// mostSpare bounds the unwanted pairs that are left in search of wanted ones.
	mostSpare = 256
)

// A face is a connected face, or the whole orthant.
type face struct {
	// indices is nil for the whole orthant.
	indices support.Set
	// Curves are traced under the starts from firstStart up to endStart.
	firstStart, endStart int
	newtonStarts         int
	// units, unless nil, scale the starts, and rescalings counts their changes.
	units      []float64
	rescalings int
	// pairs counts those to be left, up to mostPairs unless that is 0.
	pairs, mostPairs int
}

type pair struct {
	search.Pair
	support support.Set
	// home is the face in which curves have yet to leave the pair, or nil.
	home *face
	// reachedUnder lists the starts whose curves in that face are known to end here.
	reachedUnder []int
}

// A pairSet has its pairs in the order of their vectors.
type pairSet struct {
	vectors *dedup.Set
	pairs   []*pair
}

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
	// interior is the whole orthant, if pairs on unlisted faces are left through it.
	interior *face
	nulls    []support.Set
	allNulls bool

	queue    []Attempt
	finished bool
	summits  []*tracer.Endpoint
	sums     *sums
	// spare is how many more unwanted pairs may be left.
	spare int

	pairs             []*pair
	regular, singular pairSet
	samples           map[string]int
	stats             search.Stats
	failures          map[string]int64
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

func (e *explorer) queueAxis(i int32) {
	x := make([]float64, e.config.dim())
	x[i] = 1
	e.queue = append(e.queue, Attempt{Action: Land, X: x})
}

func (e *explorer) queueFaces() {
	dim := e.config.dim()
	var listed []support.Set
	switch {
	case e.config.Irreducible:
		listed, e.allFaces = []support.Set{support.All(dim)}, true
	case e.rules != nil:
		listed, e.allFaces = e.rules.Faces(e.config.faceIndices())
	}
	for _, s := range listed {
		switch len(s) {
		case 1:
			e.faces[s.Key()] = &face{indices: s}
			e.queueAxis(s[0])
		case dim:
			e.faces[s.Key()] = e.openInterior()
		default:
			e.faces[s.Key()] = e.open(&face{indices: s, endStart: len(s) + e.config.Starts, newtonStarts: probe.NewtonStarts(len(s))})
		}
	}
	if !e.allFaces {
		e.openInterior()
	}
	e.spare = e.config.affordable(curveBudget/float64(dim+e.config.Starts), 2, mostSpare)
}

func (e *explorer) openInterior() *face {
	dim := e.config.dim()
	e.interior = &face{}
	if dim <= largestDense {
		e.interior.newtonStarts = e.config.affordable(newtonBudget, 0, probe.NewtonStarts(dim))
	}
	if e.config.selective() {
		e.interior.endStart = dim + e.config.Starts
		if e.config.affordable(curveBudget, 0, dim) < dim || dim > largestDense {
			e.interior.firstStart = dim
		}
	}
	return e.open(e.interior)
}

func (e *explorer) open(f *face) *face {
	e.opened, e.unstarted = append(e.opened, f), append(e.unstarted, f)
	return f
}

// queueStarts queues the attempts that begin at no pair.
func (e *explorer) queueStarts(size int) {
	for ; len(e.unstarted) > 0 && len(e.queue) < size; e.unstarted = e.unstarted[1:] {
		f := e.unstarted[0]
		for start := range f.newtonStarts {
			e.queue = append(e.queue, Attempt{Action: Newton, Indices: f.indices, Start: start, Units: f.units})
		}
		e.queueCurves(f, &pair{})
	}
}

// queueCurves queues the primary curves if from has no vector.
func (e *explorer) queueCurves(f *face, from *pair) {
	action := Trace
	if f.pairs >= lanePairs {
		action = TraceInLane
	}
	for start := f.firstStart; start < f.endStart; start++ {
		if !slices.Contains(from.reachedUnder, start) {
			e.queue = append(e.queue, Attempt{Action: action, Indices: f.indices, Start: start, X: from.X, Units: f.units})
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

func (e *explorer) overMaxPairs() bool {
	most := e.config.MaxPairs
	return most > 0 && len(e.pairs) > most && len(e.wanted()) > most
}

func (e *explorer) overflowed() bool { return len(e.pairs) > e.config.mostPairs() }

// wanted sorts the pairs, and returns those that were asked for.
func (e *explorer) wanted() []*pair {
	slices.SortStableFunc(e.pairs, func(p, q *pair) int { return cmp.Compare(q.Lambda, p.Lambda) })
	count := len(e.pairs)
	if e.config.Top > 0 {
		count = min(count, e.config.Top)
	}
	for count > 0 && e.pairs[count-1].Lambda < e.config.MinLambda {
		count--
	}
	return e.pairs[:count]
}

// queueDepartures leaves each wanted pair under every start of its face. The next
// best pairs are left too, within a budget, as the way to a wanted one may pass them.
func (e *explorer) queueDepartures(size int) {
	wanted := len(e.wanted())
	for rank, p := range e.pairs {
		if p.home == nil {
			continue
		}
		if len(e.queue) >= size || rank >= wanted && e.spare == 0 {
			return
		}
		if rank >= wanted {
			e.spare--
		}
		e.queueCurves(p.home, p)
		p.home, p.reachedUnder = nil, nil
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
		if p := e.add(end); curve && p != nil && p.home != nil && slices.Equal(p.home.indices, a.Indices) {
			p.reachedUnder = append(p.reachedUnder, a.Start)
		}
	case end.Status == tracer.Cancelled:
		e.failures["its task was set aside"]++
	case end.Status == tracer.Returned, end.Status == tracer.NoCurve:
		// The pair is the end of the primary curve, or lies on the face's boundary.
	case curve && a.RetryLevel < tracer.MaxRetryLevel:
		a.Action, a.RetryLevel = Trace, a.RetryLevel+1
		e.queue = append(e.queue, a)
	case curve || a.Action == Land && a.Start != fromClimb:
		e.failures[end.Status.String()]++
	}
}

// add returns the pair at an endpoint, whether new or not, or nil if it is not kept.
func (e *explorer) add(end *tracer.Endpoint) *pair {
	set := &e.regular
	if isSingular(end.Class) {
		set = &e.singular
	}
	if id, found := set.vectors.Find(end.X, end.Class.Sign()); found {
		return set.pairs[id]
	}
	p := &pair{Pair: search.Pair{Class: end.Class, Lambda: end.Lambda, Residual: end.Residual}, support: support.Of(end.X)}
	key := p.support.Key()
	if end.Class == tracer.Continuum {
		if e.samples[key]++; end.Lambda == 0 || e.samples[key] > continuumSamples {
			return nil
		}
	}
	p.X = set.vectors.Vector(set.vectors.Add(end.X, end.Class.Sign()))
	set.pairs, e.pairs = append(set.pairs, p), append(e.pairs, p)
	if f := e.faceOf(p); f != nil {
		f.admit(p)
	}
	return p
}

// faceOf returns the face in which curves leave a pair, or nil.
func (e *explorer) faceOf(p *pair) *face {
	if f := e.faces[p.support.Key()]; f != nil || e.allFaces {
		return f
	}
	return e.interior
}

// admit marks a pair to be left under the face's starts, if curves can leave it.
func (f *face) admit(p *pair) {
	if !isSingular(p.Class) && p.Lambda > 0 && f.firstStart < f.endStart && (f.mostPairs == 0 || f.pairs < f.mostPairs) {
		p.home = f
		f.pairs++
	}
}

func isSingular(class tracer.Class) bool {
	return class == tracer.Multiple || class == tracer.Continuum
}
