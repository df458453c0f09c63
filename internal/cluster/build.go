package cluster

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"net/http"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

// largeTensor is the size from which a transfer is worth a line in the log.
const largeTensor = 16 << 20

// buildFirst waits out what may pass, such as a cluster's election or a restart,
// but not a refusal.
func (p *publisher) buildFirst(ctx context.Context) error {
	var told once[string]
	var failingSince time.Time
	for {
		start := time.Now()
		err := p.link.explain(p.build(ctx), start)
		if failingSince.IsZero() || p.link.reconnecting() {
			failingSince = time.Now()
		}
		if err == nil || ctx.Err() != nil || p.isRefusal(err) || time.Since(failingSince) > 2*p.link.heartbeat.grace() {
			return err
		}
		if told.first(err.Error()) {
			p.link.log.Info("waiting for JetStream", "reason", err)
		}
		if !pause(ctx, p.link.heartbeat.period()) {
			return ctx.Err()
		}
	}
}

func (p *publisher) isRefusal(err error) bool {
	if errors.Is(err, errNoRoom) || errors.Is(err, nats.ErrPermissionViolation) || p.link.IsClosed() {
		return true
	}
	if errors.Is(err, jetstream.ErrJetStreamNotEnabled) || errors.Is(err, jetstream.ErrJetStreamNotEnabledForAccount) {
		return p.link.domain == "" // a leaf node may be reconnecting
	}
	answer, ok := errors.AsType[*jetstream.APIError](err)
	return ok && answer.Code == http.StatusBadRequest && !errors.Is(err, jetstream.ErrStreamNameAlreadyInUse)
}

// build makes the session's streams anew, and stores the tensor.
func (p *publisher) build(ctx context.Context) error {
	if p.created {
		_ = p.link.deleteSession(ctx, p.session) // a stream that stays is found below
	}
	var encoded []byte
	if p.encode != nil {
		encoded = p.encode()
	}
	chunks := p.objects().chunking(len(encoded))
	if err := p.place(ctx, chunks.storedBytes()); err != nil || p.encode == nil {
		return err
	}
	if p.tensorChunks == 0 {
		p.tensor, p.tensorBytes = sha256.Sum256(encoded), uint64(len(encoded))
	}
	p.tensorChunks = uint64(chunks.count())
	if len(encoded) >= largeTensor && p.link.socket.embedded == nil {
		p.link.log.Info("storing the tensor on the NATS server", "bytes", len(encoded))
	}
	if err := p.objects().put(ctx, tensorObject(p.tensor), encoded); err != nil {
		return fmt.Errorf("storing the tensor (%d bytes) on the NATS server: %w", len(encoded), err)
	}
	return nil
}

// place creates the streams with the best placement that the server accepts.
func (p *publisher) place(ctx context.Context, tensor int64) error {
	candidates := []placement{{replicas: 1, storage: jetstream.MemoryStorage, tensor: tensor, room: embeddedRoom}}
	if p.link.socket.embedded == nil {
		account, err := p.link.account(ctx)
		if err != nil {
			return err
		}
		p.domain = account.Domain
		if candidates, err = placements(account, tensor); err != nil {
			return err
		}
	}
	var refusal error
	clustered := true
	for _, candidate := range candidates {
		if candidate.replicas > 1 && !clustered {
			continue
		}
		p.created = true
		consumer, err := p.link.createSession(ctx, p.session, candidate)
		switch {
		case err == nil:
			p.adopt(candidate, consumer)
			return nil
		case hasCode(err, codeNotClustered):
			clustered = false
		case !hasCode(err, codeAccountFull, codeNoPeers, codeServerFull, codeMemoryFull, codeDiskFull, codeStreamTooWide):
			return err
		}
		refusal = err
	}
	return noRoom(tensor, fmt.Errorf("the server refuses that (%w)", refusal))
}

func (p *publisher) adopt(chosen placement, consumer jetstream.Consumer) {
	p.consumer, p.replicas = consumer, chosen.replicas
	p.room.Store(chosen.room)
	p.link.log.Debug("work queue created", "replicas", chosen.replicas, "storage", chosen.storage, "room", chosen.room)
}
