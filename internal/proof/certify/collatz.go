package certify

import (
	"context"
	"math"
	"slices"

	"eigentrace/internal/perron"
	"eigentrace/internal/proof/enclosure"
	"eigentrace/internal/proof/interval"
	"eigentrace/internal/tensor"
)

// A Witness gives two finite, nonnegative vectors on some of the indices. Any
// such vectors bound the spectral radius of that principal subtensor.
type Witness struct {
	Nodes        []int32
	Below, Above []float64
}

// Witnesses returns those of a solution's blocks.
func Witnesses(blocks []perron.Block) []Witness {
	witnesses := make([]Witness, len(blocks))
	for k, b := range blocks {
		witnesses[k] = Witness{Nodes: b.Nodes, Below: b.X, Above: b.Above}
		if !slices.Contains(b.X, 0) {
			// Above is then X in another scale. X is what a result stores, so that
			// verify can repeat the proof, and one evaluation serves both bounds.
			witnesses[k].Above = b.X
		}
	}
	return witnesses
}

// Collatz encloses the spectral radius of each witness's subtensor: it is at
// least the smallest f_i(x)/x_i^(m-1) on the support of Below, and at most the
// largest for Above, if that is positive. The witnesses partition the indices.
// If they are a single one, or the blocks of a triangular form, the spectral
// radius of the whole tensor is the largest of theirs, which whole encloses.
func Collatz(ctx context.Context, d *tensor.Definition, witnesses []Witness) (whole interval.Interval, parts []interval.Interval, err error) {
	return CollatzBy(func(x []float64, part []int32) ([]interval.Wide, error) { return enclosure.Apply(ctx, d, x, part) }, d, witnesses)
}

// An Apply is enclosure.Apply for one tensor.
type Apply func(x []float64, part []int32) ([]interval.Wide, error)

// CollatzBy is Collatz for a caller that may know f already.
func CollatzBy(apply Apply, d *tensor.Definition, witnesses []Witness) (whole interval.Interval, parts []interval.Interval, err error) {
	n := d.Dim()
	part, below, above := make([]int32, n), make([]float64, n), make([]float64, n)
	for k, w := range witnesses {
		for p, i := range w.Nodes {
			part[i], below[i], above[i] = int32(k), w.Below[p], w.Above[p]
		}
	}
	if len(witnesses) == 1 {
		part = nil
	}
	lower, err := ratios(apply, d, below, part)
	upper := lower
	if err == nil && !slices.Equal(below, above) {
		upper, err = ratios(apply, d, above, part)
	}
	if err != nil {
		return whole, nil, err
	}
	for _, w := range witnesses {
		bounds := interval.Interval{Lo: math.Inf(1)}
		for _, i := range w.Nodes {
			bounds = interval.Interval{Lo: min(bounds.Lo, lower[i].Lo), Hi: max(bounds.Hi, upper[i].Hi)}
		}
		if math.IsInf(bounds.Lo, 1) {
			bounds.Lo = 0
		}
		parts = append(parts, bounds)
		whole = interval.Interval{Lo: max(whole.Lo, bounds.Lo), Hi: max(whole.Hi, bounds.Hi)}
	}
	return whole, parts, nil
}

// ratios encloses each f_i(x)/x_i^(m-1), which counts as infinite where x_i is 0.
func ratios(apply Apply, d *tensor.Definition, x []float64, part []int32) ([]interval.Interval, error) {
	rows, err := apply(x, part)
	degree, bounds := d.Order()-1, make([]interval.Interval, len(x))
	for i, f := range rows {
		bounds[i] = interval.Point(math.Inf(1))
		if x[i] > 0 {
			bounds[i] = f.Div(interval.Exact(x[i]).Pow(degree)).Enclose()
		}
	}
	return bounds, err
}
