package cluster

import (
	"context"
	"slices"
	"sync"
	"time"
)

const (
	// fewestInFlight keeps the link busy while one chunk's answer is handled.
	fewestInFlight = 2
	// mostInFlight is 8 MiB, far less than a server buffers for a client or a stream.
	mostInFlight = 128
	// toleratedDelay is how long chunks may queue, and other messages behind them.
	toleratedDelay = 20 * time.Millisecond
)

// A window bounds the chunks in flight in one direction of a link, over all its
// transfers, which take turns. As in TCP Vegas, it grows while round trips stay
// near the fastest seen, and shrinks when they show that a queue is forming.
// The zero value is ready for use.
type window struct {
	mu sync.Mutex
	// extra is how far the window has grown beyond fewestInFlight.
	extra               float64
	fastest             time.Duration
	transfers, inFlight int
	waiting             []chan struct{}
}

// begin counts a transfer until end is called.
func (w *window) begin() (end func()) {
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.transfers++; w.transfers == 1 {
		w.extra, w.fastest = 0, 0
	}
	return func() {
		w.mu.Lock()
		defer w.mu.Unlock()
		w.transfers--
	}
}

func (w *window) idle() bool {
	w.mu.Lock()
	defer w.mu.Unlock()
	return w.transfers == 0
}

// acquire waits for room for a chunk, and reports false if ctx ends first.
func (w *window) acquire(ctx context.Context) bool {
	turn := make(chan struct{})
	w.mu.Lock()
	w.waiting = append(w.waiting, turn)
	w.admit()
	w.mu.Unlock()
	select {
	case <-turn:
		return true
	case <-ctx.Done():
	}
	w.mu.Lock()
	defer w.mu.Unlock()
	if at := slices.Index(w.waiting, turn); at >= 0 {
		w.waiting = slices.Delete(w.waiting, at, at+1)
	} else {
		w.inFlight--
		w.admit()
	}
	return false
}

// release takes the round trip of a chunk, and whether it arrived.
func (w *window) release(roundTrip time.Duration, arrived bool) {
	w.mu.Lock()
	defer w.mu.Unlock()
	if arrived && (w.fastest == 0 || roundTrip < w.fastest) {
		w.fastest = roundTrip
	}
	switch {
	case !arrived: // the next server may be farther away
		w.extra, w.fastest = 0, 0
	case roundTrip < w.fastest+w.fastest/4+toleratedDelay:
		w.extra = min(w.extra+1, mostInFlight-fewestInFlight) // doubles in a round trip
	default:
		w.extra = max(w.extra-0.5, 0) // halves in a round trip
	}
	w.inFlight--
	w.admit()
}

func (w *window) size() int { return fewestInFlight + int(w.extra) }

func (w *window) admit() {
	for len(w.waiting) > 0 && w.inFlight < w.size() {
		close(w.waiting[0])
		w.waiting = w.waiting[1:]
		w.inFlight++
	}
}
