package search

import (
	"math"
	"slices"
)

// Growth is the number of regular pairs that the first Starts starts lead to.
type Growth struct {
	Starts, Pairs int
}

// growth lists where the count rises with the starts, and ends at the last start.
// It is worked out from the pairing, so the order of the work does not show in it.
func (s *Search) growth() (growth []Growth) {
	note := func(starts, pairs int) {
		last := len(growth) - 1
		if last >= 0 && growth[last].Starts >= starts {
			growth[last].Pairs = pairs
		} else if last < 0 || growth[last].Pairs < pairs || starts == s.primaries.settled {
			growth = append(growth, Growth{starts, pairs})
		}
	}
	reach := reach{pairing: &s.pairing}
	if s.config.Full {
		// The axes come first, which shows whether random starts add anything to them.
		for used := range s.pairing.starts {
			reach.addStart((s.config.Starts + used) % s.pairing.starts)
			note(used+1, reach.count)
		}
		return growth
	}
	reach.starts = []int{firstStart}
	for _, id := range s.primaryEndpoints() {
		reach.visit(id)
		note(int(s.lowestStart[id])+1, reach.count)
	}
	if len(growth) > 0 {
		note(s.primaries.settled, reach.count)
	}
	return growth
}

// primaryEndpoints lists the pairs that primary curves end at, by lowest start.
func (s *Search) primaryEndpoints() []pairID {
	keys := make([]int64, 0, len(s.lowestStart))
	for id, start := range s.lowestStart {
		keys = append(keys, int64(start)<<32|int64(id))
	}
	slices.Sort(keys)
	ids := make([]pairID, len(keys))
	for i, key := range keys {
		ids[i] = pairID(key & math.MaxInt32)
	}
	return ids
}

// reach is the set of pairs that can be reached along the curves of some starts.
type reach struct {
	pairing *pairing
	starts  []int
	seen    bitset
	count   int
	queue   []pairID
}

// addStart extends the set by the curves of one more start.
func (r *reach) addStart(start int) {
	r.starts = append(r.starts, start)
	for id := origin; int(id) < len(r.pairing.sides) && r.count < len(r.pairing.sides); id++ {
		if id == origin || r.seen.has(int(id)) {
			r.visit(r.pairing.row(id)[start])
		}
	}
}

// visit adds id and all that the curves of the starts so far lead to from it.
func (r *reach) visit(id pairID) {
	r.queue = r.queue[:0]
	r.enter(id)
	for i := 0; i < len(r.queue); i++ { //nolint:intrange // enter lengthens the queue
		row := r.pairing.row(r.queue[i])
		for _, start := range r.starts {
			r.enter(row[start])
		}
	}
}

func (r *reach) enter(id pairID) {
	if id >= 0 && !r.seen.has(int(id)) {
		r.seen.set(int(id))
		r.count++
		r.queue = append(r.queue, id)
	}
}
