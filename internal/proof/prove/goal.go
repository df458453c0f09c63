package prove

import (
	"cmp"
	"context"
	"math"
	"slices"

	"eigentrace/internal/proof/certify"
)

// A goal knows which eigenvalues are wanted, and divides them into the bands that
// the proof takes one after another, from the top.
type goal struct {
	minLambda float64
	top       int
	// best holds lower bounds on the top largest eigenvalues so far, ascending.
	best []float64

	largestFirst bool
	// largest is the largest eigenvalue found, and atMost bounds all there are.
	largest, atMost float64
	// singularAtZero says that no band down to 0 could close, and leastPositive is
	// then a bound under which only λ = 0 is left.
	singularAtZero bool
	leastPositive  float64
}

func newGoal(config *Config, certifier *certify.Certifier) goal {
	m := config.Map
	g := goal{
		minLambda: config.MinLambda, top: config.Top, largestFirst: config.LargestFirst,
		largest: config.Largest, atMost: m.LambdaAtMost(),
	}
	// If a vector has λ = 0 then so has each axis of its support, and the axes of a
	// continuum are singular.
	axis := make([]float64, m.Dim())
	for k := 0; k < len(axis) && !g.singularAtZero; k++ {
		axis[k] = 1
		if m.AllVanish(axis) {
			_, err := certifier.Certify(context.Background(), axis)
			g.singularAtZero = err != nil
		}
		axis[k] = 0
	}
	if g.singularAtZero {
		g.leastPositive = m.PositiveLambdaAtLeast()
	}
	return g
}

// note takes in a certified pair that is distinct from those before it.
func (g *goal) note(e *certify.Entry) {
	g.largest = max(g.largest, e.Lambda.Lo)
	if g.top == 0 {
		return
	}
	place, _ := slices.BinarySearch(g.best, e.Lambda.Lo)
	g.best = slices.Insert(g.best, place, e.Lambda.Lo)
	g.best = g.best[max(len(g.best)-g.top, 0):]
}

// floor returns the least eigenvalue that may be wanted. It never falls.
func (g *goal) floor() float64 {
	if g.top > 0 && len(g.best) == g.top {
		return max(g.minLambda, g.best[0])
	}
	return g.minLambda
}

// bandBelow returns the band that follows one whose floor was ceiling, if any does.
func (g *goal) bandBelow(ceiling float64) (Band, bool) {
	const (
		// Bands halve the gap between the bound and the largest pair until it is
		// closeEnough. None is deeper than step, so that the bound keeps improving.
		closeEnough, step = 1.25, 1.5
		// justUnder keeps the largest pair off the floor of its band.
		justUnder = 63.0 / 64
		// Towards a singular λ = 0, each floor is the last over descent, until it is negligible.
		descent, negligible = 8, 0x1p-40
	)
	lowest, highest := max(g.floor(), g.leastPositive), min(ceiling, g.atMost, math.MaxFloat64)
	floor := 0.0
	switch descending := g.largestFirst && g.largest > 0; {
	case descending && highest > closeEnough*g.largest:
		floor = max(math.Sqrt(highest)*math.Sqrt(g.largest), highest/step)
	case descending && ceiling > g.largest:
		floor = justUnder * g.largest
	case g.singularAtZero && highest > negligible*g.atMost:
		floor = highest / descent
	case g.singularAtZero && lowest == 0:
		return Band{}, false
	}
	floor = max(floor, lowest)
	return Band{floor, ceiling}, floor < ceiling
}

// isNearZero reports that the band is so far on the way to a singular λ = 0 that its
// work must be limited, as no floor will end the descent.
func (g *goal) isNearZero(band Band) bool {
	const far = 64
	return g.singularAtZero && g.floor() == 0 && band.Ceiling < cmp.Or(g.largest, g.atMost)/far
}
