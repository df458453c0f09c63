package prove

import (
	"math"

	"eigentrace/internal/proof/enclosure"
)

// A splitter chooses the side of a box to halve, by relative smear: each equation
// has one vote, shared among the sides by how much they move it. That does not
// depend on how the variables are scaled. Nothing here needs to be rigorous.
type splitter struct {
	values               *enclosure.Values
	point, widths, votes []float64
}

func newSplitter(m *enclosure.Map) *splitter {
	n := m.Dim()
	return &splitter{values: m.NewValues(), point: make([]float64, n), widths: make([]float64, n), votes: make([]float64, n)}
}

// choose returns an entry of x, if the box has any.
func (s *splitter) choose(b *box) int {
	s.vote(b)
	side, _ := widest(b)
	best := 0.0
	for i, votes := range s.votes {
		// A side that touches 0 keeps its votes however narrow it gets, so the width
		// counts a little too.
		if score := votes * math.Sqrt(math.Sqrt(s.widths[i])); score > best {
			side, best = i, score
		}
	}
	return side
}

func (s *splitter) vote(b *box) {
	n, k := len(b.Lo), b.Chart
	midpoint(s.point, b)
	s.values.Linearize(s.point)
	for i, lo := range b.Lo {
		s.votes[i], s.widths[i] = 0, b.Hi[i]-lo
		if i == k || isNarrow(lo, b.Hi[i]) {
			s.widths[i] = 0
		}
	}
	for i := range n {
		row := s.values.Jacobian[i*n:][:n]
		row[i] += s.values.F[k]
		smear := (b.Hi[k] - b.Lo[k]) * s.point[i]
		for j, w := range s.widths {
			smear += row[j] * w
		}
		if perSmear := 1 / smear; perSmear < math.MaxFloat64 {
			for j, w := range s.widths {
				s.votes[j] += row[j] * w * perSmear
			}
		}
	}
}
