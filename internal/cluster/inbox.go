package cluster

import (
	"sync"

	"github.com/nats-io/nats.go"

	"eigentrace/internal/messages"
)

// An event is a worker's report, a tick, or else word that the queue was seen
// to hold no attempt up to drained. They share a channel so that a deadline is
// never judged ahead of a heartbeat that came before it.
type event struct {
	report  *messages.Report
	tick    bool
	drained uint64
	// reply, if set, is where the loop confirms the report.
	reply string
	// fetched marks the end of the download of a stored report's body, and lost its failure.
	fetched, lost bool
	// buffer, if set, holds the report's body and goes back to bodyBuffers.
	buffer *[]byte
}

var bodyBuffers = sync.Pool{New: func() any { return new([]byte) }}

func (t *transport) post(e event) {
	select {
	case t.events <- &e:
	case <-t.ctx.Done():
	}
}

func (t *transport) handOver(report messages.Report) {
	buffer := bodyBuffers.Get().(*[]byte)
	*buffer = append((*buffer)[:0], report.Body...)
	report.Body = *buffer
	t.post(event{report: &report, buffer: buffer})
}

// onReport answers a request once its report is safely with the loop.
func (t *transport) onReport(m *nats.Msg) {
	report, err := messages.DecodeReport(m.Data)
	switch {
	case len(m.Data) == 0: // a sweep, asking whether anyone is here
		t.confirm(m)
	case err != nil:
		t.complain("ignoring a worker's messages", "", err.Error())
	case report.Event == messages.EventDeclined:
		t.complain("a worker declines this job", report.Name, string(report.Body))
	case report.Event == messages.EventSketch, report.Stored:
		t.post(event{report: &report, reply: m.Reply})
	default:
		t.post(event{report: &report})
		t.confirm(m)
	}
}

func (t *transport) confirm(m *nats.Msg) {
	if m.Reply != "" {
		t.link.tell(m.Reply, nil)
	}
}

func (t *transport) complain(message, worker, reason string) {
	worker, reason = printable(worker, maxName), printable(reason, maxReason)
	if t.complaints.first(worker + reason) {
		t.link.log.Warn(message, "worker", worker, "reason", reason)
	}
}

// once remembers keys, so that a repeated fault is logged once in a long while.
type once[K comparable] struct{ seen map[K]bool }

func (o *once[K]) first(key K) bool {
	const limit = 1024
	if o.seen[key] {
		return false
	}
	if o.seen == nil || len(o.seen) >= limit {
		o.seen = map[K]bool{}
	}
	o.seen[key] = true
	return true
}
