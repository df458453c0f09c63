package cluster

import (
	"context"
	"slices"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"eigentrace/internal/messages"
)

// An order is an attempt on its way to the queue, or word that a task has ended.
type order struct {
	// serial counts the attempts of a session.
	serial     uint64
	assignment messages.Assignment
	ended      bool
}

// A publisher builds a session's streams (build.go), fills its queue, and checks
// them each heartbeat (audit.go). It does the waiting on the server, so that the
// coordinator's loop never does.
type publisher struct {
	link    *link
	session session
	// encode is nil if no other process can join.
	encode func() []byte
	// orders holds pointers, as the collector scans all the room of a long channel.
	orders chan *order
	// drained is told when the queue holds no attempt up to a serial.
	drained func(serial uint64)

	// room is the placement's, and fault says why the queue cannot be used just
	// now. Other goroutines read them.
	room  atomic.Int64
	fault atomic.Pointer[error]

	// created is set once the server may hold a part of the session.
	created     bool
	replicas    int
	domain      string
	consumer    jetstream.Consumer
	tensor      [32]byte
	tensorBytes uint64
	// tensorChunks is zero if no tensor is stored.
	tensorChunks uint64
	audits       auditHistory

	// stored has the sizes of the bodies in the store, by ticket. They stay until
	// their tasks end, and must leave room for the results.
	stored      map[uint64]int64
	storedBytes int64
	// deferred holds the orders that wait for room in the store, oldest first.
	deferred []order
	sent     uint64
	scratch  []byte
}

func (p *publisher) objects() objects { return objects{p.link, p.session} }

// submit never blocks. An order that is dropped is found missing by an audit.
func (p *publisher) submit(o order) {
	select {
	case p.orders <- &o:
	default:
	}
}

func (p *publisher) run(ctx context.Context) {
	audits := time.NewTicker(p.link.heartbeat.period())
	defer audits.Stop()
	for ctx.Err() == nil {
		select {
		case <-ctx.Done():
		case o := <-p.orders:
			p.carryOut(ctx, *o)
		case <-audits.C:
			p.audit(ctx)
			// An audit may outlast its period, and must not then crowd out the orders.
			audits.Reset(p.link.heartbeat.period())
		}
	}
}

func (p *publisher) carryOut(ctx context.Context, o order) {
	if o.ended {
		p.forget(ctx, o.assignment.Ticket)
		return
	}
	if p.sent = o.serial; !p.publish(ctx, o.assignment) {
		p.deferred = append(p.deferred, o)
	}
}

// publish reports false if the body must wait for room in the store.
func (p *publisher) publish(ctx context.Context, a messages.Assignment) bool {
	room := p.room.Load()
	p.scratch = a.Append(p.scratch[:0])
	if !p.link.fits(len(p.scratch)) || int64(len(p.scratch)) > room/4 {
		size, others := p.objects().chunking(len(a.Body)).storedBytes(), p.storedBytes-p.stored[a.Ticket]
		if others > 0 && others+size > room {
			return false
		}
		p.stored[a.Ticket], p.storedBytes = size, others+size
		if err := p.objects().put(ctx, taskObject(a.Ticket), a.Body); err != nil {
			if ctx.Err() == nil {
				p.link.log.Warn("cannot store a large task; trying again", "bytes", len(a.Body), "error", err)
			}
			return true
		}
		a.Stored, a.Body = true, nil
		p.scratch = a.Append(p.scratch[:0])
	}
	p.link.tell(p.session.tasks(), p.scratch)
	return true
}

// forget gives the room of a task that has ended to those that wait for it.
func (p *publisher) forget(ctx context.Context, ticket uint64) {
	p.deferred = slices.DeleteFunc(p.deferred, func(o order) bool { return o.assignment.Ticket == ticket })
	size, stored := p.stored[ticket]
	if !stored {
		return
	}
	delete(p.stored, ticket)
	p.storedBytes -= size
	p.objects().remove(ctx, taskObject(ticket))
	for len(p.deferred) > 0 && p.publish(ctx, p.deferred[0].assignment) {
		p.deferred = slices.Delete(p.deferred, 0, 1)
	}
}

// sentUpTo is the serial up to which every attempt has been published.
func (p *publisher) sentUpTo() uint64 {
	if len(p.deferred) > 0 {
		return p.deferred[0].serial - 1
	}
	return p.sent
}
