package cluster

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"slices"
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

// A publisher fills a session's queue, and builds it again if the server loses it.
// It does the waiting on the server, so that the coordinator's loop never does.
type publisher struct {
	link    *link
	session session
	// encode is nil if no other process can join.
	encode func() []byte
	orders chan order
	// drained is told when the queue holds no attempt up to a serial.
	drained func(serial uint64)

	consumer    jetstream.Consumer
	inFiles     bool
	tensor      [32]byte
	tensorBytes uint64
	// stored holds the tickets whose bodies are in the object store.
	stored  map[uint64]bool
	sent    uint64
	scratch []byte
}

func (p *publisher) objects() objects { return objects{p.link, p.session} }

// build falls back on files if the server has too little memory for the job.
func (p *publisher) build(ctx context.Context) error {
	if !p.inFiles {
		if err := p.buildIn(ctx, jetstream.MemoryStorage); !isFull(err) {
			return err
		}
		if err := p.link.deleteSession(ctx, p.session); err != nil {
			return err
		}
		p.inFiles = true
	}
	return p.buildIn(ctx, jetstream.FileStorage)
}

func (p *publisher) buildIn(ctx context.Context, storage jetstream.StorageType) error {
	consumer, err := p.link.createQueue(ctx, p.session, storage)
	if err != nil {
		return err
	}
	p.consumer = consumer
	if err := p.objects().create(ctx, storage); err != nil || p.encode == nil {
		return err
	}
	encoded := p.encode()
	if p.tensorBytes == 0 {
		p.tensor, p.tensorBytes = sha256.Sum256(encoded), uint64(len(encoded))
	}
	if err := p.objects().put(ctx, tensorObject(p.tensor), encoded); err != nil {
		p.objects().remove(ctx, tensorObject(p.tensor)) // a refused Put can leave its name behind
		return fmt.Errorf("storing the tensor (%d bytes) on the NATS server: %w", len(encoded), err)
	}
	return nil
}

// submit never blocks. An order that is dropped is found missing by an audit.
func (p *publisher) submit(o order) {
	select {
	case p.orders <- o:
	default:
	}
}

func (p *publisher) run(ctx context.Context) {
	audits := time.NewTicker(p.link.heartbeat.period())
	defer audits.Stop()
	for {
		select {
		case <-ctx.Done():
			return
		case o := <-p.orders:
			p.carryOut(ctx, o)
		case <-audits.C:
			if err := p.audit(ctx); err != nil && ctx.Err() == nil && p.link.online.Load() {
				p.link.log.Warn("cannot use the work queue; trying again", "error", err)
			}
		}
	}
}

func (p *publisher) carryOut(ctx context.Context, o order) {
	a := o.assignment
	if o.ended {
		if p.stored[a.Ticket] {
			delete(p.stored, a.Ticket)
			p.objects().remove(ctx, taskObject(a.Ticket))
		}
		return
	}
	p.sent = o.serial
	p.scratch = a.Append(p.scratch[:0])
	if !p.link.fits(len(p.scratch)) {
		p.stored[a.Ticket] = true
		if err := p.objects().put(ctx, taskObject(a.Ticket), a.Body); err != nil {
			if ctx.Err() == nil {
				p.link.log.Warn("cannot store a large task; trying again", "bytes", len(a.Body), "error", err)
			}
			return
		}
		a.Stored, a.Body = true, nil
		p.scratch = a.Append(p.scratch[:0])
	}
	p.link.tell(p.session.tasks(), p.scratch)
}

// audit stands in for an acknowledgement of each publish: once the queue is
// empty, an attempt that no worker has taken was lost, whatever the cause.
func (p *publisher) audit(ctx context.Context) error {
	if !p.link.online.Load() {
		return nil
	}
	empty, err := p.inspect(ctx)
	if isMissing(err) {
		p.link.log.Warn("the NATS server has lost the work queue; building it again")
		if err = p.build(ctx); err == nil {
			empty, err = p.inspect(ctx)
		}
	}
	if empty {
		p.drained(p.sent)
	}
	return err
}

func (p *publisher) inspect(ctx context.Context) (empty bool, err error) {
	ctx, cancel := context.WithTimeout(ctx, p.link.heartbeat.answer())
	defer cancel()
	if p.encode != nil {
		if _, _, err := p.objects().size(ctx, tensorObject(p.tensor)); err != nil {
			return false, err
		}
	}
	info, err := p.consumer.Info(ctx)
	return err == nil && info.NumPending == 0 && info.NumAckPending == 0, err
}

func isFull(err error) bool {
	// The client has no names for these codes of the server's.
	const accountFull, serverFull, memoryFull = 10002, 10023, 10028
	refusal, ok := errors.AsType[*jetstream.APIError](err)
	return ok && slices.Contains([]jetstream.ErrorCode{accountFull, serverFull, memoryFull}, refusal.ErrorCode)
}

func isMissing(err error) bool {
	return errors.Is(err, jetstream.ErrStreamNotFound) || errors.Is(err, jetstream.ErrConsumerNotFound) ||
		errors.Is(err, jetstream.ErrBucketNotFound) || errors.Is(err, jetstream.ErrObjectNotFound)
}
