package cluster

import (
	"context"
	"fmt"
	"log/slog"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/google/uuid"
	"pgregory.net/rapid"

	"eigentrace/internal/messages"
	"eigentrace/internal/testutil/seeded"
)

// A world runs a scheduler against simulated workers, a tick at a time.
type world struct {
	*scheduler
	toy     *toyPlan
	queue   []messages.Assignment
	workers []*simulated
	// poison kills the worker that runs its task, unless it is negative.
	poison int
	// ticksPerTask is how long a good worker takes.
	ticksPerTask int
	runs, deaths int
	random       *rand.Rand
}

type simulated struct {
	id      uuid.UUID
	threads int
	// A liar answers at once, falsely. A crasher dies of any task.
	liar, crasher bool
	running       []simulatedTask
	downUntil     time.Duration
}

type simulatedTask struct {
	messages.Assignment
	ticks   int
	started bool
}

func newWorld(total uint64, ticksPerTask int, workers ...*simulated) *world {
	w := &world{toy: &toyPlan{total: total, maxUnits: 1}, workers: workers, poison: -1, ticksPerTask: ticksPerTask}
	w.scheduler = newScheduler(0, slog.New(slog.DiscardHandler), func(o order) {
		if !o.ended {
			w.queue = append(w.queue, o.assignment)
		}
	})
	w.random = rand.New(rand.NewPCG(total, 1))
	w.begin(w.toy)
	for _, s := range workers {
		s.id = uuid.New()
	}
	return w
}

func (w *world) say(s *simulated, event messages.Event, claim messages.Claim, body []byte) {
	r := messages.Report{Event: event, Worker: s.id, Threads: uint16(s.threads), Claim: claim, Body: body}
	for _, task := range s.running {
		r.Held = append(r.Held, task.Claim)
	}
	w.hear(&r, nil)
	w.fill()
}

// restart is a death, after which a supervisor starts the worker again.
func (w *world) restart(s *simulated) {
	w.deaths++
	s.id, s.running, s.downUntil = uuid.New(), nil, w.now+3*time.Second
}

func (w *world) pull(s *simulated) {
	for len(s.running) < s.threads {
		at := slices.IndexFunc(w.queue, func(a messages.Assignment) bool { return !slices.Contains(a.Avoid, s.id) })
		if at < 0 {
			return
		}
		task := w.queue[at]
		w.queue = slices.Delete(w.queue, at, at+1)
		s.running = append(s.running, simulatedTask{Assignment: task})
		w.say(s, messages.EventTaken, task.Claim, nil)
	}
}

// start begins what the gate admits: a task that must run alone waits for those
// before it, and holds up those behind it.
func (w *world) start(s *simulated) {
	for i := range s.running {
		task := &s.running[i]
		if i > 0 && (task.Alone || s.running[0].Alone) {
			return
		}
		if task.started {
			continue
		}
		task.started = true
		w.runs++
		if task.Alone {
			w.say(s, messages.EventAlone, task.Claim, nil)
		}
		if s.crasher || (w.poison >= 0 && readSpan(task.Body).has(uint64(w.poison))) {
			w.restart(s)
			return
		}
	}
}

func (w *world) step() {
	for _, i := range w.random.Perm(len(w.workers)) {
		s := w.workers[i]
		if w.now < s.downUntil {
			continue
		}
		w.say(s, messages.EventAlive, messages.Claim{}, nil)
		w.pull(s)
		w.start(s)
		var unfinished []simulatedTask
		for _, task := range s.running {
			if task.started {
				task.ticks++
			}
			if !task.started || (task.ticks < w.ticksPerTask && !s.liar) {
				unfinished = append(unfinished, task)
				continue
			}
			body, _ := toyProblem{lies: s.liar}.NewRunner().Run(context.Background(), task.Kind, task.Body)
			w.say(s, messages.EventResult, task.Claim, body)
		}
		s.running = unfinished
	}
	if len(w.queue) == 0 {
		w.drained(w.serial)
	}
	w.tick()
}

type fataler interface{ Fatalf(string, ...any) }

func (w *world) finish(t fataler, wantFailed int64) {
	for steps := 0; !w.toy.Done(); steps++ {
		if w.step(); steps > 100_000 {
			t.Fatalf("no end in sight: %+v", w.counts)
		}
	}
	if w.toy.failed != wantFailed || w.toy.done+wantFailed != int64(w.toy.total) {
		t.Fatalf("%d done and %d failed, want %d failed of %d", w.toy.done, w.toy.failed, wantFailed, w.toy.total)
	}
}

func drawWorkers(t *rapid.T) (workers []*simulated) {
	for _, threads := range rapid.SliceOfN(rapid.IntRange(1, 6), 1, 12).Draw(t, "threads") {
		workers = append(workers, &simulated{threads: threads})
	}
	return workers
}

func TestOneBadWorkerAmongGoodOnesChangesNothing(t *testing.T) {
	seeded.Check(t, func(t *rapid.T) {
		lies := rapid.Bool().Draw(t, "lies")
		bad := &simulated{threads: rapid.IntRange(1, 8).Draw(t, "bad threads"), liar: lies, crasher: !lies}
		ticks := rapid.SampledFrom([]int{1, 7, 200}).Draw(t, "ticks a task")
		w := newWorld(rapid.Uint64Range(1, 20).Draw(t, "tasks"), ticks, bad)
		for range rapid.IntRange(0, 100).Draw(t, "ticks with the bad worker alone") {
			w.step()
		}
		for _, good := range drawWorkers(t) {
			good.id = uuid.New()
			w.workers = append(w.workers, good)
		}
		w.finish(t, 0)
	})
}

func TestOnlyTheTaskThatKillsWorkersIsSetAside(t *testing.T) {
	seeded.Check(t, func(t *rapid.T) {
		w := newWorld(100, rapid.IntRange(1, 60).Draw(t, "ticks a task"), drawWorkers(t)...)
		w.poison = rapid.IntRange(0, 99).Draw(t, "poison")
		if w.finish(t, 1); w.deaths > 30 {
			t.Fatalf("it took %d deaths", w.deaths)
		}
	})
}

func TestKillsAndLostMessagesChangeNothing(t *testing.T) {
	seeded.Check(t, func(t *rapid.T) {
		w := newWorld(200, rapid.IntRange(1, 4).Draw(t, "ticks a task"), drawWorkers(t)...)
		for _, quiet := range rapid.SliceOfN(rapid.IntRange(4, 60), 0, 40).Draw(t, "ticks between faults") {
			for range quiet {
				w.step()
			}
			if quiet%4 == 0 {
				w.queue = nil
			} else {
				w.restart(w.workers[quiet%len(w.workers)])
			}
		}
		w.finish(t, 0)
	})
}

func TestTaskOfMinutesRunsOnce(t *testing.T) {
	w := newWorld(5, int(10*time.Minute/heartbeat(0).tick()), &simulated{threads: 2})
	if w.finish(t, 0); w.runs != 5 || w.counts.Reissued != 0 || w.counts.Peak != 2*tasksPerThread {
		t.Errorf("%d runs, %+v", w.runs, w.counts)
	}
}

func TestDeadWorkersTaskMovesOnInTime(t *testing.T) {
	w := newWorld(1, 1000, &simulated{threads: 1})
	w.step()
	w.restart(w.workers[0])
	for w.now < 15*time.Second {
		w.step()
	}
	if w.runs != 2 {
		t.Errorf("%d runs", w.runs)
	}
}

func TestLateAndRepeatedResultsCountOnce(t *testing.T) {
	slow := &simulated{threads: 1}
	w := newWorld(1, 1000, slow)
	w.step()
	task := slow.running[0]
	for w.counts.Reissued == 0 {
		w.tick()
	}
	body, _ := toyProblem{}.NewRunner().Run(t.Context(), task.Kind, task.Body)
	for range 2 {
		w.say(slow, messages.EventResult, task.Claim, body)
	}
	if !w.toy.Done() || w.counts.Completed != 1 || w.counts.Refused != 0 {
		t.Errorf("%+v", w.counts)
	}
}

func TestRosterIsBoundedAndPrintable(t *testing.T) {
	w := newWorld(0, 1)
	for i := range maxAbsent + 50 {
		w.hear(&messages.Report{Event: messages.EventLeaving, Worker: uuid.New(), Name: fmt.Sprint("\x1b[2J\n", i), Threads: 3}, nil)
	}
	w.tick()
	if seen := w.roster.statuses(); len(seen) != maxAbsent || seen[0].Name != " [2J 50" || w.roster.threads != 0 {
		t.Errorf("%d workers with %d threads, the first %q", len(seen), w.roster.threads, seen[0].Name)
	}
}

func TestBatchesGrowToTheirTimeOrSize(t *testing.T) {
	for _, c := range []struct {
		unit        time.Duration
		bytes, want int
	}{
		{time.Minute, 100, 1},
		{time.Millisecond, 100, 100},
		{2500 * time.Nanosecond, 170, batchBytes / 170},
		{0, 16, batchBytes / 16},
		{time.Microsecond, 4 << 20, 1},
	} {
		var s batchSizer
		if s.next() != 1 {
			t.Fatalf("the first batch has %d units", s.next())
		}
		for range 6 {
			units := s.next()
			s.observe(units, time.Duration(units)*c.unit, units*c.bytes)
		}
		if got := s.next(); got > c.want || got < max(1, c.want-1) {
			t.Errorf("%v and %d bytes a unit: %d units, want %d", c.unit, c.bytes, got, c.want)
		}
	}
}
