package prove

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"eigentrace/internal/proof/certify"
)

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
