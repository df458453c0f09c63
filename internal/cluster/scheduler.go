package cluster

import (
	"log/slog"
	"maps"
	"math"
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
	// copiesPerThread is how many times the size of a task each thread costs the coordinator:
	// its tasks and a result, in the plan, in the server and on the way.
	copiesPerThread = 8
	// draftsAtOnce is how many tasks are encoded side by side.
	draftsAtOnce = 32
)

// A scheduler knows where each outstanding task is, and decides when to hand one
// out, again or for the first time. It does no I/O and reads no clock.
type scheduler struct {
	heartbeat heartbeat
	log       *slog.Logger
	submit    func(order)

	plan  ParallelPlan
	sizer batchSizer
	tasks map[uint64]*entry // by ticket
	// bytes counts the bodies of the tasks, and heldBytes those that workers have taken.
	// The others are on the server, which has room for a certain number of bytes.
	bytes, heldBytes, room int
	// memory is how much of the process's the tasks should take, with all their copies.
	memory      int
	largestBody int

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
	// sketchBytes is the size of the result's sketch, if one has come.
	sketchBytes int
	history
}

func newScheduler(b heartbeat, log *slog.Logger, submit func(order)) *scheduler {
	return &scheduler{
		heartbeat: b, log: log, submit: submit, room: maxWindowBytes, memory: math.MaxInt32,
		tasks: map[uint64]*entry{}, roster: roster{byID: map[uuid.UUID]*peer{}},
	}
}

func (s *scheduler) begin(plan Plan) { s.plan, s.sizer = asParallel(plan), batchSizer{} }

// end forgets the plan's tasks, and returns the first ticket of the next plan.
func (s *scheduler) end() (firstTicket uint64) {
	for _, e := range s.tasks {
		s.close(e)
	}
	s.plan = nil // its memory may be needed
	return s.ticket + 1
}

// fill hands out new tasks until every known thread has its share.
func (s *scheduler) fill() {
	window := min(tasksPerThread*s.roster.threads, maxWindow)
	// The queue should hold a task for each thread, however many there are.
	threads := max(1, s.roster.threads)
	s.sizer.mostBytes = max(1, min(s.room/threads, maxWindowBytes/tasksPerThread/threads, s.memory/(copiesPerThread*(threads+2))))
	for {
		free := min(s.room-(s.bytes-s.heldBytes), maxWindowBytes-s.bytes)
		count := min(window-len(s.tasks), draftsAtOnce, max(1, free/max(batchBytes, s.largestBody)))
		if free <= 0 || count <= 0 || s.handOut(count) < count {
			return
		}
	}
}

// handOut issues up to count new tasks, and returns how many the plan had.
func (s *scheduler) handOut(count int) int {
	var drafts []*entry
	var encoders []func() []byte
	for len(drafts) < count {
		task, encode, ok := s.plan.Draft(s.sizer.next())
		if !ok {
			break
		}
		drafts, encoders = append(drafts, &entry{Task: task}), append(encoders, encode)
	}
	inParallel(len(drafts), func(i int) { drafts[i].Body = encoders[i]() })
	for _, e := range drafts {
		s.ticket++
		e.claim.Ticket = s.ticket
		s.tasks[s.ticket] = e
		s.bytes += len(e.Body)
		s.largestBody = max(s.largestBody, len(e.Body))
		s.issue(e)
	}
	s.counts.Peak = max(s.counts.Peak, len(s.tasks))
	return len(drafts)
}

func (s *scheduler) issue(e *entry) {
	if e.claim.Attempt > 0 {
		s.counts.Reissued++
	}
	s.release(e)
	e.claim.Attempt++
	s.serial++
	e.serial = s.serial
	s.submit(order{serial: s.serial, assignment: messages.Assignment{
		Claim: e.claim, Kind: e.Kind, Alone: e.suspect(), Sketch: e.Sketch, Avoid: e.avoid(&s.roster), Body: e.Body,
	}})
}

func (s *scheduler) close(e *entry) {
	s.release(e)
	delete(s.tasks, e.claim.Ticket)
	s.bytes -= len(e.Body)
	s.submit(order{assignment: messages.Assignment{Claim: e.claim}, ended: true})
}

func (s *scheduler) release(e *entry) {
	if e.holder != nil {
		s.heldBytes -= len(e.Body)
		e.holder.holding--
	}
	e.holder, e.deadline, e.alone, e.resting = nil, 0, false, false
}

// current returns the entry whose latest attempt is claim, or nil.
func (s *scheduler) current(claim messages.Claim) *entry {
	if e := s.tasks[claim.Ticket]; e != nil && e.claim == claim {
		return e
	}
	return nil
}

// addLocal enrols the threads of this process, with no wait for a heartbeat.
func (s *scheduler) addLocal(hello messages.Report) {
	p, _ := s.roster.meet(&hello, s.now)
	p.local = true
}

// hear takes a worker's report. examined is nil unless it has been through examine.
func (s *scheduler) hear(r *messages.Report, examined commit) (confirmation []byte) {
	p, arrived := s.roster.meet(r, s.now)
	if arrived && r.Event != messages.EventLeaving {
		s.log.Info("worker joined", "worker", p.Name, "threads", p.Threads)
	}
	switch r.Event {
	case messages.EventAlive:
		for _, claim := range r.Held {
			s.renew(claim, p)
		}
	case messages.EventTaken:
		s.renew(r.Claim, p)
	case messages.EventAlone:
		if e := s.renew(r.Claim, p); e != nil {
			e.alone = true
		}
	case messages.EventResult, messages.EventSketch:
		return s.accept(r, p, examined)
	case messages.EventFailed:
		s.refuse(r.Claim, p, string(r.Body))
	case messages.EventReturned:
		if e := s.current(r.Claim); e != nil {
			s.issue(e)
		}
	case messages.EventLeaving:
		s.leave(p)
	case messages.EventDeclined: // not a member, and so never passed to a scheduler
	}
	return nil
}

func (s *scheduler) renew(claim messages.Claim, p *peer) *entry {
	e := s.current(claim)
	if e == nil {
		return nil
	}
	if e.holder != p {
		s.release(e)
		e.holder = p
		p.holding++
		s.heldBytes += len(e.Body)
	}
	e.deadline = s.now + s.heartbeat.lease()
	return e
}

// accept takes the first good result of any attempt, a late one too. It returns the
// parts of the result that the plan still wants.
func (s *scheduler) accept(r *messages.Report, p *peer, examined commit) []byte {
	e := s.tasks[r.Ticket]
	if e == nil {
		return nil
	}
	if examined == nil {
		examined = s.plan.Examine(e.ID, r.Body)
		defer s.plan.Settle(inParallel)
	}
	wanted, err := examined()
	switch {
	case err != nil:
		s.refuse(r.Claim, p, err.Error())
		return nil
	case len(wanted) > 0 && r.Event == messages.EventSketch:
		e.sketchBytes = len(r.Body)
		return wanted
	case len(wanted) > 0:
		s.refuse(r.Claim, p, "a part of the result is missing")
		return nil
	}
	s.sizer.observe(e.Units, r.Elapsed, max(len(r.Body), e.sketchBytes, len(e.Body)))
	s.sizer.observeRoundTrip(r.RoundTrip)
	s.counts.Completed++
	p.Tasks++
	p.Units += int64(e.Units)
	s.close(e)
	return nil
}

func (s *scheduler) leave(p *peer) {
	s.log.Info("worker left", "worker", p.Name)
	s.roster.part(p)
	for _, e := range s.tasks {
		if e.holder == p {
			s.issue(e)
		}
	}
}

// drained notes that the queue holds no attempt up to serial. Those that no
// worker owns up to within a few heartbeats never arrived.
func (s *scheduler) drained(serial uint64) {
	for _, e := range s.tasks {
		if e.deadline == 0 && e.serial <= serial {
			e.deadline = s.now + 3*s.heartbeat.period()
		}
	}
}

// tick advances the clock, and acts on the deadlines that have passed.
func (s *scheduler) tick() {
	s.now += s.heartbeat.tick()
	for _, p := range s.roster.peers {
		if p.Present && !p.local && s.now-p.heard >= s.heartbeat.lease() {
			s.log.Warn("worker fell silent; its work moves on", "worker", p.Name, "tasks", p.holding)
			s.roster.part(p)
		}
	}
	s.roster.forget()
	missing := 0
	for _, ticket := range slices.Sorted(maps.Keys(s.tasks)) {
		switch e := s.tasks[ticket]; {
		case e.deadline == 0 || s.now < e.deadline:
		case e.holder != nil:
			s.lose(e)
		case e.resting:
			s.issue(e)
		default:
			missing++
			s.issue(e)
		}
	}
	if missing > 0 {
		s.log.Warn("the NATS server has lost or refused tasks; sending them again", "tasks", missing)
	}
}
