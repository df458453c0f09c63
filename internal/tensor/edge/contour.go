package edge

import (
	"math"
	"math/cmplx"

	"eigentrace/internal/linalg/extended"
)

// Cauchy's formula gives a coefficient as a mean over a circle. With the radius at
// the saddle nothing cancels, and the product of the G falls off so fast to
// either side of the real axis that about 20 points matter, at any order.

// A point lies on the unit circle, at or above the real axis.
type point struct {
	angle, cos, sin float64
	// drop is 1 - cos, and weight is the point's share of the mean.
	drop, weight float64
}

// contourPoints returns the points that matter for a k above maxSeriesDegree.
// Their number is even, so that their samples fill quads.
func contourPoints(k int) (points []point) {
	// A mean over n points adds the coefficients k ± n to that of z^k. The counts
	// have a variance below 1.24·k, which puts those below 1e-17 of it.
	n := math.Ceil(10*math.Sqrt(float64(k))) + 17
	for j := 0.0; ; j++ {
		angle := 2 * math.Pi * j / n
		sin, cos := math.Sincos(angle)
		half := math.Sin(angle / 2)
		p := point{angle: angle, cos: cos, sin: sin, drop: 2 * half * half, weight: min(j+1, 2) / n}
		// The product has fallen to exp(-0.83·k·drop) or less, and stays below that.
		if 0.83*float64(k)*p.drop > 40 && len(points)%2 == 0 {
			return points
		}
		points = append(points, p)
	}
}

type contour struct {
	// terms holds the product at each point, over z^k and times the point's weight.
	terms   []complex128
	weights []quad
}

// byContour sets the coefficients; see byCoefficients.
func (e *Evaluator) byContour(s *Shape, b *Block) (unit, zoom extended.Float) {
	c, k := &e.contour, s.missing()
	shift, total := e.rescale(float64(k))
	radius := 1.0
	if total > 0 {
		radius = Saddle(e.t, k)
	}
	for p := range e.t {
		e.t[p] *= radius
	}
	zoom = extended.Of(radius).Ldexp(shift)
	unit = c.sample(s.points, k, e.t, &e.factors).Div(zoom.Pow(k))
	if total == 0 {
		clear(c.terms)
	}
	e.factors.dots(e.values, c.weigh(func(int) complex128 { return 1 }))
	if !b.wantsSlopes() {
		return unit, zoom
	}
	e.factors.dots(b.Own, c.weigh(func(j int) complex128 { return complex(s.points[j].cos, s.points[j].sin) }))
	for a := range s.size - 1 {
		e.factors.dots(b.row(a), c.weigh(func(j int) complex128 {
			samples := &e.factors.column(j / 2)[a]
			return complex(samples[j%2*2], samples[j%2*2+1])
		}))
	}
	return unit, zoom
}

// sample fills the table with each node's B at the points, and sets terms, in
// the unit that it returns. It uses ΠG = exp(Σt·z)/ΠB.
func (c *contour) sample(points []point, k int, t []float64, table *factorTable) extended.Float {
	table.reset(len(t), len(points)/2)
	c.terms = resize(c.terms, len(points))
	products, exp := c.terms, 0
	for j := range products {
		products[j] = 1
	}
	for p, v := range t {
		for j := range points {
			b := factorAt(v, &points[j])
			samples := &table.quads[j/2*len(t)+p]
			samples[j%2*2], samples[j%2*2+1] = real(b), imag(b)
			products[j] *= b
		}
		// B is below 2^15, so a few factors cannot overflow.
		if p%16 == 15 {
			excess := extended.Of(real(products[0])).Exp
			down := complex(math.Ldexp(1, -excess), 0)
			for j := range products {
				products[j] *= down
			}
			exp += excess
		}
	}
	total, rest := compensatedSum(t)
	for j, z := range points {
		c.terms[j] = cmplx.Rect(z.weight*math.Exp(-total*z.drop), total*z.sin-float64(k)*z.angle) / products[j]
	}
	return extended.Exp(total).Times(1 + rest).Ldexp(-exp)
}

// weigh returns the weights whose inner product with a node's samples is the
// real part of Σ terms·factor·B.
func (c *contour) weigh(factor func(point int) complex128) []quad {
	c.weights = resize(c.weights, len(c.terms)/2)
	for j, term := range c.terms {
		w := term * factor(j)
		c.weights[j/2][j%2*2], c.weights[j/2][j%2*2+1] = real(w), -imag(w)
	}
	return c.weights
}

// factorAt returns B(t·z).
func factorAt(t float64, z *point) complex128 {
	// Up to |t| = 1 the series is exact by this term, and 1 - e^-t would cancel.
	const lastTerm = 11
	re, im := t*z.cos, t*z.sin
	w := complex(re, im)
	switch {
	case re > 40:
		return w
	case math.Abs(t) <= 1:
		square, even := w*w, complex(bernoulli[lastTerm], 0)
		for i := lastTerm - 1; i >= 2; i-- {
			even = even*square + complex(bernoulli[i], 0)
		}
		return 1 + (complex(re/2, im/2) + even*square)
	}
	decay := math.Exp(-re)
	sin, cos := math.Sincos(im)
	a, b := 1-decay*cos, decay*sin
	inverse := 1 / (a*a + b*b)
	return w * complex(a*inverse, -b*inverse)
}

// compensatedSum returns Σt and what rounding took from it. The sum is an
// exponent, so its absolute error is the relative error of the result.
func compensatedSum(t []float64) (total, rest float64) {
	for _, v := range t {
		next := total + v
		taken := next - total
		rest += (total - (next - taken)) + (v - taken)
		total = next
	}
	return total, rest
}
