package tensor

// rows evaluates a kernel that is stored row by row.
type rows interface {
	// prepare computes what all rows share. After it, threads may call the others.
	prepare(x []float64)
	// applyRows sets f_i for i from begin to end.
	applyRows(begin, end int, x, f []float64)
	// addRowGradient adds the gradient of f_i to gradient, and returns f_i.
	addRowGradient(i int, x, gradient, scratch []float64) float64
}

// A rowForm shares the rows of a large kernel among threads.
type rowForm struct {
	rows    rows
	degree  int
	work    int64
	threads *threads
	scratch perThread[rowScratch]
}

type rowScratch struct {
	// before holds a term's running products.
	before []float64
	// gradient is one row of the Jacobian, and zero between uses.
	gradient []float64
}

func newRowForm(r rows, degree int, work int64, t *threads) *rowForm {
	return &rowForm{rows: r, degree: degree, work: work, threads: t, scratch: newPerThread[rowScratch](t)}
}

func (s *rowForm) scratchOf(thread, dim int) *rowScratch {
	scratch := s.scratch.of(thread)
	if scratch.before == nil {
		scratch.before, scratch.gradient = unshared(s.degree), make([]float64, dim)
	}
	return scratch
}

func (s *rowForm) apply(x, f []float64) {
	s.rows.prepare(x)
	if s.threads.spare(s.work) {
		s.threads.overRows(len(f), s.work, func(_, begin, end int) { s.rows.applyRows(begin, end, x, f) })
		return
	}
	s.rows.applyRows(0, len(f), x, f)
}

func (s *rowForm) jacobian(x, f, jac []float64, stride int) {
	s.rows.prepare(x)
	if s.threads.spare(s.work) {
		s.threads.overRows(len(f), s.work, func(thread, begin, end int) { s.denseRows(thread, begin, end, x, f, jac, stride) })
		return
	}
	s.denseRows(0, 0, len(f), x, f, jac, stride)
}

func (s *rowForm) denseRows(thread, begin, end int, x, f, jac []float64, stride int) {
	before := s.scratchOf(thread, len(x)).before
	for i := begin; i < end; i++ {
		row := jac[i*stride:][:len(x)]
		clear(row)
		f[i] = s.rows.addRowGradient(i, x, row, before)
	}
}

func (s *rowForm) sparseJacobian(x, f []float64, p *pattern, values []float64) {
	s.rows.prepare(x)
	if s.threads.spare(s.work) {
		s.threads.overRows(len(f), s.work, func(thread, begin, end int) { s.sparseRows(thread, begin, end, x, f, p, values) })
		return
	}
	s.sparseRows(0, 0, len(f), x, f, p, values)
}

func (s *rowForm) sparseRows(thread, begin, end int, x, f []float64, p *pattern, values []float64) {
	scratch := s.scratchOf(thread, len(x))
	gradient := scratch.gradient
	for i := begin; i < end; i++ {
		f[i] = s.rows.addRowGradient(i, x, gradient, scratch.before)
		for place := p.rowStart[i]; place < p.rowStart[i+1]; place++ {
			j := p.cols[place]
			values[place], gradient[j] = gradient[j], 0
		}
	}
}
