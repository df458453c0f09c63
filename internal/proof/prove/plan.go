package prove

import (
	"context"
	"slices"

	"eigentrace/internal/messages"
	"eigentrace/internal/proof/certify"
	"eigentrace/internal/proof/enclosure"
)

const minTaskBudget, maxTaskBoxes = 64, 32

// Config describes one proof.
type Config struct {
	Map *enclosure.Map
	// Known holds the certified pairs. The plan adds those that it finds.
	Known *certify.Set
	// Doubtful says that some pair could not be certified.
	Doubtful bool
	// Only the pairs with λ ≥ MinLambda are wanted, and if Top is positive only that
	// many of the largest.
	MinLambda float64
	Top       int
	// LargestFirst settles the largest eigenvalue before the others. Largest is a
	// guess at it, or 0.
	LargestFirst bool
	Largest      float64
	// MaxPairs, if positive, stops the proof once Known holds more than that.
	MaxPairs int
	// MaxWork, if positive, ends the proof after so many operations, and sooner if
	// it is far from finishing within them.
	MaxWork float64
	// Journalled says that TakeRecord will be called.
	Journalled bool
}

// A Plan is the cluster.Plan of a proof. It hands out the newest boxes first, so
// that the number waiting follows the depth of the tree and not its size.
type Plan struct {
	config    Config
	dim       int
	cost      cost
	certifier *certify.Certifier
	pruner    *bandPruner
	goal      goal

	// The open boxes are all of one band, whose floor rises with that of the goal.
	band    Band
	waiting []openBox
	tasks   map[uint64]task
	doubt   doubt
	// lost holds the boxes of abandoned tasks. A resumed run tries them again.
	lost     []openBox
	givenUp  remainder
	lastTask uint64
	stopped  bool

	// given counts the pairs known at the start, and met marks all that the boxes
	// have led to. ambiguous counts finds that may or may not be a known pair.
	given, degree, ambiguous int
	met                      []bool

	visited int
	// work counts the operations of this run: all, those of this band, and those near λ = 0.
	work struct{ all, band, nearZero float64 }
	// openShare is the part of the band's boxes that is still open.
	openShare float64
	journal   journal
}

// An openBox is one that is not dealt with. Its number is that in the journal.
type openBox struct {
	box
	number int
}

const unrecorded = -1

type task struct {
	boxes  []openBox
	budget int
}

// NewPlan returns the plan for a map of dimension at most MaxDim.
func NewPlan(config Config) *Plan {
	m, known := config.Map, config.Known.Entries()
	p := &Plan{
		config: config, dim: m.Dim(), cost: newCost(m), certifier: certify.New(m), pruner: newBandPruner(m),
		tasks: map[uint64]task{}, given: len(known), met: make([]bool, len(known)), journal: journal{numbers: m.Dim()},
	}
	p.goal = newGoal(&config, p.certifier)
	for _, e := range known {
		p.degree += int(e.Sign)
		p.goal.note(e)
	}
	first, ok := p.goal.bandBelow(everyLambda.Ceiling)
	if !ok {
		first = everyLambda
	}
	p.open(first)
	for k := range p.waiting {
		p.waiting[k].number = k
	}
	return p
}

// open starts on a band, with the whole orthant.
func (p *Plan) open(band Band) {
	p.band, p.openShare, p.work.band = band, 1, 0
	for k := range p.dim {
		p.waiting = append(p.waiting, openBox{wholeChart(k, p.dim), unrecorded})
	}
	p.doubt = doubt{allowance: maxAsideBytes / (16*p.dim + 96)}
	if p.config.MaxWork > 0 {
		// A box that is set aside takes a few visits of a few rounds, and other bands
		// must get their turn.
		const roundsPerBox = 32
		p.doubt.allowance = min(p.doubt.allowance, int(p.config.MaxWork)/roundsPerBox/(p.cost.rows+p.cost.krawczyk))
	}
	if p.config.Doubtful {
		p.doubt.resolution = coarseResolution
	}
}

// Next hands out the top of the stack, with a budget of about units boxes.
func (p *Plan) Next(units int) (messages.Task, bool) {
	if p.Done() {
		return messages.Task{}, false
	}
	if p.openBoxes() == 0 {
		next, _ := p.goal.bandBelow(p.band.Floor)
		p.open(next)
	}
	t := task{budget: max(min(units, maxTaskWork/p.cost.rows), minTaskBudget)}
	switch {
	case len(p.waiting) > 0:
		// Most of the stack stays behind for other workers.
		keep := len(p.waiting) - min(1+len(p.waiting)/8, maxTaskBoxes)
		t.boxes, p.waiting = slices.Clone(p.waiting[keep:]), p.waiting[:keep]
	case len(p.doubt.aside) > 0 && (len(p.tasks) == 0 || !p.doubt.needsRefining()):
		// The resolution is not refined while wider boxes may be out.
		t.boxes = p.doubt.take()
	default:
		return messages.Task{}, false
	}
	p.band.Floor = max(p.band.Floor, p.goal.floor())
	body := BoxTask{Budget: t.budget, MaxWork: maxTaskWork, Band: p.band, Resolution: p.doubt.resolution}
	if p.config.MaxWork > 0 {
		const leastTasks = 64
		body.MaxWork = int(min(maxTaskWork, p.config.MaxWork/leastTasks))
	}
	for _, b := range t.boxes {
		body.Boxes = append(body.Boxes, b.box)
	}
	p.lastTask++
	p.tasks[p.lastTask] = t
	return messages.Task{ID: p.lastTask, Kind: messages.KindBoxes, Units: t.budget, Body: body.Append(nil)}, true
}

// Run takes the plan to its end on the calling thread, in the same steps every time.
// If ctx ends, it winds down.
func (p *Plan) Run(ctx context.Context) error {
	const unitsInTask = 256
	for runner := NewRunner(p.config.Map); !p.Done(); {
		task, _ := p.Next(unitsInTask)
		body, err := runner.Run(ctx, task.Body)
		if err == nil {
			err = p.Accept(task.ID, body)
		}
		if ctx.Err() != nil {
			p.WindDown()
		} else if err != nil {
			return err
		}
	}
	return nil
}

// Abandon sets a task's boxes aside, so that the proof cannot close.
func (p *Plan) Abandon(id uint64) {
	p.lost = append(p.lost, p.tasks[id].boxes...)
	delete(p.tasks, id)
}

// WindDown ends the proof at once: nothing is needed to make its pairs valid.
func (p *Plan) WindDown() { p.stopped = p.stopped || !p.Done() }

// WindingDown reports whether the proof was stopped, or found too many pairs.
func (p *Plan) WindingDown() bool { return p.stopped || p.overMaxPairs() }

func (p *Plan) overMaxPairs() bool { return p.config.MaxPairs > 0 && len(p.met) > p.config.MaxPairs }

// Done reports that no box or band is left, or that the proof has stopped or given up.
func (p *Plan) Done() bool {
	if p.WindingDown() || p.outOfWork() || p.goal.floor() > p.goal.atMost {
		return true
	}
	_, more := p.goal.bandBelow(p.band.Floor)
	return p.openBoxes() == 0 && (!more || len(p.lost) > 0)
}

// openBoxes counts the boxes that wait, are set aside, or are out.
func (p *Plan) openBoxes() int {
	count := len(p.waiting) + len(p.doubt.aside)
	for _, t := range p.tasks {
		count += len(t.boxes)
	}
	return count
}

// Progress counts boxes. Its fraction is that of the current band, and takes each
// split to halve the work.
func (p *Plan) Progress() messages.Progress {
	progress := messages.Progress{
		Kind: messages.KindBoxes, Pairs: len(p.met), Degree: p.degree,
		Done: int64(p.visited), Waiting: int64(p.openBoxes()), Failed: int64(len(p.lost) + p.givenUp.boxes),
		Fraction: 1,
	}
	if progress.Waiting > 0 {
		progress.Fraction = min(max(1-p.openShare, 0), 1)
	}
	return progress
}

// eachOpenBox visits the boxes that are lost, waiting, set aside or out.
func (p *Plan) eachOpenBox(visit func(*openBox)) {
	lists := [][]openBox{p.lost, p.waiting}
	for _, t := range p.tasks {
		lists = append(lists, t.boxes)
	}
	for _, list := range lists {
		for i := range list {
			visit(&list[i])
		}
	}
	for i := range p.doubt.aside {
		visit(&p.doubt.aside[i].openBox)
	}
}
