package edge

import (
	"math"

	"eigentrace/internal/linalg/extended"
)

const (
	// maxSeriesDegree is the k above which Cauchy's formula is the quicker way.
	maxSeriesDegree = 64
	// maxLight is the largest x·radius of a light node, with the radius at the
	// saddle. The series of B converges up to 2π, and as far as this its
	// alternating signs cost no digits.
	maxLight = 4.5
)

// A series finds the coefficients from power series that end at z^k. Multiplying
// two costs k²/2, so that is done only for the heavy nodes, whose x is large and
// of which there are at most k/3. The light ones go through the series of B,
// which gives both their product and, in k/2 operations, each pair's coefficient.
type series struct {
	k     int
	heavy []int
	// whole is the product of G over all nodes.
	whole []float64
	// These hold a series for each heavy node: its G, the product over the light
	// nodes and the heavy ones before it, and that over the heavy ones after it.
	g, heads, tails []float64
	run, spare      []float64
	// lowered[i·l+a] is the coefficient of z^(k-degreeOf(i)) in B(t_a·z)·whole.
	lowered []float64
	pairs   []float64
}

func (s *series) of(all []float64, h int) []float64 { return all[h*(s.k+1):][:s.k+1] }

// bySeries sets the coefficients; see byCoefficients.
func (e *Evaluator) bySeries(k int, b *Block) (unit, zoom extended.Float) {
	s, size := &e.series, len(e.x)
	shift, total := e.rescale(float64(k))
	s.k = k
	s.findHeavy(e.t, total)
	s.multiplyLight(e.t, &e.factors)
	s.multiplyHeavy(e.t)
	rows := 1
	if b.wantsSlopes() {
		rows = termsUpTo(k)
	}
	s.lower(e.t, &e.factors, rows)
	copy(e.values, s.lowered)
	if b.wantsSlopes() {
		copy(b.Own, s.lowered[size:])
		s.pairWithLight(&e.factors, b)
		s.pairHeavy(e.t, b)
	}
	return extended.Float{Frac: 1, Exp: -shift * k}, extended.Float{Frac: 1, Exp: shift}
}

func (s *series) findHeavy(t []float64, total float64) {
	s.heavy = s.heavy[:0]
	radius, top := radiusAbove(s.k, len(t), total), 0.0
	for _, v := range t {
		if v = math.Abs(v); v > top {
			top = v
		}
	}
	if !(top*radius > maxLight) {
		return
	}
	limit := maxLight / roughSaddle(t, s.k, radius)
	for p, v := range t {
		if math.Abs(v) > limit {
			s.heavy = append(s.heavy, p)
		}
	}
}

// multiplyLight fills the table with each light node's B, and sets whole to the
// product P of their G. It solves z·P' = P·Σ(B-1) term by term.
func (s *series) multiplyLight(t []float64, table *factorTable) {
	quads := (termsUpTo(s.k) + 3) / 4
	table.reset(len(t), quads)
	var sums [4 * maxQuads]float64
	heavy := s.heavy
	for p, v := range t {
		one := 1.0
		if len(heavy) > 0 && heavy[0] == p {
			heavy, one, v = heavy[1:], 0, 0
		}
		square := v * v
		fourth := square * square
		p0, p1, p2, p3 := one, v, square, fourth
		for q := range quads {
			b, sum := (*quad)(bernoulli[4*q:]), (*quad)(sums[4*q:])
			c0, c1, c2, c3 := b[0]*p0, b[1]*p1, b[2]*p2, b[3]*p3
			c := &table.quads[q*len(t)+p]
			c[0], c[1], c[2], c[3] = c0, c1, c2, c3
			sum[0], sum[1], sum[2], sum[3] = sum[0]+c0, sum[1]+c1, sum[2]+c2, sum[3]+c3
			p0, p1 = p3*square, p3*fourth
			p2, p3 = p0*fourth, p1*fourth
		}
	}
	s.whole = resize(s.whole, s.k+1)
	whole := s.whole
	whole[0] = 1
	for j := 1; j <= s.k; j++ {
		total := 0.0
		for i := j / 2; i >= 1; i-- {
			total += sums[i+1] * whole[j-2*i]
		}
		whole[j] = (total + sums[1]*whole[j-1]) * reciprocals[j]
	}
}

// multiplyHeavy fills g, heads and tails, and completes whole.
func (s *series) multiplyHeavy(t []float64) {
	count := len(s.heavy)
	if count == 0 {
		return
	}
	length := count * (s.k + 1)
	s.g, s.heads, s.tails = resize(s.g, length), resize(s.heads, length), resize(s.tails, length)
	for h, p := range s.heavy {
		g, c := s.of(s.g, h), 1.0
		for j := range g {
			g[j] = c
			c *= t[p] * reciprocals[j+2]
		}
		copy(s.of(s.heads, h), s.whole)
		if h == 0 && count == len(t) {
			copy(s.whole, g)
		} else {
			convolve(s.whole, s.of(s.heads, h), g)
		}
	}
	last := s.of(s.tails, count-1)
	clear(last)
	last[0] = 1
	if count > 1 {
		copy(s.of(s.tails, count-2), s.of(s.g, count-1))
	}
	for h := count - 3; h >= 0; h-- {
		convolve(s.of(s.tails, h), s.of(s.tails, h+1), s.of(s.g, h+1))
	}
}

// lower fills the first rows of lowered.
func (s *series) lower(t []float64, table *factorTable, rows int) {
	size := len(t)
	if len(s.heavy) == size {
		rows = min(rows, 2) // the others serve only pairs with a light node
	}
	s.lowered = resize(s.lowered, rows*size)
	var weights [maxQuads]quad
	for i := range rows {
		degree, row := s.k-degreeOf(i), s.lowered[i*size:][:size]
		terms := termsUpTo(degree)
		weights[(terms-1)/4] = quad{}
		for j := range terms {
			weights[j/4][j%4] = s.whole[degree-degreeOf(j)]
		}
		table.dots(row, weights[:(terms+3)/4])
		for h, p := range s.heavy { // B = 1/G + t·z
			row[p] = coefficient(s.of(s.heads, h), s.of(s.tails, h), degree) + t[p]*s.wholeAt(degree-1)
		}
	}
}

func (s *series) wholeAt(degree int) float64 {
	if degree < 0 {
		return 0
	}
	return s.whole[degree]
}

// pairWithLight sets the coefficients of the pairs that have a light node.
func (s *series) pairWithLight(table *factorTable, b *Block) {
	size, terms := table.nodes, termsUpTo(s.k)
	if len(s.heavy) == size {
		return
	}
	var buffer [maxQuads]quad
	weightsOf := func(a int) []quad {
		for i := range terms {
			buffer[i/4][i%4] = s.lowered[i*size+a]
		}
		return buffer[:(terms+3)/4]
	}
	for a := range size - 1 {
		table.dots(b.row(a), weightsOf(a))
	}
	// The table has no B for a heavy node, so its column comes from its row.
	s.pairs = resize(s.pairs, size)
	for _, a := range s.heavy {
		table.dots(s.pairs, weightsOf(a))
		for p, slope := range s.pairs[:a] {
			b.setPair(p, a, slope)
		}
	}
}

// pairHeavy sets the coefficients of the pairs of heavy nodes. With
// B = 1/G + t·z, only the term that lacks both nodes' G is new.
func (s *series) pairHeavy(t []float64, b *Block) {
	s.run, s.spare = resize(s.run, s.k+1), resize(s.spare, s.k+1)
	for first, u := range s.heavy {
		without, run, spare := s.of(s.heads, first), s.run, s.spare
		lacksU := coefficient(without, s.of(s.tails, first), s.k-1)
		for second := first + 1; second < len(s.heavy); second++ {
			if second > first+1 {
				convolve(run, without, s.of(s.g, second-1))
				without, run, spare = run, spare, run
			}
			v := s.heavy[second]
			b.setPair(u, v, coefficient(without, s.of(s.tails, second), s.k)+t[v]*lacksU+t[u]*b.Own[v])
		}
	}
}

// reciprocals[j] is 1/j.
var reciprocals = func() (r [maxSeriesDegree + 3]float64) {
	for j := 1; j < len(r); j++ {
		r[j] = 1 / float64(j)
	}
	return r
}()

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
