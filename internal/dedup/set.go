// Package dedup keeps a set of eigenvectors, in which two are the same if they
// lie within a tolerance and their degree signs do not differ. A pair whose sign is
// not known is given linalg.Zero, which matches both.
//
// The index holds only a sketch of each vector, so the vectors can be on a disk.
package dedup

import (
	"math"
	"math/bits"

	"eigentrace/internal/linalg"
	"eigentrace/internal/platform/blocks"
)

// IndexBytes is the most that the index takes for each vector, even while its table grows.
const IndexBytes = 16 + 1 + 39

// cellWidth is the least width of a cell, in tolerances. Wider cells hold more vectors,
// and narrower ones put more vectors near an edge.
const cellWidth = 32

// A Set numbers its vectors from 0, in the order added. Vectors have 2-norm 1, and
// distances are Euclidean. Calls may overlap, except those that add.
type Set struct {
	*Vectors
	Sketcher Sketcher

	tol float64
	// reach is the tolerance in a sketch's units.
	reach    int64
	grid     grid
	table    table
	sketches blocks.List[Sketch]
	signs    []linalg.Sign
}

// New returns an empty set for vectors of length dim, which it keeps in memory.
func New(dim int, tol float64) *Set { return NewIn(nil, dim, tol) }

// NewIn is New with the vectors in store, unless that is nil.
func NewIn(store Store, dim int, tol float64) *Set {
	reach := int64(min(tol, 2)*sketchUnits) + 2
	return &Set{
		Vectors:  &Vectors{dim: dim, memory: blocks.New[float64](dim), store: store},
		Sketcher: NewSketcher(dim), tol: tol, reach: reach, grid: grid(bits.Len64(uint64(cellWidth * reach))),
		table: newTable(), sketches: blocks.New[Sketch](1),
	}
}

// Len returns the number of vectors.
func (s *Set) Len() int { return len(s.signs) }

// Sign returns the sign of vector id.
func (s *Set) Sign(id int) linalg.Sign { return s.signs[id] }

// Sketch returns the sketch of vector id, which must not be changed.
func (s *Set) Sketch(id int) *Sketch { return s.sketches.At(id, 0) }

// Clear empties a set that has no Store, and keeps its memory for the next vectors.
func (s *Set) Clear() {
	s.count, s.signs, s.table.used = 0, s.signs[:0], 0
	s.memory.Clear()
	s.sketches.Clear()
	clear(s.table.slots)
}

// SketchesSuffice reports whether the tolerance is wide enough for a match of sketches
// to stand for a comparison of vectors.
func (s *Set) SketchesSuffice() bool {
	return matchWidth*math.Sqrt(float64(s.dim)) <= worstChance*s.tol
}

// Match returns the number of a vector whose sketch matches. It reads no vector. If
// there is none, Find may still find one: the tolerance is wider than a match.
func (s *Set) Match(sketch *Sketch, sign linalg.Sign) (id int, found bool) {
	return s.search(sketch, sign, 1, nil)
}

// Find returns the number of a vector that is the same as x.
func (s *Set) Find(x []float64, sign linalg.Sign) (id int, found bool) {
	sketch := s.Sketcher.Of(x)
	return s.FindSketched(x, &sketch, sign)
}

// FindSketched is Find for a caller that has the sketch of x.
func (s *Set) FindSketched(x []float64, sketch *Sketch, sign linalg.Sign) (id int, found bool) {
	return s.search(sketch, sign, s.reach, x)
}

// Add stores a copy of x, which Find did not find, and returns its number.
func (s *Set) Add(x []float64, sign linalg.Sign) int {
	sketch := s.Sketcher.Of(x)
	return s.AddSketched(x, &sketch, sign)
}

// AddSketched is Add for a caller that has the sketch of x.
func (s *Set) AddSketched(x []float64, sketch *Sketch, sign linalg.Sign) int {
	id := len(s.signs)
	s.signs = append(s.signs, sign)
	s.sketches.Add()[0] = *sketch
	s.add(x)
	s.table.insert(s.grid.hash(sketch, 0, 0), id)
	return id
}

// Prefetch brings into the cache what look-ups of a few dozen sketches will read. Its
// reads wait for memory together, where those of the look-ups would wait in turn. The
// result means nothing, and keeps the compiler from dropping the reads.
//
//go:noinline
func (s *Set) Prefetch(sketches []Sketch) (sum int32) {
	var cells [64]uint32
	sketches = sketches[:min(len(sketches), len(cells))]
	for i := range sketches {
		cells[i] = s.grid.hash(&sketches[i], 0, 0)
	}
	for _, cell := range cells[:len(sketches)] {
		sum += int32(s.table.slots[s.table.home(cell)].cell)
	}
	var ids [len(cells)]int
	count := 0
	for _, cell := range cells[:len(sketches)] {
		at := s.table.home(cell)
		for s.table.slots[at].cell != cell && !s.table.slots[at].empty() {
			at = s.table.after(at)
		}
		if !s.table.slots[at].empty() {
			ids[count] = s.table.slots[at].id()
			count++
		}
	}
	for _, id := range ids[:count] {
		sum += s.sketches.At(id, 0)[0] + int32(s.signs[id])
	}
	return sum
}

// search tries the sketch's own cell, and then each combination of the neighbours
// that are within reach. It compares the vectors too, unless x is nil.
func (s *Set) search(sketch *Sketch, sign linalg.Sign, reach int64, x []float64) (id int, found bool) {
	var near, across uint
	for {
		cell := s.grid.hash(sketch, across, reach)
		for at := s.table.home(cell); !s.table.slots[at].empty(); at = s.table.after(at) {
			slot := s.table.slots[at]
			if id = slot.id(); slot.cell == cell && s.signs[id]*sign >= 0 &&
				sketch.within(s.sketches.At(id, 0), reach) && (x == nil || s.isClose(x, id)) {
				return id, true
			}
		}
		if across == 0 {
			near = s.grid.nearEdges(sketch, reach)
		}
		if across = (across - 1) & near; across == 0 {
			return 0, false
		}
	}
}

func (s *Set) isClose(x []float64, id int) bool {
	y := s.Vector(id)[:len(x)]
	var squared float64
	for i, v := range x {
		squared += (v - y[i]) * (v - y[i])
	}
	return squared <= s.tol*s.tol
}
