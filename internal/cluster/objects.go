package cluster

import (
	"context"
	"encoding/hex"
	"errors"
	"fmt"
	"hash/crc32"
	"strconv"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"eigentrace/internal/messages"
)

const (
	// maxObject bounds what a worker or coordinator will allocate for one object.
	maxObject = 64 << 30
	// largestChunk holds up other messages for 32 ms on a link of 2 MB/s.
	largestChunk = 64 << 10
	// chunkOverhead is more than the server counts for a chunk's subject and header.
	chunkOverhead = 320
	// objectHeader is on an object's first chunk, and has its size and CRC-32.
	objectHeader = "Eigentrace-Object"
	// allResults matches the names that resultObject gives.
	allResults = "result.*"
)

var (
	errTooLarge = errors.New("it is larger than the room that the job has on the NATS server: raise JetStream's storage limits")
	errDamaged  = errors.New("a stored object is damaged")
)

// objects is a session's store for the tensor, and for the bodies that are too
// large for a message. It is a stream with one subject for each chunk, read by
// direct gets. The client's own object store can neither pace a transfer nor
// resume one: it puts up to 32 MB ahead of the heartbeats on the connection.
type objects struct {
	link    *link
	session session
}

func tensorObject(hash [32]byte) string { return "tensor." + hex.EncodeToString(hash[:8]) }
func taskObject(ticket uint64) string   { return fmt.Sprintf("task.%d", ticket) }

func resultObject(r *messages.Report) string {
	return fmt.Sprintf("result.%d-%d-%s", r.Ticket, r.Attempt, r.Worker)
}

func (o objects) subject(name string, chunk int) string {
	return o.session.chunks(name + "." + strconv.Itoa(chunk))
}

// chunking cuts size bytes into chunks of equal length, but for the last.
type chunking struct{ size, length int }

func (o objects) chunking(size int) chunking {
	return chunking{size, int(min(largestChunk, o.link.MaxPayload()/2))}
}

func (c chunking) count() int { return max(1, (c.size+c.length-1)/c.length) }

// storedBytes is what the chunks count for against a stream's limit.
func (c chunking) storedBytes() int64 { return int64(c.size) + int64(c.count())*chunkOverhead }

func (c chunking) of(data []byte, chunk int) []byte {
	return data[chunk*c.length : min((chunk+1)*c.length, c.size)]
}

// put waits while the store is full, as others may soon make room.
func (o objects) put(ctx context.Context, name string, data []byte) error {
	chunks := o.chunking(len(data))
	return transfer{
		link: o.link, window: &o.link.uploads, patience: o.link.heartbeat.grace(),
		move: func(ctx context.Context, chunk int) error {
			m := &nats.Msg{Subject: o.subject(name, chunk), Data: chunks.of(data, chunk)}
			if chunk == 0 {
				m.Header = nats.Header{objectHeader: {fmt.Sprint(len(data), crc32.ChecksumIEEE(data))}}
			}
			_, err := o.link.js.PublishMsg(ctx, m, jetstream.WithRetryAttempts(0))
			return err
		},
		hopeless: func(ctx context.Context, failure error) error {
			// The queue comes and goes with the store, and its size is the room for one body.
			queue, err := o.link.stream(ctx, o.session.queue())
			if isMissing(err) {
				return err
			}
			if err == nil && hasCode(failure, codeStreamFull) && chunks.storedBytes() > queue.CachedInfo().Config.MaxBytes {
				return errTooLarge
			}
			return nil
		},
	}.run(ctx, 0, chunks.count())
}

// get fetches a task or a result. It gives up soon, as either can be sent again.
func (o objects) get(ctx context.Context, name string) ([]byte, error) {
	return o.fetch(ctx, name, o.link.heartbeat.answer())
}

// fetch goes on where it was if the object is lost and stored again meanwhile.
func (o objects) fetch(ctx context.Context, name string, patience time.Duration) ([]byte, error) {
	var store jetstream.Stream
	var first *jetstream.RawStreamMsg
	download := transfer{link: o.link, window: &o.link.downloads, patience: patience}
	download.move = func(ctx context.Context, _ int) (err error) {
		if store, err = o.link.js.Stream(ctx, o.session.store()); err == nil {
			first, err = store.GetLastMsgForSubject(ctx, o.subject(name, 0))
		}
		return err
	}
	if err := download.run(ctx, 0, 1); err != nil {
		return nil, err
	}
	var size uint64
	var checksum uint32
	if _, err := fmt.Sscan(first.Header.Get(objectHeader), &size, &checksum); err != nil || size > maxObject || size > uint64(len(first.Data))<<24 {
		return nil, errDamaged
	}
	data, chunks := make([]byte, size), chunking{int(size), max(len(first.Data), 1)}
	copy(data, first.Data)
	download.move = func(ctx context.Context, chunk int) error {
		m, err := store.GetLastMsgForSubject(ctx, o.subject(name, chunk))
		if err == nil {
			copy(chunks.of(data, chunk), m.Data)
		}
		return err
	}
	if err := download.run(ctx, 1, chunks.count()); err != nil {
		return nil, err
	}
	if crc32.ChecksumIEEE(data) != checksum {
		return nil, errDamaged
	}
	return data, nil
}

// remove deletes the objects that match name. What it misses goes with the store.
func (o objects) remove(ctx context.Context, name string) {
	ctx, cancel := o.link.request(ctx, o.link.heartbeat.answer())
	defer cancel()
	if store, err := o.link.js.Stream(ctx, o.session.store()); err == nil {
		_ = store.Purge(ctx, jetstream.WithPurgeSubject(o.session.chunks(name+".*")))
	}
}
