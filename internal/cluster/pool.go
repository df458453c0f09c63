package cluster

import (
	"cmp"
	"context"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/google/uuid"
	"github.com/nats-io/nats.go/jetstream"

	"eigentrace/internal/messages"
)

// A pool is the threads of one process, and the jobs among which they are shared.
type pool struct {
	link *link
	// identity is what every report of this worker starts from.
	identity messages.Report
	// handOver is set if the coordinator is in this process. It takes results
	// as they are, which spares the server a copy of each at every hop.
	handOver func(messages.Report)
	// gate is held for writing by a task that must run alone.
	gate   sync.RWMutex
	totals *workerTotals

	mu      sync.Mutex
	members []*membership
	// joined is closed, and replaced, when a job is added.
	joined chan struct{}
}

// workerTotals feeds a worker's metrics.
type workerTotals struct {
	jobs, busy, completed, failed, nanoseconds atomic.Int64
}

// A membership is a pool's part in one job.
type membership struct {
	pool     *pool
	session  session
	consumer jetstream.Consumer
	problem  Problem
	// ctx ends when the job does, and stops its tasks.
	ctx    context.Context
	cancel context.CancelFunc
	// runners has each thread's own, made on first use.
	runners []Runner

	// The pool's mutex guards the rest.
	held        map[int]hold // by thread
	firstTicket uint64
	// served is the thread time that the job has had.
	served     time.Duration
	lastTask   time.Time
	restsUntil time.Time
}

type hold struct {
	claim  messages.Claim
	cancel context.CancelFunc
}

func newPool(l *link, name string, threads int, totals *workerTotals) *pool {
	return &pool{
		link: l, totals: totals, joined: make(chan struct{}),
		identity: messages.Report{Worker: uuid.New(), Name: name, Threads: uint16(threads)},
	}
}

func (p *pool) remote() bool { return p.handOver == nil }

func (p *pool) report(event messages.Event, claim messages.Claim) messages.Report {
	r := p.identity
	r.Event, r.Claim = event, claim
	return r
}

// run returns when ctx has ended and the tasks in hand are finished.
func (p *pool) run(ctx context.Context) {
	var threads, heartbeats sync.WaitGroup
	for index := range int(p.identity.Threads) {
		threads.Go(func() { (&thread{pool: p, index: index}).run(ctx) })
	}
	sending, stop := context.WithCancel(context.WithoutCancel(ctx))
	heartbeats.Go(func() {
		repeat(sending, p.link.heartbeat.period(), func() {
			for _, m := range p.memberships() {
				m.heartbeat()
			}
		})
	})
	threads.Wait()
	stop()
	heartbeats.Wait()
}

// join starts work on a job, until ctx ends or the membership is left.
func (p *pool) join(ctx context.Context, s session, consumer jetstream.Consumer, problem Problem, firstTicket uint64) *membership {
	m := &membership{
		pool: p, session: s, consumer: consumer, problem: problem, firstTicket: firstTicket,
		runners: make([]Runner, p.identity.Threads), held: map[int]hold{}, lastTask: time.Now(),
	}
	m.ctx, m.cancel = context.WithCancel(ctx)
	p.mu.Lock()
	defer p.mu.Unlock()
	if len(p.members) > 0 {
		m.served = slices.MinFunc(p.members, compareService).served
	}
	p.members = append(p.members, m)
	close(p.joined)
	p.joined = make(chan struct{})
	return m
}

func (p *pool) memberships() []*membership {
	p.mu.Lock()
	defer p.mu.Unlock()
	return slices.Clone(p.members)
}

// compareService puts first the job with fewer threads, or else less time.
func compareService(a, b *membership) int {
	return cmp.Or(cmp.Compare(len(a.held), len(b.held)), cmp.Compare(a.served, b.served))
}

// turns lists the jobs in the order in which they deserve a thread, and picks
// the one that had work last, as the likeliest to have more soon.
func (p *pool) turns() (order []*membership, likeliest *membership, joined <-chan struct{}) {
	p.mu.Lock()
	defer p.mu.Unlock()
	now := time.Now()
	order = slices.DeleteFunc(slices.Clone(p.members), func(m *membership) bool {
		return m.ctx.Err() != nil || now.Before(m.restsUntil)
	})
	if len(order) > 0 {
		slices.SortFunc(order, compareService)
		likeliest = slices.MaxFunc(order, func(a, b *membership) int { return a.lastTask.Compare(b.lastTask) })
	}
	return order, likeliest, p.joined
}

// passOver keeps jobs that had no work from saving up a claim on the threads.
func (p *pool) passOver(idle []*membership, chosen *membership) {
	p.mu.Lock()
	defer p.mu.Unlock()
	for _, m := range idle {
		m.served = max(m.served, chosen.served-p.link.heartbeat.period())
	}
}

func (m *membership) leave() {
	m.cancel()
	m.pool.mu.Lock()
	defer m.pool.mu.Unlock()
	m.pool.members = slices.DeleteFunc(m.pool.members, func(other *membership) bool { return other == m })
}

func (m *membership) tell(r messages.Report) { m.pool.link.tell(m.session.reports(), r.Append(nil)) }

func (m *membership) heartbeat() {
	r := m.pool.report(messages.EventAlive, messages.Claim{})
	m.pool.mu.Lock()
	for _, h := range m.held {
		r.Held = append(r.Held, h.claim)
	}
	m.pool.mu.Unlock()
	m.tell(r)
}

// hold enters a task in the heartbeats until release is called. The context
// ends when the task is no longer wanted.
func (m *membership) hold(thread int, claim messages.Claim) (ctx context.Context, release func()) {
	ctx, cancel := context.WithCancel(m.ctx)
	start := time.Now()
	m.pool.mu.Lock()
	defer m.pool.mu.Unlock()
	m.held[thread], m.lastTask = hold{claim, cancel}, start
	if claim.Ticket < m.firstTicket {
		cancel()
	}
	return ctx, func() {
		cancel()
		m.pool.mu.Lock()
		defer m.pool.mu.Unlock()
		delete(m.held, thread)
		m.served += time.Since(start)
	}
}

// revoke stops the tasks of plans that have ended.
func (m *membership) revoke(firstTicket uint64) {
	m.pool.mu.Lock()
	defer m.pool.mu.Unlock()
	m.firstTicket = max(m.firstTicket, firstTicket)
	for _, h := range m.held {
		if h.claim.Ticket < firstTicket {
			h.cancel()
		}
	}
}

// rest leaves the job's queue to other workers for a moment.
func (m *membership) rest() {
	m.pool.mu.Lock()
	defer m.pool.mu.Unlock()
	m.restsUntil = time.Now().Add(m.pool.link.heartbeat.tick())
}
