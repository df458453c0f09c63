// Package search decides which curves to trace, and gathers their endpoints
// into a set of eigenpairs. It is a pure state machine: results go in, and tasks
// and journal records come out. It has no network, disk or clock.
//
// Under one start, the curves pair off all regular eigenpairs but the endpoint
// of the primary curve. The search keeps that pairing for the first start, the
// anchor, or in a full search for every start, and traces until it has no gap.
package search

import (
	"eigentrace/internal/dedup"
	"eigentrace/internal/linalg"
	"eigentrace/internal/messages"
	"eigentrace/internal/tensor"
	"eigentrace/internal/tracer"
)

// anchor is the start whose pairing makes a set odd.
const anchor = 0

// Config describes a search.
type Config struct {
	Dim int
	// Starts counts the random starts. One start gives one primary curve.
	Starts int
	// Full adds a start near each axis, and closes the set under every start.
	Full bool
	// Uniform draws starts as the paper does, with no skewed ones among them.
	Uniform bool
	// First, if set, takes the place of the first start.
	First []float64
	Seed  uint64
	Tol   float64
	// MaxPairs ends the search early, unless it is 0.
	MaxPairs int
	// Group, if above 1, is how many curves a worker traces for the cost of one.
	Group int
	// Trace keeps the points of the primary curves.
	Trace bool
	// Journalled makes the search keep records for TakeRecord.
	Journalled bool
	// Check works out λ and the residual of a unit vector, and reports whether it
	// is an eigenvector. No pair is believed without it.
	Check func(x []float64) (lambda, residual float64, ok bool)
}

// Stats counts the work that has been accepted.
type Stats struct {
	Curves, Steps, Evaluations, Retraced int64
}

// A Search is the state of one search. It implements cluster.Plan.
type Search struct {
	config Config
	// degree is the sign of a primary curve's endpoint.
	degree linalg.Sign

	regular  *dedup.Set
	facts    []pairFacts
	signSum  int
	singular singularPairs

	pairing   pairing
	primaries primaries
	schedule  schedule
	// failures holds the curves that were given up and that no other curve has
	// since made good.
	failures map[curveID]reason
	paths    map[int]*TracedCurve

	stats       Stats
	record      recorder
	windingDown bool

	// Scratch space for reading a result.
	endpoint tracer.Endpoint
	arrivals []arrival
}

type pairFacts struct {
	lambda, residual float64
	// firstStart is the lowest start whose primary curve ends here.
	firstStart int32
}

// New returns a search that has traced nothing yet.
func New(config Config) *Search {
	paired := 1
	if config.Full {
		paired = config.startCount()
	}
	s := &Search{
		config:    config,
		degree:    linalg.Sign(tensor.ExpectedDegree(config.Dim)),
		regular:   dedup.New(config.Dim, config.Tol),
		singular:  newSingularPairs(config.Dim),
		pairing:   newPairing(paired),
		primaries: primaries{limit: config.startCount()},
		schedule:  newSchedule(paired),
		failures:  map[curveID]reason{},
		paths:     map[int]*TracedCurve{},
		endpoint:  tracer.Endpoint{X: make([]float64, config.Dim)},
	}
	s.record = recorder{enabled: config.Journalled, config: &s.config}
	return s
}

// WindDown asks for only the anchor's curves, which make the set odd.
func (s *Search) WindDown() { s.windingDown = true }

// WindingDown reports whether WindDown was called. Reaching MaxPairs does not
// count: the work left after that is bounded, so it needs no deadline.
func (s *Search) WindingDown() bool { return s.windingDown }

// Done reports that no more results are needed.
func (s *Search) Done() bool {
	if !s.anchorOnly() {
		return s.finished()
	}
	enough := s.config.MaxPairs > 0 && s.pairing.anchored >= s.config.MaxPairs
	return enough || s.pairing.anchorGaps == 0
}

// finished reports that every curve of the whole search has been dealt with.
func (s *Search) finished() bool {
	return s.pairing.gaps == 0 && s.primaries.finished() && len(s.schedule.outstanding) == 0 && len(s.schedule.retries) == 0
}

func (s *Search) anchorOnly() bool { return s.windingDown || s.reachedMaxPairs() }

func (s *Search) reachedMaxPairs() bool {
	return s.config.MaxPairs > 0 && s.count() >= s.config.MaxPairs
}

func (s *Search) count() int { return s.regular.Len() + s.singular.count() }

// Progress returns a snapshot of the search.
func (s *Search) Progress() messages.Progress {
	// A secondary curve fills two gaps.
	waiting := int64((s.pairing.gaps+1)/2 + max(0, s.primaries.limit-max(s.primaries.settled, s.pairing.starts)))
	return messages.Progress{
		Kind: messages.KindCurves, Pairs: s.count(), Degree: s.signSum,
		Done: s.stats.Curves, Waiting: waiting, Failed: int64(len(s.failures)),
		Fraction: float64(s.stats.Curves) / float64(max(1, s.stats.Curves+waiting)),
	}
}

// addRegular stores a checked pair that is not in the set yet.
func (s *Search) addRegular(x []float64, sign linalg.Sign, lambda, residual float64) pairID {
	id := pairID(s.regular.Add(x, sign))
	s.facts = append(s.facts, pairFacts{lambda: lambda, residual: residual, firstStart: noStart})
	s.signSum += int(sign)
	side := 0
	if sign == -s.degree {
		side = 1
	}
	s.pairing.addPair(side)
	s.schedule.sides[side].pairs = append(s.schedule.sides[side].pairs, id)
	return id
}
