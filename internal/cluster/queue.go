package cluster

import (
	"context"
	"errors"
	"fmt"
	"sync"

	"github.com/google/uuid"
	"github.com/nats-io/nats.go/jetstream"
)

// The subjects that all jobs share. They are the same in every protocol
// version, so that a mismatch is noticed.
const (
	subjectJobs     = "eigentrace.jobs"
	subjectRollCall = "eigentrace.roll-call"
	subjectStatus   = "eigentrace.status"
	// subjectNobody has no subscriber, unless someone monitors all of ours.
	subjectNobody = "eigentrace.nobody"
)

// The headers of an announcement, which are about the server and not the job.
const (
	// domainHeader names the JetStream domain of the queue.
	domainHeader = "Eigentrace-Domain"
	// faultHeader says why the queue cannot be used just now.
	faultHeader = "Eigentrace-Fault"
)

const (
	queuePrefix = "eigentrace_"
	// storePrefix is the same in every release, so that each sweeps up after the others.
	storePrefix  = "OBJ_"
	consumerName = "workers"
	// maxQueued is the server's own bound on a queue, above any window.
	maxQueued = 4 * maxWindow
)

// A session is one life of a coordinator. All that it keeps on the server is
// named after it, so nothing from another life can be taken for its own.
type session uuid.UUID

func (s session) String() string  { return uuid.UUID(s).String() }
func (s session) queue() string   { return queuePrefix + s.String() }
func (s session) store() string   { return storePrefix + s.queue() }
func (s session) tasks() string   { return "eigentrace." + s.String() + ".tasks" }
func (s session) reports() string { return "eigentrace." + s.String() + ".reports" }

func (s session) chunks(pattern string) string {
	return "eigentrace." + s.String() + ".objects." + pattern
}

// createSession makes a session's store, queue and consumer.
func (l *link) createSession(ctx context.Context, s session, p placement) (jetstream.Consumer, error) {
	ctx, cancel := l.request(ctx, l.heartbeat.lease())
	defer cancel()
	// The store is the larger, and so the likelier to be refused.
	_, err := l.js.CreateStream(ctx, jetstream.StreamConfig{
		Name:              s.store(),
		Subjects:          []string{s.chunks(">")},
		MaxMsgsPerSubject: 1, // a chunk that is sent again replaces itself
		AllowDirect:       true,
		Discard:           jetstream.DiscardNew,
		MaxBytes:          p.storeBytes(),
		Storage:           p.storage,
		Replicas:          p.replicas,
	})
	if err != nil {
		return nil, fmt.Errorf("creating the tensor's stream: %w", err)
	}
	queue, err := l.js.CreateStream(ctx, jetstream.StreamConfig{
		Name:      s.queue(),
		Subjects:  []string{s.tasks()},
		Retention: jetstream.WorkQueuePolicy,
		Discard:   jetstream.DiscardNew,
		MaxMsgs:   maxQueued,
		MaxBytes:  p.queueBytes(),
		Storage:   p.storage,
		Replicas:  p.replicas,
	})
	if err != nil {
		_ = l.js.DeleteStream(ctx, s.store()) // if it stays, it goes with the session
		return nil, fmt.Errorf("creating the work queue: %w", err)
	}
	// A worker acknowledges a task as it takes it, and from then on the
	// coordinator's lease counts. AckWait and MaxAckPending cover only the way to
	// the worker. The latter is left to the server, which knows its own limits.
	consumer, err := queue.CreateOrUpdateConsumer(ctx, jetstream.ConsumerConfig{
		Durable:    consumerName,
		AckPolicy:  jetstream.AckExplicitPolicy,
		AckWait:    l.heartbeat.answer(),
		MaxWaiting: maxQueued,
	})
	if err != nil {
		return nil, fmt.Errorf("creating the work queue's consumer: %w", err)
	}
	return consumer, nil
}

// deleteSession removes all that a session has on the server. A cluster deletes
// a stream whose node is down, but does not answer, so neither request waits for
// the other.
func (l *link) deleteSession(ctx context.Context, s session) error {
	ctx, cancel := l.request(ctx, l.heartbeat.answer())
	defer cancel()
	var failures [streamsPerSession]error
	var deleting sync.WaitGroup
	for i, name := range []string{s.queue(), s.store()} {
		deleting.Go(func() {
			if err := l.js.DeleteStream(ctx, name); !isMissing(err) {
				failures[i] = err
			}
		})
	}
	deleting.Wait()
	return errors.Join(failures[:]...)
}

func (l *link) stream(ctx context.Context, name string) (jetstream.Stream, error) {
	ctx, cancel := l.request(ctx, l.heartbeat.answer())
	defer cancel()
	return l.js.Stream(ctx, name)
}

func (l *link) account(ctx context.Context) (*jetstream.AccountInfo, error) {
	ctx, cancel := l.request(ctx, l.heartbeat.answer())
	defer cancel()
	return l.js.AccountInfo(ctx)
}
