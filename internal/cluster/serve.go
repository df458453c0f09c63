package cluster

import (
	"cmp"
	"context"
	"fmt"
	"log/slog"
	"os"
	"sync/atomic"
)

// Serve works for every coordinator on a server, and waits for the server if it
// is not up. When ctx ends it finishes the tasks in hand and returns nil. It
// returns an error if the server refuses it.
func Serve(ctx context.Context, config WorkerConfig, load Loader) error {
	if err := config.Validate(); err != nil {
		return err
	}
	log := cmp.Or(config.Log, slog.New(slog.DiscardHandler))
	totals, cache := new(workerTotals), &problemCache{limit: config.CacheBytes}
	var connected atomic.Pointer[service]
	metrics, err := serveMetrics(ctx, config.Metrics, log, workerMetrics(totals, config.Threads, cache), func() error {
		return connected.Load().health()
	})
	if err != nil {
		return err
	}
	defer func() { _ = metrics.close() }()

	name := workerName()
	d := dialer{url: config.URL, access: config.Access, name: "eigentrace worker " + name, heartbeat: config.heartbeat, log: log}
	l, err := d.dial(ctx, forever)
	if err != nil {
		if ctx.Err() != nil {
			return nil
		}
		return err
	}
	log.Info("worker ready", "name", name, "url", redactURL(config.URL), "threads", config.Threads)
	s := &service{pool: newPool(l, name, config.Threads, totals), cache: cache, load: load, jobs: map[session]*knownJob{}}
	connected.Store(s)
	return s.run(ctx, config.Abort, d)
}

func workerName() string {
	host, _ := os.Hostname()
	return fmt.Sprintf("%s/%d", cmp.Or(host, "worker"), os.Getpid())
}
