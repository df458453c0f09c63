package e2e

import (
	"io"
	"net/http"
	"os"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/nats-io/nats-server/v2/server"

	"eigentrace/internal/cluster"
)

// endlessJob runs until it is stopped.
func endlessJob(t *testing.T) job {
	return signlessJob(t, 10).with("--search", "odd", "--starts", "1000000000")
}

func TestWorkerStartsFirstAndOutlivesCoordinators(t *testing.T) {
	t.Parallel()
	address := freeAddress(t)
	cmd := command(binary(t, "worker"))
	cmd.Env = append(cmd.Env, "NATS_URL=nats://"+address)
	w := start(t, cmd)
	w.awaitStderr("waiting for the NATS server")
	for _, j := range []job{signlessJob(t, 8), faultJob(t)} {
		sameSet(t, coordinator(t, j.with("--workers", "0", "--listen", address)...).result(0), undisturbed(t, j))
	}
	w.signal(syscall.SIGTERM)
	w.wait(0)
}

func TestShortJobIsServedBesideAnEndlessOne(t *testing.T) {
	t.Parallel()
	s := natsServer(t)
	w := worker(t, "--nats", s.url(), "--threads", "1")
	endless := coordinator(t, s.remote(endlessJob(t))...)
	w.awaitStderr("joined job")
	endsUndisturbed(t, coordinator(t, s.remote(faultJob(t))...))
	endless.signal(os.Interrupt)
	endless.result(3)
	s.requireEmpty()
}

func TestTerminatedWorkerFinishesItsTasks(t *testing.T) {
	t.Parallel()
	s := natsServer(t)
	w := worker(t, "--nats", s.url(), "--threads", "1")
	c := coordinator(t, s.remote(endlessJob(t))...)
	c.awaitJob(s.url(), "tasks are done", func(s cluster.Status) bool { return s.Tasks.Completed > 3 })
	w.signal(syscall.SIGTERM)
	w.wait(0, "finishing")
	left := c.awaitJob(s.url(), "it waits for workers", func(s cluster.Status) bool { return s.State == cluster.StateWaiting })
	if left.Tasks.Reissued > 0 || strings.Contains(c.stderr.String(), "fell silent") {
		t.Errorf("the worker dropped its work: %+v", left.Tasks)
	}
}

func TestInterruptWithNoWorkerOrServer(t *testing.T) {
	t.Parallel()
	j := faultJob(t).with("--workers", "0")
	interrupt := func(c *process, once string) {
		c.awaitStderr(once)
		c.signal(os.Interrupt)
		if r := c.result(3); r.Stopped != "signal" {
			c.t.Errorf("stopped: %s", r.Stopped)
		}
	}
	together(t, map[string]func(*testing.T){
		"no worker": func(t *testing.T) {
			interrupt(coordinator(t, j.with("--listen", "127.0.0.1:0")...), "waiting for workers")
		},
		"no server": func(t *testing.T) {
			interrupt(coordinator(t, j.with("--nats", freeAddress(t))...), "waiting for the NATS server")
		},
		"server gone": func(t *testing.T) {
			s := natsServer(t)
			c := coordinator(t, j.with("--nats", s.url())...)
			holding(t, s.url())
			s.Shutdown()
			interrupt(c, "lost the NATS server")
		},
	})
}

func TestBothProgramsServeMetrics(t *testing.T) {
	t.Parallel()
	s, ofCoordinator, ofWorker := natsServer(t), freeAddress(t), freeAddress(t)
	page := func(url string) string {
		response, err := http.Get(url)
		if err != nil {
			return ""
		}
		defer response.Body.Close()
		body, _ := io.ReadAll(response.Body)
		return string(body)
	}
	serves := func(p *process, url, text string) {
		p.await(url+" has "+text, func() bool { return strings.Contains(page("http://"+url), text) })
	}
	c := coordinator(t, s.remote(endlessJob(t)).with("--metrics", ofCoordinator)...)
	w := worker(t, "--nats", s.url(), "--threads", "1", "--metrics", ofWorker)
	serves(c, ofCoordinator+"/metrics", "eigentrace_workers 1\n")
	serves(w, ofWorker+"/metrics", "eigentrace_worker_jobs 1\n")
	serves(c, ofCoordinator+"/healthz", "ok")
	serves(w, ofWorker+"/healthz", "ok")
	s.Shutdown()
	serves(c, ofCoordinator+"/healthz", "not connected")
	serves(w, ofWorker+"/healthz", "not connected")
}

func TestMistakesInSettingUpAreNamed(t *testing.T) {
	t.Parallel()
	worker(t).wait(2, "--nats", "NATS_URL")
	worker(t, "--nats", freeAddress(t), "--threads", "0").wait(2, "--threads")
	worker(t, "--nats", "http://127.0.0.1").wait(2, "nats://")
	plain := natsServer(t, func(o *server.Options) { o.JetStream = false })
	coordinator(t, plain.remote(faultJob(t))...).wait(1, "JetStream")
}

func TestWorkersHelpUsesItsInstalledName(t *testing.T) {
	t.Parallel()
	cmd := command(binary(t, "worker"), "--help")
	cmd.Args[0] = "eigentrace-worker"
	if help := start(t, cmd).wait(0); strings.Count(help, "eigentrace-worker --nats") != strings.Count(help, "worker --nats") {
		t.Error(help)
	}
}

// The crowd takes every core, so this test is not parallel.
func TestCrowdOfWorkersSharesABoundedQueue(t *testing.T) {
	const crowd, tasksEach = 32, 12
	s := natsServer(t)
	var workers []*process
	for range crowd {
		workers = append(workers, worker(t, "--nats", s.url(), "--threads", "1"))
	}
	for _, w := range workers {
		w.awaitStderr("worker ready")
	}
	c := coordinator(t, s.remote(endlessJob(t))...)
	before := c.awaitJob(s.url(), "all have joined", func(s cluster.Status) bool { return s.WorkersPresent() == crowd })
	var mostQueued uint64
	after := c.awaitJob(s.url(), "they have worked for a while", func(now cluster.Status) bool {
		mostQueued = max(mostQueued, s.queuedTasks())
		return now.Tasks.Completed >= before.Tasks.Completed+crowd*tasksEach
	})
	var shares []int64
	for i, w := range after.Workers {
		shares = append(shares, w.Tasks-before.Workers[i].Tasks)
	}
	slices.Sort(shares)
	least, median := shares[0], shares[crowd/2]
	t.Logf("tasks a worker: least %d, median %d, most %d; at most %d outstanding and %d seen on the server; %d reissued; %.0f curves a second",
		least, median, shares[crowd-1], after.Tasks.Peak, mostQueued, after.Tasks.Reissued, after.Rate)
	if least < median/4 || shares[crowd-1] > 4*median {
		t.Errorf("unfair shares: %v", shares)
	}
	if after.Tasks.Peak > 2*crowd || mostQueued > uint64(2*crowd+after.Tasks.Reissued) {
		t.Errorf("%d tasks were outstanding, and %d queued", after.Tasks.Peak, mostQueued)
	}
}
