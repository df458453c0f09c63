package dedup

import (
	"math"
	"math/rand/v2"
)

// A Sketch is a unit vector's projections on four fixed, random, unit directions, in
// fixed point. Unlike λ or any single entry, these differ between the permuted copies of
// an eigenvector that symmetric tensors have. A projection moves no further than the
// vector does. Sketches are sent, so a change to them raises messages.Protocol.
//
// Two sketches match if no projection differs by more than one unit, 4.7e-10. For vectors
// of length n at distance d the chance of that is about (5.6e-10·√n/d)⁴. With n = 20 and
// d = 0.5, the chance of any false match among a billion vectors is 3e-16.
type Sketch [4]int32

const (
	// sketchUnits is the length of a unit vector, with room for rounding.
	sketchUnits = math.MaxInt32 - 1000
	// matchWidth is 3 units over √(2π): times √n/d, the chance for one projection.
	matchWidth = 3.0 / sketchUnits / (math.Sqrt2 * math.SqrtPi)
	// worstChance bounds the chance for one projection even at d = tol, the least
	// distance of two vectors that differ. All four then match once in 10,000 times.
	worstChance = 0.1
)

// A Sketcher sketches vectors of one length. It is safe for concurrent use.
type Sketcher struct {
	// weights holds the directions entry by entry, in units.
	weights [][len(Sketch{})]float64
}

// NewSketcher returns the same directions on every machine, up to rounding.
func NewSketcher(dim int) Sketcher {
	random := rand.New(rand.NewPCG(1, 2))
	weights := make([][len(Sketch{})]float64, dim)
	for d := range len(Sketch{}) {
		var squared float64
		for i := range weights {
			weights[i][d] = random.NormFloat64()
			squared += weights[i][d] * weights[i][d]
		}
		for i := range weights {
			weights[i][d] *= sketchUnits / math.Sqrt(squared)
		}
	}
	return Sketcher{weights}
}

// Of returns the sketch of x.
func (s Sketcher) Of(x []float64) Sketch {
	var a, b, c, d float64
	weights := s.weights[:len(x)]
	for i, v := range x {
		w := &weights[i]
		a, b, c, d = a+v*w[0], b+v*w[1], c+v*w[2], d+v*w[3]
	}
	return Sketch{fixed(a), fixed(b), fixed(c), fixed(d)}
}

// fixed rounds down, and keeps the projections of a longer vector in range.
func fixed(v float64) int32 { return int32(math.Floor(max(math.MinInt32, min(v, math.MaxInt32)))) }

// within reports that no projection differs by more than reach.
func (s *Sketch) within(other *Sketch, reach int64) bool {
	off := func(d int) uint64 { return uint64(int64(s[d]) - int64(other[d]) + reach) }
	return max(off(0), off(1), off(2), off(3)) <= uint64(2*reach)
}

// A grid files a sketch under the cell of its first three projections. The number is
// the cells' width in units, as a power of two.
type grid uint8

const gridAxes = 3

// hash names the cell of s, or of a neighbour: along each axis whose bit is set in
// across, the cell on the other side of the edge that is within reach.
func (g grid) hash(s *Sketch, across uint, reach int64) uint32 {
	var h uint64
	for d := range gridAxes {
		at := int64(s[d])
		cell := at >> (g & 63)
		if across>>d&1 != 0 {
			cell = (at-reach)>>(g&63) + (at+reach)>>(g&63) - cell
		}
		h = (h ^ h>>29 ^ uint64(cell)) * 0x9e3779b97f4a7c15
	}
	return uint32(h >> 32)
}

// nearEdges has a bit for each axis along which another cell is within reach.
func (g grid) nearEdges(s *Sketch, reach int64) (near uint) {
	for d := range gridAxes {
		if at := int64(s[d]); (at-reach)>>(g&63) != (at+reach)>>(g&63) {
			near |= 1 << d
		}
	}
	return near
}
