// Package edge evaluates what one edge of a hypergraph adds to f and to its
// Jacobian. An edge of l nodes, at order r = l+k, adds to f_v
//
//	weight · norm · Π_{u≠v} x_u · [z^k] B(x_v·z) · Π_u G(x_u·z),
//
// where G(t) = (e^t - 1)/t and B(t) = e^t/G(t). The norm makes this the weight
// at x = 1. Its derivative by another node's x_u has the factor B(x_u·z) in place
// of x_u, and that by x_v takes the coefficient of z^(k-1).
//
// There are three ways to the coefficient: a sum over subsets for few nodes,
// power series for a small k, and Cauchy's formula for a large one. Each keeps
// the relative accuracy of every result, however uneven a nonnegative x is.
// Negative entries may be as large as a Newton step leaves them, and no larger.
package edge

import (
	"math"
	"slices"

	"eigentrace/internal/linalg"
	"eigentrace/internal/linalg/extended"
)

// A Shape holds what all edges of one size have in common. Threads may share it.
type Shape struct {
	size, order int
	norm        extended.Float
	// perTuple is the tensor's entry for an edge of weight 1, if subsets are tried.
	perTuple extended.Float
	// points is nil where power series are used.
	points []point
}

// NewShape returns the Shape of the edges of size nodes at the given order.
func NewShape(size, order int) *Shape {
	s := &Shape{size: size, order: order, norm: extended.Of(1)}
	if s.missing() == 0 {
		return s
	}
	if s.missing() > maxSeriesDegree {
		s.points = contourPoints(s.missing())
	}
	var e Evaluator
	b := Block{Values: make([]extended.Float, size)}
	e.x = slices.Repeat([]float64{1}, size)
	e.byCoefficients(s, 1, &b)
	s.norm = s.norm.Div(b.Values[0])
	if s.suitsSubsets() {
		s.perTuple = s.norm
		for k := 2; k < order; k++ {
			s.perTuple = s.perTuple.Div(extended.Of(float64(k)))
		}
	}
	return s
}

// missing returns k, the number of nodes by which the edge falls short of the order.
func (s *Shape) missing() int { return s.order - s.size }

// Norm returns l·(r-1)!/s, for the s index tuples that an edge fills.
func (s *Shape) Norm() extended.Float { return s.norm }

// Work estimates the floating-point operations of one edge's Values.
func (s *Shape) Work() int64 {
	l, k := int64(s.size), int64(s.missing())
	switch {
	case k == 0:
		return 4 * l
	case s.points != nil:
		return 100 * l * int64(len(s.points))
	}
	return 100 + l*(40+2*k) + k*k
}

// A Block is what one edge adds to f and to the Jacobian, which is symmetric.
type Block struct {
	// Values has an entry for each node.
	Values []extended.Float
	// Own is the diagonal, and Pairs the entries above it, row by row. Neither is
	// computed if Own is empty.
	Own, Pairs []float64
}

func (b *Block) wantsSlopes() bool { return len(b.Own) > 0 }

// row returns the entries of Pairs for node a and the nodes after it.
func (b *Block) row(a int) []float64 {
	size := len(b.Own)
	return b.Pairs[a*(2*size-a-1)/2:][:size-a-1]
}

// An Evaluator holds one thread's scratch memory. The zero value is ready.
type Evaluator struct {
	// x is gathered from the edge's nodes, and t is x at the scale of the method.
	x, t []float64
	// inverse is 1/x.
	inverse []extended.Float
	// plainInverse is the same in floats, if those can hold it.
	plainInverse []float64
	// Each of these has a column for each node. factors has its B, as powers or as
	// samples. The first two rows of coefficients give Values and Own, and the upper
	// triangle of pairs gives Pairs, once they are scaled.
	factors, coefficients, pairs matrix

	series  series
	contour contour
	// sums is indexed by sets of nodes, as bits.
	sums []float64
}

// Evaluate fills b, whose slices have their lengths, for one edge of shape s.
func (e *Evaluator) Evaluate(s *Shape, nodes []int32, weight float64, x []float64, b *Block) {
	e.x = resize(e.x, len(nodes))
	for p, v := range nodes {
		e.x[p] = x[v]
	}
	if !s.suitsSubsets() || !e.bySubsets(s, weight, b) {
		e.byCoefficients(s, weight, b)
	}
}

// zeroExponent stands for an entry of 0 in a product from which it may be
// divided out again. No product of positive numbers comes within half of it.
const zeroExponent = -1 << 28

// byCoefficients evaluates the formula of the package comment.
func (e *Evaluator) byCoefficients(s *Shape, weight float64, b *Block) {
	product, zeros := e.multiplyAll(s.norm.Times(weight))
	if zeros > 2 || zeros == 2 && !b.wantsSlopes() {
		clear(b.Values)
		clear(b.Own)
		clear(b.Pairs)
		return
	}
	// The coefficients are those for t = zoom·x, divided by unit.
	unit, zoom := extended.Of(1), extended.Of(1)
	if b.wantsSlopes() {
		e.pairs.reset(s.size, s.size)
	}
	switch {
	case s.missing() == 0:
		e.coefficients.reset(2, s.size)
		linalg.Fill(e.coefficients.row(0), 1)
		clear(e.coefficients.row(1))
		linalg.Fill(e.pairs.data[:len(b.Own)*e.pairs.stride], 1)
	case s.points != nil:
		unit, zoom = e.byContour(s, b.wantsSlopes())
	default:
		unit, zoom = e.bySeries(s.missing(), b.wantsSlopes())
	}
	product = product.Mul(unit)
	e.scaleValues(product, b)
	if b.wantsSlopes() {
		e.scaleSlopes(product, zoom, b)
	}
}

// multiplyAll returns factor·Πx, and sets inverse.
func (e *Evaluator) multiplyAll(factor extended.Float) (product extended.Float, zeros int) {
	e.inverse = resize(e.inverse, len(e.x))
	for p, v := range e.x {
		x := extended.Of(v)
		if v == 0 {
			if zeros++; zeros > 2 {
				break
			}
			x = extended.Float{Frac: 1, Exp: zeroExponent}
		}
		e.inverse[p] = extended.Float{Frac: 1 / x.Frac, Exp: -x.Exp}
		if factor = loose(factor, x); p%256 == 255 {
			factor = factor.Times(1)
		}
	}
	return factor, zeros
}

// scaleValues multiplies each node's coefficient by product over its x.
func (e *Evaluator) scaleValues(product extended.Float, b *Block) {
	values := e.coefficients.row(0)
	for a, inverse := range e.inverse {
		others := loose(product, inverse)
		if others.Exp < zeroExponent/2 {
			others = extended.Float{}
		}
		b.Values[a] = extended.Float{Frac: others.Frac * values[a], Exp: others.Exp}
	}
}

// scaleSlopes does the same for the slopes, where a pair has two x.
func (e *Evaluator) scaleSlopes(product, zoom extended.Float, b *Block) {
	// Two factors within 2^±plain, and a coefficient, are safe to multiply as floats.
	const plain = 400
	e.plainInverse = resize(e.plainInverse, len(e.x))
	allPlain, largest := true, math.MinInt
	for p, inverse := range e.inverse {
		e.plainInverse[p] = inverse.Float64()
		allPlain, largest = allPlain && -plain < inverse.Exp && inverse.Exp < plain, max(largest, inverse.Exp)
	}
	own := e.coefficients.row(1)
	for a, inverse := range e.inverse {
		others, row := loose(product, inverse), b.row(a)
		b.Own[a] = extended.Float{Frac: others.Frac * zoom.Frac * own[a], Exp: others.Exp + zoom.Exp}.Float64()
		pairs := e.pairs.row(a)[a+1:][:len(row)]
		switch {
		case allPlain && -plain < others.Exp && others.Exp < plain:
			factor := others.Float64()
			for p, next := range e.plainInverse[a+1:][:len(row)] {
				row[p] = factor * next * pairs[p]
			}
		case others.Exp+largest < -4*plain:
			clear(row)
		default:
			for p, next := range e.inverse[a+1:][:len(row)] {
				row[p] = extended.Float{Frac: others.Frac * next.Frac * pairs[p], Exp: others.Exp + next.Exp}.Float64()
			}
		}
	}
}

// rescale sets t to x times a power of two, such that Σ|t| is between a half of
// goal and twice it. It returns that power's exponent, and the sum.
func (e *Evaluator) rescale(goal float64) (shift int, total float64) {
	for _, v := range e.x {
		total += math.Abs(v)
	}
	shift = extended.Of(goal).Exp - extended.Of(total).Exp
	e.t = resize(e.t, len(e.x))
	for p, v := range e.x {
		e.t[p] = extended.Float{Frac: v, Exp: shift}.Float64()
	}
	return shift, extended.Float{Frac: total, Exp: shift}.Float64()
}

// loose multiplies without normalising, which is safe for a few hundred factors.
func loose(a, b extended.Float) extended.Float {
	return extended.Float{Frac: a.Frac * b.Frac, Exp: a.Exp + b.Exp}
}

// resize returns a slice of length n and of any contents, in s if there is room.
func resize[T any](s []T, n int) []T {
	if n <= cap(s) {
		return s[:n]
	}
	return make([]T, n, n+n/4)
}
