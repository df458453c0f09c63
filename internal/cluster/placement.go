package cluster

import (
	"errors"
	"fmt"
	"math"

	"github.com/nats-io/nats.go/jetstream"
)

// A job's room is the size of its queue, and the most that one body may take.
const (
	// usualRoom carries 160 MB/s of tasks when half full, if each waits 100 ms.
	usualRoom = 32 << 20
	// leastRoom holds one full batch.
	leastRoom = 256 << 10
	mostRoom  = 512 << 20
	// embeddedRoom is no limit, for a server that serves one job only.
	embeddedRoom = 1 << 40
)

// A session has a queue and a store, and one consumer.
const streamsPerSession = 2

var errNoRoom = errors.New("the NATS server has no room for the job")

// A placement says how a session's streams are kept. Their sizes are reserved,
// so a server that lacks the room refuses them, and never overflows.
type placement struct {
	replicas int
	storage  jetstream.StorageType
	// tensor is the bytes that the tensor takes in the store.
	tensor, room int64
}

func (p placement) queueBytes() int64 { return p.room }

// storeBytes has room for large tasks, and as much again for large results.
func (p placement) storeBytes() int64 { return p.tensor + 2*p.room }

// placements lists those that the account allows, best first: replicated, then
// roomy, then in memory. The servers have limits of their own, which they tell
// no client, and so may refuse some.
func placements(account *jetstream.AccountInfo, tensor int64) ([]placement, error) {
	var allowed []placement
	refusal := noRoom(tensor, errors.New("the account's limits on memory and disk leave less"))
	for _, replicas := range []int{3, 1} {
		tier, copies := account.Tier, int64(replicas)
		if len(account.Tiers) > 0 { // a tier's limits are for one copy
			var listed bool
			if tier, listed = account.Tiers[fmt.Sprint("R", replicas)]; !listed {
				continue
			}
			copies = 1
		}
		if err := checkCounts(tier); err != nil {
			refusal = err
			continue
		}
		// Tasks hold vectors, which grow with the tensor.
		for room := min(max(usualRoom, 8*tensor), mostRoom); ; room = max(room/4, leastRoom) {
			for _, storage := range []jetstream.StorageType{jetstream.MemoryStorage, jetstream.FileStorage} {
				if p := (placement{replicas, storage, tensor, room}); p.fits(tier, copies) {
					allowed = append(allowed, p)
				}
			}
			if room == leastRoom {
				break
			}
		}
	}
	if len(allowed) == 0 {
		return nil, refusal
	}
	return allowed, nil
}

func checkCounts(tier jetstream.Tier) error {
	if most := tier.Limits.MaxStreams; most > 0 && tier.Streams+streamsPerSession > most {
		return fmt.Errorf("%w: it needs %d streams, and the account uses %d of its %d: raise max_streams, or wait for other jobs to end",
			errNoRoom, streamsPerSession, tier.Streams, most)
	}
	return nil
}

func (p placement) fits(tier jetstream.Tier, copies int64) bool {
	limit, perStream, taken := tier.Limits.MaxMemory, tier.Limits.MemoryMaxStreamBytes, max(tier.Memory, tier.ReservedMemory*uint64(copies))
	if p.storage == jetstream.FileStorage {
		limit, perStream, taken = tier.Limits.MaxStore, tier.Limits.StoreMaxStreamBytes, max(tier.Store, tier.ReservedStore*uint64(copies))
	}
	if perStream > 0 && p.storeBytes() > perStream {
		return false
	}
	if limit < 0 {
		limit = math.MaxInt64
	}
	spare := (limit-int64(taken))/copies - p.tensor
	if p.room > leastRoom {
		spare /= 4 // the rest is left to other jobs
	}
	return p.queueBytes()+p.storeBytes()-p.tensor <= spare
}

func noRoom(tensor int64, cause error) error {
	least := placement{tensor: tensor, room: leastRoom}
	return fmt.Errorf("%w: it needs %.1f MB, and %w: raise JetStream's storage limits, or use --listen in place of --nats",
		errNoRoom, float64(least.queueBytes()+least.storeBytes())/1e6, cause)
}
