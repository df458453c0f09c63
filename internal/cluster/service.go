package cluster

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"sync/atomic"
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
	// fault is set while there are jobs, and none of them can be worked on.
	fault atomic.Pointer[error]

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
	// firstTickets holds the latest FirstTicket, until the job's goroutine takes it.
	firstTickets chan uint64
	drop         context.CancelFunc
	// domain is the JetStream domain of the job's queue, if it has one.
	domain string
	// queueFault is the coordinator's word on why the queue cannot be used.
	queueFault string
	// joinFault is set by the job's goroutine while it cannot join.
	joinFault atomic.Pointer[error]
}

// health says why the worker can do no work. A nil service has yet to connect.
func (s *service) health() error {
	if s == nil || !s.link.online.Load() {
		return errOffline
	}
	if fault := s.fault.Load(); fault != nil {
		return *fault
	}
	return nil
}

func (s *service) run(ctx context.Context, abort <-chan struct{}, d dialer) error {
	announcements := make(chan *nats.Msg, 1024)
	if _, err := s.link.ChanSubscribe(subjectJobs, announcements); err != nil {
		s.link.close()
		return fmt.Errorf("listening for jobs: %w", err)
	}
	pulling, stopPulling := context.WithCancel(ctx)
	working, stopWork := context.WithCancel(context.WithoutCancel(ctx))
	idle := make(chan struct{})
	go func() {
		defer close(idle)
		s.pool.run(pulling)
	}()
	defer s.link.closeAfter(func() {
		stopPulling()
		stopWork()
		s.attending.Wait()
		goodbye, cancel := context.WithTimeout(s.link.socket.life, s.link.heartbeat.windDown())
		defer cancel()
		_ = s.link.FlushWithContext(goodbye) // a coordinator that misses it notices the silence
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
			s.attending.Go(func() { _ = s.link.deleteIfDeserted(ctx, id) }) // the next coordinator tries too
		}
	}
	s.fault.Store(s.faultOfEveryJob())
}

func (s *service) faultOfEveryJob() (fault *error) {
	for _, job := range s.jobs {
		if job.queueFault != "" {
			fault = new(errors.New(job.queueFault))
		} else if fault = job.joinFault.Load(); fault == nil {
			return nil
		}
	}
	return fault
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
		job = &knownJob{Announcement: a, firstTickets: make(chan uint64, 1), drop: drop, domain: printable(m.Header.Get(domainHeader), maxName)}
		s.jobs[id] = job
		s.attending.Go(func() { s.attend(jobCtx, a, job) })
	}
	job.heard, job.heardAt = s.now, time.Now()
	job.queueFault = printable(m.Header.Get(faultHeader), maxReason)
	job.revokeBelow(a.FirstTicket)
	s.forgetEarlierLives(job)
}

func (j *knownJob) revokeBelow(firstTicket uint64) {
	if firstTicket > j.FirstTicket {
		select {
		case <-j.firstTickets:
		default:
		}
		j.FirstTicket = firstTicket
		j.firstTickets <- firstTicket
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
