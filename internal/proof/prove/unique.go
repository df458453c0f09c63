package prove

import (
	"cmp"
	"context"
	"math"
	"slices"

	"eigentrace/internal/proof/certify"
	"eigentrace/internal/proof/enclosure"
	"eigentrace/internal/proof/interval"
	"eigentrace/internal/tensor"
)

// UniqueByTheorem reports that d is a PageRank map with α·(m-1) < 1. That is a
// contraction in the 1-norm, and so has exactly one vector (Gleich, Lim and Yu).
func UniqueByTheorem(d *tensor.Definition) bool {
	// The fused product has the exact sign.
	return d.Walk != nil && math.FMA(d.Walk.Alpha, float64(d.Order()-1), -1) < 0
}

// ratioWork is the work of one round of contraction for each entry of the Ratios.
const ratioWork = 30

// ByContraction tries to show that the one known pair is the only one. On the simplex
// each eigenvector is a fixed point of g = f/Σf, so it stays in the box that starts
// as the whole simplex and is cut down to its image again and again. For most dense
// tensors that soon lies where the certificate allows only one. It gives up when the
// box stops shrinking or ctx ends, and takes what it spent from config.MaxWork.
func ByContraction(ctx context.Context, config *Config) (_ Outcome, unique bool) {
	known := config.Known.Entries()
	if len(known) != 1 || config.Doubtful || slices.Contains(known[0].X, 0) {
		return Outcome{}, false
	}
	unique, work := contract(ctx, config.Map, known[0], cmp.Or(config.MaxWork, math.MaxFloat64))
	if config.MaxWork > 0 {
		config.MaxWork = max(config.MaxWork-work, 1)
	}
	return Outcome{AtMost: known[0].Lambda.Hi}, unique
}

func contract(ctx context.Context, m *enclosure.Map, pair *certify.Entry, maxWork float64) (unique bool, work float64) {
	// A box that contracts at all takes at least usualRounds, and none leaves more
	// than stalled of its width.
	const usualRounds, stalled = 5, 0.995
	roundWork := ratioWork * m.RatioEntries()
	if !(usualRounds*roundWork < maxWork) {
		return false, 0
	}
	ratios := m.NewRatios()
	if ratios == nil {
		return false, 0
	}
	box := slices.Repeat([]interval.Interval{{Hi: 1}}, m.Dim())
	image, width := slices.Clone(box), float64(len(box))
	for work+roundWork <= maxWork && ctx.Err() == nil {
		work += roundWork
		ratios.Enclose(image, box)
		before := width
		width = 0
		for i, side := range image {
			box[i] = interval.Interval{Lo: max(box[i].Lo, side.Lo), Hi: min(box[i].Hi, side.Hi)}
			width += box[i].Hi - box[i].Lo
		}
		if pair.IsAloneIn(box) {
			return true, work
		}
		if !(width < stalled*before) {
			break
		}
	}
	return false, work
}
