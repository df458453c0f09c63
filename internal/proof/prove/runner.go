package prove

import (
	"context"
	"slices"

	"eigentrace/internal/proof/certify"
	"eigentrace/internal/proof/enclosure"
)

const (
	// smallWidth is where a box that survives is likely to hold an eigenvector.
	smallWidth = 1e-4
	// A box that is this narrow is not split, but left undecided.
	finestWidth, coarseWidth = 1e-11, 1e-3
	// A task ends early with this many, which bounds the size of its result.
	maxTaskPairs, maxTaskUndecided = 512, 32
)

// A Runner examines boxes for one thread. It knows nothing of the pairs that
// the search found: it finds and certifies each one again.
type Runner struct {
	dim       int
	rows      *rowPruner
	linear    *linearizer
	certifier *certify.Certifier

	// The first height boxes of stack wait. The rest are spare.
	stack  []box
	height int
	out    BoxResult

	current, hull box
	widths        []float64
	guess, centre []float64
	encoded       []byte
}

// NewRunner returns a runner for a map of dimension at most MaxDim.
func NewRunner(m *enclosure.Map) *Runner {
	n := m.Dim()
	return &Runner{
		dim: n, rows: newRowPruner(m), linear: newLinearizer(m), certifier: certify.New(m),
		current: newBox(n), hull: newBox(n),
		widths: make([]float64, n), guess: make([]float64, n), centre: make([]float64, n),
	}
}

// Run does one encoded task. The result is valid until the next call.
func (r *Runner) Run(ctx context.Context, body []byte) ([]byte, error) {
	task, err := DecodeBoxTask(body, r.dim)
	if err != nil {
		return nil, err
	}
	r.height, r.out = 0, BoxResult{}
	for i := range task.Boxes {
		r.push(&task.Boxes[i])
	}
	finest := finestWidth
	if task.Coarse {
		finest = coarseWidth
	}
	for r.height > 0 && r.out.Visited < task.Budget && len(r.out.Pairs) < maxTaskPairs && len(r.out.Undecided) < maxTaskUndecided {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		r.height--
		copyBox(&r.current, &r.stack[r.height])
		r.visit(ctx, &r.current, finest)
	}
	r.out.Left = r.stack[:r.height]
	r.encoded = r.out.Append(r.encoded[:0])
	return r.encoded, ctx.Err()
}

func (r *Runner) push(b *box) *box {
	if r.height == len(r.stack) {
		r.stack = append(r.stack, newBox(r.dim))
	}
	top := &r.stack[r.height]
	r.height++
	copyBox(top, b)
	return top
}

// visit discards b, settles it, splits it, or gives it up.
func (r *Runner) visit(ctx context.Context, b *box, finest float64) {
	r.out.Visited++
	if !r.contract(b) {
		return
	}
	side, width := widest(b)
	if width <= max(smallWidth, finest) {
		if r.settle(ctx, b) {
			return
		}
		if width <= finest {
			r.out.Undecided = append(r.out.Undecided, cloneBox(b))
			return
		}
		r.out.Small++
	}
	b.Depth++
	middle := (b.Lo[side] + b.Hi[side]) / 2
	r.push(b).Lo[side] = middle
	r.push(b).Hi[side] = middle
}

// contract shrinks b for as long as that pays, and reports false if b is empty.
func (r *Runner) contract(b *box) bool {
	// A step pays if it leaves at most this much of the volume.
	const rowsPay, krawczykPays, maxRounds = 0.25, 0.6, 24
	for range maxRounds {
		for i, lo := range b.Lo {
			r.widths[i] = b.Hi[i] - lo
		}
		if !r.rows.prune(b) {
			return false
		}
		if r.shrinkage(b) < rowsPay {
			continue
		}
		if !r.linear.contract(b) {
			return false
		}
		if !(r.shrinkage(b) < krawczykPays) {
			break
		}
	}
	return true
}

// shrinkage returns the ratio of the volume of b to what it was, over the sides
// that are not yet down to nothing.
func (r *Runner) shrinkage(b *box) float64 {
	ratio := 1.0
	for i, before := range r.widths {
		if before > finestWidth {
			ratio *= (b.Hi[i] - b.Lo[i]) / before
		}
	}
	return ratio
}

// settle certifies an eigenvector near b, and shows that b holds no other. The
// eigenvector may lie on a face of b or just outside, so the argument is made on
// a box that holds both.
func (r *Runner) settle(ctx context.Context, b *box) bool {
	if !r.linear.isInjective(b) {
		return false
	}
	midpoint(r.guess, b)
	r.certifier.Normalize(r.guess)
	cert, err := r.certifier.Refine(ctx, r.guess, r.centre)
	k, hull := b.Chart, &r.hull
	if err != nil || r.centre[k] == 0 {
		return false
	}
	copyBox(hull, b)
	for i := range r.centre {
		ratio := cert.Ratio(r.centre, i, k)
		hull.Lo[i], hull.Hi[i] = max(min(b.Lo[i], ratio.Lo), 0), max(b.Hi[i], ratio.Hi)
		if i != k && !(hull.Hi[i]-hull.Lo[i] <= 1) {
			return false
		}
	}
	r.rows.collect(hull)
	lambda := r.rows.eigenvalues(k)
	hull.Lo[k], hull.Hi[k] = max(lambda.Lo, 0), lambda.Hi
	if !r.linear.isInjective(hull) {
		return false
	}
	r.out.Pairs = append(r.out.Pairs, slices.Clone(r.centre))
	return true
}
