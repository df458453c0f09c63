package dedup

import (
	"math"
	"math/rand/v2"
)

// A vector's cell comes from its shadows on a few fixed, random directions.
// Unlike λ or any single entry, these differ between the permuted copies of an
// eigenvector that symmetric tensors have. A shadow on a unit direction moves
// no further than the vector does.
const (
	directions = 3
	// cellWidth is in tolerances. Wider cells hold more vectors, and narrower
	// ones put more vectors near an edge.
	cellWidth = 32
	// edgeZone is one tolerance as a share of a cell, with room for rounding.
	edgeZone = 1.5 / cellWidth
	// finestTol keeps the rounding error of a shadow far below the edge zone.
	finestTol = 1e-12
)

type grid struct {
	// weights holds the directions entry by entry, scaled to measure in cells.
	weights [][directions]float64
}

func newGrid(dim int, tol float64) grid {
	random := rand.New(rand.NewPCG(1, 2))
	weights := make([][directions]float64, dim)
	for d := range directions {
		var squared float64
		for i := range weights {
			weights[i][d] = random.NormFloat64()
			squared += weights[i][d] * weights[i][d]
		}
		for i := range weights {
			weights[i][d] /= math.Sqrt(squared) * cellWidth * max(tol, finestTol)
		}
	}
	return grid{weights}
}

// A place is a vector's shadows, measured in cells.
type place [directions]float64

func (g grid) locate(x []float64) place {
	var a, b, c float64
	weights := g.weights[:len(x)]
	for i, v := range x {
		w := &weights[i]
		a, b, c = a+v*w[0], b+v*w[1], c+v*w[2]
	}
	return place{a, b, c}
}

// nearEdges has a bit for each direction in which another cell is close.
func (p *place) nearEdges() (near uint) {
	for d, shadow := range p {
		if math.Abs(shadow-math.RoundToEven(shadow)) < edgeZone {
			near |= 1 << d
		}
	}
	return near
}

// hash names the cell that is reached by crossing the nearest edge in each
// direction whose bit is set.
func (p *place) hash(across uint) uint32 {
	var h uint64
	for d, shadow := range p {
		if across>>d&1 != 0 {
			shadow = 2*math.RoundToEven(shadow) - math.Floor(shadow) - 1
		}
		h = (h ^ h>>29 ^ uint64(int64(math.Floor(shadow)))) * 0x9e3779b97f4a7c15
	}
	return uint32(h >> 32)
}
