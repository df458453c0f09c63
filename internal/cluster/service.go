package cluster

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/nats-io/nats.go"

	"eigentrace/internal/messages"
)

// A service follows the coordinators' announcements, and has its pool join and
// leave their jobs.
type service struct {
	*pool
	cache *problemCache
	load  Loader

	// The rest belongs to the loop in run.
	jobs     map[session]*knownJob
	refusals once[string]
	// now stands still while the worker could not have heard a coordinator.
	now       time.Duration
	wasOnline bool
	attending sync.WaitGroup
}

// A knownJob is an announced job, which the pool may not have joined yet.
type knownJob struct {
	messages.Announcement
	heard time.Duration
	// heardAt is on the wall clock, which runs on while the worker is cut off.
	heardAt time.Time
	// floors holds the latest firstTicket, until the job's goroutine takes it.
	floors chan uint64
	drop   context.CancelFunc
}

func (s *service) run(ctx context.Context, abort <-chan struct{}, d dialer) error {
	defer within(s.link.heartbeat.windDown(), s.link.Close)
	announcements := make(chan *nats.Msg, 1024)
	if _, err := s.link.ChanSubscribe(subjectJobs, announcements); err != nil {
		return fmt.Errorf("listening for jobs: %w", err)
	}
	pulling, stopPulling := context.WithCancel(ctx)
	working, stopWork := context.WithCancel(context.WithoutCancel(ctx))
	idle := make(chan struct{})
	go func() {
		defer close(idle)
		s.pool.run(pulling)
	}()
	defer within(s.link.heartbeat.windDown(), func() {
		stopPulling()
		stopWork()
		s.attending.Wait()
		_ = s.link.Flush() // a coordinator that misses the goodbye notices the silence
		<-idle
	})

	ticks := time.NewTicker(s.link.heartbeat.tick())
	defer ticks.Stop()
	for s.tick(working); ; {
		select {
		case m := <-announcements:
			s.hear(working, m)
		case <-ticks.C:
			s.tick(working)
		case <-idle:
			return nil
		case <-abort:
			return nil
		case <-s.link.closed:
			return d.ended(s.link)
		}
	}
}

func (s *service) tick(ctx context.Context) {
	online := s.link.online.Load()
	if online && !s.wasOnline {
		s.attending.Go(func() { s.link.tell(subjectRollCall, nil) })
	}
	if s.wasOnline = online; !online {
		return
	}
	s.now += s.link.heartbeat.tick()
	for id, job := range s.jobs {
		if s.now-job.heard >= s.link.heartbeat.lease() {
			s.forget(id, "its coordinator fell silent")
			s.attending.Go(func() { s.link.sweep(ctx) })
		}
	}
}

func (s *service) hear(ctx context.Context, m *nats.Msg) {
	a, err := messages.DecodeAnnouncement(m.Data)
	if err != nil {
		if s.refusals.first(m.Reply) {
			s.link.log.Error("refusing a job", "reason", err)
			s.attending.Go(func() { s.decline(m.Reply, err) })
		}
		return
	}
	id := session(a.Session)
	job := s.jobs[id]
	if a.Closed {
		if job != nil {
			s.forget(id, "it has ended")
		}
		return
	}
	if job == nil {
		jobCtx, drop := context.WithCancel(ctx)
		job = &knownJob{Announcement: a, floors: make(chan uint64, 1), drop: drop}
		s.jobs[id] = job
		s.attending.Go(func() { s.attend(jobCtx, a, job.floors) })
	}
	job.heard, job.heardAt = s.now, time.Now()
	job.raiseFloor(a.FirstTicket)
	s.forgetEarlierLives(job)
}

func (j *knownJob) raiseFloor(firstTicket uint64) {
	if firstTicket > j.FirstTicket {
		select {
		case <-j.floors:
		default:
		}
		j.FirstTicket = firstTicket
		j.floors <- firstTicket
	}
}

// forgetEarlierLives frees the threads that still work for a killed coordinator
// once it is resumed. A copy of its run folder that runs beside it is not silent.
func (s *service) forgetEarlierLives(resumed *knownJob) {
	for id, job := range s.jobs {
		if job.Job == resumed.Job && time.Since(job.heardAt) > 2*s.link.heartbeat.period() {
			s.forget(id, "it was resumed")
		}
	}
}

func (s *service) forget(id session, reason string) {
	s.link.log.Info("leaving job", "job", s.jobs[id].Job, "because", reason)
	s.jobs[id].drop()
	delete(s.jobs, id)
}

func (s *service) decline(subject string, reason error) {
	report := s.report(messages.EventDeclined, messages.Claim{})
	report.Body = []byte(printable(reason.Error(), maxReason))
	s.link.tell(subject, report.Append(nil))
}

// attend has the pool work on one job until ctx ends.
func (s *service) attend(ctx context.Context, a messages.Announcement, floors <-chan uint64) {
	m, tensor := s.enter(ctx, a)
	if m == nil {
		return
	}
	s.link.log.Info("joined job", "job", a.Job)
	s.totals.jobs.Add(1)
	m.heartbeat()
	for ctx.Err() == nil {
		select {
		case firstTicket := <-floors:
			m.revoke(firstTicket)
		case <-ctx.Done():
		}
	}
	m.leave()
	s.cache.release(tensor)
	s.totals.jobs.Add(-1)
	m.tell(s.report(messages.EventLeaving, messages.Claim{}))
}

// enter takes no task before the tensor is loaded, so that a worker that cannot
// load it does the job no harm. It returns nil if ctx ends first.
func (s *service) enter(ctx context.Context, a messages.Announcement) (*membership, *cachedProblem) {
	var told once[string]
	estimate := int64(min(a.TensorBytes, maxObject))
	for wait := s.link.heartbeat.tick(); ; wait = min(2*wait, s.link.heartbeat.lease()) {
		m, tensor, err := s.tryToEnter(ctx, a, estimate)
		if err == nil {
			return m, tensor
		}
		if full, ok := errors.AsType[*noRoomError](err); ok {
			estimate = full.bytes
		}
		if ctx.Err() == nil && !isMissing(err) && told.first(err.Error()) {
			s.link.log.Warn("cannot join job", "job", a.Job, "reason", err)
			s.decline(session(a.Session).reports(), err)
		}
		if errors.Is(err, errUnusableTensor) || !pause(ctx, wait) {
			return nil, nil
		}
	}
}

func (s *service) tryToEnter(ctx context.Context, a messages.Announcement, estimate int64) (*membership, *cachedProblem, error) {
	id := session(a.Session)
	lookup, cancel := context.WithTimeout(ctx, s.link.heartbeat.answer())
	defer cancel()
	consumer, err := s.link.js.Consumer(lookup, id.queue(), consumerName)
	if err != nil {
		return nil, nil, err
	}
	tensor, err := s.cache.acquire(a.Tensor, estimate, func() (Problem, error) { return s.fetchTensor(ctx, a) })
	if err != nil {
		return nil, nil, err
	}
	return s.join(ctx, id, consumer, tensor, a.FirstTicket), tensor, nil
}

var errUnusableTensor = errors.New("the tensor cannot be used")

func (s *service) fetchTensor(ctx context.Context, a messages.Announcement) (problem Problem, err error) {
	encoded, err := objects{s.link, session(a.Session)}.get(ctx, tensorObject(a.Tensor))
	if err != nil {
		return nil, err
	}
	if sha256.Sum256(encoded) != a.Tensor {
		return nil, fmt.Errorf("%w: it does not match its hash", errUnusableTensor)
	}
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("%w: internal error: %v", errUnusableTensor, cause)
		}
	}()
	if problem, err = s.load(encoded); err != nil {
		return nil, fmt.Errorf("%w: %w", errUnusableTensor, err)
	}
	return problem, nil
}
