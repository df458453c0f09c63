package tracer

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"eigentrace/internal/linalg"
	"eigentrace/internal/tensor"
	"eigentrace/internal/testutil/tensortest"
)

// entry is a value and its indices.
type entry struct {
	value float64
	index []int32
}

func at(value float64, index ...int32) entry { return entry{value, index} }

func listed(dim int, entries ...entry) *tensor.Entries {
	e := &tensor.Entries{Order: len(entries[0].index), Dim: dim}
	for _, one := range entries {
		e.Index, e.Value = append(e.Index, one.index...), append(e.Value, one.value)
	}
	return e
}

// twoByTwo is the paper's Example 5.4 when diagonal is 4/√3. Its three pairs meet
// when diagonal is 2.
func twoByTwo(diagonal, scale float64) tensor.Definition {
	return tensor.Definition{Entries: listed(2,
		at(diagonal*scale, 0, 0, 0, 0), at(3*scale, 0, 0, 0, 1), at(scale, 0, 1, 1, 1),
		at(diagonal*scale, 1, 1, 1, 1), at(3*scale, 1, 0, 1, 1), at(scale, 1, 0, 0, 0))}
}

func diagonalTensor(order int, values ...float64) *tensor.Entries {
	var entries []entry
	for i, v := range values {
		entries = append(entries, at(v, slices.Repeat([]int32{int32(i)}, order)...))
	}
	return listed(len(values), entries...)
}

func signlessTensor(tb testing.TB, order, dim int, weight, perturb float64) *tensor.Tensor {
	tb.Helper()
	e, err := tensor.Signless(order, dim, weight)
	if err != nil {
		tb.Fatal(err)
	}
	return tensortest.Compile(tb, &tensor.Definition{Entries: e, Perturb: perturb})
}

// randomEntries has a strong diagonal, for many pairs, and other values that
// span so many decades.
func randomEntries(rng *rand.Rand, order, dim, count int, decades float64) *tensor.Entries {
	e := &tensor.Entries{Order: order, Dim: dim}
	for k := range dim + count {
		value := 0.5 + rng.Float64()
		for range order {
			if k < dim {
				e.Index = append(e.Index, int32(k))
			} else {
				e.Index = append(e.Index, rng.Int32N(int32(dim)))
			}
		}
		e.Value = append(e.Value, value*math.Pow(10, -decades*rng.Float64()))
	}
	return e
}

func hypergraphOf(edges [][]int32) *tensor.Hypergraph {
	h := &tensor.Hypergraph{Start: []int32{0}}
	for _, edge := range edges {
		members := slices.Compact(slices.Sorted(slices.Values(edge)))
		h.Nodes = max(h.Nodes, int(slices.Max(members))+1)
		h.Members = append(h.Members, members...)
		h.Start = append(h.Start, int32(len(h.Members)))
	}
	return h
}

// loosePath has edges of one size, each sharing one node with the next.
func loosePath(size, length int) [][]int32 {
	edges := make([][]int32, length)
	for k := range edges {
		for i := range size {
			edges[k] = append(edges[k], int32(k*(size-1)+i))
		}
	}
	return edges
}

// hubbedEdges returns a connected hypergraph whose low nodes are popular.
func hubbedEdges(rng *rand.Rand, nodes, count, smallest, largest int) [][]int32 {
	edges := make([][]int32, count)
	for k := range edges {
		edge, size := []int32{int32(k % nodes)}, smallest+rng.IntN(largest-smallest+1)
		if k > 0 && k < nodes {
			edge = append(edge, int32(float64(k)*math.Pow(rng.Float64(), 3)))
		}
		for len(edge) < size {
			if v := int32(float64(nodes) * math.Pow(rng.Float64(), 3)); !slices.Contains(edge, v) {
				edge = append(edge, v)
			}
		}
		edges[k] = edge
	}
	return edges
}

// spreadStarts returns a start near each axis and two skewed ones.
func spreadStarts(rng *rand.Rand, n int) [][]float64 {
	starts := make([][]float64, n+2)
	for k := range starts {
		for range n {
			if k < n {
				starts[k] = append(starts[k], 0.01*(0.1+rng.Float64()))
			} else {
				starts[k] = append(starts[k], 0.001+math.Pow(rng.Float64(), 8))
			}
		}
		if k < n {
			starts[k][k]++
		}
	}
	return starts
}

func plainStart(rng *rand.Rand, n int) []float64 {
	start := make([]float64, n)
	for i := range start {
		start[i] = 0.01 + rng.Float64()
	}
	return start
}

// A closure holds the pairs that are closed under some starts, and the faults met.
type closure struct {
	pairs                              []Endpoint
	curves, evaluations, failed, jumps int
}

// indexOf returns the index of e's pair, adding it if it is new.
func (c *closure) indexOf(e Endpoint) int {
	same := func(p Endpoint) bool {
		if e.Class.IsSingular() {
			return p.Class.IsSingular() && linalg.Distance(p.X, e.X) < 1e-4
		}
		return p.Class == e.Class && slices.EqualFunc(p.X, e.X, func(a, b float64) bool {
			return math.Abs(a-b) <= 1e-6*max(a, b)
		})
	}
	if k := slices.IndexFunc(c.pairs, same); k >= 0 {
		return k
	}
	e.X = slices.Clone(e.X)
	c.pairs = append(c.pairs, e)
	return len(c.pairs) - 1
}

func (c *closure) degree() (sum int) {
	for _, p := range c.pairs {
		switch p.Class {
		case Plus:
			sum++
		case Minus:
			sum--
		case Unsigned, Multiple, Continuum:
		}
	}
	return sum
}

// closeUnder traces every curve from both of its ends, so that a jump shows.
func closeUnder(tr *Tracer, starts [][]float64, retryLevel int) *closure {
	c := &closure{}
	follow := func(start, from []float64) int {
		e := tr.Follow(context.Background(), Curve{Start: start, From: from, RetryLevel: retryLevel})
		c.curves, c.evaluations = c.curves+1, c.evaluations+e.Evaluations
		if e.Status == Arrived {
			return c.indexOf(e)
		}
		if e.Status != NoCurve {
			c.failed++
		}
		return -1
	}
	primary, partners := make([]int, len(starts)), make([][]int, len(starts))
	for s, start := range starts {
		primary[s] = follow(start, nil)
	}
	for len(partners[0]) < len(c.pairs) {
		k := len(partners[0])
		for s, start := range starts {
			partner := -1
			if k != primary[s] && !c.pairs[k].Class.IsSingular() {
				partner = follow(start, c.pairs[k].X)
			}
			partners[s] = append(partners[s], partner)
		}
	}
	for _, partner := range partners {
		for k, l := range partner {
			if l >= 0 && !c.pairs[l].Class.IsSingular() && partner[l] != k {
				c.jumps++
			}
		}
	}
	return c
}

func closureOf(tb testing.TB, a *tensor.Tensor) *closure {
	tb.Helper()
	c := closeUnder(New(a), spreadStarts(seeded(1), a.Dim()), 0)
	if c.failed > 0 {
		tb.Fatalf("%d of %d curves failed", c.failed, c.curves)
	}
	return c
}

func seeded(seed int) *rand.Rand { return rand.New(rand.NewPCG(uint64(seed), 7)) }

func within(got, want, tolerance float64) bool {
	return math.Abs(got-want) <= tolerance*math.Abs(want)
}
