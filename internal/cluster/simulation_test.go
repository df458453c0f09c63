package cluster

import (
	"bytes"
	"container/heap"
	"log/slog"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/google/uuid"

	"eigentrace/internal/messages"
	"eigentrace/internal/search"
	"eigentrace/internal/testutil/searchtest"
)

// A scenario is a simulated cluster. The search and the scheduler are the real ones, and
// take no time. The threads, the network and the clock are simulated.
type scenario struct {
	name             string
	threads, couples int
	// curve is the mean time of a curve, and delay that of a message, one way.
	curve, delay time.Duration
	// loss is the chance that a message is lost, and life a worker's mean time to a crash.
	loss float64
	life time.Duration
}

const (
	threadsPerWorker = 8
	restartTime      = 3 * time.Second
	simulatedStarts  = 24
	// simulatedRoom is what an outside server usually reserves for the queue.
	simulatedRoom = 32 << 20
)

type simulation struct {
	scenario
	t         testing.TB
	world     *searchtest.World
	plan      *search.Search
	scheduler *scheduler
	random    *rand.Rand

	now    time.Duration
	agenda agenda
	queue  []messages.Assignment
	idle   []*simulatedThread
	// tracing sums the time in which threads traced, and traced counts their curves.
	tracing time.Duration
	traced  int
}

type simulatedWorker struct {
	id      uuid.UUID
	dead    bool
	threads []*simulatedThread
}

type simulatedThread struct {
	worker    *simulatedWorker
	held      *messages.Claim
	roundTrip time.Duration
}

type appointment struct {
	at time.Duration
	do func()
}

type agenda []appointment

func (a agenda) Len() int           { return len(a) }
func (a agenda) Less(i, j int) bool { return a[i].at < a[j].at }
func (a agenda) Swap(i, j int)      { a[i], a[j] = a[j], a[i] }
func (a *agenda) Push(v any)        { *a = append(*a, v.(appointment)) }

func (a *agenda) Pop() (last any) {
	last, *a = (*a)[len(*a)-1], (*a)[:len(*a)-1]
	return last
}

func (s *simulation) after(d time.Duration, do func()) {
	heap.Push(&s.agenda, appointment{s.now + d, do})
}

// later is after, for a worker that may have died by then.
func (s *simulation) later(w *simulatedWorker, d time.Duration, do func()) {
	s.after(d, func() {
		if !w.dead {
			do()
		}
	})
}

func (s *simulation) about(mean time.Duration) time.Duration {
	return time.Duration(float64(mean) * (0.5 + s.random.Float64()))
}

func (s *simulation) lost() bool { return s.random.Float64() < s.loss }

// request sends a report, and then calls answered, or else unanswered after the time-out.
func (s *simulation) request(w *simulatedWorker, r messages.Report, answered func([]byte), unanswered func()) {
	r.Worker, r.Threads = w.id, threadsPerWorker
	arrives, returns := !s.lost(), !s.lost()
	if unanswered != nil && (!arrives || !returns) {
		s.later(w, s.scheduler.heartbeat.answer(), unanswered)
	}
	if !arrives {
		return
	}
	s.after(s.about(s.delay), func() {
		confirmation := s.scheduler.hear(&r, nil)
		s.scheduler.fill()
		if answered != nil && returns {
			s.later(w, s.about(s.delay), func() { answered(confirmation) })
		}
	})
}

func (s *simulation) startWorker() {
	w := &simulatedWorker{id: uuid.New()}
	for range threadsPerWorker {
		w.threads = append(w.threads, &simulatedThread{worker: w})
		s.pull(w.threads[len(w.threads)-1])
	}
	s.heartbeat(w)
	if s.life > 0 {
		s.after(time.Duration(s.random.ExpFloat64()*float64(s.life)), func() {
			w.dead = true
			s.after(restartTime, s.startWorker)
		})
	}
}

func (s *simulation) heartbeat(w *simulatedWorker) {
	r := messages.Report{Event: messages.EventAlive}
	for _, t := range w.threads {
		if t.held != nil {
			r.Held = append(r.Held, *t.held)
		}
	}
	s.request(w, r, nil, nil)
	s.later(w, s.scheduler.heartbeat.period(), func() { s.heartbeat(w) })
}

func (s *simulation) pull(t *simulatedThread) {
	t.held = nil
	s.later(t.worker, s.about(s.delay), func() {
		s.idle = append(s.idle, t)
		s.deliver()
	})
}

// deliver plays the server, which sends a task again if no one acknowledges it.
func (s *simulation) deliver() {
	for len(s.queue) > 0 && len(s.idle) > 0 {
		t, task := s.idle[0], s.queue[0]
		if s.idle = s.idle[1:]; t.worker.dead {
			continue
		}
		s.queue = s.queue[1:]
		s.after(s.about(s.delay), func() {
			if !t.worker.dead && !s.lost() {
				s.perform(t, task)
				return
			}
			s.later(t.worker, s.scheduler.heartbeat.period()/2, func() { s.pull(t) })
			s.after(s.scheduler.heartbeat.answer(), func() {
				s.queue = append(s.queue, task)
				s.deliver()
			})
		})
	}
}

// perform follows thread.handle, message for message.
func (s *simulation) perform(t *simulatedThread, task messages.Assignment) {
	t.held = &task.Claim
	s.request(t.worker, messages.Report{Event: messages.EventTaken, Claim: task.Claim}, nil, nil)
	result, curves := s.world.Trace(s.t, task.Body)
	report := messages.Report{Event: messages.EventResult, Claim: task.Claim, Elapsed: s.about(time.Duration(curves) * s.curve), Body: result.Whole()}
	report.RoundTrip, t.roundTrip = t.roundTrip, s.about(s.delay)+s.about(s.delay)
	var send func()
	send = func() { s.request(t.worker, report, func([]byte) { s.pull(t) }, send) }
	// A thread flushes its claim before it begins.
	s.later(t.worker, s.about(2*s.delay)+report.Elapsed, func() {
		s.tracing, s.traced = s.tracing+report.Elapsed, s.traced+curves
		sketch := report
		sketch.Event, sketch.Body = messages.EventSketch, result.Sketch()
		s.request(t.worker, sketch, func(wanted []byte) {
			if len(wanted) == 0 {
				s.pull(t)
				return
			}
			report.Body, _ = result.Supply(wanted)
			send()
		}, send)
	})
}

func (s *simulation) tick() {
	if s.scheduler.tick(); len(s.queue) == 0 && s.scheduler.now%s.scheduler.heartbeat.period() == 0 {
		s.scheduler.drained(s.scheduler.serial)
	}
	s.scheduler.fill()
	s.after(s.scheduler.heartbeat.tick(), s.tick)
}

// simulate returns the share of their time in which threads traced, and the share of
// curves that they traced beyond the one that each couple needs.
func simulate(t testing.TB, c scenario) (busy, twice float64, took time.Duration) {
	s := &simulation{scenario: c, t: t, world: searchtest.NewWorld(c.couples), random: rand.New(rand.NewPCG(1, 1))}
	s.plan = search.New(search.Config{
		Dim: searchtest.Dim, Starts: simulatedStarts - searchtest.Dim, Full: true, Seed: 1, Tol: 1e-7, Check: searchtest.Check,
	})
	s.scheduler = newScheduler(0, slog.New(slog.DiscardHandler), func(o order) {
		if !o.ended && !s.lost() {
			o.assignment.Body, o.assignment.Avoid = bytes.Clone(o.assignment.Body), slices.Clone(o.assignment.Avoid)
			s.queue = append(s.queue, o.assignment)
			s.deliver()
		}
	})
	s.scheduler.room = simulatedRoom
	s.scheduler.begin(s.plan)
	for range c.threads / threadsPerWorker {
		s.after(time.Duration(s.random.Int64N(int64(time.Second/10))), s.startWorker)
	}
	for s.tick(); !s.plan.Done(); {
		next := heap.Pop(&s.agenda).(appointment)
		if s.now = next.at; s.now > time.Hour {
			t.Fatalf("no end in sight: %+v", s.scheduler.counts)
		}
		next.do()
	}
	if out := s.plan.Outcome(true); out.Count != s.world.Pairs() || !out.Closed || s.scheduler.counts.Refused > 0 {
		t.Fatalf("%d of %d pairs, closed %v, tasks %+v", out.Count, s.world.Pairs(), out.Closed, s.scheduler.counts)
	}
	needed := simulatedStarts * (s.world.Pairs() + 1) / 2
	return s.tracing.Seconds() / s.now.Seconds() / float64(c.threads), float64(s.traced-needed) / float64(needed), s.now
}

func TestSimulatedThreadsStayBusyAndFindEveryPair(t *testing.T) {
	busy, twice, _ := simulate(t, scenario{
		threads: 200, couples: 10_000, curve: 50 * time.Millisecond, delay: 25 * time.Millisecond, loss: 1e-3, life: 10 * time.Minute,
	})
	if busy < 0.75 || twice > 0.05 {
		t.Errorf("threads were busy %.0f%% of the time, and traced %.1f%% of the curves twice", 100*busy, 100*twice)
	}
}

// BenchmarkSimulation gives the figures of docs/performance.md. Its time means nothing.
func BenchmarkSimulation(b *testing.B) {
	const ms = time.Millisecond
	for _, c := range []scenario{
		{name: "local", delay: ms / 4},
		{name: "distant", delay: 25 * ms},
		{name: "faulty", delay: 25 * ms, loss: 1e-3, life: 10 * time.Minute},
	} {
		c.threads, c.couples, c.curve = 1000, 100_000, 25*ms
		b.Run(c.name, func(b *testing.B) {
			for b.Loop() {
				busy, twice, took := simulate(b, c)
				b.ReportMetric(100*busy, "%busy")
				b.ReportMetric(100*twice, "%twice")
				b.ReportMetric(took.Seconds(), "simulated-s")
			}
		})
	}
}
