package iterate

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"eigentrace/internal/linalg/extended"
	"eigentrace/internal/tensor"
)

// Levels of x, relative to its largest entry. No entry goes below leastEntry. One
// below faintEntry that would sink further is held, and left out of the lower
// bound. From leastResolved up, entries owe nothing to those.
const (
	leastEntry    = 1e-290
	faintEntry    = 1e-280
	leastResolved = 1e-250
)

// Step control. The values are empirical, from chains and cores of weighted edges.
const (
	// The reach is how far log x may move in one step. It doubles with each step, and
	// is quartered after one that lowers the lower bound.
	firstReach, leastReach, mostReach = 4, 1, 256
	// leastDamping keeps rounding from moving two parts of equal radius apart.
	leastDamping = 1e-12
	// newtonSteps is ten times what the hardest of those took.
	newtonSteps = 1000
)

// LogNewton finds the largest H-eigenpair of a connected hypergraph of high order.
// There x^[m-1] underflows while x is still nearly level, and a power step moves x
// by only an m-th root. So it solves log f(x) - (m-1)·log x = log λ by Newton's
// method in log x. log f is convex in log x, so an exact step would raise the lower
// bound from any start.
//
// Entries that would leave the range of a float64 are held at leastEntry, and are faint.
func LogNewton(ctx context.Context, t *tensor.Tensor, s Settings) Outcome {
	if s.MaxEvaluations == 0 {
		s.MaxEvaluations = newtonSteps
	}
	n, shares := t.Dim(), t.NewShares()
	l := &logNewton{
		hIterate: newHIterate(t, s, 1), shares: shares, system: newIncidenceSystem(ctx, &shares.Edges),
		totals: make([]extended.Float, n), misfit: make([]float64, n), step: make([]float64, n), leastWidth: math.Inf(1),
		reach: firstReach,
	}
	l.resolvedX = leastResolved
	outcome := l.iterate(ctx, l.measure, l.advance)
	if outcome.Status != Converged && l.best.X != nil {
		l.best.Status, l.best.Evaluations = outcome.Status, outcome.Evaluations
		return l.best
	}
	return outcome
}

type logNewton struct {
	*hIterate
	shares *tensor.Shares
	system *incidenceSystem
	// totals is f, and misfit is the logarithm of each Collatz ratio less their mean.
	totals       []extended.Float
	misfit, step []float64
	// width is log(upper/lower). A step may widen it, so best keeps the narrowest.
	width, leastWidth float64
	best              Outcome
	// low is log(lower).
	low, reach float64
}

func (l *logNewton) measure() {
	top := slices.Max(l.x)
	for i, v := range l.x {
		l.x[i] = max(v/top, leastEntry)
	}
	l.shares.Evaluate(l.x)
	l.used++
	clear(l.totals)
	for k, i := range l.shares.Edges.Members {
		l.totals[i] = l.totals[i].Add(l.shares.Values[k])
	}
	var work, weight float64
	for i, v := range l.x {
		y := extended.Of(v).Pow(l.degree)
		l.y[i], l.f[i], l.misfit[i] = y.Float64(), l.totals[i].Float64(), l.totals[i].Div(y).Log()
		work, weight = work+v*l.f[i], weight+v*l.y[i]
	}
	low, high := l.centre(work)
	l.low = low
	l.width, l.lower, l.upper = high-low, math.Exp(low), min(math.Exp(high), math.MaxFloat64)
	l.lambda = min(max(work/weight, l.lower), l.upper)
	if l.report(); l.width < l.leastWidth {
		l.leastWidth, l.best = l.width, l.outcome(Stalled)
		l.best.X = slices.Clone(l.x)
	}
}

// centre subtracts the mean from the misfits, and returns the logarithms of the
// bounds. The tensor is symmetric, so the weights x·f, which sum to work, are the
// left null vector of the Newton matrix.
func (l *logNewton) centre(work float64) (low, high float64) {
	base, mean := l.misfit[floats.MaxIdx(l.x)], 0.0
	for i, v := range l.x {
		if weight := v * l.f[i]; weight > 0 {
			mean += weight / work * (l.misfit[i] - base)
		}
	}
	mean += base
	low, high = mean, slices.Max(l.misfit)
	l.floor, l.faint = math.Exp(slices.Min(l.misfit)), false
	for i, ratio := range l.misfit {
		if l.system.held[i] = l.x[i] < faintEntry && ratio < mean; l.system.held[i] {
			l.misfit[i], l.faint = 0, true
		} else {
			l.misfit[i], low = ratio-mean, min(low, ratio)
		}
	}
	return min(low, high), high
}

func (l *logNewton) advance() bool {
	// A part that is barely tied to the rest would take a huge step. With damping,
	// no entry of the step exceeds the largest misfit divided by it.
	damping := max(min(l.width, 1)/(l.reach*float64(l.degree)), leastDamping)
	l.system.load(l.shares.Values, l.totals, l.x, damping)
	if !finite(l.misfit) || !l.system.solve(l.misfit, l.step) {
		return false
	}
	// Dividing by m and not m-1 makes the step exact for edges of m nodes, and a
	// little short for the others. A step that is too long can undo the lower bound.
	// The entry that becomes the largest is scaled to 1 at once, so that none overflows.
	top := math.Inf(-1)
	for i, v := range l.x {
		l.step[i] /= float64(l.degree + 1)
		top = max(top, math.Log(v)+l.step[i])
	}
	for i, v := range l.x {
		l.x[i] = extended.Exp(l.step[i] - top).Times(v).Float64()
	}
	before, width := l.low, l.width
	if l.measure(); l.low < before-min(width, 1) {
		l.reach = max(l.reach/4, leastReach)
	} else {
		l.reach = min(2*l.reach, mostReach)
	}
	return true
}
