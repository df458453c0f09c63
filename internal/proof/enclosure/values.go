package enclosure

import (
	"slices"

	"eigentrace/internal/linalg"
)

// Values holds an evaluation of a Map at a nonnegative point, and serves one
// thread. Each number v that it holds for row i is nonnegative, and within
// Gamma·v + Floor[i] of the exact one. Overflow makes Floor infinite or NaN.
type Values struct {
	m *Map
	// F is set by Apply and Linearize.
	F []float64
	// Jacobian is set by Linearize. It is n×n, by rows.
	Jacobian []float64
	// Powers is set by Collect. Powers[i·(d+1)+p] is the coefficient of x_i^p in
	// f_i, a polynomial in x with nonnegative coefficients.
	Powers []float64
	// Floor covers underflow, and the cancellation of PageRank's filled columns.
	Floor []float64

	gamma           float64
	prefix, covered []float64
}

// NewValues returns space for evaluations.
func (m *Map) NewValues() *Values {
	return &Values{
		m: m, gamma: m.Gamma(),
		F: make([]float64, m.dim), Floor: make([]float64, m.dim),
		prefix: make([]float64, m.degree), covered: make([]float64, m.dim),
	}
}

// Error bounds the error of a value that belongs to the given row.
func (v *Values) Error(row int, value float64) float64 {
	// Gamma and Floor have room to spare for the roundings here.
	return v.gamma*value + v.Floor[row]
}

// Apply evaluates f.
func (v *Values) Apply(x []float64) {
	rest, _ := v.rankOnePart(x)
	for i := range v.F {
		v.F[i] = v.m.row(i, x) + v.m.rankOne[i]*rest
	}
}

// Linearize evaluates f and its Jacobian.
func (v *Values) Linearize(x []float64) {
	n := v.m.dim
	if v.Jacobian == nil {
		v.Jacobian = make([]float64, n*n)
	}
	rest, slope := v.rankOnePart(x)
	restGradient := v.covered
	clear(restGradient)
	v.addGradient(n, x, restGradient)
	for j, taken := range restGradient {
		restGradient[j] = max(slope-taken, 0)
	}
	for i, rankOne := range v.m.rankOne {
		gradient := v.Jacobian[i*n:][:len(restGradient)]
		for j, g := range restGradient {
			gradient[j] = rankOne * g
		}
		v.F[i] = v.addGradient(i, x, gradient) + rankOne*rest
	}
}

// Collect writes each f_i as a polynomial in x_i. The rank-one part counts in full
// towards the constant coefficient.
func (v *Values) Collect(x []float64) {
	m, d := v.m, v.m.degree
	if v.Powers == nil {
		v.Powers = make([]float64, m.dim*(d+1))
	}
	clear(v.Powers)
	rest, _ := v.rankOnePart(x)
	for i, rankOne := range m.rankOne {
		powers := v.Powers[i*(d+1):]
		powers[0] = rankOne * rest
		for k := m.rowStart[i]; k < m.rowStart[i+1]; k++ {
			own, term := int(m.own[k]), m.coefficient[k]
			for _, j := range m.factors[k*d : (k+1)*d-own] {
				term *= x[j]
			}
			powers[own] += term
		}
	}
}

// rankOnePart sets Floor, and returns what rankOne multiplies and the
// derivative of (Σx)^d.
func (v *Values) rankOnePart(x []float64) (rest, slope float64) {
	m := v.m
	var sum float64
	power, growth := 1.0, 1.0
	if m.hasRankOne {
		sum = linalg.Sum(x)
	} else {
		// Only growth matters, and the largest entry bounds it more closely.
		sum = linalg.MaxAbs(x)
	}
	for range m.degree - 1 {
		power *= sum
		growth *= max(sum, 1)
	}
	rest, slope = power*sum, power*float64(m.degree)
	// No product of factors exceeds growth, so that is the most by which a loss
	// to underflow is multiplied. Scaling it up first overflows before any value
	// can.
	underflow := growth * max(sum, 1) * 0x1p100 * (m.underflow * 0x1p-100)
	cancelled := 0.0
	if m.rowStart[m.dim] < m.rowStart[m.dim+1] {
		cancelled = 3 * v.gamma * max(rest, slope)
		rest = max(rest-m.row(m.dim, x), 0)
	}
	for i, rankOne := range m.rankOne {
		v.Floor[i] = underflow + rankOne*cancelled
	}
	return rest, slope
}

// row returns the sum of the terms of row i.
func (m *Map) row(i int, x []float64) float64 {
	sum := 0.0
	for k := m.rowStart[i]; k < m.rowStart[i+1]; k++ {
		term := m.coefficient[k]
		for _, j := range m.factors[k*m.degree : (k+1)*m.degree] {
			term *= x[j]
		}
		sum += term
	}
	return sum
}

// addGradient adds the gradient of the terms of row i, and returns their sum.
func (v *Values) addGradient(i int, x, gradient []float64) float64 {
	m, prefix, sum := v.m, v.prefix, 0.0
	for k := m.rowStart[i]; k < m.rowStart[i+1]; k++ {
		factors := m.factors[k*len(prefix):][:len(prefix)]
		term := m.coefficient[k]
		for p, j := range factors {
			prefix[p] = term
			term *= x[j]
		}
		sum += term
		suffix := 1.0
		for p := len(factors) - 1; p >= 0; p-- {
			j := factors[p]
			gradient[j] += prefix[p] * suffix
			suffix *= x[j]
		}
	}
	return sum
}

// Vanishes reports, exactly, that f_i is 0 at every point that is 0 where x is.
func (m *Map) Vanishes(i int, x []float64) bool {
	for k := m.rowStart[i]; k < m.rowStart[i+1]; k++ {
		if m.isOnSupport(k, x) {
			return false
		}
	}
	return m.rankOne[i] == 0 || m.undamped && m.hasNoEmptyColumn(x)
}

func (m *Map) isOnSupport(k int, x []float64) bool {
	return !slices.ContainsFunc(m.term(k), func(j int32) bool { return x[j] == 0 })
}

// AllVanish reports, exactly, that f(x) = 0.
func (m *Map) AllVanish(x []float64) bool {
	for i := range m.dim {
		if !m.Vanishes(i, x) {
			return false
		}
	}
	return true
}
