package support

import (
	"cmp"
	"math"
	"slices"

	"eigentrace/internal/linalg"
	"eigentrace/internal/tensor"
)

const (
	// mostTerms is how many of the heaviest terms are compared with each other.
	mostTerms = 1 << 16
	// mostComparisons bounds that work. Indices with too many terms are left out.
	mostComparisons = 1 << 24
	// A neighbour counts this much less for each index that it has beyond a term's.
	overlapDiscount = 0.25
)

// A term is an entry or an edge, with the logarithm of what it adds to A·x^m at
// the unit vector that is level on its indices.
type term struct {
	indices   Set
	logWeight float64
}

// Clusters returns at most count small sets of indices on which A·x^m is likely to
// be large, the best first: heavy terms, alone and with those that overlap them.
func Clusters(d *tensor.Definition, count int) (clusters []Set) {
	o := newOverlaps(heaviestTerms(d), d.Dim())
	ranked := make([]neighbour, len(o.terms))
	for k := range ranked {
		ranked[k] = neighbour{int32(k), o.weights[k]}
		for _, other := range o.neighbours(int32(k)) {
			ranked[k].weight += other.weight
		}
	}
	slices.SortFunc(ranked, heavierFirst)
	seen := map[string]bool{}
	for _, best := range ranked {
		cluster, neighbours := o.terms[best.term].indices, o.neighbours(best.term)
		slices.SortFunc(neighbours, heavierFirst)
		for _, joined := range [...]int{0, 1, 3} {
			for _, other := range neighbours[:min(joined, len(neighbours))] {
				cluster = distinct(slices.Concat(cluster, o.terms[other.term].indices))
			}
			if len(clusters) == count {
				return clusters
			}
			if key := cluster.Key(); !seen[key] {
				seen[key], clusters = true, append(clusters, cluster)
			}
		}
	}
	return clusters
}

// heaviestTerms has the heaviest first.
func heaviestTerms(d *tensor.Definition) (terms []term) {
	halfOrder, least := float64(d.Order())/2, math.Inf(-1)
	trim := func() {
		slices.SortStableFunc(terms, func(a, b term) int { return cmp.Compare(b.logWeight, a.logWeight) })
		if len(terms) > mostTerms {
			terms, least = terms[:mostTerms], terms[mostTerms].logWeight
		}
	}
	add := func(indices Set, total float64) {
		if w := math.Log(total) - halfOrder*math.Log(float64(len(indices))); w > least {
			if terms = append(terms, term{slices.Clone(indices), w}); len(terms) == 2*mostTerms {
				trim()
			}
		}
	}
	if d.Entries != nil {
		var scratch []int32
		for index, v := range d.Entries.All() {
			if v > 0 {
				scratch = append(scratch[:0], index...)
				add(distinct(scratch), v)
			}
		}
	} else {
		eachEdgeTerm(d, add)
	}
	trim()
	return terms
}

// eachEdgeTerm gives each edge, and each signless diagonal, with the sum of its entries.
func eachEdgeTerm(d *tensor.Definition, add func(indices Set, total float64)) {
	degrees := make([]float64, d.Dim())
	for e := range d.Hypergraph.Edges() {
		nodes, weight := d.Hypergraph.Edge(e)
		add(nodes, weight*float64(len(nodes)))
		for _, v := range nodes {
			degrees[v] += weight
		}
	}
	for v, degree := range degrees {
		if d.Signless {
			add(Set{int32(v)}, degree)
		}
	}
}

type neighbour struct {
	term   int32
	weight float64
}

func heavierFirst(a, b neighbour) int {
	return cmp.Or(cmp.Compare(b.weight, a.weight), cmp.Compare(a.term, b.term))
}

// overlaps finds the terms that share indices.
type overlaps struct {
	terms []term
	// weights are relative to the heaviest.
	weights     []float64
	termsAt     [][]int32
	longestList int
	shared      []int32
	found       []neighbour
}

func newOverlaps(terms []term, dim int) *overlaps {
	o := &overlaps{terms: terms, weights: make([]float64, len(terms)), termsAt: make([][]int32, dim), shared: make([]int32, len(terms))}
	indices := 1
	for k, t := range terms {
		o.weights[k] = math.Exp(t.logWeight - terms[0].logWeight)
		indices += len(t.indices)
		for _, i := range t.indices {
			o.termsAt[i] = append(o.termsAt[i], int32(k))
		}
	}
	o.longestList = mostComparisons / indices
	return o
}

// neighbours is valid until the next call.
func (o *overlaps) neighbours(k int32) []neighbour {
	o.found = o.found[:0]
	for _, i := range o.terms[k].indices {
		if len(o.termsAt[i]) > o.longestList {
			continue
		}
		for _, other := range o.termsAt[i] {
			if other == k {
				continue
			}
			if o.shared[other]++; o.shared[other] == 1 {
				o.found = append(o.found, neighbour{term: other})
			}
		}
	}
	for j, n := range o.found {
		beyond := len(o.terms[n.term].indices) - int(o.shared[n.term])
		o.found[j].weight = o.weights[n.term] * linalg.Power(overlapDiscount, beyond)
		o.shared[n.term] = 0
	}
	return o.found
}
