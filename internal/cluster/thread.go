package cluster

import (
	"context"
	"errors"
	"fmt"
	"runtime/debug"
	"slices"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"eigentrace/internal/messages"
)

// maxPasses is how often a task is passed on by the workers that it would
// avoid, before they take it that no one else is coming.
const maxPasses = 8

// A thread takes one task at a time, and only when it is free to start it.
type thread struct {
	*pool
	index int
	// roundTrip is how long the latest confirmation took.
	roundTrip  time.Duration
	scratch    []byte
	complaints once[messages.Claim]
}

func (t *thread) run(ctx context.Context) {
	for ctx.Err() == nil {
		if m, msg := t.next(ctx); msg != nil {
			t.handle(ctx, m, msg)
		}
	}
}

// next returns a task, or nil after a short wait for one.
func (t *thread) next(ctx context.Context) (*membership, jetstream.Msg) {
	order, likeliest, joined := t.turns()
	if len(order) == 0 || !t.link.online.Load() {
		select {
		case <-joined:
		case <-ctx.Done():
		case <-time.After(t.link.heartbeat.tick()):
		}
		return nil, nil
	}
	if len(order) == 1 {
		return likeliest, likeliest.pull(t.link.heartbeat.period() / 2)
	}
	for i, m := range order {
		if msg := m.pull(0); msg != nil {
			t.passOver(order[:i], m)
			return m, msg
		}
	}
	return likeliest, likeliest.pull(t.link.heartbeat.tick() / 4)
}

// pull asks the queue for one task. It waits out the request even when the
// worker is stopping, since a task could be on its way.
func (m *membership) pull(wait time.Duration) jetstream.Msg {
	batch, err := m.consumer.Fetch(1, jetstream.FetchMaxWait(max(wait, time.Millisecond)))
	if err == nil {
		select {
		case msg, ok := <-batch.Messages():
			if ok {
				return msg
			}
			err = batch.Error()
		case <-m.ctx.Done():
		}
	}
	if err != nil { // the queue is gone; its coordinator will build it again
		m.rest()
	}
	return nil
}

func (t *thread) handle(serving context.Context, m *membership, msg jetstream.Msg) {
	task, err := messages.DecodeAssignment(msg.Data())
	if err != nil {
		t.link.log.Warn("dropping a task that cannot be read", "error", err)
		_ = msg.Term() // if this is lost the task comes back, and is dropped again
		return
	}
	if serving.Err() != nil || t.shouldPass(task, msg) {
		m.rest()
		_ = msg.Nak() // if this is lost the server passes the task on by itself
		return
	}
	ctx, release := m.hold(t.index, task.Claim)
	defer release()
	t.claim(m, task.Claim, msg)
	if ctx.Err() != nil {
		return
	}
	switch report := t.perform(ctx, m, task); {
	case ctx.Err() != nil:
	case t.remote():
		if !task.Sketch || !t.offerSketch(ctx, m, &report) {
			t.deliver(ctx, serving, m, report)
		}
	default:
		t.handOver(report)
	}
}

func (t *thread) shouldPass(task messages.Assignment, msg jetstream.Msg) bool {
	if !slices.Contains(task.Avoid, t.identity.Worker) {
		return false
	}
	meta, err := msg.Metadata()
	return err == nil && meta.NumDelivered <= uint64(maxPasses+len(task.Avoid))
}

// claim tells the coordinator who has a task, and only then takes it off the queue.
func (t *thread) claim(m *membership, claim messages.Claim, msg jetstream.Msg) {
	m.tell(t.report(messages.EventTaken, claim))
	_ = msg.Ack() // if this is lost the task may run twice, which does no harm
	t.flushBeforeRisk(m.ctx)
}

// flushBeforeRisk makes sure that the coordinator knows who had a task, should
// the task kill this process.
func (t *thread) flushBeforeRisk(ctx context.Context) {
	if t.remote() {
		ctx, cancel := context.WithTimeout(ctx, t.link.heartbeat.answer())
		defer cancel()
		_ = t.link.FlushWithContext(ctx) // the work is worth doing even so
	}
}

func (t *thread) perform(ctx context.Context, m *membership, task messages.Assignment) messages.Report {
	if task.Stored {
		var err error
		if task.Body, err = (objects{t.link, m.session}).get(ctx, taskObject(task.Ticket)); err != nil {
			m.rest()
			return t.report(messages.EventReturned, task.Claim)
		}
	}
	if task.Alone {
		t.gate.Lock()
		defer t.gate.Unlock()
		m.tell(t.report(messages.EventAlone, task.Claim))
		t.flushBeforeRisk(ctx)
	} else {
		t.gate.RLock()
		defer t.gate.RUnlock()
	}
	t.totals.busy.Add(1)
	defer t.totals.busy.Add(-1)

	report, start := t.report(messages.EventResult, task.Claim), time.Now()
	body, err := t.compute(ctx, m, task)
	report.Body, report.Elapsed, report.RoundTrip = body, time.Since(start), t.roundTrip
	t.totals.nanoseconds.Add(int64(report.Elapsed))
	switch {
	case err == nil:
		t.totals.completed.Add(1)
	case ctx.Err() == nil:
		t.totals.failed.Add(1)
		report.Event, report.Body = messages.EventFailed, []byte(printable(err.Error(), maxReason))
		if t.remote() {
			t.link.log.Warn("task failed", "ticket", task.Ticket, "error", string(report.Body))
		}
	}
	return report
}

func (t *thread) compute(ctx context.Context, m *membership, task messages.Assignment) (body []byte, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			m.runners[t.index] = nil // its state cannot be trusted
			t.link.log.Debug("task panicked", "stack", string(debug.Stack()))
			err = fmt.Errorf("internal error: %v", cause)
		}
	}()
	if m.runners[t.index] == nil {
		m.runners[t.index] = m.problem.NewRunner()
	}
	return m.runners[t.index].Run(ctx, task.Kind, task.Body)
}

// deliver sends a report until the coordinator confirms it, so that long work
// outlives a fault of the network. A worker that is stopping tries for a lease.
func (t *thread) deliver(ctx, serving context.Context, m *membership, report messages.Report) {
	for start := time.Now(); ; {
		err := t.send(ctx, m, &report)
		if err == nil || (serving.Err() != nil && time.Since(start) > t.link.heartbeat.lease()) {
			return
		}
		if errors.Is(err, errTooLarge) {
			reason := fmt.Sprintf("the NATS server cannot store a result of %d bytes: %v", len(report.Body), err)
			report.Event, report.Body = messages.EventFailed, []byte(reason)
		}
		if !pause(ctx, t.link.heartbeat.tick()) {
			return
		}
	}
}

// send puts a body that is too large for a message in the object store, unless it is
// there already, and asks for the report's confirmation.
func (t *thread) send(ctx context.Context, m *membership, report *messages.Report) error {
	short := *report
	if !report.Stored {
		if t.scratch = report.Append(t.scratch[:0]); !t.link.fits(len(t.scratch)) {
			if err := (objects{t.link, m.session}).put(ctx, resultObject(report), report.Body); err != nil {
				if ctx.Err() == nil && t.complaints.first(report.Claim) {
					t.link.log.Warn("cannot store a large result", "bytes", len(report.Body), "error", err)
				}
				return err
			}
			report.Stored = true
		}
	}
	if report.Stored {
		short.Stored, short.Body = true, nil
		t.scratch = short.Append(t.scratch[:0])
	}
	confirmation, err := t.ask(ctx, m)
	if err == nil && string(confirmation) == storeAgain {
		report.Stored = false
		return errResultLost
	}
	return err
}

// ask sends the report in scratch, and returns the coordinator's confirmation.
func (t *thread) ask(ctx context.Context, m *membership) ([]byte, error) {
	ctx, cancel := t.link.request(ctx, t.link.heartbeat.answer())
	defer cancel()
	start := time.Now()
	confirmation, err := t.link.RequestWithContext(ctx, m.session.reports(), t.scratch)
	if err != nil {
		return nil, err
	}
	t.roundTrip = time.Since(start)
	return confirmation.Data, nil
}
