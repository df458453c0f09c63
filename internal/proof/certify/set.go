package certify

import (
	"math"
	"math/rand/v2"

	"eigentrace/internal/linalg"
	"eigentrace/internal/proof/interval"
)

// A Set holds certified boxes that are pairwise disjoint. It files each under
// its projection on one fixed direction, so that a box is compared only with
// the few whose projections are near its own.
type Set struct {
	entries   []*Entry
	direction []float64
	slack     interval.Slack
	// first gives, from 1, the first link of each cell's list.
	first map[int32]int32
	links []link
}

type link struct{ entry, next int32 }

// cellsPerUnit keeps a box of MaxRadius within a few dozen cells.
const cellsPerUnit = 1 << 24

// NewSet returns an empty set of vectors of dimension dim, with room for about
// capacity of them.
func NewSet(dim, capacity int) *Set {
	s := &Set{
		direction: make([]float64, dim), slack: interval.Roundings(dim + 3),
		first: make(map[int32]int32, capacity), links: make([]link, 0, capacity),
	}
	// Uneven weights keep apart the vectors that are permutations of each other.
	random := rand.New(rand.NewPCG(1, 1))
	for i := range s.direction {
		s.direction[i] = random.Float64() * cellsPerUnit / math.Sqrt(float64(dim))
	}
	return s
}

// Entries returns the boxes in the order in which they were added.
func (s *Set) Entries() []*Entry { return s.entries }

// Add keeps e if its box meets no other, and returns its place. Otherwise it
// returns the place of a box that it may meet.
func (s *Set) Add(e *Entry) (place int, added bool) {
	centre := linalg.AbsDot(e.X, s.direction)
	low, high := int32(s.slack.Below(centre*(1-e.Radius))), int32(s.slack.Above(centre*(1+e.Radius)))
	for cell := low; cell <= high; cell++ {
		for l := s.first[cell]; l != 0; l = s.links[l-1].next {
			if other := s.links[l-1].entry; !e.disjoint(s.entries[other]) {
				return int(other), false
			}
		}
	}
	place = len(s.entries)
	s.entries = append(s.entries, e)
	for cell := low; cell <= high; cell++ {
		s.links = append(s.links, link{entry: int32(place), next: s.first[cell]})
		s.first[cell] = int32(len(s.links))
	}
	return place, true
}
