package tracer

import (
	"math"

	"eigentrace/internal/linalg"
)

// These say when to try a landing. All are empirical.
const (
	// landingRange is the distance, in the metric, from which to try for a regular pair.
	landingRange = 0.4
	// τ = 1 must also be within landingSteps of the tracker's steps. An entry that vanishes
	// there is at distance 1 from its end however near that is, so then vanishingDistance
	// will do. An entry counts as such if the tangent line takes vanishingLoss of it.
	landingSteps      = 1.5
	vanishingDistance = 2
	vanishingLoss     = 0.5
	// Below singularRest a curve that has not landed may end at a singular pair. The
	// next try for one waits until 1-τ has shrunk by singularRetry.
	singularRest  = 1e-6
	singularRetry = 1e-3
	// Any vector on a face where f vanishes passes for a pair with λ = 0. Yet where the
	// tensor's entries span many decades, a curve can head for that face and stop just short,
	// at a pair with a tiny λ. So such a landing waits until 1-τ is below zeroLambdaRest.
	zeroLambdaRest = 1e-18
	// Below resortRest a curve that cannot go on is near enough to land anyhow.
	resortRest = 1e-3
)

// These govern a try for a singular pair. All are empirical.
const (
	// An entry below mostVanishing that falls as the power vanishingPower of 1-τ, or
	// faster, is taken to vanish.
	vanishingPower = 0.05
	mostVanishing  = 0.1
	// At a root of multiplicity k the tangent line goes 1/k of the way. So the pair may
	// lie mostMultiplicity times as far off as the line's end, beside the scatter that
	// rounding gives it, but never farther than farthestSingular.
	mostMultiplicity = 30
	singularScatter  = 1e-4
	farthestSingular = 0.3
)

// An approach is all that the endgame knows of a curve: the tracker's last point,
// and its tolerances there. The endgame only reads it.
type approach struct {
	x []float64
	// rest is 1-τ, and start is c.
	rest  float64
	start []float64
	// tangent is in the coordinates of a chart, and metric measures in them.
	tangent     []float64
	metric      *metric
	orientation linalg.Sign
	// distance is how far off the tangent line meets τ = 1, and step how far the
	// tracker would go next.
	distance, step float64
	// reach bounds the first Newton step of a landing, as it would a correction.
	reach float64
	// accuracy is the relative residual of an iterative solve.
	accuracy     float64
	landingRange float64
}

// rising reports whether the curve heads for τ = 1.
func (a *approach) rising() bool { return a.tangent[len(a.x)] > 0 }

// withinAStep reports whether the tracker's step control would allow a step to τ = 1.
func (a *approach) withinAStep() bool {
	if a.distance <= landingSteps*a.step {
		return true
	}
	for _, v := range a.tangent[:len(a.x)] {
		if -a.distance*v > vanishingLoss {
			return a.distance <= vanishingDistance
		}
	}
	return false
}

// canEndAt reports whether the curve's orientation allows a pair of that class.
func (a *approach) canEndAt(class Class) bool {
	return a.orientation == linalg.Zero || class != classOfIndex(-a.orientation, len(a.x))
}

// An endgame turns a point near τ = 1 into a checked and classified eigenpair. Its
// functions work in place on the vector x that they are given, which sums to about 1.
type endgame struct {
	*system
	scratch vectorStack
	// unit is the X of the last endpoint.
	unit []float64
	// The next tries wait for this distance and this 1-τ, so that failed tries stay few.
	regularWithin, singularBelow float64
	// deferred is a landing at λ = 0 that waits for the curve to go on, if its X is not empty.
	deferred Endpoint
}

func newEndgame(s *system) endgame {
	return endgame{system: s, scratch: vectorStack{n: s.n}, unit: make([]float64, s.n)}
}

// begin forgets the last curve.
func (e *endgame) begin() {
	e.resetSchedule()
	e.deferred.X = e.deferred.X[:0]
}

func (e *endgame) resetSchedule() { e.regularWithin, e.singularBelow = math.Inf(1), singularRest }

// tryLanding tries for the end of the curve, if a try is due.
func (e *endgame) tryLanding(a approach) (Endpoint, bool) {
	if !a.rising() {
		e.resetSchedule()
		return Endpoint{}, false
	}
	if distance := a.distance * a.metric.speed; distance < min(a.landingRange, e.regularWithin) && a.withinAStep() {
		if end, ok := e.landRegular(&a); ok {
			return end, true
		}
		e.regularWithin = distance / 2
	}
	if !(a.rest < e.singularBelow) {
		return Endpoint{}, false
	}
	e.singularBelow = a.rest * singularRetry
	end, ok := e.landSingular(&a, false)
	if ok && end.Lambda == 0 && a.rest > zeroLambdaRest {
		end.X = append(e.deferred.X[:0], end.X...)
		e.deferred = end
		return Endpoint{}, false
	}
	return end, ok
}

// lastResort lands from a curve that came close to τ = 1 and could not go on.
func (e *endgame) lastResort(a approach) (Endpoint, bool) {
	if a.rest <= resortRest && a.rising() {
		if end, ok := e.landSingular(&a, true); ok {
			return end, true
		}
	}
	return e.deferred, len(e.deferred.X) > 0
}

// landRegular tries for a pair where the tangent line meets τ = 1.
func (e *endgame) landRegular(a *approach) (Endpoint, bool) {
	defer e.scratch.release(e.scratch.mark())
	x := e.scratch.point()
	for i, v := range a.x {
		x[i] = v * max(0, 1+a.distance*a.tangent[i])
	}
	if !e.additiveNewton(x, a.x, a) || !e.leadsBack(x, a) {
		return Endpoint{}, false
	}
	end := e.conclude(x, a.x)
	return end, end.Status == Arrived && a.canEndAt(end.Class)
}

// leadsBack reports whether the tangent line at the pair x passes within reach of the
// approach. If it does not, the pair may be the end of a neighbouring curve. It needs
// I - Dg factored near x, in units of a.x.
func (e *endgame) leadsBack(x []float64, a *approach) bool {
	defer e.scratch.release(e.scratch.mark())
	miss := e.scratch.direction()
	for i, v := range a.x {
		miss[i] = a.rest * (a.start[i] - x[i]) / v
	}
	if !e.solveCheaply(miss, a.accuracy) {
		return false
	}
	for i, v := range a.x {
		miss[i] += x[i]/v - 1
	}
	return a.metric.length(miss) <= a.reach || linalg.MaxAbs(miss) <= noisyResidual
}

// landSingular looks for a singular pair near the approach: first with the entries that
// seem to vanish set to 0, then with all of them. A regular pair is left for the
// curve to reach, unless that is stuck.
func (e *endgame) landSingular(a *approach, stuck bool) (Endpoint, bool) {
	defer e.scratch.release(e.scratch.mark())
	x := e.scratch.point()
	for _, power := range [...]float64{vanishingPower, math.Inf(1)} {
		motion := 0.0
		for i, v := range a.x {
			x[i] = v
			if -a.distance*a.tangent[i] > power && v < mostVanishing {
				x[i] = 0
			}
			motion += a.distance * math.Abs(a.tangent[i]) * v
		}
		if !e.leastSquaresNewton(x) || linalg.Distance(x, a.x) > min(mostMultiplicity*motion+singularScatter, farthestSingular) {
			continue
		}
		end := e.conclude(x, nil)
		singular := end.Class.IsSingular()
		if end.Status == Arrived && (singular || stuck && a.canEndAt(end.Class)) {
			return end, true
		}
	}
	return Endpoint{}, false
}

// landNear lands from a guess of any norm, which is not known to lie on a curve.
func (e *endgame) landNear(guess []float64) Endpoint {
	defer e.scratch.release(e.scratch.mark())
	from := e.scratch.point()
	for i, v := range guess {
		from[i] = max(v, 0)
	}
	toSimplex(from, from)
	if x, units := e.scratch.clone(from), e.scratch.point(); e.raiseForcedEntries(x, false) {
		chooseUnits(units, x)
		if e.additiveNewton(x, units, nil) {
			if end := e.conclude(x, units); end.Status == Arrived {
				return end
			}
		}
	}
	if !e.leastSquaresNewton(from) {
		return Endpoint{Status: NoLanding}
	}
	return e.conclude(from, nil)
}
