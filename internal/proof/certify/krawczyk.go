package certify

import (
	"context"
	"math"

	"eigentrace/internal/proof/enclosure"
	"eigentrace/internal/proof/interval"
)

// The test works in relative coordinates, v_i = x_i·(1 + t_i), with t_k = 0 at
// the largest entry. On the support of x an eigenvector solves
//
//	H_i(t) = f_i(v)/x_i - (1 + t_i)·f_k(v)/x_k = 0.
//
// H' is a signed sum of three polynomials in 1 + t with nonnegative
// coefficients. Over ‖t‖∞ ≤ r none of them changes by more than the fraction
// (1+r)^d - 1, so one evaluation at x encloses H' on every box around it.
//
// Where x is zero, f must vanish identically on that face. The Jacobian is then
// block triangular, and its second block, J - λI on the zero entries, only has
// to be regular and to give its sign.

// A Certifier runs the Krawczyk test for one thread. It allocates nothing after
// its first use.
type Certifier struct {
	m      *enclosure.Map
	values *enclosure.Values
	gamma  float64

	chart           int
	support, zeros  block
	residual        []float64
	scale, coupling []float64
	trial, centre   []float64
}

// A block is the part of H' that belongs to some of the indices.
type block struct {
	indices []int
	factors
	// Bounds on row sums: of the error of the computed matrix, and of the three
	// polynomials together.
	entryError, magnitude float64
}

// New returns a Certifier for the map. Vectors have 2-norm 1, or sum to 1 if the
// map is that of a walk.
func New(m *enclosure.Map) *Certifier {
	n := m.Dim()
	return &Certifier{
		m: m, values: m.NewValues(),
		// An entry of H' takes up to five roundings more than f.
		gamma:    interval.Up(m.Gamma() + interval.Gamma(6)),
		residual: make([]float64, n), trial: make([]float64, n), centre: make([]float64, n),
		scale: make([]float64, n), coupling: make([]float64, n),
	}
}

// Certify tests the finite, nonnegative x as it is.
func (c *Certifier) Certify(ctx context.Context, x []float64) (Certificate, error) {
	return c.test(ctx, x, 0)
}

// Confirm tests x with a radius that was stated earlier.
func (c *Certifier) Confirm(ctx context.Context, x []float64, radius float64) (Certificate, error) {
	if !(radius > 0) {
		return Certificate{}, ErrInaccurate
	}
	return c.test(ctx, x, radius)
}

// goodRadius is small enough that no more work is spent on a smaller one.
const goodRadius = 1e-10

// test chooses the radius itself if it is given as 0.
func (c *Certifier) test(ctx context.Context, x []float64, radius float64) (Certificate, error) {
	residual, err := c.linearize(ctx, x)
	if err != nil {
		return Certificate{}, err
	}
	cert, ok := c.conclude(x, radius, residual, c.support.quickBound(), c.zeros.quickBound())
	if !ok || (radius == 0 && cert.Radius > goodRadius) {
		cert, ok = c.conclude(x, radius, residual, c.support.tightBound(ctx), c.zeros.tightBound(ctx))
	}
	if !ok {
		return Certificate{}, failure(ctx)
	}
	return cert, nil
}

func failure(ctx context.Context) error {
	if ctx.Err() != nil {
		return ErrStopped
	}
	return ErrSingular
}

// linearize factors both blocks of H' at x, leaves H(0) in c.residual, and
// returns a bound on its norm.
func (c *Certifier) linearize(ctx context.Context, x []float64) (float64, error) {
	c.chart = largestEntry(x)
	c.support.indices, c.zeros.indices = c.support.indices[:0], c.zeros.indices[:0]
	for i, xi := range x {
		switch {
		case xi == 0 && c.m.Vanishes(i, x):
			c.zeros.indices = append(c.zeros.indices, i)
		case !(xi > 0):
			return 0, ErrInaccurate
		case i != c.chart:
			c.support.indices = append(c.support.indices, i)
		}
	}
	if x[c.chart] == 0 {
		return 0, ErrInaccurate
	}
	v, k := c.values, c.chart
	v.Linearize(x)
	lambda, bound := v.F[k]/x[k], 0.0
	for p, i := range c.support.indices {
		ratio := v.F[i] / x[i]
		c.residual[p] = ratio - lambda
		bound = max(bound, math.Abs(c.residual[p])+c.gamma*(ratio+lambda)+v.Floor[i]/x[i]+v.Floor[k]/x[k])
	}
	// Neither the test nor Newton's method gets anywhere from further out.
	if !(bound <= 0.25*lambda) {
		return 0, ErrInaccurate
	}
	c.assembleSupport(x)
	c.assembleZeros(x)
	if !c.support.factor(ctx) || !c.zeros.factor(ctx) {
		return 0, failure(ctx)
	}
	return interval.Roundings(5).Above(bound), nil
}

// assembleSupport fills in the block of H' for the positive entries.
func (c *Certifier) assembleSupport(x []float64) {
	b := &c.support
	v, n, k, size := c.values, len(x), c.chart, len(b.indices)
	scale, coupling := c.scale[:size], c.coupling[:size]
	lambda, scaleSum, couplingSum := v.F[k]/x[k], 0.0, 0.0
	for p, j := range b.indices {
		scale[p], coupling[p] = x[j], v.Jacobian[k*n+j]*x[j]/x[k]
		scaleSum += scale[p]
		couplingSum += coupling[p]
	}
	a := b.reset(size)
	largest, floor := 0.0, 0.0
	for p, i := range b.indices {
		row, jacobian := a[p*size:][:size], v.Jacobian[i*n:][:n]
		reciprocal, sum := 1/scale[p], 0.0
		for q, j := range b.indices {
			entry := jacobian[j] * scale[q] * reciprocal
			row[q] = entry - coupling[q]
			sum += entry
		}
		row[p] -= lambda
		largest, floor = max(largest, sum), max(floor, v.Floor[i]*reciprocal)
	}
	c.boundRows(b, largest+couplingSum+lambda, (floor+v.Floor[k]/x[k])*(scaleSum+1))
}

// boundRows takes the largest sum of the sizes in a row, and of their allowances.
func (c *Certifier) boundRows(b *block, largest, floor float64) {
	slack := interval.Roundings(len(b.indices) + 8)
	b.entryError = slack.Above(c.gamma*largest + floor)
	b.magnitude = slack.Above(largest + b.entryError)
}

// conclude finishes the test, given the norms of the two preconditioners C. Over
// the box of radius r, ‖I - C·H'‖∞ ≤ q(r) = fixed + slope·((1+r)^d - 1). The box
// holds at most one zero if q(r) < 1, and one if also ‖C·H(0)‖∞ + q(r)·r ≤ r.
func (c *Certifier) conclude(x []float64, radius, residual, supportNorm, zerosNorm float64) (Certificate, bool) {
	slack, degree := interval.Roundings(4), c.m.Degree()
	fixed := slack.Above(max(
		supportNorm*(c.support.defect()+c.support.entryError),
		zerosNorm*(c.zeros.defect()+c.zeros.entryError)))
	slope := slack.Above(max(supportNorm*c.support.magnitude, zerosNorm*c.zeros.magnitude))
	// A step of zero would leave no room for the allowance for underflow.
	step := slack.Above(max(supportNorm*residual, 0x1p-64))
	q := func(r float64) float64 { return slack.Above(fixed + slope*interval.Growth(r, degree)) }

	// Both radii are guessed in plain arithmetic, and then checked.
	room, d := 1-fixed, float64(degree)
	cert := Certificate{
		Sign:  c.support.sign * c.zeros.sign,
		inner: 2.02 * step / (room + math.Sqrt(room*room-4*step*slope*d)),
		reach: 0.99 * room / (room + slope) / d,
	}
	unique := fixed < 1 && cert.inner <= cert.reach && q(cert.reach) < 1
	if !(unique && slack.Above(step+q(cert.inner)*cert.inner) <= cert.inner) {
		return cert, false
	}
	cert.least = ratioBounds(cert.inner).Div(c.norm(x)).Sub(one).Magnitude()
	if radius == 0 {
		cert.Radius = statedRadius(cert.least)
		cert.Lambda = c.eigenvalue(x, cert.Radius)
	} else {
		// These tighter bounds can confirm those that were stated with the radius.
		cert.Radius, cert.Lambda = radius, c.eigenvalue(x, cert.least)
	}
	return cert, cert.holdsFor(cert.Radius) && cert.Lambda.Hi <= math.MaxFloat64
}
