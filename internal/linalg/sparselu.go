package linalg

import (
	"math"
	"slices"
)

const (
	// leastPivot is the part of a pivot's terms that must survive cancellation.
	leastPivot = 1e-14
	// mostGrowth bounds a pivot's terms by the largest entry of its row in A.
	mostGrowth = 1e8
)

// A SparseLU factors matrices of one pattern, with pivots from the diagonal in
// minimum-degree order. That is stable for M-matrices, and is guarded for others.
// gonum has no sparse matrices, and the usual solvers need cgo.
type SparseLU struct {
	*Ordering
	rowStart []int32
	// slot places each entry of A in values.
	slot []int
	// earlier[earlierStart[k]:earlierStart[k+1]] lists the steps that update step k.
	earlierStart []int32
	earlier      []update

	// values holds L by columns, U by rows, then the pivots. The next three alias it.
	values              []float64
	lower, upper, pivot []float64
	row, column         []float64
}

// An update is a step, and the place in Later at which it meets the step that it updates.
type update struct{ step, place int32 }

// Analyse prepares to factor square matrices with the given compressed rows. It
// reports false if that would exceed the limits.
func Analyse(rowStart, cols []int32, limits Limits) (*SparseLU, bool) {
	ordering, ok := MinimumDegree(rowStart, cols, limits)
	if !ok {
		return nil, false
	}
	n, fill := len(ordering.Order), len(ordering.Later)
	values := make([]float64, 2*fill+n)
	s := &SparseLU{
		Ordering: ordering, rowStart: rowStart,
		values: values, lower: values[:fill], upper: values[fill : 2*fill], pivot: values[2*fill:],
		row: make([]float64, n), column: make([]float64, n),
	}
	s.placeEntries(cols)
	s.listUpdates()
	return s, true
}

func (s *SparseLU) placeEntries(cols []int32) {
	n, fill := len(s.Order), len(s.Later)
	place := func(k, later int32) int {
		offset, _ := slices.BinarySearch(s.Later[s.Start[k]:s.Start[k+1]], later)
		return int(s.Start[k]) + offset
	}
	s.slot = make([]int, s.rowStart[n])
	for i, r := range s.Step {
		for e := s.rowStart[i]; e < s.rowStart[i+1]; e++ {
			switch c := s.Step[cols[e]]; {
			case c < r:
				s.slot[e] = place(c, r)
			case c > r:
				s.slot[e] = fill + place(r, c)
			default:
				s.slot[e] = 2*fill + int(r)
			}
		}
	}
}

func (s *SparseLU) listUpdates() {
	n := len(s.Order)
	s.earlierStart, s.earlier = make([]int32, n+1), make([]update, len(s.Later))
	for _, k := range s.Later {
		s.earlierStart[k+1]++
	}
	for k := range n {
		s.earlierStart[k+1] += s.earlierStart[k]
	}
	next := slices.Clone(s.earlierStart)
	for step := range int32(n) {
		for place := s.Start[step]; place < s.Start[step+1]; place++ {
			k := s.Later[place]
			s.earlier[next[k]] = update{step, place}
			next[k]++
		}
	}
}

// Factor factors the matrix whose entries, in the order of the analysed
// pattern, are values. It returns the sign of the determinant, or 0 if a pivot
// was lost to cancellation or the entries grew too much. A lost pivot is
// replaced by a small one, so Solve can then still serve as a preconditioner or
// for inverse iteration.
func (s *SparseLU) Factor(values []float64) (sign int) {
	clear(s.values)
	for e, slot := range s.slot {
		s.values[slot] += values[e]
	}
	sign = 1
	for k, i := range s.Order {
		terms := s.reduce(k)
		size := MaxAbs(values[s.rowStart[i]:s.rowStart[i+1]])
		switch {
		case !(math.Abs(s.pivot[k]) > leastPivot*terms):
			sign, s.pivot[k] = 0, replacementPivot(terms, size)
		case terms > mostGrowth*size:
			sign = 0
		case s.pivot[k] < 0:
			sign = -sign
		}
		for p := s.Start[k]; p < s.Start[k+1]; p++ {
			s.lower[p], s.upper[p] = s.column[s.Later[p]]/s.pivot[k], s.row[s.Later[p]]
		}
	}
	return sign
}

func replacementPivot(terms, rowSize float64) float64 {
	switch {
	case terms > 0:
		return leastPivot * terms
	case rowSize > 0:
		return rowSize / mostGrowth
	}
	return 1
}

// reduce applies the earlier steps to row, column and pivot k, and returns the
// sum of the magnitudes that went into the pivot.
func (s *SparseLU) reduce(k int) (terms float64) {
	row, column := s.row, s.column[:len(s.row)]
	for p := s.Start[k]; p < s.Start[k+1]; p++ {
		column[s.Later[p]], row[s.Later[p]] = s.lower[p], s.upper[p]
	}
	terms = math.Abs(s.pivot[k])
	for _, e := range s.earlier[s.earlierStart[k]:s.earlierStart[k+1]] {
		l, u := s.lower[e.place], s.upper[e.place]
		s.pivot[k] -= l * u
		terms += math.Abs(l * u)
		later := s.Later[e.place+1 : s.Start[e.step+1]]
		lower, upper := s.lower[e.place+1:][:len(later)], s.upper[e.place+1:][:len(later)]
		for q, i := range later {
			row[i] -= l * upper[q]
			column[i] -= lower[q] * u
		}
	}
	return terms
}

// Solve overwrites b with A⁻¹b.
func (s *SparseLU) Solve(b []float64) {
	y := s.row
	for k, i := range s.Order {
		y[k] = b[i]
	}
	for k := range y {
		for p := s.Start[k]; p < s.Start[k+1]; p++ {
			y[s.Later[p]] -= s.lower[p] * y[k]
		}
	}
	for k := len(y) - 1; k >= 0; k-- {
		v := y[k]
		for p := s.Start[k]; p < s.Start[k+1]; p++ {
			v -= s.upper[p] * y[s.Later[p]]
		}
		v /= s.pivot[k]
		y[k], b[s.Order[k]] = v, v
	}
}

// MultiplySparse sets out to A·v, for A in compressed rows.
func MultiplySparse(rowStart, cols []int32, values, v, out []float64) {
	for i := range len(rowStart) - 1 {
		row := cols[rowStart[i]:rowStart[i+1]]
		entries := values[rowStart[i]:][:len(row)]
		sum := 0.0
		for k, j := range row {
			sum += entries[k] * v[j]
		}
		out[i] = sum
	}
}
