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
		if 0.83*float64(k)*p.drop > 40 {
			return points
		}
		points = append(points, p)
	}
}

type contour struct {
	// terms holds the product at each point, over z^k and times the point's weight.
	terms []complex128
	// The inner product of a column of weights with a node's samples is the real part
	// of a sum over the points.
	weights matrix
}

// byContour sets the coefficients; see byCoefficients.
func (e *Evaluator) byContour(s *Shape, slopes bool) (unit, zoom extended.Float) {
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
	depth := 2 * len(s.points)
	c.weights.reset(depth, 2)
	for j, z := range s.points {
		c.setWeight(j, 0, c.terms[j])
		c.setWeight(j, 1, c.terms[j]*complex(z.cos, z.sin))
	}
	e.coefficients.reset(2, s.size)
	e.coefficients.setStrip(0, 0, &c.weights, &e.factors, depth)
	if !slopes {
		return unit, zoom
	}
	c.weights.reset(depth, s.size)
	for j, term := range c.terms {
		re, im := e.factors.row(2*j), e.factors.row(2*j+1)
		for a := range s.size {
			c.setWeight(j, a, term*complex(re[a], im[a]))
		}
	}
	for first := 0; first < s.size; first += tileRows {
		e.pairs.setStrip(first, first, &c.weights, &e.factors, depth)
	}
	return unit, zoom
}

func (c *contour) setWeight(point, column int, w complex128) {
	c.weights.row(2 * point)[column], c.weights.row(2*point + 1)[column] = real(w), -imag(w)
}

// sample fills two rows of samples for each point with each node's B at the points, and sets terms, in
// the unit that it returns. It uses ΠG = exp(Σt·z)/ΠB.
func (c *contour) sample(points []point, k int, t []float64, samples *matrix) extended.Float {
	samples.reset(2*len(points), len(t))
	c.terms = resize(c.terms, len(points))
	products, exp := c.terms, 0
	for j := range products {
		products[j] = 1
	}
	for p, v := range t {
		for j := range points {
			b := factorAt(v, &points[j])
			samples.data[2*j*samples.stride+p], samples.data[(2*j+1)*samples.stride+p] = real(b), imag(b)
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
