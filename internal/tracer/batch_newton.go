package tracer

import (
	"eigentrace/internal/linalg"
	"eigentrace/internal/tensor"
	"eigentrace/internal/tracer/lanes"
)

// recordNewton records one bordered Newton step on x = τ·g(x) + (1-τ)·c.
//
// The Jacobian of g is dense, but within the simplex only by one term of rank one,
// which keeps Σg at 1. So with σ = Σf/τ, and J the Jacobian of the terms, only the
// sparse matrix σI - J is eliminated. The step is
//
//	dx = u + a·p + β·q,  dτ = -β/σ,
//
// where that matrix takes u to σ times the residual, p to the column of the rank-one
// term, and q to c - g. Two equations fix a and β: x keeps the sum 1, and the step is
// normal to the border. The tangent has the same form, without u.
func (p *Program) recordNewton(b *lanes.Builder, e tensor.Expansion, ordering *linalg.Ordering) {
	x, c, tau := b.GetAll(p.x), b.GetAll(p.start), b.Get(p.tau)
	one, overDegree := b.Constant(1), b.Constant(1/float64(e.Degree))

	jacobian := recordJacobian(b, e.Terms, x)
	f := recordValue(b, e, jacobian, x)
	total := b.Sum(f...)
	sigma := b.Div(b.Mul(total, overDegree), tau)
	weights := []lanes.Value{overDegree, b.Mul(sigma, b.Sub(one, tau)), b.Negate(sigma)}
	residual := make([]lanes.Value, p.dim)
	for i := range residual {
		residual[i] = b.Inner(weights, []lanes.Value{f[i], c[i], x[i]})
	}

	// Where scaling f is what keeps Σg at 1, the column is f, and a takes up the g in c - g.
	column, drift := f, c
	if e.Deduct != 0 {
		column, drift = make([]lanes.Value, p.dim), make([]lanes.Value, p.dim)
		toMinusG := b.Div(b.Constant(-1), total)
		for i, share := range e.Direction {
			column[i], drift[i] = b.Constant(share), b.Dot(c[i], lanes.Product{A: toMinusG, B: f[i]})
		}
	}
	solved := b.Solve(lanes.System{Ordering: ordering, B: [...][]lanes.Value{residual, column, drift},
		At: func(row, col int32) lanes.Value {
			if row == col {
				return b.Sub(jacobian.at(row, col), sigma)
			}
			return jacobian.at(row, col)
		}})
	determinant := p.recordBorder(b, solutions{solved.X[0], solved.X[1], solved.X[2]}, b.Sub(one, b.Sum(x...)), b.Div(b.Constant(-1), sigma))

	b.Set(p.growth, b.Mul(b.Inner(solved.Inverses, solved.Inverses), b.Mul(sigma, sigma)))
	// The inverses have the signs of the pivots of σI - J, and the border adds a minus sign.
	b.Set(p.orientation, b.Xor(b.Xor(solved.Inverses...), b.Negate(determinant)))
	p.recordMove(b)
}

// recordValue records the degree times f, on the simplex. By Euler's identity that
// is J·x for the terms, and the factor is taken out where it costs least.
func recordValue(b *lanes.Builder, e tensor.Expansion, jacobian *recordedMatrix, x []lanes.Value) []lanes.Value {
	f, mass := make([]lanes.Value, e.Dim), float64(e.Degree)*e.Mass
	for i := range f {
		var products []lanes.Product
		for k := jacobian.rowStart[i]; k < jacobian.rowStart[i+1]; k++ {
			products = append(products, lanes.Product{A: x[jacobian.cols[k]], B: jacobian.values[k]})
		}
		if e.Direction != nil && e.Deduct == 0 {
			f[i] = b.Constant(mass * e.Direction[i])
		}
		f[i] = b.Dot(f[i], products...)
	}
	if e.Deduct != 0 {
		amount := b.Mix(b.Constant(mass), lanes.Scaled{By: -e.Deduct, A: b.Sum(f...)})
		for i, share := range e.Direction {
			f[i] = b.Mix(f[i], lanes.Scaled{By: share, A: amount})
		}
	}
	return f
}

// recordMove adds the step to x, and measures what the step control judges.
func (p *Program) recordMove(b *lanes.Builder) {
	step, newTangent := b.GetAll(p.step), b.GetAll(p.newTangent)
	b.Set(p.stepSquared, b.Inner(step, step))
	b.Set(p.newTangentSquared, b.Inner(newTangent, newTangent))
	chord := make([]lanes.Value, p.dim)
	for i, x := range p.x {
		b.Set(x, b.Sum(b.Get(x), step[i]))
		chord[i] = b.Sub(b.Get(x), b.Get(p.point[i]))
	}
	b.Set(p.chordSquared, b.Inner(chord, chord))
	b.Set(p.leastEntry, b.Min(b.GetAll(p.x)...))
}

type solutions struct{ u, p, q []lanes.Value }

// recordBorder solves the two equations for the step and for the tangent, and
// returns their determinant. deficit is 1 - Σx, and tauByBeta is -1/σ.
func (p *Program) recordBorder(b *lanes.Builder, s solutions, deficit, tauByBeta lanes.Value) (determinant lanes.Value) {
	tangent := b.GetAll(p.tangent)
	alongP, alongQ := b.Inner(tangent, s.p), b.Inner(tangent, s.q)
	ifTauVaries := func(v lanes.Value) lanes.Value { return b.Select(b.Get(p.tauVaries), v, lanes.Zero) }

	sumP, sumQ, sumWanted := b.Sum(s.p...), b.Sum(s.q...), b.Sub(deficit, b.Sum(s.u...))
	borderP, borderWanted := ifTauVaries(alongP), b.Negate(ifTauVaries(b.Inner(tangent, s.u)))
	borderQ := b.Dot(ifTauVaries(alongQ), lanes.Product{A: b.Get(p.border), B: tauByBeta})

	cross := func(w, x, y, z lanes.Value) lanes.Value { return b.Sub(b.Mul(w, x), b.Mul(y, z)) }
	determinant = cross(sumP, borderQ, sumQ, borderP)
	forStep := []lanes.Value{
		b.Div(cross(sumWanted, borderQ, sumQ, borderWanted), determinant),
		b.Div(cross(sumP, borderWanted, sumWanted, borderP), determinant),
	}
	forTangent := []lanes.Value{b.Div(b.Negate(sumQ), determinant), b.Div(sumP, determinant)}

	for i := range p.dim {
		b.Set(p.step[i], b.Dot(s.u[i], lanes.Product{A: forStep[0], B: s.p[i]}, lanes.Product{A: forStep[1], B: s.q[i]}))
		b.Set(p.newTangent[i], b.Inner(forTangent, []lanes.Value{s.p[i], s.q[i]}))
	}
	b.Set(p.stepTau, b.Mul(forStep[1], tauByBeta))
	b.Set(p.newTangentTau, b.Mul(forTangent[1], tauByBeta))
	b.Set(p.tangentProduct, b.Inner(forTangent, []lanes.Value{alongP, alongQ}))
	return determinant
}
