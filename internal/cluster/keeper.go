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

// A keeper fills a session's queue, and builds it again if the server loses it.
// It does the waiting on the server, so that the coordinator's loop never does.
type keeper struct {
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

func (k *keeper) objects() objects { return objects{k.link, k.session} }

// build falls back on files if the server has too little memory for the job.
func (k *keeper) build(ctx context.Context) error {
	if !k.inFiles {
		if err := k.buildIn(ctx, jetstream.MemoryStorage); !isFull(err) {
			return err
		}
		if err := k.link.deleteSession(ctx, k.session); err != nil {
			return err
		}
		k.inFiles = true
	}
	return k.buildIn(ctx, jetstream.FileStorage)
}

func (k *keeper) buildIn(ctx context.Context, storage jetstream.StorageType) error {
	consumer, err := k.link.createQueue(ctx, k.session, storage)
	if err != nil {
		return err
	}
	k.consumer = consumer
	if err := k.objects().create(ctx, storage); err != nil || k.encode == nil {
		return err
	}
	encoded := k.encode()
	if k.tensorBytes == 0 {
		k.tensor, k.tensorBytes = sha256.Sum256(encoded), uint64(len(encoded))
	}
	if err := k.objects().put(ctx, tensorObject(k.tensor), encoded); err != nil {
		k.objects().remove(ctx, tensorObject(k.tensor)) // a refused Put can leave its name behind
		return fmt.Errorf("storing the tensor (%d bytes) on the NATS server: %w", len(encoded), err)
	}
	return nil
}

// submit never blocks. An order that is dropped is found missing by an audit.
func (k *keeper) submit(o order) {
	select {
	case k.orders <- o:
	default:
	}
}

func (k *keeper) run(ctx context.Context) {
	audits := time.NewTicker(k.link.beat.period())
	defer audits.Stop()
	for {
		select {
		case <-ctx.Done():
			return
		case o := <-k.orders:
			k.carryOut(ctx, o)
		case <-audits.C:
			if err := k.audit(ctx); err != nil && ctx.Err() == nil && k.link.online.Load() {
				k.link.log.Warn("cannot use the work queue; trying again", "error", err)
			}
		}
	}
}

func (k *keeper) carryOut(ctx context.Context, o order) {
	a := o.assignment
	if o.ended {
		if k.stored[a.Ticket] {
			delete(k.stored, a.Ticket)
			k.objects().remove(ctx, taskObject(a.Ticket))
		}
		return
	}
	k.sent = o.serial
	k.scratch = a.Append(k.scratch[:0])
	if !k.link.fits(len(k.scratch)) {
		k.stored[a.Ticket] = true
		if err := k.objects().put(ctx, taskObject(a.Ticket), a.Body); err != nil {
			if ctx.Err() == nil {
				k.link.log.Warn("cannot store a large task; trying again", "bytes", len(a.Body), "error", err)
			}
			return
		}
		a.Stored, a.Body = true, nil
		k.scratch = a.Append(k.scratch[:0])
	}
	k.link.tell(k.session.tasks(), k.scratch)
}

// audit stands in for an acknowledgement of each publish: once the queue is
// empty, an attempt that no worker has taken was lost, whatever the cause.
func (k *keeper) audit(ctx context.Context) error {
	if !k.link.online.Load() {
		return nil
	}
	empty, err := k.inspect(ctx)
	if isMissing(err) {
		k.link.log.Warn("the NATS server has lost the work queue; building it again")
		if err = k.build(ctx); err == nil {
			empty, err = k.inspect(ctx)
		}
	}
	if empty {
		k.drained(k.sent)
	}
	return err
}

func (k *keeper) inspect(ctx context.Context) (empty bool, err error) {
	ctx, cancel := context.WithTimeout(ctx, k.link.beat.answer())
	defer cancel()
	if k.encode != nil {
		if _, _, err := k.objects().size(ctx, tensorObject(k.tensor)); err != nil {
			return false, err
		}
	}
	info, err := k.consumer.Info(ctx)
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
