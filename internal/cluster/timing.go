package cluster

import (
	"context"
	"time"
)

// A heartbeat is the time between heartbeats. Every wait is a multiple of it, so
// that tests can shorten them all at once. Zero means a second.
type heartbeat time.Duration

func (h heartbeat) period() time.Duration {
	if h == 0 {
		return time.Second
	}
	return time.Duration(h)
}

// tick is the time between looks at the deadlines, and between statuses.
func (h heartbeat) tick() time.Duration { return h.period() / 5 }

// lease is how long a task, worker or job may go unmentioned and still count.
func (h heartbeat) lease() time.Duration { return 8 * h.period() }

// answer is how long a request to the server or a coordinator may take.
func (h heartbeat) answer() time.Duration { return 4 * h.period() }

// grace is how long other workers get to join before a task is set aside, and
// how long a transfer may stand still.
func (h heartbeat) grace() time.Duration { return 3 * h.lease() }

// windDown bounds the work that follows a stop.
func (h heartbeat) windDown() time.Duration { return 2 * h.period() }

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
