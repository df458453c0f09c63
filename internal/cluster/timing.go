package cluster

import (
	"context"
	"time"
)

// A beat is the time between heartbeats. Every wait is a multiple of it, so
// that tests can shorten them all at once. Zero means a second.
type beat time.Duration

func (b beat) period() time.Duration {
	if b == 0 {
		return time.Second
	}
	return time.Duration(b)
}

// tick is the time between looks at the deadlines, and between statuses.
func (b beat) tick() time.Duration { return b.period() / 5 }

// lease is how long a task, worker or job may go unmentioned and still count.
func (b beat) lease() time.Duration { return 8 * b.period() }

// answer is how long a request to the server or a coordinator may take.
func (b beat) answer() time.Duration { return 4 * b.period() }

// grace is how long other workers get to join before a task is set aside.
func (b beat) grace() time.Duration { return 3 * b.lease() }

// windDown bounds the work that follows a stop.
func (b beat) windDown() time.Duration { return 2 * b.period() }

// transfer is how long an object may take, on a link of a megabyte a second.
func (b beat) transfer(bytes uint64) time.Duration {
	return b.lease() + time.Duration(bytes)*time.Microsecond
}

// pause waits for d, and reports whether ctx is still live.
func pause(ctx context.Context, d time.Duration) bool {
	select {
	case <-ctx.Done():
		return false
	case <-time.After(d):
		return true
	}
}

// repeat calls f once a period until ctx ends.
func repeat(ctx context.Context, period time.Duration, f func()) {
	for pause(ctx, period) {
		f()
	}
}

// within runs f, and gives up waiting for it after d. The NATS client can block
// on a server that has stopped reading, which must not hold up an exit.
func within(d time.Duration, f func()) {
	done := make(chan struct{})
	go func() {
		defer close(done)
		f()
	}()
	select {
	case <-done:
	case <-time.After(d):
	}
}

// outlasting returns a context that ends d after parent does.
func outlasting(parent context.Context, d time.Duration) (context.Context, context.CancelFunc) {
	ctx, cancel := context.WithCancel(context.WithoutCancel(parent))
	stop := context.AfterFunc(parent, func() {
		pause(ctx, d)
		cancel()
	})
	return ctx, func() {
		stop()
		cancel()
	}
}
