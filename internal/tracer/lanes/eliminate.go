package lanes

import "eigentrace/internal/linalg"

// A Factorisation records Gaussian elimination on a sparse matrix, with the pivots
// taken from the diagonal in a fixed order, since lanes cannot each swap their own
// rows. The caller must watch the pivots.
type Factorisation struct {
	b        *Builder
	ordering *linalg.Ordering
	// Pivots multiply to the determinant.
	Pivots []Value
	// For step k, inverse is -1/pivot. earlier lists the steps that changed row k,
	// and later those that come after k in its row.
	inverse        []Value
	earlier, later [][]multiplier
}

// A multiplier is an entry of a triangular factor, times -1/pivot.
type multiplier struct {
	step int32
	by   Value
}

// Factorise records the elimination of the matrix whose entries at gives, Zero
// outside the pattern that was ordered. Where the matrix is symmetric, the builder
// finds the two triangles equal, which halves the work.
func (b *Builder) Factorise(ordering *linalg.Ordering, at func(row, col int32) Value) *Factorisation {
	n := len(ordering.Order)
	f := &Factorisation{b: b, ordering: ordering, earlier: make([][]multiplier, n), later: make([][]multiplier, n)}
	type place struct{ row, col int32 }
	updates := map[place][]Product{}
	entry := func(row, col int32) Value {
		return b.Dot(at(ordering.Order[row], ordering.Order[col]), updates[place{row, col}]...)
	}
	minusOne := b.Constant(-1)
	for k := range int32(n) {
		pivot := entry(k, k)
		inverse := b.Div(minusOne, pivot)
		f.Pivots, f.inverse = append(f.Pivots, pivot), append(f.inverse, inverse)

		later := ordering.Later[ordering.Start[k]:ordering.Start[k+1]]
		right, below := make([]Value, len(later)), make([]Value, len(later))
		for p, j := range later {
			right[p], below[p] = entry(k, j), entry(j, k)
			f.earlier[j] = append(f.earlier[j], multiplier{k, b.Mul(below[p], inverse)})
			f.later[k] = append(f.later[k], multiplier{j, b.Mul(right[p], inverse)})
		}
		for p, i := range later {
			for q, j := range later {
				// The factor that comes first is the one divided, in both triangles alike.
				update := Product{b.Mul(below[p], inverse), right[q]}
				if q < p {
					update = Product{below[p], b.Mul(right[q], inverse)}
				}
				updates[place{i, j}] = append(updates[place{i, j}], update)
			}
		}
	}
	return f
}

// SolveNegated records the solution of M·x = -rhs.
func (f *Factorisation) SolveNegated(rhs []Value) []Value {
	order := f.ordering.Order
	y, x := make([]Value, len(order)), make([]Value, len(order))
	for k, row := range order {
		var products []Product
		for _, m := range f.earlier[k] {
			products = append(products, Product{m.by, y[m.step]})
		}
		y[k] = f.b.Dot(rhs[row], products...)
	}
	for k := len(order) - 1; k >= 0; k-- {
		products := []Product{{f.inverse[k], y[k]}}
		for p := len(f.later[k]) - 1; p >= 0; p-- {
			m := f.later[k][p]
			products = append(products, Product{m.by, x[order[m.step]]})
		}
		x[order[k]] = f.b.Dot(Zero, products...)
	}
	return x
}
