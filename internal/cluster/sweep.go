package cluster

import (
	"context"
	"errors"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/google/uuid"
	"github.com/nats-io/nats.go"
)

// sweep deletes every session whose coordinator is gone, and reports whether the server
// answered all that it was asked.
func (l *link) sweep(ctx context.Context) (answered bool) {
	sessions, err := l.sessions(ctx)
	failures := make([]error, len(sessions))
	var sweeping sync.WaitGroup
	for i, s := range sessions {
		sweeping.Go(func() { failures[i] = l.deleteIfDeserted(ctx, s) })
	}
	sweeping.Wait()
	return err == nil && errors.Join(failures...) == nil
}

// sessions lists those that have a stream, as far as the server answers.
func (l *link) sessions(ctx context.Context) (found []session, _ error) {
	ctx, cancel := l.request(ctx, l.heartbeat.answer())
	defer cancel()
	names := l.js.StreamNames(ctx)
	for name := range names.Name() {
		text, ours := strings.CutPrefix(strings.TrimPrefix(name, storePrefix), queuePrefix)
		if id, err := uuid.Parse(text); ours && err == nil && !slices.Contains(found, session(id)) {
			found = append(found, session(id))
		}
	}
	return found, names.Err()
}

// deleteIfDeserted costs a coordinator that is only frozen or cut off no work,
// as it builds its queue again.
func (l *link) deleteIfDeserted(ctx context.Context, s session) error {
	if !l.isDeserted(ctx, s) {
		return nil
	}
	err := l.deleteSession(ctx, s)
	if err == nil {
		l.log.Info("removed the queue of a coordinator that is gone", "session", s.String())
	}
	return err
}

// isDeserted asks the coordinator to answer. The server says at once if no one
// listens, but a monitor of every subject does listen, so silence counts too.
func (l *link) isDeserted(ctx context.Context, s session) bool {
	start := time.Now()
	err := l.probe(ctx, s.reports())
	if errors.Is(err, context.DeadlineExceeded) {
		// The silence must not be this link's own.
		ctx, cancel := l.request(ctx, l.heartbeat.period())
		defer cancel()
		return l.FlushWithContext(ctx) == nil && l.deniedSince(start) == nil
	}
	return errors.Is(err, nats.ErrNoResponders)
}

// probe sends an empty request, and waits for any answer.
func (l *link) probe(ctx context.Context, subject string) error {
	ctx, cancel := l.request(ctx, l.heartbeat.answer())
	defer cancel()
	_, err := l.RequestWithContext(ctx, subject, nil)
	return err
}
