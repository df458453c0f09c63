package cluster

import (
	"bytes"
	"context"
	"encoding/base64"
	"encoding/hex"
	"fmt"
	"io"

	"github.com/nats-io/nats.go/jetstream"

	"eigentrace/internal/messages"
)

// maxObject bounds what a worker or coordinator will allocate for one object.
const maxObject = 64 << 30

// objects is a session's object store. It holds the tensor, and the bodies that
// are too large for a message.
type objects struct {
	link    *link
	session session
}

func tensorObject(hash [32]byte) string { return "tensor-" + hex.EncodeToString(hash[:]) }
func taskObject(ticket uint64) string   { return fmt.Sprintf("task-%d", ticket) }

func resultObject(r *messages.Report) string {
	return fmt.Sprintf("result-%d-%d-%s", r.Ticket, r.Attempt, r.Worker)
}

// open finds the bucket anew each time, as the server may have lost it.
func (o objects) open(ctx context.Context) (jetstream.ObjectStore, error) {
	ctx, cancel := context.WithTimeout(ctx, o.link.heartbeat.answer())
	defer cancel()
	return o.link.js.ObjectStore(ctx, o.session.queue())
}

// create makes the bucket if it is missing.
func (o objects) create(ctx context.Context, storage jetstream.StorageType) error {
	ctx, cancel := context.WithTimeout(ctx, o.link.heartbeat.lease())
	defer cancel()
	_, err := o.link.js.CreateObjectStore(ctx, jetstream.ObjectStoreConfig{Bucket: o.session.queue(), Storage: storage})
	if err != nil {
		return fmt.Errorf("creating the object store: %w", err)
	}
	return nil
}

func (o objects) put(ctx context.Context, name string, data []byte) error {
	ctx, cancel := context.WithTimeout(ctx, o.link.heartbeat.transfer(uint64(len(data))))
	defer cancel()
	bucket, err := o.open(ctx)
	if err != nil {
		return err
	}
	const largestChunk = 128 << 10
	options := &jetstream.ObjectMetaOptions{ChunkSize: uint32(min(largestChunk, o.link.MaxPayload()/2))}
	_, err = bucket.Put(ctx, jetstream.ObjectMeta{Name: name, Opts: options}, bytes.NewReader(data))
	return err
}

func (o objects) size(ctx context.Context, name string) (jetstream.ObjectStore, uint64, error) {
	bucket, err := o.open(ctx)
	if err != nil {
		return nil, 0, err
	}
	ctx, cancel := context.WithTimeout(ctx, o.link.heartbeat.answer())
	defer cancel()
	info, err := bucket.GetInfo(ctx, name)
	if err != nil {
		return nil, 0, err
	}
	return bucket, info.Size, nil
}

func (o objects) get(ctx context.Context, name string) ([]byte, error) {
	bucket, size, err := o.size(ctx, name)
	if err != nil {
		return nil, err
	}
	if size > maxObject {
		return nil, fmt.Errorf("an object of %d bytes is over the limit of %d", size, uint64(maxObject))
	}
	ctx, cancel := context.WithTimeout(ctx, o.link.heartbeat.transfer(size))
	defer cancel()
	object, err := bucket.Get(ctx, name)
	if err != nil {
		return nil, err
	}
	defer func() { _ = object.Close() }()
	data := bytes.NewBuffer(make([]byte, 0, size+bytes.MinRead))
	_, err = io.Copy(data, object) // the digest is checked at the end
	return data.Bytes(), err
}

// remove deletes an object, and the marker that a plain delete would leave for
// each. What it misses goes with the bucket.
func (o objects) remove(ctx context.Context, name string) {
	ctx, cancel := context.WithTimeout(ctx, o.link.heartbeat.answer())
	defer cancel()
	bucket, err := o.open(ctx)
	if err != nil || bucket.Delete(ctx, name) != nil {
		return
	}
	if stream, err := o.link.js.Stream(ctx, bucketPrefix+o.session.queue()); err == nil {
		marker := "$O." + o.session.queue() + ".M." + base64.URLEncoding.EncodeToString([]byte(name))
		_ = stream.Purge(ctx, jetstream.WithPurgeSubject(marker))
	}
}
