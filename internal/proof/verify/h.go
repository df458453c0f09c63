package verify

import (
	"context"
	"fmt"
	"math"
	"slices"

	"eigentrace/internal/perron"
	"eigentrace/internal/perron/method"
	"eigentrace/internal/proof/certify"
	"eigentrace/internal/proof/enclosure"
	"eigentrace/internal/proof/interval"
	"eigentrace/internal/result"
	"eigentrace/internal/tensor"
)

// plainNoise is allowed to Collatz bounds that were computed without rounding
// control. Certified ones are allowed nothing.
const plainNoise = 2e-11

// noisePerOrder adds the width of the enclosure that such bounds are compared with,
// which counts about a dozen roundings for each factor of a term.
const noisePerOrder = 16 * 0x1p-53

// subnormalNoise is a few steps between the smallest floats, where no relative
// tolerance can be met.
const subnormalNoise = 4 * math.SmallestNonzeroFloat64

// An eigenvector is a stated H-pair on some of the indices.
type eigenvector struct {
	name   string
	nodes  []int32
	x      []float64
	lambda float64
	bounds [2]float64
}

func (v *verifier) checkH(ctx context.Context) {
	r, p := v.Result, &v.Result.Pairs[0]
	claim := "the pair solves its equation"
	if p.Unconverged() {
		claim = "the vector is no eigenvector: it is marked as not converged, and has the residual stated"
	}
	check := v.report.begin("residuals", claim)
	if len(r.Pairs) > 1 || p.LambdaBounds == nil || r.Degree != nil || r.ExpectedDegree != nil {
		check.fail("an h result has one pair, with lambda_bounds, and no degree")
		return
	}
	whole := eigenvector{name: "the pair", nodes: make([]int32, r.Dim), x: p.X, lambda: p.Lambda, bounds: *p.LambdaBounds}
	for i := range whole.nodes {
		whole.nodes[i] = int32(i)
	}
	apply := rememberingApply(ctx, v.Definition)
	f, err := apply(p.X, nil)
	if err != nil {
		check.fail("not checked: %v", err)
		return
	}
	actual, size := whole.residual(f, r.Order-1)
	stated := relative(p.Residual, size)
	if size < interval.Tiny && p.Residual < interval.Tiny {
		// The stated residual may have underflowed.
		stated = actual
	}
	if p.Unconverged() {
		v.checkIterate(check, actual, stated)
		v.checkCollatz(ctx, apply, whole, nil)
		return
	}
	if fault := residualFault(actual, stated); fault != "" {
		check.fail("%s", fault)
	}
	if components, ok := v.checkComponents(apply); ok {
		v.checkCollatz(ctx, apply, whole, components)
	}
}

// rememberingApply keeps its last f, as the residual and the bounds mostly need the
// same one, and that is most of the work.
func rememberingApply(ctx context.Context, d *tensor.Definition) certify.Apply {
	var lastX []float64
	var lastF []interval.Wide
	return func(x []float64, part []int32) (f []interval.Wide, err error) {
		// A hypergraph's parts are its components, so they cut no edge.
		if part != nil && d.Hypergraph == nil {
			return enclosure.Apply(ctx, d, x, part)
		}
		if !slices.Equal(x, lastX) {
			if f, err = enclosure.Apply(ctx, d, x, nil); err != nil {
				return nil, err
			}
			lastX, lastF = x, f
		}
		return lastF, nil
	}
}

// checkIterate checks what a stopped run says of its last iterate, apart from the bounds.
func (v *verifier) checkIterate(check *Finding, actual, stated float64) {
	if r := v.Result; r.Stopped == result.Done || r.Components != nil || r.Pairs[0].IsCertified() {
		check.fail("only a run that was stopped early has such a vector, and then no components and no certificate")
	}
	if !(math.Abs(actual-stated) <= 1e-3*actual+plainNoise) {
		check.fail("the residual is stated as %.1e of the norm of f(x), and is %.1e", stated, actual)
	}
}

// residual returns ‖f - λ·x^[degree]‖₂/‖f‖₂ over e's nodes, and ‖f‖₂.
func (e *eigenvector) residual(f []interval.Wide, degree int) (relativeSize, size float64) {
	var total interval.Wide
	for _, i := range e.nodes {
		total = total.Add(f[i])
	}
	if total.IsZero() {
		return relative(e.lambda, 0), 0
	}
	shift, gaps, squares := -total.Exponent(), 0.0, 0.0
	for p, i := range e.nodes {
		left := f[i].Float(shift)
		gap := left - interval.Exact(e.x[p]).Pow(degree).Mul(interval.Exact(e.lambda)).Float(shift)
		gaps += gap * gap
		squares += left * left
	}
	return math.Sqrt(gaps / squares), math.Ldexp(math.Sqrt(squares), -shift)
}

// checkComponents returns the stated components, if they are the true ones.
func (v *verifier) checkComponents(apply certify.Apply) (components []eigenvector, ok bool) {
	r := v.Result
	var parts [][]int32
	if v.Definition.Hypergraph != nil && v.Definition.Perturb == 0 {
		parts = v.Definition.Components()
	}
	if len(parts) <= 1 && r.Components == nil {
		return nil, true
	}
	check := v.report.begin("components", "they are the hypergraph's, each with an eigenpair, largest lambda first")
	if components = v.matchComponents(check, parts); check.Failures > 0 {
		return nil, false
	}
	x := make([]float64, r.Dim)
	for _, c := range components {
		for p, i := range c.nodes {
			x[i] = c.x[p]
		}
	}
	f, err := apply(x, nil)
	if err != nil {
		check.fail("not checked: %v", err)
		return nil, false
	}
	for k, c := range components {
		actual, _ := c.residual(f, r.Order-1)
		if fault := residualFault(actual, actual); fault != "" {
			check.fail("%s: %s", c.name, fault)
		}
		if k > 0 && c.lambda > components[k-1].lambda {
			check.fail("%s has a larger lambda than the one before", c.name)
		}
	}
	first, pair := components[0], &r.Pairs[0]
	if first.lambda != pair.Lambda || !slices.EqualFunc(first.nodes, first.x, func(i int32, xi float64) bool { return pair.X[i] == xi }) {
		check.fail("the pair is not that of component 1")
	}
	return components, true
}

func (v *verifier) matchComponents(check *Finding, parts [][]int32) (components []eigenvector) {
	r := v.Result
	if len(r.Components) != len(parts) || len(parts) == 0 {
		check.fail("the result has %d components, and the tensor %d", len(r.Components), max(1, len(parts)))
		return nil
	}
	byFirstNode := make(map[string][]int32, len(parts))
	for _, nodes := range parts {
		byFirstNode[r.NodeName(int(nodes[0]))] = nodes
	}
	for k, c := range r.Components {
		e := eigenvector{name: fmt.Sprint("component ", k+1), x: c.X, lambda: c.Lambda, bounds: c.LambdaBounds}
		if len(c.Nodes) > 0 {
			e.nodes = byFirstNode[c.Nodes[0]]
			delete(byFirstNode, c.Nodes[0])
		}
		if !slices.EqualFunc(e.nodes, c.Nodes, func(i int32, name string) bool { return r.NodeName(int(i)) == name }) {
			check.fail("%s does not have the nodes of a component of its own", e.name)
		}
		if !isNormalised(c.X, false) || c.Lambda < 0 {
			check.fail("%s is negative somewhere, or not normalised", e.name)
		}
		components = append(components, e)
	}
	return components
}

// checkCollatz confirms the bounds from the result's own vectors if it can. Where
// those have zeros they give no upper bound, and it computes others.
func (v *verifier) checkCollatz(ctx context.Context, apply certify.Apply, whole eigenvector, components []eigenvector) {
	check := v.report.begin("Collatz bounds", "they hold the largest H-eigenvalue")
	for _, e := range append([]eigenvector{whole}, components...) {
		lo, hi := e.bounds[0], e.bounds[1]
		tight := hi-lo <= 1.1*perron.Tolerance*e.lambda+subnormalNoise || v.Result.Pairs[0].Unconverged()
		if !(lo <= e.lambda && e.lambda <= hi && tight) {
			check.fail("%s: the bounds %v are not around lambda and within %g of it", e.name, e.bounds, perron.Tolerance)
		}
	}
	own := components
	if own == nil {
		own = []eigenvector{whole}
	}
	var witnesses []certify.Witness
	for _, e := range own {
		witnesses = append(witnesses, certify.Witness{Nodes: e.nodes, Below: e.x, Above: e.x})
	}
	faults := v.unconfirmedBounds(apply, witnesses, whole, components)
	if len(faults) > 0 && v.report.OK() {
		if found, err := perron.Solve(ctx, v.tensor, v.perronOptions()); err == nil {
			faults = v.unconfirmedBounds(apply, certify.Witnesses(found.Blocks), whole, components)
		}
	}
	for _, fault := range faults {
		check.fail("%s", fault)
	}
}

// perronOptions repeats the run's own, where they are valid, to reach the same vectors.
func (v *verifier) perronOptions() perron.Options {
	if v.Result.Pairs[0].Unconverged() {
		return perron.Options{} // the run's own method may never converge
	}
	stored := &v.Result.Options
	options := perron.Options{Record: stored.Trace}
	if name := stored.Method; name == method.Continuation || name == method.NQZ || name == method.NNI {
		options.Method = name
	}
	if len(stored.Start) == v.Result.Dim && slices.Min(stored.Start) > 0 {
		options.Start = stored.Start
	}
	return options
}

func (v *verifier) unconfirmedBounds(apply certify.Apply, witnesses []certify.Witness, whole eigenvector, components []eigenvector) (faults []string) {
	noise, floor := plainNoise+noisePerOrder*float64(v.Result.Order), subnormalNoise
	if v.Result.Pairs[0].IsCertified() {
		noise, floor = 0, 0
	}
	compare := func(e eigenvector, proved interval.Interval) {
		if !(e.bounds[0]*(1-noise)-floor <= proved.Lo && proved.Hi <= e.bounds[1]*(1+noise)+floor) {
			faults = append(faults, fmt.Sprintf("%s: the bounds are given as %v, and can be proved only as [%v %v]", e.name, e.bounds, proved.Lo, proved.Hi))
		}
	}
	all, parts, err := certify.CollatzBy(apply, v.Definition, witnesses)
	if err != nil {
		return []string{"not checked: " + err.Error()}
	}
	compare(whole, all)
	byFirstNode := make(map[int32]interval.Interval, len(parts))
	for k, w := range witnesses {
		byFirstNode[w.Nodes[0]] = parts[k]
	}
	for _, c := range components {
		compare(c, byFirstNode[c.nodes[0]])
	}
	return faults
}
