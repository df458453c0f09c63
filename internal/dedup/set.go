// Package dedup keeps a set of eigenvectors, in which two are the same if they
// lie within a tolerance and their degree signs do not differ. A pair whose sign is
// not known is given linalg.Zero, which matches both.
package dedup

import "eigentrace/internal/linalg"

// chunkFloats sizes the blocks that hold the vectors. Blocks are never moved,
// so growth copies nothing and slices handed out stay valid.
const chunkFloats = 1 << 15

// A Set numbers its vectors from 0, in the order added. Vectors have 2-norm 1,
// and distances are Euclidean.
type Set struct {
	dim        int
	tolSquared float64
	grid       grid
	table      table
	chunkShift uint
	chunks     [][]float64
	signs      []linalg.Sign
}

// New returns an empty set for vectors of length dim.
func New(dim int, tol float64) *Set {
	s := &Set{dim: dim, tolSquared: tol * tol, grid: newGrid(dim, tol), table: newTable()}
	for dim<<(s.chunkShift+1) <= chunkFloats {
		s.chunkShift++
	}
	return s
}

// Len returns the number of vectors.
func (s *Set) Len() int { return len(s.signs) }

// Sign returns the sign of vector id.
func (s *Set) Sign(id int) linalg.Sign { return s.signs[id] }

// Vector returns the set's own copy of vector id.
func (s *Set) Vector(id int) []float64 {
	at := (id & (1<<s.chunkShift - 1)) * s.dim
	return s.chunks[id>>s.chunkShift][at : at+s.dim : at+s.dim]
}

// Find returns the number of a vector that is the same as x.
func (s *Set) Find(x []float64, sign linalg.Sign) (id int, found bool) {
	place := s.grid.locate(x)
	if id, found = s.findIn(place.hash(0), x, sign); found {
		return id, true
	}
	// Try each combination of the neighbours that x is close to.
	near := place.nearEdges()
	for across := near; across != 0; across = (across - 1) & near {
		if id, found = s.findIn(place.hash(across), x, sign); found {
			return id, true
		}
	}
	return 0, false
}

// Add stores a copy of x, which Find did not find, and returns its number.
func (s *Set) Add(x []float64, sign linalg.Sign) int {
	id := len(s.signs)
	if id>>s.chunkShift == len(s.chunks) {
		s.chunks = append(s.chunks, make([]float64, s.dim<<s.chunkShift))
	}
	s.signs = append(s.signs, sign)
	copy(s.Vector(id), x)
	place := s.grid.locate(x)
	s.table.insert(place.hash(0), id)
	return id
}

func (s *Set) findIn(cell uint32, x []float64, sign linalg.Sign) (id int, found bool) {
	for at := s.table.home(cell); !s.table.slots[at].empty(); at = s.table.after(at) {
		if slot := s.table.slots[at]; slot.cell == cell {
			if id := slot.id(); s.signs[id]*sign >= 0 && s.within(x, s.Vector(id)) {
				return id, true
			}
		}
	}
	return 0, false
}

func (s *Set) within(x, y []float64) bool {
	y = y[:len(x)]
	var squared float64
	for i, v := range x {
		squared += (v - y[i]) * (v - y[i])
	}
	return squared <= s.tolSquared
}
