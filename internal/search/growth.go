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
	const counted = -1
	ranks, counts := make([]int32, p.starts), make([]int, p.starts)
	for start := range ranks {
		ranks[start] = int32((start - first + p.starts) % p.starts)
	}
	// needs holds for each pair the rank of the latest start on the best path so far.
	needs := slices.Repeat([]int32{math.MaxInt32}, len(p.sides))
	// The pairs of each rank are taken in order, but for those that the scan has passed.
	passed, count := []pairID{origin}, 0
	for rank := range int32(p.starts) {
		for scanned := 0; ; {
			if len(passed) == 0 {
				next := slices.Index(needs[scanned:], rank)
				if next < 0 {
					break
				}
				passed, scanned = append(passed, pairID(scanned+next)), scanned+next+1
			}
			id := passed[len(passed)-1]
			if passed = passed[:len(passed)-1]; id != origin {
				needs[id], count = counted, count+1
			}
			for start, to := range p.row(id) {
				if need := max(rank, ranks[start]); to >= 0 && need < needs[to] {
					if needs[to] = need; need == rank && int(to) < scanned {
						passed = append(passed, to)
					}
				}
			}
		}
		counts[rank] = count
	}
	return counts
}
