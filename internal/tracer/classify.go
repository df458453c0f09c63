package tracer

import (
	"math"

	"eigentrace/internal/linalg"
)

const (
	// A pair is regular if I - Dg shrinks no vector below singularGap. Rounding
	// leaves about 2e-8 at a double root.
	singularGap = 1e-7
	// Below narrowGap a residual near rounding level can hide a larger error.
	narrowGap = 1e-5
	// probeProducts bounds an iterative solve that only estimates the gap.
	probeProducts = 400
)

// conclude turns x, which has converged in the given units or in none, into an
// endpoint: clean, sharp, classified and checked.
func (t *Tracer) conclude(units []float64) Endpoint {
	travelling := t.method
	defer func() { t.method = travelling }()
	t.clearCollapsed(units)
	if !t.grow(true) {
		return t.concludeNull()
	}
	class, gap, ok := t.classify()
	// Entries that vanish slowly make a regular pair look singular until they are 0.
	if ok && gap < singularGap && t.snapToBoundary() && t.grow(true) {
		class, gap, ok = t.classify()
	}
	if !ok {
		return Endpoint{Status: NoLanding}
	}
	if gap < singularGap {
		if singular, simple := t.examine(); !simple {
			return t.endpoint(singular)
		}
	}
	if gap < narrowGap {
		t.refine()
	}
	return t.endpoint(class)
}

// classify sharpens x, at which it needs the derivative. It returns the class that
// x has if it is regular, and how far it is from singular, or NaN if that is unknown.
func (t *Tracer) classify() (class Class, gap float64, ok bool) {
	index, ok := t.sharpen()
	if !ok {
		return Unsigned, 0, false
	}
	if signing := t.signingMethod(); signing != t.method {
		index = t.switchTo(signing)
	}
	gap, known := t.gap()
	if index == 0 && t.method == bySparse && gap > 1e3*wideShift {
		index = t.sparse.factor(t.system, wideShift)
	}
	if (!known || index == 0 && gap >= singularGap) && t.method == bySparse && t.n <= mostSignedDense {
		t.chooseUnits(t.scale)
		t.atEnd()
		index = t.switchTo(byDense)
		gap, known = t.gap()
	}
	if !known {
		return Unsigned, math.NaN(), true
	}
	return t.classOf(index), gap, true
}

// classOf returns the class of a regular pair from the sign of det(I - Dg).
func (t *Tracer) classOf(index int) Class {
	switch {
	case index == 0:
		return Unsigned
	case (index > 0) == (t.n%2 == 1):
		return Plus
	}
	return Minus
}

// endpoint checks x by the tensor's own test.
func (t *Tracer) endpoint(class Class) Endpoint {
	copy(t.unit, t.x)
	linalg.Normalize(t.unit)
	t.evaluations++
	lambda, residual, ok := t.evaluator.CheckZ(t.unit)
	if !ok {
		return Endpoint{Status: NoLanding}
	}
	return Endpoint{X: t.unit, Class: class, Lambda: lambda, Residual: residual}
}

// gap estimates, by inverse iteration, how near to singular the factored matrix
// is. It reports false if an iterative solver could not tell.
func (t *Tracer) gap() (gap float64, known bool) {
	probe := t.step
	fillGeneric(probe[:t.n])
	probe[t.n] = 0
	gap = math.Inf(1)
	for range 3 {
		linalg.Normalize(probe)
		solved := t.method == byDense && t.dense.solve(probe)
		if t.method != byDense {
			solved = t.krylov.approximate(t.system, probe, 0.01/math.Sqrt(float64(t.n)), probeProducts).Converged
			copy(probe, t.krylov.solution)
		}
		growth := linalg.Norm(probe)
		switch {
		case !solved && t.method != byDense:
			return 0, growth > 1/singularGap || t.nearlyNull()
		case !solved || !(growth < math.MaxFloat64):
			return 0, true
		}
		gap = min(gap, 1/growth)
		// A generic probe has at least this much of any null vector.
		if gap > 1e4*singularGap*math.Sqrt(float64(t.n)) {
			break
		}
	}
	return gap, true
}

// nearlyNull reports whether plain GMRES finds a null vector of I - Dg at x.
func (t *Tracer) nearlyNull() bool {
	defer func(m method) { t.method = m }(t.withKrylov())
	return !math.IsNaN(t.plainResidual()) && t.findNull() < singularGap
}

// fillGeneric fills v with fixed numbers in (-1, 1) that follow no pattern.
func fillGeneric(v []float64) {
	state := uint64(1)
	for i := range v {
		state = state*6364136223846793005 + 1442695040888963407
		v[i] = float64(int64(state)) / (1 << 63)
	}
}

// concludeNull classifies x where f(x) = 0, so that λ = 0 and g is undefined.
// There f vanishes on the whole face that x spans.
func (t *Tracer) concludeNull() Endpoint {
	if t.total != 0 {
		return Endpoint{Status: NoLanding}
	}
	vertex := -1
	for i, x := range t.x {
		if x > 0 && vertex >= 0 {
			return t.endpoint(Continuum)
		}
		if x > 0 {
			vertex = i
		}
	}
	if t.n > mostSignedDense {
		return t.endpoint(Unsigned)
	}
	for j := range t.x {
		copy(t.kept, t.x)
		t.kept[j] = t.x[vertex]
		if j != vertex && !t.evaluate(t.kept, false) && t.total == 0 {
			return t.endpoint(Continuum)
		}
	}
	return t.endpoint(t.classAtNullVertex(vertex))
}

// classAtNullVertex uses that det DF_Z there is a positive multiple of the minor
// of f's Jacobian without the vertex.
func (t *Tracer) classAtNullVertex(vertex int) Class {
	n := t.n
	copy(t.z, t.x)
	t.evaluations++
	t.dense.load(t.system)
	matrix := t.dense.matrix
	for i := range n {
		copy(matrix[i*n:][:n], matrix[i*(n+1):][:n])
	}
	matrix[vertex*n+vertex] = 1
	switch t.dense.lu.Factor(matrix[:n*n], n) {
	case 1:
		return Plus
	case -1:
		return Minus
	}
	return Multiple
}
