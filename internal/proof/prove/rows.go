package prove

import (
	"math"

	"eigentrace/internal/proof/enclosure"
	"eigentrace/internal/proof/interval"
)

// A rowPruner shrinks a box one equation at a time. Row i of f is a polynomial
// in t = x_i whose coefficients grow with x, so the two corners of the box give
// polynomials below and above it. An eigenvector needs
//
//	below(t) ≤ λ·t ≤ above(t),
//
// and as both are convex in t, tangents and chords cut off what fails.
type rowPruner struct {
	low, high    *enclosure.Values
	corner       []float64
	below, above polynomial
	slack        interval.Slack
}

// A polynomial has nonnegative coefficients, the constant first.
type polynomial []float64

func (p polynomial) at(t float64) (value, slope float64) {
	for k := len(p) - 1; k >= 0; k-- {
		slope = slope*t + value
		value = value*t + p[k]
	}
	return value, slope
}

func newRowPruner(m *enclosure.Map) *rowPruner {
	terms := m.Degree() + 1
	return &rowPruner{
		low: m.NewValues(), high: m.NewValues(), corner: make([]float64, m.Dim()),
		below: make(polynomial, terms), above: make(polynomial, terms),
		// Horner's rule takes two roundings a term, and a few surround it.
		slack: interval.Roundings(2*terms + 4),
	}
}

// prune reports false if b holds no eigenvector.
func (p *rowPruner) prune(b *box) bool {
	p.collect(b)
	k := b.Chart
	if lambda := p.eigenvalues(k); !narrow(b, k, lambda.Lo, lambda.Hi) {
		return false
	}
	for i := range b.Lo {
		if i != k && p.loadRow(i) && !p.pruneRow(b, i) {
			return false
		}
	}
	return true
}

func (p *rowPruner) collect(b *box) {
	copy(p.corner, b.Lo)
	p.corner[b.Chart] = 1
	p.low.Collect(p.corner)
	copy(p.corner, b.Hi)
	p.corner[b.Chart] = 1
	p.high.Collect(p.corner)
}

// eigenvalues encloses f_k over the box last collected, where x_k = 1.
func (p *rowPruner) eigenvalues(k int) interval.Interval {
	if !p.loadRow(k) {
		return interval.Interval{Hi: math.Inf(1)}
	}
	lo, _ := p.below.at(1)
	hi, _ := p.above.at(1)
	return interval.Interval{Lo: p.slack.Below(lo), Hi: p.slack.Above(hi)}
}

// loadRow sets below and above, but for one rounding of each coefficient. It
// reports false if f overflowed.
func (p *rowPruner) loadRow(i int) bool {
	terms := len(p.below)
	low, high := p.low.Powers[i*terms:][:terms], p.high.Powers[i*terms:][:terms]
	for k := range terms {
		p.below[k], p.above[k] = 0, high[k]+p.high.Error(i, high[k])
		if c := low[k] - p.low.Error(i, low[k]); c > 0 {
			p.below[k] = c
		}
	}
	return p.high.Floor[i] <= math.MaxFloat64
}

func (p *rowPruner) pruneRow(b *box, i int) bool {
	lambda := interval.Interval{Lo: b.Lo[b.Chart], Hi: b.Hi[b.Chart]}
	return p.cutByTangents(b, i, lambda.Hi) && p.cutByChords(b, i, lambda.Lo) && p.cutEigenvalue(b, i)
}

// cutByTangents removes the ends of side i where below(t) > λ·t.
func (p *rowPruner) cutByTangents(b *box, i int, lambda float64) bool {
	for _, t := range [...]float64{b.Lo[i], b.Hi[i]} {
		value, slope := p.below.at(t)
		excess := p.slack.Below(value) - p.slack.Above(lambda*t)
		if !(excess > 0) {
			continue
		}
		// The excess falls by at most these rates to the right and to the left.
		// Where it does not fall, the cut is infinite.
		right, left := lambda-p.slack.Below(slope), p.slack.Above(slope)-lambda
		if t == b.Lo[i] && !narrow(b, i, interval.Down(t+p.travel(excess, right)), 1) {
			return false
		}
		if t == b.Hi[i] && !narrow(b, i, 0, interval.Up(t-p.travel(excess, left))) {
			return false
		}
	}
	return true
}

// travel bounds from below how far it takes to lose excess at the given rate.
func (p *rowPruner) travel(excess, rate float64) float64 {
	if rate <= 0 {
		return math.Inf(1)
	}
	return p.slack.Below(excess / rate)
}

// cutByChords removes the end of side i where above(t) < λ·t.
func (p *rowPruner) cutByChords(b *box, i int, lambda float64) bool {
	lo, hi := p.surplusAt(b.Lo[i], lambda), p.surplusAt(b.Hi[i], lambda)
	switch {
	case lo.value < 0 && hi.value < 0:
		return false
	case lo.value < 0:
		return narrow(b, i, p.slack.Below(p.crossing(lo, hi, lambda)), 1)
	case hi.value < 0:
		return narrow(b, i, 0, p.slack.Above(p.crossing(hi, lo, lambda)))
	}
	return true
}

// A surplus bounds above(t) - λ·t from above, but for one rounding.
type surplus struct{ t, value, slope float64 }

func (p *rowPruner) surplusAt(t, lambda float64) surplus {
	value, slope := p.above.at(t)
	return surplus{t, p.slack.Above(value) - p.slack.Below(lambda*t), slope - lambda}
}

// crossing returns, but for rounding, a point up to which the surplus stays
// negative on the way from bad to good.
func (p *rowPruner) crossing(bad, good surplus, lambda float64) float64 {
	const newtonSteps = 2
	for range newtonSteps {
		t := good.t - good.value/good.slope
		if !((t-bad.t)*(good.t-t) > 0) {
			break
		}
		next := p.surplusAt(t, lambda)
		if next.value < 0 {
			return t
		}
		good = next
	}
	span := good.value - bad.value
	return bad.t*(good.value/span) + good.t*(-bad.value/span)
}

// cutEigenvalue narrows λ to the range of f_i/x_i.
func (p *rowPruner) cutEigenvalue(b *box, i int) bool {
	lo, hi := b.Lo[i], b.Hi[i]
	// A smaller divisor would magnify underflow beyond its allowance.
	const smallest = 0x1p-300
	// Where x_i and f_i may both be 0, the equation holds for every λ.
	if mayVanish := lo == 0 && p.below[0] == 0; mayVanish || hi < smallest {
		return true
	}
	rest, _ := p.below[1:].at(lo)
	least, most := p.slack.Below(p.below[0]/hi+rest), math.Inf(1)
	if lo >= smallest {
		atLo, _ := p.above.at(lo)
		atHi, _ := p.above.at(hi)
		most = p.slack.Above(max(atLo/lo, atHi/hi))
	}
	return narrow(b, b.Chart, least, most)
}
