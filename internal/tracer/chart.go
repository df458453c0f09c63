package tracer

import (
	"math"

	"eigentrace/internal/linalg"
)

// A curvePoint is a positive point on or near a curve. rest is 1-τ, kept by itself
// because the end of a curve can have features far below rounding in τ.
type curvePoint struct {
	x         []float64
	tau, rest float64
}

func (p *curvePoint) set(q *curvePoint) {
	copy(p.x, q.x)
	p.tau, p.rest = q.tau, q.rest
}

func (p *curvePoint) inside() bool { return p.tau >= 0 && p.rest > 0 }

// A chart gives the coordinates of one step: log x, and
//
//	σ = log((τ + before) / (1 - τ + after)).
//
// In them no step leaves the orthant, and a small entry is followed as closely
// as a large one. σ is nearly linear in τ where x changes little, and is
// logarithmic where entries are proportional to τ or to 1-τ.
type chart struct{ before, after float64 }

// chartBetween returns the chart whose ends lie where the line τ·g + (1-τ)·c
// leaves the orthant, or 1 beyond τ = 0 and τ = 1 if that is nearer. So a unit of
// σ changes no entry on that line by more than a unit of its logarithm.
func chartBetween(c, g []float64) chart {
	k := chart{before: 1, after: 1}
	for i, from := range c {
		if to := g[i]; to > from {
			k.before = min(k.before, from/(to-from))
		} else if to < from {
			k.after = min(k.after, to/(from-to))
		}
	}
	return k
}

// rate returns dτ/dσ at p.
func (c chart) rate(p *curvePoint) float64 {
	return (p.tau + c.before) * (p.rest + c.after) / (1 + c.before + c.after)
}

// span returns the change in σ from p to the given τ and 1-τ.
func (c chart) span(p *curvePoint, tau, rest float64) float64 {
	return math.Log((tau + c.before) / (p.tau + c.before) * ((p.rest + c.after) / (rest + c.after)))
}

// move adds step, whose last entry is σ, to the coordinates of p.
func (c chart) move(p *curvePoint, step []float64) {
	linalg.MultiplyByExp(p.x, step)
	c.moveParameter(p, step[len(p.x)])
}

// moveParameter adds to the σ of p.
func (c chart) moveParameter(p *curvePoint, sigma float64) {
	a, b, e := p.tau+c.before, p.rest+c.after, math.Expm1(sigma)
	change := a * b * e / (a + b + a*e)
	p.tau, p.rest = p.tau+change, p.rest-change
	if p.rest < p.tau {
		p.tau = 1 - p.rest
	} else {
		p.rest = 1 - p.tau
	}
}
