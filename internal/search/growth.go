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
	if s.config.Full {
		// The axes come first, which shows whether random starts add anything to them.
		for used, pairs := range s.pairing.reached(s.config.Starts) {
			note(used+1, pairs)
		}
		return growth
	}
	var seen bitset
	pairs := 0
	for _, end := range s.primaryEndpoints() {
		for _, id := range [2]pairID{end, s.pairing.farEnd(curveID{firstStart, end})} {
			if id >= 0 && !seen.has(int(id)) {
				seen.set(int(id))
				pairs++
			}
		}
		note(int(s.lowestStart[end])+1, pairs)
	}
	if len(growth) > 0 {
		note(s.primaries.settled, pairs)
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

// reached counts the pairs that the curves of one start lead to, then those of two, and so
// on. The starts are taken from first on, and then from 0. It is Dijkstra's algorithm with
// the latest start on a path for its length, so it reads each row once.
func (p *pairing) reached(first int) []int {
	// needs holds the fewest starts that are known to reach a pair, less one.
	needs := slices.Repeat([]int32{math.MaxInt32}, len(p.sides))
	waiting, counts, count := make([][]pairID, p.starts), make([]int, p.starts), -1
	waiting[0] = []pairID{origin}
	ranks := make([]int32, p.starts)
	for start := range ranks {
		ranks[start] = int32((start - first + p.starts) % p.starts)
	}
	for rank := range int32(p.starts) {
		slices.Sort(waiting[rank])
		for i := 0; i < len(waiting[rank]); i++ { //nolint:intrange // the list grows
			id := waiting[rank][i]
			if id != origin && needs[id] < rank {
				continue
			}
			count++
			for start, to := range p.row(id) {
				if need := max(rank, ranks[start]); to >= 0 && need < needs[to] {
					needs[to], waiting[need] = need, append(waiting[need], to)
				}
			}
		}
		counts[rank], waiting[rank] = count, nil
	}
	return counts
}
