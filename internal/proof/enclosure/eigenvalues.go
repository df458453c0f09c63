package enclosure

import (
	"math"
	"slices"

	"eigentrace/internal/linalg"
	"eigentrace/internal/proof/interval"
)

// The bounds in this file use the length of x, which the corners of a box ignore.
// They rest on the identity Σ_t orderings(t)·(x^t)² = ‖x‖₂^2d, over the monomials t
// of degree d.

// LambdaAtMost bounds every Z-eigenvalue from above, in the user's scale.
//
// With R_i the sum of the coefficients c_it of row i, Cauchy-Schwarz gives
// f_i² ≤ R_i·Σ_t c_it·(x^t)². So λ² = ‖f‖² ≤ max_t Σ_i R_i·c_it/orderings(t).
func (m *Map) LambdaAtMost() float64 {
	var monomials tupleSet
	var weights []float64
	var sorted []int32
	counts, slack := newEdgeCounts(m.degree), interval.Roundings(2*m.roundings+m.dim+m.degree+8)
	for i := range m.dim {
		rowSum := linalg.Sum(m.coefficient[m.rowStart[i]:m.rowStart[i+1]])
		for k := m.rowStart[i]; k < m.rowStart[i+1]; k++ {
			sorted = append(sorted[:0], m.term(k)...)
			slices.Sort(sorted)
			t, isNew := monomials.number(0, sorted)
			if isNew {
				weights = append(weights, 0)
			}
			weights[t] += rowSum * m.coefficient[k] / counts.orderings(sorted).Enclose().Lo
		}
	}
	terms := math.Sqrt(slack.Above(linalg.MaxAbs(weights)))
	// On the sphere (Σx)^d ≤ n^(d/2), and the 2-norm of rankOne is at most √n times
	// its largest entry.
	rankOne := 0.0
	if m.hasRankOne {
		rankOne = interval.Power(interval.Up(math.Sqrt(float64(m.dim))), m.degree+1) * slack.Above(slices.Max(m.rankOne))
	}
	return interval.Point(slack.Above(terms + rankOne)).Ldexp(m.exponent).Hi
}

// PositiveLambdaAtLeast bounds the positive Z-eigenvalues from below, in the user's
// scale. It is 0 unless the pattern of the tensor is symmetric, as a hypergraph's is.
//
// Write λ = x·f(x) as a sum of T monomials W_u·x^u of degree m, of which row v gives
// the part c_vu. The largest is θ·λ with θ ≥ 1/T, and each of its factors has
// λ·x_v² ≥ c_vu·x^u. Multiplying these gives λ² ≥ (T·W_u)^(2-m)·Π_v c_vu.
func (m *Map) PositiveLambdaAtLeast() float64 {
	if m.hasRankOne || len(m.coefficient) == 0 || slices.Min(m.coefficient) < interval.Tiny {
		return 0
	}
	type monomial struct {
		sum, product interval.Wide
		factors      int
	}
	var numbers tupleSet
	var monomials []monomial
	var sorted []int32
	for i := range m.dim {
		for k := m.rowStart[i]; k < m.rowStart[i+1]; k++ {
			sorted = append(append(sorted[:0], m.term(k)...), int32(i))
			slices.Sort(sorted)
			number, isNew := numbers.number(0, sorted)
			if isNew {
				monomials = append(monomials, monomial{product: interval.Exact(1)})
			}
			u, c, times := &monomials[number], interval.Exact(m.coefficient[k]).Blurred(m.roundings), int(m.own[k])+1
			u.sum, u.product, u.factors = u.sum.Add(c), u.product.Mul(c.Pow(times)), u.factors+times
		}
	}
	least, count := math.Inf(1), interval.Exact(float64(len(monomials)))
	for _, u := range monomials {
		if u.factors <= m.degree {
			return 0
		}
		least = min(least, u.product.Div(count.Mul(u.sum).Pow(m.degree-1)).Enclose().Lo)
	}
	return max(interval.Point(interval.Down(math.Sqrt(least))).Ldexp(m.exponent).Lo, 0)
}

// An AxisBound bounds each f_k near its own axis.
type AxisBound struct {
	m *Map
	// norms[k·(d+1)+q] is the Frobenius norm of the entries of row k that have q
	// indices other than k.
	norms []float64
	slack interval.Slack
}

// NewAxisBound takes one pass over the terms.
func (m *Map) NewAxisBound() *AxisBound {
	d, counts := m.degree, newEdgeCounts(m.degree)
	a := &AxisBound{m: m, norms: make([]float64, m.dim*(d+1)), slack: interval.Roundings(2*m.roundings + 6*d + 8)}
	for i := range m.dim {
		for k := m.rowStart[i]; k < m.rowStart[i+1]; k++ {
			others, c := m.term(k)[:d-int(m.own[k])], m.coefficient[k]
			a.norms[i*(d+1)+len(others)] += c * c / counts.orderings(others).Enclose().Lo
		}
	}
	for p, squares := range a.norms {
		a.norms[p] = math.Sqrt(a.slack.Above(squares))
	}
	return a
}

// Above bounds f_k where x_k = 1, and the other entries have a 2-norm of at most radius.
func (a *AxisBound) Above(k int, radius float64) float64 {
	m, value := a.m, 0.0
	for _, norm := range slices.Backward(a.norms[k*(m.degree+1):][:m.degree+1]) {
		value = value*radius + norm
	}
	if m.hasRankOne {
		value += a.slack.Above(m.rankOne[k]) * interval.Power(1+math.Sqrt(float64(m.dim-1))*radius, m.degree)
	}
	return a.slack.Above(value)
}
