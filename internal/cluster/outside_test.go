package cluster

import (
	"cmp"
	"context"
	"log/slog"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/nats-io/nats-server/v2/server"
)

// An outside is a server that no coordinator owns, and a link to it.
type outside struct {
	*link
	server *server.Server
	url    string
}

func startOutside(t *testing.T, address string) outside {
	t.Helper()
	quiet := slog.New(slog.DiscardHandler)
	s, err := startServer(Config{Listen: cmp.Or(address, "127.0.0.1:0"), Log: quiet})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(s.Shutdown)
	l, err := dialer{url: s.ClientURL(), log: quiet}.dial(t.Context(), 0)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(l.Close)
	return outside{l, s, s.ClientURL()}
}

func (o outside) streamNames() (names []string) {
	for name := range o.js.StreamNames(context.Background()).Name() {
		names = append(names, name)
	}
	return names
}

type testWorker struct {
	log   transcript
	drain context.CancelFunc
	abort func()
	done  chan struct{}
}

func startWorker(t *testing.T, config WorkerConfig, load Loader) *testWorker {
	t.Helper()
	ctx, drain := context.WithCancel(context.Background())
	abort := make(chan struct{})
	w := &testWorker{drain: drain, abort: sync.OnceFunc(func() { close(abort) }), done: make(chan struct{})}
	config.Threads, config.Log, config.Abort = max(config.Threads, 1), w.log.logger(), abort
	config.CacheBytes, config.heartbeat = cmp.Or(config.CacheBytes, 1<<20), cmp.Or(config.heartbeat, quick)
	go func() {
		defer close(w.done)
		if err := Serve(ctx, config, load); err != nil {
			t.Error(err)
		}
	}()
	t.Cleanup(func() {
		w.drain()
		w.abort()
		<-w.done
	})
	return w
}

func loading(p Problem) Loader { return func([]byte) (Problem, error) { return p, nil } }

// inBackground runs a plan, and returns the function that waits for it.
func inBackground(t *testing.T, c *Coordinator, plan Plan) (wait func()) {
	var running sync.WaitGroup
	running.Go(func() { mustRun(t, c, plan) })
	return running.Wait
}

// A latch is a problem whose tasks wait until it opens.
type latch struct {
	started atomic.Int64
	open    chan struct{}
}

func newLatch() *latch { return &latch{open: make(chan struct{})} }

func (l *latch) problem() toyProblem {
	return toyProblem{before: func(ctx context.Context, _ span) error {
		l.started.Add(1)
		select {
		case <-l.open:
		case <-ctx.Done():
		}
		return ctx.Err()
	}}
}

func (l *latch) awaitTask(t *testing.T) {
	t.Helper()
	eventually(t, "a task has started", func() bool { return l.started.Load() > 0 })
}
