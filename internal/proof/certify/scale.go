package certify

import (
	"math"

	"eigentrace/internal/linalg"
	"eigentrace/internal/proof/interval"
)

// This file holds all that tells a PageRank vector, which sums to 1 and has λ = 1,
// from a Z-eigenvector, which has 2-norm 1.

// norm encloses the norm in which x should have length 1.
func (c *Certifier) norm(x []float64) interval.Interval {
	length := linalg.Sum(x)
	if !c.m.IsWalk() {
		length = math.Sqrt(linalg.AbsDot(x, x))
	}
	slack := interval.Roundings(len(x) + 1)
	return interval.Interval{Lo: slack.Below(length), Hi: slack.Above(length)}
}

// eigenvalue encloses f_k(v)/v_k over the box of the given radius.
func (c *Certifier) eigenvalue(x []float64, radius float64) interval.Interval {
	if c.m.IsWalk() {
		return one
	}
	k, f := c.chart, c.values.F[c.chart]
	if f == 0 && c.m.Vanishes(k, x) {
		return interval.Point(0)
	}
	lambda := interval.Around(f, c.values.Error(k, f)).
		Mul(interval.Around(1, interval.Growth(radius, c.m.Degree()))).
		Div(interval.Around(1, radius).Mul(interval.Point(x[k]))).
		Ldexp(c.m.Exponent())
	lambda.Lo = max(lambda.Lo, 0)
	return lambda
}

// Normalize scales x as the Certifier expects it.
func (c *Certifier) Normalize(x []float64) {
	if c.m.IsWalk() {
		linalg.NormalizeSum(x)
	} else {
		linalg.Normalize(x)
	}
}
