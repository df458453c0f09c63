package tracer

import (
	"math"

	"eigentrace/internal/linalg"
)

const (
	// landingRange is the distance, in the metric, from which to try a landing.
	landingRange = 0.4
	// Below singularRest a curve that has not landed may end at a singular pair.
	singularRest = 1e-6
	// Below resortRest a curve that cannot go on is near enough to land anyhow.
	resortRest = 1e-3
	// leastRest is where a curve's small entries come near underflow.
	leastRest = 1e-250
	// An entry that falls as this power of 1-τ, or faster, is taken to vanish.
	vanishingPower = 0.05
)

// An approach decides when to try to land, so that failed tries stay few.
type approach struct {
	// within is the distance, and below the 1-τ, that the next tries wait for.
	within, below float64
}

func newApproach() approach { return approach{within: math.Inf(1), below: singularRest} }

func (a *approach) try(t *Tracer) (Endpoint, bool) {
	if t.tangent[t.n] <= 0 {
		*a = newApproach()
		return Endpoint{}, false
	}
	h := t.distanceToEnd()
	distance, limit := h*t.speed, landingRange*t.control.slack
	if t.recorder != nil {
		limit = recordedLandingRange
	}
	// A vanishing entry is always at distance 1 from its end, however near that is.
	if distance < min(limit, a.within) && h <= max(1.5*t.control.step, 2*t.fastestFall(h)) {
		if end, ok := t.landAhead(h); ok {
			return end, true
		}
		a.within = distance / 2
	}
	if t.here.rest < a.below {
		a.below = t.here.rest * 1e-3
		return t.settleAhead(false)
	}
	return Endpoint{}, false
}

// distanceToEnd returns the distance from here to τ = 1 along the tangent line.
func (t *Tracer) distanceToEnd() float64 {
	return t.here.rest / math.Abs(t.tangent[t.n]*t.chart.rate(&t.here))
}

// fastestFall returns 1 if some entry vanishes about where the tangent line meets
// τ = 1, at distance h, and else 0.
func (t *Tracer) fastestFall(h float64) float64 {
	for _, v := range t.tangent[:t.n] {
		if -h*v > 0.5 {
			return 1
		}
	}
	return 0
}

// landAhead tries for a pair where the tangent line meets τ = 1, at distance h.
func (t *Tracer) landAhead(h float64) (Endpoint, bool) {
	for i, x := range t.here.x {
		t.x[i] = x * max(0, 1+h*t.tangent[i])
	}
	if !t.converge(t.here.x, t.control.reach(h)) || !t.leadsBack(t.control.reach(h)) {
		return Endpoint{}, false
	}
	end := t.conclude(t.here.x)
	return end, end.Status == Arrived && t.fitsOrientation(end.Class)
}

// leadsBack reports whether the tangent line at the pair x passes within reach of
// here. If it does not, the pair may be the end of a neighbouring curve.
func (t *Tracer) leadsBack(reach float64) bool {
	miss := t.step
	for i, x := range t.here.x {
		miss[i] = t.here.rest * (t.c[i] - t.x[i]) / x
	}
	miss[t.n] = 0
	if !t.solveCheaply(miss, t.accuracy()) {
		return false
	}
	for i, x := range t.here.x {
		miss[i] += t.x[i]/x - 1
	}
	return t.length(miss) <= reach || linalg.MaxAbs(miss) <= noisyResidual
}

// lastResort lands from a curve that came close to τ = 1 and could not go on.
func (t *Tracer) lastResort() (Endpoint, bool) {
	if t.here.rest > resortRest || t.tangent[t.n] <= 0 {
		return Endpoint{}, false
	}
	return t.settleAhead(true)
}

// settleAhead looks for a singular pair near here: first with the entries that
// seem to vanish set to 0, then with all of them. A regular pair is left for the
// curve to reach, unless it cannot go on.
func (t *Tracer) settleAhead(stuck bool) (Endpoint, bool) {
	h := t.distanceToEnd()
	for _, power := range [...]float64{vanishingPower, math.Inf(1)} {
		motion := 0.0
		for i, x := range t.here.x {
			t.x[i] = x
			if -h*t.tangent[i] > power && x < 0.1 {
				t.x[i] = 0
			}
			motion += h * math.Abs(t.tangent[i]) * x
		}
		if !t.settle() || linalg.Distance(t.x, t.here.x) > min(30*motion+1e-4, 0.3) {
			continue
		}
		end := t.conclude(nil)
		singular := end.Class == Multiple || end.Class == Continuum
		if end.Status == Arrived && (singular || stuck && t.fitsOrientation(end.Class)) {
			return end, true
		}
	}
	return Endpoint{}, false
}

// fitsOrientation reports whether this curve can end at a pair of that class.
func (t *Tracer) fitsOrientation(class Class) bool {
	return t.orientation == 0 || class != t.classOf(-t.orientation)
}
