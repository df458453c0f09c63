package e2e

import (
	"encoding/json"
	"strings"
	"testing"

	"eigentrace/internal/cluster"
	"eigentrace/internal/result"
)

type shownStatus struct {
	cluster.Status
	Live bool
}

func folderStatus(t *testing.T, dir string) (status shownStatus) {
	t.Helper()
	must(t, json.Unmarshal([]byte(coordinator(t, "status", "--run-dir", dir, "--json").wait(0)), &status))
	return status
}

func serverStatus(t *testing.T, url string) []shownStatus {
	t.Helper()
	var shown struct{ Jobs []shownStatus }
	must(t, json.Unmarshal([]byte(coordinator(t, "status", "--nats", url, "--json").wait(0)), &shown))
	return shown.Jobs
}

// awaitJob waits until the only job on a server has a status that holds.
func (p *process) awaitJob(url, what string, holds func(cluster.Status) bool) (status cluster.Status) {
	p.t.Helper()
	p.await(what, func() bool {
		jobs, err := cluster.Survey(p.t.Context(), url, cluster.Access{})
		if err != nil || len(jobs) != 1 {
			return false
		}
		status = jobs[0]
		return holds(status)
	})
	return status
}

func TestStatusOfLiveInterruptedAndFinishedRuns(t *testing.T) {
	t.Parallel()
	s, dir := natsServer(t), t.TempDir()
	if text := coordinator(t, "status", "--nats", s.url()).wait(0); !strings.Contains(text, "No job") {
		t.Errorf("status of an idle server: %s", text)
	}
	j := faultJob(t).with("--run-dir", dir)
	c := coordinator(t, s.remote(j)...)
	holding(t, s.url())
	c.await("the folder shows progress", func() bool { return folderStatus(t, dir).Pairs > 0 })
	jobs, saved := serverStatus(t, s.url()), folderStatus(t, dir)
	if len(jobs) != 1 || jobs[0].Job != saved.Job || jobs[0].Done == 0 || jobs[0].WorkersPresent() != 1 || !saved.Live {
		t.Errorf("the server shows %+v, and the folder %+v", jobs, saved)
	}

	c.kill()
	if got := folderStatus(t, dir); got.Live || got.State != cluster.StateInterrupted || got.WorkersPresent() != 0 {
		t.Errorf("after a kill: %+v", got)
	}

	for range 2 { // the second time there is nothing to do
		r := coordinator(t, j...).result(0)
		got := folderStatus(t, dir)
		if got.State != cluster.StateDone || got.Pairs != r.Count || got.Degree != *r.Degree || got.Waiting != 0 || len(got.Workers) != 2 {
			t.Errorf("after a finish with %d pairs: %+v", r.Count, got)
		}
		if text := coordinator(t, "status", "--run-dir", dir).wait(0); !strings.Contains(text, result.Thousands(r.Count)+", degree 1") {
			t.Errorf("as text: %s", text)
		}
	}
}

func TestStatusSaysWhatIsWrong(t *testing.T) {
	t.Parallel()
	coordinator(t, "status").wait(2, "--run-dir", "--nats")
	coordinator(t, "status", "--run-dir", t.TempDir()).wait(2, "not a run folder")
	coordinator(t, "status", "--run-dir", t.TempDir(), "--nats", freeAddress(t)).wait(2, "not both")
	coordinator(t, "status", "--nats", freeAddress(t)).wait(1, "cannot reach")
}
