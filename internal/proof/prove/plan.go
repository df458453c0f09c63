package prove

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"eigentrace/internal/messages"
	"eigentrace/internal/proof/certify"
	"eigentrace/internal/proof/enclosure"
)

// Limits on work, in operations. A thousand million take about a second.
const (
	maxTaskWork = 2e8
	// recordWork is how much is done between two records of the journal.
	recordWork = 5e8
	// nearZeroWork is spent on the last bands above a singular λ = 0.
	nearZeroWork = 2e9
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

// Accept checks the shape of a result and certifies its pairs again. That the
// rest of the task's boxes is empty it takes on trust.
func (p *Plan) Accept(id uint64, body []byte) error {
	t, outstanding := p.tasks[id]
	if !outstanding {
		return nil
	}
	found, err := DecodeBoxResult(body, p.dim)
	if err != nil {
		return err
	}
	if err := t.check(&found); err != nil {
		return err
	}
	pairs, err := p.certify(found.Pairs)
	if err != nil {
		return err
	}
	delete(p.tasks, id)
	for _, b := range t.boxes {
		p.openShare -= share(&b.box)
	}
	found.Pairs = p.learn(&found, pairs)
	if p.config.Journalled {
		p.journal.note(t.boxes, &found)
	}
	p.spend(float64(found.Work + len(pairs)*p.cost.certificate))
	return nil
}

// spend counts work, and gives up the boxes in doubt once they have had their share.
func (p *Plan) spend(work float64) {
	p.work.all += work
	p.work.band += work
	if p.goal.isNearZero(p.band) {
		p.work.nearZero += work
	}
	if p.doubt.allowance > 0 {
		return
	}
	for i := range p.doubt.aside {
		p.giveUp(&p.doubt.aside[i].box)
	}
	p.doubt.aside = nil
	if p.doubt.refining() {
		for i := range p.waiting {
			p.giveUp(&p.waiting[i].box)
		}
		p.waiting = nil
	}
}

func (p *Plan) giveUp(b *box) {
	p.givenUp.add(b, p.eigenvalues(b))
	p.openShare -= share(b)
}

func (t *task) check(found *BoxResult) error {
	// A visit adds one box, by a split, or takes one away.
	change := len(found.Left) + len(found.Aside) - len(t.boxes)
	closed := (found.Visited - change) / 2
	if found.Visited < 1 || found.Visited > t.budget || change > found.Visited || -change > found.Visited ||
		(found.Visited-change)%2 != 0 || len(found.Pairs) > closed || found.Small > found.Visited-closed {
		return errors.New("the counts of boxes do not add up")
	}
	for _, b := range slices.Concat(found.Left, found.Aside) {
		if !slices.ContainsFunc(t.boxes, func(parent openBox) bool { return descendsFrom(&b, &parent.box) }) {
			return errors.New("a box came back that is no part of the task")
		}
	}
	return nil
}

func (p *Plan) certify(centres [][]float64) ([]*certify.Entry, error) {
	var pairs []*certify.Entry
	for _, x := range centres {
		cert, err := p.certifier.Certify(context.Background(), x)
		if err != nil {
			return nil, fmt.Errorf("a pair from a box is not certified: %w", err)
		}
		pairs = append(pairs, &certify.Entry{X: x, Certificate: cert})
	}
	return pairs, nil
}

// learn takes in a result or a record, and returns the pairs that were news.
func (p *Plan) learn(found *BoxResult, pairs []*certify.Entry) (news [][]float64) {
	for _, e := range pairs {
		if p.meet(e) {
			news = append(news, e.X)
		}
	}
	for _, b := range found.Left {
		p.waiting = append(p.waiting, openBox{b, unrecorded})
		p.openShare += share(&b)
	}
	for _, b := range found.Aside {
		p.openShare += share(&b)
	}
	p.doubt.note(found, len(p.met))
	p.visited += found.Visited
	return news
}

// meet matches a pair from a box with the known ones, and reports if it is news.
func (p *Plan) meet(e *certify.Entry) bool {
	place, added := p.config.Known.Add(e)
	switch {
	case added:
		p.met = append(p.met, true)
		p.degree += int(e.Sign)
		p.goal.note(e)
	case !e.Same(p.config.Known.Entries()[place]):
		p.ambiguous++
	case p.met[place]:
		return false
	default:
		p.met[place] = true
	}
	return true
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

func (p *Plan) outOfWork() bool {
	limit := p.config.MaxWork
	if limit == 0 {
		return p.work.nearZero > nearZeroWork
	}
	// The share of the boxes is a rough guide, so it must miss by far, and after a fair try.
	const fairTry, far, nearZeroShare = 1.0 / 8, 32, 1.0 / 4
	hopeless := p.work.band > fairTry*limit && p.work.band > far*limit*(1-p.openShare)
	return p.work.all > limit || hopeless || p.work.nearZero > nearZeroShare*limit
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
