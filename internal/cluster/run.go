package cluster

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"time"
)

const (
	// ticksPerSave is the time between the statuses that are journalled.
	ticksPerSave = 5
	// ticksPerReminder is the time between notices that no worker is present.
	ticksPerReminder = 300
	// rateMemory is the time over which the rate forgets.
	rateMemory = 5 * time.Second
	// eventsPerStep holds results enough for many cores, at three events a task, and
	// bounds the time for which no new task goes out.
	eventsPerStep = 128
)

var errStalled = errors.New("internal error: the plan is not done, and has no work to hand out")

// A run is the life of one plan.
type run struct {
	*Coordinator
	plan Plan
	// events holds those of the current step.
	events []event
	// idleTicks counts the latest ticks in a row with no worker.
	ticks, idleTicks int
	first, last      sample
	// recentUnits and recentSeconds are sums that fade.
	recentUnits, recentSeconds float64
}

type sample struct {
	at   time.Time
	done int64
}

// Run hands out the plan's tasks until it is done. When ctx ends it winds the
// plan down. A plan that is winding down gets about two seconds more, and
// then Run returns nil, whether it is done or not.
func (c *Coordinator) Run(ctx context.Context, plan Plan) error {
	start := sample{time.Now(), plan.Progress().Done}
	r := &run{Coordinator: c, plan: plan, first: start, last: start}
	c.scheduler.begin(plan)
	err := r.work(ctx)
	if firstTicket := c.scheduler.end(); c.transport != nil {
		c.transport.revoke(firstTicket)
	}
	return cmp.Or(r.finish(), err)
}

func (r *run) work(ctx context.Context) error {
	if r.plan.Done() {
		return nil
	}
	stopping, stop := context.WithCancel(ctx)
	defer stop()
	limit, cancel := outlasting(stopping, r.config.heartbeat.windDown())
	defer cancel()
	if err := r.openTransportOnce(limit); err != nil {
		if ctx.Err() == nil {
			return err
		}
		r.plan.WindDown()
		return nil
	}
	for {
		if ctx.Err() != nil && !r.plan.WindingDown() {
			r.plan.WindDown()
		}
		if !r.plan.Done() {
			r.scheduler.room = r.transport.room()
			r.scheduler.fill()
		}
		stalled := len(r.scheduler.tasks) == 0 && r.scheduler.roster.threads > 0
		switch {
		case r.plan.Done(), limit.Err() != nil, stalled && r.plan.WindingDown():
			return nil
		case stalled:
			return errStalled
		case r.plan.WindingDown():
			stop()
		}
		if err := r.step(); err != nil {
			return err
		}
	}
}

func (r *run) openTransportOnce(ctx context.Context) (err error) {
	if r.transport != nil {
		return nil
	}
	offline := r.snapshot(StateOffline)
	r.status.Store(offline)
	// An outside server may be awaited for a while, and the run folder should say so.
	if r.config.URL != "" {
		if err := r.record(offline); err != nil {
			return err
		}
	}
	if r.transport, err = openTransport(ctx, r.config, r.job, r.status.Load); err != nil {
		return err
	}
	if local := r.transport.local; local != nil {
		r.scheduler.addLocal(local.pool.identity)
	}
	r.status.Store(r.snapshot(r.noteWorkers()))
	return nil
}

// step waits for an event, which is never longer than a tick, and deals with it and
// with those that have queued up behind it.
func (r *run) step() error {
	select {
	case <-r.transport.link.closed:
		return r.transport.dialer.ended(r.transport.link)
	case e := <-r.transport.events:
		r.events = append(r.events[:0], *e)
	}
	for range min(len(r.transport.events), eventsPerStep) {
		r.events = append(r.events, *<-r.transport.events)
	}
	defer clear(r.events)
	commits := r.scheduler.examine(r.events)
	var err error
	for i := 0; i < len(r.events) && err == nil; i++ {
		err = r.handle(&r.events[i], commits[i])
	}
	if r.scheduler.plan.Settle(inParallel); err != nil {
		return err
	}
	// Such a plan can learn megabytes between ticks, and a small record stays in the cache.
	if _, ok := r.plan.(ParallelPlan); ok {
		return r.record(nil)
	}
	return nil
}

func (r *run) handle(e *event, examined commit) error {
	switch {
	case e.fetched:
		r.finishFetch(e, examined)
	case e.report != nil && e.report.Stored:
		r.startFetch(e)
	case e.report != nil:
		wanted := r.scheduler.hear(e.report, examined)
		if e.reply != "" {
			r.transport.link.tell(e.reply, wanted)
		}
		if e.buffer != nil {
			bodyBuffers.Put(e.buffer)
		}
	case e.tick:
		return r.tick()
	default:
		r.scheduler.drained(e.drained)
	}
	return nil
}

func (r *run) tick() error {
	state, reason := StateOffline, r.transport.fault()
	if reason == "" {
		r.scheduler.tick()
		state = r.noteWorkers()
	}
	status := r.snapshot(state)
	status.Reason = reason
	status.Rate = r.recentRate(sample{status.Updated, status.Done})
	r.publish(status)
	if r.ticks++; r.ticks%ticksPerSave != 1 {
		status = nil
	}
	return r.record(status)
}

// record journals what the plan has learnt, and then status if it is not nil.
func (r *run) record(status *Status) error {
	journal := r.job.Journal
	if journal == nil {
		return nil
	}
	kind := r.plan.Progress().Kind
	if record := r.plan.TakeRecord(); len(record) > 0 {
		if err := journal.Append(kind, record); err != nil {
			return err
		}
	}
	if status == nil {
		return nil
	}
	encoded, err := json.Marshal(status)
	if err != nil {
		return fmt.Errorf("encoding the status: %w", err)
	}
	return journal.SaveStatus(encoded)
}

func (r *run) noteWorkers() State {
	if r.scheduler.roster.threads > 0 {
		r.idleTicks = 0
		return StateRunning
	}
	// Workers that started first get a moment to join before anything is said.
	if r.idleTicks++; r.idleTicks%ticksPerReminder == 3 {
		r.config.Log.Info("waiting for workers: none is present", "start", r.transport.workerCommand())
	}
	return StateWaiting
}

func (r *run) recentRate(now sample) float64 {
	seconds := now.at.Sub(r.last.at).Seconds()
	fade := math.Exp(-seconds / rateMemory.Seconds())
	r.recentUnits = fade*r.recentUnits + float64(now.done-r.last.done)
	r.recentSeconds = fade*r.recentSeconds + seconds
	r.last = now
	return perSecond(r.recentUnits, r.recentSeconds)
}

func perSecond(units, seconds float64) float64 {
	if seconds <= 0 {
		return 0
	}
	return units / seconds
}

func (r *run) snapshot(state State) *Status {
	now := time.Now()
	status := &Status{
		Format: StatusFormat, Job: r.job.ID, State: state, Updated: now, Seconds: now.Sub(r.started).Seconds(),
		Progress: r.plan.Progress(), Tasks: r.scheduler.counts,
		Threads: r.scheduler.roster.threads, Workers: r.scheduler.roster.statuses(),
	}
	status.Tasks.Outstanding = len(r.scheduler.tasks)
	return status
}

func (r *run) publish(status *Status) {
	r.status.Store(status)
	if r.job.OnStatus != nil {
		r.job.OnStatus(*status)
	}
}

// finish makes all that the plan has learnt durable.
func (r *run) finish() error {
	state := StateStopped
	if r.plan.Done() && !r.plan.WindingDown() && !r.plan.Progress().OutOfMemory {
		state = StateDone
	}
	status := r.snapshot(state)
	if units := status.Done - r.first.done; units > 0 {
		r.rate = perSecond(float64(units), status.Updated.Sub(r.first.at).Seconds())
	}
	status.Rate = r.rate
	r.publish(status)
	if err := r.record(status); err != nil || r.job.Journal == nil {
		return err
	}
	return r.job.Journal.Sync()
}
