package linalg

import (
	"math"
	"slices"
)

const (
	// leastPivot is the part of a pivot's terms that must survive cancellation: about
	// 50 units of rounding, so that its sign can be trusted.
	leastPivot = 1e-14
	// mostGrowth bounds a pivot's terms by the largest entry of its row in A. Growth
	// by this much costs half the digits.
	mostGrowth = 1e8
)

// A SparseLU factors matrices of one pattern, with pivots from the diagonal in
// minimum-degree order. That is stable for M-matrices, and is guarded for others.
// gonum has no sparse matrices, and the usual solvers need cgo.
type SparseLU struct {
	*Analysis
	// values holds L by columns, U by rows, then the pivots. The next three alias it.
	values              []float64
	lower, upper, pivot []float64
	row, column         []float64
}

// An Analysis is all that sparse factors take from the pattern alone. It is
// read-only and may be shared.
type Analysis struct {
	*Ordering
	// RowStart and Cols are the pattern, in compressed rows.
	RowStart, Cols []int32
	// slot places each entry of A in SparseLU.values.
	slot []int
	// earlier[earlierStart[k]:earlierStart[k+1]] lists the steps that update step k.
	earlierStart []int32
	earlier      []update
}

// An update is a step, and the position in Later at which it meets the step that it updates.
type update struct{ step, position int32 }

// Analyse prepares to factor square matrices with the given compressed rows. It
// reports false if that would exceed the limits.
func Analyse(rowStart, cols []int32, limits Limits) (*Analysis, bool) {
	ordering, ok := MinimumDegree(rowStart, cols, limits)
	if !ok {
		return nil, false
	}
	a := &Analysis{Ordering: ordering, RowStart: rowStart, Cols: cols}
	a.placeEntries()
	a.listUpdates()
	return a, true
}

// NewLU returns a solver for the analysed pattern.
func (a *Analysis) NewLU() *SparseLU {
	n, fill := len(a.Order), len(a.Later)
	values := make([]float64, 2*fill+n)
	return &SparseLU{
		Analysis: a,
		values:   values, lower: values[:fill], upper: values[fill : 2*fill], pivot: values[2*fill:],
		row: make([]float64, n), column: make([]float64, n),
	}
}

func (a *Analysis) placeEntries() {
	n, fill := len(a.Order), len(a.Later)
	position := func(k, later int32) int {
		offset, _ := slices.BinarySearch(a.Later[a.Start[k]:a.Start[k+1]], later)
		return int(a.Start[k]) + offset
	}
	a.slot = make([]int, a.RowStart[n])
	for i, r := range a.Step {
		for e := a.RowStart[i]; e < a.RowStart[i+1]; e++ {
			switch c := a.Step[a.Cols[e]]; {
			case c < r:
				a.slot[e] = position(c, r)
			case c > r:
				a.slot[e] = fill + position(r, c)
			default:
				a.slot[e] = 2*fill + int(r)
			}
		}
	}
}

func (a *Analysis) listUpdates() {
	n := len(a.Order)
	a.earlierStart, a.earlier = make([]int32, n+1), make([]update, len(a.Later))
	for _, k := range a.Later {
		a.earlierStart[k+1]++
	}
	for k := range n {
		a.earlierStart[k+1] += a.earlierStart[k]
	}
	next := slices.Clone(a.earlierStart)
	for step := range int32(n) {
		for position := a.Start[step]; position < a.Start[step+1]; position++ {
			k := a.Later[position]
			a.earlier[next[k]] = update{step, position}
			next[k]++
		}
	}
}

// Factor factors the matrix whose entries, in the order of the analysed
// pattern, are values. It returns the sign of the determinant, or Zero if a pivot
// was lost to cancellation or the entries grew too much. A lost pivot is
// replaced by a small one, so Solve can then still serve as a preconditioner or
// for inverse iteration.
func (s *SparseLU) Factor(values []float64) (sign Sign) {
	clear(s.values)
	for e, slot := range s.slot {
		s.values[slot] += values[e]
	}
	sign = Plus
	for k, i := range s.Order {
		terms := s.reduce(k)
		size := MaxAbs(values[s.RowStart[i]:s.RowStart[i+1]])
		switch {
		case !(math.Abs(s.pivot[k]) > leastPivot*terms):
			sign, s.pivot[k] = Zero, replacementPivot(terms, size)
		case terms > mostGrowth*size:
			sign = Zero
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
		l, u := s.lower[e.position], s.upper[e.position]
		s.pivot[k] -= l * u
		terms += math.Abs(l * u)
		later := s.Later[e.position+1 : s.Start[e.step+1]]
		lower, upper := s.lower[e.position+1:][:len(later)], s.upper[e.position+1:][:len(later)]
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
