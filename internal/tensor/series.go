package tensor

import (
	"math"

	"eigentrace/internal/linalg/extended"
)

// A series evaluates one edge of l nodes in a hypergraph of order r. With
// k = r-l and G(t) = (e^t - 1)/t, the edge adds to f_v
//
//	weight · norm(l) · Π_{u≠v} x_u · [z^k] e^(x_v z) Π_{u≠v} G(x_u z).
//
// Every coefficient is nonnegative, so nothing cancels. The series are taken at
// y = 2^shift·x with Σy near r, which keeps their coefficients within e^±r, and
// the rest is multiplied as extended numbers: only the result itself can underflow.
type series struct {
	order int
	norms []extended.Float
	// reciprocal[j] is 1/j.
	reciprocal []float64

	// The loaded edge.
	length, shift int // length is k+1
	y             []float64
	x             []extended.Float
	// before[p] is the common factor times x over the nodes before p, and
	// after[p] is x over those after it.
	before, after []extended.Float
	// These hold one series for each node: G, and its product over the nodes
	// before and after that one.
	g, head, tail []float64

	run, spare, exp []float64
}

func newSeries(norms []extended.Float) *series {
	r := len(norms) - 1
	most := (r + 1) * (r + 1) / 4 // of l·(r-l+1)
	s := &series{
		order: r, norms: norms, reciprocal: make([]float64, r+2), y: make([]float64, r),
		x: make([]extended.Float, r), before: make([]extended.Float, r), after: make([]extended.Float, r),
		g: make([]float64, most), head: make([]float64, most), tail: make([]float64, most),
		run: make([]float64, r), spare: make([]float64, r), exp: make([]float64, r),
	}
	for j := 1; j < len(s.reciprocal); j++ {
		s.reciprocal[j] = 1 / float64(j)
	}
	return s
}

// edgeNorms returns l·(r-1)!/s for each size l, where s counts the maps from r
// places onto l nodes. The recurrence for s only adds, unlike its closed form.
func edgeNorms(r int) []extended.Float {
	onto := make([]extended.Float, r+1)
	onto[1] = extended.Of(1)
	factorial := extended.Of(1)
	for places := 2; places <= r; places++ {
		for l := places; l >= 1; l-- {
			onto[l] = onto[l].Add(onto[l-1]).Times(float64(l))
		}
		factorial = factorial.Times(float64(places - 1))
	}
	norms := make([]extended.Float, r+1)
	for l := 1; l < r; l++ {
		norms[l] = extended.Float{Frac: factorial.Frac / onto[l].Frac, Exp: factorial.Exp - onto[l].Exp}.Times(float64(l))
	}
	norms[r] = extended.Of(1)
	return norms
}

// loose multiplies without normalising, which is safe for MaxOrder factors.
func loose(a, b extended.Float) extended.Float {
	return extended.Float{Frac: a.Frac * b.Frac, Exp: a.Exp + b.Exp}
}

func (s *series) of(all []float64, p int) []float64 { return all[p*s.length:][:s.length] }

func (s *series) load(nodes []int32, weight float64, x []float64) {
	size, total := len(nodes), 0.0
	s.length = s.order - size + 1
	for _, v := range nodes {
		total += math.Abs(x[v])
	}
	reach := extended.Of(total)
	s.shift = extended.Of(float64(s.order)/max(reach.Frac, 0.5)).Exp - 1 - reach.Exp
	product := s.norms[size].Times(weight)
	product.Exp -= s.shift * (s.length - 1)
	for p, v := range nodes {
		s.x[p], s.y[p] = extended.Of(x[v]), math.Ldexp(x[v], s.shift)
		s.before[p], product = product, loose(product, s.x[p])
		fillSeries(s.of(s.g, p), s.y[p], s.reciprocal[2:])
	}
	product = extended.Float{Frac: 1, Exp: 0}
	for p := size - 1; p >= 0; p-- {
		s.after[p], product = product, loose(product, s.x[p])
	}
	s.accumulate(s.head, 0, 1, size)
	s.accumulate(s.tail, size-1, -1, size)
}

// accumulate stores the running product of G from node first on, in steps of ±1.
func (s *series) accumulate(products []float64, first, step, size int) {
	one := s.of(products, first)
	clear(one)
	one[0] = 1
	if size > 1 {
		copy(s.of(products, first+step), s.of(s.g, first))
	}
	for done, p := 2, first+step; done < size; done, p = done+1, p+step {
		convolve(s.of(products, p+step), s.of(products, p), s.of(s.g, p))
	}
}

// values sets out to what the edge adds to each of its nodes. It uses
// e^t = 1 + t·G(t) to save a product of series for each node.
func (s *series) values(nodes []int32, weight float64, x []float64, out []extended.Float) {
	s.load(nodes, weight, x)
	k := s.length - 1
	whole := coefficient(s.of(s.g, 0), s.of(s.tail, 0), k-1)
	for p := range nodes {
		out[p] = loose(s.before[p], s.after[p])
		out[p].Frac *= coefficient(s.of(s.head, p), s.of(s.tail, p), k) + s.y[p]*whole
	}
}

// slopes sets the edge's share of the Jacobian; see edgeForm.pair. The
// derivative by x_u puts e^(x_u z) in place of x_u·G(x_u z).
func (s *series) slopes(nodes []int32, weight float64, x, pair, own []float64) {
	s.load(nodes, weight, x)
	k, run, spare, exp := s.length-1, s.run[:s.length], s.spare[:s.length], s.exp[:s.length]
	for p := range nodes { // from here on, a tail includes its own node's e^(yz)
		fillSeries(exp, s.y[p], s.reciprocal[1:])
		convolve(spare, s.of(s.tail, p), exp)
		copy(s.of(s.tail, p), spare)
		others := loose(s.before[p], s.after[p])
		own[p] = math.Ldexp(others.Frac*coefficient(s.of(s.head, p), spare, k-1), others.Exp+s.shift)
	}
	for a := range len(nodes) - 1 {
		fillSeries(exp, s.y[a], s.reciprocal[1:])
		convolve(run, s.of(s.head, a), exp)
		between := s.before[a]
		for b := a + 1; b < len(nodes); b++ {
			if b > a+1 {
				convolve(spare, run, s.of(s.g, b-1))
				run, spare, between = spare, run, loose(between, s.x[b-1])
			}
			others := loose(between, s.after[b])
			pair[0], pair = math.Ldexp(others.Frac*coefficient(run, s.of(s.tail, b), k), others.Exp), pair[1:]
		}
	}
}

// fillSeries sets out to 1 and then each coefficient to the last times y·ratio.
func fillSeries(out []float64, y float64, ratios []float64) {
	c := 1.0
	for j, ratio := range ratios[:len(out)] {
		out[j] = c
		c *= y * ratio
	}
}

// coefficient returns [z^k] of a·b, and 0 for k = -1.
func coefficient(a, b []float64, k int) (total float64) {
	b = b[:k+1]
	for j, c := range a[:k+1] {
		total += c * b[k-j]
	}
	return total
}

// convolve sets out to a·b, truncated. It works on four coefficients at once, as
// a single sum would wait on each of its additions.
func convolve(out, a, b []float64) {
	k := len(out) % 4
	for j := range k {
		out[j] = coefficient(a, b, j)
	}
	for ; k < len(out); k += 4 {
		var s0, s1, s2, s3, a1, a2, a3 float64
		// Each step moves a window of four along a, and back by one along b.
		low, high := a[:k+4], b[:k+4]
		for j, a0 := range low {
			c := high[len(high)-1-j]
			s3, s2, s1, s0 = s3+a0*c, s2+a1*c, s1+a2*c, s0+a3*c
			a1, a2, a3 = a0, a1, a2
		}
		out[k], out[k+1], out[k+2], out[k+3] = s0, s1, s2, s3
	}
}
