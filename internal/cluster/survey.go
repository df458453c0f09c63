package cluster

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"log/slog"
	"slices"
	"time"

	"github.com/nats-io/nats.go"
)

// DecodeStatus reads a Status that was stored or sent.
func DecodeStatus(encoded []byte) (Status, error) {
	var status Status
	err := json.Unmarshal(encoded, &status)
	switch {
	case status.Format > StatusFormat:
		return Status{}, fmt.Errorf("the status has format %d, and this release reads format %d: use a later release", status.Format, StatusFormat)
	case err != nil:
		return Status{}, fmt.Errorf("the status is damaged: %w", err)
	case status.Format != StatusFormat:
		return Status{}, errors.New("the status is damaged: it names no format")
	}
	return status, nil
}

// Survey returns the status of each job that is running on a server, in the
// order of their IDs.
func Survey(ctx context.Context, url string, access Access) ([]Status, error) {
	l, err := dialer{url: url, access: access, name: "eigentrace status", log: slog.New(slog.DiscardHandler)}.dial(ctx, 0)
	if err != nil {
		return nil, err
	}
	defer l.close()
	defer context.AfterFunc(ctx, l.socket.sever)()
	return l.collectStatuses(ctx)
}

// collectStatuses cannot know how many will answer, so it waits for a lull.
func (l *link) collectStatuses(ctx context.Context) ([]Status, error) {
	const lull = 300 * time.Millisecond
	start := time.Now()
	answers, err := l.SubscribeSync(l.NewInbox())
	if err == nil {
		err = l.PublishRequest(subjectStatus, answers.Subject, nil)
	}
	if err != nil {
		return nil, err
	}
	statuses := []Status{}
	for wait := l.heartbeat.answer(); ; wait = lull {
		waiting, cancel := context.WithTimeout(ctx, wait)
		m, err := answers.NextMsgWithContext(waiting)
		cancel()
		silent := errors.Is(err, context.DeadlineExceeded) && ctx.Err() == nil
		switch {
		case silent && len(statuses) == 0:
			return statuses, l.explainSilence(ctx, start)
		case silent, errors.Is(err, nats.ErrNoResponders):
			slices.SortFunc(statuses, func(a, b Status) int { return slices.Compare(a.Job[:], b.Job[:]) })
			return statuses, nil
		case err != nil:
			return nil, err
		}
		status, err := DecodeStatus(m.Data)
		if err != nil {
			return nil, err
		}
		statuses = append(statuses, status)
	}
}

// explainSilence returns nil if the one who listened to a status request, and did
// not answer, was a monitor of every subject.
func (l *link) explainSilence(ctx context.Context, start time.Time) error {
	ctx, cancel := context.WithTimeout(ctx, l.heartbeat.period())
	defer cancel()
	if errors.Is(l.probe(ctx, subjectNobody), nats.ErrNoResponders) {
		return cmp.Or(l.deniedSince(start), errors.New("a coordinator is connected, but does not answer"))
	}
	if err := l.FlushTimeout(l.heartbeat.period()); err != nil {
		return fmt.Errorf("the NATS server does not answer: %w", err)
	}
	return l.deniedSince(start)
}
