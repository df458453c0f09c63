package tracer

import (
	"math"

	"eigentrace/internal/linalg"
)

// A corrector sets up the Newton systems of log x = log(τ·g(x) + (1-τ)·c). For
// the H problem x stands for the eigenvector's power m-1, and g takes the root first.
type corrector struct {
	*system
	// root is 1/(m-1) for the H problem, and else 1.
	root float64
	// c is the start on the simplex.
	c     []float64
	chart chart
	// argument is where f was last evaluated, for the H problem.
	argument []float64
}

func newCorrector(s *system, root float64) corrector {
	k := corrector{system: s, root: root, c: make([]float64, s.n)}
	if root != 1 {
		k.argument = make([]float64, s.n)
	}
	return k
}

// setStart puts the paper's x₁, of any norm, on the simplex.
func (k *corrector) setStart(start []float64) {
	toSimplex(k.c, start)
}

// toSimplex sets out to x/Σx, also where Σx would overflow.
func toSimplex(out, x []float64) {
	top := linalg.MaxAbs(x)
	for i, v := range x {
		out[i] = v / top
	}
	linalg.NormalizeSum(out)
}

// eigenvector returns the argument of f at x, valid until the next call.
func (k *corrector) eigenvector(x []float64) []float64 {
	if k.root == 1 {
		return x
	}
	for i, v := range x {
		k.argument[i] = math.Pow(v, k.root)
	}
	return k.argument
}

// linearize sets up the Newton system at p, all but its border, and its residual.
func (k *corrector) linearize(p *curvePoint, residual []float64) bool {
	argument := k.eigenvector(p.x)
	if !k.evaluate(argument, true) {
		return false
	}
	for i, v := range argument {
		k.scale[i] = v * k.root
	}
	return k.setParameter(p, residual)
}

// setParameter fills the parts of the system that depend on τ, and the residual.
func (k *corrector) setParameter(p *curvePoint, residual []float64) bool {
	n, rate, tau, rest := k.n, k.chart.rate(p), p.tau, p.rest
	c, row, drift, targets := k.c[:n], k.row[:n], k.drift[:n], residual[:n]
	for i, g := range k.g[:n] {
		target := tau*g + rest*c[i]
		row[i], drift[i], targets[i] = tau/target, rate*(g-c[i])/target, target
	}
	linalg.LogRatios(residual, targets, p.x)
	residual[k.n] = 0
	return linalg.MaxAbs(residual) <= math.MaxFloat64
}
