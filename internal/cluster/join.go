package cluster

import (
	"cmp"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"eigentrace/internal/messages"
)

var errUnusableTensor = errors.New("the tensor cannot be used")

// attend has the pool work on one job until ctx ends.
func (s *service) attend(ctx context.Context, a messages.Announcement, job *knownJob) {
	m, tensor := s.enter(ctx, a, job)
	if m == nil {
		return
	}
	s.link.log.Info("joined job", "job", a.Job)
	s.totals.jobs.Add(1)
	m.heartbeat()
	for ctx.Err() == nil {
		select {
		case firstTicket := <-job.firstTickets:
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
func (s *service) enter(ctx context.Context, a messages.Announcement, job *knownJob) (*membership, *cachedProblem) {
	var told once[string]
	id, estimate, began := session(a.Session), int64(min(a.TensorBytes, maxObject)), time.Now()
	for wait := s.link.heartbeat.tick(); ; wait = min(2*wait, s.link.heartbeat.answer()) {
		var tensor *cachedProblem
		consumer, err := s.findQueue(ctx, id, job.domain)
		if err == nil {
			tensor, err = s.cache.acquire(ctx, a.Tensor, estimate, func() (Problem, error) {
				job.joinFault.Store(nil)
				return s.fetchTensor(ctx, a)
			})
		}
		if err == nil {
			job.joinFault.Store(nil)
			return s.join(ctx, id, consumer, tensor, a.FirstTicket), tensor
		}
		if full, ok := errors.AsType[*cacheFullError](err); ok {
			estimate = full.bytes
		}
		// A queue that is missing for a moment is that of a job which has just ended.
		if ctx.Err() == nil && s.link.online.Load() && (!isMissing(err) || time.Since(began) > s.link.heartbeat.period()) {
			job.joinFault.Store(&err)
			if told.first(err.Error()) {
				s.link.log.Warn("cannot join job", "job", a.Job, "reason", err)
				s.decline(id.reports(), err)
			}
		}
		if errors.Is(err, errUnusableTensor) || !pause(ctx, wait) {
			return nil, nil
		}
	}
}

// findQueue looks up the consumer of a session that was announced with domain.
func (s *service) findQueue(ctx context.Context, id session, domain string) (jetstream.Consumer, error) {
	start := time.Now()
	ctx, cancel := s.link.request(ctx, s.link.heartbeat.answer())
	defer cancel()
	consumer, err := s.link.js.Consumer(ctx, id.queue(), consumerName)
	if err == nil {
		return consumer, nil
	}
	switch explained := s.link.explain(err, start); {
	case errors.Is(explained, nats.ErrPermissionViolation):
		return nil, explained
	case domain != "" && domain != s.link.domain:
		return nil, fmt.Errorf("its queue is in the JetStream domain %q, and was not found from here: give --js-domain %s (%w)", domain, domain, err)
	case domain == "" && s.link.domain != "":
		return nil, fmt.Errorf("its queue is in no JetStream domain: leave out --js-domain (%w)", err)
	case isMissing(err):
		return nil, fmt.Errorf("its queue is not on this server's JetStream; behind a leaf node, "+
			"the coordinator's server needs a domain, and this worker --js-domain (%w)", err)
	default:
		return nil, explained
	}
}

func (s *service) fetchTensor(ctx context.Context, a messages.Announcement) (problem Problem, err error) {
	if a.TensorBytes >= largeTensor {
		s.link.log.Info("fetching the tensor", "job", a.Job, "bytes", a.TensorBytes)
	}
	encoded, err := objects{s.link, session(a.Session)}.fetch(ctx, tensorObject(a.Tensor), s.link.heartbeat.grace())
	if err != nil {
		denial := s.link.deniedSince(time.Now().Add(-s.link.heartbeat.grace()))
		return nil, fmt.Errorf("the tensor's download makes no progress: %w", cmp.Or(denial, err))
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
