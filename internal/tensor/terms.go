package tensor

// Terms is a polynomial map written out. Term k adds Value[k] times the product
// of x over Factors[k·Degree:(k+1)·Degree] to row Row[k]. Factors ascend within
// a term, terms are sorted by row, and no two have the same row and factors.
type Terms struct {
	Dim, Degree int
	Row         []int32
	Factors     []int32
	Value       []float64
}

// An Expansion is all of f, for A/Scale. With k the value of the terms,
//
//	f = k + Direction · (Mass·(Σx)^Degree - Deduct·Σk).
//
// Direction is nil where f is k alone. An Expansion is read-only.
type Expansion struct {
	*Terms
	Direction    []float64
	Mass, Deduct float64
}

// Expand writes f out. It is not ok if that takes more than limit terms.
func (t *Tensor) Expand(limit int) (e Expansion, ok bool) {
	if r := t.rankOne; r != nil {
		e = Expansion{Direction: r.direction, Mass: r.mass, Deduct: r.deduct}
	}
	e.Terms = t.kernel.terms(limit)
	return e, e.Terms != nil
}
