package tensor

import "eigentrace/internal/linalg"

// cellVectors counts the vectors whose entries a Bundle keeps side by side: x, v and J·v.
const cellVectors = 3

// A Bundle multiplies by the Jacobian at several points in one pass over the tensor's
// entries, with one point in each SIMD lane. It stores no Jacobian. What a lane gets
// does not depend on the others. A Bundle belongs to one goroutine.
type Bundle struct {
	fibres *Fibres
	// These overlap. Entry i of lane l is at fibres.cell[i] + l in each.
	x, v, out []float64
	stack     []float64
	// Each lane wants a pass to take operands[l] to results[l]. Without a request these
	// are zeros and discard.
	operands, results [MostLanes][]float64
	zeros, discard    []float64
}

// NewBundle returns a Bundle with its own memory.
func (f *Fibres) NewBundle() *Bundle {
	n := f.tensor.dim
	cells := make([]float64, n*cellVectors*f.lanes)
	b := &Bundle{
		fibres: f, x: cells, v: cells[f.lanes:], out: cells[2*f.lanes:], stack: make([]float64, 2*f.depth*f.lanes),
		zeros: make([]float64, n), discard: make([]float64, n),
	}
	b.dropRequests()
	return b
}

// Lanes returns the number of lanes.
func (b *Bundle) Lanes() int { return b.fibres.lanes }

func (b *Bundle) dropRequests() {
	for l := range b.operands {
		b.operands[l], b.results[l] = b.zeros, b.discard
	}
}

// Pass serves the lanes that are waiting.
func (b *Bundle) Pass() {
	lanes, cell := b.fibres.lanes, b.fibres.cell
	for l := 0; l < lanes; l += 4 {
		interleave(b.v[l:], cell, [4][]float64(b.operands[l:]))
	}
	b.fibres.addProducts(b.x, b.v, b.out, b.stack)
	for l := 0; l < lanes; l += 4 {
		separate(b.out[l:], cell, [4][]float64(b.results[l:]))
	}
	b.dropRequests()
}

// interleave puts entry i of four vectors side by side at cell[i].
func interleave(cells []float64, cell []int32, from [4][]float64) {
	a, b, c, d := from[0][:len(cell)], from[1][:len(cell)], from[2][:len(cell)], from[3][:len(cell)]
	for i, at := range cell {
		four := (*[4]float64)(cells[at:])
		four[0], four[1], four[2], four[3] = a[i], b[i], c[i], d[i]
	}
}

// separate undoes interleave, and leaves zeros for the next pass.
func separate(cells []float64, cell []int32, into [4][]float64) {
	a, b, c, d := into[0][:len(cell)], into[1][:len(cell)], into[2][:len(cell)], into[3][:len(cell)]
	for i, at := range cell {
		four := (*[4]float64)(cells[at:])
		a[i], b[i], c[i], d[i] = four[0], four[1], four[2], four[3]
		*four = [4]float64{}
	}
}

// A Lane evaluates as an Evaluator does, at one point of a Bundle.
type Lane struct {
	bundle *Bundle
	index  int
	wait   func()
	// scalar adds the parts of f that are not in the fibres.
	scalar *Evaluator
	// At the point, diagonal is the signless Laplacian's part of the Jacobian, and
	// massSlope is that of the rank-one part.
	diagonal  []float64
	massSlope float64
}

// Lane returns the lane of that index. Its methods call wait, which must return only
// after a Pass.
func (b *Bundle) Lane(index int, wait func()) *Lane {
	t := b.fibres.tensor
	l := &Lane{bundle: b, index: index, wait: wait, scalar: t.NewEvaluator()}
	if k, ok := t.kernel.(*edgeKernel); ok && k.degrees != nil {
		l.diagonal = make([]float64, t.dim)
	}
	return l
}

// Linearize sets f to f(x), and fixes x as the point of Product.
func (l *Lane) Linearize(x, f []float64) {
	t, cells := l.scalar.tensor, l.bundle.x[l.index:]
	x, f = x[:t.dim], f[:t.dim]
	for i, at := range l.bundle.fibres.cell {
		cells[at] = x[i]
	}
	for i := range l.diagonal {
		l.diagonal[i] = t.kernel.(*edgeKernel).degrees[i] * float64(t.order-1) * linalg.Power(x[i], t.order-2)
	}
	if t.rankOne != nil {
		l.massSlope = l.scalar.massSlope(x)
	}
	// By Euler's identity J·x is the degree times f, so one kernel serves for both.
	l.multiply(x, f)
	linalg.Scale(1/float64(t.order-1), f)
	l.scalar.addRankOne(x, f)
}

// Apply is Linearize, which costs no more.
func (l *Lane) Apply(x, f []float64) { l.Linearize(x, f) }

// Product sets out to J·v.
func (l *Lane) Product(v, out []float64) {
	t := l.scalar.tensor
	v, out = v[:t.dim], out[:t.dim]
	l.multiply(v, out)
	if s := t.rankOne; s != nil {
		linalg.Axpy(l.massSlope*linalg.Sum(v)-s.deduct*linalg.Sum(out), s.direction, out)
	}
}

// multiply is Product without the rank-one part.
func (l *Lane) multiply(v, out []float64) {
	l.bundle.operands[l.index], l.bundle.results[l.index] = v, out
	l.wait()
	for i, d := range l.diagonal {
		out[i] += d * v[i]
	}
}
