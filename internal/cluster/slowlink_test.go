//go:build sites

package cluster

import (
	"strings"
	"testing"
	"time"
)

// joinThrough has workers fetch a tensor over one link, which must carry it only
// once for each, with no heartbeat missed.
func joinThrough(t *testing.T, rate float64, size, workers int) {
	s := startSite(t, "jetstream { STORE }")
	link := (&relay{down: direction{rate: rate}}).start(t, s.address)
	j := startLongJob(t, Config{URL: s.url()}, jobWithTensor(size))
	j.log.await(t, "waiting for workers")
	bystander, start := connect(t, link.url), time.Now()
	var all []*testWorker
	for range workers {
		all = append(all, startWorker(t, WorkerConfig{URL: link.url, CacheBytes: 1 << 30, heartbeat: steady}, loading(taking(20*time.Millisecond))))
	}
	eventually(t, "all have joined", func() bool { return j.status.Load().WorkersPresent() == workers })
	t.Logf("%d joined after %.1f s, where the link needs %.1f s", workers, time.Since(start).Seconds(), float64(size*workers)/rate)
	if carried := link.down.carried.Load(); carried > int64(size*workers)*21/20 || !bystander.IsConnected() {
		t.Errorf("the link carried %d bytes", carried)
	}
	j.awaitProgress()
	for _, w := range all {
		if w.log.requireNoWarning(t); strings.Contains(w.log.String(), "leaving job") {
			t.Error(&w.log)
		}
	}
	j.finish()
}

func TestLargeTensorCrossesASlowLink(t *testing.T) {
	t.Parallel()
	joinThrough(t, 2e6, 50e6, 1)
}

func TestTenWorkersShareALink(t *testing.T) {
	t.Parallel()
	joinThrough(t, 24e6, 64e6, 10)
}

func TestUploadKeepsToTheDisksPace(t *testing.T) {
	s := startSite(t, "jetstream { STORE, max_mem: 1MB, sync_interval: always }")
	job := jobWithTensor(512 << 20)
	job.Local = toyProblem{}
	var log transcript
	finishJob(t, Config{URL: s.url(), Workers: 1, Log: log.logger()}, job, &toyPlan{total: 10})
	if log.requireNoWarning(t); strings.Contains(log.String(), "waiting for JetStream") {
		t.Error(&log)
	}
}
