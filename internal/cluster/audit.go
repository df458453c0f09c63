package cluster

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/nats-io/nats.go/jetstream"
)

var (
	errSlowAudit  = errors.New("JetStream does not answer")
	errLeaderless = errors.New("a stream of the job has no leader in the NATS cluster")
	errRebuilding = errors.New("the work queue is being built again")
)

// auditHistory is what a publisher remembers from one audit to the next.
type auditHistory struct {
	// failingSince is zero if the last audit found all well.
	failingSince time.Time
	// lastChunk is the store's latest sequence number, first seen at lastChunkAt.
	lastChunk   uint64
	lastChunkAt time.Time
	logged      once[string]
}

// audit stands in for an acknowledgement of each publish: once the queue is
// empty, an attempt that no worker has taken was lost, whatever the cause. It
// also finds out whether the streams are there, and usable.
func (p *publisher) audit(ctx context.Context) {
	if !p.link.online.Load() {
		p.audits.failingSince = time.Time{}
		return
	}
	start := time.Now()
	empty, err := p.inspect(ctx)
	if isMissing(err) || (err != nil && p.isStranded(ctx)) {
		p.fault.Store(&errRebuilding)
		if p.audits.logged.first(errRebuilding.Error()) {
			p.link.log.Warn("the NATS server has lost the work queue; building it again")
		}
		if err = p.build(ctx); err == nil {
			p.audits.failingSince = time.Time{}
			empty, err = p.inspect(ctx)
		}
	}
	if empty {
		p.drained(p.sentUpTo())
	}
	if ctx.Err() == nil {
		p.conclude(p.link.explain(err, start), start)
	}
}

// conclude records the outcome of an audit, and logs what is new in it.
func (p *publisher) conclude(err error, start time.Time) {
	if err == nil {
		if !p.audits.failingSince.IsZero() {
			p.link.log.Info("the work queue can be used again")
		}
		p.audits.failingSince, p.audits.logged = time.Time{}, once[string]{}
		p.fault.Store(nil)
		// A task that the user may not publish is dropped, though the queue is sound.
		denial := p.link.deniedSince(start.Add(-p.link.heartbeat.lease()))
		if denial != nil && strings.Contains(denial.Error(), p.session.tasks()) {
			p.fault.Store(&denial)
		}
		return
	}
	if p.audits.failingSince.IsZero() {
		p.audits.failingSince = start
	}
	p.fault.Store(&err)
	if p.link.online.Load() && p.audits.logged.first(err.Error()) {
		p.link.log.Warn("cannot use the work queue; trying again", "error", err)
	}
}

// isStranded reports whether the streams have stayed out of reach for longer
// than their replicas need to elect a leader, while JetStream itself works.
func (p *publisher) isStranded(ctx context.Context) bool {
	patience := p.link.heartbeat.answer()
	if p.replicas > 1 {
		patience = 2 * p.link.heartbeat.lease()
	}
	if since := p.audits.failingSince; since.IsZero() || time.Since(since) < patience || p.link.deniedSince(since) != nil {
		return false
	}
	_, err := p.link.account(ctx)
	return err == nil
}

func (p *publisher) inspect(ctx context.Context) (empty bool, err error) {
	if p.link.socket.embedded == nil {
		slow := time.AfterFunc(2*p.link.heartbeat.period(), func() { p.fault.CompareAndSwap(nil, &errSlowAudit) })
		defer slow.Stop()
	}
	store, err := p.inspectStream(ctx, p.session.store())
	if err != nil {
		return false, err
	}
	if store.Msgs < p.tensorChunks {
		return false, fmt.Errorf("the stored tensor is incomplete: %w", jetstream.ErrMsgNotFound)
	}
	p.removeOrphans(ctx, store)
	if p.replicas > 1 { // the consumer has a leader of its own
		if _, err := p.inspectStream(ctx, p.session.queue()); err != nil {
			return false, err
		}
	}
	ctx, cancel := p.link.request(ctx, p.link.heartbeat.answer())
	defer cancel()
	info, err := p.consumer.Info(ctx)
	if err == nil && p.replicas > 1 && isLeaderless(info.Cluster) {
		err = errLeaderless
	}
	return err == nil && info.NumPending == 0 && info.NumAckPending == 0, err
}

func (p *publisher) inspectStream(ctx context.Context, name string) (jetstream.StreamState, error) {
	stream, err := p.link.stream(ctx, name)
	if err != nil {
		return jetstream.StreamState{}, err
	}
	if p.replicas > 1 && isLeaderless(stream.CachedInfo().Cluster) {
		err = errLeaderless
	}
	return stream.CachedInfo().State, err
}

func isLeaderless(group *jetstream.ClusterInfo) bool { return group != nil && group.Leader == "" }

// removeOrphans clears the results that dead workers left half sent, before they
// fill the store. It waits until nothing has been written or read for a lease.
func (p *publisher) removeOrphans(ctx context.Context, store jetstream.StreamState) {
	if store.LastSeq != p.audits.lastChunk || store.Msgs == p.tensorChunks || !p.link.downloads.idle() {
		p.audits.lastChunk, p.audits.lastChunkAt = store.LastSeq, time.Now()
	} else if time.Since(p.audits.lastChunkAt) > p.link.heartbeat.lease() {
		p.objects().remove(ctx, allResults)
		p.audits.lastChunkAt = time.Now()
	}
}
