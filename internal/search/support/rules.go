// Package support works out, from the pattern of a tensor's entries alone, which
// entries of an eigenvector can be positive together.
package support

import (
	"encoding/binary"
	"math"
	"math/rand/v2"
	"slices"

	"eigentrace/internal/linalg"
	"eigentrace/internal/tensor"
)

// mostIndices bounds the indices that are read to build the rules.
const mostIndices = 1 << 22

// A Set lists indices in ascending order.
type Set []int32

// Of returns the indices at which x is positive.
func Of(x []float64) (s Set) {
	for i, v := range x {
		if v > 0 {
			s = append(s, int32(i))
		}
	}
	return s
}

// Has reports whether i is in the set.
func (s Set) Has(i int32) bool {
	_, found := slices.BinarySearch(s, i)
	return found
}

// Key returns a value that equal sets share, for maps.
func (s Set) Key() string { return string(appendKey(nil, s)) }

func appendKey(key []byte, indices []int32) []byte {
	for _, i := range indices {
		key = binary.AppendUvarint(key, uint64(i))
	}
	return key
}

// distinct sorts indices in place, and drops the repeats.
func distinct(indices []int32) Set {
	slices.Sort(indices)
	return slices.Compact(indices)
}

// A rule stands for all terms with the same factors: where x is positive on the
// factors, f(x) is positive on the rows.
type rule struct {
	factors, rows Set
	// columns counts the nonempty columns of a walk that have these factors.
	columns float64
}

// Rules says where f(x) is positive, given where x is. It belongs to one goroutine.
type Rules struct {
	dim, order int
	rules      []rule
	// withFactor and withRow list the rules by index.
	withFactor, withRow [][]int32
	// teleport is the support of a walk's teleport vector, and else nil. Without
	// alwaysTeleports, only empty columns lead there.
	teleport        Set
	alwaysTeleports bool

	// The current set: its members in the order added, and how many factors of each
	// rule it holds.
	members []int32
	isIn    []bool
	hits    []int32
	// hash is the exclusive or of the members' hashes.
	hash uint64
	// steps counts the work done, for the callers' budgets.
	steps int
}

// NewRules returns nil if d is too large. It ignores d.Perturb.
func NewRules(d *tensor.Definition) *Rules {
	if indexCount(d) > mostIndices {
		return nil
	}
	n := d.Dim()
	r := &Rules{dim: n, order: d.Order(), withFactor: make([][]int32, n), withRow: make([][]int32, n), isIn: make([]bool, n)}
	b := builder{Rules: r, numbers: map[string]int32{}}
	if w := d.Walk; w != nil {
		r.teleport, r.alwaysTeleports = Of(w.Teleport), w.Alpha < 1
		if w.Teleport == nil {
			r.teleport = All(n)
		}
	}
	switch {
	case d.Walk != nil && d.Walk.Alpha == 0:
	case d.Hypergraph != nil:
		b.addEdges(d)
	default:
		b.addEntries(d)
	}
	for k := range r.rules {
		rule := &r.rules[k]
		rule.rows = distinct(rule.rows)
		for _, i := range rule.factors {
			r.withFactor[i] = append(r.withFactor[i], int32(k))
		}
		for _, i := range rule.rows {
			r.withRow[i] = append(r.withRow[i], int32(k))
		}
	}
	r.hits = make([]int32, len(r.rules))
	return r
}

// All returns the indices below dim.
func All(dim int) Set {
	s := make(Set, dim)
	for i := range s {
		s[i] = int32(i)
	}
	return s
}

func indexCount(d *tensor.Definition) int {
	if d.Entries != nil {
		return d.Dim() + d.Entries.Nonzeros()*(d.Order()-1)
	}
	count := d.Dim()
	for e := range d.Hypergraph.Edges() {
		nodes, _ := d.Hypergraph.Edge(e)
		count += len(nodes) * len(nodes)
	}
	return count
}

type builder struct {
	*Rules
	numbers map[string]int32
	key     []byte
}

// add returns the rule of the factors, which is valid until the next call.
func (b *builder) add(factors Set, row int32) *rule {
	b.key = appendKey(b.key[:0], factors)
	k, known := b.numbers[string(b.key)]
	if !known {
		k = int32(len(b.rules))
		b.numbers[string(b.key)] = k
		b.rules = append(b.rules, rule{factors: slices.Clone(factors)})
	}
	rule := &b.rules[k]
	if last := len(rule.rows) - 1; last < 0 || rule.rows[last] != row {
		rule.rows = append(rule.rows, row)
	}
	return rule
}

func (b *builder) addEntries(d *tensor.Definition) {
	mode, filled := 0, map[string]bool{}
	if d.Walk != nil {
		mode = d.Walk.Mode
	}
	var factors []int32
	for index, v := range d.Entries.All() {
		if v == 0 {
			continue
		}
		factors = append(append(factors[:0], index[:mode]...), index[mode+1:]...)
		newColumn := false
		if d.Walk != nil && !b.alwaysTeleports {
			column := string(appendKey(nil, factors))
			newColumn, filled[column] = !filled[column], true
		}
		if rule := b.add(distinct(factors), index[mode]); newColumn {
			rule.columns++
		}
	}
}

// addEdges needs no rule for the terms that repeat a node of a small edge, as they
// are positive only where the term of the other nodes is.
func (b *builder) addEdges(d *tensor.Definition) {
	orderings := math.Round(math.Gamma(float64(b.order)))
	var others Set
	for e := range d.Hypergraph.Edges() {
		nodes, _ := d.Hypergraph.Edge(e)
		for k, v := range nodes {
			if d.Signless || len(nodes) == 1 {
				b.add(nodes[k:k+1], v).columns = 1
			}
			if len(nodes) > 1 {
				others = append(append(others[:0], nodes[:k]...), nodes[k+1:]...)
				b.add(others, v).columns = orderings
			}
		}
	}
}

// hashOf gives each index 64 bits that look random.
func hashOf(i int32) uint64 { return rand.NewPCG(uint64(i), 0x9e3779b97f4a7c15).Uint64() }

// insert adds an index that is not in the current set.
func (r *Rules) insert(i int32) {
	r.members, r.isIn[i] = append(r.members, i), true
	r.hash ^= hashOf(i)
	for _, k := range r.withFactor[i] {
		r.hits[k]++
	}
	r.steps += 1 + len(r.withFactor[i])
}

func (r *Rules) include(s Set) {
	for _, i := range s {
		if !r.isIn[i] {
			r.insert(i)
		}
	}
}

// truncate takes back all but the first size members.
func (r *Rules) truncate(size int) {
	for _, i := range r.members[size:] {
		r.isIn[i] = false
		r.hash ^= hashOf(i)
		for _, k := range r.withFactor[i] {
			r.hits[k]--
		}
	}
	r.members = r.members[:size]
}

// holds reports whether the current set has all factors of rule k.
func (r *Rules) holds(k int32) bool { return int(r.hits[k]) == len(r.rules[k].factors) }

// teleports reports whether a walk within the current set can teleport.
func (r *Rules) teleports() bool {
	if r.teleport == nil || r.alwaysTeleports {
		return r.alwaysTeleports
	}
	filled := 0.0
	for _, i := range r.members {
		for _, k := range r.withFactor[i] {
			if r.holds(k) && r.rules[k].factors[0] == i {
				filled += r.rules[k].columns
			}
		}
		r.steps += len(r.withFactor[i])
	}
	return filled < linalg.Power(float64(len(r.members)), r.order-1)
}
