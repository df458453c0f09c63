package tracer

import (
	"math"

	"eigentrace/internal/linalg"
)

// The gap of a pair is the least factor by which I - Dg shrinks a vector there.
const (
	// A pair is regular if its gap is at least singularGap. At a double root rounding
	// leaves its own square root, about 2e-8.
	singularGap = 1e-7
	// Below narrowGap, rounding divided by the gap nears the bound on a residual.
	narrowGap = 1e-5
)

// These govern the estimate of the gap, by inverse iteration. All are empirical.
const (
	probeRounds = 3
	// probeProducts bounds an iterative solve with a matrix that may be singular.
	probeProducts = 400
	// A generic probe has about 1/√n of a null vector. A solve must be accurate to
	// probeAccuracy of that, and one round is enough unless the probe had less than
	// 1/unluckyProbe of it.
	probeAccuracy = 0.01
	unluckyProbe  = 1e4
	// A shift of the diagonal cannot change the index if the gap is shiftMargin times as wide.
	shiftMargin = 1e3
)

// conclude turns x, which has converged in the given units or in none, into an
// endpoint: with clean zeros, accurate, classified and checked.
func (e *endgame) conclude(x, units []float64) Endpoint {
	defer e.use(e.method)
	clearCollapsed(x, units)
	if !e.raiseForcedEntries(x, true) {
		return e.concludeZeroLambda(x)
	}
	class, gap, ok := e.classify(x)
	// Entries that vanish slowly make a regular pair look singular until they are 0.
	if ok && gap < singularGap && e.snapToBoundary(x) && e.raiseForcedEntries(x, true) {
		class, gap, ok = e.classify(x)
	}
	if !ok {
		return Endpoint{Status: NoLanding}
	}
	if gap < singularGap {
		if singular, simple := e.classifySingular(x); !simple {
			return e.checkedEndpoint(x, singular)
		}
	}
	if gap < narrowGap {
		e.reduceForwardError(x)
	}
	return e.checkedEndpoint(x, class)
}

// classify polishes x, at which it needs the derivative. It returns the class that
// x has if it is regular, and its gap, or NaN if that is unknown.
func (e *endgame) classify(x []float64) (class Class, gap float64, ok bool) {
	index, ok := e.multiplicativeNewton(x)
	if !ok {
		return Unsigned, 0, false
	}
	if signing := e.signingMethod(); signing != e.method {
		index = e.switchTo(signing)
	}
	gap, known := e.estimateGap(x)
	if index == linalg.Zero && e.method == linalg.Sparse && gap > shiftMargin*wideShift {
		index = e.sparse.factor(e.system, wideShift)
	}
	if (!known || index == linalg.Zero && gap >= singularGap) && e.method == linalg.Sparse && e.chooser.DenseIsRoutine() {
		chooseUnits(e.scale, x)
		e.atEnd()
		index = e.switchTo(linalg.Dense)
		gap, known = e.estimateGap(x)
	}
	if !known {
		return Unsigned, math.NaN(), true
	}
	return classOfIndex(index, e.n), gap, true
}

// classOfIndex returns the class of a regular pair in dimension n. Its index is the sign
// of det(I - Dg), and the paper's sign is (-1)^(n-1) times that.
func classOfIndex(index linalg.Sign, n int) Class {
	if n%2 == 0 {
		index = -index
	}
	return RegularClass(index)
}

// checkedEndpoint judges x by the tensor's own test.
func (e *endgame) checkedEndpoint(x []float64, class Class) Endpoint {
	copy(e.unit, x)
	linalg.Normalize(e.unit)
	e.evaluations++
	lambda, residual, ok := e.evaluator.CheckZ(e.unit)
	if !ok {
		return Endpoint{Status: NoLanding}
	}
	return Endpoint{X: e.unit, Class: class, Lambda: lambda, Residual: residual}
}

// estimateGap needs I - Dg factored at x. It reports false if an iterative solver
// could not tell.
func (e *endgame) estimateGap(x []float64) (gap float64, known bool) {
	defer e.scratch.release(e.scratch.mark())
	probe, image, root := e.scratch.direction(), e.scratch.direction(), math.Sqrt(float64(e.n))
	fillGeneric(probe[:e.n])
	gap = math.Inf(1)
	for range probeRounds {
		linalg.Normalize(probe)
		if e.method == linalg.Dense {
			if !e.dense.solve(probe) {
				return 0, true
			}
		} else {
			solved := e.approximate(image, probe, probeAccuracy/root, probeProducts)
			if probe, image = image, probe; !solved {
				return 0, linalg.Norm(probe) > 1/singularGap || e.hasNullVector(x)
			}
		}
		growth := linalg.Norm(probe)
		if !(growth < math.MaxFloat64) {
			return 0, true
		}
		if gap = min(gap, 1/growth); gap > unluckyProbe*singularGap*root {
			break
		}
	}
	return gap, true
}

// hasNullVector reports whether plain GMRES finds a null vector of I - Dg at x.
func (e *endgame) hasNullVector(x []float64) bool {
	defer e.use(e.use(linalg.Krylov))
	defer e.scratch.release(e.scratch.mark())
	return e.findNullVector(e.scratch.direction(), x) < singularGap
}

// fillGeneric fills v with fixed numbers in (-1, 1) that follow no pattern. The
// generator is Knuth's linear congruential one for 64 bits.
func fillGeneric(v []float64) {
	state := uint64(1)
	for i := range v {
		state = state*6364136223846793005 + 1442695040888963407
		v[i] = float64(int64(state)) / (1 << 63)
	}
}

// concludeZeroLambda classifies x where g has just proved undefined. If that is because
// f(x) = 0, then λ = 0, and f vanishes on the whole face that x spans.
func (e *endgame) concludeZeroLambda(x []float64) Endpoint {
	if e.total != 0 {
		return Endpoint{Status: NoLanding}
	}
	vertex := -1
	for i, v := range x {
		if v > 0 && vertex >= 0 {
			return e.checkedEndpoint(x, Continuum)
		}
		if v > 0 {
			vertex = i
		}
	}
	if !e.chooser.DenseIsRoutine() {
		return e.checkedEndpoint(x, Unsigned)
	}
	defer e.scratch.release(e.scratch.mark())
	midpoint := e.scratch.point()
	for j := range x {
		copy(midpoint, x)
		midpoint[j] = x[vertex]
		if j != vertex && !e.evaluate(midpoint, false) && e.total == 0 {
			return e.checkedEndpoint(x, Continuum)
		}
	}
	// There det DF_Z is a positive multiple of this minor.
	if sign := e.dense.signOfMinor(e.system, x, vertex); sign != linalg.Zero {
		return e.checkedEndpoint(x, RegularClass(sign))
	}
	return e.checkedEndpoint(x, Multiple)
}
