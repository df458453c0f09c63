package tensor

import "eigentrace/internal/linalg"

// A Bundle multiplies by the Jacobian at several points in one pass over the tensor's
// entries, with one point in each SIMD lane. It stores no Jacobian. What a lane gets
// does not depend on the others. A Bundle belongs to one goroutine.
type Bundle struct {
	fibres *Fibres
	// Entry i of lane l is at i·lanes + l.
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
	vector := func() []float64 { return make([]float64, n*f.lanes) }
	b := &Bundle{
		fibres: f, x: vector(), v: vector(), out: vector(), stack: make([]float64, 2*f.depth*f.lanes),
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
	lanes := b.fibres.lanes
	for l := 0; l < lanes; l += 4 {
		interleave(b.v[l:], lanes, [4][]float64(b.operands[l:]))
	}
	clear(b.out)
	b.fibres.addProducts(b.x, b.v, b.out, b.stack)
	for l := 0; l < lanes; l += 4 {
		separate(b.out[l:], lanes, [4][]float64(b.results[l:]))
	}
	b.dropRequests()
}

// interleave puts entry i of four vectors side by side at i·stride.
func interleave(cells []float64, stride int, from [4][]float64) {
	a := from[0]
	b, c, d := from[1][:len(a)], from[2][:len(a)], from[3][:len(a)]
	for i := range a {
		cell := (*[4]float64)(cells[i*stride:])
		cell[0], cell[1], cell[2], cell[3] = a[i], b[i], c[i], d[i]
	}
}

// separate undoes interleave.
func separate(cells []float64, stride int, into [4][]float64) {
	a := into[0]
	b, c, d := into[1][:len(a)], into[2][:len(a)], into[3][:len(a)]
	for i := range a {
		cell := (*[4]float64)(cells[i*stride:])
		a[i], b[i], c[i], d[i] = cell[0], cell[1], cell[2], cell[3]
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
	t, cells, lanes := l.scalar.tensor, l.bundle.x[l.index:], l.bundle.Lanes()
	x, f = x[:t.dim], f[:t.dim]
	for i, v := range x {
		cells[i*lanes] = v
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
