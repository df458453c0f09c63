// Package faces finds the pairs that curves from a few interior starts miss: those
// on the faces of the orthant, those close to it, and the largest of very many.
// It is a pure state machine, like package search, which takes what it finds.
//
// The work goes in rounds. The attempts of a round are fixed when it begins, and
// their endpoints are taken in that order when it ends, so that nothing depends on
// the workers.
package faces

import (
	"encoding/binary"
	"errors"
	"fmt"
	"hash/fnv"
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

// recordVersion starts a journal record. The rest is a list of results: for each a
// digest of its round's attempts, its span, and its body. A run with other settings
// has other rounds, and passes them over.
const recordVersion = 1

var errFalsePair = errors.New("an endpoint does not meet the residual bound")

// A span is the attempts of a round from first up to end.
type span struct{ first, end int }

type storedResult struct {
	span
	body []byte
}

// A Plan hands out the attempts of an exploration. It implements cluster.Plan.
type Plan struct {
	config   Config
	explorer *explorer

	round  []Attempt
	digest uint64
	rounds int
	// endpoints has nil for each of the missing attempts, and those before next have
	// been handed out.
	endpoints     []*tracer.Endpoint
	missing, next int

	outstanding map[uint64]span
	lastID      uint64
	body        []byte

	stored      map[uint64][]storedResult
	record      []byte
	done        int64
	windingDown bool
}

// New returns a plan that has tried nothing yet.
func New(config Config) *Plan {
	p := &Plan{config: config, outstanding: map[uint64]span{}, stored: map[uint64][]storedResult{}}
	p.explorer = newExplorer(&p.config)
	return p
}

// advance begins new rounds until one has attempts to hand out, or none is left.
func (p *Plan) advance() {
	for p.missing == 0 && !p.windingDown {
		p.endRound()
		p.round = p.explorer.nextRound(max(shortestRound, roundFloats/p.config.dim()))
		if len(p.round) == 0 {
			return
		}
		p.endpoints, p.missing, p.next = make([]*tracer.Endpoint, len(p.round)), len(p.round), 0
		if p.config.Journalled || len(p.stored) > 0 {
			p.digest = p.digestRound()
		}
		p.rounds++
		for _, result := range p.stored[p.digest] {
			// A stored result that fails its check is only computed again.
			if result.end <= len(p.round) {
				_ = p.enter(result.span, result.body)
			}
		}
		delete(p.stored, p.digest)
	}
}

func (p *Plan) endRound() {
	for i, end := range p.endpoints {
		if end != nil {
			p.explorer.take(p.round[i], end)
		}
	}
	p.round, p.endpoints = nil, nil
}

func (p *Plan) digestRound() uint64 {
	digest := fnv.New64a()
	for i := range p.round {
		p.body = appendAttempt(p.body[:0], &p.round[i])
		digest.Write(p.body)
	}
	return digest.Sum64()
}

// Next returns a task of at most units attempts, or false if none is ready.
func (p *Plan) Next(units int) (messages.Task, bool) {
	if p.Done() {
		return messages.Task{}, false
	}
	for p.next < len(p.round) && p.endpoints[p.next] != nil {
		p.next++
	}
	share := (len(p.round) - p.next) / (len(p.outstanding) + 2)
	units = max(1, min(units, share, taskFloats/p.config.dim()))
	s := span{p.next, p.next}
	p.body = beginTask(p.body[:0], p.config.Seed)
	for ; s.end < min(len(p.round), s.first+units) && p.endpoints[s.end] == nil; s.end++ {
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
		if p.endpoints[s.first+i] == nil {
			p.endpoints[s.first+i] = end
			p.missing--
			p.done++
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
	waiting := int64(p.missing + len(p.explorer.queue))
	return messages.Progress{
		Kind: messages.KindFaces, Pairs: len(p.explorer.pairs), Done: p.done, Waiting: waiting,
		Fraction: float64(p.done) / float64(max(1, p.done+waiting)),
	}
}

// Outcome reports what was found. It is the last call.
func (p *Plan) Outcome() Outcome {
	interrupted := p.windingDown && (p.missing > 0 || !p.explorer.finished)
	p.endRound()
	return p.explorer.outcome(interrupted)
}

func (p *Plan) recordResult(s span, body []byte) {
	if len(p.record) == 0 {
		p.record = append(p.record, recordVersion)
	}
	p.record = binary.LittleEndian.AppendUint64(p.record, p.digest)
	for _, count := range [...]int{s.first, s.end - s.first, len(body)} {
		p.record = messages.AppendCount(p.record, count)
	}
	p.record = append(p.record, body...)
}

// TakeRecord returns the results since the last call, or nil.
func (p *Plan) TakeRecord() []byte {
	if len(p.record) == 0 {
		return nil
	}
	record := p.record
	p.record = p.record[:0]
	return record
}

// Replay keeps the results of an earlier run until their round comes.
func (p *Plan) Replay(record []byte) error {
	r := messages.NewReader(record)
	if version := r.Byte(); version != recordVersion {
		return fmt.Errorf("the record of the faces has version %d, and this release reads %d", version, recordVersion)
	}
	for r.Len() > 0 {
		digest, first := readUint64(&r), r.Count(roundFloats)
		result := storedResult{span{first, first + r.Count(roundFloats)}, make([]byte, r.Count(r.Len()))}
		for i := range result.body {
			result.body[i] = r.Byte()
		}
		p.stored[digest] = append(p.stored[digest], result)
	}
	return r.Close()
}
