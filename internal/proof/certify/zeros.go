package certify

import (
	"slices"

	"eigentrace/internal/linalg"
)

// assembleZeros fills in J - λI for the zero entries. Only the sign of its
// determinant matters, so its rows and columns take whatever positive weights keep a
// badly scaled tensor from looking singular.
func (c *Certifier) assembleZeros(x []float64) {
	b, v, n, k := &c.zeros, c.values, len(x), c.chart
	size, lambda := len(b.indices), v.F[k]/x[k]
	a := b.reset(size)
	for p, i := range b.indices {
		for q, j := range b.indices {
			a[p*size+q] = v.Jacobian[i*n+j]
		}
	}
	weights := c.scale[:size]
	columnWeights(weights, a, lambda)
	largest, floor := 0.0, 0.0
	for p, i := range b.indices {
		row := a[p*size:][:size]
		sum := linalg.AbsDot(row, weights) + lambda*weights[p]
		reciprocal := 1 / sum
		for q, w := range weights {
			row[q] = row[q] * w * reciprocal
		}
		row[p] -= lambda * weights[p] * reciprocal
		largest, floor = max(largest, sum*reciprocal), max(floor, (v.Floor[i]+v.Floor[k]/x[k])*reciprocal)
	}
	c.boundRows(b, largest, floor*float64(size+1))
}

// columnWeights sets weights in (0, 1] under which the diagonal of J + λI is about as
// large as the rest of its row, where any weights can do that.
func columnWeights(weights, jacobian []float64, lambda float64) {
	const maxSweeps, heaviest = 6, 0x1p200
	size := len(weights)
	for p := range weights {
		weights[p] = 1
	}
	for range min(size, maxSweeps) {
		for p := range weights {
			row := jacobian[p*size:][:size]
			rest := linalg.AbsDot(row[:p], weights) + linalg.AbsDot(row[p+1:], weights[p+1:])
			if w := rest / (row[p] + lambda); 1 < w && w < heaviest {
				weights[p] = w
			}
		}
	}
	if size > 0 {
		linalg.Scale(1/slices.Max(weights), weights)
	}
}
