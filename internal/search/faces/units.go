package faces

import (
	"math"
	"slices"

	"eigentrace/internal/linalg"
	"eigentrace/internal/search/support"
)

const (
	// A face is searched again if that changes the ratio of two units by rescaleRatio.
	rescaleRatio   = 4
	mostRescalings = 2
	// largestRescaled bounds the dimension of such a face.
	largestRescaled = 32
	// leastUnit is relative to the largest. Starts more skewed than that make curves fail.
	leastUnit = 1e-6
	// mostInteriorPairs bounds the pairs that curves depart from in the interior, where
	// the full search goes on to take them all under its own starts.
	mostInteriorPairs = 1 << 11
)

// queueRescaled searches faces again, in the units that their pairs suggest. Rescaling
// the variables changes neither the pairs nor the curves, but it does change which
// starts are central and which lie near an axis.
func (e *explorer) queueRescaled(size int) {
	if !e.config.Full || e.config.Tensor.Order() == 2 || e.sums != nil {
		return
	}
	reach, rescaled := e.logReach(), map[*face]bool{}
	for _, f := range e.opened {
		units := f.betterUnits(reach)
		if units == nil {
			continue
		}
		if f.endStart == 0 {
			f.endStart, f.mostPairs = len(units)+e.config.Starts, e.config.affordable(curveBudget/float64(len(units)), 1, mostInteriorPairs)
		}
		f.units, f.rescalings, f.pairs, rescaled[f] = units, f.rescalings+1, 0, true
		e.unstarted = append(e.unstarted, f)
	}
	for _, p := range e.pairs {
		if f := e.faceOf(p); rescaled[f] {
			f.admit(p)
		}
	}
	e.queueStarts(size)
}

// logReach returns the logarithm of the most that each entry is in any pair, once the
// pairs are scaled to f(x) = x.
func (e *explorer) logReach() []float64 {
	reach := slices.Repeat([]float64{math.Inf(-1)}, e.config.dim())
	for _, p := range e.pairs {
		if p.Lambda == 0 {
			continue
		}
		logScale := -math.Log(p.Lambda) / float64(e.config.Tensor.Order()-2)
		for _, i := range p.support {
			reach[i] = max(reach[i], logScale+math.Log(p.X[i]))
		}
	}
	return reach
}

// betterUnits returns nil if the face's own are good enough.
func (f *face) betterUnits(reach []float64) []float64 {
	indices := f.indices
	if indices == nil {
		indices = support.All(len(reach))
	}
	if f.rescalings == mostRescalings || len(indices) > largestRescaled {
		return nil
	}
	top := math.Inf(-1)
	for _, i := range indices {
		top = max(top, reach[i])
	}
	units, changes := make([]float64, len(reach)), make([]float64, len(indices))
	linalg.Fill(units, 1)
	for k, i := range indices {
		if !math.IsInf(reach[i], -1) {
			units[i] = max(math.Exp(reach[i]-top), leastUnit)
		}
		if changes[k] = units[i]; f.units != nil {
			changes[k] /= f.units[i]
		}
	}
	if slices.Max(changes) <= rescaleRatio*slices.Min(changes) {
		return nil
	}
	return units
}
