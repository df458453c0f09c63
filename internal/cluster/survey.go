package cluster

import (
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
	defer l.Close()
	answers, err := l.SubscribeSync(l.NewInbox())
	if err == nil {
		err = l.PublishRequest(subjectStatus, answers.Subject, nil)
	}
	if err != nil {
		return nil, err
	}
	return collectStatuses(answers, l.heartbeat)
}

// collectStatuses cannot know how many will answer, so it waits for a lull.
func collectStatuses(answers *nats.Subscription, b heartbeat) ([]Status, error) {
	const lull = 300 * time.Millisecond
	statuses := []Status{}
	for wait := b.answer(); ; wait = lull {
		m, err := answers.NextMsg(wait)
		switch {
		case errors.Is(err, nats.ErrTimeout) && len(statuses) == 0:
			return nil, errors.New("a coordinator is connected, but does not answer")
		case errors.Is(err, nats.ErrTimeout), errors.Is(err, nats.ErrNoResponders):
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
