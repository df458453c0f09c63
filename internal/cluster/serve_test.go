package cluster

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"regexp"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/google/uuid"
	"github.com/nats-io/nats.go"

	"eigentrace/internal/messages"
)

func TestWorkerOutlivesJobsThatLeaveNothing(t *testing.T) {
	t.Parallel()
	o := startOutside(t, "")
	var loads atomic.Int64
	// Both sides keep the real heartbeat. An attempt that timed out would leave its
	// objects in the store until the job ends.
	startWorker(t, WorkerConfig{URL: o.url, Threads: 2, heartbeat: heartbeat(time.Second)}, func([]byte) (Problem, error) {
		loads.Add(1)
		return toyProblem{}, nil
	})
	for _, plan := range []*toyPlan{{total: 50_000}, {total: 2, padding: 2 << 20, stride: 2 << 20}} {
		c := open(t, Config{URL: o.url}, toyJob(nil))
		mustRun(t, c, plan)
		plan.requireSum(t)
		eventually(t, "only the tensor is stored", func() bool {
			stream, err := o.js.Stream(t.Context(), c.transport.session.store())
			return err == nil && stream.CachedInfo().State.Bytes < 1000
		})
		if err := c.Close(); err != nil || len(o.streamNames()) > 0 {
			t.Errorf("Close: %v, leaving %v", err, o.streamNames())
		}
	}
	if loads.Load() != 1 {
		t.Errorf("the same tensor was loaded %d times", loads.Load())
	}
}

func TestLyingWorkerIsNamedAndChangesNothing(t *testing.T) {
	t.Parallel()
	o := startOutside(t, "")
	var log transcript
	startWorker(t, WorkerConfig{URL: o.url, Threads: 4}, loading(toyProblem{lies: true}))
	honest := newLatch()
	plan := &toyPlan{total: 60, maxUnits: 1}
	wait := inBackground(t, open(t, Config{URL: o.url, Workers: 1, Log: log.logger(), heartbeat: quick}, toyJob(honest.problem())), plan)
	log.await(t, "so_far=8 reason=\"not a square\"")
	close(honest.open)
	wait()
	plan.requireSum(t)
}

func TestTaskThatFailsOnEveryWorkerIsSetAside(t *testing.T) {
	t.Parallel()
	o := startOutside(t, "")
	for range 2 {
		startWorker(t, WorkerConfig{URL: o.url}, loading(toyProblem{before: func(_ context.Context, s span) error {
			if s.has(5) {
				return errors.New("five")
			}
			return nil
		}}))
	}
	plan := &toyPlan{total: 20, maxUnits: 1}
	mustRun(t, open(t, Config{URL: o.url, heartbeat: quick}, toyJob(nil)), plan)
	plan.requireSum(t, 5)
}

func TestStoppingWorkerFinishesOrGivesBack(t *testing.T) {
	t.Parallel()
	for _, aborts := range []bool{false, true} {
		o, held := startOutside(t, ""), newLatch()
		// A lease of minutes leaves only the worker's own word to move the task on.
		slow := heartbeat(time.Minute)
		w := startWorker(t, WorkerConfig{URL: o.url, heartbeat: heartbeat(time.Second)}, loading(held.problem()))
		c, plan := open(t, Config{URL: o.url, heartbeat: slow}, toyJob(nil)), &toyPlan{total: 1}
		wait := inBackground(t, c, plan)
		held.awaitTask(t)
		w.drain()
		if aborts {
			w.abort()
			startWorker(t, WorkerConfig{URL: o.url, heartbeat: heartbeat(time.Second)}, loading(toyProblem{}))
		} else {
			close(held.open)
		}
		<-w.done
		wait()
		plan.requireSum(t)
		if tasks := c.status.Load().Tasks; (tasks.Reissued == 1) != aborts {
			t.Errorf("aborts %v: %+v", aborts, tasks)
		}
	}
}

func TestWorkInHandOutlivesAnEmptyServer(t *testing.T) {
	t.Parallel()
	o, held := startOutside(t, ""), newLatch()
	var log transcript
	startWorker(t, WorkerConfig{URL: o.url}, loading(held.problem()))
	c, plan := open(t, Config{URL: o.url, Log: log.logger(), heartbeat: quick}, toyJob(nil)), &toyPlan{total: 5, maxUnits: 1}
	wait := inBackground(t, c, plan)
	held.awaitTask(t)
	o.server.Shutdown()
	eventually(t, "the coordinator is offline", func() bool { return c.status.Load().State == StateOffline })
	close(held.open)
	startOutside(t, strings.TrimPrefix(o.url, "nats://"))
	wait()
	plan.requireSum(t)
	log.await(t, "building it again")
}

func TestJobsShareAThreadByTime(t *testing.T) {
	t.Parallel()
	o := startOutside(t, "")
	var spent [2]atomic.Int64
	w := startWorker(t, WorkerConfig{URL: o.url}, func(encoded []byte) (Problem, error) {
		job := encoded[0]
		return toyProblem{before: func(context.Context, span) error {
			start := time.Now()
			time.Sleep(time.Duration(10+50*job) * time.Millisecond)
			spent[job].Add(int64(time.Since(start)))
			return nil
		}}, nil
	})
	ctx, stop := context.WithCancel(t.Context())
	var running sync.WaitGroup
	for i := range byte(2) {
		job := toyJob(nil)
		job.Encode = func() []byte { return []byte{i} }
		c := open(t, Config{URL: o.url, heartbeat: quick}, job)
		running.Go(func() { _ = c.Run(ctx, &toyPlan{total: 1 << 40, maxUnits: 1}) })
	}
	eventually(t, "both jobs are joined", func() bool { return strings.Count(w.log.String(), "joined job") >= 2 })
	short, long := spent[0].Swap(0), spent[1].Swap(0)
	eventually(t, "the long tasks have had their time", func() bool {
		short, long = spent[0].Load(), spent[1].Load()
		return long > int64(1500*time.Millisecond)
	})
	stop()
	running.Wait()
	// Taking turns by task would give the short ones a sixth.
	if ratio := float64(short) / float64(long); ratio < 0.3 || ratio > 3 {
		t.Errorf("short tasks had %v, and long ones %v", time.Duration(short), time.Duration(long))
	}
}

func TestUnknownProtocolIsRefusedOnBothSides(t *testing.T) {
	t.Parallel()
	o := startOutside(t, "")
	w := startWorker(t, WorkerConfig{URL: o.url}, loading(toyProblem{}))
	future := []byte{messages.Protocol + 1, 'J'}
	var declined *nats.Msg
	eventually(t, "the worker declines", func() bool {
		declined, _ = o.Request(subjectJobs, future, time.Second)
		return declined != nil
	})
	w.log.await(t, fmt.Sprintf("protocol version %d, and this program only version %d", messages.Protocol+1, messages.Protocol))

	var log transcript
	held := newLatch()
	c, plan := open(t, Config{URL: o.url, Workers: 1, Log: log.logger()}, toyJob(held.problem())), &toyPlan{total: 9, maxUnits: 1}
	wait := inBackground(t, c, plan)
	held.awaitTask(t)
	reports := "eigentrace." + strings.TrimPrefix(strings.TrimPrefix(o.streamNames()[0], storePrefix), queuePrefix) + ".reports"
	for _, data := range [][]byte{future, declined.Data, {messages.Protocol, 'R', 1}} {
		o.tell(reports, data)
	}
	for _, text := range []string{"ignoring a worker's messages", "a worker declines this job", "malformed message"} {
		log.await(t, text)
	}
	close(held.open)
	wait()
	plan.requireSum(t)
}

func TestWorkerThatCannotLoadTakesNoTask(t *testing.T) {
	t.Parallel()
	o := startOutside(t, "")
	var log transcript
	startWorker(t, WorkerConfig{URL: o.url}, func([]byte) (Problem, error) { panic("too odd") })
	c, plan := open(t, Config{URL: o.url, Log: log.logger(), heartbeat: quick}, toyJob(nil)), &toyPlan{total: 9}
	wait := inBackground(t, c, plan)
	log.await(t, "too odd")
	log.await(t, "waiting for workers")
	startWorker(t, WorkerConfig{URL: o.url}, loading(toyProblem{}))
	wait()
	plan.requireSum(t)
}

func TestSweepRemovesOnlyDesertedQueues(t *testing.T) {
	t.Parallel()
	o := startOutside(t, "")
	dead, live := session(uuid.New()), session(uuid.New())
	if _, err := o.SubscribeSync(live.reports()); err != nil {
		t.Fatal(err)
	}
	for _, s := range []session{dead, live} {
		if err := (&publisher{link: o.link, session: s}).build(t.Context()); err != nil {
			t.Fatal(err)
		}
	}
	w := startWorker(t, WorkerConfig{URL: o.url}, loading(toyProblem{}))
	eventually(t, "the worker knows of the job", func() bool {
		o.tell(subjectJobs, messages.Announcement{Session: uuid.UUID(dead)}.Append(nil))
		time.Sleep(quick.lease() + quick.answer())
		return strings.Contains(w.log.String(), "fell silent")
	})
	w.log.await(t, "removed the queue")
	if left := o.streamNames(); len(left) != 2 || !strings.Contains(left[0], live.String()) || !strings.Contains(left[1], live.String()) {
		t.Errorf("left on the server: %v", left)
	}
}

func TestStopNeedsNoWorkerAndNoServer(t *testing.T) {
	t.Parallel()
	o := startOutside(t, "")
	o.server.Shutdown()
	for said, config := range map[string]Config{"waiting for workers": {Listen: "127.0.0.1:0"}, "waiting for the NATS server": {URL: o.url}} {
		var log transcript
		config.Log, config.heartbeat = log.logger(), quick
		ctx, stop := context.WithCancel(t.Context())
		go func() {
			defer stop()
			log.await(t, said)
		}()
		plan := &toyPlan{total: 9}
		if err := open(t, config, toyJob(nil)).Run(ctx, plan); err != nil || !plan.windingDown {
			t.Errorf("%s: Run: %v", said, err)
		}
	}
}

func TestMetricsAndHealth(t *testing.T) {
	t.Parallel()
	o := startOutside(t, "")
	var log transcript
	w := startWorker(t, WorkerConfig{URL: o.url, Metrics: "127.0.0.1:0"}, loading(toyProblem{bytes: 123}))
	mustRun(t, open(t, Config{URL: o.url, Metrics: "127.0.0.1:0", Log: log.logger()}, toyJob(nil)), &toyPlan{total: 7, maxUnits: 1})
	for l, want := range map[*transcript]string{&log: "eigentrace_tasks_completed_total 7\n", &w.log: "eigentrace_worker_cache_bytes 123\n"} {
		if _, body := get(t, l, "/metrics"); !strings.Contains(body, want) {
			t.Errorf("no %q in:\n%s", want, body)
		}
		if code, _ := get(t, l, "/healthz"); code != http.StatusOK {
			t.Errorf("health: %d", code)
		}
	}
	o.server.Shutdown()
	awaitHealth(t, &w.log, "not connected")
}

// get asks the metrics server whose address is in a log.
func get(t *testing.T, l *transcript, path string) (int, string) {
	t.Helper()
	response, err := http.Get(regexp.MustCompile(`http://[\d.:]+`).FindString(l.String()) + path)
	must(t, err)
	defer response.Body.Close()
	body, _ := io.ReadAll(response.Body)
	return response.StatusCode, string(body)
}

func awaitHealth(t *testing.T, l *transcript, text string) {
	t.Helper()
	eventually(t, "the health check says "+text, func() bool {
		time.Sleep(50 * time.Millisecond)
		code, body := get(t, l, "/healthz")
		return strings.Contains(body, text) && (code == http.StatusOK) == (body == "ok\n")
	})
}
