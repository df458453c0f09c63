package search

import (
	"slices"

	"eigentrace/internal/linalg"
)

// Records number their pairs by counting, so a lost record leaves the numbers of all later
// pairs unknown. The pairs themselves can be checked, but the couples are most of the work,
// and name pairs by number. So Salvage works the numbers out. A new pair is coupled as soon
// as it is found, and no couple can name a pair that is yet to come, which fixes the number
// of the first pair after each loss. That is then tested: every couple must join opposite
// signs. Where the test fails, or has too little to go on, only the pairs are kept.

// leastEvidence is how many couples must agree with a numbering. Each would agree with a
// wrong one half of the time.
const leastEvidence = 40

// DamagedRecords calls visit with the records that are left of a run, in order, and says
// which of them come after a loss. It can be called again.
type DamagedRecords func(visit func(record []byte, afterLoss bool) error) error

// Salvaged counts what Salvage has added to a search.
type Salvaged struct{ Pairs, Curves int }

// A stretch is the regular pairs of a run of records with no loss among them.
type stretch struct {
	// first is the old number of the first pair.
	first int
	signs []linalg.Sign
	// agreeing and disagreeing count the couples that test first.
	agreeing, disagreeing int
	// ids holds the pairs' new numbers, or nowhere for one that failed its check.
	ids []pairID
}

type salvage struct {
	search  *Search
	records DamagedRecords
	// stretches[0] comes before any loss, so its numbers are known.
	stretches []*stretch
	Salvaged
}

// Salvage adds what is sound in the records of another run of the same job. It comes after
// Replay and before Next, and a second call adds nothing. It calls flush after each record,
// when TakeRecord has something for the journal.
func (s *Search) Salvage(records DamagedRecords, flush func() error) (Salvaged, error) {
	v := &salvage{search: s, records: records, stretches: []*stretch{{}}}
	none := func() error { return nil }
	if err := v.pass(v.number, none); err != nil {
		return v.Salvaged, err
	}
	if err := v.pass(v.test, none); err != nil {
		return v.Salvaged, err
	}
	err := v.pass(v.carry, func() error {
		if s.isFull() {
			return ErrNoRoom
		}
		return flush()
	})
	return v.Salvaged, err
}

func (v *salvage) pass(visit func(*stretch, *event), afterRecord func() error) error {
	current := 0
	return v.records(func(record []byte, afterLoss bool) error {
		if afterLoss {
			if current++; current == len(v.stretches) {
				before := v.stretches[current-1]
				v.stretches = append(v.stretches, &stretch{first: before.first + len(before.signs)})
			}
		}
		err := readEvents(record, v.search.config.Dim, func(e *event) error {
			visit(v.stretches[current], e)
			return nil
		})
		if err != nil {
			return err
		}
		return afterRecord()
	})
}

func (v *salvage) number(in *stretch, e *event) {
	switch {
	case e.kind == eventPair && !e.class.IsSingular():
		in.signs = append(in.signs, e.class.Sign())
	case e.kind == eventCouple && in != v.stretches[0]:
		in.first = max(in.first, int(max(e.from, e.end))+1-len(in.signs))
	}
}

// locate returns the stretch that has a pair, and its place there, or nil if it was lost.
func (v *salvage) locate(old pairID) (*stretch, int) {
	after, _ := slices.BinarySearchFunc(v.stretches, int(old), func(s *stretch, old int) int {
		return change(s.first <= old, s.first > old)
	})
	if after == 0 {
		return nil, 0
	}
	if s := v.stretches[after-1]; int(old)-s.first < len(s.signs) {
		return s, int(old) - s.first
	}
	return nil, 0
}

func (v *salvage) test(_ *stretch, e *event) {
	if e.kind != eventCouple {
		return
	}
	near, from := v.locate(e.from)
	far, end := v.locate(e.end)
	if near == nil || far == nil {
		return
	}
	product := near.signs[from] * far.signs[end]
	for _, s := range [2]*stretch{near, far} {
		s.agreeing += change(false, product < 0)
		s.disagreeing += change(false, product > 0)
	}
}

// renumber returns the new number of an old pair or of the origin, or nowhere.
func (v *salvage) renumber(old pairID) pairID {
	if old == origin {
		return origin
	}
	s, place := v.locate(old)
	// A couple inside one stretch has been counted twice.
	if s == nil || place >= len(s.ids) || s != v.stretches[0] && (s.disagreeing > 0 || s.agreeing < 2*leastEvidence) {
		return nowhere
	}
	return s.ids[place]
}

func (v *salvage) carry(in *stretch, e *event) {
	s := v.search
	switch e.kind {
	case eventPair:
		before := s.count()
		id, _ := s.admit(e.x, new(s.candidateOf(e.x, e.class))) // a false pair is left behind
		if v.Pairs += s.count() - before; !e.class.IsSingular() {
			in.ids = append(in.ids, id)
		}
	case eventCouple:
		from, end := v.renumber(e.from), v.renumber(e.end)
		if c, wanted := s.wantedCurve(e.key, from); wanted && from != nowhere && end != nowhere && from != end && s.isNews(attempt{c, e.level}, end) {
			s.record.couple(attempt{c, e.level}, end)
			s.replayCouple(attempt{c, e.level}, end)
			v.Curves++
		}
	case eventPath:
		if start, used := s.config.startOf(e.key); used && s.config.Trace && s.paths[start] == nil {
			e.traced.Start, s.paths[start] = start, e.traced
			s.record.path(e.traced)
		}
	case eventStats:
		if e.stats.Curves > s.stats.Curves {
			s.stats = e.stats
		}
	}
}

// isNews reports whether a couple is not known, and would stand against those that are.
// Curves that failed or led nowhere are not carried over, and are traced again.
func (s *Search) isNews(a attempt, end pairID) bool {
	if !s.pairing.covers(a.curveID) {
		return !s.primaries.done.has(int(a.start))
	}
	_, beaten := s.strongerRival(a, end)
	return !beaten && s.pairing.farEnd(a.curveID) != end
}
