package tensor

import "math"

// A ZVerdict is what CheckZ returns.
type ZVerdict struct {
	Lambda, Residual float64
	OK               bool
}

// A four holds one number for each of four vectors. It is a struct, as the compiler keeps
// no array in registers.
type four struct{ a, b, c, d float64 }

func (p four) plus(q four) four      { return four{p.a + q.a, p.b + q.b, p.c + q.c, p.d + q.d} }
func (p four) minus(q four) four     { return four{p.a - q.a, p.b - q.b, p.c - q.c, p.d - q.d} }
func (p four) times(q four) four     { return four{p.a * q.a, p.b * q.b, p.c * q.c, p.d * q.d} }
func (p four) scaled(v float64) four { return four{v * p.a, v * p.b, v * p.c, v * p.d} }
func (p four) array() [4]float64     { return [4]float64{p.a, p.b, p.c, p.d} }

// CheckZFour is CheckZ of four vectors, or of fewer and nil. On a list of entries it does the same arithmetic
// side by side, which reads each index once and leaves no sum waiting for the one before.
// It shares no kernel with the tracer's lanes, and so stays a second opinion.
func (e *Evaluator) CheckZFour(vectors [4][]float64) (verdicts [4]ZVerdict) {
	if k, sparse := e.tensor.kernel.(*sparseKernel); sparse && !e.tensor.threads.spare(k.work()) && isModerate(e.tensor.scale) {
		verdicts = e.passPlain(k, vectors)
	}
	for i, x := range vectors {
		if v := &verdicts[i]; !v.OK {
			v.Lambda, v.Residual, v.OK = e.CheckZ(x)
		}
	}
	return verdicts
}

// passPlain passes the sound vectors whose f is far from underflow and overflow.
func (e *Evaluator) passPlain(k *sparseKernel, vectors [4][]float64) (verdicts [4]ZVerdict) {
	n := k.Dim
	a, b, c, d := vectors[0], vectors[1], vectors[2], vectors[3]
	if len(a) != n || len(b) != n || len(c) != n || len(d) != n {
		return verdicts
	}
	if e.check.fours == nil {
		e.check.fours = make([]four, 2*n)
	}
	x, f := e.check.fours[:n], e.check.fours[n:][:n]
	var total, xx, xf, ff, errors four
	var signBits uint64
	for i := range x {
		v := four{a[i], b[i], c[i], d[i]}
		x[i], total, xx = v, total.plus(v), xx.plus(v.times(v))
		signBits |= math.Float64bits(v.a) | math.Float64bits(v.b) | math.Float64bits(v.c) | math.Float64bits(v.d)
	}
	if signBits>>63 != 0 {
		return verdicts
	}
	k.applyFour(x, f)
	e.addRankOneFour(total, f)
	for i, v := range f {
		xf, ff = xf.plus(x[i].times(v)), ff.plus(v.times(v))
	}
	lambda := four{xf.a / xx.a, xf.b / xx.b, xf.c / xx.c, xf.d / xx.d}
	for i, v := range f {
		r := v.minus(lambda.times(x[i]))
		errors = errors.plus(r.times(r))
	}
	for i, unit := 0, e.tensor.scale; i < len(verdicts); i++ {
		residual, size := math.Sqrt(errors.array()[i]), math.Sqrt(ff.array()[i])
		// The largest entry of f lies between size/n and size.
		ok := isUnitSquare(xx.array()[i], n) && isModerate(size) && isModerate(size/float64(n)) && residual <= ResidualTolerance*size
		verdicts[i] = ZVerdict{lambda.array()[i] * unit, residual * unit, ok}
	}
	return verdicts
}

// applyFour is rowValue for every row.
func (k *sparseKernel) applyFour(x, f []four) {
	factors, values, t := k.Factors, k.Value, 0
	for i, end := range k.rowStart[1:][:len(f)] {
		var total four
		switch k.Degree {
		case 2:
			for ; t < int(end); t++ {
				j := (*[2]int32)(factors[2*t:])
				total = total.plus(x[j[0]].scaled(values[t]).times(x[j[1]]))
			}
		case 3:
			for ; t < int(end); t++ {
				j := (*[3]int32)(factors[3*t:])
				total = total.plus(x[j[0]].scaled(values[t]).times(x[j[1]].times(x[j[2]])))
			}
		default:
			for ; t < int(end); t++ {
				term := four{values[t], values[t], values[t], values[t]}
				for _, j := range factors[t*k.Degree:][:k.Degree] {
					term = term.times(x[j])
				}
				total = total.plus(term)
			}
		}
		f[i] = total
	}
}

// addRankOneFour is addRankOne, given the sums of the vectors.
func (e *Evaluator) addRankOneFour(total four, f []four) {
	s, m := e.tensor.rankOne, e.tensor.order
	if s == nil {
		return
	}
	var kept four
	for i := 0; s.deduct != 0 && i < len(f); i++ {
		kept = kept.plus(f[i])
	}
	amount := four{s.amount(m, total.a, kept.a), s.amount(m, total.b, kept.b), s.amount(m, total.c, kept.c), s.amount(m, total.d, kept.d)}
	for i, share := range s.direction[:len(f)] {
		f[i] = f[i].plus(amount.scaled(share))
	}
}
