package perron

import (
	"context"
	"math"
	"slices"

	"eigentrace/internal/linalg"
	"eigentrace/internal/linalg/extended"
	"eigentrace/internal/tensor"
)

// extend completes x, the eigenvector of the leading block, to one of the whole
// tensor, with 2-norm 1. The rows that x feeds, directly or not, have smaller
// radii and do not feed back, so f_i(x) = λ·x_i^(m-1) fixes them block by block.
func extend(ctx context.Context, t *tensor.Tensor, lambda float64, x []float64) error {
	terms, _, ok := t.Terms(math.MaxInt32)
	if !ok {
		return ErrRange
	}
	d := newDownstream(terms, math.Log(lambda)-math.Log(t.Scale()), x)
	fed := d.reach()
	if len(fed) == 0 {
		return nil
	}
	for _, nodes := range d.blocks(fed) {
		if err := d.solve(ctx, nodes); err != nil {
			return err
		}
	}
	d.vector(x)
	return nil
}

// A downstream solves log f_i(x) = log λ + (m-1)·log x_i for log x. The left
// side is convex, so Newton's method rises to the solution from any start below.
type downstream struct {
	terms *tensor.Terms
	// The terms of row i begin at rowStart[i].
	rowStart  []int
	logLambda float64
	// x may grow past any float64 along a chain of blocks.
	x        []extended.Float
	positive []bool
	// live marks the terms whose factors are all positive.
	live []bool
	// place is a node's index in the block being solved, or -1.
	place []int32
}

func newDownstream(terms *tensor.Terms, logLambda float64, x []float64) *downstream {
	n := len(x)
	d := &downstream{
		terms: terms, rowStart: make([]int, n+1), logLambda: logLambda, x: make([]extended.Float, n),
		positive: make([]bool, n), live: make([]bool, len(terms.Row)), place: slices.Repeat([]int32{-1}, n),
	}
	for _, i := range terms.Row {
		d.rowStart[i+1]++
	}
	for i, v := range x {
		d.rowStart[i+1] += d.rowStart[i]
		if v > 0 {
			d.positive[i], d.x[i] = true, extended.Of(v)
		}
	}
	return d
}

func (d *downstream) factors(term int) []int32 {
	return d.terms.Factors[term*d.terms.Degree:][:d.terms.Degree]
}

// advance adds step to log x_i.
func (d *downstream) advance(i int32, step float64) { d.x[i] = d.x[i].Mul(extended.Exp(step)) }

// logShare returns the logarithm of a term over λ·x_i^(m-1), for its row i.
func (d *downstream) logShare(term int) float64 {
	share, own := math.Log(d.terms.Value[term])-d.logLambda, d.x[d.terms.Row[term]]
	for _, j := range d.factors(term) {
		share += d.x[j].Div(own).Log()
	}
	return share
}

// reach returns, ascending, the nodes that must become positive. It gives each
// the value due to the first term that feeds it, which lies below the solution.
func (d *downstream) reach() (fed []int32) {
	waiting := make([]int32, len(d.live))
	usedBy := make([][]int32, len(d.positive))
	var ready []int32
	for term := range int32(len(d.live)) {
		for _, j := range d.factors(int(term)) {
			if !d.positive[j] {
				waiting[term]++
				usedBy[j] = append(usedBy[j], term)
			}
		}
		if waiting[term] == 0 {
			ready = append(ready, term)
		}
	}
	for next := 0; next < len(ready); next++ {
		term := int(ready[next])
		i := d.terms.Row[term]
		if d.live[term] = d.terms.Value[term] > 0; d.positive[i] || !d.live[term] {
			continue
		}
		d.positive[i], d.x[i] = true, extended.Of(1)
		d.advance(i, d.logShare(term)/float64(d.terms.Degree))
		fed = append(fed, i)
		for _, user := range usedBy[i] {
			if waiting[user]--; waiting[user] == 0 {
				ready = append(ready, user)
			}
		}
	}
	slices.Sort(fed)
	return fed
}

// blocks returns the strong components of the fed nodes under the live terms,
// each after those that it depends on.
func (d *downstream) blocks(fed []int32) [][]int32 {
	d.enter(fed)
	defer d.leave(fed)
	graph := &tensor.Entries{Order: 2, Dim: len(fed), Index: []int32{}}
	for k, i := range fed {
		for term := d.rowStart[i]; term < d.rowStart[i+1]; term++ {
			for _, j := range d.factors(term) {
				if d.live[term] && d.place[j] >= 0 {
					graph.Index, graph.Value = append(graph.Index, int32(k), d.place[j]), append(graph.Value, 1)
				}
			}
		}
	}
	blocks := (&tensor.Definition{Entries: graph}).Blocks()
	for _, block := range blocks {
		for p, k := range block {
			block[p] = fed[k]
		}
	}
	return blocks
}

func (d *downstream) enter(nodes []int32) {
	for k, i := range nodes {
		d.place[i] = int32(k)
	}
}

func (d *downstream) leave(nodes []int32) {
	for _, i := range nodes {
		d.place[i] = -1
	}
}

// vector sets x to the solution, with 2-norm 1.
func (d *downstream) vector(x []float64) {
	top := math.MinInt
	for i, v := range d.x {
		if d.positive[i] {
			top = max(top, v.Exp)
		}
	}
	for i, v := range d.x {
		x[i] = v.Ldexp(-top).Float64()
	}
	linalg.Normalize(x)
}
