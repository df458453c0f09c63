package search

import (
	"eigentrace/internal/dedup"
	"eigentrace/internal/linalg"
	"eigentrace/internal/messages"
	"eigentrace/internal/platform/blocks"
	"eigentrace/internal/tensor"
)

// firstStart is the start whose pairing makes a set odd.
const firstStart = 0

// A Check works out λ and the residual of a unit vector, and reports whether it is an
// eigenvector.
type Check = func(x []float64) (lambda, residual float64, ok bool)

// A CheckOfFour is a Check of four vectors at once, which may cost little more than that
// of one. The last of them may be nil.
type CheckOfFour = func(vectors [4][]float64) [4]tensor.ZVerdict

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
	// Check is passed by every pair before it is believed.
	Check Check
	// NewCheck, if set, makes further checks, so that many can run at once.
	NewCheck func() CheckOfFour
	// Store, if set, keeps the vectors of the regular pairs in place of memory.
	Store dedup.Store
	// Capacity, unless it is 0, is how many pairs there is memory for.
	Capacity int
}

// pairedStarts counts the starts under which the set is to be closed.
func (c *Config) pairedStarts() int {
	if c.Full {
		return c.startCount()
	}
	return 1
}

// BytesPerPair is the most memory that a pair takes, its listing included.
func (c *Config) BytesPerPair() int {
	const (
		// facts, side, and the lists of growth and Outcome.
		fixed = 16 + 2 + 4 + 12 + 16
		// primaryEnd is an entry of lowestStart. Outside a full search most pairs have one.
		primaryEnd = 24
	)
	bytes := fixed + dedup.IndexBytes + 4*c.pairedStarts()
	if !c.Full {
		bytes += primaryEnd
	}
	if c.Store == nil {
		bytes += 8 * c.Dim
	}
	return bytes
}

// Stats counts the work that has been accepted.
type Stats struct {
	Curves, Steps, Evaluations, Retraced int64
}

// A Search is the state of one search. It implements cluster.ParallelPlan.
type Search struct {
	config Config
	// degree is the sign of a primary curve's endpoint.
	degree linalg.Sign

	regular *dedup.Set
	facts   blocks.List[pairFacts]
	// lowestStart holds the lowest start whose primary curve ends at a pair, if any does.
	lowestStart map[pairID]int32
	signSum     int
	// withZero marks the pairs that have an entry 0.
	withZero bitset
	singular singularPairs

	pairing   pairing
	primaries primaries
	schedule  schedule
	// failures holds the curves that were given up and that no other curve has
	// since made good.
	failures map[curveID]reason
	paths    map[int]*TracedCurve

	stats               Stats
	record              recorder
	windingDown, halted bool

	examinations freeList[*examination]
	checks       checks
}

type pairFacts struct{ lambda, residual float64 }

// New returns a search that has traced nothing yet.
func New(config Config) *Search {
	paired := config.pairedStarts()
	s := &Search{
		config:      config,
		degree:      linalg.Sign(tensor.ExpectedDegree(config.Dim)),
		regular:     dedup.NewIn(config.Store, config.Dim, config.Tol),
		facts:       blocks.New[pairFacts](1),
		lowestStart: map[pairID]int32{},
		singular:    newSingularPairs(config.Dim),
		pairing:     newPairing(paired),
		primaries:   primaries{limit: config.startCount()},
		schedule:    schedule{outstanding: map[uint64]*task{}},
		failures:    map[curveID]reason{},
		paths:       map[int]*TracedCurve{},
	}
	s.record = newRecorder(&s.config)
	return s
}

// WindDown asks for only the first start's curves, which make the set odd.
func (s *Search) WindDown() { s.windingDown = true }

// Halt is WindDown for a set that need not be odd, and so wants no more curves at all.
func (s *Search) Halt() { s.windingDown, s.halted = true, true }

// WindingDown reports whether WindDown was called. Reaching MaxPairs does not
// count: the work left after that is bounded, so it needs no deadline.
func (s *Search) WindingDown() bool { return s.windingDown }

// Done reports that no more results are needed.
func (s *Search) Done() bool {
	if !s.firstOnly() {
		return s.finished()
	}
	enough := s.config.MaxPairs > 0 && s.pairing.firstPaired >= s.config.MaxPairs
	return enough || s.halted || s.pairing.firstGaps == 0 || s.mustStop()
}

// finished reports that every curve of the whole search has been dealt with.
func (s *Search) finished() bool {
	return s.pairing.gaps == 0 && s.primaries.finished() && len(s.schedule.outstanding) == 0 && len(s.schedule.retries) == 0
}

func (s *Search) firstOnly() bool { return s.windingDown || s.reachedMaxPairs() || s.isNearlyFull() }

// isNearlyFull leaves an eighth of the capacity for the partners that make the set odd.
func (s *Search) isNearlyFull() bool {
	return s.config.Capacity > 0 && s.count() >= s.config.Capacity-s.config.Capacity/8
}

// mustStop waits for the first start's primary curve, without which no set is odd.
func (s *Search) mustStop() bool {
	return s.isFull() && !s.pairing.farEnd(curveID{firstStart, origin}).isGap()
}

func (s *Search) isFull() bool { return s.config.Capacity > 0 && s.count() >= s.config.Capacity }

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
		Fraction: float64(s.stats.Curves) / float64(max(1, s.stats.Curves+waiting)), OutOfMemory: s.isNearlyFull() && !s.finished(),
	}
}

// addRegular stores a checked pair that is not in the set yet.
func (s *Search) addRegular(x []float64, c *candidate) pairID {
	sign := c.class.Sign()
	id := pairID(s.regular.AddSketched(x, &c.sketch, sign))
	if s.facts.Add()[0] = c.pairFacts; c.hasZero {
		s.withZero.set(int(id))
	}
	s.signSum += int(sign)
	s.pairing.addPair(s.sideOf(sign))
	return id
}

func (s *Search) sideOf(sign linalg.Sign) uint8 {
	if sign == -s.degree {
		return 1
	}
	return 0
}
