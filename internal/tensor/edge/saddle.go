package edge

import "math"

// On a circle |z| = radius, the terms of G(t·z) are in proportion to the odds of a
// count: a Poisson count that is not zero, less one. Its mean is B(t·radius) - 1.
// At the saddle the nodes' means add up to k, so that z^k is the largest term of
// the product, and no larger term can drown it in rounding.

// radiusAbove returns a radius at or above the saddle, for a given Σ|t|.
func radiusAbove(k, size int, total float64) float64 { return float64(k+min(k, size)) / total }

// roughSaddle improves a radius to within a tenth of the saddle, without
// exponentials: it takes Newton steps with a parabola and a line for the mean.
func roughSaddle(t []float64, k int, radius float64) float64 {
	for range 2 {
		var mean, variance float64
		for _, v := range t {
			v = math.Abs(v) * radius
			// below is max(0, 4-v), without a branch that could not be predicted.
			below := (4 - v + math.Abs(4-v)) / 2
			mean, variance = mean+(v-1+below*below/16), variance+v*(1-below/8)
		}
		step := (mean - float64(k)) / variance
		if radius *= 1 - step; step < 0.3 {
			break
		}
	}
	return radius
}

// Saddle returns a radius at which the means miss k by a small part of their
// standard deviation. k is positive, and t is not all zero.
func Saddle(t []float64, k int) float64 {
	const mostSteps = 10
	total := 0.0
	for _, v := range t {
		total += math.Abs(v)
	}
	radius := roughSaddle(t, k, radiusAbove(k, len(t), total))
	for range mostSteps {
		var mean, variance float64
		for _, v := range t {
			if v = math.Abs(v) * radius; v < 0.1 {
				mean, variance = mean+v/2+v*v/12, variance+v/2+v*v/6
			} else {
				b := v / (1 - math.Exp(-v))
				mean, variance = mean+b-1, variance+b*(1+v-b)
			}
		}
		miss := mean - float64(k)
		radius *= 1 - miss/variance
		// Newton's next miss is about miss²/k.
		if !(miss*miss > float64(k)) {
			break
		}
	}
	return radius
}
