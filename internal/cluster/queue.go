package cluster

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/google/uuid"
	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

// The subjects that all jobs share. They are the same in every protocol
// version, so that a mismatch is noticed.
const (
	subjectJobs     = "eigentrace.jobs"
	subjectRollCall = "eigentrace.roll-call"
	subjectStatus   = "eigentrace.status"
)

const (
	queuePrefix  = "eigentrace_"
	bucketPrefix = "OBJ_" // of the stream behind an object store
	consumerName = "workers"
	// maxQueued is the server's own bound on a queue, above any window.
	maxQueued = 4 * maxWindow
)

// A session is one life of a coordinator. All that it keeps on the server is
// named after it, so nothing from another life can be taken for its own.
type session uuid.UUID

func (s session) String() string  { return uuid.UUID(s).String() }
func (s session) queue() string   { return queuePrefix + s.String() }
func (s session) tasks() string   { return "eigentrace." + s.String() + ".tasks" }
func (s session) reports() string { return "eigentrace." + s.String() + ".reports" }

// createQueue makes what is missing of a session's work queue.
func (l *link) createQueue(ctx context.Context, s session, storage jetstream.StorageType) (jetstream.Consumer, error) {
	ctx, cancel := context.WithTimeout(ctx, l.heartbeat.lease())
	defer cancel()
	stream, err := l.js.CreateStream(ctx, jetstream.StreamConfig{
		Name:      s.queue(),
		Subjects:  []string{s.tasks()},
		Retention: jetstream.WorkQueuePolicy,
		Discard:   jetstream.DiscardNew,
		MaxMsgs:   maxQueued,
		Storage:   storage,
	})
	if errors.Is(err, nats.ErrNoResponders) || errors.Is(err, jetstream.ErrJetStreamNotEnabled) ||
		errors.Is(err, jetstream.ErrJetStreamNotEnabledForAccount) {
		return nil, fmt.Errorf("the NATS server has no JetStream for this account: start it with --jetstream (%w)", err)
	}
	if err != nil {
		return nil, fmt.Errorf("creating the work queue: %w", err)
	}
	// A worker acknowledges a task as it takes it, and from then on the
	// coordinator's lease counts. AckWait covers only the way to the worker.
	consumer, err := stream.CreateOrUpdateConsumer(ctx, jetstream.ConsumerConfig{
		Durable:       consumerName,
		AckPolicy:     jetstream.AckExplicitPolicy,
		AckWait:       l.heartbeat.answer(),
		MaxAckPending: maxQueued,
		MaxWaiting:    maxQueued,
	})
	if err != nil {
		return nil, fmt.Errorf("creating the work queue's consumer: %w", err)
	}
	return consumer, nil
}

// deleteSession removes all that a session has on the server.
func (l *link) deleteSession(ctx context.Context, s session) error {
	var failures []error
	for _, name := range []string{s.queue(), bucketPrefix + s.queue()} {
		if err := l.js.DeleteStream(ctx, name); !errors.Is(err, jetstream.ErrStreamNotFound) {
			failures = append(failures, err)
		}
	}
	return errors.Join(failures...)
}

// sweep deletes the sessions that no coordinator listens to. One that is only
// cut off loses nothing by it, as it builds its queue again.
func (l *link) sweep(ctx context.Context) {
	ctx, cancel := context.WithTimeout(ctx, l.heartbeat.lease())
	defer cancel()
	found := map[session]bool{}
	for name := range l.js.StreamNames(ctx).Name() {
		text, ours := strings.CutPrefix(strings.TrimPrefix(name, bucketPrefix), queuePrefix)
		if id, err := uuid.Parse(text); ours && err == nil {
			found[session(id)] = true
		}
	}
	for s := range found {
		if l.isDeserted(ctx, s) && l.deleteSession(ctx, s) == nil {
			l.log.Info("removed the queue of a coordinator that is gone", "session", s.String())
		}
	}
}

func (l *link) isDeserted(ctx context.Context, s session) bool {
	ctx, cancel := context.WithTimeout(ctx, l.heartbeat.period())
	defer cancel()
	_, err := l.RequestWithContext(ctx, s.reports(), nil)
	return errors.Is(err, nats.ErrNoResponders)
}
