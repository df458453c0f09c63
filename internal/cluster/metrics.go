package cluster

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net"
	"net/http"
	"sync"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promhttp"
)

// A metric is read when it is asked for.
type metric struct {
	name, help string
	counter    bool
	read       func() float64
}

func gauge[N int | int64 | float64](name, help string, read func() N) metric {
	return metric{name: name, help: help, read: func() float64 { return float64(read()) }}
}

func counter[N int64 | float64](name, help string, read func() N) metric {
	m := gauge(name+"_total", help, read)
	m.counter = true
	return m
}

func (m metric) collector() prometheus.Collector {
	options := prometheus.Opts{Namespace: "eigentrace", Name: m.name, Help: m.help}
	if m.counter {
		return prometheus.NewCounterFunc(prometheus.CounterOpts(options), m.read)
	}
	return prometheus.NewGaugeFunc(prometheus.GaugeOpts(options), m.read)
}

func coordinatorMetrics(s func() *Status) []metric {
	return []metric{
		gauge("pairs", "Pairs found.", func() int { return s().Pairs }),
		gauge("degree", "Sum of the known signs.", func() int { return s().Degree }),
		gauge("units_done", "Curves or boxes done.", func() int64 { return s().Done }),
		gauge("units_waiting", "Curves or boxes waiting.", func() int64 { return s().Waiting }),
		gauge("units_failed", "Curves or boxes that failed.", func() int64 { return s().Failed }),
		gauge("units_per_second", "Recent rate of curves or boxes.", func() float64 { return s().Rate }),
		gauge("workers", "Workers present.", func() int { return s().WorkersPresent() }),
		gauge("threads", "Threads of the workers present.", func() int { return s().Threads }),
		gauge("tasks_outstanding", "Tasks queued or being worked on.", func() int { return s().Tasks.Outstanding }),
		counter("tasks_completed", "Tasks whose result was accepted.", func() int64 { return s().Tasks.Completed }),
		counter("tasks_reissued", "Attempts after a task's first.", func() int64 { return s().Tasks.Reissued }),
		counter("tasks_abandoned", "Tasks set aside.", func() int64 { return s().Tasks.Abandoned }),
		counter("results_refused", "False or malformed results, and reported failures.", func() int64 { return s().Tasks.Refused }),
	}
}

func workerMetrics(t *workerTotals, threads int, cache *problemCache) []metric {
	return []metric{
		gauge("worker_threads", "Threads.", func() int { return threads }),
		gauge("worker_threads_busy", "Threads that are running a task.", t.busy.Load),
		gauge("worker_jobs", "Jobs being served.", t.jobs.Load),
		gauge("worker_cache_bytes", "Memory held by tensors.", cache.size),
		counter("worker_tasks_completed", "Tasks computed.", t.completed.Load),
		counter("worker_tasks_failed", "Tasks that ended in an error.", t.failed.Load),
		counter("worker_busy_seconds", "Thread time spent on tasks.", func() float64 {
			return time.Duration(t.nanoseconds.Load()).Seconds()
		}),
	}
}

// A metricsServer serves /metrics and /healthz. A nil one serves nothing.
type metricsServer struct {
	http    http.Server
	serving sync.WaitGroup
}

func coordinatorHealth(latest func() *Status) func() error {
	return func() error {
		if status := latest(); status.State == StateOffline {
			return errors.New(cmp.Or(status.Reason, "the job is not yet on the NATS server"))
		}
		return nil
	}
}

func serveMetrics(ctx context.Context, address string, log *slog.Logger, metrics []metric, health func() error) (*metricsServer, error) {
	if address == "" {
		return nil, nil
	}
	listener, err := new(net.ListenConfig).Listen(context.WithoutCancel(ctx), "tcp", address)
	if err != nil {
		return nil, fmt.Errorf("--metrics: %w", err)
	}
	registry := prometheus.NewRegistry()
	registry.MustRegister(collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	for _, m := range metrics {
		registry.MustRegister(m.collector())
	}
	mux := http.NewServeMux()
	mux.Handle("GET /metrics", promhttp.HandlerFor(registry, promhttp.HandlerOpts{}))
	mux.HandleFunc("GET /healthz", func(w http.ResponseWriter, _ *http.Request) {
		if err := health(); err != nil {
			http.Error(w, err.Error(), http.StatusServiceUnavailable)
			return
		}
		_, _ = io.WriteString(w, "ok\n")
	})
	s := &metricsServer{http: http.Server{Handler: mux, ReadHeaderTimeout: 10 * time.Second, IdleTimeout: 5 * time.Minute}}
	s.serving.Go(func() { _ = s.http.Serve(listener) }) // it ends with close
	log.Info("serving metrics", "url", "http://"+listener.Addr().String()+"/metrics")
	return s, nil
}

func (s *metricsServer) close() error {
	if s == nil {
		return nil
	}
	defer s.serving.Wait()
	return s.http.Close()
}
