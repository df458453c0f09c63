package cluster

import (
	"cmp"
	"context"
	"log/slog"
	"math"
	"sync/atomic"
	"time"
)

// A Coordinator runs the plans of one job, one after another.
type Coordinator struct {
	config  Config
	job     Job
	started time.Time
	// rate is the mean of the latest plan that did any work.
	rate      float64
	scheduler *scheduler
	metrics   *metricsServer
	// transport is nil until a plan has work to hand out.
	transport *transport
	// fetching holds, for each stored result on its way here, where to confirm it.
	fetching map[string]string
	// status is the latest, for the goroutines that answer questions.
	status atomic.Pointer[Status]
}

// Open prepares a coordinator. The server is started, or reached, by the first
// Run that has work to hand out.
func Open(ctx context.Context, config Config, job Job) (*Coordinator, error) {
	if err := config.Validate(); err != nil {
		return nil, err
	}
	config.Log = cmp.Or(config.Log, slog.New(slog.DiscardHandler))
	c := &Coordinator{config: config, job: job, started: time.Now(), fetching: map[string]string{}}
	c.scheduler = newScheduler(config.heartbeat, config.Log, func(o order) { c.transport.publisher.submit(o) })
	c.status.Store(&Status{})
	if earlier, err := DecodeStatus(job.Earlier); err == nil {
		c.carryOn(earlier)
	}
	var err error
	c.metrics, err = serveMetrics(ctx, config.Metrics, config.Log, coordinatorMetrics(c.status.Load), coordinatorHealth(c.status.Load))
	if err != nil {
		return nil, err
	}
	return c, nil
}

// LimitInFlight keeps tasks small enough that all of them, with their results, take about
// so many bytes of this process's memory.
func (c *Coordinator) LimitInFlight(bytes int64) { c.scheduler.memory = int(min(bytes, math.MaxInt32)) }

func (c *Coordinator) carryOn(earlier Status) {
	c.started = c.started.Add(-time.Duration(earlier.Seconds * float64(time.Second)))
	c.rate, c.scheduler.counts = earlier.Rate, earlier.Tasks
	for _, w := range earlier.Workers {
		c.scheduler.roster.add(w)
	}
}

// Close stops this process's workers, and removes the job from the server. It
// takes a few seconds at most, whatever the state of the server. What it cannot
// remove is swept up by the next coordinator or by a worker, and is no error.
func (c *Coordinator) Close() error {
	if c.transport != nil {
		c.transport.close()
		c.transport = nil
	}
	return c.metrics.close()
}
