package tracer

import "math"

// A place is a positive point on or near a curve. rest is 1-τ, kept by itself
// because the end of a curve can have features far below rounding in τ.
type place struct {
	x         []float64
	tau, rest float64
}

func (p *place) set(q *place) {
	copy(p.x, q.x)
	p.tau, p.rest = q.tau, q.rest
}

// A chart gives the coordinates of one step: log x, and
//
//	σ = log((τ + before) / (1 - τ + after)).
//
// In them no step leaves the orthant, and a small entry is followed as closely
// as a large one. σ is nearly linear in τ where x changes little, and is
// logarithmic where entries are proportional to τ or to 1-τ.
type chart struct{ before, after float64 }

// chartAlong returns the chart whose ends lie where the tangent line leaves the
// orthant. The tangent is given as changes in log x and in τ.
func chartAlong(p *place, logX []float64, tau float64) chart {
	var rising, falling float64
	for _, v := range logX {
		rising, falling = max(rising, v), max(falling, -v)
	}
	if tau < 0 {
		rising, falling, tau = falling, rising, -tau
	}
	margin := func(slope, travelled float64) float64 {
		if slope*(1+travelled) <= tau {
			return 1
		}
		return max(0, tau/slope-travelled)
	}
	return chart{before: margin(rising, p.tau), after: margin(falling, p.rest)}
}

// rate returns dτ/dσ at p.
func (c chart) rate(p *place) float64 {
	return (p.tau + c.before) * (p.rest + c.after) / (1 + c.before + c.after)
}

// span returns the change in σ from p to the given τ and 1-τ.
func (c chart) span(p *place, tau, rest float64) float64 {
	return math.Log((tau + c.before) / (p.tau + c.before) * ((p.rest + c.after) / (rest + c.after)))
}

// move adds step, whose last entry is σ, to the coordinates of p.
func (c chart) move(p *place, step []float64) {
	for i := range p.x {
		p.x[i] *= math.Exp(step[i])
	}
	a, b, e := p.tau+c.before, p.rest+c.after, math.Expm1(step[len(p.x)])
	change := a * b * e / (a + b + a*e)
	p.tau, p.rest = p.tau+change, p.rest-change
	if p.rest < p.tau {
		p.tau = 1 - p.rest
	} else {
		p.rest = 1 - p.tau
	}
}
