package solve

import (
	"context"
	"errors"
	"fmt"
	"math"
	"sync"

	"eigentrace/internal/result"
	"eigentrace/internal/search"
)

// A run keeps within its memory in two ways. The search is told how many pairs fit, so
// that it can stop in good order. And the process is watched, for all that cannot be foreseen.

var errMemory = errors.New("the limit of memory was reached")

const mebibyte = 1 << 20

// watchMemory returns a context that ends near the limit, and what ends the watch.
func (r *run) watchMemory(ctx context.Context) (_ context.Context, stop func()) {
	ctx, cancel := context.WithCancelCause(ctx)
	watching, endWatch := context.WithCancel(context.WithoutCancel(ctx))
	var watcher sync.WaitGroup
	watcher.Go(func() { r.limit.Watch(watching, r.env.Stream, func() { cancel(errMemory) }) })
	return ctx, func() {
		endWatch()
		watcher.Wait()
		cancel(nil)
	}
}

// checkMemory refuses a limit under which nothing can be done.
func (r *run) checkMemory() error {
	if r.env.MaxMemory <= 0 {
		return nil
	}
	if room := r.limit.Room(); room < 0 {
		return &UsageError{fmt.Sprintf("--max-memory %dMiB is less than the program needs with this tensor: give at least %dMiB",
			r.limit/mebibyte, (int64(r.limit)-room)*3/2/mebibyte+32)}
	}
	return nil
}

// serverBytes is what the embedded server and the buffers of the files come to take.
const serverBytes = 10 * mebibyte

// inFlightBytes is the share of the memory that tasks and their results get.
func (r *run) inFlightBytes() int64 { return min(int64(r.limit)/12, 1<<30) }

// room is the memory that is left for pairs. A small job takes less than the allowances,
// so it gets a chance under the watch.
func (r *run) room() int64 {
	return max(r.limit.Room()-serverBytes-r.inFlightBytes(), int64(r.limit)/16)
}

// capacity is how many pairs a search has room for, with all that follows it.
func (r *run) capacity(config *search.Config) int {
	const leastCapacity = 64
	room, inSearch, inResult := r.room(), int64(config.BytesPerPair()), r.bytesInResult()
	pairs := room / (inSearch + inResult)
	if top := int64(r.job.Options.Top); top > 0 && top < pairs {
		pairs = (room - top*inResult) / inSearch
	}
	return int(max(leastCapacity, min(pairs, math.MaxInt32-mebibyte)))
}

// bytesInResult is what a pair takes on the way from the search to the caller.
func (r *run) bytesInResult() int64 {
	const (
		// pairInResult is what the forms of one pair take beside its vectors, and certificate
		// what its proof takes.
		pairInResult, certificate = 320, 256
		// storedCertificate is what stays in memory of a stored pair's proof.
		storedCertificate = 40
	)
	switch options, vector := &r.job.Options, 8*int64(r.out.Dim); {
	case r.streams() && options.Certify:
		return storedCertificate
	case r.streams():
		return 0
	case options.Certify || options.Prove:
		return pairInResult + certificate + 2*vector
	default:
		return pairInResult + vector
	}
}

// bytesPerExploredPair is the most that a pair of the exploration takes in the search that follows.
func (r *run) bytesPerExploredPair() int64 {
	config := search.Config{Dim: r.out.Dim, Starts: r.job.Options.Starts, Full: r.job.Options.Search == result.SearchFull}
	return int64(config.BytesPerPair()) + r.bytesInResult()
}

// noteMemory says how to get further than a run that ran out of memory.
func (r *run) noteMemory() {
	if r.out.Stopped != result.Memory {
		return
	}
	limit, more := "--max-memory", "a larger --max-memory"
	if r.env.MaxMemory <= 0 {
		limit, more = "what this machine or container allows", "more memory"
	}
	advice := "Run again with " + more
	switch {
	case r.env.RunDir != "":
		advice = "With " + more + ", the same command goes on from here"
	case !r.exploringFilledMemory:
		advice += ", or with --run-dir, which keeps the vectors on disk and can be resumed"
	}
	r.notice("the run stopped before it outgrew %s, %d MiB. %s", limit, r.limit/mebibyte, advice)
}

func (r *run) errNoRoom(dir string) error {
	return &UsageError{fmt.Sprintf("the pairs in %s do not fit in %d MiB of memory: give a larger --max-memory, or use a larger machine. "+
		"The folder is unchanged", dir, r.limit/mebibyte)}
}
