// Package enclosure bounds f(x) = A·x^(m-1) and its Jacobian rigorously.
//
// It works from a tensor.Definition, not from the rounded form that the search
// uses: merged entries, hypergraph coefficients, PageRank's scaling and the
// perturbation are all taken as exact real numbers, and their rounding is part
// of the bounds.
package enclosure

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"eigentrace/internal/linalg"
	"eigentrace/internal/proof/interval"
	"eigentrace/internal/tensor"
)

// ErrTooLarge reports a tensor whose monomials are too many to write out.
var ErrTooLarge = errors.New("the tensor is too large to write out term by term")

// maxFactors caps the number of monomials times their degree.
const maxFactors = 1 << 26

// A Map is f/2^Exponent, written out as
//
//	f_i(x) = terms_i(x) + rankOne_i·((Σx)^d - terms_n(x))
//
// The second part is the perturbation, or PageRank's teleport together with its
// empty columns; terms_n is what the filled columns take from that. Each part is
// a polynomial of degree d with nonnegative coefficients. Threads share a Map.
type Map struct {
	dim, degree, exponent int
	// undamped says that a walk has α = 1, and so teleports only from empty columns.
	walk, undamped bool
	// Row i has the terms from rowStart[i] to rowStart[i+1].
	rowStart    []int
	coefficient []float64
	// Each term has degree factors. The last own of them are x_i itself.
	factors    []int32
	own        []int32
	rankOne    []float64
	hasRankOne bool
	// roundings bounds those on any path from the definition to a value.
	roundings int
	// underflow bounds what a value loses to underflow, if no x_i is above 1.
	underflow float64
}

// New writes out the map of a valid definition.
func New(d *tensor.Definition) (*Map, error) {
	if Size(d) > maxFactors {
		return nil, ErrTooLarge
	}
	b := builder{def: d, dim: d.Dim(), degree: d.Order() - 1}
	rankOne := make([]interval.Wide, b.dim)
	if d.Walk != nil {
		if d.Perturb != 0 {
			return nil, errors.New("a PageRank map cannot be perturbed")
		}
		b.addWalk(rankOne)
	} else {
		b.visit(b.add)
		for i := range rankOne {
			rankOne[i] = interval.Exact(d.Perturb)
		}
	}
	return b.round(rankOne), nil
}

// Dim returns n.
func (m *Map) Dim() int { return m.dim }

// Degree returns d = m - 1.
func (m *Map) Degree() int { return m.degree }

// Exponent returns the power of two by which f was divided.
func (m *Map) Exponent() int { return m.exponent }

// IsWalk reports whether f is a PageRank map.
func (m *Map) IsWalk() bool { return m.walk }

// Work estimates the operations of one evaluation.
func (m *Map) Work() int { return len(m.factors) + m.dim }

// term returns the factors of term k, with equal ones side by side.
func (m *Map) term(k int) []int32 { return m.factors[k*m.degree:][:m.degree] }

// Bytes estimates the memory that the map holds.
func (m *Map) Bytes() int64 {
	return 4*int64(len(m.factors)) + 12*int64(len(m.coefficient)) + 16*int64(m.dim)
}

// Gamma bounds the relative error of Values.
func (m *Map) Gamma() float64 { return interval.Gamma(m.roundings) }

// Size bounds the number of factors in the monomials of the written-out map.
func Size(d *tensor.Definition) float64 {
	degree := d.Order() - 1
	if d.Hypergraph == nil {
		return float64(len(d.Entries.Value)) * float64(degree)
	}
	terms := 0.0
	for k := range d.Hypergraph.Edges() {
		nodes, _ := d.Hypergraph.Edge(k)
		covers := 1.0
		for j := 1; j < len(nodes); j++ {
			covers *= float64(degree+1-j) / float64(j)
		}
		terms += covers * float64(len(nodes))
	}
	return terms * float64(degree)
}

// A builder merges terms that have the same row and factors.
type builder struct {
	def         *tensor.Definition
	dim, degree int
	seen        tupleSet
	rows        []int32
	factors     []int32
	sums        []interval.Sum
	sorted      []int32
}

func (b *builder) visit(visit visitor) {
	switch d := b.def; {
	case d.Hypergraph != nil:
		visitEdges(d.Hypergraph, b.degree+1, d.Signless, visit)
	case d.Walk != nil:
		visitEntries(d.Entries, d.Walk.Mode, visit)
	default:
		visitEntries(d.Entries, 0, visit)
	}
}

func (b *builder) add(row int32, factors []int32, coefficient interval.Wide) {
	if coefficient.IsZero() {
		return
	}
	b.sorted = append(b.sorted[:0], factors...)
	slices.Sort(b.sorted)
	term, isNew := b.seen.number(row, b.sorted)
	if isNew {
		b.rows = append(b.rows, row)
		b.factors = append(b.factors, b.sorted...)
		b.sums = append(b.sums, interval.Sum{})
	}
	b.sums[term].Add(coefficient)
}

// round scales the coefficients to at most 1 and lays them out by row.
func (b *builder) round(rankOne []interval.Wide) *Map {
	m := &Map{dim: b.dim, degree: b.degree, walk: b.def.Walk != nil, rowStart: make([]int, b.dim+2)}
	if m.walk {
		m.undamped = b.def.Walk.Alpha == 1
	} else {
		m.exponent = b.largestExponent(rankOne[0])
	}
	for _, w := range rankOne {
		m.rankOne = append(m.rankOne, m.scaled(w))
	}
	terms := make([]int, len(b.rows))
	for k, row := range b.rows {
		terms[k] = k
		m.rowStart[row+1]++
	}
	slices.SortStableFunc(terms, func(k, l int) int { return cmp.Compare(b.rows[k], b.rows[l]) })
	for _, k := range terms {
		m.appendTerm(b.rows[k], b.factors[k*b.degree:(k+1)*b.degree], b.sums[k].Value())
	}
	for i := range b.dim + 1 {
		m.rowStart[i+1] += m.rowStart[i]
	}
	// A term is a product of d+1 numbers, and (Σx)^d has n roundings a factor.
	// One more is kept for computing the error bound itself.
	product := b.degree
	if m.hasRankOne = slices.Max(m.rankOne) > 0; m.hasRankOne {
		product = b.degree*b.dim + 2
	}
	m.roundings += product + m.longestSum() + 1
	// A coefficient multiplies such a loss, and a walk's can be up to d!.
	m.underflow = max(interval.Tiny, linalg.MaxAbs(m.coefficient)*0x1p-1040)
	return m
}

// longestSum returns the most terms that add up to an entry of f or its Jacobian.
func (m *Map) longestSum() int {
	longest, uses := 0, make([]int, m.dim)
	for i := range m.dim + 1 {
		factors := m.factors[m.rowStart[i]*m.degree : m.rowStart[i+1]*m.degree]
		for _, j := range factors {
			uses[j]++
		}
		for _, j := range factors {
			longest, uses[j] = max(longest, uses[j]), 0
		}
		longest = max(longest, m.rowStart[i+1]-m.rowStart[i])
	}
	return longest
}

func (b *builder) largestExponent(perturb interval.Wide) int {
	total := perturb
	for k := range b.sums {
		if value := b.sums[k].Value(); total.IsZero() || value.Exponent() > total.Exponent() {
			total = value
		}
	}
	return total.Exponent()
}

func (m *Map) appendTerm(row int32, factors []int32, coefficient interval.Wide) {
	m.coefficient = append(m.coefficient, m.scaled(coefficient))
	own := int32(0)
	for _, j := range factors {
		if j == row {
			own++
		} else {
			m.factors = append(m.factors, j)
		}
	}
	for range own {
		m.factors = append(m.factors, row)
	}
	m.own = append(m.own, own)
}

// scaled rounds a coefficient and counts its roundings. One that underflows
// stays positive, so that the map keeps its pattern of zeros.
func (m *Map) scaled(coefficient interval.Wide) float64 {
	if coefficient.IsZero() {
		return 0
	}
	m.roundings = max(m.roundings, coefficient.Roundings())
	return max(coefficient.Float(-m.exponent), math.SmallestNonzeroFloat64)
}
