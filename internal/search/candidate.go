package search

import (
	"slices"
	"sync"

	"eigentrace/internal/dedup"
	"eigentrace/internal/tensor"
	"eigentrace/internal/tracer"
)

// A candidate is an end whose vector has come.
type candidate struct {
	sketch dedup.Sketch
	// end is its number among the ends. id is nowhere while it may be a new pair.
	end   int32
	id    pairID
	class tracer.Class
	// firstAttempt lets a match of sketches stand for a comparison of vectors.
	firstAttempt bool
	// sound says that the vector has passed the check.
	sound   bool
	hasZero bool
	pairFacts
}

func (e *examination) reserve(candidates int) {
	e.candidates, e.vectors = roomFor(e.candidates, candidates), roomFor(e.vectors, candidates*len(e.x))
}

// addCandidate returns the memory for the vector of an end.
func (e *examination) addCandidate(end int, firstAttempt bool) []float64 {
	e.reserve(1)
	e.candidates = append(e.candidates, candidate{end: int32(end), id: nowhere, class: e.sketch.ends[end].class, firstAttempt: firstAttempt})
	e.vectors = e.vectors[:len(e.vectors)+len(e.x)]
	return e.vector(len(e.candidates) - 1)
}

func (e *examination) vector(candidate int) []float64 {
	return e.vectors[candidate*len(e.x):][:len(e.x)]
}

// prefetchCandidates returns a chunk of candidates, and readies the index for those that may be new.
func (e *examination) prefetchCandidates(first int) []candidate {
	chunk, sketches := e.candidates[first:min(first+lookUpsAtOnce, len(e.candidates))], e.sketches[:0]
	for i := range chunk {
		if chunk[i].id == nowhere {
			sketches = append(sketches, chunk[i].sketch)
		}
	}
	e.search.regular.Prefetch(sketches)
	return chunk
}

// checkCandidates looks up the candidates, and checks those that it does not find.
func (e *examination) checkCandidates() {
	if len(e.candidates) == 0 {
		return
	}
	s := e.search
	for i := range e.candidates {
		e.candidates[i].sketch = s.regular.Sketcher.Of(e.vector(i))
	}
	// Vectors that were asked for can be known only if the set has grown since.
	if e.sketch == e || e.sketch.known < e.known {
		e.findCandidates()
	}
	check := s.checks.take(&s.config)
	defer s.checks.giveBack(&s.config, check)
	var waiting [4]int
	count := 0
	for i := range e.candidates {
		if e.candidates[i].id == nowhere {
			waiting[count], count = i, count+1
		}
		if count == len(waiting) || count > 0 && i == len(e.candidates)-1 {
			e.check(check, waiting[:count])
			count = 0
		}
	}
}

// check judges up to four candidates.
func (e *examination) check(check CheckOfFour, candidates []int) {
	var vectors [4][]float64
	for k, i := range candidates {
		vectors[k] = e.vector(i)
	}
	verdicts := check(vectors)
	for k, i := range candidates {
		c, v := &e.candidates[i], verdicts[k]
		c.pairFacts, c.sound, c.hasZero = pairFacts{v.Lambda, v.Residual}, v.OK, slices.Contains(vectors[k], 0)
	}
}

func (e *examination) findCandidates() {
	set, trusted := e.search.regular, e.search.takesSketches()
	for first := 0; first < len(e.candidates); first += lookUpsAtOnce {
		chunk := e.prefetchCandidates(first)
		for i := range chunk {
			c, id, found := &chunk[i], 0, false
			switch {
			case c.class.IsSingular():
			case trusted && c.firstAttempt:
				id, found = set.Match(&c.sketch, c.class.Sign())
			default:
				id, found = set.FindSketched(e.vector(first+i), &c.sketch, c.class.Sign())
			}
			if found {
				c.id = pairID(id)
			}
		}
	}
}

func oneByOne(check Check) CheckOfFour {
	return func(vectors [4][]float64) (verdicts [4]tensor.ZVerdict) {
		for k, x := range vectors {
			if v := &verdicts[k]; x != nil {
				v.Lambda, v.Residual, v.OK = check(x)
			}
		}
		return verdicts
	}
}

// checks lends each examination a check of its own. Without NewCheck they take turns.
type checks struct {
	free freeList[CheckOfFour]
	turn sync.Mutex
}

func (c *checks) take(config *Config) CheckOfFour {
	if config.NewCheck == nil {
		c.turn.Lock()
		return oneByOne(config.Check)
	}
	if check, ok := c.free.take(); ok {
		return check
	}
	return config.NewCheck()
}

func (c *checks) giveBack(config *Config, check CheckOfFour) {
	if config.NewCheck == nil {
		c.turn.Unlock()
	} else {
		c.free.put(check)
	}
}
