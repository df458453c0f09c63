package cluster

import (
	"bytes"
	"log/slog"
	"maps"
	"slices"
	"time"

	"github.com/google/uuid"

	"eigentrace/internal/messages"
)

const (
	// tasksPerThread is one to work on and one to follow it. A plan wastes less
	// the later it hands out work.
	tasksPerThread = 2
	maxWindow      = 16384
	// maxWindowBytes bounds the bodies of the outstanding tasks.
	maxWindowBytes = 512 << 20
)

// A ledger knows where each outstanding task is, and decides when to hand one
// out, again or for the first time. It does no I/O and reads no clock.
type ledger struct {
	beat   beat
	log    *slog.Logger
	submit func(order)

	plan  Plan
	sizer batchSizer
	tasks map[uint64]*entry // by ticket
	bytes int

	roster roster
	counts TaskCounts
	// now stands still while the coordinator could not have heard its workers.
	now            time.Duration
	ticket, serial uint64
}

// An entry is an outstanding task, and its latest attempt.
type entry struct {
	messages.Task
	claim  messages.Claim
	serial uint64
	holder *peer
	// deadline is when the attempt counts as lost. It is zero while it is queued.
	deadline time.Duration
	// alone is set once the holder has said that it runs nothing else.
	alone bool
	// resting is set between a failed attempt and the next.
	resting bool
	history
}

func newLedger(b beat, log *slog.Logger, submit func(order)) *ledger {
	return &ledger{
		beat: b, log: log, submit: submit,
		tasks: map[uint64]*entry{}, roster: roster{byID: map[uuid.UUID]*peer{}},
	}
}

func (l *ledger) begin(plan Plan) { l.plan, l.sizer = plan, batchSizer{} }

// end forgets the plan's tasks, and returns the first ticket of the next plan.
func (l *ledger) end() (floor uint64) {
	for _, e := range l.tasks {
		l.close(e)
	}
	return l.ticket + 1
}

// fill hands out new tasks until every known thread has its share.
func (l *ledger) fill() {
	window := min(tasksPerThread*l.roster.threads, maxWindow)
	for len(l.tasks) < window && l.bytes < maxWindowBytes {
		task, ok := l.plan.Next(l.sizer.next())
		if !ok {
			return
		}
		task.Body = bytes.Clone(task.Body)
		l.ticket++
		e := &entry{Task: task, claim: messages.Claim{Ticket: l.ticket}}
		l.tasks[l.ticket] = e
		l.bytes += len(task.Body)
		l.counts.Peak = max(l.counts.Peak, len(l.tasks))
		l.issue(e)
	}
}

func (l *ledger) issue(e *entry) {
	if e.claim.Attempt > 0 {
		l.counts.Reissued++
	}
	e.release()
	e.claim.Attempt++
	l.serial++
	e.serial = l.serial
	l.submit(order{serial: l.serial, assignment: messages.Assignment{
		Claim: e.claim, Kind: e.Kind, Alone: e.suspect(), Avoid: e.avoid(&l.roster), Body: e.Body,
	}})
}

func (l *ledger) close(e *entry) {
	e.release()
	delete(l.tasks, e.claim.Ticket)
	l.bytes -= len(e.Body)
	l.submit(order{assignment: messages.Assignment{Claim: e.claim}, ended: true})
}

func (e *entry) release() {
	if e.holder != nil {
		e.holder.holding--
	}
	e.holder, e.deadline, e.alone, e.resting = nil, 0, false, false
}

// current returns the entry whose latest attempt is claim, or nil.
func (l *ledger) current(claim messages.Claim) *entry {
	if e := l.tasks[claim.Ticket]; e != nil && e.claim == claim {
		return e
	}
	return nil
}

// addLocal enrols the threads of this process, with no wait for a heartbeat.
func (l *ledger) addLocal(hello messages.Report) {
	p, _ := l.roster.meet(&hello, l.now)
	p.local = true
}

// hear takes a worker's report.
func (l *ledger) hear(r *messages.Report) {
	p, arrived := l.roster.meet(r, l.now)
	if arrived && r.Event != messages.EventLeaving {
		l.log.Info("worker joined", "worker", p.Name, "threads", p.Threads)
	}
	switch r.Event {
	case messages.EventAlive:
		for _, claim := range r.Held {
			l.renew(claim, p)
		}
	case messages.EventTaken:
		l.renew(r.Claim, p)
	case messages.EventAlone:
		if e := l.renew(r.Claim, p); e != nil {
			e.alone = true
		}
	case messages.EventResult:
		l.accept(r, p)
	case messages.EventFailed:
		l.refuse(r.Claim, p, string(r.Body))
	case messages.EventReturned:
		if e := l.current(r.Claim); e != nil {
			l.issue(e)
		}
	case messages.EventLeaving:
		l.leave(p)
	case messages.EventDeclined: // not a member, and so never passed to a ledger
	}
}

func (l *ledger) renew(claim messages.Claim, p *peer) *entry {
	e := l.current(claim)
	if e == nil {
		return nil
	}
	if e.holder != p {
		e.release()
		e.holder = p
		p.holding++
	}
	e.deadline = l.now + l.beat.lease()
	return e
}

// accept takes the first good result of any attempt, a late one too.
func (l *ledger) accept(r *messages.Report, p *peer) {
	e := l.tasks[r.Ticket]
	if e == nil {
		return
	}
	if err := l.plan.Accept(e.ID, r.Body); err != nil {
		l.refuse(r.Claim, p, err.Error())
		return
	}
	l.sizer.observe(e.Units, r.Elapsed, max(len(r.Body), len(e.Body)))
	l.counts.Completed++
	p.Tasks++
	p.Units += int64(e.Units)
	l.close(e)
}

func (l *ledger) leave(p *peer) {
	l.log.Info("worker left", "worker", p.Name)
	l.roster.part(p)
	for _, e := range l.tasks {
		if e.holder == p {
			l.issue(e)
		}
	}
}

// drained notes that the queue holds no attempt up to serial. Those that no
// worker owns up to within a few heartbeats never arrived.
func (l *ledger) drained(serial uint64) {
	for _, e := range l.tasks {
		if e.deadline == 0 && e.serial <= serial {
			e.deadline = l.now + 3*l.beat.period()
		}
	}
}

// tick advances the clock, and acts on the deadlines that have passed.
func (l *ledger) tick() {
	l.now += l.beat.tick()
	for _, p := range l.roster.peers {
		if p.Present && !p.local && l.now-p.heard >= l.beat.lease() {
			l.log.Warn("worker fell silent; its work moves on", "worker", p.Name, "tasks", p.holding)
			l.roster.part(p)
		}
	}
	l.roster.forget()
	missing := 0
	for _, ticket := range slices.Sorted(maps.Keys(l.tasks)) {
		switch e := l.tasks[ticket]; {
		case e.deadline == 0 || l.now < e.deadline:
		case e.holder != nil:
			l.lose(e)
		case e.resting:
			l.issue(e)
		default:
			missing++
			l.issue(e)
		}
	}
	if missing > 0 {
		l.log.Warn("the NATS server has lost or refused tasks; sending them again", "tasks", missing)
	}
}
