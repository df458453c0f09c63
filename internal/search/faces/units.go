package faces

import (
	"math"
	"slices"
)

const (
	// A face is searched again if that changes the ratio of two units by rescaleRatio.
	rescaleRatio   = 4
	mostRescalings = 2
	// largestRescaled bounds the dimension of such a face.
	largestRescaled = 32
	// leastUnit is relative to the largest.
	leastUnit = 1e-15
	// mostInteriorPairs bounds the pairs that are left in the interior, where the full
	// search leaves them all under its own starts.
	mostInteriorPairs = 1 << 11
)

// queueRescaled searches faces again, in the units that their pairs suggest. Rescaling
// the variables changes neither the pairs nor the curves, but it does change which
// starts are central and which lie near an axis.
func (e *explorer) queueRescaled(size int) {
	if !e.config.Full || e.config.Tensor.Order() == 2 || e.sums != nil {
		return
	}
	units := e.naturalUnits()
	rescaled := map[*face]bool{}
	for _, f := range e.opened {
		if units == nil || f.rescalings == mostRescalings || !f.needsRescaling(units) {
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

// naturalUnits returns the most that each entry reaches in any pair, once the pairs are
// scaled to f(x) = x. It is nil if there is no pair with λ > 0.
func (e *explorer) naturalUnits() []float64 {
	logs := slices.Repeat([]float64{math.Inf(-1)}, e.config.dim())
	for _, p := range e.pairs {
		logScale := -math.Log(p.Lambda) / float64(e.config.Tensor.Order()-2)
		for _, i := range p.support {
			if p.Lambda > 0 {
				logs[i] = max(logs[i], logScale+math.Log(p.X[i]))
			}
		}
	}
	top := slices.Max(logs)
	if math.IsInf(top, -1) {
		return nil
	}
	for i, v := range logs {
		if logs[i] = max(math.Exp(v-top), leastUnit); math.IsInf(v, -1) {
			logs[i] = 1
		}
	}
	return logs
}

func (f *face) needsRescaling(units []float64) bool {
	var ratios []float64
	for i, unit := range units {
		if f.indices == nil || f.indices.Has(int32(i)) {
			if f.units != nil {
				unit /= f.units[i]
			}
			ratios = append(ratios, unit)
		}
	}
	return len(ratios) <= largestRescaled && slices.Max(ratios) > rescaleRatio*slices.Min(ratios)
}
