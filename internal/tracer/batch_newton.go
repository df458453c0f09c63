package tracer

import (
	"eigentrace/internal/linalg"
	"eigentrace/internal/tensor"
	"eigentrace/internal/tracer/lanes"
)

// recordNewton records one bordered Newton step on x = τ·g(x) + (1-τ)·c.
//
// The Jacobian of g is dense, but only by the rank-one term from scaling f to sum 1.
// So with σ = Σf/τ, only the sparse matrix σI - J is eliminated. The step is
//
//	dx = u + a·p + β·q,  dτ = -β/σ,
//
// where that matrix takes u to σ times the residual, p to f, and q to c. Two
// equations fix a and β: x keeps the sum 1, and the step is normal to the border.
// The tangent has the same form, without u.
func (p *Program) recordNewton(b *lanes.Builder, jacobian *recordedMatrix, ordering *linalg.Ordering, degree, perturb float64) {
	x, c, tau := b.GetAll(p.x), b.GetAll(p.start), b.Get(p.tau)
	one, overDegree := b.Constant(1), b.Constant(1/degree)

	// By Euler's identity J·x is the degree times f, and that multiple serves for f.
	f := make([]lanes.Value, p.dim)
	for i := range f {
		var products []lanes.Product
		for k := jacobian.rowStart[i]; k < jacobian.rowStart[i+1]; k++ {
			products = append(products, lanes.Product{A: jacobian.values[k], B: x[jacobian.cols[k]]})
		}
		f[i] = b.Dot(b.Constant(degree*perturb), products...)
	}
	sigma := b.Div(b.Mul(b.Sum(f), overDegree), tau)
	weights := []lanes.Value{overDegree, b.Mul(sigma, b.Sub(one, tau)), b.Negate(sigma)}
	residual := make([]lanes.Value, p.dim)
	for i := range residual {
		residual[i] = b.Inner(weights, []lanes.Value{f[i], c[i], x[i]})
	}

	factors := b.Factorise(ordering, func(row, col int32) lanes.Value {
		if row == col {
			return b.Sub(jacobian.at(row, col), sigma)
		}
		return jacobian.at(row, col)
	})
	solved := solutions{factors.SolveNegated(residual), factors.SolveNegated(f), factors.SolveNegated(c)}
	overSigma := b.Div(one, sigma)
	determinant := p.recordBorder(b, solved, b.Sub(one, b.Sum(x)), b.Negate(overSigma))

	squares := make([]lanes.Value, p.dim)
	for k, pivot := range factors.Pivots {
		squares[k] = b.Mul(pivot, pivot)
	}
	b.Set(p.leastPivot, b.Mul(lanes.Reduce(b.Min, squares), b.Mul(overSigma, overSigma)))
	// The pivots are those of J - σI, and the border adds one more minus sign.
	parity := b.Constant(float64(tensor.ExpectedDegree(p.dim)))
	b.Set(p.orientation, b.Xor(b.Xor(lanes.Reduce(b.Xor, factors.Pivots), parity), determinant))

	step, toward := b.GetAll(p.step), b.GetAll(p.toward)
	b.Set(p.stepSquared, b.Inner(step, step))
	b.Set(p.towardSquared, b.Inner(toward, toward))
	chord := make([]lanes.Value, p.dim)
	for i := range x {
		b.Set(p.x[i], b.Mix(x[i], lanes.Scaled{By: 1, A: step[i]}))
		chord[i] = b.Sub(b.Get(p.x[i]), b.Get(p.point[i]))
	}
	b.Set(p.chordSquared, b.Inner(chord, chord))
	b.Set(p.leastEntry, lanes.Reduce(b.Min, b.GetAll(p.x)))
}

type solutions struct{ u, p, q []lanes.Value }

// recordBorder solves the two equations for the step and for the tangent, and
// returns their determinant. deficit is 1 - Σx, and tauByBeta is -1/σ.
func (p *Program) recordBorder(b *lanes.Builder, s solutions, deficit, tauByBeta lanes.Value) (determinant lanes.Value) {
	tangent := b.GetAll(p.tangent)
	alongP, alongQ := b.Inner(tangent, s.p), b.Inner(tangent, s.q)
	ifFree := func(v lanes.Value) lanes.Value { return b.Select(b.Get(p.free), v, lanes.Zero) }

	sumP, sumQ, sumWanted := b.Sum(s.p), b.Sum(s.q), b.Sub(deficit, b.Sum(s.u))
	borderP, borderWanted := ifFree(alongP), b.Negate(ifFree(b.Inner(tangent, s.u)))
	borderQ := b.Dot(ifFree(alongQ), lanes.Product{A: b.Get(p.border), B: tauByBeta})

	cross := func(w, x, y, z lanes.Value) lanes.Value { return b.Sub(b.Mul(w, x), b.Mul(y, z)) }
	determinant = cross(sumP, borderQ, sumQ, borderP)
	forStep := []lanes.Value{
		b.Div(cross(sumWanted, borderQ, sumQ, borderWanted), determinant),
		b.Div(cross(sumP, borderWanted, sumWanted, borderP), determinant),
	}
	forTangent := []lanes.Value{b.Div(b.Negate(sumQ), determinant), b.Div(sumP, determinant)}

	for i := range p.dim {
		b.Set(p.step[i], b.Dot(s.u[i], lanes.Product{A: forStep[0], B: s.p[i]}, lanes.Product{A: forStep[1], B: s.q[i]}))
		b.Set(p.toward[i], b.Inner(forTangent, []lanes.Value{s.p[i], s.q[i]}))
	}
	b.Set(p.stepTau, b.Mul(forStep[1], tauByBeta))
	b.Set(p.towardTau, b.Mul(forTangent[1], tauByBeta))
	b.Set(p.along, b.Inner(forTangent, []lanes.Value{alongP, alongQ}))
	return determinant
}
