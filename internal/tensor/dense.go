package tensor

// A denseKernel holds a coefficient for every row and monomial, and no indices.
// Monomials are in lexicographic order, so those that differ only in their last
// factor form a run that lines up with the tail of x.
type denseKernel struct {
	dim, degree, monomials int
	// stems has the first degree-1 factors of each run.
	stems        tuples
	coefficients []float64
}

// worthPacking reports whether e fills enough of its monomials, in runs that are
// long enough, for the dense layout to be the quicker one.
func worthPacking(e *Entries) bool {
	if e.Order < 3 || e.Dim < 2*e.Order {
		return false
	}
	return float64(e.Dim)*multisets(e.Dim, e.Order-1) <= 2*float64(e.Nonzeros())
}

func compileDense(e *Entries, factor float64) *denseKernel {
	n, degree := e.Dim, e.Order-1
	k := &denseKernel{dim: n, degree: degree, monomials: int(multisets(n, degree))}
	k.coefficients = make([]float64, n*k.monomials)
	k.stems = tuples{width: degree - 1, dim: n}
	for stem, more := make([]int32, degree-1), true; more; more = nextMultiset(stem, n) {
		k.stems.index = append(k.stems.index, stem...)
	}
	ranks := newMonomialRanks(n, degree)
	if e.Index != nil {
		for index, v := range e.All() {
			k.coefficients[int(index[0])*k.monomials+ranks.of(index[1:])] += v * factor
		}
		return k
	}
	// Every row of an array has the same columns, so rank those of the first.
	columns := len(e.Value) / n
	rank := make([]int32, 0, columns)
	for index := range (&Entries{Order: degree, Dim: n, Value: e.Value[:columns]}).All() {
		rank = append(rank, int32(ranks.of(index)))
	}
	for i := range n {
		row := k.row(i)
		for column, v := range e.Value[i*columns:][:columns] {
			row[rank[column]] += v * factor
		}
	}
	return k
}

// monomialRanks finds a monomial's place in lexicographic order.
type monomialRanks struct {
	last int
	// later[p][j] counts the monomials that first differ from one whose factor p
	// is j by a larger factor there.
	later  [][]int
	sorted []int32
}

func newMonomialRanks(dim, degree int) *monomialRanks {
	r := &monomialRanks{last: int(multisets(dim, degree)) - 1, later: make([][]int, degree), sorted: make([]int32, degree)}
	for p := range r.later {
		r.later[p] = make([]int, dim)
		for j := range dim {
			r.later[p][j] = int(multisets(dim-j-1, degree-p))
		}
	}
	return r
}

func (r *monomialRanks) of(factors []int32) int {
	copy(r.sorted, factors)
	sortShort(r.sorted)
	rank := r.last
	for p, j := range r.sorted {
		rank -= r.later[p][j]
	}
	return rank
}

func (k *denseKernel) row(i int) []float64 { return k.coefficients[i*k.monomials:][:k.monomials] }
func (k *denseKernel) bytes() int64 {
	return 8*int64(len(k.coefficients)) + 4*int64(len(k.stems.index))
}
func (k *denseKernel) work() int64 { return 2 * int64(len(k.coefficients)) }

func (k *denseKernel) terms(limit int) *Terms {
	if countPositive(k.coefficients) > limit {
		return nil
	}
	t := &Terms{Dim: k.dim, Degree: k.degree}
	for i := range k.dim {
		factors := make([]int32, k.degree)
		for _, v := range k.row(i) {
			if v > 0 {
				t.Row, t.Factors, t.Value = append(t.Row, int32(i)), append(t.Factors, factors...), append(t.Value, v)
			}
			nextMultiset(factors, k.dim)
		}
	}
	return t
}

func (k *denseKernel) pattern(limit int) *pattern {
	all := identity(k.dim)
	return buildPattern(k.dim, limit, func(_ int, add func([]int32)) { add(all) })
}

type denseRows struct {
	*denseKernel
	// products holds each stem's value, and partials its derivative by each factor.
	products, partials []float64
}

func (k *denseKernel) newForm(t *threads) form {
	d := &denseRows{k, make([]float64, k.stems.len()), make([]float64, len(k.stems.index))}
	return newRowForm(d, k.degree, k.work(), t)
}

func (d *denseRows) prepare(x []float64) {
	for s := range d.products {
		stem, partials := d.stems.at(int32(s)), d.partials[s*d.stems.width:]
		before, after := 1.0, 1.0
		for p, j := range stem {
			partials[p] = before
			before *= x[j]
		}
		for p := len(stem) - 1; p >= 0; p-- {
			partials[p] *= after
			after *= x[stem[p]]
		}
		d.products[s] = before
	}
}

func (d *denseRows) applyRows(begin, end int, x, f []float64) {
	width := d.stems.width
	for i := begin; i < end; i++ {
		row, total := d.row(i), 0.0
		for s, product := range d.products {
			tail := x[d.stems.index[s*width+width-1]:]
			dot := 0.0
			for j, c := range row[:len(tail)] {
				dot += c * tail[j]
			}
			total += product * dot
			row = row[len(tail):]
		}
		f[i] = total
	}
}

func (d *denseRows) addRowGradient(i int, x, gradient, _ []float64) (total float64) {
	row := d.row(i)
	for s, product := range d.products {
		stem := d.stems.at(int32(s))
		first := stem[len(stem)-1]
		tail := x[first:]
		slopes, dot := gradient[first:][:len(tail)], 0.0
		for j, c := range row[:len(tail)] {
			dot += c * tail[j]
			slopes[j] += c * product
		}
		for p, partial := range d.partials[s*len(stem):][:len(stem)] {
			gradient[stem[p]] += dot * partial
		}
		total += product * dot
		row = row[len(tail):]
	}
	return total
}
