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
	// A task ends early once its result may be this large.
	maxResultBytes = 256 << 10
	// Above cheapKrawczykDim the Krawczyk image costs far more than the rows, and is
	// taken only of boxes narrower than krawczykWidth.
	cheapKrawczykDim, krawczykWidth = 16, 0.125
)

// A Runner examines boxes for one thread. It knows nothing of the pairs that
// the search found: it finds and certifies each one again.
type Runner struct {
	dim       int
	cost      cost
	band      *bandPruner
	rows      *rowPruner
	splitter  *splitter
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
		dim: n, cost: newCost(m), band: newBandPruner(m), splitter: newSplitter(m),
		rows: newRowPruner(m), linear: newLinearizer(m), certifier: certify.New(m),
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
	r.band.seek(task.Band)
	// The boxes of the stack from given on are parts of the one that was given there.
	given := r.height
	for r.height > 0 && r.hasRoom(&task) {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		r.height--
		given = min(given, r.height)
		copyBox(&r.current, &r.stack[r.height])
		if stuck := r.visit(ctx, &r.current, task.Resolution); stuck {
			for i := given; i < r.height; i++ {
				r.out.Aside = append(r.out.Aside, cloneBox(&r.stack[i]))
			}
			r.height = given
		}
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

// hasRoom reports that the task may visit another box. The first it always may.
func (r *Runner) hasRoom(task *BoxTask) bool {
	bytes := 8 * r.dim * (2*(r.height+len(r.out.Aside)) + len(r.out.Pairs))
	return r.out.Visited == 0 || r.out.Visited < task.Budget && r.out.Work < task.MaxWork && bytes < maxResultBytes
}

// visit discards b, settles it or splits it. It is stuck if it had to split a box
// that is down to the resolution.
func (r *Runner) visit(ctx context.Context, b *box, resolution float64) (stuck bool) {
	r.out.Visited++
	if !r.contract(b) {
		return false
	}
	_, width := widest(b)
	if width <= max(smallWidth, resolution) {
		if r.settle(ctx, b) {
			return false
		}
		r.out.Small++
	}
	r.out.Work += r.cost.split
	side := r.splitter.choose(b)
	at := (b.Lo[side] + b.Hi[side]) / 2
	b.Depth++
	r.push(b).Lo[side] = at
	r.push(b).Hi[side] = at
	return width <= resolution || isNarrowest(b)
}

// contract shrinks b for as long as that pays, and reports false if b is empty.
func (r *Runner) contract(b *box) bool {
	// A step pays if it leaves at most this much of the volume.
	const rowsPay, krawczykPays, maxRounds = 0.25, 0.6, 24
	for range maxRounds {
		for i, lo := range b.Lo {
			r.widths[i] = b.Hi[i] - lo
		}
		r.out.Work += r.cost.rows
		if !r.band.prune(b) || !r.rows.prune(b) {
			return false
		}
		if r.shrinkage(b) < rowsPay {
			continue
		}
		if _, width := widest(b); r.dim <= cheapKrawczykDim || width < krawczykWidth {
			r.out.Work += r.cost.krawczyk
			if !r.linear.contract(b) {
				return false
			}
		}
		if !(r.shrinkage(b) < krawczykPays) {
			break
		}
	}
	return true
}

// shrinkage returns the ratio of the volume of b to what it was, over the sides
// that still matter.
func (r *Runner) shrinkage(b *box) float64 {
	const negligible = 1e-11
	ratio := 1.0
	for i, before := range r.widths {
		if before > negligible {
			ratio *= (b.Hi[i] - b.Lo[i]) / before
		}
	}
	return ratio
}

// settle certifies an eigenvector near b, and shows that b holds no other. The
// eigenvector may lie on a face of b or just outside, so the argument is made on
// a box that holds both.
func (r *Runner) settle(ctx context.Context, b *box) bool {
	r.out.Work += 2 * r.cost.krawczyk
	if !r.linear.isInjective(b) {
		return false
	}
	r.out.Work += r.cost.krawczyk + 3*r.cost.certificate
	// The certifier must be told which tiny entries are 0. The box knows best.
	midpoint(r.guess, b)
	for i, lo := range b.Lo {
		if lo == 0 && i != b.Chart {
			r.guess[i] = 0
		}
	}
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
