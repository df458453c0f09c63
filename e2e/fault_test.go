package e2e

import (
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"

	"eigentrace/internal/cluster"
)

// faultDim gives enough tasks for a fault to strike in the middle.
const faultDim = 11

func faultJob(t *testing.T) job { return signlessJob(t, faultDim) }

// endsUndisturbed checks that c, a run of faultJob, ends as if nothing had happened.
func endsUndisturbed(t *testing.T, c *process, words ...string) {
	t.Helper()
	sameSet(t, c.result(0, words...), undisturbed(t, faultJob(t)))
}

// The scenes mostly wait for a lease to run out, so they run all at once, which
// t.Parallel would allow only on a machine with many cores.
func TestFaults(t *testing.T) {
	t.Parallel()
	together(t, map[string]func(*testing.T){
		"worker killed":              workerKilled,
		"worker frozen":              workerFrozen,
		"worker cut off":             workerCutOff,
		"task longer than a lease":   longTask,
		"server restarted":           func(t *testing.T) { serverRestarted(t, true) },
		"server restarted empty":     func(t *testing.T) { serverRestarted(t, false) },
		"coordinator killed":         coordinatorKilled,
		"listener killed":            listenerKilled,
		"coordinator never resumed":  coordinatorNeverResumed,
		"malformed results":          func(t *testing.T) { badResults(t, garbler) },
		"false results":              func(t *testing.T) { badResults(t, liar) },
		"task that fails everywhere": hopelessTask,
	})
}

func workerKilled(t *testing.T) {
	s := natsServer(t)
	c := coordinator(t, s.remote(faultJob(t))...)
	holding(t, s.url()).kill()
	c.awaitStderr("its work moves on")
	c.awaitJob(s.url(), "it waits for workers", func(s cluster.Status) bool { return s.State == cluster.StateWaiting })
	worker(t, "--nats", s.url())
	endsUndisturbed(t, c)
	s.requireEmpty()
}

func workerFrozen(t *testing.T) {
	s := natsServer(t)
	c := coordinator(t, s.remote(faultJob(t))...)
	frozen := holding(t, s.url())
	frozen.freeze()
	worker(t, "--nats", s.url())
	endsUndisturbed(t, c, "its work moves on")
}

func workerCutOff(t *testing.T) {
	s := natsServer(t)
	link := cableTo(t, s.address)
	c := coordinator(t, s.remote(faultJob(t))...)
	w := holding(t, link.url())
	link.setCut(true)
	w.goOn()
	c.awaitStderr("its work moves on")
	link.setCut(false)
	endsUndisturbed(t, c)
	w.awaitStderr("connected again")
}

func longTask(t *testing.T) {
	s, dir := natsServer(t), t.TempDir()
	c := coordinator(t, s.remote(faultJob(t)).with("--run-dir", dir)...)
	slow := holding(t, s.url())
	worker(t, "--nats", s.url(), "--threads", "1")
	time.Sleep(16 * time.Second) // a dead worker's task would have moved on by now
	slow.goOn()
	endsUndisturbed(t, c)
	if tasks := folderStatus(t, dir).Tasks; tasks.Reissued > 0 {
		t.Errorf("tasks were run twice: %+v", tasks)
	}
}

func serverRestarted(t *testing.T, keepsStore bool) {
	s := natsServer(t, func(o *server.Options) {
		if keepsStore {
			o.JetStreamMaxMemory, o.JetStreamMaxStore = 1, 1<<30 // too little memory for any stream
		}
	})
	c := coordinator(t, s.remote(faultJob(t))...)
	w := holding(t, s.url())
	s.Shutdown()
	c.awaitStderr("lost the NATS server")
	w.goOn()
	if !keepsStore {
		s.options.StoreDir = t.TempDir()
	}
	s.start()
	endsUndisturbed(t, c, "connected again")
	if rebuilt := strings.Contains(c.stderr.String(), "building it again"); rebuilt == keepsStore {
		t.Errorf("the queue was built again: %v", rebuilt)
	}
	s.requireEmpty()
}

// coordinatorKilled has a result for the first life arrive during the second.
func coordinatorKilled(t *testing.T) {
	s := natsServer(t)
	j := s.remote(faultJob(t)).with("--run-dir", t.TempDir())
	first := coordinator(t, j...)
	w := holding(t, s.url())
	first.kill()
	second := coordinator(t, j...)
	second.awaitStderr("worker joined")
	w.goOn()
	endsUndisturbed(t, second)
	s.requireEmpty()
}

func listenerKilled(t *testing.T) {
	address := freeAddress(t)
	j := faultJob(t).with("--workers", "0", "--listen", address, "--run-dir", t.TempDir())
	first := coordinator(t, j...)
	w := holding(t, address)
	first.kill()
	w.goOn()
	endsUndisturbed(t, coordinator(t, j...))
}

func coordinatorNeverResumed(t *testing.T) {
	s := natsServer(t)
	c := coordinator(t, s.remote(faultJob(t))...)
	w := holding(t, s.url())
	c.kill()
	w.await("the server is clean", func() bool { return s.streams() == 0 })
}

func badResults(t *testing.T, r role) {
	s := natsServer(t)
	c := coordinator(t, s.remote(faultJob(t))...)
	staged(t, r, s.url())
	c.awaitStderr("result refused")
	worker(t, "--nats", s.url(), "--threads", "1")
	endsUndisturbed(t, c)
}

func hopelessTask(t *testing.T) {
	s := natsServer(t)
	c := coordinator(t, s.remote(faultJob(t))...)
	staged(t, refuser, s.url())
	r := c.result(0, "task set aside", "a task that cannot be done")
	if r.Stats.Failed == 0 { // each of its curves was followed from the other end
		sameSet(t, r, undisturbed(t, faultJob(t)))
		return
	}
	if r.Complete != "unknown" {
		t.Errorf("%d curves failed, and the result is %s", r.Stats.Failed, r.Complete)
	}
	subset(t, r, undisturbed(t, faultJob(t)))
}

func together(t *testing.T, scenes map[string]func(*testing.T)) {
	var running sync.WaitGroup
	for name, scene := range scenes {
		running.Go(func() { t.Run(name, scene) })
	}
	running.Wait()
}
