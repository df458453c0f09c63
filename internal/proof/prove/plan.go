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
	// doubtWork is spent on looking for more pairs once the proof cannot close.
	doubtWork = 3e9
)

const (
	minTaskBudget, maxTaskBoxes = 64, 32
	// maxUndecided ends the proof on a continuum.
	maxUndecided = 2000
	// Near a singular pair, small boxes are split almost without end, and none
	// need ever be narrow enough to give up. A regular pair takes a handful.
	maxSmall, smallPerPair = 1 << 20, 1 << 10
)

// Config describes one proof.
type Config struct {
	Map *enclosure.Map
	// Known holds the certified pairs. The plan adds those that it finds.
	Known *certify.Set
	// Doubtful says that some pair could not be certified.
	Doubtful bool
	// MaxPairs, if positive, stops the proof once Known holds more than that.
	MaxPairs int
	// Journalled says that TakeRecord will be called.
	Journalled bool
}

// A Plan is the cluster.Plan of a proof. It hands out the newest boxes first, so
// that the number waiting follows the depth of the tree and not its size.
type Plan struct {
	config    Config
	dim       int
	boxWork   float64
	certifier *certify.Certifier

	waiting []openBox
	tasks   map[uint64]task
	// lost holds the boxes of abandoned tasks. A resumed run tries them again.
	lost     []openBox
	lastTask uint64
	stopped  bool

	// given counts the pairs known at the start, and met marks all that the boxes
	// have led to. ambiguous counts finds that may or may not be a known pair.
	given, degree, ambiguous int
	met                      []bool

	visited, small int
	undecided      []box
	// doubtSince is visited at the time of the first doubt, or -1.
	doubtSince int
	// openShare is the part of the proof that waits or is out.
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
	n, known := config.Map.Dim(), config.Known.Entries()
	p := &Plan{
		config: config, dim: n, boxWork: float64(2000 + 2*n*n*n + 20*config.Map.Work()),
		certifier: certify.New(config.Map), tasks: map[uint64]task{},
		given: len(known), met: make([]bool, len(known)),
		doubtSince: -1, openShare: 1, journal: journal{numbers: n},
	}
	for k := range n {
		p.waiting = append(p.waiting, openBox{wholeChart(k, n), k})
	}
	for _, e := range known {
		p.degree += int(e.Sign)
	}
	if config.Doubtful {
		p.doubtSince = 0
	}
	return p
}

// Next hands out the top of the stack, with a budget of about units boxes.
func (p *Plan) Next(units int) (messages.Task, bool) {
	if len(p.waiting) == 0 || p.Done() {
		return messages.Task{}, false
	}
	// Most of the stack stays behind for other workers.
	keep := len(p.waiting) - min(1+len(p.waiting)/8, maxTaskBoxes)
	t := task{boxes: slices.Clone(p.waiting[keep:]), budget: max(1, min(max(units, minTaskBudget), int(maxTaskWork/p.boxWork)))}
	p.waiting = p.waiting[:keep]
	body := BoxTask{Budget: t.budget, Coarse: p.doubtSince >= 0}
	for _, b := range t.boxes {
		body.Boxes = append(body.Boxes, b.box)
	}
	p.lastTask++
	p.tasks[p.lastTask] = t
	return messages.Task{ID: p.lastTask, Kind: messages.KindBoxes, Units: t.budget, Body: body.Append(nil)}, true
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
	return nil
}

func (t *task) check(found *BoxResult) error {
	// A visit adds one box, by a split, or takes one away.
	change := len(found.Left) - len(t.boxes)
	closed := (found.Visited - change) / 2
	if found.Visited < 1 || found.Visited > t.budget || change > found.Visited || -change > found.Visited ||
		(found.Visited-change)%2 != 0 || len(found.Pairs)+len(found.Undecided) > closed || found.Small > found.Visited-closed {
		return errors.New("the counts of boxes do not add up")
	}
	for _, b := range slices.Concat(found.Left, found.Undecided) {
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
	p.undecided = append(p.undecided, found.Undecided...)
	p.small += found.Small
	if p.doubtSince < 0 && (len(p.undecided)+p.ambiguous > 0 || p.small > maxSmall+smallPerPair*len(p.met)) {
		p.doubtSince = p.visited
	}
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

// Done reports that no box is open, or that the proof has stopped or given up.
func (p *Plan) Done() bool {
	return len(p.waiting)+len(p.tasks) == 0 || p.WindingDown() || p.gaveUp()
}

func (p *Plan) gaveUp() bool {
	return p.doubtSince >= 0 &&
		(len(p.undecided)+p.ambiguous >= maxUndecided || float64(p.visited-p.doubtSince)*p.boxWork > doubtWork)
}

// Progress counts boxes. Its fraction takes each split to halve the work.
func (p *Plan) Progress() messages.Progress {
	waiting := len(p.waiting)
	for _, t := range p.tasks {
		waiting += len(t.boxes)
	}
	progress := messages.Progress{
		Kind: messages.KindBoxes, Pairs: len(p.met), Degree: p.degree,
		Done: int64(p.visited), Waiting: int64(waiting), Failed: int64(len(p.lost) + len(p.undecided)),
		Fraction: 1,
	}
	if waiting > 0 {
		progress.Fraction = min(max(1-p.openShare, 0), 1)
	}
	return progress
}

// eachOpenBox visits the boxes that are lost, waiting or out.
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
}
