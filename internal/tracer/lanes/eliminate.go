package lanes

import (
	"slices"

	"eigentrace/internal/linalg"
)

// A System is M·x + b = 0 for three vectors b.
type System struct {
	// Ordering fixes the pivots, which are taken from the diagonal: lanes cannot each
	// swap their own rows.
	Ordering *linalg.Ordering
	// At gives an entry of M. It is Zero outside the pattern that was ordered.
	At func(row, col int32) Value
	B  [fan][]Value
}

// A Solution solves a System.
type Solution struct {
	X [fan][]Value
	// Inverses holds -1/pivot for each step. The caller must watch their size.
	Inverses []Value
}

// An elimination records Gaussian elimination. Its rows and columns are numbered by
// the step that eliminates them.
type elimination struct {
	*Builder
	System
	// symmetric is whether M is, in which case only its upper triangle is worked on.
	symmetric bool
	// lower holds the rows of L, negated, and upper the columns of U.
	lower, upper [][]factorEntry
	inverses     []Value
	// y is the forward solution, and x the final one.
	y, x [][fan]Value
}

type factorEntry struct {
	step  int32
	value Value
}

// Solve records the solution of s: entry by entry while the matrix is sparse, and in
// tiles once it has filled in.
func (b *Builder) Solve(s System) Solution {
	n := len(s.Ordering.Order)
	e := &elimination{
		Builder: b, System: s, symmetric: s.isSymmetric(),
		lower: make([][]factorEntry, n), upper: make([][]factorEntry, n),
		inverses: make([]Value, n), y: make([][fan]Value, n), x: make([][fan]Value, n),
	}
	sparse := int32(sparseSteps(s.Ordering))
	rows := make([][]Value, sparse)
	for k := range sparse {
		rows[k] = e.eliminate(k)
	}
	e.solveDense(sparse)
	for k := sparse - 1; k >= 0; k-- {
		e.substitute(k, rows[k])
	}
	solution := Solution{Inverses: e.inverses}
	for r := range fan {
		for _, step := range s.Ordering.Step {
			solution.X[r] = append(solution.X[r], e.x[step][r])
		}
	}
	return solution
}

func (s *System) later(k int32) []int32 {
	return s.Ordering.Later[s.Ordering.Start[k]:s.Ordering.Start[k+1]]
}

func (s *System) isSymmetric() bool {
	for k, row := range s.Ordering.Order {
		for _, j := range s.later(int32(k)) {
			if col := s.Ordering.Order[j]; s.At(row, col) != s.At(col, row) {
				return false
			}
		}
	}
	return true
}

// entry returns what the steps so far have made of an entry of M.
func (e *elimination) entry(row, col int32) Value {
	var updates []Product
	for l, u := e.lower[row], e.upper[col]; len(l) > 0 && len(u) > 0; {
		switch {
		case l[0].step < u[0].step:
			l = l[1:]
		case l[0].step > u[0].step:
			u = u[1:]
		default:
			updates = append(updates, Product{l[0].value, u[0].value})
			l, u = l[1:], u[1:]
		}
	}
	return e.Dot(e.At(e.Ordering.Order[row], e.Ordering.Order[col]), updates...)
}

// forward is entry for the r-th vector b.
func (e *elimination) forward(row int32, r int) Value {
	updates := make([]Product, len(e.lower[row]))
	for p, l := range e.lower[row] {
		updates[p] = Product{l.value, e.y[l.step][r]}
	}
	return e.Dot(e.B[r][e.Ordering.Order[row]], updates...)
}

// eliminate records step k, and returns its row of U, times -1/pivot.
func (e *elimination) eliminate(k int32) (row []Value) {
	inverse := e.Div(e.Constant(-1), e.entry(k, k))
	e.inverses[k] = inverse
	for r := range fan {
		e.y[k][r] = e.forward(k, r)
	}
	for _, j := range e.later(k) {
		right := e.entry(k, j)
		below := right
		if !e.symmetric {
			below = e.entry(j, k)
		}
		e.upper[j] = append(e.upper[j], factorEntry{k, right})
		e.lower[j] = append(e.lower[j], factorEntry{k, e.Mul(inverse, below)})
		row = append(row, e.Mul(inverse, right))
	}
	return row
}

// substitute records the k-th entry of x from the later ones.
func (e *elimination) substitute(k int32, row []Value) {
	for r := range fan {
		products := []Product{{e.inverses[k], e.y[k][r]}}
		for p, j := range slices.Backward(e.later(k)) {
			products = append(products, Product{row[p], e.x[j][r]})
		}
		e.x[k][r] = e.Dot(Zero, products...)
	}
}
