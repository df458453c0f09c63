package lanes

import "eigentrace/internal/linalg"

// These gave the quickest rounds on random sparse tensors of dimension 16 to 200.
const (
	// Below leastDense rows, an elimination stays in the first cache and tiles gain nothing.
	leastDense = 15
	// The dense part begins at the first step whose row is this full.
	denseShare = 0.8
)

// sparseSteps returns how many steps of an elimination are recorded entry by entry.
func sparseSteps(o *linalg.Ordering) int {
	n, dense := len(o.Order), 0
	for size := 1; size <= n; size++ {
		if k := n - size; float64(o.Start[k+1]-o.Start[k]) >= denseShare*float64(size-1) {
			dense = size
		}
	}
	if dense < leastDense {
		return n
	}
	return n - dense/fan*fan
}

// A tile is the operands of an opTile.
type tile struct {
	result, left, right Variable
	depth, stride       int
}

// A denseMatrix is a square of variables with the vectors b as further columns. It
// is factored in place, into U and, below the diagonal, the negated L.
type denseMatrix struct {
	*Builder
	first        Variable
	size, stride int
	symmetric    bool
}

func (m *denseMatrix) cell(row, col int) Variable { return m.first + Variable(row*m.stride+col) }
func (m *denseMatrix) at(row, col int) Value      { return m.Get(m.cell(row, col)) }

// solveDense records the steps from first on, and their entries of x.
func (e *elimination) solveDense(first int32) {
	size := len(e.x) - int(first)
	if size == 0 {
		return
	}
	// An odd stride spreads a column over all the sets of a cache.
	m := denseMatrix{Builder: e.Builder, size: size, stride: (size + fan) | 1, symmetric: e.symmetric}
	m.first = e.Variables(size * m.stride)[0]
	for i := range size {
		for j := range size {
			if j >= i || !e.symmetric {
				e.Set(m.cell(i, j), e.entry(first+int32(i), first+int32(j)))
			}
		}
		for r := range fan {
			e.Set(m.cell(i, size+r), e.forward(first+int32(i), r))
		}
	}
	m.factor(e.inverses[first:])
	m.substitute(e.inverses[first:], e.x[first:])
}

// factor is Crout's method, fan steps at a time: tiles apply all earlier steps to the
// next rows and columns, and single operations finish those.
func (m *denseMatrix) factor(inverses []Value) {
	for block := 0; block < m.size; block += fan {
		for col := block; block > 0 && col < m.size+fan; col += fan {
			m.update(block, col, block)
		}
		for row := block + fan; block > 0 && row < m.size && !m.symmetric; row += fan {
			m.update(row, block, block)
		}
		for k := block; k < block+fan; k++ {
			inverses[k] = m.finish(block, k)
		}
	}
}

// update applies the first depth steps to the tile at row and col.
func (m *denseMatrix) update(row, col, depth int) {
	m.add(operation{opcode: opTile, tile: &tile{m.cell(row, col), m.cell(row, 0), m.cell(0, col), depth, m.stride}})
	for k := range fan * fan {
		m.assign(m.cell(row+k/fan, col+k%fan), m.add(operation{opcode: opLoad}))
	}
}

// finish applies the steps from block to k to row and column k, and returns -1/pivot.
func (m *denseMatrix) finish(block, k int) (inverse Value) {
	updates := make([]Product, k-block)
	for col := k; col < m.size+fan; col++ {
		for p := range updates {
			updates[p] = Product{m.at(k, block+p), m.at(block+p, col)}
		}
		m.Set(m.cell(k, col), m.Dot(m.at(k, col), updates...))
	}
	inverse = m.Div(m.Constant(-1), m.at(k, k))
	for row := k + 1; row < m.size; row++ {
		below := m.at(k, row)
		if !m.symmetric {
			for p := range updates {
				updates[p] = Product{m.at(block+p, k), m.at(row, block+p)}
			}
			below = m.Dot(m.at(row, k), updates...)
		}
		m.Set(m.cell(row, k), m.Mul(inverse, below))
	}
	return inverse
}

func (m *denseMatrix) substitute(inverses []Value, x [][fan]Value) {
	var products []Product
	for k := m.size - 1; k >= 0; k-- {
		for r := range fan {
			products = products[:0]
			for j := m.size - 1; j > k; j-- {
				products = append(products, Product{m.at(k, j), x[j][r]})
			}
			x[k][r] = m.Mul(inverses[k], m.Dot(m.at(k, m.size+r), products...))
		}
	}
}
