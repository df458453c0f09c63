package solve

import (
	"flag"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"eigentrace/internal/linalg"
	"eigentrace/internal/result"
	"eigentrace/internal/tensor"
)

var tensorsOfEachKind = flag.Int("tensors", 10, "how many random tensors of each kind to search and sweep")

// randomKinds draw the small tensors on which interior starts alone miss pairs.
var randomKinds = map[string]func(random *rand.Rand, order, dim int) *tensor.Definition{
	"sparse": func(random *rand.Rand, order, dim int) *tensor.Definition {
		return randomEntries(random, order, dim, dim+random.IntN(3*dim), func([]int32) float64 { return random.ExpFloat64() })
	},
	"triangular": func(random *rand.Rand, order, dim int) *tensor.Definition {
		return randomEntries(random, order, dim, 4*dim*order, func(index []int32) float64 {
			if index[0] > slices.Min(index[1:]) {
				return 0
			}
			return random.ExpFloat64()
		})
	},
	"scaled": func(random *rand.Rand, order, dim int) *tensor.Definition {
		units := make([]float64, dim)
		for i := range units {
			units[i] = math.Pow(10, 3*random.Float64())
		}
		coupling := math.Pow(10, -3*random.Float64())
		return randomEntries(random, order, dim, 4*dim*dim, func(index []int32) float64 {
			value := coupling * random.Float64() / units[index[0]]
			if slices.Min(index) == slices.Max(index) {
				value = (0.5 + random.Float64()) / units[index[0]]
			}
			for _, i := range index[1:] {
				value *= units[i]
			}
			return value
		})
	},
	"hypergraph": func(random *rand.Rand, order, dim int) *tensor.Definition {
		nodes := max(dim, order) + 1
		return randomHypergraph(random, order, nodes, 2+random.IntN(nodes))
	},
}

// randomEntries puts about a fifth of its entries on the diagonal.
func randomEntries(random *rand.Rand, order, dim, count int, value func(index []int32) float64) *tensor.Definition {
	e := &tensor.Entries{Order: order, Dim: dim}
	for k := range count {
		index := slices.Repeat([]int32{random.Int32N(int32(dim))}, order)
		for p := 1; p < order && k%5 != 0; p++ {
			index[p] = random.Int32N(int32(dim))
		}
		e.Index, e.Value = append(e.Index, index...), append(e.Value, value(index))
	}
	return &tensor.Definition{Entries: e}
}

// randomHypergraph is signless or not, and has edges of one size or of several.
func randomHypergraph(random *rand.Rand, order, nodes, edges int) *tensor.Definition {
	h := &tensor.Hypergraph{Nodes: nodes, Start: []int32{0}}
	mixed := random.IntN(3) == 0
	for range edges {
		size := order
		if mixed {
			size = 2 + random.IntN(order-1)
		}
		for _, v := range slices.Sorted(slices.Values(random.Perm(h.Nodes)[:size])) {
			h.Members = append(h.Members, int32(v))
		}
		h.Start = append(h.Start, int32(len(h.Members)))
	}
	return &tensor.Definition{Hypergraph: h, Signless: random.IntN(3) == 0}
}

// missingPairs returns the regular pairs of all that found does not list.
func missingPairs(found, all *result.Result) (missing []result.Pair) {
	for _, p := range all.Pairs {
		listed := slices.ContainsFunc(found.Pairs, func(q result.Pair) bool { return linalg.Distance(p.X, q.X) < 1e-6 })
		if !listed && *p.Sign != linalg.Zero {
			missing = append(missing, p)
		}
	}
	return missing
}

// A census counts tensors by how the search alone compares with the sweep.
type census struct{ tensors, swept, incomplete int }

func (c *census) add(swept, incomplete bool) {
	c.tensors++
	if swept {
		c.swept++
	}
	if incomplete {
		c.incomplete++
	}
}

// With -v -tensors 250 this gives the figures in the manual.
func TestTheSearchAloneFindsWhatTheSweepDoes(t *testing.T) {
	var all, closed census
	for _, kind := range slices.Sorted(maps.Keys(randomKinds)) {
		for seed := range uint64(*tensorsOfEachKind) {
			random := rand.New(rand.NewPCG(seed, 12))
			job := fullSearchJob(randomKinds[kind](random, 3+random.IntN(2), 2+random.IntN(7)))
			alone := mustRun(t.Context(), t, job)
			job.Auto = true
			withSweep := mustRun(t.Context(), t, job)
			missing := missingPairs(alone, withSweep)
			if len(missing) > 0 || alone.Stats.Failed > 0 {
				t.Logf("%s tensor %d is %s, with the failures %v, and lacks %v", kind, seed, alone.Complete, alone.Stats.Failures, missing)
			}
			// Beside a continuum with λ = 0 the sweep need only get near it.
			undecided := withSweep.Sweep.UndecidedLambda
			swept := undecided == nil || undecided[1] <= 0.01*withSweep.Pairs[0].Lambda
			if all.add(swept, len(missing) > 0); alone.Complete == result.Closed {
				closed.add(swept, len(missing) > 0)
			}
		}
	}
	t.Logf("all: %+v; closed: %+v", all, closed)
	if 100*all.incomplete >= all.tensors || 2*all.swept < all.tensors || 3*closed.tensors < all.tensors {
		t.Error("want under 1% incomplete, at least half swept, and a third closed")
	}
}
