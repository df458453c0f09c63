package tracer

import (
	"context"
	"math"

	"eigentrace/internal/linalg"
	"eigentrace/internal/platform/simd"
	"eigentrace/internal/tracer/lanes"
)

// A Batch advances many curves together, one in each SIMD lane, and refills a lane
// as soon as its curve ends. Lanes take the plain cases: curves that end at a
// well-conditioned positive pair. They hand all else to a Tracer. A Batch belongs
// to one goroutine.
type Batch struct {
	scalar  *Tracer
	program *Program
	machine *lanes.Machine
	cells   batchCells
	lanes   [lanes.Width]lane

	curves []Curve
	// next is the first curve that has not been begun.
	next   int
	arrive func(curve int, end *Endpoint)
	end    Endpoint
	x      []float64
}

// batchCells is the memory of the program's variables of the same names.
type batchCells struct {
	x, start, step, weights []lanes.Cell

	accept, predict, tauVaries, tau, border *lanes.Cell

	stepTau, stepSquared, newTangentTau, newTangentSquared, tangentProduct *lanes.Cell
	orientation, growth, leastEntry, chordSquared                          *lanes.Cell
}

// NewBatch returns a batch tracer. scalar must be for the program's tensor.
func NewBatch(p *Program, kernel simd.Level, scalar *Tracer) *Batch {
	m := p.code.NewMachine(kernel)
	return &Batch{scalar: scalar, program: p, machine: m, x: make([]float64, p.dim), cells: batchCells{
		x: m.Cells(p.x), start: m.Cells(p.start), step: m.Cells(p.step), weights: m.Cells(p.weights),
		accept: m.Cell(p.accept), predict: m.Cell(p.predict), tauVaries: m.Cell(p.tauVaries), tau: m.Cell(p.tau), border: m.Cell(p.border),
		stepTau: m.Cell(p.stepTau), stepSquared: m.Cell(p.stepSquared),
		newTangentTau: m.Cell(p.newTangentTau), newTangentSquared: m.Cell(p.newTangentSquared), tangentProduct: m.Cell(p.tangentProduct),
		orientation: m.Cell(p.orientation), growth: m.Cell(p.growth), leastEntry: m.Cell(p.leastEntry),
		chordSquared: m.Cell(p.chordSquared),
	}}
}

// Follow traces the curves and calls arrive for each, in any order, unless ctx ends
// first. The endpoint is valid during the call. Lambda and Residual may be unset.
func (b *Batch) Follow(ctx context.Context, curves []Curve, arrive func(curve int, end *Endpoint)) {
	const roundsBetweenPolls = 64
	b.curves, b.next, b.arrive = curves, 0, arrive
	busy := 0
	for i := range b.lanes {
		if b.refill(ctx, i) {
			busy++
		}
	}
	for round := 0; busy > 0 && (round%roundsBetweenPolls != 0 || ctx.Err() == nil); round++ {
		b.machine.Run()
		for i := range b.lanes {
			l := &b.lanes[i]
			if l.stage == idle {
				continue
			}
			switch status := l.judge(&b.cells, i); {
			case status == goingOn:
			case status == stuck && l.retryLevel == b.curves[l.curve].RetryLevel:
				l.retryLevel++
				b.begin(i, l.laneTask)
			default:
				b.finish(ctx, i, status)
				if !b.refill(ctx, i) {
					busy--
				}
			}
		}
	}
}

// refill begins the next curve in lane i, and reports whether there was one.
func (b *Batch) refill(ctx context.Context, i int) bool {
	for ; b.next < len(b.curves) && (!b.curves[b.next].InLane || b.curves[b.next].Record); b.next++ {
		b.end = b.scalar.Follow(ctx, b.curves[b.next])
		b.arrive(b.next, &b.end)
	}
	if b.next == len(b.curves) {
		b.lanes[i].stage = idle
		return false
	}
	b.begin(i, laneTask{curve: b.next, retryLevel: b.curves[b.next].RetryLevel})
	b.next++
	return true
}

func (b *Batch) begin(i int, task laneTask) {
	c := &b.curves[task.curve]
	loadOnSimplex(b.cells.start, i, c.Start)
	if c.From == nil {
		loadOnSimplex(b.cells.x, i, c.Start)
	} else {
		loadOnSimplex(b.cells.x, i, c.From)
	}
	b.lanes[i].begin(&b.cells, i, task, c.From == nil)
}

func loadOnSimplex(cells []lanes.Cell, lane int, x []float64) {
	// The rounding of linalg.Sum depends on how x is aligned, and so on its task.
	var total float64
	for _, v := range x {
		total += v
	}
	scale := 1 / total
	cells, lane = cells[:len(x)], lane&(lanes.Width-1)
	for k, v := range x {
		cells[k][lane] = v * scale
	}
}

// finish reports the curve in lane i, with the scalar tracer's help if need be.
func (b *Batch) finish(ctx context.Context, i int, status laneStatus) {
	l := &b.lanes[i]
	class := classOfIndex(l.orientation, b.program.dim)
	switch status {
	case landed:
		b.end = Endpoint{X: b.unload(i), Class: class}
	case landedInDoubt:
		if b.end = b.scalar.Land(b.unload(i)); b.end.Status == Arrived && b.end.Class == class {
			break
		}
		l.evaluations += b.end.Evaluations
		fallthrough
	default:
		b.end = b.scalar.Follow(ctx, b.curves[l.curve])
	}
	b.end.Steps += l.steps
	b.end.Evaluations += l.evaluations
	b.arrive(l.curve, &b.end)
}

// unload returns the iterate in lane i, scaled to 2-norm 1.
func (b *Batch) unload(i int) []float64 {
	x, cells, i := b.x, b.cells.x[:len(b.x)], i&(lanes.Width-1)
	var squared float64
	for k := range x {
		x[k] = cells[k][i]
		squared += x[k] * x[k]
	}
	linalg.Scale(1/math.Sqrt(squared), x)
	return x
}
