// Package prove shows by interval branch and bound that a tensor has no
// nonnegative Z-eigenvector besides some certified ones.
//
// The orthant is covered by n charts: in chart k, x_k = 1 and 0 ≤ x_i ≤ 1. There
// the unknowns are the other entries and λ, which takes the place of x_k, and
// the equations are f_i(x) = λ·x_i. A Runner examines boxes, and a Plan deals
// them out and keeps the account. The plan covers the orthant once for each Band
// of eigenvalues, from the top, so that it can stop at a floor on λ, and knows what
// it has shown whenever it is stopped.
//
// Two shortcuts need no boxes: UniqueByTheorem and ByContraction.
package prove

import (
	"fmt"
	"math"
	"slices"

	"eigentrace/internal/proof/certify"
	"eigentrace/internal/proof/enclosure"
	"eigentrace/internal/tensor"
)

const (
	// MaxDim is the largest dimension in which boxes are split: each pair takes
	// several dense inversions.
	MaxDim = 512
	// MaxDimWithoutFloor is the largest in which a proof with no floor on λ is worth
	// unlimited work. Its cost grows exponentially, and few tensors of half this
	// size would ever finish.
	MaxDimWithoutFloor = 64
)

// ErrTooLarge is the reason for not splitting boxes above MaxDim.
var ErrTooLarge = fmt.Errorf("not tried: the dimension is too large, above %d", MaxDim)

// Prepare returns the map for a Runner, or says why a proof is not tried.
func Prepare(d *tensor.Definition) (*enclosure.Map, error) {
	if d.Dim() > MaxDim {
		return nil, ErrTooLarge
	}
	return certify.Prepare(d)
}

type box = Box

// wholeChart returns the box of all of chart k, with any λ.
func wholeChart(k, dim int) box {
	b := box{Chart: k, Lo: make([]float64, dim), Hi: slices.Repeat([]float64{1}, dim)}
	b.Hi[k] = math.Inf(1)
	return b
}

func newBox(dim int) box { return box{Lo: make([]float64, dim), Hi: make([]float64, dim)} }

// copyBox copies from into the space of to.
func copyBox(to, from *box) {
	to.Chart, to.Depth = from.Chart, from.Depth
	copy(to.Lo, from.Lo)
	copy(to.Hi, from.Hi)
}

func cloneBox(b *box) box {
	clone := newBox(len(b.Lo))
	copyBox(&clone, b)
	return clone
}

// widest returns the entry of x in which b is widest, and that width.
func widest(b *box) (index int, width float64) {
	index = (b.Chart + 1) % len(b.Lo)
	for i, lo := range b.Lo {
		if i != b.Chart && b.Hi[i]-lo > width {
			index, width = i, b.Hi[i]-lo
		}
	}
	return index, width
}

// isNarrowest reports that no side of b is worth splitting: each is nearly down to
// its own rounding, or is too close to 0 for a certificate.
func isNarrowest(b *box) bool {
	for i, lo := range b.Lo {
		if i != b.Chart && !isNarrow(lo, b.Hi[i]) {
			return false
		}
	}
	return true
}

func isNarrow(lo, hi float64) bool { return hi-lo <= 1e-11*hi || hi < 0x1p-600 }

// midpoint sets x to the vector at the middle of b.
func midpoint(x []float64, b *box) {
	for i, lo := range b.Lo {
		x[i] = (lo + b.Hi[i]) / 2
	}
	x[b.Chart] = 1
}

// share is the part of the whole proof that b stands for, if each split halves it.
func share(b *box) float64 { return math.Ldexp(1, -b.Depth) / float64(len(b.Lo)) }

// descendsFrom reports whether b could be a part of parent.
func descendsFrom(b, parent *box) bool {
	for i, lo := range b.Lo {
		if lo < parent.Lo[i] || b.Hi[i] > parent.Hi[i] {
			return false
		}
	}
	return b.Chart == parent.Chart && b.Depth >= parent.Depth
}

// narrow cuts side i of b down to [lo, hi], ignoring an end that is NaN. It
// reports whether anything is left.
func narrow(b *box, i int, lo, hi float64) bool {
	if lo > b.Lo[i] {
		b.Lo[i] = lo
	}
	if hi < b.Hi[i] {
		b.Hi[i] = hi
	}
	return b.Lo[i] <= b.Hi[i]
}
