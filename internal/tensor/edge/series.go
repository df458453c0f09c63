package edge

import (
	"math"

	"eigentrace/internal/linalg"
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
	// hankel turns the powers of a light node's t into its coefficients.
	hankel matrix
}

func (s *series) of(all []float64, h int) []float64 { return all[h*(s.k+1):][:s.k+1] }

// bySeries sets the coefficients; see byCoefficients.
func (e *Evaluator) bySeries(k int, slopes bool) (unit, zoom extended.Float) {
	s := &e.series
	shift, total := e.rescale(float64(k))
	s.k = k
	s.findHeavy(e.t, total)
	s.multiplyLight(e.t, &e.factors)
	s.multiplyHeavy(e.t)
	switch {
	case !slopes:
		s.setCoefficients(e, 1)
	case len(s.heavy) == len(e.t):
		s.setCoefficients(e, 2)
	default:
		s.setCoefficients(e, termsUpTo(k))
		s.pairWithLight(e)
	}
	if slopes {
		own := e.coefficients.row(1)[:len(e.t)]
		for p := range own {
			own[p] *= 2 // it had the factor bernoulli[1]
		}
		s.pairHeavy(e.t, own, &e.pairs)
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

// multiplyLight sets row i of powers to t^degreeOf(i), and to 0 at the heavy nodes.
// It sets whole to the product P of the light nodes' G, from z·P' = P·Σ(B-1).
func (s *series) multiplyLight(t []float64, powers *matrix) {
	terms := termsUpTo(s.k)
	powers.reset(terms+3, len(t))
	ones, firsts, squares := powers.row(0)[:len(t)], powers.row(1)[:len(t)], powers.row(2)[:len(t)]
	linalg.Fill(ones, 1)
	copy(firsts, t)
	for _, p := range s.heavy {
		ones[p], firsts[p] = 0, 0
	}
	var sums [maxTerms + 3]float64
	var s0, s1 float64
	for p, v := range firsts {
		squares[p] = v * v
		s0, s1 = s0+v, s1+v*v
	}
	sums[1], sums[2] = s0, s1
	for i := 3; i < terms; i += 3 {
		last, r0, r1, r2 := powers.row(i - 1)[:len(t)], powers.row(i)[:len(t)], powers.row(i + 1)[:len(t)], powers.row(i + 2)[:len(t)]
		var s0, s1, s2 float64
		for p, square := range squares {
			p0 := last[p] * square
			p1 := p0 * square
			p2 := p1 * square
			r0[p], r1[p], r2[p] = p0, p1, p2
			s0, s1, s2 = s0+p0, s1+p1, s2+p2
		}
		sums[i], sums[i+1], sums[i+2] = s0, s1, s2
	}
	for i, b := range bernoulli[:terms] {
		sums[i] *= b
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

// setCoefficients sets row i, for each node, to bernoulli[i] times the coefficient of
// z^(k-degreeOf(i)) in the node's B times whole.
func (s *series) setCoefficients(e *Evaluator, rows int) {
	terms := termsUpTo(s.k)
	e.coefficients.reset(rows, len(e.t))
	if len(s.heavy) < len(e.t) {
		s.hankel.reset(terms, rows)
		clear(s.hankel.data)
		for j, b := range bernoulli[:terms] {
			degree := s.k - degreeOf(j)
			row := s.hankel.row(j)[:min(rows, termsUpTo(degree))]
			for i := range row {
				row[i] = b * bernoulli[i] * s.whole[degree-degreeOf(i)]
			}
		}
		for i := 0; i < rows; i += tileRows {
			e.coefficients.setStrip(i, 0, &s.hankel, &e.factors, termsUpTo(s.k-degreeOf(i)))
		}
	}
	for h, p := range s.heavy {
		for i, b := range bernoulli[:rows] {
			degree := s.k - degreeOf(i) // B = 1/G + t·z
			e.coefficients.row(i)[p] = b * (coefficient(s.of(s.heads, h), s.of(s.tails, h), degree) + e.t[p]*s.wholeAt(degree-1))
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
func (s *series) pairWithLight(e *Evaluator) {
	heavy := s.heavy
	for first := 0; first < len(e.t); first += tileRows {
		from := first
		for ; len(heavy) > 0 && heavy[0] < first+tileRows; heavy = heavy[1:] {
			from = 0
		}
		e.pairs.setStrip(first, from, &e.coefficients, &e.factors, termsUpTo(s.k))
	}
	// A heavy node has no powers, so its column comes from its row.
	for _, a := range s.heavy {
		for p, slope := range e.pairs.row(a)[:a] {
			e.pairs.row(p)[a] = slope
		}
	}
}

// pairHeavy sets the coefficients of the pairs of heavy nodes. With
// B = 1/G + t·z, only the term that lacks both nodes' G is new.
func (s *series) pairHeavy(t, own []float64, pairs *matrix) {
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
			pairs.row(u)[v] = coefficient(without, s.of(s.tails, second), s.k) + t[v]*lacksU + t[u]*own[v]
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
