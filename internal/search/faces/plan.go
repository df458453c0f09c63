// Package faces finds the pairs that curves from a few interior starts miss: those
// on the faces of the orthant, those close to it, and the largest of very many.
// It is a pure state machine, like package search, which takes what it finds.
//
// The work goes in rounds. The attempts of a round are fixed when it begins, and
// their endpoints are taken in that order, so that nothing depends on
// the workers.
package faces

import (
	"errors"
	"slices"

	"eigentrace/internal/messages"
	"eigentrace/internal/tracer"
	"eigentrace/internal/tracer/curvewire"
)

const (
	// The limits on the numbers in the endpoints of a task, and of a round.
	taskFloats  = 1 << 15
	roundFloats = 1 << 20
	// shortestRound keeps a cluster busy when the vectors are long.
	shortestRound = 64
)

var errFalsePair = errors.New("an endpoint does not meet the residual bound")

// A span is the attempts of a round from first up to end.
type span struct{ first, end int }

// A Plan hands out the attempts of an exploration. It implements cluster.Plan.
type Plan struct {
	config   Config
	explorer *explorer

	round  []Attempt
	digest uint64
	rounds int
	// endpoints has nil for each attempt whose result has not come. The part from taken up to
	// partEnd is under way, and lacks missing of them. Those before next have been handed out.
	endpoints                     []*tracer.Endpoint
	taken, partEnd, missing, next int

	outstanding map[uint64]span
	lastID      uint64
	body        []byte

	// stored holds replayed results whose round has not come. storedBytes counts all that it has held.
	stored      map[uint64][]storedResult
	storedBytes int
	record      []byte
	done        int64
	windingDown bool

	budget budget
	// outOfMemory means that no further part of the round fits.
	outOfMemory bool
}

// New returns a plan that has tried nothing yet.
func New(config Config) *Plan {
	p := &Plan{config: config, outstanding: map[uint64]span{}, stored: map[uint64][]storedResult{}}
	p.explorer = newExplorer(&p.config)
	return p
}

// advance begins new parts and rounds until one has attempts to hand out, or none is left.
func (p *Plan) advance() {
	for p.missing == 0 && !p.windingDown && !p.outOfMemory {
		if p.takeUpTo(p.partEnd); p.taken == len(p.round) && !p.beginRound() {
			return
		}
		part := p.budget.part(len(p.round)-p.taken, len(p.round), len(p.explorer.pairs))
		p.next, p.partEnd, p.outOfMemory = p.taken, p.taken+part, part == 0
		for _, end := range p.endpoints[p.taken:p.partEnd] {
			if end == nil {
				p.missing++
			}
		}
	}
}

// beginRound reports whether there is one.
func (p *Plan) beginRound() bool {
	p.round = p.explorer.nextRound(max(shortestRound, roundFloats/p.config.dim()))
	p.endpoints, p.taken, p.partEnd = make([]*tracer.Endpoint, len(p.round)), 0, 0
	if len(p.round) == 0 {
		return false
	}
	if p.rounds++; p.config.Journalled {
		p.digest = p.digestRound()
	}
	for _, result := range p.stored[p.digest] {
		p.enterStored(result)
	}
	delete(p.stored, p.digest)
	return true
}

// takeUpTo gives the explorer the endpoints that have come, in order, and lets go of them.
func (p *Plan) takeUpTo(end int) {
	for ; p.taken < end; p.taken++ {
		if endpoint := p.endpoints[p.taken]; endpoint != nil {
			p.explorer.take(p.round[p.taken], endpoint)
			p.endpoints[p.taken] = nil
		}
	}
}

// Next returns a task of at most units attempts, or false if none is ready.
func (p *Plan) Next(units int) (messages.Task, bool) {
	if p.Done() {
		return messages.Task{}, false
	}
	for p.next < p.partEnd && p.endpoints[p.next] != nil {
		p.next++
	}
	share := (p.partEnd - p.next) / (len(p.outstanding) + 2)
	units = max(1, min(units, share, taskFloats/p.config.dim()))
	s := span{p.next, p.next}
	p.body = beginTask(p.body[:0], p.config.Seed)
	for ; s.end < min(p.partEnd, s.first+units) && p.endpoints[s.end] == nil; s.end++ {
		p.body = appendAttempt(p.body, &p.round[s.end])
	}
	if s.end == s.first {
		return messages.Task{}, false
	}
	p.next = s.end
	p.lastID++
	p.outstanding[p.lastID] = s
	return messages.Task{ID: p.lastID, Kind: messages.KindFaces, Units: s.end - s.first, Body: p.body}, true
}

// Accept takes the result of a task, if every endpoint in it passes its check.
func (p *Plan) Accept(id uint64, body []byte) error {
	s, outstanding := p.outstanding[id]
	if !outstanding {
		return nil
	}
	if err := p.enter(s, body); err != nil {
		return err
	}
	delete(p.outstanding, id)
	if p.config.Journalled {
		p.recordResult(s, body)
	}
	return nil
}

func (p *Plan) enter(s span, body []byte) error {
	dim := p.config.dim()
	r, err := curvewire.OpenEndpoints(body, dim)
	if err != nil {
		return err
	}
	endpoints := make([]*tracer.Endpoint, s.end-s.first)
	for range endpoints {
		end := &tracer.Endpoint{X: make([]float64, dim)}
		i := curvewire.ReadEndpoint(&r, len(endpoints), end)
		if r.Failed() || endpoints[i] != nil {
			return messages.ErrMalformed
		}
		if endpoints[i] = end; !p.check(p.round[s.first+i].Action, end) {
			return errFalsePair
		}
	}
	if err := r.Close(); err != nil {
		return err
	}
	p.fill(s, endpoints)
	return nil
}

// check works out λ. A climb need only end at a unit vector.
func (p *Plan) check(action Action, end *tracer.Endpoint) (ok bool) {
	if end.Status != tracer.Arrived {
		return true
	}
	end.Lambda, end.Residual, ok = p.config.Check(end.X)
	return ok || action == Climb && inOrthant(end.X)
}

func (p *Plan) fill(s span, endpoints []*tracer.Endpoint) {
	for i, end := range endpoints {
		at := s.first + i
		if at < p.taken || p.endpoints[at] != nil {
			continue
		}
		p.endpoints[at] = end
		if p.done++; at < p.partEnd {
			p.missing--
		}
	}
}

// Abandon counts the attempts of a task as failed.
func (p *Plan) Abandon(id uint64) {
	if s, outstanding := p.outstanding[id]; outstanding {
		delete(p.outstanding, id)
		p.fill(s, slices.Repeat([]*tracer.Endpoint{{Status: tracer.Cancelled}}, s.end-s.first))
	}
}

// WindDown ends the plan, as any part of its pairs is a valid result.
func (p *Plan) WindDown() { p.windingDown = true }

// WindingDown reports whether WindDown was called.
func (p *Plan) WindingDown() bool { return p.windingDown }

// Done reports that no more results are needed.
func (p *Plan) Done() bool {
	p.advance()
	return p.windingDown || p.missing == 0
}

// Rounds counts the rounds that have begun.
func (p *Plan) Rounds() int { return p.rounds }

// Progress returns a snapshot of the plan.
func (p *Plan) Progress() messages.Progress {
	waiting := int64(p.missing + len(p.round) - p.partEnd + len(p.explorer.queue))
	return messages.Progress{
		Kind: messages.KindFaces, Pairs: len(p.explorer.pairs), Done: p.done, Waiting: waiting,
		Fraction: float64(p.done) / float64(max(1, p.done+waiting)), OutOfMemory: p.outOfMemory,
	}
}

// Outcome reports what was found. It is the last call.
func (p *Plan) Outcome() Outcome {
	interrupted := p.windingDown && (p.missing > 0 || !p.explorer.finished)
	p.takeUpTo(len(p.round))
	p.round, p.endpoints = nil, nil
	out := p.explorer.outcome(interrupted)
	out.OutOfMemory = p.outOfMemory
	return out
}
