package cluster

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/google/uuid"
	"github.com/nats-io/nats.go/jetstream"
)

func newStore(t *testing.T, l *link, room int64) objects {
	t.Helper()
	o := objects{l, session(uuid.New())}
	_, err := l.createSession(t.Context(), o.session, placement{replicas: 1, storage: jetstream.MemoryStorage, room: room})
	must(t, err)
	return o
}

func TestObjectsComeBackWhole(t *testing.T) {
	t.Parallel()
	for _, payload := range []int{1 << 20, 4096} {
		o := newStore(t, connect(t, startSite(t, fmt.Sprint("jetstream { STORE }, max_payload: ", payload)).url()), 1<<20)
		length := o.chunking(0).length
		for _, size := range []int{0, 1, length - 1, length, length + 1, 9 * length} {
			name, data := taskObject(uint64(size)), randomBytes(size)
			must(t, o.put(t.Context(), name, data))
			if got, err := o.get(t.Context(), name); err != nil || !bytes.Equal(got, data) {
				t.Errorf("%d bytes came back as %d: %v", size, len(got), err)
			}
		}
		_, err := o.link.js.Publish(t.Context(), o.subject(taskObject(uint64(9*length)), 4), make([]byte, length))
		must(t, err)
		if _, err := o.get(t.Context(), taskObject(uint64(9*length))); err == nil {
			t.Error("a changed chunk went unnoticed")
		}
	}
}

func TestOnlyAnObjectThatCanNeverFitIsRefused(t *testing.T) {
	t.Parallel()
	o := newStore(t, connect(t, startSite(t, "jetstream { STORE }").url()), 1<<20)
	if err := o.put(t.Context(), "task.1", make([]byte, 3<<20)); !errors.Is(err, errTooLarge) {
		t.Fatal(err)
	}
	// What that left has filled the store.
	stored := make(chan error)
	go func() { stored <- o.put(t.Context(), "task.2", make([]byte, 1<<19)) }()
	select {
	case err := <-stored:
		t.Fatalf("did not wait for room: %v", err)
	case <-time.After(steady.period()):
	}
	o.remove(t.Context(), "task.1")
	must(t, <-stored)
}

func TestHalfSentResultsAreClearedAway(t *testing.T) {
	t.Parallel()
	s := startSite(t, "jetstream { STORE }")
	startWorker(t, WorkerConfig{URL: s.url()}, loading(taking(10*time.Millisecond)))
	j := startLongJob(t, Config{URL: s.url(), heartbeat: quick}, toyJob(nil))
	j.awaitProgress()
	l := connect(t, s.url())
	must(t, objects{l, onlySession(t, l)}.put(t.Context(), "result.orphan", make([]byte, 1<<20)))
	eventually(t, "the result is gone", func() bool { return s.usage().Bytes < 1<<19 })
	j.finish()
}

func onlySession(t *testing.T, l *link) session {
	t.Helper()
	found, err := l.sessions(t.Context())
	must(t, err)
	if len(found) != 1 {
		t.Fatalf("sessions: %v", found)
	}
	return found[0]
}

// A link of a fixed rate and latency should be kept full, with a short queue.
func TestWindowFillsALinkWithoutFloodingIt(t *testing.T) {
	for _, rate := range []float64{1e5, 2e6, 3e7} {
		for _, latency := range []time.Duration{0, 10 * time.Millisecond, 100 * time.Millisecond} {
			const chunks = 5000
			var w window
			var now, freeAt, longestQueue time.Duration
			type flight struct{ sent, arrives time.Duration }
			var flights []flight
			each := time.Duration(largestChunk / rate * float64(time.Second))
			for range chunks {
				for ; w.inFlight < w.size(); w.inFlight++ {
					longestQueue = max(longestQueue, freeAt-now)
					freeAt = max(freeAt, now) + each
					flights = append(flights, flight{now, freeAt + latency})
				}
				now = flights[0].arrives
				w.release(now-flights[0].sent, true)
				flights = flights[1:]
			}
			if now > chunks*each*11/10 || longestQueue > 3*each+3*toleratedDelay+2*latency {
				t.Errorf("%g B/s, %v: took %v for %v, and queued up to %v", rate, latency, now, chunks*each, longestQueue)
			}
		}
	}
}

func TestTransferFailsOnlyForLackOfProgress(t *testing.T) {
	t.Parallel()
	l := connect(t, startSite(t, "").url())
	const short = 50 * time.Millisecond
	failed := map[int]bool{}
	slow := transfer{link: l, window: new(window), patience: short, move: func(_ context.Context, chunk int) error {
		time.Sleep(2 * short)
		l.mu.Lock()
		defer l.mu.Unlock()
		if chunk == 3 && !failed[chunk] {
			failed[chunk] = true
			return errOffline
		}
		return nil
	}}
	must(t, slow.run(t.Context(), 0, 12))
	slow.move = func(context.Context, int) error { return errDamaged }
	if err := slow.run(t.Context(), 0, 12); err == nil {
		t.Error("no error")
	}
}

func TestTransfersGoOnAfterARestart(t *testing.T) {
	t.Parallel()
	const size = 6 << 20
	for _, limits := range []string{"", "max_mem: 0"} { // only files outlive the server
		t.Run(limits, func(t *testing.T) {
			t.Parallel()
			s := limitedSite(t, "", limits)
			upload, download := (&relay{up: direction{rate: size}}).start(t, s.address), (&relay{down: direction{rate: size}}).start(t, s.address)
			startWorker(t, WorkerConfig{URL: download.url, heartbeat: steady}, loading(taking(time.Millisecond)))
			j := startLongJob(t, Config{URL: upload.url}, jobWithTensor(size))
			for _, d := range []*direction{&upload.up, &download.down} {
				eventually(t, "half has crossed", func() bool { return d.carried.Load() > size/2 })
				s.restart()
			}
			j.awaitProgress()
			j.finish()
			if up, down := upload.up.carried.Load(), download.down.carried.Load(); down > size*7/5 || (limits != "" && up > size*7/5) {
				t.Errorf("%d bytes took %d up and %d down", size, up, down)
			}
		})
	}
}

func TestDownloadHoldsUpNoOtherJob(t *testing.T) {
	t.Parallel()
	s := startSite(t, "jetstream { STORE }")
	link := (&relay{down: direction{rate: 1e6}}).start(t, s.address)
	w := startWorker(t, WorkerConfig{URL: link.url, CacheBytes: 1 << 30, heartbeat: steady}, loading(toyProblem{}))
	large := startLongJob(t, Config{URL: s.url()}, jobWithTensor(64<<20))
	eventually(t, "the download has begun", func() bool { return link.down.carried.Load() > 1e6 })
	finishJob(t, Config{URL: s.url()}, toyJob(nil), &toyPlan{total: 10, maxUnits: 1})
	if carried := link.down.carried.Load(); carried > 32<<20 || strings.Contains(w.log.String(), "fell silent") {
		t.Errorf("the small job ended after %d bytes of the large one\n%s", carried, &w.log)
	}
	large.finish()
}
